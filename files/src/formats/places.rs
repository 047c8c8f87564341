//! A route folder's `places.yaml`; and a bundle, which is the same with the routes inside.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use nav_lib::ant::Route;
use nav_lib::ant::places::{Collection, Dock, DockMarker, Place, Spot, check_name};
use nav_lib::geometry::{Point, Pose};
use serde::{Deserialize, Serialize};

use crate::FileError;
use crate::yaml::{self, Document};

const VERSION: u32 = 1;
const MAX_PLACES: usize = 10_000;
/// Of one place. Each pair of its spots is a link.
const MAX_SPOTS: usize = 1000;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    version: u32,
    #[serde(default)]
    places: Vec<PlaceEntry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    routes: Vec<RouteEntry>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct PlaceEntry {
    name: String,
    spots: Vec<SpotEntry>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SpotEntry {
    route: String,
    checksum: u32,
    along: f64,
    pose: [f64; 3],
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    dock: Vec<MarkerEntry>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct MarkerEntry {
    id: u32,
    at: [f64; 2],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    facing: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct RouteEntry {
    name: String,
    hex: String,
}

/// Its places, and the routes that a bundle has.
pub fn read(document: &Document) -> Result<Collection, FileError> {
    document.version(VERSION)?;
    let (file, mut places, mut routes): (File, _, _) = (document.parse()?, BTreeMap::new(), BTreeMap::new());
    for (index, entry) in file.places.into_iter().enumerate() {
        let refuse = |message: String| document.error_at(&format!("places.{index}"), message);
        check_name("place", &entry.name).map_err(|fault| refuse(fault.to_string()))?;
        let place =
            entry.place().map_err(|fault| refuse(format!("`{}` {fault}; name it again", entry.name)))?;
        if index == MAX_PLACES {
            return Err(refuse(format!("there may be {MAX_PLACES} places at most; delete some")));
        }
        if places.insert(entry.name.clone(), place).is_some() {
            return Err(refuse(format!("`{}` is listed twice; rename one", entry.name)));
        }
    }
    for (index, RouteEntry { name, hex }) in file.routes.into_iter().enumerate() {
        let refuse = |message: String| document.error_at(&format!("routes.{index}"), message);
        check_name("route", &name).map_err(|fault| refuse(fault.to_string()))?;
        let bytes = hex::decode(hex.trim())
            .map_err(|_| refuse(format!("`{name}` is not whole hex; export it again")))?;
        let route = Route::from_bytes(&bytes).map_err(|fault| refuse(format!("`{name}` is {fault}")))?;
        if routes.insert(name.clone(), Arc::new(route)).is_some() {
            return Err(refuse(format!("`{name}` is listed twice; rename one")));
        }
    }
    Ok(Collection::new(routes, places))
}

/// The text of a `places.yaml`; or, `with_routes`, of a bundle. `path` is for an error.
pub fn to_text(path: &Path, collection: &Collection, with_routes: bool) -> Result<String, FileError> {
    let routes = collection.routes().filter(|_| with_routes);
    let file = File {
        version: VERSION,
        places: collection.places().map(PlaceEntry::new).collect(),
        routes: routes
            .map(|(name, route)| RouteEntry { name: name.into(), hex: hex::encode(route.to_bytes()) })
            .collect(),
    };
    yaml::to_text(path, &file)
}

impl PlaceEntry {
    fn new((name, place): (&str, &Place)) -> Self {
        Self { name: name.into(), spots: place.spots.iter().map(SpotEntry::new).collect() }
    }

    fn place(&self) -> Result<Place, String> {
        if !(1..=MAX_SPOTS).contains(&self.spots.len()) {
            return Err(format!("has {} spots, not from 1 to {MAX_SPOTS}", self.spots.len()));
        }
        Ok(Place { spots: self.spots.iter().map(SpotEntry::spot).collect::<Result<_, _>>()? })
    }
}

impl SpotEntry {
    fn new(Spot { route, checksum, along, pose, dock }: &Spot) -> Self {
        // To a tenth of a millimetre.
        let rounded = |value: f64| (value * 1e4).round() / 1e4;
        let marker = |&DockMarker { id, at, facing }: &DockMarker| MarkerEntry {
            id,
            at: [at.x, at.y].map(rounded),
            facing: facing.map(rounded),
        };
        let (pose, dock) = (
            [pose.x, pose.y, pose.yaw].map(rounded),
            dock.iter().flat_map(|dock| &dock.markers).map(marker).collect(),
        );
        Self { route: route.clone(), checksum: *checksum, along: rounded(*along), pose, dock }
    }

    fn spot(&self) -> Result<Spot, &'static str> {
        let &Self { ref route, checksum, along, pose: [x, y, yaw], ref dock } = self;
        let of_dock = dock.iter().flat_map(|marker| marker.at.into_iter().chain(marker.facing));
        if !of_dock.chain([along, x, y, yaw]).all(|number| number.abs() < 1e5) {
            return Err("has a number that is not finite, or is beyond 100 km");
        }
        if let [MarkerEntry { facing: None, .. }] = dock[..] {
            return Err("has one marker in its dock, and that has no facing");
        }
        let markers: Vec<DockMarker> = dock
            .iter()
            .map(|&MarkerEntry { id, at, facing }| DockMarker { id, at: Point::from(at), facing })
            .collect();
        Ok(Spot {
            route: route.clone(),
            checksum,
            along,
            pose: Pose::new(x, y, yaw),
            dock: (!markers.is_empty()).then_some(Dock { markers }),
        })
    }
}
