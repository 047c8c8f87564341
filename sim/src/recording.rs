//! A simulated run as a bag.

use std::path::Path;

use rufa_bags::BagWriter;
use rufa_bags::messages::{
    Action, Header, Imu, MagneticField, Odometry, PoseStamped, Senses, SensesDetails, Twist,
};
use rufa_files::FileError;

use crate::Run;
use crate::onboard::GRAVITY;
use crate::tape::Moment;

/// Writes a run that was made within [`crate::tape::recording`]. If it has several robots, the
/// topics of each are under its role.
pub fn record(path: &Path, run: &Run) -> Result<(), FileError> {
    let mut prefixes: Vec<String> = vec![];
    for (index, robot) in run.robots.iter().enumerate() {
        let role = robot.role.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        prefixes.push(match run.robots.iter().filter(|other| other.role == robot.role).count() {
            _ if run.robots.len() == 1 => String::new(),
            1 => format!("{role}/"),
            _ => format!("{role}_{index}/"),
        });
    }
    let mut moments = vec![];
    for (robot, prefix) in run.robots.iter().zip(&prefixes) {
        // One robot may play two roles in turn, each with its own part of the track.
        let [first, last] = [robot.track.first(), robot.track.last()]
            .map(|row| row.map_or(0.0, |row| row[0] - robot.switched_on));
        let own = robot.tape.iter().filter(|moment| (first - 1e-6..last + 1e-6).contains(&moment.time));
        moments.extend(own.map(|moment| (prefix, moment)));
    }
    moments.sort_by(|a, b| a.1.time.total_cmp(&b.1.time));

    let mut bag = BagWriter::create(path)?;
    moments.into_iter().try_for_each(|(prefix, moment)| write_moment(&mut bag, prefix, moment))?;
    bag.finish()
}

/// In the order in which the nodes would publish them.
fn write_moment(bag: &mut BagWriter, prefix: &str, moment: &Moment) -> Result<(), FileError> {
    let (time, topic) = (moment.time, |name| format!("/{prefix}{name}"));
    let header = |frame| Header::new(time, format!("{prefix}{frame}"));
    let truth = PoseStamped { header: Header::new(time, "world"), pose: moment.pose.into() };
    bag.write(&topic("ground_truth"), time, &truth)?;
    if let Some(rate) = moment.gyro_rate {
        bag.write(
            &topic("imu/data"),
            time,
            &Imu::six_axis(header("base_link"), [0.0, 0.0, rate], [0.0, 0.0, GRAVITY]),
        )?;
    }
    if let Some(field) = moment.magnetic_field {
        bag.write(&topic("imu/mag"), time, &MagneticField::new(header("base_link"), field))?;
    }
    bag.write(&topic("odom"), time, &Odometry::new(time, prefix, moment.odometry))?;
    if let Some(senses) = &moment.senses {
        bag.write(&topic("ardans_details"), time, &SensesDetails::from(senses))?;
        bag.write(&topic("ardans_topic"), time, &Senses::from(senses))?;
    }
    if let Some(action) = moment.action {
        bag.write(&topic("actions_topic"), time, &Action::new(time, action))?;
    }
    bag.write(&topic("cmd_vel"), time, &Twist::from(moment.command))
}
