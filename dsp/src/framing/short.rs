//! A mode's STFT frame at one sample rate.

use std::f32::consts::TAU;

use crate::Mode;
use crate::math::hann;
use crate::modes::Design;

/// Sound ends here at any sample rate, and a downward shift empties the band below it.
const TOP_OF_SOUND_HZ: f32 = 22_050.0;

/// A mode's frame at one sample rate. Lengths are in samples.
#[derive(Clone, Copy)]
pub struct Framing {
    pub design: &'static Design,
    pub sample_rate_hz: f32,
    pub hop: usize,
    /// How much of the input lies after the frame's centre.
    pub look_ahead: usize,
    /// The length of output that a frame adds to, around its centre.
    pub grain: usize,
    pub fft_size: usize,
}

impl Framing {
    pub fn new(mode: Mode, sample_rate_hz: f32) -> Self {
        let design = Design::of(mode);
        let hop = samples(design.hop_ms, sample_rate_hz);
        Self {
            design,
            sample_rate_hz,
            hop,
            look_ahead: samples(design.look_ahead_ms, sample_rate_hz),
            grain: 2 * samples(0.5 * design.grain_ms, sample_rate_hz),
            fft_size: fast_size(samples(design.transform_ms, sample_rate_hz)),
        }
    }

    pub fn latency(&self) -> usize {
        self.look_ahead + self.grain / 2
    }

    /// The newest samples, over which the input fades into a prediction. They lie after the grain.
    pub fn join(&self) -> usize {
        /// Long enough that the seam leaks no further than the window does.
        const JOIN_MS: f32 = 5.0;
        samples(JOIN_MS, self.sample_rate_hz).min(self.look_ahead - self.grain / 2)
    }

    /// From 0 Hz to the Nyquist frequency, both included.
    pub fn bins(&self) -> usize {
        self.fft_size / 2 + 1
    }

    /// The highest bin that can hold sound.
    pub fn top_of_sound(&self) -> f32 {
        ((self.bins() - 1) as f32).min(TOP_OF_SOUND_HZ / self.bin_hz())
    }

    pub fn bin_hz(&self) -> f32 {
        self.sample_rate_hz / self.fft_size as f32
    }

    pub fn hop_s(&self) -> f32 {
        self.hop as f32 / self.sample_rate_hz
    }

    /// Sample `n` of the grain's window: a smooth step up, less the same step a hop later. So grains overlap to 1 at
    /// any hop, and when the hop is half a grain it is a Hann window.
    pub fn grain_weight(&self, n: usize) -> f32 {
        let fade = (self.grain - self.hop) as f32;
        let step = |time: f32| hann(1.0 - (time / fade).clamp(0.0, 1.0));
        step(n as f32 + 0.5) - step(n as f32 + 0.5 - self.hop as f32)
    }

    /// The phase that a frequency of one bin gains over `samples`.
    pub fn radians_per_bin(&self, samples: f32) -> f32 {
        TAU * samples / self.fft_size as f32
    }
}

/// Rounded down, so that no rate exceeds a mode's stated latency.
pub(super) fn samples(ms: f32, sample_rate_hz: f32) -> usize {
    (ms * sample_rate_hz / 1000.0) as usize
}

/// The smallest power of two, or three, five or nine times one, that is at least `least`.
pub(super) fn fast_size(least: usize) -> usize {
    let with = |factor: usize| factor * least.div_ceil(factor).next_power_of_two();
    with(1).min(with(3)).min(with(5)).min(with(9))
}
