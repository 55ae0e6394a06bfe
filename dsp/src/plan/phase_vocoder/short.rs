//! A phase-locked vocoder that shifts peaks: Laroche and Dolson, "New phase-vocoder techniques for real-time
//! pitch-shifting, chorusing, harmonizing and other exotic audio modifications" (2000).
//!
//! Each peak's region moves to its new frequency, with no resampling. All its bins are turned by one angle, which
//! advances in each hop by the phase that the change of frequency gains. There are two additions. A region's gain comes
//! from the pre-warped envelope. And the peaks of a transient are scaled about its onset, so that it stays sharp.

use super::rotation::Rotation;
use crate::analysis::{Peak, Transient};
use crate::framing::Framing;
use crate::math::{approach, fast, one_pole_coefficient, wrap};
use crate::plan::aperiodic::shares::Shares;
use crate::plan::context::FrameContext;
use crate::plan::prewarp::gain::shaping_level;
use crate::plan::prewarp::warp::Prewarp;
use crate::plan::region::{Region, Regions};

/// A transient is moved in tiles about this many bins wide, in the input and the output. Wider ones alias in time.
const TILE_BINS: f32 = 2.0;
/// Higher up, where a tile's error in pitch matters less, they grow to this share of their frequency.
const TILE_SHARE: f32 = 0.005;
/// Under a slight shift, the phases of noise go back to the input's in this time, so that it passes as it came.
const RELAXING_S: f32 = 0.02;

pub struct PhaseVocoder {
    pub rotation: Rotation,
}

impl PhaseVocoder {
    pub fn new(framing: &Framing) -> Self {
        Self { rotation: Rotation::new(framing.bins()) }
    }

    /// Plans the peaks that have a share of the sound.
    pub fn plan(&mut self, context: &FrameContext, warp: &Prewarp, shares: &Shares, plan: &mut Regions) {
        let (frame, ratio) = (&context.analysis.front.frame, warp.pitch_ratio);
        let gained_per_bin = (ratio - 1.0) * context.radians_per_hop();
        let easing = if ratio == 1.0 { context.easing_radians() } else { 0.0 };
        let transient =
            context.analysis.transients.current().filter(|_| ratio != 1.0 && shares.near_unison < 1.0);

        let (mask, top) =
            (&context.analysis.mask, fast::min(shares.source_top(warp), context.nyquist() / ratio));
        let relaxing = one_pole_coefficient(frame.framing.hop_s(), RELAXING_S);

        let peaks = &context.peaks[..context.peaks.partition_point(|peak| (peak.bin as f32) < top)];
        self.rotation.begin_frame();
        for peak in peaks {
            if let Some(transient) = transient.filter(|transient| transient.owns(peak, frame)) {
                self.plan_transient(ratio, transient, peak, plan);
                continue;
            }
            // The phase advance: the region is ahead by all that its new frequency has gained on its old one.
            let mut angle = wrap(self.rotation.before(peak) + gained_per_bin * peak.frequency);
            if ratio == 1.0 || shares.near_unison > 0.0 {
                angle = approach(angle, 0.0, easing)
                    * (1.0 - relaxing * shares.phase_reset_share(mask, peak.bin as f32));
            }
            self.rotation.turn_next(peak, angle);
            plan.push(moved(peak, ratio, angle));
        }
    }

    /// Plans the tones that sound beside a voice.
    pub fn plan_interferers(&mut self, context: &FrameContext, ratio: f32, plan: &mut Regions) {
        for peak in context.analysis.mask.phase_coherence.interferers.iter().map(|interferer| interferer.peak)
        {
            let offset = peak.frequency * (ratio - 1.0);
            // Where peaks have been moved, the rotation is up to date already.
            let gained =
                if context.technique.remapped_share < 1.0 { 0.0 } else { offset * context.radians_per_hop() };
            let angle = wrap(self.rotation.at(peak.bin as f32) + gained);
            if gained != 0.0 {
                self.rotation.set(peak.low as usize..peak.high as usize, |_| angle);
            }
            let (low, high) = (peak.low as f32 + offset - 0.5, peak.high as f32 + offset - 0.5);
            // The envelope is the voice's, and says nothing of how loud another note would be elsewhere.
            let level = shaping_level(context, peak.frequency);
            plan.push(Region {
                low,
                high,
                ramp: 1.0,
                source: peak.frequency,
                original: peak.frequency,
                offset,
                level,
                angle,
            });
        }
    }

    /// Scales the peak's span of the spectrum instead of moving it, with the phase held at the onset.
    /// That plays the transient faster or slower from that instant, so none of it comes early.
    fn plan_transient(&mut self, ratio: f32, transient: Transient, peak: &Peak, plan: &mut Regions) {
        let angle_per_offset = transient.angle_per_offset;
        let (low, high) = (peak.low as f32 * ratio, peak.high as f32 * ratio);
        let tiles = fast::max(
            fast::round((high - low) / fast::max(TILE_BINS * ratio.min(1.0), TILE_SHARE * low)),
            1.0,
        );
        let width = (high - low) / tiles;
        // A wider spectrum holds more energy, which this takes out.
        let (level, source) = (-0.5 * fast::ln(ratio), peak.bin as f32);
        for tile in 0..tiles as usize {
            let low = low + tile as f32 * width;
            let offset = (low + 0.5 * width) * (1.0 - 1.0 / ratio);
            plan.push(Region {
                low,
                high: low + width,
                ramp: 1.0,
                offset,
                source,
                original: source,
                level,
                angle: angle_per_offset * offset,
            });
        }
        self.rotation
            .set(peak.low as usize..peak.high as usize, |bin| wrap(angle_per_offset * (ratio - 1.0) * bin));
    }
}

/// The region of `peak`, at `ratio` times its frequency.
#[inline(always)]
pub fn moved(peak: &Peak, ratio: f32, angle: f32) -> Region {
    // A frequency outside the region is that of noise, not of a partial.
    let source = fast::clamp(peak.frequency, peak.low as f32, peak.high as f32);
    let offset = source * (ratio - 1.0);
    Region {
        low: peak.low as f32 + offset,
        high: peak.high as f32 + offset,
        ramp: 1.0,
        offset,
        source,
        original: source,
        level: 0.0,
        angle,
    }
}
