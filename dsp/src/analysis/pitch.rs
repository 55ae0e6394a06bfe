//! Finds the period of the low band, and decides whether there is one.
//!
//! The measure is the normalised square difference: 1 where the signal repeats exactly. It is summed
//! over the channels, so a voice that is out of phase between them does not cancel.

use crate::input::LowBand;
use crate::math::{POWER_FLOOR, vector, vectorised, vertex};

/// A little beyond the voices that are promised, 60 to 1200 Hz, to leave room for vibrato.
pub const LOWEST_HZ: f32 = 55.0;
pub const HIGHEST_HZ: f32 = 1400.0;
/// The length compared at each lag: over a period of the lowest voice, and short enough for speech.
const COMPARED_S: f32 = 0.02;
/// Every multiple of the period fits as well as the period, so longer lags pay this for each octave.
const OCTAVE_COST: f32 = 0.04;
/// What a lag gains by continuing the last frame's pitch.
const CONTINUITY_BONUS: f32 = 0.08;
/// How far the pitch may move in a frame and still count as continued.
const CONTINUITY_OCTAVES: f32 = 0.15;
/// The clarity at which voicing starts.
const VOICED_CLARITY: f32 = 0.6;
/// The clarity under which it ends: lower, because every change of method costs a little.
const UNVOICED_CLARITY: f32 = 0.45;

#[derive(Clone, Copy, Debug, Default)]
pub struct Pitch {
    /// `None` for unvoiced sound.
    pub hz: Option<f32>,
    /// The share of the low band's power that repeats.
    pub clarity: f32,
}

pub struct PitchTracker {
    rate_hz: f32,
    compared: usize,
    /// By lag.
    similarity: Box<[f32]>,
    /// The running sum of the squared samples.
    energy: Box<[f32]>,
    last: Pitch,
}

impl PitchTracker {
    pub fn new(rate_hz: f32) -> Self {
        let compared = ((COMPARED_S * rate_hz) as usize).next_multiple_of(vector::LANES);
        let lags = (rate_hz / LOWEST_HZ) as usize + 3;
        Self {
            rate_hz,
            compared,
            similarity: vec![0.0; lags].into(),
            energy: vec![0.0; compared + lags + 1].into(),
            last: Pitch::default(),
        }
    }

    pub fn reset(&mut self) {
        self.last = Pitch::default();
    }

    /// The pitch around the input sample that is `age` samples old.
    pub fn track(&mut self, low_band: &LowBand, age: usize) -> Pitch {
        measure(low_band, low_band.samples_since(age), self.compared, &mut self.energy, &mut self.similarity);
        let (period, clarity) = self.best_period();
        let needed = if self.last.hz.is_some() { UNVOICED_CLARITY } else { VOICED_CLARITY };
        self.last = Pitch { hz: (clarity > needed).then(|| self.rate_hz / period), clarity };
        self.last
    }

    fn best_period(&self) -> (f32, f32) {
        // The lobe around lag 0 says nothing of a period.
        let past_lobe =
            self.similarity.iter().position(|&value| value < 0.0).unwrap_or(self.similarity.len());
        let last_period = self.last.hz.map(|hz| self.rate_hz / hz);
        let (mut best, mut best_merit) = ((1.0, 0.0), f32::MIN);
        for lag in past_lobe.max(1)..self.similarity.len() - 1 {
            let [left, centre, right] = [lag - 1, lag, lag + 1].map(|lag| self.similarity[lag]);
            if centre > 0.0 && centre > left && centre >= right {
                let (offset, height) = vertex(left, centre, right);
                let period = lag as f32 + offset;
                let continued =
                    last_period.is_some_and(|last| (period / last).log2().abs() < CONTINUITY_OCTAVES);
                // A tone that stays clean at a shorter period has truly risen, however it began.
                let bonus = if continued {
                    CONTINUITY_BONUS * (CLEAN_BONUS + BONUS_SLOPE * (1.0 - height)).min(1.0)
                } else {
                    0.0
                };
                let merit = height - OCTAVE_COST * period.log2() + bonus;
                if merit > best_merit {
                    (best, best_merit) = ((period, height.min(1.0)), merit);
                }
            }
        }
        // Above the range, a multiple of the period would pass for it.
        if self.rate_hz / best.0 > HIGHEST_HZ { (1.0, 0.0) } else { best }
    }
}
const CLEAN_BONUS: f32 = 0.25;
const BONUS_SLOPE: f32 = 5.0;

vectorised! {
    /// Fills `similarity`. At each lag the two spans straddle the frame's centre, as far as the
    /// `ahead` samples after it allow.
    fn measure(low_band: &LowBand, ahead: usize, compared: usize, energy: &mut [f32], similarity: &mut [f32]) {
        let span = energy.len() - 1;
        let skipped = ahead.saturating_sub(span / 2);
        let centre = span + skipped - ahead;
        let start_of = |lag: usize| centre.saturating_sub((compared + lag) / 2).min(span - compared - lag);

        energy.fill(0.0);
        similarity.fill(0.0);
        for ring in &low_band.channels {
            let signal = &ring.latest(span + skipped)[..span];
            for (energy, sample) in energy[1..].iter_mut().zip(signal) {
                *energy += sample * sample;
            }
            for (lag, sum) in similarity.iter_mut().enumerate() {
                let early = &signal[start_of(lag)..];
                *sum += vector::dot(&early[..compared], &early[lag..]);
            }
        }
        for index in 1..=span {
            energy[index] += energy[index - 1];
        }
        // The running sum loses a quiet span that follows a loud one; the floor keeps it from passing as clear.
        let floor = POWER_FLOOR + 1e-5 * energy[span];
        let energy_from = |start: usize| energy[start + compared] - energy[start];
        for (lag, sum) in similarity.iter_mut().enumerate() {
            let (early, late) = (energy_from(start_of(lag)), energy_from(start_of(lag) + lag));
            *sum /= LEVEL_BLIND * (early * late).sqrt() + (1.0 - LEVEL_BLIND) * 0.5 * (early + late) + floor;
        }
    }
}
const LEVEL_BLIND: f32 = 0.5;
