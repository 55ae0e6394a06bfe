//! Pulls a sung pitch to the notes of a scale. Pitches are MIDI note numbers, with fractions.

use crate::math::glide_share;
use crate::{Scale, Settings};

/// Another note takes over at once when it is this much nearer than the current one.
const HYSTERESIS_ST: f32 = 0.5;
/// It also takes over by staying nearer for this long: over half a cycle of any vibrato.
const DWELL_S: f32 = 0.15;
/// Staying nearer counts only by more than this, the tracker's own uncertainty.
const DWELL_MARGIN_ST: f32 = 0.04;
/// The choice of note is made on a pitch smoothed by up to this, so that wide vibrato does not sway it.
const MAX_CHOICE_GLIDE_S: f32 = 0.04;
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
    shift_st: f32,
}

impl Corrector {
    /// The shift that fully corrects `pitch`, one frame of `step_s` after the last call.
    pub fn correct(&mut self, pitch: Option<f32>, settings: &Settings, step_s: f32) -> f32 {
        let Some(pitch) = pitch else {
            self.target = None;
            self.shift_st *= 1.0 - glide_share(step_s, RELEASE_S);
            self.shift_st = if self.shift_st.abs() < NEGLIGIBLE_ST { 0.0 } else { self.shift_st };
            return self.shift_st;
        };
        let retune_s = settings.retune_time_ms / 1000.0;
        let share =
            if self.target.is_some() { glide_share(step_s, retune_s.min(MAX_CHOICE_GLIDE_S)) } else { 1.0 };
        self.smoothed_pitch += share * (pitch - self.smoothed_pitch);
        let target = self.choose_note(settings, step_s);
        self.target = Some(target);

        // While the smoothed pitch catches up with a leap, the singer is not pulled back to the old note.
        let leaping = (pitch - self.smoothed_pitch).abs() > 1.0;
        let aim = if leaping { nearest_note(pitch, settings) } else { target };
        self.shift_st += glide_share(step_s, retune_s) * (aim - pitch - self.shift_st);
        self.shift_st
    }

    fn choose_note(&mut self, settings: &Settings, step_s: f32) -> f32 {
        let nearest = nearest_note(self.smoothed_pitch, settings);
        let Some(current) = self.target.filter(|&note| in_scale(note, settings)) else {
            self.dwell_s = 0.0;
            return nearest;
        };
        let lead = (self.smoothed_pitch - current).abs() - (self.smoothed_pitch - nearest).abs();
        self.dwell_s = if lead > DWELL_MARGIN_ST { self.dwell_s + step_s } else { 0.0 };
        if lead > HYSTERESIS_ST || self.dwell_s > DWELL_S { nearest } else { current }
    }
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
