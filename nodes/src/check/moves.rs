//! A short drive and one turn on the spot, and what the other senses say of them.

use std::f64::consts::TAU;

use nav_lib::Velocity;
use nav_lib::estimation::quantile;
use nav_lib::geometry::{Pose, Vector, angle_of, bounds, wrap_angle};

use super::Finding;

/// Forward at this speed for this many metres; then left at this rate for a whole turn.
const FORWARD_SPEED: f64 = 0.1;
const FORWARD_DISTANCE: f64 = 0.2;
const TURN_RATE: f64 = 0.8;
/// Each move is given this many times as long as it should need.
const PATIENCE: f64 = 6.0;
/// A compass whose circle is off centre, or out of round, by this share errs by over 8°.
const ROUNDNESS: f64 = 0.15;

/// The newest of each reading.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Sample {
    pub time: f64,
    pub pose: Pose,
    /// The level part, as fusion corrects it.
    pub field: Option<Vector>,
    pub gyro: Option<f64>,
    pub range_ahead: Option<f64>,
}

#[derive(Default)]
pub(super) struct Moves {
    forward: Vec<Sample>,
    turn: Vec<Sample>,
}

impl Moves {
    /// What to do next, until both moves are over.
    pub fn step(&mut self, sample: Sample) -> Option<Velocity> {
        if distance(&self.forward).abs() < FORWARD_DISTANCE
            && duration(&self.forward) < PATIENCE * FORWARD_DISTANCE / FORWARD_SPEED
        {
            self.forward.push(sample);
            return Some(Velocity::new(FORWARD_SPEED, 0.0));
        }
        self.turn.push(sample);
        let has_moved = distance(&self.forward).abs() >= FORWARD_DISTANCE;
        let turning = has_moved
            && wheel_turn(&self.turn).abs() < TAU
            && duration(&self.turn) < PATIENCE * TAU / TURN_RATE;
        turning.then_some(Velocity::new(0.0, TURN_RATE))
    }

    pub fn findings(&self) -> Vec<Finding> {
        if distance(&self.forward) < FORWARD_DISTANCE || wheel_turn(&self.turn) < TAU {
            let (metres, degrees) = (distance(&self.forward), wheel_turn(&self.turn).to_degrees());
            return vec![Err(format!(
                "told to drive {} m and turn 360°, the wheels counted {metres:.2} m and {degrees:.0}°; \
                 clear the floor, and check the motors' power and that the base hears cmd_vel",
                FORWARD_DISTANCE
            ))];
        }
        let straight =
            straight_finding(&self.forward, gyro_turn(&self.forward).or(self.compass_turn(&self.forward)));
        if straight.is_err() {
            return vec![straight];
        }
        let fields: Vec<Vector> = fields(&self.turn).collect();
        let mut findings = vec![straight, turn_finding(gyro_turn(&self.turn), self.compass_turn(&self.turn))];
        findings.extend((!fields.is_empty()).then(|| roundness_finding(&fields)));
        findings
    }

    /// How far the robot turned in a whole turn by its wheels, if it made one and another sense can tell.
    pub fn true_turn(&self) -> Option<f64> {
        let by_wheels = Some(wheel_turn(&self.turn)).filter(|&turn| turn >= TAU)?;
        Some(gyro_turn(&self.turn).or(self.compass_turn(&self.turn))? * TAU / by_wheels)
    }

    /// About the centre of the turn's own circle, so that an uncalibrated compass still shows the direction.
    fn compass_turn(&self, samples: &[Sample]) -> Option<f64> {
        fields(&self.turn).next()?;
        let (min, max) = bounds(fields(&self.turn).map(Into::into));
        let centre = min.lerp(&max, 0.5).coords;
        Some(-total_turn(fields(samples).map(|field| angle_of(field - centre))))
    }
}

fn fields(samples: &[Sample]) -> impl Iterator<Item = Vector> + Clone {
    samples.iter().filter_map(|sample| sample.field)
}

fn straight_finding(samples: &[Sample], true_turn: Option<f64>) -> Finding {
    let ranges = samples
        .first()
        .and_then(|first| first.range_ahead)
        .zip(samples.last().and_then(|last| last.range_ahead));
    match (true_turn, ranges) {
        (Some(turn), _) if turn.abs() > 0.7 => Err(format!(
            "the robot spun when told to go forward, so one motor is reversed, the {} one unless the compass is mirrored; \
             swap its forward_pin and backward_pin, and its encoder_pins",
            if turn > 0.0 { "left" } else { "right" }
        )),
        (_, Some((before, after))) if after.is_finite() && after - before > FORWARD_DISTANCE / 2.0 => Err(
            "the robot went backwards; on both sides, swap forward_pin and backward_pin, and encoder_pins"
                .into(),
        ),
        _ => Ok("the wheels drive forward".into()),
    }
}

fn turn_finding(gyro: Option<f64>, compass: Option<f64>) -> Finding {
    let mirrored = "the compass is mirrored; turn its board over, or set fusion's compass.rotation to [3.1416, 0.0, 0.0]";
    let gyro_remedy = "correct the sign in its driver, or set fusion's gyro.rotation";
    let swapped = "the left and right motors are swapped; exchange the `left` and `right` sections";
    match (gyro, compass) {
        (Some(gyro), Some(compass)) if gyro > 0.0 && compass < 0.0 => Err(mirrored.into()),
        (Some(gyro), Some(compass)) if gyro < 0.0 && compass > 0.0 => Err(format!("the gyro is mirrored; {gyro_remedy}")),
        (Some(gyro), _) if gyro < 0.0 => Err(format!(
            "the robot turned right when told left: {swapped}. If you saw it turn left, the gyro is mirrored; {gyro_remedy}"
        )),
        (None, Some(compass)) if compass < 0.0 => {
            Err(format!("the wheels and the compass disagree. If the robot turned clockwise, {swapped}. If not, {mirrored}"))
        }
        (Some(turn), _) | (_, Some(turn)) if (turn / TAU - 1.0).abs() > 0.2 => {
            Err(format!("a whole turn by the wheels was {:.0}°; correct wheels.track, diameter or ticks_per_turn, or a bought base's own wheel separation", turn.to_degrees()))
        }
        (None, None) => Ok("the wheels count a turn; with no compass or gyro, see for yourself that it was counter-clockwise".into()),
        _ => Ok("the wheels turn left, and the other senses agree".into()),
    }
}

fn roundness_finding(fields: &[Vector]) -> Finding {
    let strengths = || fields.iter().map(|field| field.norm());
    let (weakest, strongest) = (quantile(strengths(), 0.02), quantile(strengths(), 0.98));
    match (strongest - weakest) / (strongest + weakest) {
        swing if swing <= ROUNDNESS => Ok("the compass is calibrated well enough".into()),
        swing => Err(format!(
            "the compass is uncalibrated: its strength swings by {:.0}% in a turn; run `rufa calibrate compass`, and set compass_calibration",
            100.0 * swing
        )),
    }
}

fn duration(samples: &[Sample]) -> f64 {
    samples.first().zip(samples.last()).map_or(0.0, |(first, last)| (last.time - first.time).abs())
}

fn distance(samples: &[Sample]) -> f64 {
    samples
        .first()
        .zip(samples.last())
        .map_or(0.0, |(first, last)| first.pose.to_local(last.pose.position()).x)
}

fn total_turn(angles: impl Iterator<Item = f64> + Clone) -> f64 {
    angles.clone().zip(angles.skip(1)).map(|(before, after)| wrap_angle(after - before)).sum()
}

fn wheel_turn(samples: &[Sample]) -> f64 {
    total_turn(samples.iter().map(|sample| sample.pose.yaw))
}

fn gyro_turn(samples: &[Sample]) -> Option<f64> {
    samples.windows(2).map(|pair| Some(pair[1].gyro? * (pair[1].time - pair[0].time))).sum()
}
