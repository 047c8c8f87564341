//! rufa's own map format.

use crate::FileError;
use crate::formats::degrees;
use crate::yaml::Document;
use nav_lib::setting;
use nav_lib::situational::{Map, MapError, Road, Way};
use serde::Deserialize;

use super::MapFile;

const VERSION: u32 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    #[serde(rename = "version")]
    _version: u32,
    landmarks: Vec<StoredLandmark>,
    #[serde(default)]
    roads: Vec<StoredRoad>,
    #[serde(default)]
    route: Vec<u32>,
    #[serde(default)]
    facing: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredLandmark {
    id: u32,
    at: [f64; 2],
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredRoad {
    from: u32,
    to: u32,
    #[serde(default)]
    by: Way,
    #[serde(default)]
    one_way: bool,
}

pub(super) fn parse(document: &Document) -> Result<MapFile, FileError> {
    document.version(VERSION)?;
    let Stored { landmarks, roads, route, facing, .. } = document.parse()?;
    degrees::refuse(landmarks.iter().map(|landmark| landmark.at.into()))
        .map_err(|message| document.error_at("landmarks", message))?;
    let mut map = Map::default();
    for (index, StoredLandmark { id, at }) in landmarks.into_iter().enumerate() {
        map.add_landmark(id, at.into())
            .map_err(|error| document.error_at(&format!("landmarks.{index}"), error))?;
    }
    for (index, StoredRoad { from, to, by, one_way }) in roads.into_iter().enumerate() {
        let blame = |message: String| document.error_at(&format!("roads.{index}"), message);
        if map.road(from, to).is_some() || (!one_way && map.road(to, from).is_some()) {
            return Err(blame(format!(
                "the road {from}-{to} is listed twice; keep one, which runs both ways"
            )));
        }
        let added = if one_way { map.add_one_way_road(from, to, by) } else { map.add_road(from, to, by) };
        added.map_err(|error| blame(error.to_string()))?;
    }
    if let Some(index) = route.iter().position(|&id| !map.contains(id)) {
        return Err(document.error_at(&format!("route.{index}"), MapError::Unknown(route[index])));
    }
    setting::within("facing", facing, -7.0, 7.0)
        .map_err(|error| document.error_at("facing", format!("{error} radians")))?;
    Ok(MapFile { map, route, facing })
}

/// One line for each landmark and road, as a person would write them.
pub(super) fn to_text(file: &MapFile) -> String {
    let MapFile { map, route, facing } = file;
    // Adding 0 turns −0 into 0.
    let millimetres = |value: f64| (value * 1000.0).round() / 1000.0 + 0.0;
    let mut lines =
        vec![format!("version: {VERSION}"), format!("route: {route:?}"), format!("facing: {facing}")];
    lines.push("landmarks:".into());
    lines.extend(
        map.landmarks()
            .map(|(id, at)| format!("  - {{id: {id}, at: [{}, {}]}}", millimetres(at.x), millimetres(at.y))),
    );
    lines.push(if map.roads().next().is_some() { "roads:" } else { "roads: []" }.into());
    lines.extend(map.roads().filter_map(|Road { from, to, way, .. }| {
        let two_way = map.road(to, from).is_some_and(|back| back.way == way);
        let one_way = if two_way { "" } else { ", one_way: true" };
        (from < to || !two_way)
            .then(|| format!("  - {{from: {from}, to: {to}, by: {}{one_way}}}", way.name()))
    }));
    lines.join("\n") + "\n"
}
