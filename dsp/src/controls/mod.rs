//! What a user can set: the values, their ranges and their text.

mod choices;
mod control;
mod settings;
mod text;
mod value;

pub use choices::{Estimator, Interval, Key, MidiMode, MidiOut, Mode, Scale};
pub use control::Control;
pub use settings::Settings;
pub use text::ParseError;
