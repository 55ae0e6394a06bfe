//! Make-up gain: gives a plan the input's loudness, and cannot make a burst.
//!
//! There is one rule. Every band gets the same gain, up to the point where it is a little louder than the input was around it.
//! So what a shift takes from one band is repaid there, and never in another that is far away.

use super::loudness::{Loudness, Reference, THIRDS, Tally, Thirds};
use crate::framing::Framing;
use crate::math::{POWER_FLOOR, fast, one_pole_coefficient, vector, vectorised};
use crate::plan::prewarp::gain::MAX_LEVEL_CHANGE;
use crate::plan::prewarp::warp::Prewarp;
use crate::plan::region::Regions;

/// The level is matched over about a low voice's period, so that it does not follow single pulses.
const LEVEL_MATCH_S: f32 = 0.008;
/// Each pass hands what the full bands cannot take to the others; more than this change nothing that is heard.
const PASSES: usize = 4;

/// Up to here (400 Hz) a third is narrower than a peak of the short frame, and its power beats with a chord.
const BEATING_THIRDS: usize = 13;

#[derive(Clone, Copy)]
pub struct MakeUp {
    /// By third of an octave, the natural log of the gain.
    pub levels: Thirds,
    /// That of the bands that are not full.
    pub level: f32,
    /// The wanted and the planned loudness, smoothed.
    wanted: f32,
    planned: Thirds,
    /// By third, the power of the octave around it, and the most that it may be.
    octaves: Thirds,
    ceilings: Thirds,
    step_s: f32,
}

impl MakeUp {
    pub fn new(framing: &Framing) -> Self {
        Self {
            levels: [0.0; THIRDS],
            level: 0.0,
            wanted: 0.0,
            planned: [0.0; THIRDS],
            octaves: [0.0; THIRDS],
            ceilings: [0.0; THIRDS],
            step_s: framing.hop_s(),
        }
    }

    pub fn reset(&mut self) {
        (self.level, self.wanted, self.planned, self.octaves, self.ceilings) = Default::default();
    }

    pub fn follow(&mut self, reference: &Reference, plan: &Tally, long_window_s: f32) {
        let share = one_pole_coefficient(self.step_s, LEVEL_MATCH_S + long_window_s);
        self.wanted += share * (reference.loudness + POWER_FLOOR - self.wanted);
        for (smoothed, now) in self.planned.iter_mut().zip(plan.loudness) {
            *smoothed += share * (now + POWER_FLOOR - *smoothed);
        }
        // These and `gain` are ratios of power. No more is made up than the envelope can have taken.
        let most = fast::exp(2.0 * MAX_LEVEL_CHANGE);
        let window_share = one_pole_coefficient(self.step_s, long_window_s);
        let limits: Thirds = std::array::from_fn(|third| {
            let share = if third < BEATING_THIRDS { window_share } else { 1.0 };
            let octave = plan.power[third.saturating_sub(1)..THIRDS.min(third + 2)].iter().sum::<f32>();
            self.octaves[third] = (1.0 - share) * self.octaves[third] + share * (octave + POWER_FLOOR);
            self.ceilings[third] =
                (1.0 - share) * self.ceilings[third] + share * (reference.ceilings[third] + POWER_FLOOR);
            fast::min(self.ceilings[third] / self.octaves[third], most)
        });
        let mut gain = fast::min(self.wanted / vector::sum(&self.planned), most);
        for _ in 0..PASSES {
            let full =
                vector::sum_pairs(
                    &self.planned,
                    &limits,
                    |planned, limit| if limit < gain { planned * limit } else { 0.0 },
                );
            let free = vector::sum_pairs(
                &self.planned,
                &limits,
                |planned, limit| if limit < gain { 0.0 } else { planned },
            );
            gain = fast::clamp((self.wanted - full) / (free + POWER_FLOOR), gain, most);
        }
        self.level = 0.5 * fast::ln(gain + POWER_FLOOR);
        self.levels = limits.map(|limit| 0.5 * fast::ln(fast::min(limit, gain) + POWER_FLOOR));
    }
}

vectorised! {
    /// Gives regions, whose bins are `scale` of the short frame's, their `levels` by third, and `share` of their amplitude.
    pub fn apply(loudness: &Loudness, levels: &Thirds, warp: &Prewarp, [scale, share]: [f32; 2], plan: &mut Regions) {
        let fade = fast::ln(fast::max(share, f32::MIN_POSITIVE));
        for batch in plan.batches_mut() {
            let sources = warp.formants.sources_of(vector::map(batch.centres(), |centre| scale * centre));
            batch.amplify(vector::map(loudness.read_in_place(levels, sources), |level| level + fade));
        }
    }
}
