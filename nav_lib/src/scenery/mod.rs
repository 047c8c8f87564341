//! Knowing a place by how it looks, from a dozen bytes. docs/methods/scenery.md explains the method.
//!
//! | File | Holds |
//! |---|---|
//! | `view.rs` | A camera's frame, reduced to a small grid of angles |
//! | `thumbnail.rs` | What is stored of a view: one bit a cell |
//! | `contrast.rs`, `matcher.rs` | How well a view fits a thumbnail, seen from nearby |
//! | `depth.rs` | How near the things in a thumbnail are, from the views before and after it |
//! | `background.rs` | Whether a fit is better than chance |
//! | `coding.rs` | The arithmetic code that thumbnails are stored in |
//! | `traversal.rs` | Following a row of thumbnails with no odometry |

mod background;
pub(crate) mod coding;
mod contrast;
pub(crate) mod depth;
mod matcher;
#[cfg(test)]
mod tests;
mod thumbnail;
mod traversal;
mod view;

pub(crate) use background::Background;
pub(crate) use matcher::{Fit, Matcher, Warp};
pub use thumbnail::{Grid, Thumbnail};
pub use traversal::{Place, Tracker, Traversal};
pub use view::{COLUMNS, Field, ROWS, Reducer, VIEW_PERIOD, View};
