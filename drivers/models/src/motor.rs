//! A geared DC motor with a quadrature encoder.

use super::ModelBoard;
use rufa_drivers::Edge;
use rufa_drivers::wiring::{Motor, Wheels};

/// The mechanical time constant, in seconds.
const LAG: f64 = 0.07;
/// Friction holds the wheel below this duty.
const STICTION: f64 = 0.2;

pub(super) struct GearMotor {
    pub wiring: Motor,
    metres_per_tick: f64,
    full_speed: f64,
    speed: f64,
    distance: f64,
    ticks: i64,
}

impl GearMotor {
    /// `strength` is its true top speed over the one in `wheels`.
    pub fn new(wiring: Motor, wheels: Wheels, strength: f64) -> Self {
        Self {
            wiring,
            metres_per_tick: wheels.metres_per_tick(),
            full_speed: strength * wheels.full_speed,
            speed: 0.0,
            distance: 0.0,
            ticks: 0,
        }
    }

    /// Runs for one step at a signed `duty`, adds the encoder's edges, and gives the rim's speed.
    pub fn run(&mut self, duty: f64, now: f64, edges: &mut Vec<Edge>) -> f64 {
        let seconds = ModelBoard::STEP.as_secs_f64();
        let settled = duty.signum() * (duty.abs() - STICTION).max(0.0) / (1.0 - STICTION) * self.full_speed;
        self.speed += (settled - self.speed) * seconds / LAG;
        self.distance += self.speed * seconds;

        let reached = (self.distance / self.metres_per_tick).floor() as i64;
        let levels =
            |ticks: i64| [matches!(ticks.rem_euclid(4), 1 | 2), matches!(ticks.rem_euclid(4), 2 | 3)];
        while self.ticks != reached {
            let before = levels(self.ticks);
            self.ticks += (reached - self.ticks).signum();
            let changed = usize::from(levels(self.ticks)[0] == before[0]);
            edges.push(Edge { pin: self.wiring.encoder_pins[changed], high: !before[changed], time: now });
        }
        self.speed
    }
}
