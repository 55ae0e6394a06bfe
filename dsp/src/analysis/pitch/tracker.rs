//! The pitch tracker: chooses a period among the peaks of the normalised autocorrelation, and decides whether there is one.
//!
//! Each peak's merit is its height, less a cost for each octave down, plus a bonus for continuing the last pitch. The
//! choice is final, since there is no look-ahead in which to revise it.

use std::f32::consts::LOG2_E;

use super::correlation::Correlation;
use crate::framing::Framing;
use crate::input::PitchBand;
use crate::math::{fast, one_pole_coefficient, smoothstep, vector, vectorised};

/// A little beyond the notes that are promised, 27 Hz to 4.2 kHz, to leave room for vibrato.
pub const LOWEST_HZ: f32 = 26.0;
const HIGHEST_HZ: f32 = 4500.0;
/// A correlation cannot be read between fewer samples to a period.
const SHORTEST_PERIOD: f32 = 2.8;
/// Every multiple of the period fits as well as the period, so longer lags pay this for each octave.
const OCTAVE_COST: f32 = 0.04;
/// Noise lets a multiple win by chance, so the cost grows by this share of the frame's lack of clarity.
const DOUBT_COST: f32 = 0.25;
/// What a lag gains by continuing the last frame's pitch: under an octave's cost, so a clean leap up is followed.
const CONTINUITY_BONUS: f32 = 0.03;
/// A pitch that has been as clear as any lag is no wrong octave, and holds by this much against subharmonics.
const PROVEN_BONUS: f32 = 0.25;
/// It is proven by lying this near to the clearest lag.
const PROOF_MARGIN: f32 = 0.015;
/// The proof fades over this time, so that a true leap of an octave down is followed in the end.
const PROOF_FADE_S: f32 = 0.6;
/// How far the pitch may move in a frame and still count as continued.
const CONTINUITY_RATIO: f32 = 1.11;
/// The clarity at which voicing starts.
const VOICED_CLARITY: f32 = 0.55;
/// The clarity under which it ends: lower, so that a note is not broken by one rough period.
const UNVOICED_CLARITY: f32 = 0.45;
/// It takes this much more in a whisper or a scream, whose formants pass for a pitch now and then.
const NOISE_DOUBT: f32 = 0.1;
/// A pitch so low that rumble repeats at it by chance pays this. It also fits the notes on both sides of many a step.
const RUMBLE_COST: f32 = 0.12;
/// The pitches over which that comes in.
const RUMBLE_HZ: [f32; 2] = [70.0, 50.0];
/// The range of [`Pitch::certainty`].
const CERTAIN_CLARITY: [f32; 2] = [0.78, 0.9];
/// A burst through a formant looks like a high voice for a while, so a pitch must repeat over this time.
const RINGING_S: f32 = 0.0033;
/// A pitch that goes on may repeat this much less over that time, as it does in a quick glide.
const RINGING_GRACE: f32 = 0.6;

#[derive(Clone, Copy, Debug, Default)]
pub struct Pitch {
    /// `None` for unvoiced sound.
    pub hz: Option<f32>,
    /// The share of the pitch band's power that repeats.
    pub clarity: f32,
    /// From 0 for the clarity that a whisper's formant or a growl can reach, to 1 for a sure note.
    pub certainty: f32,
    /// The pitch that fits best, even if the sound is unvoiced.
    pub nearest_hz: Option<f32>,
}

impl Pitch {
    /// The pitch of which this is harmonic `number`.
    pub fn divided(self, number: usize) -> Self {
        let [hz, nearest_hz] = [self.hz, self.nearest_hz].map(|hz| hz.map(|hz| hz / number as f32));
        Self { hz, nearest_hz, ..self }
    }
}

pub struct PitchTracker {
    rate_hz: f32,
    interval_s: f32,
    correlation: Correlation,
    last: Pitch,
    /// From 0 to 1: how surely the last pitch is in the right octave.
    proof: f32,
}

impl PitchTracker {
    pub fn new(framing: &Framing, pitch_band: &PitchBand) -> Self {
        let rate_hz = pitch_band.rate_hz;
        Self {
            rate_hz,
            interval_s: framing.hop_s(),
            correlation: Correlation::new(framing, pitch_band, (rate_hz / LOWEST_HZ) as usize + 2),
            last: Pitch::default(),
            proof: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.correlation.reset();
        (self.last, self.proof) = Default::default();
    }

    /// The pitch of `channel` around the frame's centre, one hop after the last call. `notes` is from 0 in
    /// noise to 1 in sound that has lately had a pitch.
    pub fn track(&mut self, pitch_band: &PitchBand, channel: usize, notes: f32) -> Pitch {
        self.correlation.advance(pitch_band, channel);
        let similarity = &self.correlation.similarity;
        // The lobe around lag 0 says nothing of a period.
        let past_lobe = similarity.iter().position(|&value| value < 0.0).unwrap_or(similarity.len());
        let clearest = vector::largest(&similarity[past_lobe..]).clamp(0.0, 1.0);
        let (period, clarity) = self.best_period(past_lobe, OCTAVE_COST + DOUBT_COST * (1.0 - clearest));
        let goes_on = self.last.hz.is_some_and(|hz| is_near(period, self.rate_hz / hz));
        let needed = if self.last.hz.is_some() { UNVOICED_CLARITY } else { VOICED_CLARITY }
            + NOISE_DOUBT * (1.0 - notes);
        let voiced = clarity > needed;
        self.proof = match (goes_on, clarity > clearest - PROOF_MARGIN) {
            (false, _) => 0.0,
            (true, true) => 1.0,
            (true, false) => self.proof * (1.0 - one_pole_coefficient(self.interval_s, PROOF_FADE_S)),
        };
        let hz = self.rate_hz / period;
        let certainty = smoothstep(clarity, CERTAIN_CLARITY);
        self.last =
            Pitch { hz: voiced.then_some(hz), clarity, certainty, nearest_hz: (clarity > 0.0).then_some(hz) };
        self.last
    }

    /// The similarity around the first multiple of `period` that outlasts [`RINGING_S`].
    fn lasting_clarity(&self, period: f32) -> f32 {
        let lag = period * (RINGING_S * self.rate_hz / period).ceil();
        let around = (lag - 2.0) as usize..lag as usize + 4;
        vector::largest(self.correlation.similarity.get(around).unwrap_or(&[1.0]))
    }

    /// The period in samples and its clarity, which is 0 if there is none.
    fn best_period(&self, past_lobe: usize, octave_cost: f32) -> (f32, f32) {
        let similarity = &self.correlation.similarity[..(self.rate_hz / LOWEST_HZ) as usize + 3];
        let last_period = self.last.hz.map(|hz| self.rate_hz / hz);
        let (mut best, mut best_merit) = (None, f32::MIN);
        for lag in crests(similarity, past_lobe.max(1), 0.5 * UNVOICED_CLARITY) {
            // Most are multiples of the period, which could not win however high their crests lay between two lags.
            let may_continue = last_period.is_some_and(|last| (lag as f32) < CONTINUITY_RATIO * last + 1.0);
            let most = 2.0 * similarity[lag] - similarity[lag - 1].min(similarity[lag + 1]);
            if !may_continue && most - octave_cost * fast::ln(lag as f32 - 0.5) * LOG2_E < best_merit {
                continue;
            }
            let (offset, height) = crest(similarity[lag - 1], similarity[lag], similarity[lag + 1]);
            let period = lag as f32 + offset;
            let continued = last_period.is_some_and(|last| is_near(period, last));
            let needed = UNVOICED_CLARITY - RINGING_GRACE * f32::from(continued);
            if self.lasting_clarity(period) < needed {
                continue;
            }
            let mut merit = height - octave_cost * fast::ln(period) * LOG2_E;
            merit -= RUMBLE_COST * smoothstep(self.rate_hz / period, RUMBLE_HZ);
            if let Some(last) = last_period {
                if continued {
                    merit += CONTINUITY_BONUS;
                } else if period > last {
                    merit -= PROVEN_BONUS * self.proof;
                }
            }
            if merit > best_merit {
                (best, best_merit) = (Some((period, height.min(1.0))), merit);
            }
        }
        // Above the range, a multiple of the period would pass for it.
        let shortest = SHORTEST_PERIOD.max(self.rate_hz / HIGHEST_HZ);
        best.filter(|&(period, _)| period >= shortest).unwrap_or((shortest, 0.0))
    }
}

/// The local maxima of `curve` that lie above `least`, from index `first` on.
fn crests(curve: &[f32], first: usize, least: f32) -> impl Iterator<Item = usize> {
    const BITS: usize = u32::BITS as usize;
    // A bit for each point, found without a branch.
    (first..curve.len() - 1).step_by(BITS).flat_map(move |start| {
        let mut bits = crest_bits(&curve[start - 1..curve.len().min(start + BITS + 1)], least);
        std::iter::from_fn(move || {
            let bit = (bits != 0).then(|| bits.trailing_zeros())?;
            bits &= bits - 1;
            Some(start + bit as usize)
        })
    })
}

vectorised! {
    fn crest_bits(curve: &[f32], least: f32) -> u32 {
        let arounds = curve.iter().zip(&curve[1..]).zip(&curve[2..]).enumerate();
        arounds.fold(0, |bits, (bit, ((&left, &centre), &right))| {
            bits | u32::from((centre > fast::max(left, least)) & (centre >= right)) << bit
        })
    }
}

fn is_near(period: f32, other: f32) -> bool {
    period < CONTINUITY_RATIO * other && other < CONTINUITY_RATIO * period
}

/// The offset and height of a cosine through a local maximum and its neighbours. A parabola would
/// read a whistle's correlation too low, and the octave under it would win.
fn crest(left: f32, centre: f32, right: f32) -> (f32, f32) {
    // The limits keep the sine above zero.
    let cos = fast::clamp(0.5 * (left + right) / centre, -0.9, 0.999_99);
    let sin = (1.0 - cos * cos).sqrt();
    let quadrature = 0.5 * (right - left) / sin;
    let offset = fast::atan2(quadrature, centre) / fast::atan2(sin, cos);
    (fast::clamp(offset, -0.5, 0.5), (centre * centre + quadrature * quadrature).sqrt())
}
