//! Plan: which part of the spectrum goes where, with what gain. A plan is plain data, the same for
//! every channel, which is what keeps the stereo image.

mod beats;
mod breath;
mod glottis;
mod harmonics;
mod loudness;
mod noise;
mod peak_shift;
mod resynth;
mod voice;
mod warp;

pub use breath::Breath;
pub use glottis::Glottis;
pub use loudness::Loudness;
pub use noise::Noise;
pub use resynth::Tone;
pub use voice::{Technique, VoicePlanner};
pub use warp::Warp;

use crate::analysis::{Analysis, Peak};
use crate::envelope::Envelope;
use crate::math::fast;

/// The most that moving along the envelope may raise or lower anything (35 dB); beyond it there is only noise to raise.
const MAX_LEVEL_CHANGE: f32 = 4.0;
/// Regions quieter than this (-170 dB) are left out, before their products can be denormal.
pub const INAUDIBLE_LEVEL: f32 = -19.6;
/// Sound ends here at any sample rate, and a downward shift empties the band below it.
const TOP_OF_SOUND_HZ: f32 = 22_050.0;

/// A span of the output spectrum, copied from `offset` bins lower in the source.
#[derive(Clone, Copy)]
pub struct Region {
    /// Output bins at which the region is at half strength, so that neighbours join without a seam.
    pub low: f32,
    pub high: f32,
    /// The width in bins of each edge's ramp.
    pub ramp: f32,
    pub offset: f32,
    /// The natural log of the gain.
    pub level: f32,
    /// Radians added to the phase.
    pub angle: f32,
}

/// The regions of one voice in one frame.
pub struct Plan {
    regions: Vec<Region>,
}

impl Plan {
    /// With room for any voice's plan.
    pub fn for_voice(bins: usize) -> Self {
        Self::with_room(bins.max(harmonics::MAX_HARMONICS))
    }

    fn with_room(regions: usize) -> Self {
        Self { regions: Vec::with_capacity(regions) }
    }

    pub fn clear(&mut self) {
        self.regions.clear();
    }

    /// Regions come lowest first, so if the plan were ever full, it would lose only the very top.
    #[inline(always)]
    fn push(&mut self, region: Region) {
        if self.regions.len() < self.regions.capacity() {
            self.regions.push(region);
        }
    }

    pub fn regions(&self) -> &[Region] {
        &self.regions
    }

    /// Scales by `air` whatever refills the band that `pitch_ratio` empties below bin `top`.
    pub fn apply_air(&mut self, top: f32, pitch_ratio: f32, air: f32) {
        if pitch_ratio >= 1.0 || air == 1.0 {
            return;
        }
        let emptied = top * pitch_ratio;
        let level = air.max(f32::MIN_POSITIVE).ln();
        for region in self.regions.iter_mut().filter(|region| region.low + region.high > 2.0 * emptied) {
            region.level += level;
        }
    }
}

/// What every voice's plan is made from.
pub struct Scene<'a> {
    pub analysis: &'a Analysis,
    /// Found only when the technique needs them.
    pub peaks: &'a [Peak],
    pub glottis: &'a Glottis,
    pub envelope: &'a Envelope,
    pub target: &'a Envelope,
}

impl Scene<'_> {
    /// The log gain that takes a partial from the envelope at `source` to the target at `read`.
    #[inline(always)]
    fn level_change(&self, source: f32, read: f32) -> f32 {
        let shaped = self.target.level_at(source);
        let moved = fast::clamp(self.target.level_at(read) - shaped, -MAX_LEVEL_CHANGE, MAX_LEVEL_CHANGE);
        // Without Contrast and Morph, the target is the envelope itself.
        if std::ptr::eq(self.target, self.envelope) {
            moved
        } else {
            moved + shaped - self.envelope.level_at(source)
        }
    }

    fn nyquist(&self) -> f32 {
        (self.analysis.frame.framing.bins() - 1) as f32
    }

    /// The highest bin that can hold sound.
    pub fn top_of_sound(&self) -> f32 {
        self.nyquist().min(TOP_OF_SOUND_HZ / self.analysis.frame.framing.bin_hz())
    }

    /// The phase that a frequency of one bin gains in a hop.
    fn radians_per_hop(&self) -> f32 {
        let framing = &self.analysis.frame.framing;
        framing.radians_per_bin(framing.hop as f32)
    }

    /// How far a phase may ease back toward the input's in a hop, while nothing is shifted.
    fn easing_radians(&self) -> f32 {
        std::f32::consts::PI * self.analysis.frame.framing.hop_s() / EASING_S
    }
}

/// The time in which any phase finds its way back at 0 st: a detuning of under 1 Hz while it does.
pub const EASING_S: f32 = 0.6;
