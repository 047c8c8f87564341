//! Record (middle level): takes down a route while a person drives.

use super::record::Memory;
use super::surroundings::Surroundings;
use crate::ant::automaton::Recorder;
use crate::ant::route::Route;
use crate::ant::{Settings, WeakStretch};
use crate::{Reading, Senses};

/// So many ticks are kept for a second pass: over five hours of driving.
const MAX_TICKS: usize = 200_000;
/// No more ticks than this are kept of each standstill.
const STANDSTILL: u32 = 30;

pub(in crate::ant) struct Lesson {
    around: Surroundings,
    memory: Memory,
    ticks: Vec<Senses>,
    /// For how many ticks the robot has stood.
    stood: u32,
}

impl Lesson {
    pub fn new(settings: Settings) -> Self {
        Self {
            around: Surroundings::new(settings).timing_views(),
            memory: Memory::default(),
            ticks: vec![],
            stood: 0,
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
    fn route(&self) -> Result<(Route, Vec<WeakStretch>), String> {
        // With no marker to tell, it is safer to expect walls: that makes a follower only more careful.
        let mut taught = self.around.clone();
        taught.indoors |= self.memory.has_only_scenery(&self.around);
        if self.ticks.len() == MAX_TICKS {
            return self.memory.taught_route(&taught);
        }
        let (mut around, mut memory) = (taught.carried_over(), Memory::default());
        for senses in &self.ticks {
            around.watch(senses);
            memory.note(&mut around, senses);
            memory.album.keep(&around);
        }
        memory.taught_route(&around)
    }
}
