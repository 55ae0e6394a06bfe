//! Each channel's constant offset, which is kept out of the frames and passes unchanged.
//!
//! Left in, it would come and go with the method of shifting, and thump at the ends of every note.

use crate::framing::Framing;
use crate::input::Ring;
use crate::limits::ByChannel;
use crate::math::{flushed, glide_share, vector};

/// Two smoothings over this time leave less than -70 dB of the lowest note.
const SMOOTHING_S: f32 = 0.25;

#[derive(Default)]
pub struct Offsets {
    /// By channel.
    pub levels: ByChannel,
    once_smoothed: ByChannel,
}

impl Offsets {
    /// Takes in the newest hop.
    pub fn follow(&mut self, input: &[Ring], framing: &Framing) {
        let share = glide_share(framing.hop_s(), SMOOTHING_S);
        let smooth = |state: &mut f32, value: f32| *state = flushed(*state + share * (value - *state));
        for ((ring, once), level) in input.iter().zip(&mut self.once_smoothed).zip(&mut self.levels) {
            smooth(once, vector::sum(ring.latest(framing.hop)) / framing.hop as f32);
            smooth(level, *once);
        }
    }
}
