//! Lets the partials of any sound ring on, by linear prediction (Burg's method).
//!
//! The taps lie many samples apart. That folds the spectrum onto itself, which costs a sum of steady tones
//! nothing, and lets a few taps span enough time to part the notes of a chord. It also makes neighbouring
//! samples independent, so that they are predicted a vector at a time.

use crate::input::Ring;
use crate::math::vector::{self, LANES};
use crate::math::{POWER_FLOOR, fast, flushed, vectorised};

/// Taps in a second: room for the strongest few dozen partials within the span.
const TAP_RATE_HZ: f32 = 3000.0;
/// Long enough to part partials 50 Hz apart.
const SPAN_S: f32 = 0.0235;
/// The time that is fitted: a few spans, and no longer, since notes change.
const FITTED_S: f32 = 0.06;
/// The taps are tried over about as far as a window still weighs what they predict.
const TRIAL_S: f32 = 0.006;
/// Nothing under this share of the power (-50 dB) is fitted, which keeps the taps small.
const NOISE_SHARE: f32 = 1e-5;
/// Samples that are predicted at once.
const RUN: usize = 2 * LANES;
/// One set of taps serves every channel, and is fitted to this many at once.
const PAIR: usize = 2;

pub struct Ringing {
    /// Samples from one tap to the next: whole runs.
    stride: usize,
    /// The weight of each earlier sample in the next, oldest first.
    taps: Box<[f32]>,
    /// What is left when the fitted samples are predicted from those before, and from those after. The
    /// channels alternate.
    errors: [Box<[f32]>; 2],
    /// Room for a span and its trial.
    trial: Box<[f32]>,
}

impl Ringing {
    pub fn new(sample_rate_hz: f32) -> Self {
        let stride = RUN * (sample_rate_hz / TAP_RATE_HZ / RUN as f32).round().max(1.0) as usize;
        let count = |seconds: f32| (seconds * sample_rate_hz) as usize / stride;
        let taps = count(SPAN_S) / 2 * 2;
        Self {
            stride,
            taps: vec![0.0; taps].into(),
            trial: vec![0.0; (taps + count(TRIAL_S)) * stride].into(),
            errors: [(); 2].map(|()| vec![0.0; 2 * count(FITTED_S)].into()),
        }
    }

    /// How many samples a prediction starts from.
    pub fn span(&self) -> usize {
        self.taps.len() * self.stride
    }

    /// Fits the taps to the newest samples of two channels, which may be the same, less their `offsets`.
    pub fn fit(&mut self, input: &[Ring], offsets: &[f32], channels: [usize; PAIR]) {
        let [forward, backward] = &mut self.errors;
        let pairs = forward.as_chunks_mut::<PAIR>().0;
        for (side, channel) in channels.into_iter().enumerate() {
            // Half a stride apart, even one channel gives two sets of samples.
            let samples = input[channel].latest(pairs.len() * self.stride);
            let samples = samples[(side + 1) * self.stride / PAIR - 1..].iter().step_by(self.stride);
            pairs.iter_mut().zip(samples).for_each(|(pair, sample)| pair[side] = sample - offsets[channel]);
        }
        backward.copy_from_slice(forward);
        fit_lattice(forward, backward, &mut self.taps);
    }

    /// The share of the power of `ring`'s newest samples, less `offset`, that the taps would have got wrong.
    pub fn error(&mut self, ring: &Ring, offset: f32) -> f32 {
        let (span, samples) = (self.span(), ring.latest(self.trial.len()));
        self.trial.iter_mut().zip(samples).for_each(|(slot, sample)| *slot = sample - offset);
        let power = vector::dot(&self.trial[span..], &self.trial[span..]) + POWER_FLOOR;
        predict(&mut self.trial, &self.taps, self.stride, samples.len() - span);
        let squared = |predicted: f32, sample: f32| (predicted + offset - sample).powi(2);
        fast::min(vector::sum_pairs(&self.trial[span..], &samples[span..], squared) / power, 1.0)
    }

    /// Predicts `signal` from `known` to at least `end`, and less than a run beyond.
    pub fn extend(&self, signal: &mut [f32], known: usize, end: usize) {
        predict(&mut signal[known - self.span()..], &self.taps, self.stride, end - known);
    }
}

vectorised! {
    /// Each stage adds an older tap, which takes out what the two errors still have in common.
    fn fit_lattice(forward: &mut [f32], backward: &mut [f32], taps: &mut [f32]) {
        let count = taps.len();
        let mut energy = 2.0 * vector::dot(forward, forward);
        let floor = NOISE_SHARE * energy + POWER_FLOOR;
        for order in 1..=count {
            let (passed, forward) = forward[PAIR * (order - 1)..].split_at_mut(PAIR);
            let (backward, ahead) = backward.split_at_mut(forward.len());
            energy -= passed.iter().chain(&ahead[..PAIR]).map(|error| error * error).sum::<f32>();
            let common = 2.0 * vector::dot(forward, backward);
            let reflection = fast::clamp(common / (fast::max(energy, 0.0) + floor), -1.0, 1.0);
            for (forward, backward) in forward.iter_mut().zip(backward) {
                (*forward, *backward) = (*forward - reflection * *backward, *backward - reflection * *forward);
            }
            energy += reflection * (reflection * energy - 2.0 * common);

            let (older, newer) = taps[count - order + 1..].split_at_mut((order - 1) / 2);
            for (older, newer) in older.iter_mut().zip(newer.iter_mut().rev()) {
                (*older, *newer) = (*older - reflection * *newer, *newer - reflection * *older);
            }
            if order % 2 == 0 {
                newer[0] -= reflection * newer[0];
            }
            taps[count - order] = reflection;
        }
    }

    /// Appends `len` samples to the span that `signal` starts with.
    fn predict(signal: &mut [f32], taps: &[f32], stride: usize, len: usize) {
        let span = taps.len() * stride;
        // Taps that were fitted before a new sound came could raise it without bound.
        let limit = vector::largest_magnitude(&signal[..span]);
        for start in (0..len).step_by(RUN) {
            let (past, future) = signal[start..].split_at_mut(span);
            let (mut even, mut odd) = ([0.0; RUN], [0.0; RUN]);
            for (taps, rows) in taps.as_chunks::<2>().0.iter().zip(past.chunks_exact(2 * stride)) {
                let (first, second) = (&rows[..RUN], &rows[stride..][..RUN]);
                for i in 0..RUN {
                    even[i] += taps[0] * first[i];
                }
                for i in 0..RUN {
                    odd[i] += taps[1] * second[i];
                }
            }
            for ((sample, even), odd) in future.iter_mut().zip(even).zip(odd) {
                *sample = flushed(fast::clamp(even + odd, -limit, limit));
            }
        }
    }
}
