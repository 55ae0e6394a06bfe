//! Which channel leads the analysis, and how late the others are against it.
//!
//! Spaced microphones and widening delays put one voice at two moments. Its pitch is then read in one
//! channel alone, and the others are shifted as that one was at their moment.

use crate::input::{Input, LowBand};
use crate::limits::ByChannel;
use crate::math::{POWER_FLOOR, fast, glide_share, vector, vectorised, vertex};

/// A little over the longest delay that is still heard as one sound.
const MAX_DELAY_S: f32 = 0.031;
/// The low band has nothing that needs a higher rate than this to be correlated.
const RATE_HZ: f32 = 4000.0;
/// Longer than a note, whose periods all look alike.
const MEMORY_S: f32 = 0.7;
/// Channels less alike than this are different sounds, or a room.
const LEAST_LIKENESS: f32 = 0.8;
/// A new delay must leave no more than this share of what the old one leaves unexplained.
const IMPROVEMENT: f32 = 0.6;
/// What it must gain at least, so that a steady note keeps the delay that it has.
const LEAST_GAIN: f32 = 0.005;
/// Another channel takes the lead when it has this many times the power: 6 dB.
const LEAD_RATIO: f32 = 4.0;
/// Its power is followed over this time.
const POWER_MEMORY_S: f32 = 0.05;

/// One channel against the first. Slices are by lag, from the earliest to the latest.
#[derive(Clone)]
struct Pair {
    products: Box<[f32]>,
    energies: Box<[f32]>,
    /// In samples of ours.
    delay: f32,
}

pub struct Channels {
    /// The loudest, or one that is nearly.
    pub lead: usize,
    /// How many of the input's samples each is later than the lead.
    pub delays: ByChannel,
    powers: ByChannel,
    pairs: Box<[Pair]>,
    first_energy: f32,
    /// The first channel's newest samples, another's, and the running sum of that one's squares.
    scratch: [Box<[f32]>; 3],
    /// Low-band samples to each of ours.
    stride: usize,
    interval_s: f32,
}

impl Channels {
    /// [`Self::find_delays`] is to be called every `interval_s`.
    pub fn new(low_band: &LowBand, interval_s: f32) -> Self {
        let stride = (low_band.rate_hz / RATE_HZ).round() as usize;
        let rate_hz = low_band.rate_hz / stride as f32;
        let lags = (2 * (MAX_DELAY_S * rate_hz) as usize).next_multiple_of(vector::LAG_BLOCK);
        let (len, zeros) = ((interval_s * rate_hz) as usize, |len: usize| vec![0.0; len].into());
        Self {
            lead: 0,
            delays: ByChannel::default(),
            powers: ByChannel::default(),
            pairs: vec![
                Pair { products: zeros(lags), energies: zeros(lags), delay: 0.0 };
                low_band.channels.len() - 1
            ]
            .into(),
            first_energy: 0.0,
            scratch: [zeros(len), zeros(len + lags), zeros(len + lags + 1)],
            stride,
            interval_s,
        }
    }

    pub fn reset(&mut self) {
        (self.lead, self.delays, self.powers, self.first_energy) = Default::default();
        for pair in &mut self.pairs {
            pair.products.fill(0.0);
            pair.energies.fill(0.0);
            pair.delay = 0.0;
        }
    }

    /// `powers` are those of the newest frame, `step_s` after the last.
    pub fn choose_lead(&mut self, powers: &ByChannel, step_s: f32) {
        let share = glide_share(step_s, POWER_MEMORY_S);
        for (smoothed, power) in self.powers.iter_mut().zip(powers) {
            *smoothed += share * (power + POWER_FLOOR - *smoothed);
        }
        let loudest = vector::index_of_largest(&self.powers[..=self.pairs.len()]);
        // A late copy of the lead is the louder at the end of every note, and is no better to follow.
        if self.powers[loudest] > LEAD_RATIO * self.powers[self.lead] && self.delays[loudest] == 0.0 {
            self.lead = loudest;
        }
    }

    pub fn find_delays(&mut self, input: &Input) {
        if self.pairs.is_empty() {
            return;
        }
        compare(self, &input.low_band);
        let samples = input.sample_rate_hz / input.low_band.rate_hz * self.stride as f32;
        let against_first =
            |channel: usize| channel.checked_sub(1).map_or(0.0, |pair| self.pairs[pair].delay);
        for channel in 0..=self.pairs.len() {
            self.delays[channel] = samples * (against_first(channel) - against_first(self.lead));
        }
    }
}

vectorised! {
    fn compare(this: &mut Channels, low_band: &LowBand) {
        let ([first, other, energy], stride) = (&mut this.scratch, this.stride);
        let (len, span, kept) = (first.len(), other.len(), 1.0 - glide_share(this.interval_s, MEMORY_S));
        let middle = (span - len) / 2;
        let gather = |channel: usize, skipped: usize, out: &mut [f32]| {
            let samples =
                low_band.channels[channel].latest(span * stride)[skipped * stride..].iter().step_by(stride);
            out.iter_mut().zip(samples).for_each(|(out, sample)| *out = *sample);
        };
        gather(0, middle, first);
        this.first_energy = kept * this.first_energy + vector::dot(first, first) + POWER_FLOOR;
        for (index, pair) in this.pairs.iter_mut().enumerate() {
            gather(index + 1, 0, other);
            energy[0] = 0.0;
            energy[1..].iter_mut().zip(other.iter()).for_each(|(energy, sample)| *energy = sample * sample);
            vector::accumulate(energy);
            for ((sum, product), (start, end)) in
                pair.energies.iter_mut().zip(&mut pair.products).zip(energy.iter().zip(&energy[len..]))
            {
                *sum = kept * *sum + (end - start) + POWER_FLOOR;
                *product = if product.abs() < POWER_FLOOR { 0.0 } else { kept * *product };
            }
            vector::correlate(first, other, &mut pair.products);

            let (likeness, scale) = (&mut other[..span - len], this.first_energy.sqrt());
            for ((likeness, product), energy) in likeness.iter_mut().zip(&pair.products).zip(&pair.energies) {
                *likeness = product.abs() / (scale * energy.sqrt());
            }
            let crest = |lag: usize| vertex(likeness[lag - 1], likeness[lag], likeness[lag + 1]);
            let best = 1 + vector::index_of_largest(&likeness[1..likeness.len() - 1]);
            let current = fast::nearest_index(middle as f32 + pair.delay).clamp(1, likeness.len() - 2);
            let unexplained = |lag: usize| 1.0 - fast::min(likeness[lag], 1.0);
            if likeness[best] > LEAST_LIKENESS
                && unexplained(best) + LEAST_GAIN < IMPROVEMENT * unexplained(current)
            {
                let offset = if best == middle { 0.0 } else { fast::clamp(crest(best).0, -0.49, 0.49) };
                pair.delay = best as f32 - middle as f32 + offset;
            }
        }
    }
}
