//! Which controls stand on which page.

use timbrel_dsp::{Control, Settings};

pub enum Cell {
    /// A control, and its name within the group.
    Knob(Control, &'static str),
    /// A control, and its width in knobs.
    Menu(Control, f32),
    Switch(Control),
    /// The note switches, as an octave of keys.
    Notes,
    FindKey,
}

impl Cell {
    /// In knobs.
    pub fn width(&self) -> f32 {
        match self {
            Self::Knob(..) => 1.0,
            Self::Menu(_, width) => *width,
            Self::Switch(_) => 1.5,
            Self::Notes => 3.6,
            Self::FindKey => 2.6,
        }
    }

    fn controls(&self) -> &[Control] {
        match self {
            Self::Knob(control, _) | Self::Menu(control, _) | Self::Switch(control) => {
                std::slice::from_ref(control)
            }
            Self::Notes => &Control::NOTES,
            Self::FindKey => &[],
        }
    }
}

/// A title, and what stands under it.
pub type Group = (&'static str, &'static [Cell]);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Page {
    #[default]
    Voice,
    Envelope,
    Tune,
    Harmony,
}

impl Page {
    pub const ALL: [Self; 4] = [Self::Voice, Self::Envelope, Self::Tune, Self::Harmony];

    pub fn name(self) -> &'static str {
        match self {
            Self::Voice => "Voice",
            Self::Envelope => "Envelope",
            Self::Tune => "Tune",
            Self::Harmony => "Harmony",
        }
    }

    pub fn rows(self) -> [&'static [Group]; 2] {
        use {Cell::*, Control as C};
        match self {
            Self::Voice => [
                &[(
                    "Formants under the shift",
                    &[
                        Knob(C::Preserve, "Preserve"),
                        Knob(C::Transition, "Transition"),
                        Knob(C::TransitionWidth, "Width"),
                    ],
                )],
                &[("Noise", &[Knob(C::Air, "Air"), Knob(C::Breath, "Breath")])],
            ],
            Self::Envelope => [
                &[(
                    "Formants by hand",
                    &[Knob(C::FormantLow, "Low"), Knob(C::FormantMid, "Mid"), Knob(C::FormantHigh, "High")],
                )],
                &[(
                    "Envelope",
                    &[
                        Menu(C::Estimator, 2.0),
                        Knob(C::Detail, "Detail"),
                        Knob(C::Contrast, "Contrast"),
                        Knob(C::Morph, "Morph"),
                    ],
                )],
            ],
            Self::Tune => [
                &[
                    (
                        "Correction",
                        &[
                            Knob(C::Correct, "Correct"),
                            Knob(C::RetuneTime, "Retune"),
                            Knob(C::Vibrato, "Vibrato"),
                            Knob(C::Tuning, "Tuning"),
                        ],
                    ),
                    ("From the singing", &[FindKey]),
                ],
                &[("Notes", &[Menu(C::Key, 0.95), Menu(C::Scale, 2.35), Notes, Switch(C::FollowKeys)])],
            ],
            Self::Harmony => [
                &[(
                    "Voices in the key",
                    &[
                        Menu(C::Harmony1, 2.0),
                        Menu(C::Harmony2, 2.0),
                        Menu(C::Harmony3, 2.0),
                        Knob(C::HarmonyLevel, "Level"),
                    ],
                )],
                &[
                    ("Notes", &[Menu(C::Key, 0.95), Menu(C::Scale, 2.35)]),
                    ("Keyboard", &[Menu(C::Midi, 1.7)]),
                    ("Added voices", &[Knob(C::Spread, "Spread"), Knob(C::Humanize, "Humanize")]),
                ],
            ],
        }
    }

    fn controls(self) -> impl Iterator<Item = Control> {
        let cells = self.rows().into_iter().flatten().flat_map(|(_, cells)| *cells);
        cells.flat_map(Cell::controls).copied()
    }

    /// Whether a control on it has left its default and `has_effect`. Key and Scale are on two pages, and do
    /// nothing by themselves.
    pub fn is_active(self, settings: &Settings, has_effect: impl Fn(Control) -> bool) -> bool {
        let moved = |control: Control| control.get(settings) != control.get(&Settings::default());
        let mut own = self.controls().filter(|control| !matches!(control, Control::Key | Control::Scale));
        own.any(|control| moved(control) && has_effect(control))
    }
}
