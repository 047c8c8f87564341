//! The route, its landmarks and the robot's state, for RViz.

use anyhow::Result;
use nav_lib::ant::Foraging;
use nav_lib::geometry::frames::map_to_odom;
use nav_lib::geometry::{Point, Pose};
use nav_lib::{Senses, Status};
use r2r::Publisher;
use r2r::geometry_msgs::msg::Vector3;
use r2r::nav_msgs::msg::Path;
use r2r::std_msgs::msg::ColorRGBA;
use r2r::visualization_msgs::msg::{Marker, MarkerArray};

use crate::convert::{ToMessage as _, header, path};
use crate::ros::{Node, qos};

/// Seconds between two pictures.
const PERIOD: f64 = 0.5;

pub(super) struct View {
    path: Publisher<Path>,
    markers: Publisher<MarkerArray>,
    odom_frame: String,
    last_shown: f64,
}

impl View {
    pub fn new(node: &mut Node, odom_frame: String) -> Result<Self> {
        let (path, markers) =
            (node.publisher("route/path", qos::LATCHED)?, node.publisher("route/markers", qos::LATCHED)?);
        Ok(Self { path, markers, odom_frame, last_shown: f64::NEG_INFINITY })
    }

    /// Draws the route in the odom frame, where the robot now believes it to lie.
    pub fn show(&mut self, foraging: &Foraging, senses: &Senses, status: &Status) -> Result<()> {
        let Some(odometry) =
            senses.odometry.fresh().filter(|_| (senses.time - self.last_shown).abs() >= PERIOD)
        else {
            return Ok(());
        };
        self.last_shown = senses.time;
        let header = header(senses.time, &self.odom_frame);
        let marker = |id: usize, kind, at: Point, height: f64, size: f64| {
            let mut pose = Pose::at(at, 0.0).to_message();
            pose.position.z = height;
            let (scale, color) =
                (Vector3 { x: size, y: size, z: size }, ColorRGBA { r: 0.9, g: 0.6, b: 0.1, a: 1.0 });
            Marker {
                header: header.clone(),
                id: id as i32,
                type_: kind,
                pose,
                scale,
                color,
                ..Default::default()
            }
        };
        let label = |id, at, text: String| Marker {
            ns: "labels".into(),
            text,
            ..marker(id, Marker::TEXT_VIEW_FACING as i32, at, 0.45, 0.18)
        };

        let clear = Marker { header: header.clone(), action: Marker::DELETEALL as i32, ..Default::default() };
        let mut markers = vec![clear, label(0, odometry.pose.position(), status.to_string())];
        if let Some((route, on_route)) = foraging.route().zip(foraging.pose_on_route()) {
            let route_to_odom = map_to_odom(on_route.into(), odometry.pose.into()).0;
            let in_odom = |point: Point| route_to_odom.to_world(point);
            self.path.publish(&path(header.clone(), route.path().iter().copied().map(in_odom)))?;
            for (number, (id, at)) in (1..).zip(route.landmarks()) {
                markers.push(Marker {
                    ns: "landmarks".into(),
                    ..marker(number, Marker::CYLINDER as i32, in_odom(at), 0.125, 0.25)
                });
                markers.push(label(number, in_odom(at), id.to_string()));
            }
        }
        Ok(self.markers.publish(&MarkerArray { markers })?)
    }
}
