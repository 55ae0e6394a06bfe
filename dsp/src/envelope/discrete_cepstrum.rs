//! Gu and Tsai's discrete cepstrum (2009): a regularised least-squares fit of cosines to selected
//! peaks, on a frequency scale that gives the low formants more room.

use std::f64::consts::PI;

use super::cholesky::Cholesky;
use super::cosine_sums::CosineSums;
use super::grid::{CosineTransform, Grid};
use super::peak_picking::{PeakPicker, Point};
use super::{Method, Observation};
use crate::math::fft::Transforms;

/// The paper's weight on the curve's slope, which keeps it from swinging between peaks.
const REGULARISATION: f32 = 0.0001;
/// The paper's order, and the band that it chose it for.
const PAPER_ORDER: f64 = 40.0;
const PAPER_BAND_HZ: f64 = 11_025.0;
/// The order at the highest detail and the widest band, with room to spare.
const MAX_ORDER: usize = 128;
/// Beside a lone tone the fit swings far up; no formant hides over this (6 dB) above every peak.
const MAX_OVERSHOOT: f32 = 0.7;

/// Maps hertz onto the axis of the fit; any rising function that starts at 0 will do.
pub type FrequencyScale = fn(f64) -> f64;

/// Eq. 13: gentler than the mel scale, whose corner is 700 Hz.
pub fn gu_tsai_scale(hz: f64) -> f64 {
    (hz / 1750.0).ln_1p()
}

pub struct DiscreteCepstrum {
    pub picker: PeakPicker,
    grid: Grid,
    /// By bin, its angle on the scaled axis: 0 to π.
    angles: Box<[f32]>,
    /// The paper's resolution, carried over to this band.
    natural_order: f32,
    at_peaks: CosineSums,
    on_grid: CosineSums,
    system: Cholesky,
    curve: Box<[f32]>,
    transform: CosineTransform,
}

impl DiscreteCepstrum {
    pub fn new(ffts: &mut Transforms, grid: Grid, scale: FrequencyScale) -> Self {
        let top = scale(f64::from(grid.top_hz()));
        let angle = |bin: usize| PI * scale(bin as f64 * f64::from(grid.bin_hz)) / top;
        let mut on_grid = CosineSums::new(grid.points());
        on_grid.set_angles((0..grid.points()).map(|point| angle(point * grid.bins_per_step)));
        Self {
            picker: PeakPicker::new(grid),
            grid,
            angles: (0..=grid.top_bin()).map(|bin| angle(bin) as f32).collect(),
            natural_order: (PAPER_ORDER * top / scale(PAPER_BAND_HZ)) as f32,
            // Peaks lie at least two bins apart.
            at_peaks: CosineSums::new(grid.top_bin() / 2 + 8),
            on_grid,
            system: Cholesky::new(MAX_ORDER + 1),
            curve: vec![0.0; grid.points()].into(),
            transform: CosineTransform::new(ffts, grid.steps),
        }
    }

    /// Fits the picked peaks, and returns the curve on the grid.
    pub fn fit(&mut self, order: usize) -> &[f32] {
        let points = &self.picker.points;
        let angle = |point: &Point| f64::from(crate::math::interpolate(&self.angles, point.bin));
        self.at_peaks.set_angles(points.iter().map(angle));

        // Products of cosines are cosines of the sum and the difference, so MᵀM needs only these sums.
        let (mut sums, mut series) = ([0.0; 2 * MAX_ORDER + 1], [0.0; MAX_ORDER + 1]);
        let series = &mut series[..=order];
        self.at_peaks.project(std::iter::repeat(1.0), &mut sums[..=2 * order]);
        self.at_peaks.project(points.iter().map(|point| f64::from(point.level)), series);
        let weight = |n: usize| if n == 0 { 1.0 } else { 2.0 };
        self.system.factorise(order + 1, |row, column| {
            let slope =
                if row == column { f64::from(REGULARISATION) * 8.0 * (PI * row as f64).powi(2) } else { 0.0 };
            0.5 * weight(row) * weight(column) * (sums[row + column] + sums[row - column]) + slope
        });
        series[1..].iter_mut().for_each(|value| *value *= 2.0);
        self.system.solve(series);

        let ceiling = points.iter().map(|point| point.level).fold(f32::MIN, f32::max) + MAX_OVERSHOOT;
        for (level, &value) in self.curve.iter_mut().zip(self.on_grid.evaluate(series)) {
            *level = (value as f32).min(ceiling);
        }
        &self.curve[..self.grid.points()]
    }
}

impl Method for DiscreteCepstrum {
    fn estimate(&mut self, observation: &Observation, cepstrum: &mut [f32]) -> usize {
        self.picker.pick(observation);
        self.fit(((self.natural_order * observation.detail) as usize).clamp(2, MAX_ORDER));
        self.transform.to_cepstrum(&self.curve, cepstrum);
        1
    }
}
