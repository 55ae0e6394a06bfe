//! Gu and Tsai's selection of the peaks that an envelope should pass through (2009): the harmonics up to the
//! maximum voiced frequency, and above it the peaks that stand out.
//!
//! In the paper those stand over a smoothed spectrum. In a chord, so do the faint peaks between its partials, and a fit
//! swings down to each. Here a peak must be the highest within half a spacing.

use super::Observation;
use super::grid::Grid;
use crate::math::{DB_PER_NEPER, vector, vertex};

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
}

impl PeakPicker {
    pub fn new(grid: Grid) -> Self {
        Self { points: Vec::with_capacity(grid.top_bin() + 2) }
    }

    pub fn pick(&mut self, &Observation { level, spacing, fundamental, .. }: &Observation) {
        // The flat band below the first peak has none of its own, but must hold the fit all the same.
        self.points.clear();
        self.points.extend([0.0, fundamental.unwrap_or(spacing)].map(|bin| Point { bin, level: level[0] }));
        if let Some(f0_bins) = fundamental {
            self.pick_harmonics(level, f0_bins);
        }
        self.pick_others(level, spacing);
    }

    /// Goes up to the maximum voiced frequency.
    fn pick_harmonics(&mut self, level: &[f32], spacing: f32) {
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
    }

    fn pick_others(&mut self, level: &[f32], spacing: f32) {
        let (reach, mut last) = ((0.5 * spacing) as usize, self.points[self.points.len() - 1].bin);
        let highest_around =
            |bin: usize| vector::largest(&level[bin - reach..level.len().min(bin + reach + 1)]);
        for bin in last as usize + reach + 1..level.len() - 1 {
            let peak = peak_at(level, bin).filter(|peak| peak.level >= highest_around(bin));
            // A band without peaks, such as a slope or silence, would leave the fit free to swing there.
            let stand_in = || Point { bin: bin as f32, level: highest_around(bin) };
            if let Some(point) = peak.or_else(|| (bin as f32 - last > 2.0 * spacing).then(stand_in)) {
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
