//! Rounds the corners of curves. In the bass, many points lie on the straight line between two bins.

use timbrel_dsp::Snapshot;

/// Half the spacing of the engine's bins: it hides their corners, and leaves the lowest harmonics apart.
const REACH_HZ: f32 = 12.0;

/// Each point as a weighted mean of those within reach. Above the bass there are none, and nothing changes.
pub fn rounded(levels_db: &[f32; Snapshot::POINTS]) -> [f32; Snapshot::POINTS] {
    let step_share = Snapshot::frequency_hz(1) / Snapshot::frequency_hz(0) - 1.0;
    std::array::from_fn(|point| {
        let reach = REACH_HZ / (step_share * Snapshot::frequency_hz(point));
        let neighbours = (reach as usize).min(point).min(Snapshot::POINTS - 1 - point);
        let (mut sum, mut weights) = (0.0, 0.0);
        for (other, level_db) in
            levels_db.iter().enumerate().take(point + neighbours + 1).skip(point - neighbours)
        {
            let weight = 1.0 - (other.abs_diff(point) as f32 / reach).powi(2);
            sum += weight * level_db;
            weights += weight;
        }
        sum / weights
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn corners_in_the_bass_are_rounded_and_slopes_and_the_treble_are_kept() {
        let corner_at = |corner: usize| std::array::from_fn(|point| -(point.abs_diff(corner) as f32));
        let bass = rounded(&corner_at(120));
        assert!((-4.0..-1.0).contains(&bass[120]), "{}", bass[120]);
        assert!((bass[60] + 60.0).abs() < 1e-3);
        assert_eq!(rounded(&corner_at(400))[300..], corner_at(400)[300..]);
    }
}
