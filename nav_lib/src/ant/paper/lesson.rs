//! Stores scenes while a person drives. The paper has only the scout's own search, so this is the
//! least that lets its forager be tried on a taught route.

use super::choose::best_base;
use super::scales::{Distance, Side};
use super::scene::Scene;
use super::view::View;
use crate::Senses;
use crate::ant::Settings;
use crate::ant::automaton::Recorder;
use crate::ant::places::Recording;
use crate::ant::route::{Content, Route};
use crate::geometry::{Vector, angle_of, unit, wrap_angle};

/// A leg ends when the robot has turned this far from its heading: 25°.
const BEND: f64 = 0.44;
/// No leg is shorter, in ticks.
const SHORTEST_LEG: u16 = 10;

pub(in crate::ant) struct Lesson {
    settings: Settings,
    scenes: Vec<Scene>,
    /// The sum of the present leg's headings.
    course: Vector,
    /// The ticks that the forager will spend on passing the present base.
    passing_ticks: u16,
}

impl Lesson {
    pub fn new(settings: Settings) -> Self {
        Self { settings, scenes: vec![], course: Vector::zeros(), passing_ticks: 0 }
    }
}

impl Recorder for Lesson {
    fn watch(&mut self, senses: &Senses) {
        // The scout knows from its own actions whether it is driving. Here only the wheels can say.
        if senses.odometry.fresh().is_some_and(|odometry| odometry.velocity.speed < 0.01) {
            return;
        }
        let view = View::new(senses, &self.settings, Default::default());
        // A base serves if the forager, passing it by the paper's rule, would go where the person is going.
        let base = best_base(&view).map(|base| (base, view.landmarks[base].place())).filter(|(_, place)| {
            place.direction.towards(Side::Left).abs() == 1 && place.distance <= Distance::NotClose
        });
        let leg_is_over = self.scenes.last().is_none_or(|leg| {
            let bent = wrap_angle(view.heading - angle_of(self.course)).abs() > BEND;
            let passed = leg.ticks >= self.passing_ticks;
            leg.ticks >= SHORTEST_LEG && passed && (bent || base.is_some() || leg.passing.is_some())
        });
        if leg_is_over {
            let (scene, steps) = base.map_or((Scene::open(&view), 0), |(base, place)| {
                let side = if place.direction.towards(Side::Left) > 0 { Side::Right } else { Side::Left };
                (Scene::passing(&view, base, side), place.distance as u32)
            });
            self.scenes.push(scene);
            (self.course, self.passing_ticks) =
                (Vector::zeros(), (steps * self.settings.paper.coast_ticks) as u16);
        }
        self.course += unit(view.heading);
        if let Some(leg) = self.scenes.last_mut() {
            leg.ticks = leg.ticks.saturating_add(1);
            if leg.passing.is_none() {
                leg.heading = angle_of(self.course);
            }
        }
    }

    fn recording(&self) -> Result<Recording, String> {
        if self.scenes.is_empty() {
            return Err("the robot has not moved; drive the route first".into());
        }
        Route::new(&Content::Scenes(self.scenes.clone()))
            .map(Recording::from)
            .map_err(|error| error.to_string())
    }
}
