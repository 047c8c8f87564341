//! Whether the gyro tells the truth, as far as the wheels can say.
//!
//! A good gyro is better than the wheels, and the two differ when a wheel slips. So the gyro is
//! held to each step only until it has agreed over one turn, and after that only to many turns in a row.

use super::inertial::GyroTurn;
use crate::estimation::Step;

/// The two are compared over this many seconds, if the wheels have then turned this many radians.
const SPAN: f64 = 0.5;
const LEAST_TURN: f64 = 0.06;
/// Spans are joined until the wheels have turned this many radians, which is one test.
const TEST_TURN: f64 = 0.3;
/// So many tests in a row overturn a verdict; and so many give the first that is bad.
const TO_OVERTURN: u32 = 6;
const TO_CONDEMN: u32 = 2;
/// A gyro that is not yet proven may differ from the wheels by this many rad/s, or as their scale allows.
const SLACK: f64 = 0.15;
/// A robot whose gyro reads less than this share of its wheels' turn is being held.
const HELD_SHARE: f64 = 0.15;
/// Stamps that are out of step for this many seconds are of another clock.
const SKEW_TIME: f64 = 2.0;

/// Why the gyro is set aside.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
pub enum GyroFault {
    /// It has yet to be tried in a turn.
    #[error(
        "the IMU's gravity is not along +z, so the gyro is set aside until it agrees with the wheels; \
         set `gyro.rotation`, or publish the IMU's frame on /tf_static"
    )]
    NotUpright,
    /// It turns the other way.
    #[error(
        "the gyro opposes the wheels{}, and is set aside; set `gyro.rotation`, such as to [3.1416, 0, 0] for \
         an IMU that is upside down, or publish its frame on /tf_static",
        if *.is_upright { "" } else { ", its gravity is not along +z" }
    )]
    Mirrored {
        /// Whether gravity shows nothing wrong.
        is_upright: bool,
    },
    /// It reads this many times the wheels' turn.
    #[error(
        "the gyro reads {0:.1} times the wheels' turn, and is set aside; check that it gives rad/s, and its range. \
         If it is the wheels that are wrong, correct their track or raise `wheels.scale_error`"
    )]
    Scaled(f64),
    /// Its stamps are this many seconds ahead of the wheels'.
    #[error(
        "the IMU's stamps are far from the wheels' ({0:+.1} s), so the gyro is set aside; \
         have its driver stamp by the ROS clock, and synchronise the hosts' clocks"
    )]
    OtherClock(f64),
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum Verdict {
    #[default]
    Untried,
    Sound,
    /// With its turn over the wheels'.
    Lying(f64),
}

#[derive(Debug, Clone, Copy, Default)]
struct Turns {
    seconds: f64,
    wheels: f64,
    gyro: f64,
}

#[derive(Debug, Clone, Default)]
pub(super) struct GyroWatch {
    verdict: Verdict,
    span: Turns,
    /// Each span is counted as if the wheels had turned left.
    test: Turns,
    /// Tests in a row that have gone against the verdict.
    dissent: u32,
    /// How far the stamps are out of step, and for how long they have been.
    skew: (f64, f64),
}

impl GyroWatch {
    /// Gives `gyro` back if it may be used for this step. `scale_error` is the wheels'.
    pub fn screen(
        &mut self,
        step: &Step,
        gyro: GyroTurn,
        scale_error: f64,
        is_upright: bool,
    ) -> Option<GyroTurn> {
        let tolerance = 1.0 + 3.0 * scale_error.max(0.1);
        let Turns { seconds, wheels, gyro: so_far } = self.span;
        self.span =
            Turns { seconds: seconds + step.seconds, wheels: wheels + step.turn, gyro: so_far + gyro.turn };
        if self.span.seconds >= SPAN {
            self.close_span(tolerance);
        }
        let allowed = ((tolerance - 1.0) * step.turn.abs().min(gyro.turn.abs())).max(SLACK * step.seconds);
        let is_usable = match self.verdict {
            Verdict::Untried => is_upright && (gyro.turn - step.turn).abs() <= allowed,
            Verdict::Sound => true,
            Verdict::Lying(_) => false,
        };
        is_usable.then_some(gyro)
    }

    /// Takes by how much the IMU's stamp was ahead in a step when it spoke, if that was too much.
    pub fn note_skew(&mut self, skew: Option<f64>, seconds: f64) {
        self.skew = skew.map_or((0.0, 0.0), |skew| match self.skew {
            // Kept as first found, so that the message does not change with the jitter.
            (known, lasted) if lasted >= SKEW_TIME => (known, lasted),
            (_, lasted) => (skew, lasted + seconds),
        });
    }

    pub fn fault(&self, is_upright: bool) -> Option<GyroFault> {
        match self.verdict {
            _ if self.skew.1 >= SKEW_TIME => Some(GyroFault::OtherClock(self.skew.0)),
            Verdict::Lying(ratio) if ratio < -HELD_SHARE => Some(GyroFault::Mirrored { is_upright }),
            Verdict::Lying(ratio) => Some(GyroFault::Scaled(ratio.abs())),
            Verdict::Untried if !is_upright => Some(GyroFault::NotUpright),
            Verdict::Untried | Verdict::Sound => None,
        }
    }

    fn close_span(&mut self, tolerance: f64) {
        let Turns { wheels, gyro, .. } = std::mem::take(&mut self.span);
        if wheels.abs() >= LEAST_TURN {
            (self.test.wheels, self.test.gyro) =
                (self.test.wheels + wheels.abs(), self.test.gyro + gyro * wheels.signum());
        }
        if self.test.wheels < TEST_TURN {
            return;
        }
        let Turns { wheels, gyro, .. } = std::mem::take(&mut self.test);
        let ratio = gyro / wheels;
        let agrees = (1.0 / tolerance..=tolerance).contains(&ratio);
        let (is_against, needed) = match self.verdict {
            Verdict::Untried if agrees => (true, 1),
            Verdict::Untried => (true, TO_CONDEMN),
            Verdict::Sound => (!agrees && ratio.abs() > HELD_SHARE, TO_OVERTURN),
            Verdict::Lying(_) => (agrees, TO_OVERTURN),
        };
        self.dissent = if is_against { self.dissent + 1 } else { 0 };
        if self.dissent >= needed {
            (self.verdict, self.dissent) = (if agrees { Verdict::Sound } else { Verdict::Lying(ratio) }, 0);
        }
    }
}
