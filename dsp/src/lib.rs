//! Real-time, formant-preserving pitch shifting.
#![warn(missing_docs)]

mod controls;
mod snapshot;

pub use controls::{Control, Estimator, Key, MidiMode, Mode, ParseError, Scale, Settings};
pub use snapshot::Snapshot;
