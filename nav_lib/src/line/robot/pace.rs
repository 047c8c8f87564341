//! Speeds up from lap to lap, for as long as the robot holds its line.

/// A lap was held if the robot kept within this many metres of the plan; it is slowed beyond this many.
const HELD: f64 = 0.06;
const STRAYED: f64 = 0.09;
/// The grip that is in hand is taken up in this many laps.
const STEPS: f64 = 8.0;

#[derive(Debug, Clone, Default)]
pub(super) struct Pace {
    /// The lap under way, and how far the robot has strayed in it.
    lap: f64,
    worst: f64,
    /// The share of the grip in hand that it now uses.
    taken: f64,
}

impl Pace {
    /// Takes the laps driven so far and the robot's distance from the plan, and gives that share.
    pub fn update(&mut self, laps: f64, offset: f64) -> f64 {
        if laps.floor() > self.lap {
            let change = match std::mem::take(&mut self.worst) {
                ..HELD => 1.0,
                STRAYED.. => -2.0,
                _ => 0.0,
            };
            (self.lap, self.taken) = (laps.floor(), (self.taken + change / STEPS).clamp(0.0, 1.0));
        }
        // The run-up begins beside the line.
        if laps > 0.0 {
            self.worst = self.worst.max(offset.abs());
        }
        self.taken
    }
}
