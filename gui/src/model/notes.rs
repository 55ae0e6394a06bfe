//! Frequencies as notes.

use timbrel_dsp::Key;

/// The nearest equal-tempered note to a frequency.
#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    /// With its octave, where middle C is C4.
    pub name: String,
    /// How sharp the frequency is, from -50 to 50.
    pub cents: i32,
}

impl Note {
    pub fn nearest(frequency_hz: f32, tuning_hz: f32) -> Self {
        let midi = 69.0 + 12.0 * (frequency_hz / tuning_hz).log2();
        let number = midi.round() as i32;
        let letter = Key::ALL[number.rem_euclid(12) as usize].name();
        Self {
            name: format!("{letter}{}", number.div_euclid(12) - 1),
            cents: (100.0 * (midi - midi.round())).round() as i32,
        }
    }

    pub fn cents_text(&self) -> String {
        match self.cents {
            0 => "0 ct".to_owned(),
            cents => super::with_minus(&format!("{cents:+} ct")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn notes_are_named_by_the_tuning() {
        for (frequency_hz, tuning_hz, expected) in [
            (261.63, 440.0, "C4 0 ct"),
            (246.94, 440.0, "B3 0 ct"),
            (440.0, 432.0, "A4 +32 ct"),
            (68.5, 440.0, "C#2 −20 ct"),
        ] {
            let note = Note::nearest(frequency_hz, tuning_hz);
            assert_eq!(format!("{} {}", note.name, note.cents_text()), expected);
        }
    }
}
