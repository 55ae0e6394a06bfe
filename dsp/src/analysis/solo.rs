//! Tells one voice from a chord that merely has a period.
//!
//! The notes of a chord are near multiples of some low pitch, and the tracker finds it. Treated as that
//! pitch's harmonics, they would be rebuilt as other notes.

use super::Frame;
use crate::math::{fast, glide_share, vector};

/// Enough harmonics to hold the first overtones of a triad.
const HARMONICS: usize = 16;
/// A harmonic under this share of its neighbours' amplitude is missing: no tract has so narrow a valley.
const HOLE_DEPTH: f32 = 0.125;
/// What the share of missing harmonics takes from a frame's clarity.
const HOLE_COST: f32 = 2.0;
/// A voice has its first harmonic within this share of its second, and one of them as near its strongest.
const LEAST_BASS: f32 = 0.04;
/// What a frame without one loses.
const NO_BASS_COST: f32 = 0.4;
/// A voice is unclear only for moments, as a note starts or breaks, and this outlasts them.
const MEMORY_S: f32 = 0.15;
/// The remembered clarity under which the sound is no longer one voice.
const LEAVING: f32 = 0.78;
/// The clarity over which it is again: higher, because every change of method costs a little.
const ENTERING: f32 = 0.85;

pub struct Solo {
    pub holds: bool,
    clarity: f32,
    power: f32,
}

impl Default for Solo {
    /// A voice is expected, so that its first note is treated as one.
    fn default() -> Self {
        Self { holds: true, clarity: 1.0, power: 0.0 }
    }
}

impl Solo {
    /// Takes in a frame with a period. `spacing` is its fundamental in bins.
    pub fn follow(&mut self, frame: &Frame, spacing: f32, clarity: f32) {
        let amplitude = |n: usize| {
            frame.power.get(((n + 1) as f32 * spacing + 0.5) as usize).map_or(0.0, |power| power.sqrt())
        };
        let amplitudes = std::array::from_fn(amplitude);
        let (power, share) =
            (vector::dot(&amplitudes, &amplitudes), glide_share(frame.framing.hop_s(), MEMORY_S));
        self.power += share * (power - self.power);
        // The faint end of a note is unclear in any voice, and counts for little.
        let weight = fast::min(power / self.power, 1.0);
        self.clarity += share * weight * (clarity - gaps_cost(&amplitudes) - self.clarity);
        self.holds = self.clarity > if self.holds { LEAVING } else { ENTERING };
    }
}

/// How unlike a voice's the harmonics are, for those that they lack.
fn gaps_cost(amplitudes: &[f32; HARMONICS]) -> f32 {
    let strongest = |part: &[f32]| part.iter().copied().fold(0.0, fast::max);
    let (mut missing, mut total) = (0.0, f32::MIN_POSITIVE);
    for (n, &amplitude) in amplitudes.iter().enumerate() {
        let (below, above) = (&amplitudes[n.saturating_sub(2)..n], &amplitudes[n + 1..HARMONICS.min(n + 3)]);
        let around = fast::min(strongest(below), strongest(above));
        missing += if amplitude < HOLE_DEPTH * around { around } else { 0.0 };
        total += fast::max(amplitude, around);
    }
    let no_bass = strongest(&amplitudes[..2]) < LEAST_BASS * strongest(amplitudes)
        || amplitudes[0] < LEAST_BASS * amplitudes[1];
    HOLE_COST * missing / total + NO_BASS_COST * f32::from(no_bass)
}
