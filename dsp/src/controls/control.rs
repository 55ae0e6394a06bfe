//! The table of controls: the one place that states ids, names and ranges.

use std::ops::RangeInclusive;

use super::value::Value;
use super::{Estimator, Interval, Key, MidiMode, MidiOut, Mode, Scale, Settings};

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Number { min: f32, max: f32, unit: &'static str, decimals: usize },
    Choice(&'static [&'static str]),
}

const fn number(min: f32, max: f32, unit: &'static str, decimals: usize) -> Kind {
    Kind::Number { min, max, unit, decimals }
}

const SEMITONES: Kind = number(-24.0, 24.0, "st", 2);
const OCTAVE: Kind = number(-12.0, 12.0, "st", 2);
const PERCENT: Kind = number(0.0, 100.0, "%", 1);
const CENTS: Kind = number(-100.0, 100.0, "ct", 1);
const SWITCH: Kind = Kind::Choice(&["Off", "On"]);
const INTERVAL: Kind = Kind::Choice(Interval::NAMES);

macro_rules! controls {
    ($($variant:ident: $field:ident $([$index:literal])?, $id:literal, $name:literal, $kind:expr, $help:literal;)+) => {
        /// One control of [`Settings`], for code that treats them all alike: hosts, presets, flags.
        ///
        /// A control's value is a number in its unit, or a position in [`Control::choices`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Control {
            $(#[doc = $help] $variant,)+
        }

        impl Control {
            /// Every control. Later releases add to the end only.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The permanent id, in kebab-case: parameter id, command-line flag and preset key.
            pub fn id(self) -> &'static str {
                match self { $(Self::$variant => $id,)+ }
            }

            /// The name that users see.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)+ }
            }

            /// What the control does, in one sentence.
            pub fn help(self) -> &'static str {
                match self { $(Self::$variant => $help,)+ }
            }

            /// This control's value in `settings`.
            pub fn get(self, settings: &Settings) -> f32 {
                match self { $(Self::$variant => settings.$field$([$index])?.to_number(),)+ }
            }

            /// Sets this control in `settings`, clamped to its range. NaN sets the default.
            pub fn set(self, settings: &mut Settings, value: f32) {
                let (min, max) = self.range().into_inner();
                let value = if value.is_nan() { self.get(&Settings::default()) } else { value.clamp(min, max) };
                match self { $(Self::$variant => settings.$field$([$index])? = Value::from_number(value),)+ }
            }

            pub(super) fn kind(self) -> Kind {
                match self { $(Self::$variant => $kind,)+ }
            }
        }
    };
}

controls! {
    Transpose: transpose_st, "transpose", "Transpose", SEMITONES,
        "Shifts the pitch up or down.";
    Formant: formant_st, "formant", "Formant", SEMITONES,
        "Moves the formants without changing the pitch, for a smaller or larger voice.";
    Preserve: preserve_percent, "preserve", "Preserve", PERCENT,
        "Holds the formants in place as the pitch moves; at 0 they follow it.";
    Transition: transition_harmonics, "transition", "Transition", number(0.0, 8.0, "×", 2),
        "Below this multiple of the fundamental the envelope follows the pitch; 0 is off.";
    TransitionWidth: transition_width_harmonics, "transition-width", "Transition Width", number(0.05, 4.0, "×", 2),
        "Sets how gradual the transition is, in multiples of the fundamental.";
    Mode: mode, "mode", "Mode", Kind::Choice(Mode::NAMES),
        "Suits the engine to the material, and sets the latency.";
    Estimator: estimator, "estimator", "Estimator", Kind::Choice(Estimator::NAMES),
        "Chooses the method that finds the spectral envelope.";
    Detail: detail_percent, "detail", "Detail", number(25.0, 200.0, "%", 1),
        "Sets how closely the envelope follows the spectrum.";
    Contrast: contrast_percent, "contrast", "Contrast", number(0.0, 200.0, "%", 1),
        "Flattens the formants below 100 % and exaggerates them above.";
    Morph: morph_percent, "morph", "Morph", PERCENT,
        "Moves the envelope toward that of the sidechain input.";
    Air: air_percent, "air", "Air", PERCENT,
        "Refills the top band that a downward shift empties.";
    Mix: mix_percent, "mix", "Mix", PERCENT,
        "Blends the processed sound with the input, which is delayed to match.";
    Output: output_db, "output", "Output", number(-24.0, 24.0, "dB", 1),
        "Sets the level after the mix.";
    Bypass: bypass, "bypass", "Bypass", SWITCH,
        "Fades to the untouched input and keeps the delay.";
    Correct: correct_percent, "correct", "Correct", PERCENT,
        "Pulls the sung pitch toward the nearest note of the scale.";
    Key: key, "key", "Key", Kind::Choice(Key::NAMES),
        "Sets the root of the scale for correction and harmony.";
    Scale: scale, "scale", "Scale", Kind::Choice(Scale::NAMES),
        "Chooses the notes for correction and harmony.";
    RetuneTime: retune_time_ms, "retune-time", "Retune Time", number(0.0, 500.0, "ms", 1),
        "Sets how slowly the pitch is pulled: 0 is the hard effect, and longer times keep vibrato.";
    Tuning: tuning_hz, "tuning", "Tuning", number(400.0, 480.0, "Hz", 1),
        "Sets the pitch of the A above middle C, for correction and harmony.";
    Midi: midi, "midi", "MIDI", Kind::Choice(MidiMode::NAMES),
        "Lets a keyboard set the interval from middle C, or play up to four harmony voices.";
    Spread: spread_percent, "spread", "Spread", PERCENT,
        "Spreads the harmony voices across the stereo field.";
    Breath: breath_percent, "breath", "Breath", number(0.0, 200.0, "%", 1),
        "Sets the level of the noise in a voiced sound, from a clean tone to an airy one.";
    NoteC: notes[0], "note-c", "Note C", SWITCH,
        "Off takes C out of the scale.";
    NoteCSharp: notes[1], "note-c-sharp", "Note C Sharp", SWITCH,
        "Off takes C sharp out of the scale.";
    NoteD: notes[2], "note-d", "Note D", SWITCH,
        "Off takes D out of the scale.";
    NoteDSharp: notes[3], "note-d-sharp", "Note D Sharp", SWITCH,
        "Off takes D sharp out of the scale.";
    NoteE: notes[4], "note-e", "Note E", SWITCH,
        "Off takes E out of the scale.";
    NoteF: notes[5], "note-f", "Note F", SWITCH,
        "Off takes F out of the scale.";
    NoteFSharp: notes[6], "note-f-sharp", "Note F Sharp", SWITCH,
        "Off takes F sharp out of the scale.";
    NoteG: notes[7], "note-g", "Note G", SWITCH,
        "Off takes G out of the scale.";
    NoteGSharp: notes[8], "note-g-sharp", "Note G Sharp", SWITCH,
        "Off takes G sharp out of the scale.";
    NoteA: notes[9], "note-a", "Note A", SWITCH,
        "Off takes A out of the scale.";
    NoteASharp: notes[10], "note-a-sharp", "Note A Sharp", SWITCH,
        "Off takes A sharp out of the scale.";
    NoteB: notes[11], "note-b", "Note B", SWITCH,
        "Off takes B out of the scale.";
    FollowKeys: follow_keys, "follow-keys", "Follow Keys", SWITCH,
        "Makes the held keys the scale, in every octave.";
    Vibrato: vibrato_percent, "vibrato", "Vibrato", number(0.0, 200.0, "%", 1),
        "Scales the pitch's movement about the centre of each note.";
    Harmony1: harmony[0], "harmony-1", "Harmony 1", INTERVAL,
        "Adds a voice at this interval within the key.";
    Harmony2: harmony[1], "harmony-2", "Harmony 2", INTERVAL,
        "Adds a voice at this interval within the key.";
    Harmony3: harmony[2], "harmony-3", "Harmony 3", INTERVAL,
        "Adds a voice at this interval within the key.";
    HarmonyLevel: harmony_level_db, "harmony-level", "Harmony Level", number(-24.0, 6.0, "dB", 1),
        "Sets each voice of Harmony 1, 2 and 3 against the lead.";
    Humanize: humanize_percent, "humanize", "Humanize", PERCENT,
        "Lets each added voice drift on its own in pitch, time and formants.";
    FormantLow: formant_bands_st[0], "formant-low", "Formant Low", OCTAVE,
        "Moves the formants at 500 Hz and below, on top of Formant: how open the vowel is.";
    FormantMid: formant_bands_st[1], "formant-mid", "Formant Mid", OCTAVE,
        "Moves the formants around 1500 Hz, on top of Formant: how bright the vowel is.";
    FormantHigh: formant_bands_st[2], "formant-high", "Formant High", OCTAVE,
        "Moves the formants at 3500 Hz and above, on top of Formant: the singer's ring.";
    MidiOut: midi_out, "midi-out", "MIDI Out", Kind::Choice(MidiOut::NAMES),
        "Sends the sung notes as MIDI, with or without their slides and vibrato.";
    FollowSidechain: follow_sidechain, "follow-sidechain", "Follow Sidechain", SWITCH,
        "Makes the notes heard in the sidechain the scale, in every octave.";
    DetuneC: detune_cents[0], "detune-c", "Detune C", CENTS,
        "Moves C off equal temperament.";
    DetuneCSharp: detune_cents[1], "detune-c-sharp", "Detune C Sharp", CENTS,
        "Moves C sharp off equal temperament.";
    DetuneD: detune_cents[2], "detune-d", "Detune D", CENTS,
        "Moves D off equal temperament.";
    DetuneDSharp: detune_cents[3], "detune-d-sharp", "Detune D Sharp", CENTS,
        "Moves D sharp off equal temperament.";
    DetuneE: detune_cents[4], "detune-e", "Detune E", CENTS,
        "Moves E off equal temperament.";
    DetuneF: detune_cents[5], "detune-f", "Detune F", CENTS,
        "Moves F off equal temperament.";
    DetuneFSharp: detune_cents[6], "detune-f-sharp", "Detune F Sharp", CENTS,
        "Moves F sharp off equal temperament.";
    DetuneG: detune_cents[7], "detune-g", "Detune G", CENTS,
        "Moves G off equal temperament.";
    DetuneGSharp: detune_cents[8], "detune-g-sharp", "Detune G Sharp", CENTS,
        "Moves G sharp off equal temperament.";
    DetuneA: detune_cents[9], "detune-a", "Detune A", CENTS,
        "Moves A off equal temperament.";
    DetuneASharp: detune_cents[10], "detune-a-sharp", "Detune A Sharp", CENTS,
        "Moves A sharp off equal temperament.";
    DetuneB: detune_cents[11], "detune-b", "Detune B", CENTS,
        "Moves B off equal temperament.";
}

impl Control {
    /// The switches of [`Settings::notes`], from C up.
    pub const NOTES: [Self; 12] = [
        Self::NoteC,
        Self::NoteCSharp,
        Self::NoteD,
        Self::NoteDSharp,
        Self::NoteE,
        Self::NoteF,
        Self::NoteFSharp,
        Self::NoteG,
        Self::NoteGSharp,
        Self::NoteA,
        Self::NoteASharp,
        Self::NoteB,
    ];

    /// The controls of [`Settings::detune_cents`], from C up.
    pub const DETUNES: [Self; 12] = [
        Self::DetuneC,
        Self::DetuneCSharp,
        Self::DetuneD,
        Self::DetuneDSharp,
        Self::DetuneE,
        Self::DetuneF,
        Self::DetuneFSharp,
        Self::DetuneG,
        Self::DetuneGSharp,
        Self::DetuneA,
        Self::DetuneASharp,
        Self::DetuneB,
    ];

    /// The controls of [`Settings::formant_bands_st`].
    pub const FORMANT_BANDS: [Self; 3] = [Self::FormantLow, Self::FormantMid, Self::FormantHigh];

    /// Whether its choices are Off and On.
    pub fn is_switch(self) -> bool {
        self.choices() == ["Off", "On"]
    }

    /// The lowest and highest value.
    pub fn range(self) -> RangeInclusive<f32> {
        match self.kind() {
            Kind::Number { min, max, .. } => min..=max,
            Kind::Choice(names) => 0.0..=(names.len() - 1) as f32,
        }
    }

    /// The smallest change that [`Control::format`] shows.
    pub fn step(self) -> f32 {
        match self.kind() {
            Kind::Number { decimals, .. } => 1.0 / 10f32.powi(decimals as i32),
            Kind::Choice(_) => 1.0,
        }
    }

    /// The names of the choices in order; empty for a continuous control.
    pub fn choices(self) -> &'static [&'static str] {
        match self.kind() {
            Kind::Number { .. } => &[],
            Kind::Choice(names) => names,
        }
    }
}

impl Settings {
    /// These settings with every value inside its range.
    pub(crate) fn clamped(mut self) -> Self {
        for control in Control::ALL {
            let value = control.get(&self);
            control.set(&mut self, value);
        }
        self
    }
}
