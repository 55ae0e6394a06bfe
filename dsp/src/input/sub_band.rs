//! The bass and the middle at a low sample rate, with a flat response and a constant delay.

use std::f32::consts::PI;

use super::Ring;
use super::decimator::Decimator;
use crate::math::Portable;

/// Leaves room for 3.4 kHz, above which the ear does not part the partials of a chord.
const NOMINAL_RATE_HZ: f32 = 8000.0;
/// The kernel reaches this many output samples to either side: about a millisecond, which even Live can spare.
const KERNEL_REACH: usize = 10;
/// With that reach, the band is flat and free of aliases up to this share of its sample rate.
const CLEAN_SHARE: f32 = 0.42;
/// Covers the longest span that a prediction is fitted to.
const HISTORY_S: f32 = 0.25;

pub struct SubBand {
    pub rate_hz: f32,
    pub channels: Box<[Ring]>,
    /// How many of our samples there have been since the last reset.
    pub position: u64,
    decimator: Decimator,
}

impl SubBand {
    pub fn new(sample_rate_hz: f32, channels: usize) -> Self {
        let factor = (sample_rate_hz / NOMINAL_RATE_HZ).round().max(1.0) as usize;
        let (rate_hz, reach) = (sample_rate_hz / factor as f32, KERNEL_REACH * factor);
        // A Hann-windowed sinc.
        let tap = |index: usize| {
            let phase = PI * (index as f32 - reach as f32) / factor as f32;
            let sinc = if index == reach { 1.0 } else { phase.portable_sin() / phase };
            sinc * (0.5 * phase / KERNEL_REACH as f32).portable_cos().powi(2) / factor as f32
        };
        let taps = 2 * reach - 1;
        Self {
            rate_hz,
            channels: (0..channels).map(|_| Ring::new((HISTORY_S * rate_hz) as usize)).collect(),
            position: 0,
            decimator: Decimator::new(factor, (1..taps + 1).map(tap)),
        }
    }

    pub fn reset(&mut self) {
        self.channels.iter_mut().for_each(Ring::clear);
        self.decimator.reset();
        self.position = 0;
    }

    /// Input samples to each of ours.
    pub fn factor(&self) -> usize {
        self.decimator.factor
    }

    pub fn top_hz(&self) -> f32 {
        CLEAN_SHARE * self.rate_hz
    }

    /// How many of the input's samples are newer than the instant of our newest.
    pub fn delay(&self) -> usize {
        self.decimator.pending() + KERNEL_REACH * self.decimator.factor - 1
    }

    /// Takes in the newest `appended` samples of `input`.
    pub fn catch_up(&mut self, input: &[Ring], appended: usize) {
        let keep =
            |channel: usize, samples: &mut [f32]| self.channels[channel].extend(samples, |sample| sample);
        self.position += self.decimator.catch_up(input, appended, keep) as u64;
    }
}
