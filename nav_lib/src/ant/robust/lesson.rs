//! Record (middle level): takes down a route while a person drives.

use super::record::Memory;
use super::surroundings::Surroundings;
use crate::Senses;
use crate::ant::automaton::Recorder;
use crate::ant::route::Route;
use crate::ant::{Settings, WeakStretch};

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
        Self { around: Surroundings::new(settings), memory: Memory::default(), ticks: vec![], stood: 0 }
    }
}

impl Recorder for Lesson {
    fn watch(&mut self, senses: &Senses) {
        let moved = self.around.watch(senses);
        self.memory.note(&mut self.around, senses);
        self.stood = if moved.shift.norm() + moved.turn.abs() < 1e-3 { self.stood + 1 } else { 0 };
        if self.stood <= STANDSTILL && self.ticks.len() < MAX_TICKS {
            self.ticks.push(senses.clone());
        }
    }

    /// The drive is gone over again, so that its first metres gain from what the last have shown
    /// of the wheels and the camera.
    fn route(&self) -> Result<(Route, Vec<WeakStretch>), String> {
        if self.ticks.len() == MAX_TICKS {
            return self.memory.taught_route(&self.around);
        }
        let (mut around, mut memory) = (self.around.carried_over(), Memory::default());
        for senses in &self.ticks {
            around.watch(senses);
            memory.note(&mut around, senses);
        }
        memory.taught_route(&around)
    }
}
