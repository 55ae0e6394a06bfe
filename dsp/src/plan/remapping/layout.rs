//! Where each remapped harmonic goes, and how wide it is.

use crate::math::fast;
use crate::plan::aperiodic::shares::Shares;
use crate::plan::context::FrameContext;
use crate::plan::prewarp::warp::Prewarp;
use crate::plan::region::Region;

/// Regions that crowd together keep at least this share of the spacing, or they would cut their peaks.
const MIN_WIDTH: f32 = 0.8;
/// Under the fundamental the envelope is unknown, and goes on as it came from the second harmonic, by at most
/// this (13 dB) in all. Left flat, it would press a soft voice that is shifted down.
const MAX_BASS_RISE: f32 = 1.5;
/// The share of a region over which each edge ramps: hard edges would ring.
const RAMP: f32 = 0.4;

/// What the harmonics of one frame share. Widths are in bins.
pub struct Layout {
    /// How many output harmonics have a share of the sound, and the highest that the input has.
    pub count: usize,
    pub last_source: f32,
    f0_bins: f32,
    ratio: f32,
    width: f32,
    ramp: f32,
    bass_rise: f32,
}

impl Layout {
    pub fn new(context: &FrameContext, f0_bins: f32, warp: &Prewarp, shares: &Shares) -> Self {
        let ratio = warp.pitch_ratio;
        let width = f0_bins * ratio.clamp(MIN_WIDTH, 1.0);
        let top = context.nyquist().min(shares.top * warp.formants.greatest_ratio + (1.0 + ratio) * f0_bins);
        let bass_rise = context.target.level_at(f0_bins) - context.target.level_at(2.0 * f0_bins);
        Self {
            count: (top / (ratio * f0_bins)) as usize,
            last_source: (context.nyquist() / f0_bins - 0.5).floor(),
            f0_bins,
            ratio,
            width,
            // Where two ramps overlap, they cancel as far as their angles differ; that would notch a slight shift.
            ramp: fast::max((1.0 - shares.near_unison) * RAMP * width, 1.0),
            bass_rise: fast::clamp(bass_rise, -MAX_BASS_RISE, MAX_BASS_RISE),
        }
    }

    /// Output harmonic `m`, made from input harmonic `n`, with its envelope read at bin `read`.
    #[inline(always)]
    pub fn region(&self, [m, n, read]: [f32; 3], angle: f32) -> Region {
        let (centre, source) = (m * self.ratio * self.f0_bins, n * self.f0_bins);
        let bass_level = self.bass_rise * fast::max(1.0 - read / self.f0_bins, 0.0);
        Region {
            low: centre - 0.5 * self.width,
            high: centre + 0.5 * self.width,
            ramp: self.ramp,
            offset: centre - source,
            source,
            original: m * self.f0_bins,
            level: bass_level,
            angle,
        }
    }
}
