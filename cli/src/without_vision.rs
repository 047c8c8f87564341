//! What stands in for each command that needs OpenCV, in a build without it.

use anyhow::Result;

use crate::output::{Outcome, Output};

pub const REMEDY: &str = "this rufa was built without OpenCV; install libopencv-dev, libopencv-contrib-dev, \
     clang and libclang-dev, then install rufa again with `--features vision`";

#[derive(clap::Args)]
#[command(after_help = REMEDY)]
pub struct Unavailable {
    #[arg(hide = true, trailing_var_arg = true, allow_hyphen_values = true)]
    _arguments: Vec<std::ffi::OsString>,
}

pub use {Unavailable as Detect, Unavailable as Gazebo, Unavailable as Markers, Unavailable as Scenery};

impl Unavailable {
    pub fn run(self, _output: &Output) -> Result<Outcome> {
        anyhow::bail!(REMEDY)
    }
}
