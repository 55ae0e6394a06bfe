//! The phase vocoder, which moves each peak of an STFT frame and advances its phase. It shifts any sound.

pub mod long;
pub mod peak_shares;
pub mod rotation;
pub mod short;
