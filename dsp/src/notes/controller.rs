//! Gives each voice its shift, gain and place, frame by frame.

use super::chooser::{Chooser, within_reach};
use super::correction::Corrector;
use super::drift::Drift;
use super::harmony::{self, Harmoniser, Lead, Line, Role};
use super::melody::{Melody, Sung};
use super::tuning::{CONCERT_A, tuning_st};
use super::{ControlState, NoteSet};
use crate::MidiMode;
use crate::limits::VOICES;
use crate::math::{approach, semitones_to_ratio};

const MIDDLE_C: i32 = 60;
/// Transpose, correction and keys together shift no further than this.
const MAX_SHIFT_ST: f32 = 48.0;
/// A voice fades in, out or to one side over this time: tight, and with the grains' overlap, free of clicks.
const FADE_S: f32 = 0.012;

/// What a frame's singing was tuned to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tuned {
    /// The notes that one is chosen from.
    pub(super) notes: NoteSet,
    /// The shift by Correct and Vibrato.
    pub(super) shift_st: f32,
}

/// What one voice does in one frame.
#[derive(Clone, Copy)]
pub struct VoiceShift {
    pub shift_st: f32,
    /// 0 is a voice at rest.
    pub gain: f32,
    /// From -1, left, to 1.
    pub pan: f32,
    /// What it sings, or is fading from.
    line: Line,
    drift: Drift,
}

impl VoiceShift {
    pub fn ratio(&self) -> f32 {
        semitones_to_ratio(self.shift_st)
    }

    /// Moves its formants, on top of the controls.
    pub fn own_formant_st(&self) -> f32 {
        self.drift.formant_st
    }

    /// Whether it is added to a lead, and so leaves breath and consonants to that.
    pub fn accompanies(&self) -> bool {
        matches!(self.line, Line::Parallel(_))
    }

    /// Fades and moves toward `role`, or to rest.
    fn take(&mut self, role: Option<Role>, step_s: f32) {
        let Role { line, gain, pan } = role.unwrap_or(Role { line: self.line, gain: 0.0, pan: self.pan });
        self.pan = if self.gain == 0.0 { pan } else { approach(self.pan, pan, step_s / FADE_S) };
        // A voice that is late comes in late.
        let fade_s = FADE_S + 2.0 * self.drift.lateness_s;
        (self.line, self.gain) = (line, approach(self.gain, gain, step_s / fade_s));
    }
}

#[derive(Clone, Copy)]
pub struct VoiceController {
    pub parts: [VoiceShift; VOICES],
    /// The note that correction aims for.
    pub correction_target_hz: Option<f32>,
    pub tuned: Tuned,
    /// What was heard in the last frame, at the standard pitch.
    sung: Option<Sung>,
    step_s: f32,
    time_s: f64,
    melody: Melody,
    chooser: Chooser,
    corrector: Corrector,
    harmoniser: Harmoniser,
    /// The keyboard's voices keep their intervals through unvoiced sound.
    last_pitch: Option<f32>,
}

impl VoiceController {
    /// It is to be advanced every `step_s`. Every fade toward `controls` is already complete.
    pub fn new(controls: &ControlState, step_s: f32) -> Self {
        let rest =
            VoiceShift { shift_st: 0.0, gain: 0.0, pan: 0.0, line: Line::Lead, drift: Drift::default() };
        let mut voice_controller = Self {
            parts: [rest; VOICES],
            correction_target_hz: None,
            tuned: Tuned::default(),
            sung: None,
            step_s,
            time_s: 0.0,
            melody: Melody::new(step_s),
            chooser: Chooser::default(),
            corrector: Corrector::default(),
            harmoniser: Harmoniser::default(),
            last_pitch: None,
        };
        voice_controller.update(controls, f32::MAX);
        voice_controller
    }

    pub fn advance(&mut self, controls: &ControlState, pitch_hz: Option<f32>) {
        self.sung = self.melody.follow(pitch_hz);
        self.time_s += f64::from(self.step_s);
        self.update(controls, self.step_s);
    }

    fn update(&mut self, controls: &ControlState, step_s: f32) {
        let settings = &controls.settings;
        let sung = self.sung.map(|sung| sung.relative_to(tuning_st(settings.tuning_hz)));
        let pitch = sung.map(|sung| sung.pitch);
        self.last_pitch = pitch.or(self.last_pitch);

        // With no note left there is nothing to correct to, and harmony is by plain intervals.
        let [allowed, for_harmony] = controls.notes_in_force();
        let notes = allowed.or_chromatic();
        let meant = sung.and_then(|sung| Some((sung, self.chooser.choose(&sung, notes, settings, step_s)?)));
        self.tuned.notes = notes;

        let by_keys = settings.midi == MidiMode::Harmony;
        let amount = if by_keys || allowed.is_empty() { 0.0 } else { settings.correct_percent / 100.0 };
        let aim = meant
            .filter(|_| amount > 0.0)
            .map(|(sung, note)| (sung, within_reach(note, sung.pitch, notes, settings)));
        let lead_st = self.lead_st(controls, aim, step_s);
        let roles = if by_keys {
            harmony::chord(controls, self.last_pitch.is_some())
        } else {
            let lead = meant.map(|(sung, note)| Lead {
                sung,
                note: (for_harmony == allowed).then_some(note),
                centre: sung.centre + amount * (settings.detuned(note) - sung.centre),
            });
            self.harmoniser.roles(settings, for_harmony.or_chromatic(), lead, step_s)
        };

        for (voice, (part, role)) in self.parts.iter_mut().zip(roles).enumerate() {
            let added = role.map_or(part.line, |role| role.line) != Line::Lead;
            if added && settings.humanize_percent > 0.0 {
                part.drift.wander(voice, self.time_s, settings.humanize_percent / 100.0);
            } else {
                part.drift = Drift::default();
            }
            part.take(role, step_s);
            let interval_st = match part.line {
                Line::Lead => lead_st,
                Line::Parallel(interval_st) => lead_st + interval_st,
                Line::Key(note) => note - self.last_pitch.unwrap_or(note),
            };
            let goal = pitch.filter(|_| part.gain > 0.0).map(|pitch| pitch + interval_st);
            let astray_st = part.drift.pitch_st + part.drift.lag_st(goal, step_s);
            part.shift_st =
                (settings.transpose_st + interval_st + astray_st).clamp(-MAX_SHIFT_ST, MAX_SHIFT_ST);
        }
    }

    /// The lead's shift before Transpose: Vibrato, then correction toward `aim`, then the keyboard.
    fn lead_st(&mut self, controls: &ControlState, aim: Option<(Sung, i32)>, step_s: f32) -> f32 {
        let ControlState { settings, keyboard, .. } = controls;
        let added_st =
            self.sung.map_or(0.0, |sung| (settings.vibrato_percent / 100.0 - 1.0) * sung.vibrato_st);
        let aim = aim.map(|(sung, note)| {
            (
                Sung { pitch: sung.pitch + added_st, vibrato_st: sung.vibrato_st + added_st, ..sung },
                settings.detuned(note),
            )
        });
        self.correction_target_hz =
            aim.map(|(_, note)| settings.tuning_hz * semitones_to_ratio(note - CONCERT_A));
        let correction_st = self.corrector.correct(aim, settings.retune_time_ms / 1000.0, step_s);
        let played_st = match settings.midi {
            MidiMode::Transpose => keyboard.newest().map_or(keyboard.bend_st, |note| {
                note.bend_st + (settings.detuned(note.number.into()) - settings.detuned(MIDDLE_C))
            }),
            MidiMode::Off | MidiMode::Harmony => 0.0,
        };
        self.tuned.shift_st = added_st + correction_st * settings.correct_percent / 100.0;
        played_st + self.tuned.shift_st
    }

    /// Whether one voice sings the input's own pitch at its own level.
    pub fn in_unison(&self) -> bool {
        let [lead, others @ ..] = &self.parts;
        (lead.shift_st, lead.gain, lead.pan, lead.line) == (0.0, 1.0, 0.0, Line::Lead)
            && others.iter().all(|part| part.gain == 0.0)
    }
}
