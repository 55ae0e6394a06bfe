//! Plain cepstral smoothing: the baseline. It follows the mean of the log spectrum, not its peaks.

use super::grid::{CosineTransform, Grid};
use super::{Method, Observation};
use crate::math::fft::Transforms;
use crate::math::vector;

pub struct Cepstrum {
    transform: CosineTransform,
    level: Box<[f32]>,
}

impl Cepstrum {
    pub fn new(ffts: &mut Transforms, grid: Grid) -> Self {
        Self {
            transform: CosineTransform::new(ffts, grid.top_bin()),
            level: vec![0.0; grid.top_bin() + 1].into(),
        }
    }
}

impl Method for Cepstrum {
    fn estimate(&mut self, observation: &Observation, cepstrum: &mut [f32]) -> usize {
        // The band under the first peak is flat at its height, which is far over the mean. That step would pass for a
        // formant, so the band takes the mean of the peak's upper side.
        let (level, reach) = (observation.level, (0.5 * observation.spacing).ceil() as usize);
        let flat = level[1..].iter().take_while(|&&other| other == level[0]).count();
        let side = &level[flat..level.len().min(flat + reach)];
        self.level.copy_from_slice(level);
        self.level[..flat].fill(vector::sum(side) / side.len() as f32);

        let (kept, cut) =
            cepstrum.split_at_mut((observation.cepstral_order() as usize + 1).min(cepstrum.len()));
        self.transform.to_cepstrum(&self.level, kept);
        cut.fill(0.0);
        1
    }
}
