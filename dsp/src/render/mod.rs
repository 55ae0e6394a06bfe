//! Render: applies plans to every channel, and turns the result back into sound.

mod overlap;
mod regions;
mod sources;

use std::f32::consts::PI;

use crate::Mode;
use crate::analysis::{Analysis, centre_on_zero};
use crate::framing::{Framing, Window};
use crate::limits::MAX_CHANNELS;
use crate::math::fft::RealFft;
use crate::math::{Portable, fast, scramble, vector, vectorised};
use crate::plan::{Layer, Noise, Plan, SINE_BIN, VoicePlan};
use crate::spectrum::{MARGIN, Spectrum};
use overlap::Overlap;
use sources::Sources;

/// A part of the noise with less than this share of its amplitude (-20 dB) is not worth drawing.
const NEGLIGIBLE_SHARE: f32 = 0.1;
/// No choir of voices has this many times the input's energy (18 dB). A frame that does was mispredicted.
const MAX_ENERGY_RATIO: f32 = 64.0;

pub struct Renderer {
    /// The sum of the last plan's layers, by channel.
    pub spectra: Box<[Spectrum]>,
    /// The processed sound, by channel.
    pub output: Box<[Overlap]>,
    /// The gain with which the input itself completes `output`.
    pub untouched: Overlap,
    sources: Sources,
    /// In Resynth mode, the source of every harmonic.
    sine: Option<Spectrum>,
    /// Counts the random phases drawn.
    draws: u32,
    grain_window: Box<[f32]>,
    hop: usize,
}

impl Renderer {
    pub fn new(fft: &mut RealFft, mode: Mode, analysis: &Analysis) -> Self {
        let (framing, channels) = (&analysis.frame.framing, analysis.frame.now.len());
        Self {
            sources: Sources::new(framing, channels),
            sine: (mode == Mode::Resynth).then(|| sine(fft, framing, analysis.windows.current())),
            spectra: vec![Spectrum::new(framing.bins()); channels].into(),
            output: vec![Overlap::new(framing.grain); channels].into(),
            untouched: Overlap::new(framing.grain),
            draws: 0,
            grain_window: (0..framing.grain).map(|n| framing.grain_weight(n)).collect(),
            hop: framing.hop,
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
        self.output.iter_mut().for_each(|output| output.advance(self.hop));
        self.untouched.advance(self.hop);
        for (gain, weight) in self.untouched.samples.iter_mut().zip(&self.grain_window) {
            // Rounding leaves the windows' sum a hair from 1, and the null should be exact.
            let sum = *gain + untouched_share * weight;
            *gain = if sum > 1.0 - 1e-6 { 1.0 } else { sum };
        }
    }

    /// Adds the frame's grain to the output.
    pub fn render(&mut self, plan: &Plan, analysis: &Analysis, fft: &mut RealFft) {
        let window = analysis.windows.current();
        self.apply(plan, analysis);
        self.limit_energy(MAX_ENERGY_RATIO * self.spectra.len() as f32 * vector::sum(&analysis.frame.power));
        for ((spectrum, output), offset) in
            self.spectra.iter_mut().zip(&mut self.output).zip(analysis.offsets.levels)
        {
            spectrum.transform_back(fft);
            output.add_centred(&fft.time, &window.synthesis);
            output.add_scaled(plan.offset_gain * offset, &self.grain_window);
        }
    }

    /// Fills [`Self::spectra`].
    fn apply(&mut self, plan: &Plan, analysis: &Analysis) {
        self.apply_aperiodic(plan, analysis);
        self.sources.split_pitched(analysis, &plan.split);
        let pitched = self.sine.as_ref().map_or(self.sources.pitched(analysis), std::slice::from_ref);
        for VoicePlan { pitched: Layer { regions, gains }, bystanders } in &plan.voices {
            for (regions, source) in [(regions, pitched), (bystanders, &self.sources.bystanders)] {
                regions::add(regions.all(), source, gains, &plan.lags, &mut self.spectra);
            }
        }
        if !plan.noise.band.is_empty() {
            self.add_noise(&plan.noise, analysis.windows.current());
        }
    }

    /// A plan's loudness is predicted from its regions' own bins. Where one is raised far beside a lone tone,
    /// the little of the tone that its edge lets in can be louder than all the rest.
    fn limit_energy(&mut self, most: f32) {
        let parts = self.spectra.iter().flat_map(|spectrum| [&spectrum.re, &spectrum.im]);
        let energy: f32 = parts.map(|part| energy(part)).sum();
        if energy > most {
            let gain = (most / energy).sqrt();
            for Spectrum { re, im, .. } in &mut self.spectra {
                re.iter_mut().chain(im.iter_mut()).for_each(|value| *value *= gain);
            }
        }
    }

    /// Starts [`Self::spectra`] afresh with the aperiodic part.
    fn apply_aperiodic(&mut self, plan: &Plan, analysis: &Analysis) {
        let Layer { regions, gains } = &plan.aperiodic;
        if plan.aperiodic_sounds && regions.all().is_empty() {
            self.sources.split_aperiodic(analysis, &plan.split, gains, Some(&mut self.spectra));
        } else {
            self.spectra.iter_mut().for_each(Spectrum::clear);
            if plan.aperiodic_sounds {
                self.sources.split_aperiodic(analysis, &plan.split, &[1.0; MAX_CHANNELS], None);
                regions::add(regions.all(), &self.sources.filtered, gains, &plan.lags, &mut self.spectra);
            }
        }
    }

    fn add_noise(&mut self, noise: &Noise, window: &Window) {
        let common_draws = self.draws;
        for ((spectrum, gain), likeness) in self.spectra.iter_mut().zip(&noise.gains).zip(&noise.likeness) {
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
    }
}

/// The spectrum of a full-scale sine.
fn sine(fft: &mut RealFft, framing: &Framing, window: &Window) -> Spectrum {
    let phase = |n: usize| framing.radians_per_bin(n as f32 - window.rise as f32) * SINE_BIN as f32;
    let wave: Vec<f32> = (0..window.analysis.len()).map(|n| phase(n).portable_cos()).collect();
    centre_on_zero(&wave, 0.0, window, &mut fft.time);
    let mut spectrum = Spectrum::new(framing.bins());
    spectrum.transform(fft);
    spectrum
}

vectorised! {
    fn energy(values: &[f32]) -> f32 {
        vector::dot(values, values)
    }

    fn add_random_phases(amplitudes: &[f32], gain: f32, draws: u32, re: &mut [f32], im: &mut [f32]) {
        for (index, ((amplitude, re), im)) in amplitudes.iter().zip(re).zip(im).enumerate() {
            let random = scramble(draws.wrapping_add(index as u32)) as i32;
            let (sin, cos) = fast::sin_cos(random as f32 * (PI / i32::MAX as f32));
            *re += gain * amplitude * cos;
            *im += gain * amplitude * sin;
        }
    }
}
