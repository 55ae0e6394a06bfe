//! How each mode cuts the sound into STFT frames: lengths, windows, and the work that takes turns.

mod long;
mod schedule;
mod short;
mod windows;

pub use long::LongFraming;
pub use schedule::{Schedule, Task};
pub use short::Framing;
pub use windows::{Window, Windows};
