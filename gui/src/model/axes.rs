//! The display's axes. A position runs from 0 at the left or bottom to 1 at the right or top.

use timbrel_dsp::Snapshot;

/// An octave below the lowest voice.
pub const LOWEST_HZ: f32 = 30.0;
const HIGHEST_HZ: f32 = 20_000.0;
const TOP_DB: f32 = 0.0;
/// Low enough for the breath of a close voice, and above the noise of a 16-bit file.
pub const BOTTOM_DB: f32 = -108.0;
pub const GRID_DB: [f32; 6] = [0.0, -20.0, -40.0, -60.0, -80.0, -100.0];

pub fn frequency_position(frequency_hz: f32) -> f32 {
    (frequency_hz / LOWEST_HZ).ln() / (HIGHEST_HZ / LOWEST_HZ).ln()
}

pub fn frequency_at(position: f32) -> f32 {
    LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ).powf(position)
}

pub fn level_position(level_db: f32) -> f32 {
    (level_db - BOTTOM_DB) / (TOP_DB - BOTTOM_DB)
}

pub fn level_at(position: f32) -> f32 {
    BOTTOM_DB + position * (TOP_DB - BOTTOM_DB)
}

/// The vertical grid lines, with labels at 1, 2 and 5 of each decade.
pub fn grid_hz() -> impl Iterator<Item = (f32, Option<String>)> {
    let lines =
        [10, 100, 1000, 10_000].into_iter().flat_map(|decade| (1..10).map(move |digit| (decade, digit)));
    lines.filter_map(|(decade, digit): (u32, u32)| {
        let hz = decade * digit;
        let label = if hz < 1000 { hz.to_string() } else { format!("{}k", hz / 1000) };
        let inside = LOWEST_HZ < hz as f32 && (hz as f32) < HIGHEST_HZ;
        inside.then(|| (hz as f32, matches!(digit, 1 | 2 | 5).then_some(label)))
    })
}

/// The position of each point of a snapshot's curve. The lowest lie left of the plot.
pub fn point_positions() -> [f32; Snapshot::POINTS] {
    std::array::from_fn(|point| frequency_position(Snapshot::frequency_hz(point)))
}

pub fn frequency_text(frequency_hz: f32) -> String {
    if frequency_hz < 999.5 {
        format!("{frequency_hz:.0} Hz")
    } else {
        format!("{:.2} kHz", frequency_hz / 1000.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn octaves_are_evenly_spaced_and_positions_invert() {
        let octave = |hz: f32| frequency_position(2.0 * hz) - frequency_position(hz);
        assert!((octave(100.0) - octave(5000.0)).abs() < 1e-6);
        assert!((frequency_at(frequency_position(440.0)) - 440.0).abs() < 0.01);
        assert!((level_at(level_position(-33.0)) + 33.0).abs() < 1e-4);
    }

    #[test]
    fn curves_span_the_plot() {
        let positions = point_positions();
        assert!(positions[0] <= 0.0 && (positions[Snapshot::POINTS - 1] - 1.0).abs() < 1e-5);
    }

    #[test]
    fn frequencies_read_as_on_an_analyser() {
        let labels: Vec<_> = grid_hz().filter_map(|(_, label)| label).collect();
        assert_eq!(labels, ["50", "100", "200", "500", "1k", "2k", "5k", "10k"]);
        assert_eq!([frequency_text(440.4), frequency_text(999.7)], ["440 Hz", "1.00 kHz"]);
    }
}
