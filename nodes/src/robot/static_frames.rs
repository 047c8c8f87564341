//! static_frames: a URDF on `robot_description`, and its fixed joints on `/tf_static`.

use std::path::Path;

use anyhow::{Result, ensure};
use r2r::std_msgs::msg::String as Text;
use rufa_bags::messages::{TFMessage, TransformStamped};
use rufa_files::formats::urdf::{FixedJoint, fixed_joints};
use serde::{Deserialize, Serialize};

use crate::ros::{Flow, Health, Node, Program, qos};

/// The node's parameters; docs/nodes/static_frames.md explains each.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Parameters {
    urdf: String,
    frame_prefix: String,
}

/// The node. Its topics are latched, so it has only to stay alive.
pub struct StaticFrames {
    count: usize,
}

impl Program for StaticFrames {
    const NAME: &'static str = "static_frames";
    type Parameters = Parameters;

    fn start(node: &mut Node, Parameters { urdf, frame_prefix }: Parameters) -> Result<Self> {
        ensure!(!urdf.is_empty(), "`urdf` is empty; name the robot's URDF file");
        let data = rufa_files::read_text(Path::new(&urdf))?;
        let transform = |FixedJoint { parent, child, origin }| {
            TransformStamped::fixed(
                &format!("{frame_prefix}{parent}"),
                &format!("{frame_prefix}{child}"),
                origin,
            )
        };
        let transforms: Vec<_> = fixed_joints(Path::new(&urdf), &data)?.into_iter().map(transform).collect();
        let count = transforms.len();
        // The node owns its publishers, which so outlive these handles.
        node.cdr_publisher("/tf_static", qos::LATCHED)?.publish(&TFMessage { transforms })?;
        node.publisher("robot_description", qos::LATCHED)?.publish(&Text { data })?;
        Ok(Self { count })
    }

    fn turn(&mut self, _node: &mut Node) -> Result<Flow> {
        Ok(Flow::Continue)
    }

    fn is_idle(&self) -> bool {
        true
    }

    fn health(&self, _node: &Node) -> Health {
        Health::ok(format!("publishing {} frames", self.count))
    }
}
