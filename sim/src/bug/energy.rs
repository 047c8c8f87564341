//! What a run costs the battery. docs/benchmarks/bug.md gives the reason for each figure.

use smart_default::SmartDefault;

use crate::Simulation;

/// What a run took, whatever that costs.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Effort {
    /// How long it lasted.
    pub seconds: f64,
    /// The metres that the two wheels rolled, added up. Turning on the spot counts.
    pub wheel_travel: f64,
    /// The cells that a planner's waves reached. A local method has none.
    pub cells: u64,
    /// How many sonars were on.
    pub sonars: u32,
    /// How many bumpers were on.
    pub bumpers: u32,
}

impl Effort {
    /// Adds the tick that has just been run.
    pub(super) fn meter(&mut self, simulation: &Simulation) {
        let (robot, seconds) = (&simulation.robots[0], simulation.tick.as_secs_f64());
        let (speed, spin) =
            (robot.velocity().speed, robot.velocity().turn_rate * robot.spec.wheel_track() / 2.0);
        self.wheel_travel += ((speed - spin).abs() + (speed + spin).abs()) * seconds;
        self.seconds += seconds;
    }
}

/// The price of each kind of effort. The default is a small robot with a Raspberry Pi.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault)]
#[non_exhaustive]
pub struct EnergyModel {
    /// Joules in a full battery.
    #[default(7.4 * 2.2 * 3600.0)]
    pub battery: f64,
    /// Joules for each metre that one wheel rolls.
    #[default(4.8)]
    pub motor: f64,
    /// Watts for both encoders.
    #[default(0.1)]
    pub encoders: f64,
    /// Watts for each sonar.
    #[default(0.075)]
    pub sonar: f64,
    /// Watts for each bumper.
    #[default(0.001)]
    pub bumper: f64,
    /// Watts for the computer of a local method.
    #[default(2.0)]
    pub controller: f64,
    /// Watts for the computer of a method that holds a map.
    #[default(2.0)]
    pub planner: f64,
    /// Joules for each cell that a wave reaches.
    #[default(2e-6)]
    pub cell: f64,
}

impl EnergyModel {
    /// What `effort` draws from the battery.
    pub fn joules(&self, effort: &Effort) -> f64 {
        let computer = if effort.cells > 0 { self.planner } else { self.controller };
        let sensors =
            self.encoders + f64::from(effort.sonars) * self.sonar + f64::from(effort.bumpers) * self.bumper;
        self.motor * effort.wheel_travel
            + (sensors + computer) * effort.seconds
            + self.cell * effort.cells as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_part_is_paid_for() {
        let effort = Effort { seconds: 40.0, wheel_travel: 20.0, cells: 500_000, sonars: 2, bumpers: 1 };
        let expected = 96.0 + 40.0 * (0.1 + 0.15 + 0.001 + 2.0) + 1.0;
        assert!((EnergyModel::default().joules(&effort) - expected).abs() < 1e-9);
    }
}
