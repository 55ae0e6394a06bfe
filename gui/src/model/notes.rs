//! Frequencies as notes.

use timbrel_dsp::{Key, Settings};

pub const STANDARD_HZ: f32 = 440.0;

/// A frequency as a MIDI note number with a fraction.
pub fn number_of(frequency_hz: f32, tuning_hz: f32) -> f32 {
    69.0 + 12.0 * (frequency_hz / tuning_hz).log2()
}

/// With its octave, where middle C is C4.
pub fn name_of(number: i32) -> String {
    format!("{}{}", Key::ALL[number.rem_euclid(12) as usize].name(), number.div_euclid(12) - 1)
}

/// From C up, the notes that correction and harmony use while the `held` ones are down.
pub fn in_use(settings: &Settings, held: [bool; 12]) -> [bool; 12] {
    let in_scale = std::array::from_fn(|note| settings.notes[note] && settings.scale_has(note));
    if settings.follow_keys && held.contains(&true) { held } else { in_scale }
}

/// The nearest equal-tempered note to a frequency.
#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    pub name: String,
    /// How sharp the frequency is, from -50 to 50.
    pub cents: i32,
}

impl Note {
    pub fn nearest(frequency_hz: f32, tuning_hz: f32) -> Self {
        let midi = number_of(frequency_hz, tuning_hz);
        Self { name: name_of(midi.round() as i32), cents: (100.0 * (midi - midi.round())).round() as i32 }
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
