//! The software on a simulated robot: the very fusion and bridge that the nodes run.

use nav_lib::fusion::{Fusion, ImuReading};
use nav_lib::robot::{Bridge, BridgeSettings, Input, Scan};
use nav_lib::scenery::View;
use nav_lib::{Action, Marker, Reading, Senses, Sighting, Velocity};

use crate::delay::DelayLine;
use crate::{Post, Robot, RobotSpec, Simulation};

pub(crate) const GRAVITY: f64 = 9.81;

#[derive(Debug, Clone)]
pub(crate) struct Onboard {
    robot: nav_lib::robot::Robot,
    frames: DelayLine<(Vec<Marker>, Option<View>)>,
}

impl Onboard {
    fn new(spec: &RobotSpec) -> Self {
        let (drive, safety, camera) = (spec.drive, spec.safety, spec.camera_mount);
        let bridge = Bridge::new(BridgeSettings { drive, safety, camera, ..BridgeSettings::default() });
        let robot = nav_lib::robot::Robot { fusion: Fusion::default(), bridge: bridge.unwrap_or_default() };
        Self { robot, frames: DelayLine::new(spec.camera_delay) }
    }

    /// Passes on each reading, as its driver would publish it.
    fn listen(&mut self, body: &Robot, raw: &Senses, markers: Option<Vec<Marker>>) {
        let (now, robot) = (raw.time, &mut self.robot);
        if let Some(rate) = body.gyro_rate() {
            let mut imu = ImuReading::default();
            (imu.rate, imu.acceleration) = (Some([0.0, 0.0, rate].into()), Some([0.0, 0.0, GRAVITY].into()));
            robot.fusion.imu(now, &imu);
        }
        if let Some(field) = body.magnetometer() {
            robot.fusion.magnetometer(now, field.into(), 0.0);
        }
        if raw.odometry.fresh().is_some() {
            robot.wheels(now, body.base_odometry(), [0.0; 2]);
        }
        let frame = markers.map(|markers| (markers, raw.view.fresh().cloned()));
        if let Some((stamp, (markers, view))) = frame.and_then(|frame| self.frames.pass(now, frame)) {
            view.into_iter().for_each(|view| robot.bridge.take(now, Some(stamp), Input::View(view)));
            robot.bridge.take(now, Some(stamp), Input::Markers(markers));
        }
        let sonars = raw.sonars.iter().enumerate().map(|(index, sonar)| {
            sonar.range.fresh().map(|&range| Input::Sonar { index, direction: sonar.direction, range })
        });
        let others = [
            raw.bumper.fresh().copied().map(Input::Bumper),
            raw.floor.fresh().copied().map(Input::Floor),
            raw.line.fresh().cloned().map(Input::Line),
            raw.stop_line.fresh().copied().map(Input::StopLine),
            raw.roads.fresh().cloned().map(Input::Roads),
        ];
        sonars.chain(others).flatten().for_each(|input| robot.bridge.take(now, None, input));
    }
}

/// The marker on the near face of a post.
fn face_of(post: &Sighting) -> Marker {
    let sighting = Sighting { range: (post.range - Post::RADIUS).max(0.0), ..*post };
    Marker { sighting, size: 0.0, facing: None }
}

impl Simulation {
    /// What this robot's behaviour is told, when its sensors read `raw`. `markers` are those of a
    /// camera that sees more than posts.
    #[doc(hidden)]
    pub fn perceive(&mut self, robot: usize, raw: &Senses, markers: Option<Vec<Marker>>) -> Senses {
        let (scan, body) = (self.scan(robot), &mut self.robots[robot]);
        let mut onboard = body.onboard.take().unwrap_or_else(|| Box::new(Onboard::new(&body.spec)));
        let posts = || raw.sightings.fresh().map(|posts| posts.iter().map(face_of).collect());
        onboard.listen(body, raw, markers.or_else(posts));
        if let Some(ranges) = scan {
            onboard.robot.bridge.take(
                raw.time,
                None,
                Input::Scan(Scan::new(crate::lidar::rays(&ranges), None)),
            );
        }
        let mut senses = onboard.robot.bridge.tick(raw.time);
        if body.spec.exact_senses {
            (senses.sightings, senses.odometry, senses.heading) =
                (raw.sightings.clone(), raw.odometry, raw.heading);
            senses.dead_reckoning = Reading::Absent;
        }
        body.onboard = Some(onboard);
        senses
    }

    /// What this robot's wheels are asked for, when its behaviour answers this tick with `action`.
    #[doc(hidden)]
    pub fn obey(&mut self, robot: usize, action: Action) -> Velocity {
        let now = self.time();
        let bridge = self.bridge(robot);
        bridge.take_action(now, now, action);
        bridge.command(now).unwrap_or_default()
    }

    /// This robot's bridge, for a person's commands and the emergency stop.
    #[doc(hidden)]
    pub fn bridge(&mut self, robot: usize) -> &mut Bridge {
        let Robot { onboard, spec, .. } = &mut self.robots[robot];
        &mut onboard.get_or_insert_with(|| Box::new(Onboard::new(spec))).robot.bridge
    }
}
