//! Record (middle level): takes down a route while a person drives.

use super::record::Memory;
use super::surroundings::Surroundings;
use crate::ant::Settings;
use crate::ant::automaton::Recorder;
use crate::ant::places::{Dock, Recording};
use crate::geometry::{Polyline, Pose};
use crate::{Reading, Senses};

/// So many ticks are kept for a second pass: over five hours of driving.
const MAX_TICKS: usize = 200_000;
/// No more ticks than this are kept of each standstill.
const STANDSTILL: u32 = 30;
const MAX_NAMES: usize = 1000;
/// A name that is given again within this many metres corrects the first.
const CORRECTED_WITHIN: f64 = 3.0;

/// A spot that the teacher has named.
#[derive(Clone)]
struct Name {
    name: String,
    dock: Option<Dock>,
    /// How many ticks had been kept by then.
    ticks: usize,
    /// The odometer and the pose.
    stood: (f64, Pose),
}

pub(in crate::ant) struct Lesson {
    around: Surroundings,
    memory: Memory,
    ticks: Vec<Senses>,
    /// For how many ticks the robot has stood.
    stood: u32,
    names: Vec<Name>,
}

impl Lesson {
    pub fn new(settings: Settings) -> Self {
        Self {
            around: Surroundings::new(settings).timing_views(),
            memory: Memory::default(),
            ticks: vec![],
            stood: 0,
            names: vec![],
        }
    }
}

impl Recorder for Lesson {
    fn watch(&mut self, senses: &Senses) {
        let moved = self.around.watch(senses);
        self.memory.note(&mut self.around, senses);
        self.stood = if moved.shift.norm() + moved.turn.abs() < 1e-3 { self.stood + 1 } else { 0 };
        let keeps_view = self.around.settings.stores_scenery() && self.memory.album.wants(&self.around);
        if keeps_view {
            self.memory.album.keep(&self.around);
        }
        if (self.stood <= STANDSTILL || keeps_view) && self.ticks.len() < MAX_TICKS {
            let view = if keeps_view { senses.view.clone() } else { Reading::Absent };
            self.ticks.push(Senses { view, ..senses.clone() });
        }
    }

    /// The drive is gone over again, so that its first metres gain from what the last have shown
    /// of the wheels and the camera.
    fn recording(&self) -> Result<Recording, String> {
        // With no marker to tell, it is safer to expect walls: that makes a follower only more careful.
        let mut taught = self.around.clone();
        taught.indoors |= self.memory.has_only_scenery(&self.around);
        if self.ticks.len() == MAX_TICKS {
            return conclude(&self.memory, &taught, &self.names);
        }
        let (mut around, mut memory, mut names) =
            (taught.carried_over(), Memory::default(), self.names.clone());
        for (tick, senses) in self.ticks.iter().enumerate() {
            around.watch(senses);
            memory.note(&mut around, senses);
            memory.album.keep(&around);
            names
                .iter_mut()
                .filter(|name| name.ticks == tick + 1)
                .for_each(|name| name.stood = stood(&around));
        }
        conclude(&memory, &around, &names)
    }

    fn name_place(&mut self, name: &str, dock: Option<Dock>) -> Result<(), String> {
        self.names.retain(|earlier| {
            earlier.name != name || self.around.odometer() - earlier.stood.0 > CORRECTED_WITHIN
        });
        if self.names.len() == MAX_NAMES {
            return Err(format!("a route has at most {MAX_NAMES} places; save it, and record another"));
        }
        self.names.push(Name {
            name: name.into(),
            dock,
            ticks: self.ticks.len(),
            stood: stood(&self.around),
        });
        Ok(())
    }
}

fn stood(around: &Surroundings) -> (f64, Pose) {
    (around.odometer(), around.pose())
}

fn conclude(memory: &Memory, around: &Surroundings, names: &[Name]) -> Result<Recording, String> {
    let (route, weak_stretches, angle) = memory.taught_route(around)?;
    let path = Polyline::new(route.path().to_vec(), false);
    let on_route = |(odometer, pose): (f64, Pose)| {
        let (near, pose) =
            (odometer * path.length() / around.odometer(), Pose::new(0.0, 0.0, angle).compose(pose));
        (path.project(pose.position(), near - 1.5..=near + 1.5), pose)
    };
    let places =
        names.iter().map(|name| (name.name.clone(), on_route(name.stood), name.dock.clone())).collect();
    Ok(Recording { end: on_route(stood(around)), route, weak_stretches, places })
}
