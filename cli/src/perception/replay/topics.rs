//! Which of a bag's topics stands for what.

use anyhow::{Result, bail};
use rufa_bags::messages::{
    Action, CameraInfo, CompressedImage, Image, Imu, LaserScan, MagneticField, Markers, Odometry, Senses,
    SensesDetails, TFMessage,
};
use rufa_bags::{Message as _, Survey, Topic};

#[derive(clap::Args)]
pub struct TopicNames {
    /// The wheels' Odometry.
    #[arg(long, visible_alias = "odom", value_name = "TOPIC")]
    odometry: Option<String>,
    /// The Imu.
    #[arg(long, value_name = "TOPIC")]
    imu: Option<String>,
    /// The MagneticField.
    #[arg(long, value_name = "TOPIC")]
    mag: Option<String>,
    /// The camera's Image or CompressedImage.
    #[arg(long, value_name = "TOPIC")]
    image: Option<String>,
    /// Its CameraInfo.
    #[arg(long, value_name = "TOPIC")]
    camera_info: Option<String>,
    /// Recorded Markers, which serve where no frames do.
    #[arg(long, value_name = "TOPIC")]
    markers: Option<String>,
    /// The lidar's LaserScan, for a behaviour.
    #[arg(long, value_name = "TOPIC")]
    scan: Option<String>,
    /// The static transforms, which say where the sensors are [default: /tf_static].
    #[arg(long, value_name = "TOPIC")]
    tf_static: Option<String>,
    /// Recorded Senses. Without them, the behaviour senses what fusion and the markers give.
    #[arg(long, value_name = "TOPIC")]
    senses: Option<String>,
    /// The SensesDetails that were recorded beside them.
    #[arg(long, value_name = "TOPIC")]
    details: Option<String>,
    /// Recorded Actions, to compare the behaviour's with.
    #[arg(long, value_name = "TOPIC")]
    actions: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Odometry,
    Imu,
    Magnetometer,
    Image,
    CameraInfo,
    Markers,
    Scan,
    Transforms,
    Senses,
    Details,
    Actions,
}

impl Role {
    pub fn flag(self) -> &'static str {
        self.description().0
    }

    /// Its flag, its topic's name on rufa's own graph, and its types.
    fn description(self) -> (&'static str, &'static str, &'static [&'static str]) {
        match self {
            Self::Odometry => ("--odometry", "odom", &[Odometry::TYPE]),
            Self::Imu => ("--imu", "imu/data", &[Imu::TYPE]),
            Self::Magnetometer => ("--mag", "imu/mag", &[MagneticField::TYPE]),
            Self::Image => ("--image", "camera/image_raw", &[Image::TYPE, CompressedImage::TYPE]),
            Self::CameraInfo => ("--camera-info", "camera/camera_info", &[CameraInfo::TYPE]),
            Self::Markers => ("--markers", "markers", &[Markers::TYPE]),
            Self::Scan => ("--scan", "scan", &[LaserScan::TYPE]),
            Self::Transforms => ("--tf-static", "tf_static", &[TFMessage::TYPE]),
            Self::Senses => ("--senses", "ardans_topic", &[Senses::TYPE]),
            Self::Details => ("--details", "ardans_details", &[SensesDetails::TYPE]),
            Self::Actions => ("--actions", "actions_topic", &[Action::TYPE]),
        }
    }
}

pub struct Topics<'a> {
    chosen: Vec<(Role, &'a Topic)>,
}

impl<'a> Topics<'a> {
    /// A name that the bag lacks is an error; a choice that is left open is a warning.
    pub fn choose(
        survey: &'a Survey,
        names: &TopicNames,
        has_behaviour: bool,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut topics = Self { chosen: vec![] };
        // `/tf` has the same type, and moves.
        let is_static = |topic: &&Topic| topic.name.ends_with("tf_static") && topic.kind == TFMessage::TYPE;
        let found = survey.counts.keys().find(is_static).map_or("none", |topic| &topic.name);
        let tf_static = names.tf_static.clone().or(Some(found.into()));
        for (role, name) in [
            (Role::Odometry, &names.odometry),
            (Role::Imu, &names.imu),
            (Role::Magnetometer, &names.mag),
            (Role::Markers, &names.markers),
            (Role::Image, &names.image),
            (Role::CameraInfo, &names.camera_info),
            (Role::Scan, &names.scan),
            (Role::Transforms, &tf_static),
            (Role::Senses, &names.senses),
            (Role::Details, &names.details),
            (Role::Actions, &names.actions),
        ] {
            if name.as_deref() == Some("none")
                || (!has_behaviour
                    && matches!(role, Role::Scan | Role::Senses | Role::Details | Role::Actions))
            {
                continue;
            }
            let (flag, usual_name, kinds) = role.description();
            let frames = topics.get(Role::Image).filter(|_| role == Role::CameraInfo && name.is_none());
            if let Some(topic) = frames.and_then(|frames| survey.camera_info_of(frames)) {
                topics.chosen.push((role, topic));
                continue;
            }
            // Naming one robot's odometry names the robot, and so its other topics.
            let namespace = match role {
                Role::Details => {
                    topics.get(Role::Senses).and_then(|senses| senses.name.strip_suffix("ardans_topic"))
                }
                _ => topics.get(Role::Odometry).and_then(|odometry| odometry.name.strip_suffix("odom")),
            };
            let sibling =
                |namespace| survey.choose(kinds, Some(&format!("{namespace}{usual_name}")), flag).ok()?;
            match survey.choose(kinds, name.as_deref(), flag) {
                Ok(Some(topic)) => {
                    warnings.extend(frames.map(|frames| {
                        format!(
                            "{} is used for {}, though it is not beside it; give {flag} none if it is another camera's",
                            topic.name, frames.name
                        )
                    }));
                    topics.chosen.push((role, topic));
                }
                Ok(None) if role == Role::Odometry => {
                    warnings.push(format!(
                        "{}, so there is no track; record the odometry, and name it with {flag}",
                        survey.absence(kinds)
                    ));
                }
                Ok(None) => {}
                Err(fault) if name.is_some() => bail!(fault),
                Err(fault) => match namespace.and_then(sibling) {
                    Some(topic) => topics.chosen.push((role, topic)),
                    None => warnings.push(fault),
                },
            }
        }
        // The same markers must not be seen twice.
        if cfg!(feature = "vision") && topics.get(Role::Image).is_some() {
            let unwanted = if names.markers.is_some() && topics.get(Role::Markers).is_some() {
                Role::Image
            } else {
                Role::Markers
            };
            topics.chosen.retain(|(role, _)| *role != unwanted);
        }
        Ok(topics)
    }

    pub fn get(&self, wanted: Role) -> Option<&'a Topic> {
        self.chosen.iter().find(|(role, _)| *role == wanted).map(|(_, topic)| *topic)
    }

    pub fn role_of(&self, wanted: &Topic) -> Option<Role> {
        self.chosen.iter().find(|(_, topic)| *topic == wanted).map(|(role, _)| *role)
    }
}
