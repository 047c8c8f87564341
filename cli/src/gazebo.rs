//! `rufa gazebo`: a world file as SDF.

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::{Context as _, Result};
use nav_lib::geometry::{Point, Vector, left_of};
use rufa_files::write_atomically;
use rufa_sim::camera::MARKER_SIZE;
use rufa_sim::{CELL, Post, Solid, World};
use rufa_vision::Dictionary;
use serde_json::json;

use crate::output::{Outcome, Output};

/// Of posts, boxes and walls, in metres. The robot's camera is half-way up.
const HEIGHT: f64 = 0.3;
/// Of the centre of home's sign, whose foot is then just above the robot's sonars.
const SIGN_HEIGHT: f64 = 0.24;
const WALL_THICKNESS: f64 = 0.05;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  rufa gazebo config/worlds/yard.yaml --output yard\n  ros2 launch rufa gazebo.launch.xml world:=yard/world.sdf"
)]
pub struct Gazebo {
    /// A world file.
    world: PathBuf,
    /// The folder for world.sdf and its markers' meshes.
    #[arg(long = "output", value_name = "FOLDER")]
    folder: PathBuf,
    /// The markers' dictionary, as aruco_server has it.
    #[arg(long, default_value = "4X4_50")]
    dictionary: String,
}

impl Gazebo {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let (world, dictionary) = (World::read(&self.world)?, Dictionary::named(&self.dictionary)?);
        let arena = world.arena();
        let meshes =
            arena.posts().iter().map(|post| post.id).collect::<BTreeSet<_>>().into_iter().map(|id| {
                let cells = dictionary.cells(id).with_context(|| {
                    format!("{} has no marker {id}; choose a larger --dictionary", self.dictionary)
                })?;
                anyhow::Ok((id, marker_mesh(&cells, dictionary.side())))
            });
        for (id, mesh) in meshes.collect::<Result<Vec<_>>>()? {
            write_atomically(&self.folder.join(format!("marker_{id}.obj")), mesh)?;
        }

        let posts = arena.posts().iter().enumerate().map(|(index, post)| post_link(index, post));
        let links: String = arena
            .fixtures()
            .enumerate()
            .map(|(index, solid)| fixture_link(index, solid))
            .chain(posts)
            .collect();
        let [x, y, yaw] = world.start;
        let robot = include_str!("../../config/gazebo/robot.sdf");
        let robot = &robot[robot.find("<model").unwrap_or(0)..robot.rfind("</sdf>").unwrap_or(robot.len())];
        let sdf = include_str!("../../config/gazebo/world.sdf").replace("<!-- links -->", &links).replace(
            "<!-- robot -->",
            &robot.replacen("<pose>0 0 0 0 0 0</pose>", &format!("<pose>{x} {y} 0 0 0 {yaw}</pose>"), 1),
        );
        let path = self.folder.join("world.sdf");
        write_atomically(&path, sdf)?;
        output.print(&json!({ "world": path }), &format!("Wrote {}", path.display()))
    }
}

fn fixture_link(index: usize, solid: Solid) -> String {
    let (min, max) = solid.bounds();
    let size = (max - min).sup(&Vector::repeat(WALL_THICKNESS));
    link(&format!("fixture_{index}"), min + (max - min) / 2.0, HEIGHT / 2.0, &block(size, 0.6, true))
}

/// Home's post is a sign that robots drive through, so it has nothing to collide with.
fn post_link(index: usize, post: &Post) -> String {
    let mesh = format!("<geometry><mesh><uri>marker_{}.obj</uri></mesh></geometry>", post.id);
    let parts = format!(
        "{}\n        <visual name=\"marker\">{mesh}{}</visual>",
        block(Vector::repeat(CELL), 1.0, post.solid),
        grey(0.0)
    );
    // Gazebo's range sensors see what is drawn, so a sign hangs above their beams.
    let height = if post.solid { HEIGHT / 2.0 } else { SIGN_HEIGHT };
    link(&format!("post_{index}"), post.at, height, &parts)
}

fn link(name: &str, at: Point, height: f64, parts: &str) -> String {
    format!(
        "\n      <link name=\"{name}\">\n        <pose>{} {} {height} 0 0 0</pose>\n        {parts}\n      </link>",
        at.x, at.y
    )
}

fn block(size: Vector, shade: f64, solid: bool) -> String {
    let geometry = format!("<geometry><box><size>{} {} {HEIGHT}</size></box></geometry>", size.x, size.y);
    let collision = if solid {
        format!("\n        <collision name=\"body\">{geometry}</collision>")
    } else {
        String::new()
    };
    format!("<visual name=\"body\">{geometry}{}</visual>{collision}", grey(shade))
}

/// It glows a little, so that faces in shadow can be read too.
fn grey(shade: f64) -> String {
    let colour = |shade: f64| format!("{shade} {shade} {shade} 1");
    format!(
        "<material><ambient>{0}</ambient><diffuse>{0}</diffuse><emissive>{1}</emissive></material>",
        colour(shade),
        colour(shade / 2.0)
    )
}

/// A marker's black cells on each of a post's four faces, in Wavefront OBJ. Geometry leaves no
/// doubt, as a texture on a box would, about which way round a marker is.
fn marker_mesh(white: &[bool], side: usize) -> String {
    let (inner, cell) = (1..=side, MARKER_SIZE / (side + 2) as f64);
    let is_black = |&(row, column): &(usize, usize)| {
        !(inner.contains(&row) && inner.contains(&column) && white[(row - 1) * side + column - 1])
    };
    let black: Vec<(usize, usize)> = (0..side + 2)
        .flat_map(|row| (0..side + 2).map(move |column| (row, column)))
        .filter(is_black)
        .collect();

    let (mut lines, mut vertices) = (vec![], 0);
    for (face, outwards) in (1..).zip([Vector::x(), Vector::y(), -Vector::x(), -Vector::y()]) {
        lines.push(format!("vn {} {} 0", outwards.x, outwards.y));
        for (row, column) in &black {
            // Counter-clockwise, as seen from outside.
            for (down, across) in [(0, 0), (1, 0), (1, 1), (0, 1)] {
                let right = (column + across) as f64 * cell - MARKER_SIZE / 2.0;
                let at = outwards * (Post::RADIUS + 0.001) + left_of(outwards) * right;
                lines.push(format!(
                    "v {:.5} {:.5} {:.5}",
                    at.x,
                    at.y,
                    MARKER_SIZE / 2.0 - (row + down) as f64 * cell
                ));
            }
            let triangle = |corners: [usize; 3]| {
                format!("f {}", corners.map(|corner| format!("{}//{face}", vertices + corner)).join(" "))
            };
            lines.extend([triangle([1, 2, 3]), triangle([1, 3, 4])]);
            vertices += 4;
        }
    }
    lines.join("\n") + "\n"
}
