//! The frequencies at which envelopes are kept, and the transforms between them and the cepstrum.

use crate::framing::Framing;
use crate::math::fft::{RealFft, Transforms};
use crate::math::{fast, vector, vectorised};

/// The envelope covers at least the audible band, and no more than twice it at any sample rate.
const AUDIBLE_HZ: f32 = 16_000.0;
/// No wider than a peak of the shortest window, so that no detail is lost between points.
const MAX_STEP_HZ: f32 = 60.0;

/// Evenly spaced points from 0 Hz to the top of the band, both included.
#[derive(Clone, Copy)]
pub struct Grid {
    pub steps: usize,
    /// A power of two.
    pub bins_per_step: usize,
    pub bin_hz: f32,
}

impl Grid {
    pub fn new(framing: &Framing) -> Self {
        let (mut band_bins, bin_hz) = (framing.fft_size / 2, framing.bin_hz());
        while band_bins as f32 * bin_hz > 2.0 * AUDIBLE_HZ {
            band_bins /= 2;
        }
        let bins_per_step = 1 << ((MAX_STEP_HZ / bin_hz) as usize).ilog2();
        Self { steps: band_bins / bins_per_step, bins_per_step, bin_hz }
    }

    pub fn points(&self) -> usize {
        self.steps + 1
    }

    /// The bin at the top of the band.
    pub fn top_bin(&self) -> usize {
        self.steps * self.bins_per_step
    }

    pub fn step_hz(&self) -> f32 {
        self.bin_hz * self.bins_per_step as f32
    }

    pub fn top_hz(&self) -> f32 {
        self.step_hz() * self.steps as f32
    }
}

/// The transform between a curve of `steps + 1` points and its cepstrum `c`, for which
/// `curve(ω) = c[0] + 2 Σ c[n] cos(nω)`.
pub struct CosineTransform {
    fft: RealFft,
    /// Room for the imaginary parts, which are zero.
    unused: Box<[f32]>,
}

impl CosineTransform {
    pub fn new(ffts: &mut Transforms, steps: usize) -> Self {
        Self { fft: RealFft::new(ffts, 2 * steps), unused: vec![0.0; steps + 1].into() }
    }

    pub fn steps(&self) -> usize {
        self.fft.time.len() / 2
    }

    /// Gives as many coefficients as `cepstrum` has room for.
    pub fn to_cepstrum(&mut self, curve: &[f32], cepstrum: &mut [f32]) {
        let scale = 0.5 / self.steps() as f32;
        transform_even(&mut self.fft, curve, scale, cepstrum, &mut self.unused);
    }

    /// The curve, and the phase of the minimum-phase filter that has it as its log amplitude: folding
    /// the cepstrum onto positive time gives both in one transform.
    pub fn to_minimum_phase(&mut self, cepstrum: &[f32], curve: &mut [f32], phase: &mut [f32]) {
        let steps = self.steps();
        self.fft.time.fill(0.0);
        for (folded, coefficient) in self.fft.time.iter_mut().zip(cepstrum) {
            *folded = 2.0 * coefficient;
        }
        self.fft.time[0] *= 0.5;
        self.fft.time[steps] *= 0.5;
        self.fft.forward(curve, phase);
    }
}

vectorised! {
    fn transform_even(fft: &mut RealFft, half: &[f32], scale: f32, out: &mut [f32], unused: &mut [f32]) {
        let steps = fft.time.len() / 2;
        let (first, mirrored) = fft.time.split_at_mut(steps + 1);
        first[..half.len()].copy_from_slice(half);
        first[half.len()..].fill(0.0);
        for (slot, &value) in mirrored.iter_mut().rev().zip(&first[1..]) {
            *slot = value;
        }
        fft.forward(out, unused);
        out.iter_mut().for_each(|value| *value *= scale);
    }

    /// Sub-samples `fine` to the length of `coarse` by the maximum around each point, which keeps the
    /// heights of the peaks (Röbel and Rodet, eq. 3 and 4). Both include their ends.
    pub fn max_filter(fine: &[f32], coarse: &mut [f32]) {
        let steps = coarse.len() - 1;
        let width = (fine.len() - 1) / steps;
        let (first, rest) = fine.split_at(width.div_ceil(2));
        let (middle, last) = rest.split_at((steps - 1) * width);
        (coarse[0], coarse[steps]) = (vector::largest(first), vector::largest(last));
        // Told the width, the compiler vectorises across the points.
        match width {
            2 => maxima(middle, 2, &mut coarse[1..]),
            4 => maxima(middle, 4, &mut coarse[1..]),
            _ => maxima(middle, width, &mut coarse[1..]),
        }
    }
}

#[inline(always)]
fn maxima(fine: &[f32], width: usize, coarse: &mut [f32]) {
    for (point, around) in coarse.iter_mut().zip(fine.chunks_exact(width)) {
        *point = around.iter().fold(f32::MIN, |most, &value| fast::max(most, value));
    }
}
