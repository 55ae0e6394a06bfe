//! Render: applies a plan to every channel, and turns the result into sound by an inverse STFT and overlap-add.

mod inverse;
mod limit;
mod long;
mod overlap;
mod regions;
mod sources;

use std::f32::consts::PI;

use crate::analysis::Analysis;
use crate::framing::{LongFraming, Window, Windows};
use crate::math::fft::Transforms;
use crate::math::{fast, scramble, vector, vectorised};
use crate::plan::{Noise, Plan, VoicePlan};
use crate::spectrum::{MARGIN, Spectrum};
use inverse::Inverse;
use limit::limit;
use long::LongRenderer;
use overlap::Overlap;
use sources::Sources;

/// A part of the noise with less than this share of its amplitude (-20 dB) is not worth drawing.
const NEGLIGIBLE_SHARE: f32 = 0.1;

pub struct Renderer {
    /// For each channel of each plan of this frame, the sum of its layers.
    spectra: Box<[Spectrum]>,
    /// How many of those there have been.
    rendered: usize,
    /// The processed sound, by channel.
    pub output: Box<[Overlap]>,
    /// The gain with which the input itself completes `output`.
    pub untouched: Overlap,
    sources: Sources,
    inverse: Inverse,
    /// Undoes the taper that `inverse` leaves on the grain.
    untaper: Box<[f32]>,
    long: Option<LongRenderer>,
    /// Counts the random phases drawn.
    draws: u32,
    grain_window: Box<[f32]>,
    hop: usize,
}

impl Renderer {
    pub fn new(ffts: &mut Transforms, windows: &Windows, long: Option<LongFraming>, channels: usize) -> Self {
        let framing = &windows.framing;
        let inverse = Inverse::new(ffts, framing.fft_size, framing.bins(), framing.grain);
        Self {
            untaper: (0..framing.grain)
                .map(|n| inverse.taper(n as f32 - (framing.grain / 2) as f32).recip())
                .collect(),
            inverse,
            long: long.map(|long| LongRenderer::new(ffts, framing, &long, channels)),
            sources: Sources::new(framing, channels),
            rendered: 0,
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
        for _ in 0..self.grain_window.len().div_ceil(self.hop) {
            self.begin_frame(untouched_share);
        }
        self.draws = 0;
    }

    /// Starts a frame in which `untouched_share` of the input passes as it is.
    pub fn begin_frame(&mut self, untouched_share: f32) {
        self.output.iter_mut().for_each(|output| output.advance(self.hop));
        self.rendered = 0;
        self.untouched.advance(self.hop);
        for (gain, weight) in self.untouched.samples.iter_mut().zip(&self.grain_window) {
            // Rounding leaves the windows' sum a hair from 1, and the null should be exact.
            let sum = *gain + untouched_share * weight;
            *gain = if sum > 1.0 - 1e-6 { 1.0 } else { sum };
        }
    }

    /// The spectra of this frame's output, in no order.
    pub fn rendered(&self) -> &[Spectrum] {
        &self.spectra[..self.rendered]
    }

    /// Adds the frame's grain to the output of each of its channels.
    pub fn render(&mut self, plan: &Plan, analysis: &Analysis) {
        let (window, channels) = (analysis.front.windows.current(), &analysis.front.frame.channels);
        let spectra = &mut self.spectra[self.rendered..][..channels.len()];
        self.rendered += channels.len();
        self.sources.start_with_aperiodic(plan, analysis, spectra);
        self.sources.split_pitched(analysis, &plan.split);
        let pitched = plan.source.as_ref().map_or(self.sources.pitched(analysis), std::slice::from_ref);
        for VoicePlan { peaks, harmonics, interferers, gains, .. } in &plan.voices {
            for (regions, source) in
                [(peaks, pitched), (harmonics, pitched), (interferers, &self.sources.interferers)]
            {
                regions::add(regions, source, gains, &plan.lags, spectra);
            }
        }
        if !plan.noise.band.is_empty() {
            add_noise(&plan.noise, window, &mut self.draws, spectra);
        }
        let (bins, input_energy) = (spectra[0].bins(), vector::sum(&analysis.front.frame.power));
        limit(spectra, bins, input_energy, plan);
        for (spectrum, &channel) in spectra.iter().zip(channels) {
            let time = self.inverse.transform(spectrum, bins);
            self.output[channel].add_centred(time, 0, [&window.synthesis, &self.untaper]);
            self.output[channel]
                .add_scaled(plan.offset_gain * analysis.front.offsets.levels[channel], &self.grain_window);
        }
        if let Some((renderer, frame)) = self.long.as_mut().zip(analysis.long_window()) {
            renderer.render(plan, frame, input_energy / window.sine_energy, channels, &mut self.output);
        }
    }
}

/// `draws` counts the random phases that have been drawn.
fn add_noise(noise: &Noise, window: &Window, draws: &mut u32, spectra: &mut [Spectrum]) {
    let common_draws = *draws;
    for ((spectrum, gain), likeness) in spectra.iter_mut().zip(&noise.gains).zip(&noise.likeness) {
        *draws = draws.wrapping_add(noise.band.len() as u32);
        let start = MARGIN + noise.band.start;
        let own = (1.0 - likeness * likeness).max(0.0).sqrt();
        for (share, draws) in [(*likeness, common_draws), (own, *draws)] {
            if share.abs() > NEGLIGIBLE_SHARE {
                let (re, im) = (&mut spectrum.re[start..], &mut spectrum.im[start..]);
                add_random_phases(noise.amplitudes(), share * gain * window.noise_gain, draws, re, im);
            }
        }
    }
    *draws = draws.wrapping_add(noise.band.len() as u32);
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
