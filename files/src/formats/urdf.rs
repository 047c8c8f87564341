//! The fixed joints of a robot's description.

use std::path::Path;

use nalgebra::{Isometry3, UnitQuaternion};
use roxmltree::{Document, Node};

use crate::FileError;

/// One link on another.
#[derive(Debug, Clone, PartialEq)]
pub struct FixedJoint {
    /// The link that carries it.
    pub parent: String,
    /// Its name.
    pub child: String,
    /// Its pose on the parent.
    pub origin: Isometry3<f64>,
}

/// Those of the URDF `text`; `path` names it in errors.
pub fn fixed_joints(path: &Path, text: &str) -> Result<Vec<FixedJoint>, FileError> {
    let document = Document::parse(text).map_err(|error| {
        FileError::at(path, error.pos().row as usize, format!("{error}; correct the XML"))
    })?;
    let fault = |node: Node, message: String| {
        FileError::at(path, document.text_pos_at(node.range().start).row as usize, message)
    };
    let robot = document.root_element();
    if !robot.has_tag_name("robot") {
        return Err(fault(robot, "this is no URDF, which begins with <robot>".into()));
    }
    if let Some(macro_call) =
        robot.descendants().find(|node| node.tag_name().namespace().is_some_and(|uri| uri.contains("xacro")))
    {
        return Err(fault(
            macro_call,
            "this is xacro; run `xacro` on it, and give the URDF that comes out".into(),
        ));
    }
    let joint = |joint: Node| {
        let part = |tag: &str| joint.children().find(|node| node.has_tag_name(tag));
        let link = |tag: &str| {
            let name = part(tag).and_then(|node| node.attribute("link")).map(String::from);
            name.ok_or_else(|| fault(joint, format!("the joint has no {tag}; add <{tag} link=\"…\"/>")))
        };
        let triple = |name: &str| {
            let text = part("origin").and_then(|origin| origin.attribute(name)).unwrap_or("0 0 0");
            let numbers = text
                .split_whitespace()
                .map(|word| word.parse().ok().filter(|number: &f64| number.abs() < 1e6));
            numbers
                .collect::<Option<Vec<f64>>>()
                .and_then(|numbers| <[f64; 3]>::try_from(numbers).ok())
                .ok_or_else(|| {
                    fault(
                        part("origin").unwrap_or(joint),
                        format!("`{name}` is \"{text:.60}\"; give three numbers, such as \"0.1 0 0\""),
                    )
                })
        };
        let [roll, pitch, yaw] = triple("rpy")?;
        let origin =
            Isometry3::from_parts(triple("xyz")?.into(), UnitQuaternion::from_euler_angles(roll, pitch, yaw));
        Ok(FixedJoint { parent: link("parent")?, child: link("child")?, origin })
    };
    let is_fixed = |node: &Node| node.has_tag_name("joint") && node.attribute("type") == Some("fixed");
    robot.children().filter(is_fixed).map(joint).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(joint: &str) -> Result<Vec<FixedJoint>, String> {
        let text =
            format!("<robot>\n<joint type='continuous'/>\n<joint type='fixed'>\n{joint}</joint></robot>");
        fixed_joints(Path::new("r.urdf"), &text).map_err(|error| error.to_string())
    }

    #[test]
    fn a_fixed_joint_is_read_and_a_bad_one_is_named_by_its_line() {
        let joints = read("<parent link='a'/><child link='b'/><origin xyz='1 2 3' rpy='0 0.5 0'/>").unwrap();
        assert_eq!((joints.len(), joints[0].child.as_str(), joints[0].origin.translation.z), (1, "b", 3.0));
        assert!((joints[0].origin.rotation.euler_angles().1 - 0.5).abs() < 1e-12);
        assert!(read("<origin xyz='0,1 0 0'/>").unwrap_err().starts_with("r.urdf:4: `xyz`"));
        assert!(read("<parent link='a'/>").unwrap_err().starts_with("r.urdf:3: the joint has no child"));
    }
}
