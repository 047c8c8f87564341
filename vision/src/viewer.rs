//! From a camera's frames to the views that scenery is matched in.

use nav_lib::robot::Tilt;
use nav_lib::scenery::{Reducer, VIEW_PERIOD, View};

use crate::{Camera, Frame};

/// Reduces frames, whatever their size and lens.
#[derive(Debug, Default)]
pub struct Viewer {
    /// It is slow to make, and is kept for as long as the size and the camera stay the same.
    reducer: Option<([usize; 2], Camera, Option<Reducer>)>,
    last_stamp: Option<f64>,
    tilt: Tilt,
}

impl Viewer {
    /// Has the views be level, though the camera has this tilt.
    pub fn set_tilt(&mut self, tilt: Tilt) {
        if std::mem::replace(&mut self.tilt, tilt) != tilt {
            self.reducer = None;
        }
    }

    /// There is none of a frame that shows next to nothing round its optical axis.
    pub fn view(&mut self, frame: &Frame, camera: Camera) -> Option<View> {
        let size = frame.size();
        self.reducer.take_if(|known| (known.0, known.1) != (size, camera));
        let (.., reducer) = self
            .reducer
            .get_or_insert_with(|| (size, camera, Reducer::new(size, self.tilt, |ray| camera.project(ray))));
        reducer.as_ref()?.reduce(frame.pixels())
    }

    /// As [`Viewer::view`], but none for a frame that comes too soon after the last to tell anything new.
    pub fn view_if_due(&mut self, stamp: f64, frame: &Frame, camera: Option<Camera>) -> Option<View> {
        // Some drivers leave their stamps empty, and a bag may be rewound.
        let camera = camera
            .filter(|_| self.last_stamp.is_none_or(|last| stamp <= last || stamp - last >= VIEW_PERIOD))?;
        self.last_stamp = Some(stamp);
        self.view(frame, camera)
    }
}
