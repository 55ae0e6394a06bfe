//! Each channel's constant offset, which is kept out of the frames and passes unchanged.
//!
//! Left in, it would come and go with the method of shifting, and thump at the ends of every note.

use crate::Engine;
use crate::framing::Framing;
use crate::input::Ring;
use crate::math::{glide_share, vector};

/// Two smoothings over this time leave less than -70 dB of the lowest note.
const SMOOTHING_S: f32 = 0.25;
/// Under this (-200 dB) an offset is zero, long before it is denormal.
const NEGLIGIBLE_LEVEL: f32 = 1e-10;

#[derive(Default)]
pub struct Offsets {
    /// By channel.
    pub levels: [f32; Engine::MAX_CHANNELS],
    once_smoothed: [f32; Engine::MAX_CHANNELS],
}

impl Offsets {
    /// Takes in the newest hop.
    pub fn follow(&mut self, input: &[Ring], framing: &Framing) {
        let share = glide_share(framing.hop_s(), SMOOTHING_S);
        let smooth = |state: &mut f32, value: f32| {
            let next = *state + share * (value - *state);
            *state = if next.abs() < NEGLIGIBLE_LEVEL { 0.0 } else { next };
        };
        for ((ring, once), level) in input.iter().zip(&mut self.once_smoothed).zip(&mut self.levels) {
            smooth(once, vector::sum(ring.latest(framing.hop)) / framing.hop as f32);
            smooth(level, *once);
        }
    }
}
