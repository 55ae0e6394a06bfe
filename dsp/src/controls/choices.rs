//! The controls that choose from a list. VST3 hosts store a choice as a fraction of its list, so even one
//! more at the end would change old projects: a new choice needs a new control.

/// Declares an enum with its display names, and its conversion from a position in the list.
macro_rules! choices {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $label:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = concat!($label, ".")] $(#[$variant_doc])* $variant,)+
        }

        impl $name {
            /// Every choice, in the order that hosts show and store.
            pub const ALL: &[Self] = &[$(Self::$variant),+];
            pub(crate) const NAMES: &[&str] = &[$($label),+];

            /// The name that users see.
            pub fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }
        }

        impl super::value::Value for $name {
            fn to_number(self) -> f32 {
                self as usize as f32
            }

            fn from_number(position: f32) -> Self {
                Self::ALL[(position.round() as usize).min(Self::ALL.len() - 1)]
            }
        }
    };
}

choices! {
    /// How the engine trades latency against resolution. The only control that changes latency.
    Mode {
        /// Singing, speech and solo instruments.
        Voice = "Voice",
        /// The shortest delay, for performers who hear themselves.
        Live = "Live",
        /// Chords, drums and mixes.
        Music = "Music",
        /// Rebuilds the sound from harmonics and noise under its envelope.
        Resynth = "Resynth",
    }
}

choices! {
    /// The method that finds the spectral envelope.
    Estimator {
        /// Röbel and Rodet's iterated cepstral smoothing.
        TrueEnvelope = "True Envelope",
        /// Novaretti's histogram-guided smoothing, which needs no pitch.
        Whisper = "WHISPER",
        /// Gu and Tsai's regularised fit to selected peaks.
        DiscreteCepstrum = "Discrete Cepstrum",
        /// Linear prediction.
        Lpc = "LPC",
        /// An all-pole model fitted to the peaks alone.
        Dap = "DAP",
        /// Plain cepstral smoothing.
        Cepstrum = "Cepstrum",
    }
}

choices! {
    /// The root of the scale for pitch correction and harmony.
    Key {
        C = "C",
        CSharp = "C#",
        D = "D",
        DSharp = "D#",
        E = "E",
        F = "F",
        FSharp = "F#",
        G = "G",
        GSharp = "G#",
        A = "A",
        ASharp = "A#",
        B = "B",
    }
}

choices! {
    /// The notes for pitch correction and harmony.
    Scale {
        Chromatic = "Chromatic",
        Major = "Major",
        NaturalMinor = "Natural Minor",
        HarmonicMinor = "Harmonic Minor",
        MelodicMinor = "Melodic Minor",
        MajorPentatonic = "Major Pentatonic",
        MinorPentatonic = "Minor Pentatonic",
        Dorian = "Dorian",
        Phrygian = "Phrygian",
        Lydian = "Lydian",
        Mixolydian = "Mixolydian",
        Locrian = "Locrian",
    }
}

impl Scale {
    /// Its notes, in semitones above the root.
    pub fn semitones(self) -> &'static [i32] {
        match self {
            Self::Chromatic => &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
            Self::Major => &[0, 2, 4, 5, 7, 9, 11],
            Self::NaturalMinor => &[0, 2, 3, 5, 7, 8, 10],
            Self::HarmonicMinor => &[0, 2, 3, 5, 7, 8, 11],
            Self::MelodicMinor => &[0, 2, 3, 5, 7, 9, 11],
            Self::MajorPentatonic => &[0, 2, 4, 7, 9],
            Self::MinorPentatonic => &[0, 3, 5, 7, 10],
            Self::Dorian => &[0, 2, 3, 5, 7, 9, 10],
            Self::Phrygian => &[0, 1, 3, 5, 7, 8, 10],
            Self::Lydian => &[0, 2, 4, 6, 7, 9, 11],
            Self::Mixolydian => &[0, 2, 4, 5, 7, 9, 10],
            Self::Locrian => &[0, 1, 3, 5, 6, 8, 10],
        }
    }
}

choices! {
    /// What notes from a keyboard do.
    MidiMode {
        /// Notes are ignored, but for [`Settings::follow_keys`](super::Settings::follow_keys).
        Off = "Off",
        /// The last key pressed sets the interval, counted from middle C.
        Transpose = "Transpose",
        /// Each of up to four held notes sings the input at that pitch.
        Harmony = "Harmony",
    }
}

choices! {
    /// What a [`Transcriber`](crate::Transcriber) sends of the singing.
    MidiOut {
        Off = "Off",
        /// Each sung note, with a velocity from its level.
        Notes = "Notes",
        /// The wheel carries slides and vibrato too, with a range of two semitones.
        NotesAndBend = "Notes and Bend",
    }
}

choices! {
    /// Where a harmony voice sings, counted in notes of the key.
    Interval {
        Off = "Off",
        OctaveBelow = "Octave Below",
        SeventhBelow = "Seventh Below",
        SixthBelow = "Sixth Below",
        FifthBelow = "Fifth Below",
        FourthBelow = "Fourth Below",
        ThirdBelow = "Third Below",
        SecondBelow = "Second Below",
        Unison = "Unison",
        SecondAbove = "Second Above",
        ThirdAbove = "Third Above",
        FourthAbove = "Fourth Above",
        FifthAbove = "Fifth Above",
        SixthAbove = "Sixth Above",
        SeventhAbove = "Seventh Above",
        OctaveAbove = "Octave Above",
    }
}
