//! The envelope that the output should have, before it is warped: Morph, then Contrast.

use super::{Envelope, Grid};
use crate::math::vector;

/// The corner of the mel scale. Means are taken evenly on it, as the ear would take them.
const MEL_CORNER_HZ: f32 = 700.0;

pub struct Shaper {
    pub target: Envelope,
    /// By point; they sum to 1.
    weights: Box<[f32]>,
}

impl Shaper {
    pub fn new(grid: Grid) -> Self {
        let density = |point: usize| 1.0 / (MEL_CORNER_HZ + point as f32 * grid.step_hz());
        let total: f32 = (0..grid.points()).map(density).sum();
        Self {
            target: Envelope::new(grid),
            weights: (0..grid.points()).map(|point| density(point) / total).collect(),
        }
    }

    /// The target keeps the mean level of `own`, so the sidechain's loudness does not matter.
    pub fn shape(&mut self, own: &Envelope, sidechain: &Envelope, morph: f32, contrast: f32) {
        self.target.copy_from(own);
        if morph == 0.0 && contrast == 1.0 {
            return;
        }
        self.target.move_toward(sidechain, morph, morph);
        let own_mean = vector::dot(&own.level, &self.weights);
        let mean = vector::dot(&self.target.level, &self.weights);
        self.target.level.iter_mut().for_each(|level| *level = own_mean + contrast * (*level - mean));
        self.target.phase.iter_mut().for_each(|phase| *phase *= contrast);
    }
}
