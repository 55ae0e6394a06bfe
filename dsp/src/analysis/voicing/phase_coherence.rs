//! Phase coherence from frame to frame, which finds steady tones in the comb filter's residual: a second note under a
//! voice, or the notes of a chord. A tone's phase gains the same from each window to the next, and that of noise does not.

use std::f32::consts::TAU;

use num_complex::Complex32;

use crate::analysis::stft::peaks::{Peak, Peaks};
use crate::bands::{self, Bands, WIDTH};
use crate::framing::Framing;
use crate::math::vector;
use crate::math::{POWER_FLOOR, fast, flushed, one_pole_coefficient, smoothstep, vectorised, wrap};
use crate::spectrum::{self, MARGIN, Spectrum};

/// More tones than one frame can resolve.
pub const MAX_INTERFERERS: usize = 64;
/// Above this, the partials of a second note are too faint and too unsteady to find.
const TOP_HZ: f32 = 5000.0;
/// Frames this many measurements apart have little of their noise in common.
const LAG: usize = 2;
/// The phase advances are averaged over this many measurements: enough that noise seldom passes for a tone.
const MEMORY: f32 = 7.0;
/// From the most agreement that noise often shows in one bin to that of a tone.
const STEADY: [f32; 2] = [0.65, 0.85];
/// Taking away the earlier sound leaves this much of a tone, from too near a harmonic to be told from it
/// to clearly apart.
const APART: [f32; 2] = [0.2, 0.4];
/// A tone under this share of the voice's strongest power (-45 dB) is masked.
const FAINT: f32 = 3e-5;

/// How many bins may hold interferers.
pub fn interferer_bins(framing: &Framing) -> usize {
    framing.top_of_sound().min(TOP_HZ / framing.bin_hz()) as usize
}

/// An interfering partial: a steady tone that is no harmonic of the voice.
#[derive(Clone, Copy)]
pub struct Interferer {
    pub peak: Peak,
    /// From 0 to 1: how surely it is steady.
    steady: f32,
}

impl Interferer {
    /// How surely it is apart from a voice whose fundamental is `f0_bins` bins, from 0 to 1; and the factor
    /// that turns the frame's residual into that much of it.
    pub fn recovery(&self, f0_bins: f32) -> (f32, Complex32) {
        let (sin, cos) = fast::sin_cos(TAU * self.peak.frequency / f0_bins);
        let left = Complex32::new(1.0 - cos, sin);
        let certainty = self.steady * smoothstep(left.norm_sqr().sqrt(), APART);
        (certainty, left.conj() * (certainty / (left.norm_sqr() + POWER_FLOOR)))
    }
}

pub struct PhaseCoherence {
    /// The agreement of the phase advances, weighted by power: about 0.25 for noise, and 1 for tones.
    pub by_band: Bands,
    /// Lowest first.
    pub interferers: Vec<Interferer>,
    /// The last residuals that were measured, newest first.
    residuals: [Spectrum; LAG + 1],
    /// By bin, the newest one's power.
    power: Box<[f32]>,
    /// By bin, the average of the phase advances as unit vectors.
    mean_advance: Spectrum,
    /// By bin, its magnitude.
    pub by_bin: Box<[f32]>,
    peaks: Peaks,
    /// The phase that a frequency of one bin gains from one measurement to the next.
    radians_per_step: f32,
}

impl PhaseCoherence {
    /// It is to be measured every `interval` samples.
    pub fn new(framing: &Framing, interval: usize) -> Self {
        let bins = interferer_bins(framing) / WIDTH * WIDTH;
        Self {
            by_band: bands::zeros(framing),
            interferers: Vec::with_capacity(MAX_INTERFERERS),
            residuals: std::array::from_fn(|_| Spectrum::new(bins)),
            power: vec![0.0; bins].into(),
            mean_advance: Spectrum::new(bins),
            by_bin: vec![0.0; bins].into(),
            peaks: Peaks::new(bins),
            radians_per_step: framing.radians_per_bin(interval as f32),
        }
    }

    pub fn reset(&mut self) {
        self.residuals.iter_mut().chain([&mut self.mean_advance]).for_each(Spectrum::clear);
        self.by_band.fill(0.0);
        self.by_bin.fill(0.0);
        self.interferers.clear();
    }

    pub fn measure(&mut self, residual: &Spectrum) {
        self.residuals.rotate_right(1);
        self.residuals[0].copy_from(residual);
        spectrum::mean_power(&self.residuals[..1], &mut self.power);
        average_advances(self);
    }

    /// Lists the tones beside a voice whose fundamental is `f0_bins` bins, and whose `power` is by bin.
    pub fn find_interferers(&mut self, power: &[f32], f0_bins: f32) {
        self.interferers.clear();
        if vector::largest(&self.by_bin) < STEADY[0] {
            return;
        }
        let faint = FAINT * vector::largest(&power[..self.power.len()]);
        self.peaks.divide(&self.power);
        for peak in &self.peaks.all {
            let bin = peak.bin as usize;
            if self.by_bin[bin] < STEADY[0] || self.power[bin] < faint {
                continue;
            }
            // Each longer reading is more exact, and the one before tells which turn it is on.
            let refined = |rough: f32, gain: Complex32, radians: f32| {
                rough + wrap(fast::atan2(gain.im, gain.re) - rough * radians) / radians
            };
            let rough = refined(
                bin as f32,
                self.residuals[0].at(bin) * self.residuals[1].at(bin).conj(),
                self.radians_per_step,
            );
            let frequency = refined(rough, self.mean_advance.at(bin), LAG as f32 * self.radians_per_step);
            let interferer = Interferer {
                peak: Peak { frequency, ..*peak },
                steady: smoothstep(self.by_bin[bin], STEADY),
            };
            if interferer.recovery(f0_bins).0 > 0.0 && self.interferers.len() < MAX_INTERFERERS {
                self.interferers.push(interferer);
            }
        }
    }
}

vectorised! {
    fn average_advances(this: &mut PhaseCoherence) {
        let ([new, .., old], share) = (&this.residuals, one_pole_coefficient(1.0, MEMORY));
        let bands = this.by_bin.as_chunks_mut::<WIDTH>().0.iter_mut().zip(this.power.as_chunks::<WIDTH>().0);
        for (band, ((agreed, power), phase_coherence)) in bands.zip(&mut this.by_band).enumerate() {
            let start = MARGIN + band * WIDTH;
            let ([new_re, new_im], [old_re, old_im], [mean_re, mean_im]) =
                (new.run::<WIDTH>(start), old.run::<WIDTH>(start), this.mean_advance.run::<WIDTH>(start));
            let re = bands::bins(|i| new_re[i] * old_re[i] + new_im[i] * old_im[i]);
            let im = bands::bins(|i| new_im[i] * old_re[i] - new_re[i] * old_im[i]);
            // Every frame counts the same, so that no one loud moment passes for a tone.
            let scale = bands::bins(|i| 1.0 / (fast::hypot(re[i], im[i]) + POWER_FLOOR));
            let mean_re = bands::bins(|i| flushed(mean_re[i] + share * (scale[i] * re[i] - mean_re[i])));
            let mean_im = bands::bins(|i| flushed(mean_im[i] + share * (scale[i] * im[i] - mean_im[i])));
            this.mean_advance.set_run(start, [mean_re, mean_im]);
            *agreed = bands::bins(|i| fast::hypot(mean_re[i], mean_im[i]));
            *phase_coherence = vector::total(bands::bins(|i| agreed[i] * power[i])) / vector::total(*power);
        }
    }
}
