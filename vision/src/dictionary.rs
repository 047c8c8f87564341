//! The sets of patterns that markers are drawn from.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use rufa_files::yaml::Document;
use rufa_files::{FileError, unknown_name};

use crate::calibration::read_opencv_yaml;
use crate::error::require;
use crate::{VisionError, opencv_aruco};

/// OpenCV's predefined dictionaries, in the order of its numbering.
const PREDEFINED: [&str; 22] = [
    "4X4_50",
    "4X4_100",
    "4X4_250",
    "4X4_1000",
    "5X5_50",
    "5X5_100",
    "5X5_250",
    "5X5_1000",
    "6X6_50",
    "6X6_100",
    "6X6_250",
    "6X6_1000",
    "7X7_50",
    "7X7_100",
    "7X7_250",
    "7X7_1000",
    "ARUCO_ORIGINAL",
    "APRILTAG_16H5",
    "APRILTAG_25H9",
    "APRILTAG_36H10",
    "APRILTAG_36H11",
    "ARUCO_MIP_36H12",
];
/// A pattern must fit in 64 bits.
const SIDES: std::ops::RangeInclusive<usize> = 3..=8;
const MAX_MARKERS: usize = 10_000;
/// The share of the correctable bits that is corrected, as in OpenCV. The rest guard against false markers.
const CORRECTED_SHARE: f64 = 0.6;

/// The patterns of a family of markers.
#[derive(Debug, Clone)]
pub struct Dictionary {
    side: usize,
    correctable_bits: u32,
    /// Each marker's cells, upright and after each quarter turn clockwise. Bit 0 is the top left.
    codes: Vec<[u64; 4]>,
    /// Where each code is among them all.
    places: HashMap<u64, usize>,
}

/// A marker that looks like what was read.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Match {
    pub id: u32,
    /// By how many quarters it is turned clockwise.
    pub turns: usize,
    /// How often a random pattern is as near to some marker.
    pub chance: f64,
}

impl Dictionary {
    fn new(side: usize, correctable_bits: u32, codes: Vec<[u64; 4]>) -> Self {
        // Backwards, so that a pattern which looks the same when it is turned counts as upright.
        let places =
            codes.as_flattened().iter().enumerate().rev().map(|(place, &code)| (code, place)).collect();
        Self { side, correctable_bits, codes, places }
    }

    /// A predefined dictionary's name, or the path of a `.yml` or `.yaml` file.
    pub fn named(name_or_path: &str) -> Result<Self, VisionError> {
        if name_or_path.contains(['.', '/']) {
            Ok(Self::read(Path::new(name_or_path))?)
        } else {
            Self::predefined(name_or_path)
        }
    }

    /// One of OpenCV's, by a name such as `6X6_250` or `DICT_6X6_250`.
    pub fn predefined(name: &str) -> Result<Self, VisionError> {
        let plain = name.trim().to_uppercase().replace("DICT_", "");
        let Some(number) = PREDEFINED.iter().position(|known| *known == plain) else {
            return Err(VisionError::Input(unknown_name("dictionary", name, &PREDEFINED)));
        };
        let (side, correctable_bits, patterns) = opencv_aruco::predefined(number)?;
        // Asked for a number that it does not know, OpenCV gives its first dictionary.
        require!(
            number == 0 || (side, patterns.len()) != (4, 50),
            "`{name}` needs OpenCV 4.8 or later; upgrade it"
        );
        // An AprilTag family's name ends in its least distance. OpenCV 4.6 corrects none of their bits.
        let distance =
            plain.strip_prefix("APRILTAG").and_then(|name| name.split_once('H')?.1.parse::<u32>().ok());
        let correctable_bits = distance.map_or(correctable_bits, |distance| (distance - 1) / 2);
        Ok(Self::new(side, correctable_bits, patterns.iter().map(|cells| turns(cells, side)).collect()))
    }

    /// Reads a file as OpenCV's `writeDictionary` makes it.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        Self::from_document(&read_opencv_yaml(path)?)
    }

    pub(crate) fn from_document(document: &Document) -> Result<Self, FileError> {
        let mut entries: BTreeMap<String, String> = document.parse()?;
        let mut number = |key: &str, default: Option<usize>, low: usize, high: usize| {
            let given = entries.remove(key).map_or(default, |text| text.parse().ok());
            given.filter(|number| (low..=high).contains(number)).ok_or_else(|| {
                document.error_at(key, format!("`{key}` must be a whole number from {low} to {high}"))
            })
        };
        let count = number("nmarkers", None, 1, MAX_MARKERS)?;
        let side = number("markersize", None, *SIDES.start(), *SIDES.end())?;
        let correctable_bits = number("maxCorrectionBits", Some(0), 0, side * side / 4)? as u32;

        let (mut codes, mut owners) = (vec![], HashMap::new());
        for key in (0..count).map(|id| format!("marker_{id}")) {
            let fault = |cause: String| document.error_at(&key, format!("`{key}` {cause}"));
            let bits =
                entries.remove(&key).ok_or_else(|| fault("is missing; add it or lower `nmarkers`".into()))?;
            if bits.len() != side * side || bits.contains(|bit| !matches!(bit, '0' | '1')) {
                return Err(fault(format!("must be {} digits, each 0 or 1", side * side)));
            }
            let code = turns(&bits.chars().map(|bit| bit == '1').collect::<Vec<_>>(), side);
            if let Some(twin) = owners.insert(code.into_iter().min(), key.clone()) {
                return Err(fault(format!("looks the same as `{twin}`; change one of them")));
            }
            codes.push(code);
        }
        match entries.keys().next() {
            Some(key) if key.starts_with("marker_") => {
                Err(document
                    .error_at(key, format!("`{key}` is beyond the {count} markers; raise `nmarkers`")))
            }
            Some(key) => Err(document
                .error_at(key, unknown_name("key", key, &["nmarkers", "markersize", "maxCorrectionBits"]))),
            None => Ok(Self::new(side, correctable_bits, codes)),
        }
    }

    /// Cells along a marker's side, without its black border.
    pub fn side(&self) -> usize {
        self.side
    }

    /// How many markers it has. Their ids count from 0.
    pub fn count(&self) -> u32 {
        self.codes.len() as u32
    }

    /// A marker's cells, row by row from the top left; true is white.
    pub fn cells(&self, id: u32) -> Option<Vec<bool>> {
        let [upright, ..] = self.codes.get(id as usize)?;
        Some((0..self.side * self.side).map(|cell| upright >> cell & 1 == 1).collect())
    }

    pub(crate) fn correctable_bits(&self) -> u32 {
        self.correctable_bits
    }

    /// The marker that looks like `code`.
    pub(crate) fn identify(&self, code: u64) -> Option<Match> {
        let (allowed, all) =
            ((f64::from(self.correctable_bits) * CORRECTED_SHARE) as u32, self.codes.as_flattened());
        let errors = |known: &u64| (known ^ code).count_ones();
        // A test of a whole block has no branch, so the compiler vectorises it.
        let has_near =
            |block: &[u64]| block.iter().fold(false, |any, known| any | (errors(known) <= allowed));
        let nearest = || {
            let (index, block) =
                all.chunks(64).enumerate().find(|(_, block)| allowed > 0 && has_near(block))?;
            Some(64 * index + block.iter().position(|known| errors(known) <= allowed)?)
        };
        let place = self.places.get(&code).copied().or_else(nearest)?;
        let bits = self.side.pow(2) as f64;
        // The patterns that differ from one in no more places: a sum of binomial coefficients.
        let as_near =
            (0..errors(&all[place])).map(f64::from).rfold(1.0, |sum, k| 1.0 + sum * (bits - k) / (k + 1.0));
        Some(Match {
            id: (place / 4) as u32,
            turns: place % 4,
            chance: all.len() as f64 * as_near / bits.exp2(),
        })
    }
}

fn turns(cells: &[bool], side: usize) -> [u64; 4] {
    let mut code = cells.iter().rev().fold(0, |code, &white| code << 1 | u64::from(white));
    [(); 4].map(|()| {
        let source = |cell: usize| (side - 1 - cell % side) * side + cell / side;
        let turned = (0..side * side).fold(0, |turned, cell| turned | (code >> source(cell) & 1) << cell);
        std::mem::replace(&mut code, turned)
    })
}
