//! A route for people, and as JSON.

use std::fmt;

use serde::{Serialize, Serializer};

use super::{Content, Frame, Keyframe, Route, Scenery, Trail};
use crate::ant::Method;
use crate::ant::paper::{Scene, Sign};
use crate::geometry::{angle_of, path_length};

const LINE_WIDTH: usize = 80;

impl fmt::Display for Route {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (method, bytes, packets) = (self.method().name(), self.to_bytes().len(), self.packets().len());
        let plural = if packets == 1 { "" } else { "s" };
        writeln!(
            out,
            "A route of the {method} method, format {}: {bytes} bytes in {packets} packet{plural}.",
            self.version()
        )?;
        match &self.content {
            Content::Scenes(scenes) => {
                (1..).zip(scenes).try_for_each(|(number, scene)| explain_scene(out, number, scene))
            }
            Content::Trail(trail) => explain_trail(out, trail),
        }
    }
}

impl Serialize for Route {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Summary<'a> {
            version: u8,
            method: Method,
            bytes: usize,
            packets: usize,
            #[serde(flatten)]
            content: &'a Content,
        }
        let (bytes, packets) = (self.to_bytes().len(), self.packets().len());
        Summary { version: self.version(), method: self.method(), bytes, packets, content: &self.content }
            .serialize(out)
    }
}

fn explain_trail(out: &mut fmt::Formatter<'_>, trail: &Trail) -> fmt::Result {
    writeln!(
        out,
        "It is {:.1} m long, and passes {} landmark objects.",
        path_length(&trail.path),
        trail.landmarks.len()
    )?;
    out.write_str(match &trail.frame {
        Frame::Compass => "Places are metres east and north of its start; headings run counter-clockwise from east.\n",
        Frame::Own { .. } => "Places are metres from its start, in the teacher's own frame; headings run counter-clockwise from x.\n",
    })?;
    for (index, waypoint) in trail.path.iter().enumerate() {
        write!(out, "{index:4}  ({:6.2}, {:6.2})", waypoint.x, waypoint.y)?;
        match trail.path.get(index + 1).map(|next| next - waypoint) {
            Some(leg) => writeln!(out, "  go {:.2} m at {:.0}°", leg.norm(), angle_of(leg).to_degrees())?,
            None => writeln!(out, "  the end")?,
        }
        for mark in trail.landmarks.iter().filter(|mark| mark.waypoint == index) {
            let facing = mark.facing.map(|facing| format!(", facing {:.0}°", facing.to_degrees()));
            writeln!(
                out,
                "{:26}marker {} at ({:.2}, {:.2}){}",
                "",
                mark.id,
                mark.at.x,
                mark.at.y,
                facing.unwrap_or_default()
            )?;
        }
    }
    if let Some(goal) = &trail.goal {
        writeln!(out, "{:26}the food at ({:.2}, {:.2})", "", goal.at.x, goal.at.y)?;
    }
    trail.scenery.iter().try_for_each(|scenery| draw_scenery(out, scenery))?;
    match &trail.way_back {
        Some(back) => {
            writeln!(out, "\nThe way back was taught by itself.").and_then(|()| explain_trail(out, back))
        }
        None if trail.is_by_scenery_alone() => {
            writeln!(out, "It goes by scenery alone, and so only this way.")
        }
        None => Ok(()),
    }
}

/// Side by side, with two rows of cells to a line.
fn draw_scenery(out: &mut fmt::Formatter<'_>, Scenery { grid, keyframes }: &Scenery) -> fmt::Result {
    let (count, degrees, width) = (keyframes.len(), grid.field.width.to_degrees(), grid.columns.max(8));
    writeln!(
        out,
        "It has {count} views of {} × {} cells, each {degrees:.0}° wide. The bright cells are drawn.",
        grid.columns, grid.rows
    )?;
    for keyframes in keyframes.chunks((LINE_WIDTH / (width + 2)).max(1)) {
        let labels: Vec<String> = keyframes
            .iter()
            .map(|keyframe| format!("{:─<width$}", format!("{:.1} m", keyframe.along)))
            .collect();
        writeln!(out, "┌{}┐", labels.join("┐┌"))?;
        for row in (0..grid.rows).step_by(2) {
            for Keyframe { thumbnail, .. } in keyframes {
                let half = |column, below| usize::from(thumbnail.is_bright(column, row + below)) << below;
                let cells: String = (0..width)
                    .map(|column| [' ', '▀', '▄', '█'][half(column, 0) | half(column, 1)])
                    .collect();
                write!(out, "│{cells}│")?;
            }
            writeln!(out)?;
        }
    }
    Ok(())
}

fn explain_scene(out: &mut fmt::Formatter<'_>, number: usize, scene: &Scene) -> fmt::Result {
    let describe =
        |sign: &Sign| format!("marker {} ({:?}, {:?})", sign.id, sign.place.direction, sign.place.distance);
    write!(out, "Scene {number}: head {:.0}° for {} ticks", scene.heading.to_degrees(), scene.ticks)?;
    match scene.passing {
        Some(passing) => writeln!(out, "; pass on the {:?} of {}", passing.side, describe(&passing.edge))?,
        None => writeln!(out)?,
    }
    for (name, landmark) in
        ["left", "base", "right"].into_iter().zip(&scene.triplet).filter(|(_, signs)| !signs.is_empty())
    {
        writeln!(out, "  {name:>5}: {}", landmark.iter().map(describe).collect::<Vec<_>>().join(", "))?;
    }
    Ok(())
}
