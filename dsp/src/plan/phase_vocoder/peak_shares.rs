//! How much of each of the short frame's peaks is shifted, and does not stay in the aperiodic part.

use crate::bands;
use crate::math::vector::{self, Lanes, lanes};
use crate::math::{fast, smoothstep, vectorised};
use crate::plan::aperiodic::shares::{Shares, level_of};
use crate::plan::context::FrameContext;
use crate::plan::prewarp::warp::Prewarp;
use crate::plan::region::Regions;

/// From a peak on a harmonic to one between them, in shares of the fundamental.
const OFF_HARMONIC: [f32; 2] = [0.1, 0.2];
/// From the phase coherence of a band of breath to that of one with a second note in it.
const STEADY: [f32; 2] = [0.4, 0.6];
/// No band is known to have less than this share of noise.
const LEAST_NOISE: f32 = 0.01;

vectorised! {
    /// A voice's harmonics take the share of where they land; any other note keeps its own.
    pub fn apply(context: &FrameContext, warp: &Prewarp, shares: &Shares, peaks: &mut Regions) {
        let (mask, stretch) = (&context.analysis.mask, warp.pitch_ratio / warp.formants.ratio);
        let (floor_edge, lowered_voice) = (mask.floor_edge(), context.analysis.front.voice().filter(|_| stretch < 1.0));
        for batch in peaks.batches_mut() {
            let bins = batch.source;
            let landing = bands::at_each(&shares.shifted, lanes(|i| bins[i] * stretch));
            let own = bands::at_each(&shares.shifted, bins);
            let mut share = lanes(|i| landing[i] + (1.0 - mask.voicing) * fast::max(own[i] - landing[i], 0.0));
            if let Some(voice) = lowered_voice {
                let gains = breath_gains(context, bins, stretch, voice.f0_bins);
                share = lanes(|i| share[i] * gains[i]);
            }
            batch.amplify(lanes(|i| level_of(if bins[i] < floor_edge { 1.0 - shares.separated } else { share[i] })));
        }
    }
}

/// A voice is breathier higher up, so the power of the breath that comes down is lowered to that of its new place.
#[inline(always)]
fn breath_gains(context: &FrameContext, bins: Lanes, stretch: f32, f0_bins: f32) -> Lanes {
    let mask = &context.analysis.mask;
    let coherence = bands::at_each(&mask.phase_coherence.by_band, bins);
    let repeating = bands::at_each(&mask.period_coherence.share, bins);
    let repeating_there =
        bands::at_each(&mask.period_coherence.share, vector::map(bins, |bin| bin * stretch));
    let astray = vector::map(bins, |bin| (bin / f0_bins - fast::round(bin / f0_bins)).abs());
    let breath = lanes(|i| {
        mask.voicing * smoothstep(astray[i], OFF_HARMONIC) * (1.0 - smoothstep(coherence[i], STEADY))
    });
    let lowered = lanes(|i| (1.0 + LEAST_NOISE - repeating_there[i]) / (1.0 + LEAST_NOISE - repeating[i]));
    lanes(|i| 1.0 + breath[i] * (fast::clamp(lowered[i], stretch * stretch, 1.0) - 1.0))
}
