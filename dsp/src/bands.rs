//! Curves that change slowly with frequency, kept as one value for each vector of bins.

use crate::framing::Framing;
use crate::math::interpolate;
use crate::math::vector::LANES;

/// The bins in a band.
pub const WIDTH: usize = LANES;

/// From 0 Hz to the top of sound. The last value holds above that.
pub type Bands = Box<[f32]>;

pub fn zeros(framing: &Framing) -> Bands {
    vec![0.0; framing.top_of_sound() as usize / WIDTH].into()
}

/// The middle of a band, in bins.
#[inline(always)]
pub fn centre(band: usize) -> f32 {
    (band * WIDTH) as i32 as f32 + 0.5 * (WIDTH - 1) as f32
}

/// The curve at a frequency in bins.
#[inline(always)]
pub fn at(bands: &[f32], bin: f32) -> f32 {
    interpolate(bands, (bin - centre(0)) * (1.0 / WIDTH as f32))
}
