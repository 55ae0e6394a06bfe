//! Gu and Tsai's selection of the peaks that an envelope should pass through: the harmonics up to the
//! maximum voiced frequency, and above it the peaks that stand over a smoothed spectrum.

use super::Observation;
use super::cepstrum::Cepstrum;
use super::grid::{CosineTransform, Grid};
use crate::math::fft::Transforms;
use crate::math::{DB_PER_NEPER, interpolate, vector, vertex};

/// The smoothed spectrum keeps the paper's 30 coefficients for a band of 11,025 Hz.
const SMOOTH_ORDER_PER_HZ: f32 = 0.00272;
/// A harmonic is voiced if it stands this far over the mean of its neighbourhood, which noise seldom does.
const VOICED_PROMINENCE_DB: f32 = 9.0;
/// Or if it lies within this share of the spacing from where it is due: a low voice has no deep valleys.
const VOICED_TOLERANCE: f32 = 0.12;
/// The voiced band ends when this many in a row fail: one or two may fall in a valley of the tract.
const FAILURES_TO_END: usize = 4;

#[derive(Clone, Copy)]
pub struct Point {
    pub bin: f32,
    pub level: f32,
}

pub struct PeakPicker {
    /// In order of frequency, and never empty after [`Self::pick`].
    pub points: Vec<Point>,
    /// The maximum voiced frequency, in bins.
    pub voiced_top: f32,
    smoother: Cepstrum,
    transform: CosineTransform,
    coefficients: Box<[f32]>,
    smooth: Box<[f32]>,
}

impl PeakPicker {
    pub fn new(ffts: &mut Transforms, grid: Grid) -> Self {
        Self {
            points: Vec::with_capacity(grid.top_bin() + 2),
            voiced_top: 0.0,
            smoother: Cepstrum::new(ffts, grid),
            transform: CosineTransform::new(ffts, grid.steps),
            coefficients: vec![0.0; (SMOOTH_ORDER_PER_HZ * grid.top_hz()) as usize + 1].into(),
            smooth: vec![0.0; grid.points()].into(),
        }
    }

    pub fn pick(&mut self, observation: &Observation) {
        // The flat band below the fundamental has no peak, but must hold the fit all the same.
        self.points.clear();
        self.points.push(Point { bin: 0.0, level: observation.level[0] });
        self.voiced_top =
            observation.fundamental.map_or(0.0, |spacing| self.pick_harmonics(observation.level, spacing));
        self.pick_noise(observation);
    }

    /// Returns the maximum voiced frequency.
    fn pick_harmonics(&mut self, level: &[f32], spacing: f32) -> f32 {
        self.points.push(Point { bin: spacing, level: level[0] });
        let (mut last, mut voiced) = (spacing, self.points.len());
        while self.points.len() < voiced + FAILURES_TO_END && last + 1.5 * spacing < level.len() as f32 - 2.0
        {
            let around = (last + 0.5 * spacing) as usize + 1..(last + 1.5 * spacing) as usize + 1;
            let bin = around.start + vector::index_of_largest(&level[around.clone()]);
            // The highest bin may be a neighbour's skirt, at the edge of the range.
            let Some(peak) = peak_at(level, bin) else {
                last += spacing;
                continue;
            };
            let prominence = peak.level - vector::sum(&level[around.clone()]) / around.len() as f32;
            let astray = (peak.bin - last - spacing).abs() / spacing;
            self.points.push(peak);
            if prominence > VOICED_PROMINENCE_DB / DB_PER_NEPER || astray < VOICED_TOLERANCE {
                voiced = self.points.len();
            }
            last = peak.bin;
        }
        self.points.truncate(voiced);
        self.points[voiced - 1].bin + 0.5 * spacing
    }

    fn pick_noise(&mut self, observation: &Observation) {
        self.smoother.leading(observation.level, &mut self.coefficients);
        self.transform.to_curve(&self.coefficients, &mut self.smooth);
        let smooth_at = |bin: f32| interpolate(&self.smooth, bin / observation.grid.bins_per_step as f32);
        // A band without peaks, such as silence, would leave the fit free to swing there.
        let widest_gap = 2.0 * observation.spacing;
        let mut last = self.voiced_top;
        for bin in (self.voiced_top as usize + 1)..observation.level.len() - 1 {
            let peak = peak_at(observation.level, bin).filter(|peak| peak.level > smooth_at(peak.bin));
            let stand_in = || Point { bin: bin as f32, level: smooth_at(bin as f32) };
            if let Some(point) = peak.or_else(|| (bin as f32 - last > widest_gap).then(stand_in)) {
                self.points.push(point);
                last = point.bin;
            }
        }
    }
}

fn peak_at(level: &[f32], bin: usize) -> Option<Point> {
    let [left, centre, right] = [bin - 1, bin, bin + 1].map(|bin| level[bin]);
    (centre > left && centre >= right)
        .then(|| Point { bin: bin as f32 + vertex(left, centre, right).0, level: centre })
}
