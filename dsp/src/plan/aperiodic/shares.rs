//! Shares each band of one voice between the shifted sound and the aperiodic part, which stays.
//!
//! A shifted partial carries the noise around it along. Where that noise lands between the new harmonics,
//! less must stay to keep the voice as breathy as it was; where a shift up opens gaps, all of it must.

use crate::analysis::VoicingMask;
use crate::bands::{self, Bands};
use crate::framing::Framing;
use crate::math::{POWER_FLOOR, Portable, fast, smoothstep, vector, vectorised};
use crate::plan::prewarp::warp::Prewarp;
use crate::plan::region::Regions;

/// Over this range of shift against the envelope, noise goes from moving with the rest to staying. Nearer,
/// the two would be all but the same sound, and flange.
const SEPARATING_ST: [f32; 2] = [0.05, 0.25];
/// Over this range of pitch ratio, gaps open between the harmonics, and no carried noise lands there.
const OPENING: [f32; 2] = [1.05, 1.5];
/// Even where there are no gaps, this share of the carried noise is not counted on, so that a band with no
/// pitch stays whole: copied from harmonic to harmonic, it would buzz.
const LEAST_LOST: f32 = 0.05;
/// A band with less than this share shifted (-25 dB) is not worth the work.
const NEGLIGIBLE_SHARE: f32 = 0.003;

pub struct Shares {
    /// The power gain of the shifted sound.
    pub shifted: Bands,
    /// From 0 to 1: how far the two parts are separated at all.
    pub separated: f32,
    /// From 1 in unison to 0: how far the shift is too small to be heard in anything but a clear note.
    pub near_unison: f32,
    /// The frequency in bins above which nothing is shifted; infinite if the top band is.
    pub top: f32,
}

impl Shares {
    /// All is shifted, until it is divided.
    pub fn new(framing: &Framing) -> Self {
        Self {
            shifted: bands::zeros(framing).iter().map(|_| 1.0).collect(),
            separated: 0.0,
            near_unison: 0.0,
            top: 0.0,
        }
    }

    /// A voice that `accompanies` another is separated however near it is, so that it doubles no noise.
    pub fn divide(&mut self, mask: &VoicingMask, warp: &Prewarp, accompanies: bool) {
        let apart_st = warp.noise.furthest_st_from(warp.pitch_ratio);
        let gaps = smoothstep(warp.pitch_ratio, OPENING);
        self.separated = if accompanies { 1.0 } else { smoothstep(apart_st, SEPARATING_ST) };
        self.near_unison = (1.0 - self.separated)
            * (1.0 - smoothstep(12.0 * warp.pitch_ratio.portable_log2().abs(), SEPARATING_ST));
        // Breath that pulses would keep the old pitch. Where that opens no gaps, it goes with the harmonics.
        let free = self.separated * (1.0 - mask.pulsed * (1.0 - gaps));
        divide(&mask.pitched, free, LEAST_LOST + (1.0 - LEAST_LOST) * gaps, &mut self.shifted);
        self.top = match self.shifted.iter().rposition(|&share| share > 0.0) {
            Some(band) if band + 1 == self.shifted.len() => f32::INFINITY,
            last => last.map_or(0.0, |band| bands::centre(band + 1)),
        };
    }

    /// The frequency in bins above which no peak has a share, where it is or where it lands.
    pub fn source_top(&self, warp: &Prewarp) -> f32 {
        self.top * fast::max(warp.formants.greatest_ratio / warp.pitch_ratio, 1.0)
    }

    /// The power gain of the shifted sound at a frequency in bins.
    #[inline(always)]
    pub fn at(&self, bin: f32) -> f32 {
        bands::at(&self.shifted, bin)
    }

    /// How far a frequency in bins is to keep the input's phase: it is noise, and the shift is slight.
    #[inline(always)]
    pub fn phase_reset_share(&self, mask: &VoicingMask, bin: f32) -> f32 {
        if self.near_unison > 0.0 { self.near_unison * (1.0 - bands::at(&mask.pitched, bin)) } else { 0.0 }
    }

    /// The shifted sound's part of `by_band`, summed.
    pub fn part_of(&self, by_band: &[f32]) -> f32 {
        vector::dot(&self.shifted, by_band)
    }
}

/// The log gain that leaves `share` of the power.
#[inline(always)]
pub fn level_of(share: f32) -> f32 {
    0.5 * fast::ln(share + POWER_FLOOR)
}

vectorised! {
    /// Leaves each of `regions`, whose bins are `scale` of the short frame's, the share of where it comes from.
    pub fn apply(shares: &Shares, scale: f32, regions: &mut Regions) {
        for batch in regions.batches_mut() {
            let own = bands::at_each(&shares.shifted, vector::map(batch.source, |bin| scale * bin));
            batch.amplify(vector::map(own, level_of));
        }
    }

    /// `free` is how far noise may stay at all. `lost` is the share of the carried noise that no longer
    /// counts as noise between the harmonics.
    fn divide(pitched: &[f32], free: f32, lost: f32, shifted: &mut [f32]) {
        for (pitched, shifted) in pitched.iter().zip(shifted) {
            let lost_noise = (1.0 - pitched) * lost;
            let share = 1.0 - free * lost_noise / (pitched + lost_noise);
            *shifted = if share < NEGLIGIBLE_SHARE { 0.0 } else { share };
        }
    }
}
