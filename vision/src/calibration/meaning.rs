//! What the values in a calibration file mean, under the names that each tool gives them.

use rufa_files::FileError;

use super::Calibration;
use super::fields::{Field, Fields};
use crate::Lens;

const MATRIX: &[&str] = &[
    "cameramatrix",
    "k",
    "mtx",
    "intrinsicmatrix",
    "intrinsics",
    "intrinsic",
    "cameraintrinsics",
    "cameramtx",
    "cammatrix",
    "cammtx",
    "kmatrix",
    "calibrationmatrix",
    "matrixcoefficients",
    "matrix",
    "m",
    "cameramatrix1",
    "k1",
    "m1",
];
/// The second camera of a pair, in OpenCV's stereo samples.
const SECOND_MATRIX: &[&str] = &["cameramatrix2", "k2", "m2"];
const WIDTH: &[&str] = &["imagewidth", "width", "framewidth", "imgwidth", "camerawidth", "w"];
const HEIGHT: &[&str] = &["imageheight", "height", "frameheight", "imgheight", "cameraheight", "h"];
const SIZE: &[&str] = &[
    "cameraresolution",
    "resolution",
    "imagesize",
    "imgsize",
    "framesize",
    "imageshape",
    "imgshape",
    "size",
    "dim",
    "dims",
    "shape",
];
const MODEL: &[&str] = &["model", "cameramodel", "modeltype", "lensmodel", "lens", "type", "cameratype"];
/// Models that no [`Lens`] can stand for.
const OTHER_MODELS: &[&str] = &["omni", "mei", "ucm", "eucm", "ds", "double_sphere", "fov", "scaramuzza"];
/// Sections whose values belong to the camera beside them.
const PARTS: &[&str] = &["dist", "resolution", "image", "size", "intrinsic", "projection"];

/// The fields of one camera.
struct Scope<'a> {
    file: &'a Fields,
    /// Its matrix, or its focal length.
    anchor: &'a Field,
}

/// The first camera in the file. Each guess is a warning.
pub(super) fn first_camera(file: &Fields) -> Result<Calibration, FileError> {
    let rank = |field: &Field| match (field.key.as_str(), field.numbers.len()) {
        ("intrinsics", 4..=6) => Some(0),
        ("fx", 1) | ("focallength", 2) => Some(MATRIX.len()),
        // A matrix of the wrong length is named as such below.
        ("cameramatrix", _) | (_, 9) => MATRIX.iter().position(|name| *name == field.key),
        _ => None,
    };
    let anchors = file.all.iter().filter_map(|field| Some(((field.section.len(), rank(field)?), field)));
    let Some((_, anchor)) = anchors.clone().min_by_key(|(rank, _)| *rank) else {
        let keys: Vec<&str> = file.all.iter().map(|field| field.place.as_str()).take(12).collect();
        let cause = match file.all.iter().any(|field| field.key == "mappingcoefficients") {
            true => "MATLAB's fisheye model is not read; calibrate with OpenCV's or ROS's".into(),
            false => format!(
                "no camera matrix is among its keys ({:.200}); give the 3 × 3 matrix as `camera_matrix`",
                keys.join(", ")
            ),
        };
        return Err(FileError::new(&file.path, cause));
    };
    let is_other = |field: &Field| field.numbers.first() != anchor.numbers.first();
    let seconds =
        file.all.iter().filter(|field| field.numbers.len() == 9 && SECOND_MATRIX.contains(&&*field.key));
    if anchors.map(|(_, field)| field).filter(|field| field.key == anchor.key).chain(seconds).any(is_other) {
        let message = format!(
            "it has several cameras, and `{}` is used; put another in a file of its own",
            anchor.place
        );
        file.error(anchor, message).warn();
    }
    Scope { file, anchor }.calibration()
}

impl Scope<'_> {
    fn calibration(&self) -> Result<Calibration, FileError> {
        let (model, distortion) = self.lens()?;
        let mut matrix = self.matrix()?;
        // MATLAB counts pixels from 1.
        if self.find(&["radialdistortion"], |_| true).is_some() {
            (matrix[2], matrix[5]) = (matrix[2] - 1.0, matrix[5] - 1.0);
        }
        let whole = |names: &[&str]| self.number(names).unwrap_or_default() as u32;
        let of_length = |names: &[&str], count: usize| {
            self.find(names, |field| field.numbers.len() == count).map(|field| field.numbers.clone())
        };
        let region = |key: &str| {
            let is_wanted =
                |field: &&Field| field.section.last().is_some_and(|last| last == "roi") && field.key == key;
            self.file
                .all
                .iter()
                .find(is_wanted)
                .and_then(|field| field.numbers.first())
                .map_or(0, |&at| at as u32)
        };
        let calibration = Calibration {
            size: self.size([matrix[2], matrix[5]]),
            rectification: of_length(&["rectificationmatrix", "rectification", "r"], 9).unwrap_or_default(),
            projection: of_length(&["projectionmatrix", "projection", "p"], 12).unwrap_or_default(),
            binning: [whole(&["binningx"]), whole(&["binningy"])],
            region: ["xoffset", "yoffset", "width", "height"].map(region),
            matrix,
            model,
            distortion,
        };
        match calibration.camera() {
            Err(error) if !calibration.is_blank() => Err(self.file.error(self.anchor, error)),
            _ => Ok(calibration),
        }
    }

    fn matrix(&self) -> Result<Vec<f64>, FileError> {
        let pinhole = |[fx, fy, cx, cy]: [f64; 4]| {
            vec![fx, self.number(&["skew"]).unwrap_or_default(), cx, 0.0, fy, cy, 0.0, 0.0, 1.0]
        };
        let centre = match self.find(&["principalpoint"], |_| true).map(|field| &field.numbers[..]) {
            Some(&[x, y]) => Some((x, y)),
            _ => self.number(&["cx", "ppx", "u0"]).zip(self.number(&["cy", "ppy", "v0"])),
        };
        let fault = |message: &str| Err(self.file.error(self.anchor, message));
        match (self.anchor.key.as_str(), &self.anchor.numbers[..], centre) {
            ("intrinsics", &[fx, fy, cx, cy], _) | ("focallength", &[fx, fy], Some((cx, cy))) => {
                Ok(pinhole([fx, fy, cx, cy]))
            }
            ("fx", &[fx], Some((cx, cy))) => Ok(pinhole([fx, self.number(&["fy"]).unwrap_or(fx), cx, cy])),
            ("fx" | "focallength", ..) => fault("the principal point is missing; add `cx` and `cy`"),
            // MATLAB's `IntrinsicMatrix` is transposed.
            (_, &[fx, 0.0, 0.0, skew, fy, 0.0, cx, cy, one], _) => {
                Ok(vec![fx, skew, cx, 0.0, fy, cy, 0.0, 0.0, one])
            }
            (_, numbers, _) if numbers.len() == 9 => Ok(numbers.into()),
            (_, numbers, _) => fault(&format!("the camera matrix has {} values; give 9", numbers.len())),
        }
    }

    /// ROS's name for the model, and the coefficients in OpenCV's order.
    fn lens(&self) -> Result<(String, Vec<f64>), FileError> {
        let others = self
            .fields()
            .filter(|field| MODEL.contains(&&*field.key) && OTHER_MODELS.contains(&&*field.text));
        if let Some(field) = others.chain(self.find(&["xi"], |field| field.numbers != [0.0])).next() {
            let name = if field.text.is_empty() { "omni" } else { &field.text };
            let remedy = "calibrate it as a pinhole, with `radtan` or `equidistant` distortion";
            return Err(self.file.error(field, format!("the camera model `{name}` is not read; {remedy}")));
        }
        // `model` may as well be the camera's make, so only a known name counts there.
        let is_known = |field: &Field| !field.text.is_empty() && Lens::new(&field.text, &[]).is_ok();
        let named =
            self.find(&["distortionmodel", "distortiontype", "distmodel"], |field| !field.text.is_empty());
        let named = named.or(self.find(MODEL, is_known));
        let flag = self.number(&["fisheyemodel", "fisheye", "isfisheye", "usefisheye"]);
        let model = match named {
            _ if flag.is_some_and(|flag| flag != 0.0) => "equidistant",
            Some(field) => Lens::ros_name(&field.text).map_err(|error| self.file.error(field, error))?,
            None => "plumb_bob",
        };

        let is_list = |field: &&Field| {
            let is_about = |words: &[&str]| words.iter().any(|word| field.key.contains(word));
            (["d", "d1", "coeffs", "coefficients"].contains(&&*field.key) || is_about(&["dist"]))
                && !is_about(&["std", "dev", "err", "distance", "radial", "tangential", "undist", "model"])
                && field.numbers.len() != 1
                && field.text.parse::<f64>().is_err()
        };
        let parts = |name| self.find(&[name], |_| true).map(|field| &field.numbers[..]).unwrap_or_default();
        let (radial, tangential) = (parts("radialdistortion"), parts("tangentialdistortion"));
        let order: &[&str] = if model == "equidistant" {
            &["k1", "k2", "k3", "k4"]
        } else {
            &["k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6"]
        };
        let (field, mut coefficients) = match (self.fields().find(is_list), self.find(&["k1"], |_| true)) {
            (Some(field), _) if field.numbers.is_empty() && !field.text.is_empty() => {
                return Err(self
                    .file
                    .error(field, "the distortion is no list of numbers; write it as [k1, k2, p1, p2, k3]"));
            }
            (Some(field), _) => (field, field.numbers.clone()),
            _ if radial.len() >= 2 => {
                let tangential = [0, 1].map(|index| tangential.get(index).copied().unwrap_or_default());
                (self.anchor, [&radial[..2], &tangential, &radial[2..]].concat())
            }
            (None, Some(k1)) => {
                (k1, order.iter().map(|name| self.number(&[name]).unwrap_or_default()).collect())
            }
            (None, None) => {
                let message =
                    "it has no distortion, so the lens is taken as ideal; add `distortion_coefficients`";
                self.file.error(self.anchor, message).warn();
                (self.anchor, vec![])
            }
        };
        Lens::new(model, &coefficients).map_err(|error| self.file.error(field, error))?;
        if field.numbers.len() == 4 && named.is_none() && flag.is_none() {
            let message = "four coefficients and no model: they are taken as k1, k2, p1 and p2, but `cv2.fisheye` writes \
                           four too; add `distortion_model: equidistant` for a fisheye, or else `plumb_bob`";
            self.file.error(field, message).warn();
        }
        let is_rational = model == "plumb_bob" && coefficients.iter().skip(5).any(|&value| value != 0.0);
        if model == "plumb_bob" && !is_rational {
            coefficients.resize(5, 0.0);
        }
        Ok((if is_rational { "rational_polynomial" } else { model }.into(), coefficients))
    }

    /// Width and height, or zeros. NumPy and MATLAB put the height first, so the principal point tells the order.
    fn size(&self, centre: [f64; 2]) -> [u32; 2] {
        let is_in_pixels = |side: &f64| *side >= 32.0;
        let side =
            |names| self.find(names, |field| matches!(&field.numbers[..], [side] if is_in_pixels(side)));
        let pair = self.find(SIZE, |field| matches!(&field.numbers[..], [a, b] | [a, b, 1.0 | 3.0] if is_in_pixels(a) && is_in_pixels(b)));
        let offset = |[width, height]: [f64; 2]| (centre[0] / width - 0.5).hypot(centre[1] / height - 0.5);
        match (side(WIDTH).zip(side(HEIGHT)), pair.map(|field| [field.numbers[0], field.numbers[1]])) {
            (Some((width, height)), _) => [width.numbers[0], height.numbers[0]],
            (None, Some([a, b])) if offset([b, a]) < offset([a, b]) => [b, a],
            (None, pair) => pair.unwrap_or_default(),
        }
        .map(|side| side as u32)
    }

    /// Those beside the anchor, and then those in the sections round it.
    fn fields(&self) -> impl Iterator<Item = &Field> {
        let own = &self.anchor.section;
        (0..=own.len()).rev().flat_map(move |depth| {
            self.file.all.iter().filter(move |field| match field.section.strip_prefix(&own[..depth]) {
                Some([]) => true,
                Some([part]) => {
                    own.get(depth) != Some(part) && PARTS.iter().any(|name| part.starts_with(name))
                }
                _ => false,
            })
        })
    }

    /// The field with the earliest of these names that passes the test.
    fn find(&self, names: &[&str], test: impl Fn(&Field) -> bool) -> Option<&Field> {
        names.iter().find_map(|name| self.fields().find(|field| field.key == *name && test(field)))
    }

    fn number(&self, names: &[&str]) -> Option<f64> {
        self.find(names, |field| field.numbers.len() == 1).map(|field| field.numbers[0])
    }
}
