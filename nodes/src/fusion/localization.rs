//! The fusion node's place on a map: `markers` and `initialpose` in; `pose` and `map` → `odom` out.

use anyhow::Result;
use nav_lib::fusion::{Estimate, Localizer};
use nav_lib::geometry::Pose;
use nav_lib::robot::Mountings;
use r2r::Publisher;
use r2r::geometry_msgs::msg::{PoseWithCovarianceStamped, TransformStamped};
use r2r::std_msgs::msg::Header;
use rufa_bags::messages::Markers;

use super::messages;
use crate::convert::FromMessage as _;
use crate::ros::{Inbox, Node, qos};

pub(super) struct Localization {
    pub localizer: Localizer,
    map_frame: String,
    markers: Inbox<Markers>,
    placements: Inbox<PoseWithCovarianceStamped>,
    poses: Publisher<PoseWithCovarianceStamped>,
}

impl Localization {
    pub fn new(node: &mut Node, localizer: Localizer, map_frame: &str) -> Result<Self> {
        Ok(Self {
            localizer,
            map_frame: map_frame.into(),
            poses: node.publisher("pose", qos::RELIABLE.keep_last(super::QUEUE))?,
            markers: node.subscribe_cdr("markers", qos::RELIABLE.keep_last(super::QUEUE))?,
            placements: node.subscribe("initialpose", qos::SENSOR)?,
        })
    }

    pub fn listen(&mut self, mountings: &Mountings) {
        if let Some(placement) = self.placements.latest() {
            self.localizer.place(Pose::from_message(&placement.pose.pose));
        }
        for Markers { header, markers } in self.markers.drain() {
            let (place, tilt) = mountings.camera(&header.frame_id);
            self.localizer.mount_camera(place);
            for marker in &markers {
                let Some(nav_lib::Marker { sighting, .. }) = marker.located(tilt) else { continue };
                let variances = [marker.range_variance, marker.bearing_variance];
                self.localizer.sight(
                    header.stamp.seconds(),
                    marker.id,
                    [sighting.range, sighting.bearing],
                    variances,
                );
            }
        }
    }

    /// Publishes the pose on the map, once that is known, and gives `map` → `odom`.
    pub fn follow(&mut self, estimate: &Estimate, in_odom: &Header) -> Result<Option<TransformStamped>> {
        self.localizer.odometry(estimate.stamp, estimate.pose);
        let header = Header { stamp: in_odom.stamp.clone(), frame_id: self.map_frame.clone() };
        if let Some((pose, covariance)) = self.localizer.estimate() {
            let pose = messages::pose_with_covariance(pose, &covariance);
            self.poses.publish(&PoseWithCovarianceStamped { header: header.clone(), pose })?;
        }
        Ok(self
            .localizer
            .odometry_frame()
            .map(|frame| messages::transform(header, in_odom.frame_id.clone(), frame)))
    }
}
