//! Estimate: the spectral envelope, by any of six methods behind one interface.

mod curve;
mod follower;
pub mod grid;
mod shaping;
pub mod true_envelope;

pub use curve::Envelope;
pub use follower::Follower;
pub use grid::Grid;
pub use shaping::Shaper;

use crate::analysis::Analysis;
use crate::math::fft::Planner;
use crate::math::{fast, vector, vectorised, vertex};
use crate::{Estimator, Settings};
use grid::CosineTransform;

/// The distance between the peaks that an envelope joins when there is no pitch to go by.
pub const UNVOICED_SPACING_HZ: f32 = 300.0;
/// A peak that falls between two bins reads at most this much too low (1.5 dB).
const MAX_SCALLOPING: f32 = 0.17;

/// What a method is shown of a frame. The slices hold the bins of the grid's band.
pub struct Observation<'a> {
    pub grid: Grid,
    pub power: &'a [f32],
    /// The log amplitude, with each peak at its true height, and flat below the fundamental.
    pub level: &'a [f32],
    /// The fundamental in bins, if the frame is voiced.
    pub fundamental: Option<f32>,
    /// Scales the method's own choice of order; 1 leaves it.
    pub detail: f32,
}

impl Observation<'_> {
    /// The distance in bins between the peaks that the envelope should join.
    pub fn spacing(&self) -> f32 {
        self.fundamental.unwrap_or(UNVOICED_SPACING_HZ / self.grid.bin_hz)
    }

    /// The highest order that does not resolve the harmonics (Röbel and Rodet, eq. 6), times the detail.
    pub fn cepstral_order(&self) -> f32 {
        (ORDER_SCALE * self.detail * self.grid.top_bin() as f32 / self.spacing()).max(2.0)
    }
}
const ORDER_SCALE: f32 = 1.0;

/// A way to estimate an envelope. It may not allocate, and its work must be bounded.
pub trait Method: Send {
    /// Writes the envelope's cepstrum, one coefficient for each point of the grid, and returns the
    /// number of iterations that it took.
    fn estimate(&mut self, observation: &Observation, cepstrum: &mut [f32]) -> usize;
}

/// Every method, ready for frames of one size.
pub struct Estimators {
    grid: Grid,
    true_envelope: true_envelope::TrueEnvelope,
    level: Box<[f32]>,
    cepstrum: Box<[f32]>,
    transform: CosineTransform,
}

impl Estimators {
    pub fn new(planner: &mut Planner, grid: Grid) -> Self {
        Self {
            grid,
            true_envelope: true_envelope::TrueEnvelope::new(planner, grid),
            level: vec![0.0; grid.top_bin() + 1].into(),
            cepstrum: vec![0.0; grid.points()].into(),
            transform: CosineTransform::new(planner, grid.steps),
        }
    }

    /// Finds the envelope of the current frame, and returns the number of iterations that it took.
    pub fn estimate(&mut self, settings: &Settings, analysis: &Analysis, out: &mut Envelope) -> usize {
        let fundamental = analysis.fundamental.map(|fundamental| fundamental.spacing);
        restore_peaks(&analysis.frame.level[..self.level.len()], &mut self.level);
        flatten_bass(&mut self.level, fundamental.unwrap_or(UNVOICED_SPACING_HZ / self.grid.bin_hz));
        let power = &analysis.frame.power[..self.level.len()];
        let observation = Observation {
            grid: self.grid,
            power,
            level: &self.level,
            fundamental,
            detail: settings.detail_percent / 100.0,
        };
        let method: &mut dyn Method = match settings.estimator {
            _ => &mut self.true_envelope,
        };
        let iterations = method.estimate(&observation, &mut self.cepstrum);
        self.transform.to_minimum_phase(&self.cepstrum, &mut out.level, &mut out.phase);
        iterations
    }
}

/// A voice says nothing of its tract below the fundamental. Left as a hole, that band would make the
/// envelope ring, and mute whatever is shifted down into it.
fn flatten_bass(level: &mut [f32], fundamental: f32) {
    let around = (0.7 * fundamental) as usize..(1.3 * fundamental) as usize + 2;
    let peak = around.start + vector::index_of_largest(&level[around]);
    let height = level[peak];
    level[..peak].fill(height);
}

vectorised! {
    /// Copies `level`, with each peak raised to the top of a parabola through it. Otherwise a gliding
    /// harmonic would seem to tremble as it crosses the bins.
    fn restore_peaks(level: &[f32], out: &mut [f32]) {
        out.copy_from_slice(level);
        for (((out, &left), &centre), &right) in out[1..].iter_mut().zip(level).zip(&level[1..]).zip(&level[2..]) {
            let top = fast::min(vertex(left, centre, right).1, centre + MAX_SCALLOPING);
            *out = if centre > left && centre >= right { top } else { centre };
        }
    }
}
