//! A plan, as plain data.

use super::aperiodic::noise::Noise;
use super::aperiodic::noise_bands;
use super::aperiodic::split::Split;
use super::placement::Lag;
use super::region::Regions;
use super::remapping::harmonics;
use crate::analysis::{Analysis, MAX_INTERFERERS};
use crate::framing::{Framing, LongFraming};
use crate::limits::{ByChannel, MAX_CHANNELS, VOICES};
use crate::modes::Synthesis;
use crate::spectrum::Spectrum;

/// All that is to sound in one frame.
pub struct Plan {
    /// What the voices' regions are copied from, if that is not the input's frame.
    pub source: Option<Spectrum>,
    pub split: Split,
    pub voices: [VoicePlan; VOICES],
    pub aperiodic_sounds: bool,
    /// The aperiodic part. With no regions, all of it stays in place.
    pub aperiodic: Layer,
    /// How each channel's regions differ from the plan's.
    pub lags: [Lag; MAX_CHANNELS],
    pub noise: Noise,
    /// The gain of the input's constant offsets.
    pub offset_gain: f32,
}

/// Regions of one source, and their gain in each channel.
pub struct Layer {
    pub regions: Regions,
    pub gains: ByChannel,
}

pub struct VoicePlan {
    /// Regions of the pitched part: its moved peaks, and its remapped harmonics or those of the plan's source.
    pub peaks: Regions,
    pub harmonics: Regions,
    /// Regions of the interferers.
    pub interferers: Regions,
    /// Regions of the long window's frame, in its bins.
    pub long: Regions,
    pub gains: ByChannel,
}

impl Plan {
    pub fn new(framing: &Framing, long: Option<LongFraming>, source: Option<Spectrum>) -> Self {
        let room_unless = |unused_in: Synthesis, regions: usize| {
            Regions::with_room(if framing.design.synthesis == unused_in { 0 } else { regions })
        };
        let voice = |_| VoicePlan {
            // There are fewer peaks than bins, and fewer tiles of a transient.
            peaks: room_unless(Synthesis::Resynthesis, framing.top_of_sound() as usize),
            harmonics: room_unless(Synthesis::PhaseVocoder, harmonics::MAX_HARMONICS + 1),
            gains: ByChannel::default(),
            interferers: Regions::with_room(MAX_INTERFERERS),
            long: Regions::with_room(long.map_or(0, |long| long.top_bin)),
        };
        Self {
            source,
            split: Split::new(framing),
            aperiodic_sounds: false,
            lags: Default::default(),
            voices: std::array::from_fn(voice),
            aperiodic: Layer {
                regions: Regions::with_room(noise_bands::count(framing)),
                gains: ByChannel::default(),
            },
            noise: Noise::new(framing.bins()),
            offset_gain: 0.0,
        }
    }

    /// Silence.
    pub(super) fn clear(&mut self, analysis: &Analysis) {
        self.split.clear(analysis);
        (self.aperiodic_sounds, self.lags) = Default::default();
        for voice in &mut self.voices {
            voice.peaks.clear();
            voice.harmonics.clear();
            voice.gains = ByChannel::default();
            voice.interferers.clear();
            voice.long.clear();
        }
        self.aperiodic.regions.clear();
        self.noise.clear();
    }
}
