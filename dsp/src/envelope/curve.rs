//! An envelope, ready to be read at any frequency.

use super::Grid;
use crate::math::{interpolate, interpolate_each, vector, vectorised};

/// A log amplitude and its minimum phase. The phase is linear in the level, so blending or scaling
/// both alike gives another such pair.
#[derive(Clone)]
pub struct Envelope {
    pub level: Box<[f32]>,
    pub phase: Box<[f32]>,
    steps_per_bin: f32,
}

impl Envelope {
    pub fn new(grid: Grid) -> Self {
        let flat: Box<[f32]> = vec![0.0; grid.points()].into();
        Self { level: flat.clone(), phase: flat, steps_per_bin: 1.0 / grid.bins_per_step as f32 }
    }

    #[inline(always)]
    pub fn level_at(&self, bin: f32) -> f32 {
        self.levels_at([bin])[0]
    }

    #[inline(always)]
    pub fn levels_at<const N: usize>(&self, bins: [f32; N]) -> [f32; N] {
        interpolate_each(&self.level, vector::map(bins, |bin| bin * self.steps_per_bin))
    }

    #[inline(always)]
    pub fn phase_at(&self, bin: f32) -> f32 {
        interpolate(&self.phase, bin * self.steps_per_bin)
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.level.copy_from_slice(&other.level);
        self.phase.copy_from_slice(&other.phase);
    }

    /// Covers the given shares of the way to `other`.
    pub fn move_toward(&mut self, other: &Self, level_share: f32, phase_share: f32) {
        blend(&mut self.level, &other.level, level_share);
        blend(&mut self.phase, &other.phase, phase_share);
    }
}

vectorised! {
    fn blend(curve: &mut [f32], goal: &[f32], share: f32) {
        for (value, goal) in curve.iter_mut().zip(goal) {
            *value += share * (goal - *value);
        }
    }
}
