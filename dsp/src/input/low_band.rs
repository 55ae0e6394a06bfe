//! The band that carries the pitch, at a low sample rate.

use std::f32::consts::{PI, SQRT_2, TAU};

use super::Ring;
use crate::math::{vector, vectorised};

/// Leaves over six samples in the period of the highest voice.
const NOMINAL_RATE_HZ: f32 = 8000.0;
/// A Hann kernel this many output samples long has its first null at their Nyquist frequency.
const KERNEL_OUTPUT_SAMPLES: usize = 4;
/// Formants above this make a correlation too sharp to be read between its samples.
const LOW_PASS_HZ: f32 = 1200.0;
/// Offsets and rumble look periodic at every lag.
const HIGH_PASS_HZ: f32 = 50.0;
/// Covers the longest look-ahead of any mode and the longest span that the tracker compares.
const HISTORY_S: f32 = 0.125;
/// Filter states under this are zeroed, long before their squares are denormal.
const NEGLIGIBLE_LEVEL: f32 = 1e-12;

pub struct LowBand {
    pub rate_hz: f32,
    pub channels: Box<[Ring]>,
    /// Input samples to each of ours.
    factor: usize,
    kernel: Box<[f32]>,
    filters: Box<[BandPass]>,
    /// Input samples that have come since our newest.
    pending: usize,
}

impl LowBand {
    pub fn new(sample_rate_hz: f32, channels: usize) -> Self {
        let factor = (sample_rate_hz / NOMINAL_RATE_HZ).round() as usize;
        let rate_hz = sample_rate_hz / factor as f32;
        let taps = KERNEL_OUTPUT_SAMPLES * factor;
        let tap = |index: usize| (1.0 - (TAU * (index as f32 + 0.5) / taps as f32).cos()) / taps as f32;
        Self {
            rate_hz,
            channels: (0..channels).map(|_| Ring::new((HISTORY_S * rate_hz) as usize)).collect(),
            factor,
            kernel: (0..taps).map(tap).collect(),
            filters: vec![BandPass::new(rate_hz); channels].into(),
            pending: 0,
        }
    }

    pub fn reset(&mut self) {
        self.channels.iter_mut().for_each(Ring::clear);
        self.filters.fill(BandPass::new(self.rate_hz));
        self.pending = 0;
    }

    /// How many of our samples are newer than the input sample that is `age` samples old.
    pub fn samples_since(&self, age: usize) -> usize {
        age.saturating_sub(self.pending + self.kernel.len() / 2) / self.factor
    }

    /// Takes in the newest `appended` samples of `input`.
    pub fn catch_up(&mut self, input: &[Ring], appended: usize) {
        self.pending += appended;
        let span = self.pending + self.kernel.len() - self.factor;
        for ((input, output), filter) in input.iter().zip(&mut self.channels).zip(&mut self.filters) {
            decimate(input.latest(span), &self.kernel, self.factor, filter, output);
        }
        self.pending %= self.factor;
    }
}

vectorised! {
    fn decimate(input: &[f32], kernel: &[f32], factor: usize, filter: &mut BandPass, output: &mut Ring) {
        for taps in input.windows(kernel.len()).step_by(factor) {
            output.push(filter.next(vector::dot(taps, kernel)));
        }
    }
}

/// A second-order Butterworth low-pass, less a one-pole estimate of its offset.
#[derive(Clone, Copy)]
struct BandPass {
    gain: f32,
    feedback: [f32; 2],
    offset_share: f32,
    state: [f32; 2],
    offset: f32,
}

impl BandPass {
    fn new(rate_hz: f32) -> Self {
        let k = (PI * LOW_PASS_HZ / rate_hz).tan();
        let scale = 1.0 / (1.0 + SQRT_2 * k + k * k);
        Self {
            gain: k * k * scale,
            feedback: [2.0 * (k * k - 1.0) * scale, (1.0 - SQRT_2 * k + k * k) * scale],
            offset_share: 1.0 - (-TAU * HIGH_PASS_HZ / rate_hz).exp(),
            state: [0.0; 2],
            offset: 0.0,
        }
    }

    #[inline(always)]
    fn next(&mut self, sample: f32) -> f32 {
        let flushed = |x: f32| if x.abs() < NEGLIGIBLE_LEVEL { 0.0 } else { x };
        let scaled = self.gain * sample;
        let low = flushed(scaled + self.state[0]);
        self.state = [2.0 * scaled - self.feedback[0] * low + self.state[1], scaled - self.feedback[1] * low];
        self.offset = flushed(self.offset + self.offset_share * (low - self.offset));
        low - self.offset
    }
}
