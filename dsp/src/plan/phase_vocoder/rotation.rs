//! The phase vocoder's memory: the angle that each bin of the input is turned by. `short.rs` and `long.rs` advance it.

use std::ops::Range;

use crate::analysis::Peak;
use crate::math::fast;
use crate::math::vector::LANES;

pub struct Rotation {
    /// By bin, with a vector to spare: the newest angles, and those of the frame before.
    now: Box<[f32]>,
    before: Box<[f32]>,
}

impl Rotation {
    pub fn new(bins: usize) -> Self {
        let zeros = || vec![0.0; bins + LANES].into();
        Self { now: zeros(), before: zeros() }
    }

    pub fn bins(&self) -> usize {
        self.now.len() - LANES
    }

    pub fn reset(&mut self) {
        self.now.fill(0.0);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.now.copy_from_slice(&other.now);
    }

    /// The newest angle at a frequency in bins; 0 far beyond the spectrum.
    #[inline(always)]
    pub fn at(&self, bin: f32) -> f32 {
        self.now.get(fast::nearest_index(bin)).copied().unwrap_or(0.0)
    }

    /// Sets those of `bins` that are in the spectrum.
    #[inline(always)]
    pub fn set(&mut self, bins: Range<usize>, angle_at: impl Fn(f32) -> f32) {
        (bins.start..bins.end.min(self.bins())).for_each(|bin| self.now[bin] = angle_at(bin as i32 as f32));
    }

    pub fn begin_frame(&mut self) {
        self.before.copy_from_slice(&self.now);
    }

    /// What the top of `peak` was turned by when the frame began.
    #[inline(always)]
    pub fn before(&self, peak: &Peak) -> f32 {
        self.before[peak.bin as usize]
    }

    /// Turns the region of `peak`, which lies above all that have been turned in this frame. A few bins above it may
    /// be turned too: most regions are under a vector wide, and a loop of their own length would be mispredicted.
    #[inline(always)]
    pub fn turn_next(&mut self, peak: &Peak, angle: f32) {
        let (low, high) = (peak.low as usize, peak.high as usize);
        self.now[low..][..LANES].fill(angle);
        if high > low + LANES {
            self.now[low..high].fill(angle);
        }
    }
}
