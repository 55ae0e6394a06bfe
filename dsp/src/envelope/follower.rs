//! Follows one signal's envelope through time.

use super::{Envelope, Estimators, Grid};
use crate::analysis::Analysis;
use crate::framing::Framing;
use crate::math::{glide_share, vector};
use crate::{Mode, Settings};

/// A vocal tract moves little in this time, so hops in between need no estimate of their own.
const INTERVAL_S: f32 = 0.0107;
/// An estimate's jitter would modulate the harmonics; much slower than this would slur consonants.
const LEVEL_GLIDE_S: f32 = 0.006;
/// Jitter of the phase is heard as roughness and its lag is not, so it glides more slowly.
const PHASE_GLIDE_S: f32 = 0.03;
/// A frame with this many times the energy of the last estimate is a new sound.
const NEW_SOUND_RISE: f32 = 6.0;

pub struct Follower {
    /// The smoothed envelope of the current frame.
    pub envelope: Envelope,
    estimate: Envelope,
    hops_per_estimate: usize,
    hops_until_estimate: usize,
    level_share: f32,
    phase_share: f32,
    /// Of the frame that `estimate` came from.
    energy: f32,
    voiced: bool,
}

impl Follower {
    pub fn new(mode: Mode, framing: &Framing, grid: Grid) -> Self {
        // In Resynth the envelope is the sound itself, not a correction to it, so it may not lag.
        let (interval_s, level_glide_s) =
            if mode == Mode::Resynth { (0.0, 0.0) } else { (INTERVAL_S, LEVEL_GLIDE_S) };
        Self {
            envelope: Envelope::new(grid),
            estimate: Envelope::new(grid),
            hops_per_estimate: ((interval_s / framing.hop_s()).round() as usize).max(1),
            hops_until_estimate: 0,
            level_share: glide_share(framing.hop_s(), level_glide_s),
            phase_share: glide_share(framing.hop_s(), PHASE_GLIDE_S),
            energy: 0.0,
            voiced: false,
        }
    }

    /// Makes the next frame a new sound.
    pub fn reset(&mut self) {
        self.energy = 0.0;
    }

    pub fn advance(&mut self, estimators: &mut Estimators, settings: &Settings, analysis: &Analysis) {
        let (energy, voiced) = (vector::sum(&analysis.frame.power), analysis.voice().is_some());
        let new_sound = energy > NEW_SOUND_RISE * self.energy || (voiced && !self.voiced);
        if new_sound || self.hops_until_estimate == 0 {
            estimators.estimate(settings, analysis, &mut self.estimate);
            (self.hops_until_estimate, self.energy, self.voiced) = (self.hops_per_estimate, energy, voiced);
        }
        self.hops_until_estimate -= 1;
        if new_sound {
            self.envelope.copy_from(&self.estimate);
        } else {
            self.envelope.move_toward(&self.estimate, self.level_share, self.phase_share);
        }
    }
}
