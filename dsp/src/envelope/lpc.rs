//! Linear prediction as Lenarczyk uses it (Interspeech 2017): the autocorrelation method, with
//! spectral smoothing and a floor of white noise.

use std::f64::consts::PI;

use super::all_pole::{self, MAX_ORDER};
use super::grid::{CosineTransform, Grid};
use super::{Method, Observation};
use crate::math::fft::Transforms;

/// White noise at -40 dB keeps the equations solvable.
const NOISE_FLOOR: f32 = 0.0001;
/// The spectrum is smoothed by a Gaussian of this share of the spacing, so that poles do not sit on harmonics.
const SMOOTHING: f32 = 0.25;
/// The treble is raised from here at 6 dB an octave before the fit, or a voice's upper formants would lie under the floor.
const EMPHASIS_HZ: f32 = 100.0;

pub struct Lpc {
    transform: CosineTransform,
    /// The pole of the filter that undoes the emphasis.
    pole: f64,
    /// By bin, in power.
    emphasis: Box<[f32]>,
    spectrum: Box<[f32]>,
    scratch: Box<[f64]>,
}

impl Lpc {
    pub fn new(ffts: &mut Transforms, grid: Grid) -> Self {
        let pole = (-PI * f64::from(EMPHASIS_HZ / grid.top_hz())).exp();
        let emphasis = |bin: usize| {
            (1.0 + pole * pole - 2.0 * pole * (PI * bin as f64 / grid.top_bin() as f64).cos()) as f32
        };
        Self {
            transform: CosineTransform::new(ffts, grid.top_bin()),
            pole,
            emphasis: (0..=grid.top_bin()).map(emphasis).collect(),
            spectrum: vec![0.0; grid.top_bin() + 1].into(),
            scratch: vec![0.0; grid.points()].into(),
        }
    }
}

impl Method for Lpc {
    fn estimate(&mut self, observation: &Observation, cepstrum: &mut [f32]) -> usize {
        let order = all_pole::order(observation.grid, observation.detail);
        for ((emphasised, power), gain) in self.spectrum.iter_mut().zip(observation.power).zip(&self.emphasis)
        {
            *emphasised = power * gain;
        }
        let mut measured = [0.0; MAX_ORDER + 1];
        self.transform.to_cepstrum(&self.spectrum, &mut measured[..=order]);

        let spread = PI * f64::from(SMOOTHING * observation.spacing) / observation.grid.top_bin() as f64;
        let mut correlation = [0.0; MAX_ORDER + 1];
        for (lag, (smoothed, &measured)) in correlation.iter_mut().zip(&measured[..=order]).enumerate() {
            *smoothed = f64::from(measured) * (-0.5 * (spread * lag as f64).powi(2)).exp();
        }
        correlation[0] *= 1.0 + f64::from(NOISE_FLOOR);

        let mut a = [0.0; MAX_ORDER + 1];
        let error = all_pole::predictor(&correlation[..=order], &mut a);
        // The emphasis is undone by one more pole.
        for k in (1..=order + 1).rev() {
            a[k] -= self.pole * a[k - 1];
        }
        let gain = (error * f64::from(observation.peak_over_mean)).sqrt();
        all_pole::to_cepstrum(&a[..=order + 1], gain, &mut self.scratch, cepstrum);
        1
    }
}
