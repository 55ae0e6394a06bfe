//! The band that the pitch tracker reads, at a low sample rate.

use std::f32::consts::{PI, SQRT_2, TAU};

use super::Ring;
use super::decimator::Decimator;
use crate::math::{Portable, flushed};

/// Leaves over three samples in the period of the highest whistle.
const NOMINAL_RATE_HZ: f32 = 16_000.0;
/// A Hann kernel this many output samples long has its first null at their Nyquist frequency.
const KERNEL_OUTPUT_SAMPLES: usize = 4;
/// Formants above this make a correlation too sharp to be read between its samples.
const LOW_PASS_HZ: f32 = 1200.0;
/// Offsets and rumble look periodic at every lag.
const HIGH_PASS_HZ: f32 = 88.0;
/// Covers the longest look-ahead of any mode and the longest span that the tracker compares.
const HISTORY_S: f32 = 0.15;
/// Added to the input, it keeps the filters' states from decaying to denormals. The high-pass takes it out.
const BIAS: f32 = 1e-15;

pub struct PitchBand {
    pub rate_hz: f32,
    pub channels: Box<[Ring]>,
    /// How many of our samples there have been since the last reset.
    pub position: u64,
    decimator: Decimator,
    filters: Box<[BandPass]>,
}

impl PitchBand {
    pub fn new(sample_rate_hz: f32, channels: usize) -> Self {
        let factor = (sample_rate_hz / NOMINAL_RATE_HZ).round().max(1.0) as usize;
        let rate_hz = sample_rate_hz / factor as f32;
        let taps = KERNEL_OUTPUT_SAMPLES * factor;
        let tap =
            |index: usize| (1.0 - (TAU * (index as f32 + 0.5) / taps as f32).portable_cos()) / taps as f32;
        Self {
            rate_hz,
            channels: (0..channels).map(|_| Ring::new((HISTORY_S * rate_hz) as usize)).collect(),
            position: 0,
            decimator: Decimator::new(factor, (0..taps).map(tap)),
            filters: vec![BandPass::new(rate_hz); channels].into(),
        }
    }

    pub fn reset(&mut self) {
        self.channels.iter_mut().for_each(Ring::clear);
        self.filters.fill(BandPass::new(self.rate_hz));
        self.decimator.reset();
        self.position = 0;
    }

    /// How many of our samples are newer than the input sample that is `age` samples old.
    pub fn samples_since(&self, age: usize) -> usize {
        age.saturating_sub(KERNEL_OUTPUT_SAMPLES * self.decimator.factor / 2) / self.decimator.factor
    }

    /// The most of our samples that `len` of the input's can bring.
    pub fn samples_in(&self, len: usize) -> usize {
        len.div_ceil(self.decimator.factor)
    }

    /// Takes in the newest `appended` samples of `input`.
    pub fn catch_up(&mut self, input: &[Ring], appended: usize) {
        let keep = |channel: usize, samples: &mut [f32]| {
            // A copy stays in registers.
            let mut filter = self.filters[channel];
            samples.iter_mut().for_each(|sample| *sample = filter.next(*sample));
            self.filters[channel] = filter;
            self.channels[channel].extend(samples, flushed);
        };
        self.position += self.decimator.catch_up(input, appended, keep) as u64;
    }
}

/// A second-order Butterworth low-pass, and a fourth-order Butterworth high-pass.
#[derive(Clone, Copy)]
struct BandPass([Biquad; 3]);

impl BandPass {
    fn new(rate_hz: f32) -> Self {
        let damping = |section: usize| 2.0 * (PI * (2 * section + 1) as f32 / 8.0).portable_sin();
        let high_pass = |section: usize| Biquad::new(HIGH_PASS_HZ / rate_hz, damping(section), -1.0);
        Self([Biquad::new(LOW_PASS_HZ / rate_hz, SQRT_2, 1.0), high_pass(0), high_pass(1)])
    }

    #[inline(always)]
    fn next(&mut self, sample: f32) -> f32 {
        self.0.iter_mut().fold(sample, |sample, section| section.next(sample))
    }
}

#[derive(Clone, Copy)]
struct Biquad {
    /// Of the outer taps, and of the middle one.
    gains: [f32; 2],
    feedback: [f32; 2],
    state: [f32; 2],
}

impl Biquad {
    /// `corner` is a share of the sample rate. `side` is 1 for a low-pass and -1 for a high-pass.
    fn new(corner: f32, damping: f32, side: f32) -> Self {
        let k = (PI * corner).portable_tan();
        let scale = 1.0 / (1.0 + damping * k + k * k);
        let gain = if side > 0.0 { k * k * scale } else { scale };
        Self {
            gains: [gain, 2.0 * side * gain],
            feedback: [2.0 * (k * k - 1.0) * scale, (1.0 - damping * k + k * k) * scale],
            state: [0.0; 2],
        }
    }

    #[inline(always)]
    fn next(&mut self, sample: f32) -> f32 {
        let [outer, middle] = self.gains.map(|gain| gain * (sample + BIAS));
        let out = outer + self.state[0];
        self.state = [(middle + self.state[1]) - self.feedback[0] * out, outer - self.feedback[1] * out];
        out
    }
}
