//! The fixed sizes that every stage builds on.

/// The most channels in a stream.
pub const MAX_CHANNELS: usize = 8;
/// The most voices that sound at once.
pub const VOICES: usize = 4;

/// A number for each channel.
pub type ByChannel = [f32; MAX_CHANNELS];
