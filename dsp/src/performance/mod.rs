//! Decides what each voice sings, from the controls, the keyboard and the input's pitch.

mod correction;
mod cues;
mod keyboard;

pub use cues::{Cue, Cues};
pub use keyboard::{Keyboard, NoteEvent};

use crate::MidiMode;
use crate::limits::VOICES;
use crate::math::{approach, semitones_to_ratio};
use correction::Corrector;

/// The MIDI note number of the A that Tuning sets.
const CONCERT_A: f32 = 69.0;
const MIDDLE_C: f32 = 60.0;
/// Transpose, correction and keys together shift no further than this.
const MAX_SHIFT_ST: f32 = 48.0;
/// A voice fades in or out over this time: tight, and with the grains' overlap, free of clicks.
const FADE_S: f32 = 0.012;
/// A voice crosses half the stereo field in this time when the chord around it changes.
const PAN_S: f32 = 0.06;

/// What one voice does in one frame.
#[derive(Clone, Copy, Default)]
pub struct Part {
    pub shift_st: f32,
    /// 0 is a voice at rest.
    pub gain: f32,
    /// From -1, left, to 1.
    pub pan: f32,
    /// The harmony note that it sings, or is fading from.
    note: Option<f32>,
}

impl Part {
    pub fn ratio(&self) -> f32 {
        semitones_to_ratio(self.shift_st)
    }
}

#[derive(Default)]
pub struct Conductor {
    pub parts: [Part; VOICES],
    /// The note that correction aims for.
    pub correction_target_hz: Option<f32>,
    corrector: Corrector,
    /// Harmony voices keep their intervals through unvoiced sound.
    last_pitch: Option<f32>,
}

impl Conductor {
    /// Starts afresh, with every fade complete.
    pub fn reset(&mut self, cue: &Cue) {
        *self = Self::default();
        self.advance(cue, None, f32::MAX);
    }

    pub fn advance(&mut self, cue: &Cue, pitch_hz: Option<f32>, step_s: f32) {
        let Cue { settings, keyboard } = cue;
        let pitch = pitch_hz.map(|hz| CONCERT_A + 12.0 * (hz / settings.tuning_hz).log2());
        self.last_pitch = pitch.or(self.last_pitch);

        let harmony = settings.midi == MidiMode::Harmony;
        let correcting = settings.correct_percent > 0.0 && !harmony;
        let correction_st = self.corrector.correct(pitch.filter(|_| correcting), settings, step_s);
        self.correction_target_hz =
            self.corrector.target.map(|note| settings.tuning_hz * semitones_to_ratio(note - CONCERT_A));
        let played_st = match settings.midi {
            MidiMode::Transpose => {
                keyboard.bend_st + keyboard.newest().map_or(0.0, |note| f32::from(note.number) - MIDDLE_C)
            }
            MidiMode::Off | MidiMode::Harmony => 0.0,
        };
        let solo_st = played_st + correction_st * settings.correct_percent / 100.0;

        let chord = if harmony { keyboard.voices } else { Default::default() };
        // A chord is no louder than the input. Until there has been a pitch, its voices are all the same sound.
        let velocities = chord.iter().flatten().map(|note| note.velocity);
        let level = match self.last_pitch {
            Some(_) => velocities.map(|velocity| velocity * velocity).sum::<f32>().sqrt(),
            None => velocities.sum(),
        };
        let chord_gain = level.max(1.0).recip();
        for (voice, (part, note)) in self.parts.iter_mut().zip(chord).enumerate() {
            let (gain, pan) = match note {
                Some(note) => {
                    part.note = Some(f32::from(note.number) + keyboard.bend_st);
                    let below = chord.iter().flatten().filter(|other| other.number < note.number).count();
                    (
                        note.velocity * chord_gain,
                        seat(below, chord.iter().flatten().count()) * settings.spread_percent / 100.0,
                    )
                }
                None if voice == 0 && !harmony => {
                    part.note = None;
                    (1.0, 0.0)
                }
                None => (0.0, part.pan),
            };
            part.pan = if part.gain == 0.0 { pan } else { approach(part.pan, pan, step_s / PAN_S) };
            part.gain = approach(part.gain, gain, step_s / FADE_S);
            let interval_st = part.note.map_or(solo_st, |note| note - self.last_pitch.unwrap_or(note));
            part.shift_st = (settings.transpose_st + interval_st).clamp(-MAX_SHIFT_ST, MAX_SHIFT_ST);
        }
    }

    /// Whether one voice sings the input's own pitch at its own level.
    pub fn in_unison(&self) -> bool {
        let [solo, others @ ..] = &self.parts;
        (solo.shift_st, solo.gain, solo.pan, solo.note) == (0.0, 1.0, 0.0, None)
            && others.iter().all(|part| part.gain == 0.0)
    }
}

/// Evenly from left to right, lowest note first; a lone note is in the middle.
fn seat(notes_below: usize, notes: usize) -> f32 {
    if notes > 1 { 2.0 * notes_below as f32 / (notes - 1) as f32 - 1.0 } else { 0.0 }
}
