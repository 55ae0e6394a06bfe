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
const COMPARED_S: f32 = 0.022;
/// It is compared with earlier spans, so it lies half a typical period after the frame's centre.
const LEAD_S: f32 = 0.004;
/// Lags summed at once: enough vectors that no addition waits for the last.
const LAG_BLOCK: usize = 4 * vector::LANES;
/// Every multiple of the period fits as well as the period, so longer lags pay this for each octave.
const OCTAVE_COST: f32 = 0.04;
/// Noise lets a multiple win by chance, so the cost grows by this share of the frame's lack of clarity.
const DOUBT_COST: f32 = 0.25;
/// What a lag gains by continuing the last frame's pitch: under an octave's cost, so a clean leap up is followed.
const CONTINUITY_BONUS: f32 = 0.02;
/// It gains this share of its lack of clarity too, since an unclear frame is weak evidence of a leap.
const DOUBT_BONUS: f32 = 0.4;
/// Any more, and a wrong octave would never be left.
const MAX_DOUBT_BONUS: f32 = 0.1;
/// How far the pitch may move in a frame and still count as continued.
const CONTINUITY_OCTAVES: f32 = 0.15;
/// The clarity at which voicing starts.
const VOICED_CLARITY: f32 = 0.55;
/// The clarity under which it ends: lower, because every change of method costs a little.
const UNVOICED_CLARITY: f32 = 0.45;
/// A burst through a formant looks like a high voice for about this long, so a new pitch must repeat for longer.
const RINGING_S: f32 = 0.006;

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
        let compared = (COMPARED_S * rate_hz) as usize;
        let lags = ((rate_hz / LOWEST_HZ) as usize + 3).next_multiple_of(LAG_BLOCK);
        Self {
            rate_hz,
            compared,
            similarity: vec![0.0; lags].into(),
            energy: vec![0.0; compared + lags].into(),
            last: Pitch::default(),
        }
    }

    pub fn reset(&mut self) {
        self.last = Pitch::default();
    }

    /// The pitch around the input sample that is `age` samples old.
    pub fn track(&mut self, low_band: &LowBand, age: usize) -> Pitch {
        let reach = self.compared / 2 + (LEAD_S * self.rate_hz) as usize;
        let skipped = low_band.samples_since(age).saturating_sub(reach);
        measure(low_band, skipped, self.compared, &mut self.energy, &mut self.similarity);
        let (period, clarity) = self.best_period();
        let goes_on = self.last.hz.is_some_and(|hz| is_near(period, self.rate_hz / hz));
        let needed = if self.last.hz.is_some() { UNVOICED_CLARITY } else { VOICED_CLARITY };
        let voiced = clarity > needed && (goes_on || self.lasting_clarity(period) > UNVOICED_CLARITY);
        self.last = Pitch { hz: voiced.then(|| self.rate_hz / period), clarity };
        self.last
    }

    /// The similarity at the first multiple of `period` that outlasts a resonance.
    fn lasting_clarity(&self, period: f32) -> f32 {
        let lag = (period * (RINGING_S * self.rate_hz / period).ceil()) as usize;
        self.similarity.iter().skip(lag).take(2).copied().fold(0.0, f32::max)
    }

    fn best_period(&self) -> (f32, f32) {
        // The lobe around lag 0 says nothing of a period.
        let past_lobe =
            self.similarity.iter().position(|&value| value < 0.0).unwrap_or(self.similarity.len());
        let clearest = vector::largest(self.similarity.get(past_lobe..).unwrap_or_default()).clamp(0.0, 1.0);
        let octave_cost = OCTAVE_COST + DOUBT_COST * (1.0 - clearest);
        let last_period = self.last.hz.map(|hz| self.rate_hz / hz);
        let (mut best, mut best_merit) = ((1.0, 0.0), f32::MIN);
        for lag in past_lobe.max(1)..=(self.rate_hz / LOWEST_HZ) as usize + 1 {
            let [left, centre, right] = [lag - 1, lag, lag + 1].map(|lag| self.similarity[lag]);
            if centre > 0.0 && centre > left && centre >= right {
                let (offset, height) = vertex(left, centre, right);
                let period = lag as f32 + offset;
                let continued = last_period.is_some_and(|last| is_near(period, last));
                let doubt = (DOUBT_BONUS * (1.0 - height)).min(MAX_DOUBT_BONUS);
                let bonus = if continued { CONTINUITY_BONUS + doubt } else { 0.0 };
                let merit = height - octave_cost * period.log2() + bonus;
                if merit > best_merit {
                    (best, best_merit) = ((period, height.min(1.0)), merit);
                }
            }
        }
        // Above the range, a multiple of the period would pass for it.
        if self.rate_hz / best.0 > HIGHEST_HZ { (1.0, 0.0) } else { best }
    }
}

fn is_near(period: f32, other: f32) -> bool {
    (period / other).log2().abs() < CONTINUITY_OCTAVES
}

vectorised! {
    /// Fills `similarity`: the span of `compared` samples that ends `skipped` samples ago, against each earlier one.
    fn measure(low_band: &LowBand, skipped: usize, compared: usize, energy: &mut [f32], similarity: &mut [f32]) {
        let (span, longest) = (energy.len() - 1, similarity.len() - 1);
        energy.fill(0.0);
        similarity.fill(0.0);
        for ring in &low_band.channels {
            let signal = &ring.latest(span + skipped)[..span];
            for (energy, sample) in energy[1..].iter_mut().zip(signal) {
                *energy += sample * sample;
            }
            for (block, sums) in similarity.as_chunks_mut::<LAG_BLOCK>().0.iter_mut().enumerate() {
                let mut lanes = *sums;
                for (sample, earlier) in signal[longest..].iter().zip(signal[block * LAG_BLOCK..].windows(LAG_BLOCK)) {
                    for lane in 0..LAG_BLOCK {
                        lanes[lane] += sample * earlier[lane];
                    }
                }
                *sums = lanes;
            }
        }
        let mut total = 0.0;
        for energy in energy.iter_mut() {
            total += *energy;
            *energy = total;
        }
        // The running sum loses a quiet span that follows a loud one; the floor keeps it from passing as clear.
        let (floor, late) = (POWER_FLOOR + 1e-5 * total, total - energy[longest]);
        for ((sum, start), end) in similarity.iter_mut().zip(energy.iter()).zip(&energy[compared..]) {
            // Between the two kinds of mean, a swelling note is still clear and a sudden change is not.
            let early = end - start;
            *sum /= 0.5 * (early * late).sqrt() + 0.25 * (early + late) + floor;
        }
        similarity.reverse();
    }
}
