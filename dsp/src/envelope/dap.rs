//! The discrete all-pole model (El-Jaroudi and Makhoul, as in Röbel's lecture). Linear prediction
//! takes the gaps between harmonics for part of the tract. This minimises the Itakura-Saito distance
//! at the peaks alone, so the model's correlation is aliased just as the signal's is.

use std::f64::consts::PI;

use super::all_pole::{self, Coefficients, MAX_ORDER};
use super::cholesky::Cholesky;
use super::cosine_sums::CosineSums;
use super::distance::itakura_saito;
use super::grid::{CosineTransform, Grid};
use super::peak_picking::PeakPicker;
use super::{MAX_DETAIL, Method, Observation};
use crate::math::fast;
use crate::math::fft::Transforms;

/// Bounds the work; most of the bias is gone in the first few.
const MAX_ITERATIONS: usize = 12;
/// The iteration stops when the distance falls by less than this.
const LEAST_GAIN: f32 = 0.0005;
/// The share of the full update that is taken: the whole of it can oscillate.
const STEP: f32 = 0.6;
/// Peaks are raised to this share of the highest's power (-80 dB), so that no poles are spent on silence.
const FLOOR: f32 = 1e-8;
/// Points between the peaks, on the line that joins them, count this much. Without them a high
/// voice has fewer peaks than the model has poles, and the spare poles ring in the gaps.
const GAP_WEIGHT: f32 = 0.4;
/// Added to `|A|²`, it keeps a pole between two peaks from rising more than 10 dB over the highest.
const LEAST_DAMPING: f32 = 0.1;

pub struct Dap {
    picker: PeakPicker,
    /// What the model is fitted to.
    targets: Vec<Target>,
    at_targets: CosineSums,
    /// The model's power at each target.
    model: Vec<f64>,
    system: Cholesky,
    transform: CosineTransform,
    curve: Box<[f32]>,
    phase: Box<[f32]>,
}

#[derive(Clone, Copy)]
struct Target {
    angle: f64,
    /// Against the highest.
    power: f64,
    /// They sum to 1.
    weight: f64,
}

impl Dap {
    pub fn new(ffts: &mut Transforms, grid: Grid) -> Self {
        // Peaks are at least two bins apart, and each may have a point before it.
        let most = grid.top_bin() + 8;
        Self {
            picker: PeakPicker::new(grid),
            targets: Vec::with_capacity(most),
            at_targets: CosineSums::new(most),
            model: Vec::with_capacity(most),
            system: Cholesky::new(all_pole::order(grid, MAX_DETAIL) + 1),
            transform: CosineTransform::new(ffts, grid.steps),
            curve: vec![0.0; grid.points()].into(),
            phase: vec![0.0; grid.points()].into(),
        }
    }

    /// Returns the level that the targets' powers are counted from.
    fn set_targets(&mut self, grid: Grid) -> f32 {
        let points = &self.picker.points;
        let highest = points.iter().fold(f32::MIN, |most, point| fast::max(most, point.level));
        let target = |bin: f32, level: f32, weight: f32| Target {
            angle: PI * f64::from(bin) / grid.top_bin() as f64,
            power: f64::from(fast::exp(2.0 * (level - highest)) + FLOOR),
            weight: f64::from(weight),
        };
        self.targets.clear();
        for pair in points.windows(2) {
            // Each peak speaks for the band up to the next, or the many peaks of noise would outvote the harmonics.
            let band = pair[1].bin - pair[0].bin;
            let middle = 0.5 * (pair[0].level + pair[1].level);
            self.targets.push(target(pair[0].bin + 0.5 * band, middle, GAP_WEIGHT * band));
            self.targets.push(target(pair[1].bin, pair[1].level, band));
        }
        self.targets.push(target(0.0, points[0].level, 1.0));
        let total: f64 = self.targets.iter().map(|target| target.weight).sum();
        self.targets.iter_mut().for_each(|target| target.weight /= total);
        self.at_targets.set_angles(self.targets.iter().map(|target| target.angle));
        highest
    }

    /// Works out `1 / |A|²` at the targets, and returns its distance from them.
    fn evaluate(&mut self, a: &[f64]) -> f64 {
        let mut series = [0.0; MAX_ORDER + 1];
        for (lag, value) in series[..a.len()].iter_mut().enumerate() {
            *value = all_pole::dot(a, &a[lag..]);
        }
        self.model.clear();
        self.model.extend(
            self.at_targets.evaluate(&series[..a.len()]).iter().map(|inverse| inverse.max(1e-6).recip()),
        );
        let term = |(target, &model): (&Target, &f64)| {
            target.weight * f64::from(itakura_saito((target.power / model) as f32))
        };
        self.targets.iter().zip(&self.model).map(term).sum()
    }

    /// The envelope of `1 / A`. It is taken from the spectrum, since the iteration need not leave `A` stable.
    fn write_cepstrum(&mut self, a: &[f64], level: f32, cepstrum: &mut [f32]) {
        // Transformed as a folded cepstrum, the coefficients give the two parts of `A`.
        for (n, (slot, &a)) in cepstrum.iter_mut().zip(a).enumerate() {
            *slot = if n == 0 { a } else { 0.5 * a } as f32;
        }
        self.transform.to_minimum_phase(&cepstrum[..a.len()], &mut self.curve, &mut self.phase);
        for (re, im) in self.curve.iter_mut().zip(&self.phase) {
            *re = level - 0.5 * fast::ln(*re * *re + im * im + LEAST_DAMPING);
        }
        self.transform.to_cepstrum(&self.curve, cepstrum);
    }
}

impl Method for Dap {
    fn estimate(&mut self, observation: &Observation, cepstrum: &mut [f32]) -> usize {
        let size = all_pole::order(observation.grid, observation.detail) + 1;
        self.picker.pick(observation);
        let highest = self.set_targets(observation.grid);
        let mut correlation: Coefficients = [0.0; MAX_ORDER + 1];
        self.at_targets.project(
            self.targets.iter().map(|target| target.weight * target.power),
            &mut correlation[..size],
        );
        correlation[0] *= 1.0 + 1e-10;
        self.system.factorise(size, |row, column| correlation[row - column]);

        // Linear prediction on the peaks is the start, with its gain taken into the coefficients.
        let mut a: Coefficients = [0.0; MAX_ORDER + 1];
        let gain = all_pole::predictor(&correlation[..size], &mut a).sqrt();
        let a = &mut a[..size];
        a.iter_mut().for_each(|a| *a /= gain);

        let (mut iterations, mut distance) = (0, self.evaluate(a));
        while iterations < MAX_ITERATIONS {
            iterations += 1;
            // At the optimum, the signal's correlation matrix and the model's do the same to `a`.
            let (mut modelled, mut next) = ([0.0; MAX_ORDER + 1], [0.0; MAX_ORDER + 1]);
            let weighted = self.targets.iter().zip(&self.model).map(|(target, model)| target.weight * model);
            self.at_targets.project(weighted, &mut modelled[..size]);
            for (row, next) in next[..size].iter_mut().enumerate() {
                let left: f64 = a[..row].iter().zip(modelled[1..=row].iter().rev()).map(|(a, r)| a * r).sum();
                *next = left + all_pole::dot(&a[row..], &modelled);
            }
            self.system.solve(&mut next[..size]);
            next.iter_mut().zip(a.iter()).for_each(|(next, a)| *next = a + f64::from(STEP) * (*next - a));

            let gained = distance - self.evaluate(&next[..size]);
            if gained > 0.0 {
                a.copy_from_slice(&next[..size]);
            }
            if gained.is_nan() || gained < f64::from(LEAST_GAIN) {
                break;
            }
            distance -= gained;
        }
        self.write_cepstrum(a, highest, cepstrum);
        iterations
    }
}
