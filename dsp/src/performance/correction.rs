//! Pulls a sung pitch to the notes of a scale. Pitches are MIDI note numbers, with fractions.

use crate::math::glide_share;
use crate::{Scale, Settings};

/// Another note takes over at once when it is this much nearer than the current one.
const HYSTERESIS_ST: f32 = 0.5;
/// It also takes over by staying nearer for this long: over half a cycle of any vibrato.
const DWELL_S: f32 = 0.15;
/// Staying nearer counts only by more than this, the tracker's own uncertainty.
const DWELL_MARGIN_ST: f32 = 0.04;
/// The choice of note is made on a pitch smoothed by this, so that wide vibrato does not sway it.
const CHOICE_GLIDE_S: f32 = 0.04;
/// A pitch this far from the smoothed one has leapt: no vibrato gets so far ahead.
const LEAP_ST: f32 = 1.0;
/// A slide has arrived when it is slower than this, a fifth of a vibrato's speed.
const ARRIVED_ST_PER_S: f32 = 3.0;
/// From this Retune Time up, a slide is left whole. Below it, it turns more and more into steps.
const WHOLE_SLIDES_S: f32 = 0.06;
/// The start of a slide passes for a fault; the pull against it is let go over this time.
const LET_GO_S: f32 = 0.015;
/// The usual correction of a note is taken over this time, a cycle of vibrato or more.
const USUAL_S: f32 = 0.2;
/// In unvoiced sound the correction fades within a few frames.
const RELEASE_S: f32 = 0.01;
/// Under this the fading correction is zero, so that the engine can come to rest.
const NEGLIGIBLE_ST: f32 = 1e-4;

#[derive(Default)]
pub struct Corrector {
    /// The note aimed for.
    pub target: Option<f32>,
    smoothed_pitch: f32,
    /// How long another note has been nearer.
    dwell_s: f32,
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
    /// The shift that fully corrects `pitch`, one frame of `step_s` after the last call.
    pub fn correct(&mut self, pitch: Option<f32>, settings: &Settings, step_s: f32) -> f32 {
        let Some(pitch) = pitch else {
            let fading_st = self.shift_st * (1.0 - glide_share(step_s, RELEASE_S));
            let shift_st = if fading_st.abs() < NEGLIGIBLE_ST { 0.0 } else { fading_st };
            *self = Self { shift_st, pull_st: shift_st, ..Self::default() };
            return shift_st;
        };
        let target = self.follow(pitch, settings, step_s);
        // While the smoothed pitch catches up with a leap, the singer is not pulled back to the old note.
        let leaping = (pitch - self.smoothed_pitch).abs() > LEAP_ST;
        let fault_st = if leaping { nearest_note(pitch, settings) } else { target } - pitch;

        let retune_s = settings.retune_time_ms / 1000.0;
        let step_st = glide_share(step_s, retune_s) * (fault_st - self.pull_st);
        self.pull_st += step_st;
        let goal_st = if self.slide != 0.0 || lead_of_nearest(pitch, target, settings) > HYSTERESIS_ST {
            // Between notes there is no fault. A pull built up here would put the next note out of tune.
            fault_st + (retune_s / WHOLE_SLIDES_S).min(1.0) * (self.usual_st - fault_st)
        } else {
            self.usual_st += glide_share(step_s, USUAL_S) * (self.pull_st - self.usual_st);
            self.shift_st += step_st;
            self.pull_st
        };
        self.shift_st += glide_share(step_s, retune_s.min(LET_GO_S)) * (goal_st - self.shift_st);
        if self.slide != 0.0 {
            self.pull_st = self.shift_st;
        }
        self.shift_st
    }

    /// Returns the note to aim for.
    fn follow(&mut self, pitch: f32, settings: &Settings, step_s: f32) -> f32 {
        let share = if self.target.is_some() { glide_share(step_s, CHOICE_GLIDE_S) } else { 1.0 };
        self.smoothed_pitch += share * (pitch - self.smoothed_pitch);
        let target = self.choose_note(settings, step_s);
        if let Some(last) = self.target.replace(target).filter(|&last| last != target) {
            (self.slide, self.pull_st, self.usual_st) = ((target - last).signum(), self.shift_st, 0.0);
        }
        if self.slide * (pitch - std::mem::replace(&mut self.last_pitch, pitch)) < ARRIVED_ST_PER_S * step_s {
            self.slide = 0.0;
        }
        target
    }

    fn choose_note(&mut self, settings: &Settings, step_s: f32) -> f32 {
        let nearest = nearest_note(self.smoothed_pitch, settings);
        let Some(current) = self.target.filter(|&note| in_scale(note, settings)) else {
            self.dwell_s = 0.0;
            return nearest;
        };
        let lead = lead_of_nearest(self.smoothed_pitch, current, settings);
        self.dwell_s = if lead > DWELL_MARGIN_ST { self.dwell_s + step_s } else { 0.0 };
        if lead > HYSTERESIS_ST || self.dwell_s > DWELL_S { nearest } else { current }
    }
}

/// How much nearer to `pitch` the nearest note of the scale is than `note`.
fn lead_of_nearest(pitch: f32, note: f32, settings: &Settings) -> f32 {
    (pitch - note).abs() - (pitch - nearest_note(pitch, settings)).abs()
}

fn nearest_note(pitch: f32, settings: &Settings) -> f32 {
    // No scale has a gap of more than three semitones.
    let candidates =
        (-2..=2).map(|step| pitch.round() + step as f32).filter(|&note| in_scale(note, settings));
    candidates.min_by(|a, b| (a - pitch).abs().total_cmp(&(b - pitch).abs())).unwrap_or(pitch)
}

fn in_scale(note: f32, settings: &Settings) -> bool {
    let degrees: &[i32] = match settings.scale {
        Scale::Chromatic => return true,
        Scale::Major => &[0, 2, 4, 5, 7, 9, 11],
        Scale::NaturalMinor => &[0, 2, 3, 5, 7, 8, 10],
        Scale::HarmonicMinor => &[0, 2, 3, 5, 7, 8, 11],
        Scale::MelodicMinor => &[0, 2, 3, 5, 7, 9, 11],
        Scale::MajorPentatonic => &[0, 2, 4, 7, 9],
        Scale::MinorPentatonic => &[0, 3, 5, 7, 10],
        Scale::Dorian => &[0, 2, 3, 5, 7, 9, 10],
        Scale::Phrygian => &[0, 1, 3, 5, 7, 8, 10],
        Scale::Lydian => &[0, 2, 4, 6, 7, 9, 11],
        Scale::Mixolydian => &[0, 2, 4, 5, 7, 9, 10],
        Scale::Locrian => &[0, 1, 3, 5, 6, 8, 10],
    };
    degrees.contains(&(note as i32 - settings.key as i32).rem_euclid(12))
}
