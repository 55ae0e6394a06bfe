//! How far an envelope lies from the peaks that it should pass through (Röbel's lecture, eq. 50 and 65).

use super::peak_picking::Point;
use crate::math::{DB_PER_NEPER, fast};

#[derive(Clone, Copy)]
pub struct Distances {
    /// Minds too high and too low alike, as suits an envelope that will be moved.
    pub log_spectral_db: f32,
    /// Minds too low far more than too high, as suits the search for formants.
    pub itakura_saito: f32,
}

impl Distances {
    /// `level_at` gives the envelope at a frequency in bins.
    pub fn between(peaks: &[Point], level_at: impl Fn(f32) -> f32) -> Self {
        let mean = |term: fn(f32) -> f32| {
            peaks.iter().map(|peak| term(peak.level - level_at(peak.bin))).sum::<f32>() / peaks.len() as f32
        };
        Self {
            log_spectral_db: DB_PER_NEPER * mean(|excess| excess * excess).sqrt(),
            itakura_saito: mean(|excess| itakura_saito(fast::exp(2.0 * excess))),
        }
    }
}

/// The Itakura-Saito distance at one frequency, from the signal's power over the model's.
#[inline(always)]
pub fn itakura_saito(power_ratio: f32) -> f32 {
    power_ratio - fast::ln(fast::max(power_ratio, f32::MIN_POSITIVE)) - 1.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_itakura_saito_minds_which_side_the_envelope_is_on() {
        let peaks = [Point { bin: 1.0, level: 0.0 }, Point { bin: 2.0, level: 0.0 }];
        let [low, exact, high] = [-1.0, 0.0, 1.0].map(|level| Distances::between(&peaks, |_| level));
        assert!(exact.log_spectral_db == 0.0 && exact.itakura_saito.abs() < 1e-4);
        assert!((low.log_spectral_db - 8.686).abs() < 0.01 && low.log_spectral_db == high.log_spectral_db);
        assert!((low.itakura_saito - 4.389).abs() < 0.01 && (high.itakura_saito - 1.135).abs() < 0.01);
    }
}
