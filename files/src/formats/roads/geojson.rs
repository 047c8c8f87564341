//! Nav2's route graphs. As in Nav2, an edge runs one way, and straight between its nodes.

use std::path::Path;

use crate::FileError;
use crate::yaml::Document;
use nav_lib::geometry::Point;
use nav_lib::situational::{Map, Way};
use serde::Deserialize;
use serde_json::Value;

use super::MapFile;

#[derive(Deserialize)]
#[serde(expecting = "a FeatureCollection")]
struct Collection {
    features: Vec<Feature>,
}

#[derive(Deserialize)]
struct Feature {
    properties: Option<Properties>,
    geometry: Option<Geometry>,
}

#[derive(Deserialize, Default)]
struct Properties {
    #[serde(default)]
    id: Value,
    #[serde(default)]
    startid: Value,
    #[serde(default)]
    endid: Value,
    by: Option<Way>,
}

#[derive(Deserialize)]
struct Geometry {
    r#type: String,
    #[serde(default)]
    coordinates: Value,
}

pub(super) fn is_geojson(text: &str) -> bool {
    text.trim_start().starts_with('{') && !text.contains("landmarks")
        || text.contains("\"FeatureCollection\"")
}

pub(super) fn parse(path: &Path, text: &str) -> Result<MapFile, FileError> {
    let Collection { features } = serde_json::from_str(text).map_err(|error| {
        let cause =
            error.to_string().replace(&format!(" at line {} column {}", error.line(), error.column()), "");
        FileError::at(path, error.line(), format!("{cause}; correct the GeoJSON, or export the graph again"))
    })?;
    // JSON is YAML too, and that reader can find a value's line.
    let blame = |index: usize, message: String| {
        let line = Document::new(path, text).ok().and_then(|file| file.line_of(&format!("features.{index}")));
        let message = format!("feature {}: {message}", index + 1);
        line.map_or_else(|| FileError::new(path, &message), |line| FileError::at(path, line, &message))
    };

    let mut map = Map::default();
    let is_node =
        |feature: &Feature| feature.geometry.as_ref().is_some_and(|geometry| geometry.r#type == "Point");
    // An edge may come before its nodes.
    let (nodes, edges): (Vec<_>, Vec<_>) =
        features.into_iter().enumerate().partition(|(_, feature)| is_node(feature));
    for (index, node) in nodes {
        add_node(&mut map, node).map_err(|message| blame(index, message))?;
    }
    for (index, edge) in edges {
        add_edge(&mut map, edge).map_err(|message| blame(index, message))?;
    }
    Ok(MapFile::new(map))
}

fn add_node(map: &mut Map, node: Feature) -> Result<(), String> {
    let id = whole_number("id", &node.properties.unwrap_or_default().id)?;
    let coordinates = node.geometry.map(|geometry| geometry.coordinates).unwrap_or_default();
    let at = coordinates[0].as_f64().zip(coordinates[1].as_f64());
    let (x, y) = at.ok_or_else(|| format!("node {id} has no place; give `coordinates` as [x, y]"))?;
    map.add_landmark(id, Point::new(x, y)).map_err(|error| error.to_string())
}

fn add_edge(map: &mut Map, edge: Feature) -> Result<(), String> {
    // A zone drawn beside the graph is no part of it.
    if edge.geometry.is_some_and(|geometry| geometry.r#type.ends_with("Polygon")) {
        return Ok(());
    }
    let Properties { startid, endid, by, .. } = edge.properties.unwrap_or_default();
    let (from, to) = (whole_number("startid", &startid)?, whole_number("endid", &endid)?);
    // Nav2 allows an edge from a node to itself, but no route gains by it.
    if from == to && map.contains(from) {
        return Ok(());
    }
    map.add_one_way_road(from, to, by.unwrap_or_default()).map_err(|error| error.to_string())
}

/// GIS tools write an id as 7, 7.0 or "7".
fn whole_number(key: &str, value: &Value) -> Result<u32, String> {
    let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok());
    let id = number.filter(|&number| f64::from(number as u32) == number).map(|number| number as u32);
    id.ok_or_else(|| format!("`{key}` is {value}; give a whole number from 0 to {}", u32::MAX - 1))
}
