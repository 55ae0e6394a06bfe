//! What an estimator is shown of a frame.

use super::Grid;
use crate::analysis::FrontEnd;
use crate::math::{fast, vector, vectorised, vertex};

/// A peak that falls between two bins reads at most this much too low (1.5 dB).
const MAX_SCALLOPING: f32 = 0.17;
/// At the full order of eq. 6, the curve starts to sag between the harmonics.
const ORDER_SCALE: f32 = 0.82;
/// The first harmonic's peak is sought within this share of the fundamental, well short of the second.
const BASS_REACH: f32 = 0.3;

/// The top of the Detail control, as a factor.
pub const MAX_DETAIL: f32 = 2.0;

/// A way to estimate an envelope. It may not allocate, and its work must be bounded.
pub trait Method {
    /// Writes the envelope's cepstrum, one coefficient for each point of the grid, and returns the
    /// number of iterations that it took.
    fn estimate(&mut self, observation: &Observation, cepstrum: &mut [f32]) -> usize;
}

/// The slices hold the bins of the grid's band.
pub struct Observation<'a> {
    pub grid: Grid,
    pub power: &'a [f32],
    /// The log amplitude, with each peak at its true height, and flat below the fundamental.
    pub level: &'a [f32],
    /// The fundamental in bins, if the frame is voiced.
    pub fundamental: Option<f32>,
    /// The distance in bins between the peaks that the envelope should join.
    pub spacing: f32,
    /// How far the peaks' power stands over the mean power around them.
    pub peak_over_mean: f32,
    /// Scales the method's own choice of order; 1 leaves it.
    pub detail: f32,
}

impl<'a> Observation<'a> {
    /// `level` is room for the grid's bins.
    pub fn new(grid: Grid, front: &'a FrontEnd, detail: f32, level: &'a mut [f32]) -> Self {
        let (fundamental, spacing) = (front.voice(), front.peak_spacing());
        // The harmonics of a doubtful pitch are picked as any other peaks.
        let fundamental = fundamental.map(|voice| voice.f0_bins).filter(|&own| own > 0.9 * spacing);
        restore_peaks(&front.frame.level[..level.len()], level);
        flatten_bass(level, spacing);
        let peak_over_mean = spacing / front.windows.current().sine_energy;
        Self {
            grid,
            power: &front.frame.power[..level.len()],
            level,
            fundamental,
            spacing,
            peak_over_mean,
            detail,
        }
    }

    /// The highest order that does not resolve the harmonics (Röbel and Rodet, eq. 6), times the detail.
    pub fn cepstral_order(&self) -> f32 {
        (ORDER_SCALE * self.detail * self.grid.top_bin() as f32 / self.spacing).max(2.0)
    }
}

/// A voice says nothing of its tract below the fundamental. Left as a hole, that band would make the
/// envelope ring, and mute whatever is shifted down into it.
fn flatten_bass(level: &mut [f32], fundamental: f32) {
    let around = ((1.0 - BASS_REACH) * fundamental) as usize..((1.0 + BASS_REACH) * fundamental) as usize + 2;
    let around = around.start..around.end.min(level.len());
    let peak = around.start + vector::index_of_largest(&level[around]);
    let height = level[peak];
    level[..peak].fill(height);
}

vectorised! {
    /// Copies `level`, with each peak raised to the top of a parabola through it. Otherwise a gliding
    /// harmonic would seem to tremble as it crosses the bins.
    fn restore_peaks(level: &[f32], out: &mut [f32]) {
        out.copy_from_slice(level);
        for (((out, &left), &centre), &right) in
            out[1..].iter_mut().zip(level).zip(&level[1..]).zip(&level[2..])
        {
            let top = fast::min(vertex(left, centre, right).1, centre + MAX_SCALLOPING);
            *out = if centre > left && centre >= right { top } else { centre };
        }
    }
}
