//! Render: applies plans to every channel, and turns the result back into sound.

mod overlap;
mod regions;

use std::f32::consts::PI;

use crate::framing::{Framing, Window};
use crate::math::fft::{Planner, RealFft};
use crate::math::{fast, vectorised};
use crate::plan::{Noise, Plan};
use crate::spectrum::{MARGIN, Spectrum};
use overlap::Overlap;

/// A part of the noise with less than this share of its amplitude (-20 dB) is not worth drawing.
const NEGLIGIBLE_SHARE: f32 = 0.1;

pub struct Renderer {
    /// The sum of this frame's plans, by channel.
    pub spectra: Box<[Spectrum]>,
    /// The processed sound, by channel.
    pub output: Box<[Overlap]>,
    /// The gain with which the input itself completes `output`.
    pub untouched: Overlap,
    /// Whether `spectra` holds anything.
    sounding: bool,
    /// Counts the random phases drawn.
    draws: u32,
    grain_window: Box<[f32]>,
    hop: usize,
    fft: RealFft,
}

impl Renderer {
    pub fn new(planner: &mut Planner, framing: &Framing, channels: usize) -> Self {
        Self {
            spectra: vec![Spectrum::new(framing.bins()); channels].into(),
            output: vec![Overlap::new(framing.grain); channels].into(),
            untouched: Overlap::new(framing.grain),
            sounding: false,
            draws: 0,
            grain_window: (0..framing.grain).map(|n| framing.grain_weight(n)).collect(),
            hop: framing.hop,
            fft: RealFft::new(planner, framing.fft_size),
        }
    }

    /// Silence, with `untouched_share` as if it had always been.
    pub fn reset(&mut self, untouched_share: f32) {
        self.output.iter_mut().for_each(|output| output.samples.fill(0.0));
        for _ in 0..self.grain_window.len() / self.hop {
            self.begin_frame(untouched_share);
        }
        self.draws = 0;
    }

    /// Starts a frame in which `untouched_share` of the input passes as it is.
    pub fn begin_frame(&mut self, untouched_share: f32) {
        if std::mem::take(&mut self.sounding) {
            self.spectra.iter_mut().for_each(Spectrum::clear);
        }
        self.output.iter_mut().for_each(|output| output.advance(self.hop));
        self.untouched.advance(self.hop);
        for (gain, weight) in self.untouched.samples.iter_mut().zip(&self.grain_window) {
            // Rounding leaves the windows' sum a hair from 1, and the null should be exact.
            let sum = *gain + untouched_share * weight;
            *gain = if sum > 1.0 - 1e-6 { 1.0 } else { sum };
        }
    }

    /// `sources` has a spectrum for each channel, or one for all. `gains` is by channel.
    pub fn add_plan(&mut self, plan: &Plan, sources: &[Spectrum], gains: &[f32]) {
        regions::add(plan.regions(), sources, gains, &mut self.spectra);
        self.sounding = true;
    }

    /// Adds a constant to each channel.
    pub fn add_offsets(&mut self, offsets: &[f32], gain: f32) {
        for (output, offset) in self.output.iter_mut().zip(offsets) {
            output.add_scaled(gain * offset, &self.grain_window);
        }
    }

    /// By channel, `likeness` is the correlation that its noise is to have with the first channel's.
    pub fn add_noise(&mut self, noise: &Noise, window: &Window, gains: &[f32], likeness: &[f32]) {
        let common_draws = self.draws;
        for ((spectrum, gain), likeness) in self.spectra.iter_mut().zip(gains).zip(likeness) {
            self.draws = self.draws.wrapping_add(noise.band.len() as u32);
            let start = MARGIN + noise.band.start;
            let own = (1.0 - likeness * likeness).max(0.0).sqrt();
            for (share, draws) in [(*likeness, common_draws), (own, self.draws)] {
                if share.abs() > NEGLIGIBLE_SHARE {
                    let (re, im) = (&mut spectrum.re[start..], &mut spectrum.im[start..]);
                    add_random_phases(noise.amplitudes(), share * gain * window.noise_gain, draws, re, im);
                }
            }
        }
        self.draws = self.draws.wrapping_add(noise.band.len() as u32);
        self.sounding = true;
    }

    pub fn finish_frame(&mut self, window: &Window) {
        if self.sounding {
            for (spectrum, output) in self.spectra.iter_mut().zip(&mut self.output) {
                spectrum.transform_back(&mut self.fft);
                output.add_centred(&self.fft.time, &window.synthesis);
            }
        }
    }
}

vectorised! {
    fn add_random_phases(amplitudes: &[f32], gain: f32, draws: u32, re: &mut [f32], im: &mut [f32]) {
        for (index, ((amplitude, re), im)) in amplitudes.iter().zip(re).zip(im).enumerate() {
            let random = scramble(draws.wrapping_add(index as u32)) as i32;
            let (sin, cos) = fast::sin_cos(random as f32 * (PI / i32::MAX as f32));
            *re += gain * amplitude * cos;
            *im += gain * amplitude * sin;
        }
    }
}

/// MurmurHash3's finaliser. Hashing a counter, unlike stepping a generator, vectorises.
#[inline(always)]
fn scramble(mut bits: u32) -> u32 {
    bits = (bits ^ (bits >> 16)).wrapping_mul(0x85eb_ca6b);
    bits = (bits ^ (bits >> 13)).wrapping_mul(0xc2b2_ae35);
    bits ^ (bits >> 16)
}
