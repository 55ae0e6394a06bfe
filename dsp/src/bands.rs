//! Curves that change slowly with frequency, kept as one value for each band of bins.

use crate::framing::Framing;
use crate::math::{interpolate_each, vector};

/// The bins in a band: 125 to 190 Hz, by the mode. That is about the spacing of a voice's harmonics, and nothing
/// finer can be said of its voicing.
pub const WIDTH: usize = 8;

/// A value for each bin of a band.
pub type Bins = [f32; WIDTH];

#[inline(always)]
pub fn bins(value: impl Fn(usize) -> f32) -> Bins {
    vector::array(value)
}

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
    at_each(bands, [bin])[0]
}

#[inline(always)]
pub fn at_each<const N: usize>(bands: &[f32], bins: [f32; N]) -> [f32; N] {
    interpolate_each(bands, vector::map(bins, |bin| (bin - centre(0)) * (1.0 / WIDTH as f32)))
}
