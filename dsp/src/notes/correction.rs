//! Pulls a sung pitch to the note that is meant. Pitches are MIDI note numbers, with fractions.

use super::melody::{ARRIVED_ST_PER_S, Sung};
use crate::math::one_pole_coefficient;

/// A pitch this much further from its centre than the vibrato takes it is on its way to another note.
const LEAVING_ST: f32 = 0.6;
/// From this Retune Time up, a slide is left whole. Below it, it turns more and more into steps.
const WHOLE_SLIDES_S: f32 = 0.06;
/// A pull is let go over this time: in unvoiced sound, and when what passed for a fault proves to be a slide.
const LET_GO_S: f32 = 0.01;
/// The usual correction of a note is taken over this time, a cycle of vibrato or more.
const USUAL_S: f32 = 0.2;
/// A correction under this cannot be heard. Left out, it lets the note come back in phase with the dry sound.
const NEGLIGIBLE_ST: f32 = 0.015;

#[derive(Clone, Copy, Default)]
pub struct Corrector {
    target: Option<f32>,
    last_pitch: f32,
    /// 1 or -1 during a slide up or down to a new note; else 0.
    slide: f32,
    /// The distance to the target, smoothed by Retune Time.
    pull_st: f32,
    /// Its mean on this note.
    usual_st: f32,
    /// The pull, except between notes.
    shift_st: f32,
}

impl Corrector {
    /// The shift that fully corrects what is sung to its note, one frame of `step_s` after the last call.
    pub fn correct(&mut self, aim: Option<(Sung, f32)>, retune_s: f32, step_s: f32) -> f32 {
        let Some((sung, target)) = aim else {
            let fading_st = self.shift_st * (1.0 - one_pole_coefficient(step_s, LET_GO_S));
            let shift_st = if fading_st.abs() < NEGLIGIBLE_ST { 0.0 } else { fading_st };
            *self = Self { shift_st, pull_st: shift_st, ..Self::default() };
            return shift_st;
        };
        self.follow(sung.pitch, target, step_s);
        let fault_st = target - sung.pitch;
        let leaving = sung.sliding || (sung.pitch - sung.vibrato_st - sung.centre).abs() > LEAVING_ST;
        let step_st = one_pole_coefficient(step_s, retune_s) * (fault_st - self.pull_st);
        self.pull_st += step_st;
        let goal_st = if self.slide != 0.0 || leaving {
            // Between notes there is no fault. A pull built up here would put the next note out of tune.
            fault_st + (retune_s / WHOLE_SLIDES_S).min(1.0) * (self.usual_st - fault_st)
        } else {
            self.usual_st += one_pole_coefficient(step_s, USUAL_S) * (self.pull_st - self.usual_st);
            self.shift_st += step_st;
            self.pull_st
        };
        self.shift_st += one_pole_coefficient(step_s, retune_s.min(LET_GO_S)) * (goal_st - self.shift_st);
        if self.slide != 0.0 {
            self.pull_st = self.shift_st;
        }
        if self.shift_st.abs() < NEGLIGIBLE_ST { 0.0 } else { self.shift_st }
    }

    /// Notes where a slide to a new `target` starts and arrives.
    fn follow(&mut self, pitch: f32, target: f32, step_s: f32) {
        if let Some(last) = self.target.replace(target).filter(|&last| last != target) {
            (self.slide, self.pull_st, self.usual_st) = ((target - last).signum(), self.shift_st, 0.0);
        }
        if self.slide * (pitch - std::mem::replace(&mut self.last_pitch, pitch)) < ARRIVED_ST_PER_S * step_s {
            self.slide = 0.0;
        }
    }
}
