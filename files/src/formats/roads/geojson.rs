//! Nav2's route graphs. As in Nav2, an edge runs one way, and straight between its nodes.
//!
//! Features are taken one at a time, and only what is needed of each, so that memory follows the graph.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use nav_lib::geometry::Point;
use nav_lib::situational::{Map, Way};
use serde::de::{DeserializeOwned, DeserializeSeed, Error as _, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::MapFile;
use crate::FileError;
use crate::formats::degrees;
use crate::yaml::lenient;

/// Beyond this many metres from the equator, Web Mercator's metres are over 1% too long.
const TRUE_MERCATOR: f64 = 9e5;

#[derive(Deserialize)]
#[serde(expecting = "a FeatureCollection")]
struct Collection<'a> {
    #[serde(borrow)]
    features: &'a RawValue,
    #[serde(borrow)]
    crs: Option<&'a RawValue>,
}

#[derive(Deserialize)]
struct Feature<'a> {
    #[serde(borrow)]
    properties: Option<&'a RawValue>,
    #[serde(borrow)]
    geometry: Option<Geometry<'a>>,
}

#[derive(Deserialize)]
struct Geometry<'a> {
    #[serde(default)]
    r#type: String,
    #[serde(borrow)]
    coordinates: Option<&'a RawValue>,
}

#[derive(Deserialize)]
struct NodeProperties {
    id: u32,
    frame: Option<String>,
}

#[derive(Deserialize)]
struct EdgeProperties {
    startid: u32,
    endid: u32,
    by: Option<Way>,
}

#[derive(Deserialize)]
#[serde(expecting = "`coordinates` as [x, y]")]
struct Position(f64, f64, #[serde(default)] serde::de::IgnoredAny, #[serde(default)] serde::de::IgnoredAny);

/// What has been read so far. Each entry has its feature's number and text, to be blamed by.
#[derive(Default)]
struct Graph<'a> {
    nodes: Vec<(Source<'a>, u32, Point)>,
    edges: Vec<(Source<'a>, EdgeProperties)>,
    frame: Option<String>,
    /// The first feature that has an edge's properties, but is no line.
    stray: Option<Source<'a>>,
    fault: Option<(Source<'a>, String)>,
}

type Source<'a> = (usize, &'a RawValue);

pub(super) fn is_geojson(text: &str) -> bool {
    text.trim_start().starts_with('{') && !text.contains("landmarks")
        || text.contains("\"FeatureCollection\"")
}

pub(super) fn parse(path: &Path, text: &str) -> Result<MapFile, FileError> {
    let line_of =
        |part: &RawValue| text[..part.get().as_ptr().addr() - text.as_ptr().addr()].matches('\n').count() + 1;
    let blame = |(index, feature): Source, message: &dyn fmt::Display| {
        FileError::at(path, line_of(feature), format!("feature {}: {message}", index + 1))
    };
    let malformed = |line: usize, error: &serde_json::Error| {
        FileError::at(path, line, format!("{}; correct the GeoJSON, or export the graph again", cause(error)))
    };
    let Collection { features, crs } =
        serde_json::from_str(text).map_err(|error| malformed(error.line(), &error))?;
    let mut graph = Graph::default();
    if let Err(error) = (&mut graph).deserialize(features) {
        return Err(graph.fault.map_or_else(
            || malformed(line_of(features), &error),
            |(source, message)| blame(source, &message),
        ));
    }
    if let Some(source) = graph.stray {
        blame(source, &"it is no LineString, so it is left out, as in Nav2; draw it as a line").warn();
    }

    // In Nav2, the edges of an id that comes twice belong to its last node.
    let last: BTreeMap<u32, usize> = graph.nodes.iter().map(|&((index, _), id, _)| (id, index)).collect();
    let (mut map, mut is_warned) = (Map::default(), false);
    for &(source, id, at) in &graph.nodes {
        if last[&id] == source.0 {
            map.add_landmark(id, at).map_err(|error| blame(source, &error))?;
        } else if !std::mem::replace(&mut is_warned, true) {
            blame(source, &format!("a later node has the id {id} too, and takes its edges; renumber one"))
                .warn();
        }
    }
    let points = || graph.nodes.iter().map(|(.., at)| *at);
    degrees::refuse(points()).map_err(|message| FileError::new(path, message))?;
    if let Some((crs, doubt)) = crs.and_then(|crs| Some((crs, doubt_of_units(crs.get(), points())?))) {
        FileError::at(path, line_of(crs), doubt).warn();
    }
    for (source, EdgeProperties { startid, endid, by }) in graph.edges {
        // Nav2 allows an edge from a node to itself, but no route gains by it.
        if startid != endid || !map.contains(startid) {
            map.add_one_way_road(startid, endid, by.unwrap_or_default())
                .map_err(|error| blame(source, &error))?;
        }
    }
    Ok(MapFile::new(map))
}

/// Nav2 takes coordinates for metres whatever `crs` says, and GIS tools write their project's whatever was drawn.
fn doubt_of_units(crs: &str, mut points: impl Iterator<Item = Point>) -> Option<&'static str> {
    let code = crs.rsplit(|letter: char| !letter.is_ascii_digit()).find(|digits| !digits.is_empty())?;
    match code.parse().ok()? {
        3857 if points.any(|at| at.y.abs() > TRUE_MERCATOR) => {
            Some("Web Mercator stretches lengths this far from the equator; export the graph in UTM")
        }
        // Web Mercator, and the zones of UTM.
        3857 | 25828..=25838 | 26901..=26923 | 32601..=32760 => None,
        _ => Some(
            "`crs` may not be in metres, but the coordinates are taken as metres, as in Nav2; check them",
        ),
    }
}

impl<'a> Graph<'a> {
    fn add(&mut self, source: Source<'a>) -> Result<(), String> {
        let Feature { properties, geometry } =
            Feature::deserialize(source.1).map_err(|error| format!("{}; correct it", cause(&error)))?;
        let Geometry { r#type, coordinates } =
            geometry.unwrap_or(Geometry { r#type: String::new(), coordinates: None });
        match r#type.to_lowercase().as_str() {
            "point" => {
                let NodeProperties { id, frame } =
                    part(properties, "give the node a whole number as its `id`")?;
                let Position(x, y, ..) = part(coordinates, "give `coordinates` as [x, y]")?;
                if let Some(frame) = frame.filter(|frame| !frame.is_empty())
                    && *self.frame.get_or_insert_with(|| frame.clone()) != frame
                {
                    return Err(format!(
                        "node {id} is in the frame `{frame:.40}`, unlike those before; use one"
                    ));
                }
                self.nodes.push((source, id, Point::new(x, y)));
            }
            "linestring" | "multilinestring" => self
                .edges
                .push((source, part(properties, "give the edge whole numbers as `startid` and `endid`")?)),
            _ if self.stray.is_none() && part::<EdgeProperties>(properties, "").is_ok() => {
                self.stray = Some(source);
            }
            _ => {}
        }
        Ok(())
    }
}

/// GIS tools write an id as 7, 7.0 or "7", and a shapefile's keys in capitals.
fn part<T: DeserializeOwned>(text: Option<&RawValue>, remedy: &str) -> Result<T, String> {
    let text = text.ok_or(remedy)?;
    T::deserialize(lenient(text)).map_err(|error| format!("{:.200}; {remedy}", cause(&error)))
}

fn cause(error: &serde_json::Error) -> String {
    error.to_string().replace(&format!(" at line {} column {}", error.line(), error.column()), "")
}

impl<'a> DeserializeSeed<'a> for &mut Graph<'a> {
    type Value = ();

    fn deserialize<D: Deserializer<'a>>(self, features: D) -> Result<(), D::Error> {
        features.deserialize_seq(self)
    }
}

impl<'a> Visitor<'a> for &mut Graph<'a> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a list of features")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut features: A) -> Result<(), A::Error> {
        for index in 0.. {
            let Some(feature) = features.next_element()? else { break };
            if let Err(message) = self.add((index, feature)) {
                self.fault = Some(((index, feature), message));
                return Err(A::Error::custom("a faulty feature"));
            }
        }
        Ok(())
    }
}
