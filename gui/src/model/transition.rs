//! Where the transition and its handles lie on the frequency axis.

use timbrel_dsp::Settings;

use super::axes::{LOWEST_HZ, frequency_at, frequency_position};

/// The width handle stands this many widths above the centre, where the curve has nearly levelled out.
const HANDLE_WIDTHS: f32 = 2.0;

/// The transition, in the axis positions of [`super::axes`].
#[derive(Clone, Copy)]
pub struct Transition {
    harmonics: f32,
    width_harmonics: f32,
    unit_hz: f32,
}

impl Transition {
    pub fn new(settings: &Settings, unit_hz: f32) -> Self {
        Self {
            harmonics: settings.transition_harmonics,
            width_harmonics: settings.transition_width_harmonics,
            unit_hz,
        }
    }

    pub fn is_on(self) -> bool {
        self.harmonics > 0.0
    }

    /// How far the envelope follows the pitch at a position, from 1 down to 0.
    pub fn following(self, position: f32) -> f32 {
        let widths_above = (self.harmonics_at(position) - self.harmonics) / self.width_harmonics;
        f32::from(self.is_on()) / (1.0 + widths_above.exp())
    }

    pub fn centre_handle(self) -> f32 {
        self.position_of(self.harmonics)
    }

    pub fn width_handle(self) -> f32 {
        self.position_of(self.harmonics + HANDLE_WIDTHS * self.width_harmonics)
    }

    /// Transition after its handle has moved. The left edge turns it off.
    pub fn centre_moved(self, harmonics: f32, by: f32) -> f32 {
        match self.position_of(harmonics) + by {
            _ if by == 0.0 => harmonics,
            ..=0.0 => 0.0,
            position => self.harmonics_at(position),
        }
    }

    /// Transition Width after its handle has moved.
    pub fn width_moved(self, width_harmonics: f32, by: f32) -> f32 {
        let position = self.position_of(self.harmonics + HANDLE_WIDTHS * width_harmonics);
        width_harmonics + (self.harmonics_at(position + by) - self.harmonics_at(position)) / HANDLE_WIDTHS
    }

    fn position_of(self, harmonics: f32) -> f32 {
        frequency_position((harmonics * self.unit_hz).max(LOWEST_HZ)).min(1.0)
    }

    fn harmonics_at(self, position: f32) -> f32 {
        frequency_at(position) / self.unit_hz
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TRANSITION: Transition = Transition { harmonics: 2.0, width_harmonics: 0.5, unit_hz: 200.0 };

    #[test]
    fn the_curve_is_a_logistic_about_its_multiple_of_the_pitch() {
        assert!((frequency_at(TRANSITION.centre_handle()) - 400.0).abs() < 0.01);
        assert!((TRANSITION.following(frequency_position(400.0)) - 0.5).abs() < 1e-4);
        assert!((TRANSITION.following(frequency_position(500.0)) - 0.2689).abs() < 1e-3);
        assert_eq!(TRANSITION.following(1.0), 0.0);
        assert_eq!(Transition { harmonics: 0.0, ..TRANSITION }.following(0.0), 0.0);
    }

    #[test]
    fn handles_give_the_value_of_where_they_are_dropped() {
        let octave = frequency_position(200.0) - frequency_position(100.0);
        assert!((TRANSITION.centre_moved(2.0, octave) - 4.0).abs() < 1e-3);
        assert!((TRANSITION.width_moved(0.5, octave) - 2.0).abs() < 1e-3);
        assert_eq!(TRANSITION.centre_moved(2.0, -1.0), 0.0);
        assert!(TRANSITION.centre_moved(0.0, 0.01) > 0.0);
    }
}
