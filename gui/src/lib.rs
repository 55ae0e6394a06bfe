//! Timbrel's editor. It draws the engine's snapshot and edits controls through a [`Host`], and knows
//! no plugin format. `model` holds what is shown, free of egui; the rest draws it.
#![warn(missing_docs)]

mod comparison;
mod display;
mod editor;
mod edits;
mod header;
mod host;
mod keyboard;
mod model;
mod panels;
mod preset_bar;
mod session;
mod theme;
mod undo;
mod widgets;

pub use editor::Editor;
pub use host::{Host, Readings};
pub use keyboard::KeyClaim;
pub use session::Session;
