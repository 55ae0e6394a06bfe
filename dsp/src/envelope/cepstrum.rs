//! Plain cepstral smoothing: the baseline. It follows the mean of the log spectrum, not its peaks.

use super::grid::{CosineTransform, Grid};
use super::{Method, Observation};
use crate::math::fft::Transforms;

pub struct Cepstrum {
    transform: CosineTransform,
}

impl Cepstrum {
    pub fn new(ffts: &mut Transforms, grid: Grid) -> Self {
        Self { transform: CosineTransform::new(ffts, grid.top_bin()) }
    }

    /// Writes the first `kept.len()` coefficients of the cepstrum of `level`.
    pub fn leading(&mut self, level: &[f32], kept: &mut [f32]) {
        self.transform.to_cepstrum(level, kept);
    }
}

impl Method for Cepstrum {
    fn estimate(&mut self, observation: &Observation, cepstrum: &mut [f32]) -> usize {
        let (kept, cut) =
            cepstrum.split_at_mut((observation.cepstral_order() as usize + 1).min(cepstrum.len()));
        self.leading(observation.level, kept);
        cut.fill(0.0);
        1
    }
}
