//! Humanize: how one added voice strays from what it is asked to sing.

use crate::math::{one_pole_coefficient, scramble, unit_smoothstep};

/// At 100 %, about as far as a good singer strays on a second take.
const PITCH_ST: f32 = 0.18;
/// Enough that two voices seem to have two throats, and too little to change a vowel.
const FORMANT_ST: f32 = 0.7;
/// The least and the most that a voice is late by. More would be heard as an echo of each slide.
const LATENESS_S: [f32; 2] = [0.005, 0.03];
/// How long the pitch, the formants and the lateness take to find a new value: the pitch within a note, and the
/// others within a phrase.
const WANDER_S: [f32; 3] = [0.37, 1.3, 0.9];

#[derive(Clone, Copy, Default)]
pub struct Drift {
    pub pitch_st: f32,
    pub formant_st: f32,
    pub lateness_s: f32,
    /// The pitch that it has reached, while there is one.
    reached: Option<f32>,
}

impl Drift {
    /// Moves on to `time_s`. `amount` is from 0 to 1.
    pub fn wander(&mut self, voice: usize, time_s: f64, amount: f32) {
        let value = |kind: usize| {
            let turns = time_s / f64::from(WANDER_S[kind]);
            amount * noise((WANDER_S.len() * voice + kind) as u32, turns)
        };
        let [least_s, most_s] = LATENESS_S;
        (self.pitch_st, self.formant_st) = (PITCH_ST * value(0), FORMANT_ST * value(1));
        self.lateness_s = amount * least_s + 0.5 * (most_s - least_s) * (amount + value(2));
    }

    /// How far the voice still is from `goal`, the pitch that it should have.
    pub fn lag_st(&mut self, goal: Option<f32>, step_s: f32) -> f32 {
        let kept = 1.0 - one_pole_coefficient(step_s, self.lateness_s);
        let lag_st = goal.zip(self.reached).map_or(0.0, |(goal, reached)| kept * (reached - goal));
        self.reached = goal.map(|goal| goal + lag_st);
        lag_st
    }
}

/// A smooth curve between -1 and 1, through a new random value at each whole turn.
fn noise(stream: u32, turns: f64) -> f32 {
    let at = |turn: u32| scramble(scramble(stream + 1).wrapping_add(turn)) as i32 as f32 / i32::MAX as f32;
    let turn = turns as u32;
    at(turn) + unit_smoothstep(turns.fract() as f32) * (at(turn.wrapping_add(1)) - at(turn))
}
