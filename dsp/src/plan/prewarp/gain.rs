//! The pre-warp's gain, which takes each partial from the envelope where it was to the target where it lands.

use super::warp::Prewarp;
use crate::math::vector::lanes;
use crate::math::{fast, vectorised};
use crate::plan::context::FrameContext;
use crate::plan::region::Regions;

/// The most that moving along the envelope may raise or lower anything (35 dB); beyond it there is only noise to raise.
pub const MAX_LEVEL_CHANGE: f32 = 4.0;

vectorised! {
    /// Pre-warps `regions`, whose bins are `scale` of the short frame's.
    pub fn apply(context: &FrameContext, warp: &Prewarp, scale: f32, regions: &mut Regions) {
        let density_level = warp.density_level();
        for batch in regions.batches_mut() {
            let sources = lanes(|i| scale * batch.source[i]);
            let reads = warp.reads_at(lanes(|i| scale * batch.original[i]));
            let (shaped, wanted) = (context.target.levels_at(sources), context.target.levels_at(reads));
            let own = if context.is_shaped { context.envelope.levels_at(sources) } else { shaped };
            let moved = lanes(|i| fast::clamp(wanted[i] - shaped[i], -MAX_LEVEL_CHANGE, MAX_LEVEL_CHANGE));
            batch.amplify(lanes(|i| moved[i] + (shaped[i] - own[i]) + density_level));
        }
    }
}

/// The log gain of Contrast and Morph alone, at a frequency in bins.
#[inline(always)]
pub fn shaping_level(context: &FrameContext, bin: f32) -> f32 {
    context.target.level_at(bin) - context.envelope.level_at(bin)
}
