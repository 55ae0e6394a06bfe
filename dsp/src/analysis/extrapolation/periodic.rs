//! Continues a voice past its newest sample by repeating its last period.
//!
//! A window's fall must span about two periods to part the harmonics, and the latency does not allow that. Only the
//! end of the window is guessed; the grain is always the real input.
//!
//! The period comes from the input alone: taken from a frame that held a prediction, it would confirm its
//! own errors.

use super::period::{MAX_CHANGE, MAX_RUN, Period, SPARE};
use crate::framing::Framing;
use crate::input::Input;
use crate::math::vector::{self, LANES};
use crate::math::{POWER_FLOOR, fast, flushed, one_pole_coefficient, unit_smoothstep, vectorised, vertex};

/// The newest period is sought within this share of the tracked one, which is older.
const SEARCH_SHARE: f32 = 0.06;
/// It is measured over a period, but no less than this.
const LEAST_SPAN_S: f32 = 0.006;
/// The period's rate of change is a difference of noisy readings, and is smoothed over this time.
const SLOPE_MEMORY_S: f32 = 0.012;

#[derive(Clone, Copy)]
pub struct Extension {
    /// At the newest sample.
    pub period: Period,
    /// What each period is of the last. It is the gain that would have been right over the newest one, so
    /// a sound that has stopped repeating, at an onset or a change of note, is hardly continued. None is
    /// predicted to grow.
    pub gain: f32,
}

impl Extension {
    /// For a sound with no period, which only fades out.
    pub const NONE: Self = Self { period: Period { first: 2.0 * SPARE as f32, slope: 0.0 }, gain: 0.0 };
}

#[derive(Default)]
pub struct PeriodFinder {
    /// The lag that fitted the last hop best, in samples of the input.
    lag: f32,
    slope: f32,
}

impl PeriodFinder {
    /// `tracked_hz` is the pitch of channel `lead` around the frame's centre.
    pub fn find(&mut self, input: &Input, lead: usize, tracked_hz: f32, framing: &Framing) -> Extension {
        let pitch_band = &input.pitch_band;
        let (period, samples) = (pitch_band.rate_hz / tracked_hz, input.sample_rate_hz / pitch_band.rate_hz);
        // Periods too short to read a vector from are repeated several at a time.
        let least = 2.0 * SPARE as f32 / samples;
        let tracked = period * (least / period).ceil();
        let span = tracked.max(LEAST_SPAN_S * pitch_band.rate_hz) as usize;
        // Short of the next multiple of the period.
        let reach = fast::min(SEARCH_SHARE * tracked, 0.4 * period) as usize + 1;
        let longest = tracked as usize + reach + 1;
        let (lag, gain) = fit(pitch_band.channels[lead].latest(longest + span), longest, 2 * reach + 2);

        // The pitch band knows little of the high harmonics, which need the lag most exactly.
        let (lag, half_span) = (samples * lag, 0.5 * samples * span as f32);
        let start = ((1.0 + MAX_CHANGE) * lag) as usize + SPARE;
        let newest = input.channels[lead].latest(start + 2 * half_span as usize);
        let step = refine(newest, start, Period { first: lag - half_span * self.slope, slope: self.slope });
        let lag = fast::max(lag + fast::clamp(step, -samples, samples), SPARE as f32);

        self.follow(lag, framing);
        let period = Period { first: lag + half_span * self.slope, slope: self.slope };
        Extension { period, gain: fast::clamp(gain, 0.0, 1.0) }
    }

    fn follow(&mut self, lag: f32, framing: &Framing) {
        let change = lag - std::mem::replace(&mut self.lag, lag);
        let share = one_pole_coefficient(framing.hop_s(), SLOPE_MEMORY_S);
        let slope = flushed(self.slope + share * (change / framing.hop as f32 - self.slope));
        let gliding = change.abs() < 0.5 * SEARCH_SHARE * lag;
        self.slope = if gliding { Period::limit_slope(slope, lag, framing.fft_size) } else { 0.0 };
    }
}

vectorised! {
    /// Of `count` lags from `longest` down, the one at which the end of `signal` differs least from its
    /// past, and the gain that goes with it.
    fn fit(signal: &[f32], longest: usize, count: usize) -> (f32, f32) {
        let newest = &signal[longest..];
        let earlier = |index: usize| &signal[index..index + newest.len()];
        let likeness = |index: usize| -vector::sum_pairs(newest, earlier(index), |a, b| (a - b) * (a - b));
        let (mut around, mut best) = ([0.0, likeness(0), likeness(1)], (f32::MIN, count / 2, 0.0));
        for index in 1..count {
            around = [around[1], around[2], likeness(index + 1)];
            if around[1] > best.0 && around[1] >= around[0] && around[1] >= around[2] {
                best = (around[1], index, vertex(around[0], around[1], around[2]).0);
            }
        }
        let (_, index, offset) = best;
        let gain =
            vector::dot(newest, earlier(index)) / (vector::dot(earlier(index), earlier(index)) + POWER_FLOOR);
        ((longest - index) as f32 - offset, gain)
    }

    /// What to add to `period` so that the slope of `signal` from `start` on repeats best.
    fn refine(signal: &[f32], start: usize, period: Period) -> f32 {
        let (mut moment, mut weight, run) = (0.0, POWER_FLOOR, period.run());
        let [mut errors, mut slopes] = [[0.0; MAX_RUN]; 2];
        for done in (0..signal.len() - start - LANES).step_by(run) {
            let len = run.min(signal.len() - start - LANES - done);
            let (errors, slopes, around) =
                (&mut errors[..len], &mut slopes[..len], &signal[start + done - 1..][..len + 2]);
            period.read(signal, start, done, errors);
            for i in 0..len {
                (errors[i], slopes[i]) = (errors[i] - around[i + 1], 0.5 * (around[i + 2] - around[i]));
            }
            moment += vector::dot(errors, slopes);
            weight += vector::dot(slopes, slopes);
        }
        moment / weight
    }

    /// Fades `signal` from `start` on toward the extension and its `residual`, over `join` samples. Its last [`SPARE`]
    /// samples are left.
    pub fn extend(
        signal: &mut [f32],
        start: usize,
        join: usize,
        extension: Extension,
        residual: Option<&[f32]>,
    ) {
        let (Extension { period, gain }, end) = (extension, signal.len() - SPARE);
        let period = Period { first: period.first - period.slope * join as f32, ..period };
        // A run must end before the samples that it is read from.
        let run = period.run().min((0.75 * period.first) as usize / LANES * LANES).max(LANES);
        let (run, mut before) = (if gain > 0.0 { run } else { MAX_RUN }, [0.0; MAX_RUN]);
        for done in (0..end - start).step_by(run) {
            let before = &mut before[..run.min(end - start - done)];
            if gain > 0.0 {
                period.read(signal, start, done, before);
            }
            before.iter_mut().for_each(|before| *before *= gain);
            if let Some(residual) = residual {
                vector::add(before, &residual[done..]);
            }
            let (first, per_sample, samples) =
                (done as f32, 1.0 / join as f32, signal[start + done..].iter_mut());
            if done >= join {
                samples.zip(before).for_each(|(sample, before)| *sample = flushed(*before));
                continue;
            }
            for (i, (sample, before)) in samples.zip(before).enumerate() {
                let share = unit_smoothstep((first + i as i32 as f32) * per_sample);
                *sample = flushed(*sample + share * (*before - *sample));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_periodic_sound_is_continued_exactly() {
        let wave = |n: usize| ((n % 97 * 31) % 17) as f32 - 8.0;
        let mut signal: Vec<f32> = (0..1000 + SPARE).map(|n| if n < 450 { wave(n) } else { 0.0 }).collect();
        extend(
            &mut signal,
            400,
            50,
            Extension { period: Period { first: 97.0, slope: 0.0 }, gain: 1.0 },
            None,
        );
        assert!((0..1000).all(|n| (signal[n] - wave(n)).abs() < 1e-4));
    }
}
