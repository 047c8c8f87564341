//! Between pixels and the rays that they see.

use nalgebra::{Point2, Vector2, Vector3};

use crate::error::require;
use crate::{Lens, Pixel, VisionError};

/// Two resolutions have one shape if their aspect ratios differ by less than this share. It lets
/// 410 × 308 pass for 4 : 3.
const SHAPE_TOLERANCE: f64 = 0.01;
/// A principal point is in doubt if it is farther than this share of the frame from its middle.
const OFF_CENTRE: f64 = 0.25;
/// Or than this, where nothing else says that the calibration is for this resolution.
const OFF_CENTRE_WITHOUT_SIZE: f64 = 0.08;

/// A calibrated camera.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Camera {
    /// The resolution that it was calibrated at, if that is known.
    size: Option<[usize; 2]>,
    pinhole: Pinhole,
    lens: Lens,
    /// That of its rectified frames.
    rectified: Pinhole,
    /// The left, top, width and height of the part that is sent, and its size once it is binned.
    window: Option<([usize; 4], [usize; 2])>,
}

/// A camera matrix.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Pinhole {
    focal: Vector2<f64>,
    skew: f64,
    centre: Pixel,
}

impl Pinhole {
    fn new([fx, skew, cx]: [f64; 3], [fy, cy]: [f64; 2]) -> Result<Self, VisionError> {
        require!(
            [fx, fy].iter().all(|focal| (1.0..1e6).contains(focal))
                && cx.abs() < 1e6
                && cy.abs() < 1e6
                && skew.abs() < fx,
            "the focal lengths are {fx} and {fy}, the skew is {skew}, and the centre is ({cx}, {cy}); calibrate the camera"
        );
        Ok(Self { focal: Vector2::new(fx, fy), skew, centre: Pixel::new(cx, cy) })
    }

    /// For the picture that begins at `corner` of this one, and is `scale` times as fine.
    fn moved(&self, corner: Vector2<f64>, scale: Vector2<f64>) -> Self {
        // It is the pixels' outer edges that scale, and those lie half a pixel from their centres.
        let centre = (self.centre.coords - corner).add_scalar(0.5).component_mul(&scale).add_scalar(-0.5);
        Self { focal: self.focal.component_mul(&scale), skew: self.skew * scale.x, centre: centre.into() }
    }
}

impl Camera {
    /// From a resolution, which is `[0, 0]` if unknown, and the 3 × 3 camera matrix row by row.
    pub fn new(size: [usize; 2], matrix: &[f64], lens: Lens) -> Result<Self, VisionError> {
        let &[fx, skew, cx, a, fy, cy, b, c, scale] = matrix else {
            return Err(VisionError::Input(format!("the camera matrix has {} values; give 9", matrix.len())));
        };
        let pinhole = Pinhole::new([fx, skew, cx], [fy, cy])?;
        // Some drivers leave the last value at 0.
        require!(
            [a, b, c, scale * (scale - 1.0)].iter().all(|value| value.abs() < 1e-6),
            "this is no camera matrix; give its rows as [fx, 0, cx], [0, fy, cy] and [0, 0, 1]"
        );
        let size = Some(size).filter(|size| !size.contains(&0));
        Ok(Self { size, pinhole, lens, rectified: pinhole, window: None })
    }

    /// Takes the 3 × 4 matrix of its rectified frames, if that is one.
    pub(crate) fn with_projection(self, matrix: &[f64]) -> Self {
        let &[fx, skew, cx, _, _, fy, cy, _, _, _, _, _] = matrix else { return self };
        Self { rectified: Pinhole::new([fx, skew, cx], [fy, cy]).unwrap_or(self.pinhole), ..self }
    }

    /// Takes `camera_info`'s region of interest and binning, in which zeros mean none.
    pub(crate) fn with_window(self, region: [u32; 4], binning: [u32; 2]) -> Result<Self, VisionError> {
        let Some([full_width, full_height]) = self.size else { return Ok(self) };
        let region @ [left, top, width, height] = match region.map(|at| at as usize) {
            [.., 0] | [.., 0, _] => [0, 0, full_width, full_height],
            region => region,
        };
        require!(
            left + width <= full_width && top + height <= full_height,
            "the region of interest reaches beyond the {full_width} × {full_height} picture; check the camera's driver"
        );
        let binned = [width / binning[0].max(1) as usize, height / binning[1].max(1) as usize];
        Ok(Self { window: Some((region, binned)).filter(|_| Some(binned) != self.size), ..self })
    }

    /// The camera of the frames on this topic. By ROS's convention, a name such as `image_rect_color` says
    /// that they have been rectified.
    pub fn for_topic(self, topic: &str) -> Self {
        match topic.split(['/', '_']).any(|word| ["rect", "rectified", "undistorted"].contains(&word)) {
            true => Self { pinhole: self.rectified, lens: Lens::IDEAL, ..self },
            false => self,
        }
    }

    /// A pinhole that sees this whole horizontal angle.
    pub fn with_field_of_view(size: [usize; 2], angle: f64) -> Self {
        let [width, height] = size.map(|side| side as f64);
        let focal = Vector2::repeat(width / 2.0 / (angle / 2.0).tan());
        let pinhole = Pinhole { focal, skew: 0.0, centre: Pixel::new(width - 1.0, height - 1.0) / 2.0 };
        Self { size: Some(size), pinhole, lens: Lens::IDEAL, rectified: pinhole, window: None }
    }

    /// The same camera for a frame of this size, which must have the shape that it was calibrated in.
    pub fn scaled_to(&self, size: [usize; 2]) -> Result<Self, VisionError> {
        let ([width, height], [full_width, full_height]) = (size, self.size.unwrap_or(size));
        // A driver that sends the whole picture has only marked a region in it.
        let window = self.window.filter(|_| Some(size) != self.size);
        let ([left, top, across, down], [old_width, old_height]) =
            window.unwrap_or(([0, 0, full_width, full_height], [full_width, full_height]));
        let stretch = (width * old_height) as f64 / (height * old_width) as f64;
        require!(
            (stretch - 1.0).abs() < SHAPE_TOLERANCE,
            "the calibration is for {old_width} × {old_height}, but the frame is {width} × {height}, \
             which is another shape; calibrate the camera at this resolution"
        );
        let Pixel { coords: centre } = self.pinhole.centre;
        require!(
            (0.0..full_width as f64 - 1.0).contains(&centre.x)
                && (0.0..full_height as f64 - 1.0).contains(&centre.y),
            "{}",
            self.misfit([full_width, full_height], "outside")
        );
        let corner = Vector2::new(left as f64, top as f64);
        let scale = Vector2::new(width as f64 / across as f64, height as f64 / down as f64);
        let [pinhole, rectified] = [self.pinhole, self.rectified].map(|pinhole| pinhole.moved(corner, scale));
        Ok(Self { size: Some(size), pinhole, rectified, lens: self.lens, window: None })
    }

    /// Why it may have been calibrated for other frames than those of this size, and the remedy.
    pub fn doubt(&self, size: [usize; 2]) -> Option<String> {
        let (size, limit) = self.size.map_or((size, OFF_CENTRE_WITHOUT_SIZE), |own| (own, OFF_CENTRE));
        let is_off = |axis: usize| (self.pinhole.centre[axis] / size[axis] as f64 - 0.5).abs() > limit;
        (is_off(0) || is_off(1)).then(|| self.misfit(size, "far from the middle of"))
    }

    fn misfit(&self, [width, height]: [usize; 2], place: &str) -> String {
        let [x, y] = self.pinhole.centre.into();
        format!(
            "the calibration's principal point ({x:.0}, {y:.0}) is {place} a picture of {width} × {height}, so it may be \
             for another resolution; give the one that it was made at as `image_width` and `image_height`"
        )
    }

    /// Pixels to a radian, at the centre.
    pub fn focal_length(&self) -> f64 {
        self.pinhole.focal.mean()
    }

    /// Where a point in the optical frame (x right, y down, z ahead) appears.
    pub fn project(&self, point: Vector3<f64>) -> Pixel {
        let (Pinhole { focal, skew, centre }, bent) = (self.pinhole, self.lens.bend(point.xy() / point.z));
        centre + bent.component_mul(&focal) + Vector2::x() * skew * bent.y
    }

    /// The x and y at which a pixel's ray reaches z = 1.
    pub fn ray(&self, pixel: Pixel) -> Option<Point2<f64>> {
        let Pinhole { focal, skew, centre } = self.pinhole;
        let bent = (pixel - centre).component_div(&focal);
        self.lens.straighten(bent - Vector2::x() * skew * bent.y / focal.x).map(Point2::from)
    }
}
