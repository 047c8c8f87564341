//! Floor files, as docs/formats/floor.md describes them.

use std::collections::BTreeMap;
use std::path::Path;

use crate::yaml::Document;
use crate::{FileError, unknown_name};
use nav_lib::geometry::Point;
use nav_lib::tiles::{Cart, Crossing, Equipment, Floor};
use serde::Deserialize;

const VERSION: u32 = 1;
/// The most pieces of equipment on one floor.
const MAX_EQUIPMENT: usize = 1000;

/// A key whose entries have all been commented out is null, hence the options.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FloorFile {
    #[serde(rename = "version")]
    _version: u32,
    size: [f64; 2],
    tile: f64,
    blocked: Option<Vec<[f64; 2]>>,
    boxes: Option<Vec<[f64; 4]>>,
    circles: Option<Vec<[f64; 3]>>,
    cart: Option<Cart>,
    stations: Option<BTreeMap<String, [f64; 2]>>,
}

/// A floor, and the names of its stations.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Workshop {
    /// The map.
    pub floor: Floor,
    /// Crossings by name, in lower case.
    pub stations: BTreeMap<String, Crossing>,
}

impl Workshop {
    /// Reads and checks a floor file; with no path, the built-in example.
    pub fn read(path: Option<&Path>) -> Result<Self, FileError> {
        let example = || Document::new("workshop.yaml", include_str!("../../../config/floors/workshop.yaml"));
        Self::from_document(&path.map_or_else(example, Document::read)?)
    }

    /// Parses and checks a floor file that has been read.
    pub fn from_document(file: &Document) -> Result<Self, FileError> {
        file.version(VERSION)?;
        let content: FloorFile = file.parse()?;
        let cart = content.cart.unwrap_or_default();
        cart.check().map_err(|bad| {
            // What is at fault may be a default, which has no line of its own.
            let key = format!("cart.{}", bad.name);
            file.error_at(if file.line_of(&key).is_some() { &key } else { "cart" }, bad)
        })?;
        let size = whole(content.size).ok().filter(|size| size.iter().all(|&side| side >= 0));
        let size = size.ok_or_else(|| {
            file.error_at("size", "`size` counts tiles; give two whole numbers, up to 1000")
        })?;
        let mut floor = Floor::new(size.map(i32::unsigned_abs), content.tile, cart)
            .map_err(|bad| file.error_at(&bad.name, &bad))?;

        for (index, &at) in content.blocked.iter().flatten().enumerate() {
            let blocked =
                whole(at).and_then(|crossing| floor.block(crossing).map_err(|refusal| refusal.to_string()));
            blocked.map_err(|message| file.error_at(&format!("blocked.{index}"), message))?;
        }

        // NaN would be lost in sorting a box's corners, so it is made a number that is refused.
        let corner =
            |x: f64, y: f64| Point::from([x, y].map(|at| if at.is_nan() { f64::INFINITY } else { at }));
        let boxes = content
            .boxes
            .iter()
            .flatten()
            .map(|&[x0, y0, x1, y1]| Equipment::rectangle(corner(x0, y0), corner(x1, y1)));
        let circles = content
            .circles
            .iter()
            .flatten()
            .map(|&[x, y, radius]| Equipment::circle(Point::new(x, y), radius));
        let shapes: Vec<_> = boxes
            .enumerate()
            .map(|shape| ("boxes", shape))
            .chain(circles.enumerate().map(|shape| ("circles", shape)))
            .collect();
        if let Some((key, (index, _))) = shapes.get(MAX_EQUIPMENT) {
            let message = format!("more than {MAX_EQUIPMENT} boxes and circles; join some, or use `blocked`");
            return Err(file.error_at(&format!("{key}.{index}"), message));
        }
        for (key, (index, shape)) in shapes {
            floor.add_equipment(shape).map_err(|bad| file.error_at(&format!("{key}.{index}"), bad))?;
        }

        let mut workshop = Self { floor, stations: BTreeMap::new() };
        for (name, &at) in content.stations.iter().flatten() {
            let fault = |message: String| {
                file.error_at(&format!("stations.{name}"), format!("station `{name}`: {message}"))
            };
            let crossing = workshop.usable(at).map_err(fault)?;
            if workshop.stations.insert(name.trim().to_lowercase(), crossing).is_some() {
                return Err(fault("another differs from it only in letter case; rename one".into()));
            }
        }
        Ok(workshop)
    }

    /// The crossing that `text` stands for: a station's name, or `3,12`, `(3; 12)` and the like.
    /// The cart must be able to stand there. An error is the cause and its remedy.
    pub fn crossing(&self, text: &str) -> Result<Crossing, String> {
        if let Some(&crossing) = self.stations.get(&text.trim().to_lowercase()) {
            return Ok(crossing);
        }
        let parts = text.split([',', ';', ' ', '\u{A0}', '(', ')', '[', ']']).filter(|part| !part.is_empty());
        match parts.map(str::parse).collect::<Result<Vec<f64>, _>>().as_deref() {
            Ok(&[x, y]) => self.usable([x, y]),
            Err(_) if !self.stations.is_empty() => Err(unknown_name(
                "station",
                text,
                &self.stations.keys().map(String::as_str).collect::<Vec<_>>(),
            )),
            _ => Err(format!("\"{text:.40}\" is not a crossing; give its x and y, such as 3,12")),
        }
    }

    pub(super) fn usable(&self, at: [f64; 2]) -> Result<Crossing, String> {
        let crossing = whole(at)?;
        self.floor.check_crossing(crossing).map(|()| crossing).map_err(|refusal| refusal.to_string())
    }
}

fn whole(at: [f64; 2]) -> Result<Crossing, String> {
    let crossing = at.map(|tiles| tiles as i32);
    if crossing.map(f64::from) == at {
        Ok(crossing)
    } else {
        Err(format!("({:?}, {:?}) is not a crossing; give whole numbers of tiles", at[0], at[1]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Workshop, String> {
        let file = Document::new("shop.yaml", &format!("version: 1\n{text}"));
        file.and_then(|file| Workshop::from_document(&file)).map_err(|error| error.to_string())
    }

    #[test]
    fn faults_name_the_line_and_the_remedy() {
        for (rest, expected) in [
            ("blocked:\n- [1, 1]\n- [13, 2]", "shop.yaml:6: (13, 2) is off the floor"),
            ("blocked: [[1.5, 2]]", "shop.yaml:4: (1.5, 2.0) is not a crossing"),
            ("boxes: [[1, .nan, 2, 2]]", "shop.yaml:4: `a coordinate` is inf"),
            ("circles: [[1, 1, -2]]", "shop.yaml:4: `the radius` is -2"),
            (
                "cart:\n  width: 3\n  sensor_offset: 2",
                "shop.yaml:6: `sensor_offset` is 2; it must be such as 1.5",
            ),
            ("blocked: [[2, 2]]\nstations: {saw: [2, 2]}", "shop.yaml:5: station `saw`: (2, 2) is blocked"),
            ("blokced: []", "shop.yaml:4: unknown key `blokced`; did you mean `blocked`?"),
        ] {
            let fault = parse(&format!("size: [12, 12]\ntile: 0.5\n{rest}")).unwrap_err();
            assert!(fault.starts_with(expected), "{fault}");
        }
        for head in ["size: [-1, 2]\ntile: 1", "size: [1e9, 2]\ntile: 1", "tile: .nan\nsize: [2, 2]"] {
            assert!(parse(head).unwrap_err().starts_with("shop.yaml:2:"), "{head}");
        }
    }

    #[test]
    fn a_crossing_has_many_spellings() {
        let workshop = parse("size: [12, 12]\ntile: 0.5\nblocked:\nstations: {Big Saw: [3, 12]}").unwrap();
        for text in ["3,12", "(3; 12)", "[3, 12]", "3 12", " big saw"] {
            assert_eq!(workshop.crossing(text), Ok([3, 12]), "{text}");
        }
        assert!(workshop.crossing("big sow").unwrap_err().contains("did you mean `big saw`"));
        assert!(workshop.crossing("3.12").unwrap_err().contains("such as 3,12"));
    }

    proptest::proptest! {
        #![proptest_config(proptest::test_runner::Config {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default()
        })]

        #[test]
        fn any_numbers_give_a_usable_floor_or_an_error_with_a_line(
            n in proptest::collection::vec("[0-9]|[0-9]|[0-9]|[0-9]|[0-9]|[0-9]|[0-9]|-3|0\\.5|1e300|\\.nan|-\\.inf", 10)
        ) {
            let text = format!(
                "size: [{}, 9]\ntile: {}\nblocked: [[{}, {}]]\nboxes: [[{}, {}, 3, 4]]\ncircles: [[{}, 2, {}]]\ncart: {{margin: {}, length: {}}}",
                n[0], n[1], n[2], n[3], n[4], n[5], n[6], n[7], n[8], n[9]
            );
            match parse(&text) {
                Ok(Workshop { floor, .. }) => assert!(floor.tile() > 0.0 && floor.check_crossing(floor.blocked()[0]).is_err()),
                Err(fault) => assert!(!fault.starts_with("shop.yaml: "), "{fault}"),
            }
        }
    }
}
