//! One channel's spectrum, laid out for vector loads that may run past either end.

use std::ops::Range;

use num_complex::Complex32;

use crate::math::aligned::Aligned;
use crate::math::fft::RealFft;
use crate::math::vector;
use crate::math::{POWER_FLOOR, vectorised};

/// Bins kept beyond 0 Hz and the Nyquist frequency: room for a peak's skirt and a vector's overrun.
pub const MARGIN: usize = 32;

/// Real and imaginary parts apart. Bin `k` is at index `MARGIN + k`.
#[derive(Clone)]
pub struct Spectrum {
    pub re: Aligned,
    pub im: Aligned,
    bins: usize,
}

impl Spectrum {
    pub fn new(bins: usize) -> Self {
        let zeros = Aligned::zeros(bins + 2 * MARGIN);
        Self { re: zeros.clone(), im: zeros, bins }
    }

    pub fn bins(&self) -> usize {
        self.bins
    }

    /// Takes as many of `other`'s bins as there is room for.
    pub fn copy_from(&mut self, other: &Self) {
        let len = self.re.len();
        self.re.copy_from_slice(&other.re[..len]);
        self.im.copy_from_slice(&other.im[..len]);
    }

    pub fn clear(&mut self) {
        self.re.fill(0.0);
        self.im.fill(0.0);
    }

    /// Scales the first `bins`, and a margin on either side of them.
    pub fn scale_below(&mut self, bins: usize, gain: f32) {
        let len = bins + 2 * MARGIN;
        self.re[..len].iter_mut().chain(&mut self.im[..len]).for_each(|part| *part *= gain);
    }

    /// Clears the first `bins`, and a margin on either side of them.
    pub fn clear_below(&mut self, bins: usize) {
        self.re[..bins + 2 * MARGIN].fill(0.0);
        self.im[..bins + 2 * MARGIN].fill(0.0);
    }

    #[inline(always)]
    pub fn at(&self, bin: usize) -> Complex32 {
        Complex32::new(self.re[MARGIN + bin], self.im[MARGIN + bin])
    }

    #[inline(always)]
    pub fn set(&mut self, bin: usize, value: Complex32) {
        (self.re[MARGIN + bin], self.im[MARGIN + bin]) = (value.re, value.im);
    }

    /// The real and imaginary parts of `N` bins, from index `start` on.
    #[inline(always)]
    pub fn run<const N: usize>(&self, start: usize) -> [[f32; N]; 2] {
        let (re, im) = (&self.re[start..start + N], &self.im[start..start + N]);
        [vector::array(|bin| re[bin]), vector::array(|bin| im[bin])]
    }

    #[inline(always)]
    pub fn set_run<const N: usize>(&mut self, start: usize, [re, im]: [[f32; N]; 2]) {
        self.re[start..start + N].copy_from_slice(&re);
        self.im[start..start + N].copy_from_slice(&im);
    }

    /// The real part of this times the conjugate of `other`, summed over `bins`.
    #[inline(always)]
    pub fn dot(&self, other: &Self, bins: Range<usize>) -> f32 {
        let bins = MARGIN + bins.start..MARGIN + bins.end;
        vector::dot(&self.re[bins.clone()], &other.re[bins.clone()])
            + vector::dot(&self.im[bins.clone()], &other.im[bins])
    }

    /// Transforms `fft.time`.
    pub fn transform(&mut self, fft: &mut RealFft) {
        fft.forward(&mut self.re[MARGIN..], &mut self.im[MARGIN..]);
        self.mirror();
    }

    /// Mirrors the bins into the margins, as a real signal's symmetry has it.
    pub fn mirror(&mut self) {
        let nyquist = MARGIN + self.bins() - 1;
        for (part, sign) in [(&mut self.re, 1.0), (&mut self.im, -1.0)] {
            for (from, to) in [(MARGIN + 1, 0), (nyquist - MARGIN, nyquist + 1)] {
                let inside = &part[from..][..MARGIN];
                let mirrored: [f32; MARGIN] = vector::array(|bin| sign * inside[MARGIN - 1 - bin]);
                part[to..][..MARGIN].copy_from_slice(&mirrored);
            }
        }
    }
}

/// The sum over the channels of bin `a` of one frame times the conjugate of bin `b` of another.
/// Its angle is their phase difference, whatever the stereo image.
#[inline(always)]
pub fn cross(a_channels: &[Spectrum], a: usize, b_channels: &[Spectrum], b: usize) -> Complex32 {
    let mut sum = Complex32::ZERO;
    for (one, other) in a_channels.iter().zip(b_channels) {
        sum += one.at(a) * other.at(b).conj();
    }
    sum
}

vectorised! {
    /// The power of each bin, averaged over the channels.
    pub fn mean_power(channels: &[Spectrum], power: &mut [f32]) {
        let (share, len) = (1.0 / channels.len() as f32, power.len());
        // Two at a time, so that stereo takes one pass.
        for (index, pair) in channels.chunks(2).enumerate() {
            let (one, other) = (&pair[0], &pair[pair.len() - 1]);
            let (re, im) = (&one.re[MARGIN..][..len], &one.im[MARGIN..][..len]);
            let (other_re, other_im) = (&other.re[MARGIN..][..len], &other.im[MARGIN..][..len]);
            let share = 0.5 * share * pair.len() as f32;
            for (i, power) in power.iter_mut().enumerate() {
                let squares =
                    re[i] * re[i] + im[i] * im[i] + (other_re[i] * other_re[i] + other_im[i] * other_im[i]);
                *power = if index == 0 { POWER_FLOOR } else { *power } + share * squares;
            }
        }
    }
}
