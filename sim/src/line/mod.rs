//! A line contest: painted tracks, the sensors that see them, and the judge of the rules.

mod contest;
mod generate;
mod judge;
mod paint;
mod sensor;

pub use contest::{Contest, ContestSettings, Score};
pub use generate::generate_track;
pub use paint::Figure;
pub use rufa_files::formats::track as track_file;
pub use sensor::{FloorCamera, LineSensor};
