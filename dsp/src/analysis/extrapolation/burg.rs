//! Linear prediction by Burg's method, which minimises the forward and backward errors of a lattice, stage by stage.
//!
//! It is the textbook recursion, with two changes. The stages can be spread over many hops. And a prediction is made in
//! blocks, through the model's impulse response, so that it vectorises and can be corrected as the real samples come.

use crate::math::aligned::Aligned;
use crate::math::vector::{self, LAG_BLOCK, LANES, lanes};
use crate::math::{POWER_FLOOR, fast, scramble, vectorised};

/// Noise of this share of the power (-45 dB) is added to what is fitted. It keeps the taps small enough for 32 bits.
const NOISE_SHARE: f32 = 3e-5;
/// The errors' energy is tracked from stage to stage, and summed afresh once it has fallen to this share.
const TRACKED_SHARE: f32 = 0.01;
/// What is predicted is 0 under the first, before it is denormal. Rounding can make a large model unstable, so it is
/// held to the second.
const LIMITS: [f32; 2] = [1e-15, 1e6];

/// A fit under way.
pub struct Lattice {
    /// What is left when the fitted samples are predicted from those before, and from those after.
    errors: [Aligned; 2],
    len: usize,
    /// How many stages there have been, and the energy of both errors after them.
    order: usize,
    energy: f32,
    summed_energy: f32,
}

impl Lattice {
    pub fn new(most_samples: usize) -> Self {
        Self {
            errors: [(); 2].map(|()| Aligned::zeros(most_samples + LANES)),
            len: 0,
            order: 0,
            energy: 0.0,
            summed_energy: 0.0,
        }
    }

    /// Starts on `len` samples, which `fill` writes.
    pub fn start(&mut self, len: usize, fill: impl FnOnce(&mut [f32])) {
        let [forward, backward] = &mut self.errors;
        fill(&mut forward[..len]);
        add_noise(&mut forward[..len]);
        forward[len..][..LANES].fill(0.0);
        backward[..len + LANES].copy_from_slice(&forward[..len + LANES]);
        (self.len, self.order, self.energy) = (len, 0, 2.0 * vector::dot(&forward[..len], &forward[..len]));
        self.summed_energy = self.energy;
    }

    pub fn is_done(&self, model: &Model) -> bool {
        self.order == model.order
    }

    /// Gives `model` its next tap. Returns the number of samples that this went through.
    pub fn step(&mut self, model: &mut Model) -> usize {
        add_stage(self, &mut model.taps[..model.order]);
        self.len - self.order
    }
}

pub struct Model {
    pub order: usize,
    /// How many samples it is trusted to predict.
    pub horizon: usize,
    /// The weight of each earlier sample in the next, oldest first.
    taps: Box<[f32]>,
    /// Zeros for a block or the order, whichever is longer, then the impulse response.
    response: Box<[f32]>,
    lead_in: usize,
}

impl Model {
    pub fn new(most_order: usize, most_horizon: usize) -> Self {
        let lead_in = most_order.max(LAG_BLOCK);
        let response = vec![0.0; lead_in + most_horizon + 4 * LAG_BLOCK].into();
        Self { order: 0, horizon: 0, taps: vec![0.0; most_order].into(), response, lead_in }
    }

    /// Works out the impulse response, once the taps are fitted.
    pub fn finish(&mut self) {
        let (taps, start) = (&self.taps[..self.order], self.lead_in);
        self.response[start] = 1.0;
        for next in start + 1..start + LAG_BLOCK {
            self.response[next] = self.next(&self.response[..next]);
        }
        let mut first = [0.0; 2 * LAG_BLOCK];
        first.copy_from_slice(&self.response[start - LAG_BLOCK..start + LAG_BLOCK]);
        for done in (LAG_BLOCK..self.horizon + 3 * LAG_BLOCK).step_by(LAG_BLOCK) {
            let taps = &taps[taps.len().saturating_sub(done + LAG_BLOCK)..];
            predict_block(taps, &first, &mut self.response[..start + done + LAG_BLOCK]);
        }
    }

    /// Predicts all of `signal` after its first `ORDER` samples, for a model so small that it fits in registers.
    pub fn continue_by_samples<const ORDER: usize>(&self, signal: &mut [f32]) {
        let (mut taps, mut past) = ([0.0; ORDER], [0.0; ORDER]);
        taps.copy_from_slice(&self.taps[..ORDER]);
        past.copy_from_slice(&signal[..ORDER]);
        for sample in &mut signal[ORDER..] {
            let next: f32 = taps.iter().zip(&past).map(|(tap, past)| tap * past).sum();
            past = std::array::from_fn(|age| *past.get(age + 1).unwrap_or(&next));
            *sample = held(next);
        }
    }

    /// The sample that follows `past`, which is no shorter than the order.
    fn next(&self, past: &[f32]) -> f32 {
        held(vector::dot(&self.taps[..self.order], &past[past.len() - self.order..]))
    }

    /// Predicts the last [`LAG_BLOCK`] samples of `signal` from those before.
    pub fn extend(&self, signal: &mut [f32]) {
        predict_block(&self.taps[..self.order], &self.response[self.lead_in - LAG_BLOCK..], signal);
    }

    /// Puts `actual`, at most a block, in the place of the first samples of `predicted`, and mends the rest to
    /// what would have been predicted from them. That is far less work than to predict it again.
    pub fn correct(&self, actual: &[f32], predicted: &mut [f32]) {
        correct(&self.taps[..self.order], &self.response[self.lead_in..], actual, predicted);
    }
}

vectorised! {
    fn add_noise(samples: &mut [f32]) {
        // Uniform noise has a third of the power of its peak.
        let peak = (3.0 * NOISE_SHARE * vector::dot(samples, samples) / samples.len() as f32).sqrt();
        // It takes their sign, so that an inverted channel gets the very same model.
        let peak = peak.copysign(vector::sum(samples));
        for (index, sample) in samples.iter_mut().enumerate() {
            *sample += peak / i32::MAX as f32 * scramble(index as u32) as i32 as f32;
        }
    }

    /// Adds an older tap, which takes out what the two errors still have in common.
    fn add_stage(this: &mut Lattice, taps: &mut [f32]) {
        this.order += 1;
        let (order, count, [forward, backward]) = (this.order, taps.len(), &mut this.errors);
        // Each stage pairs a forward error with the backward one before it, and leaves one fewer of both.
        let len = this.len - order;
        this.energy -= forward[0].powi(2) + backward[len].powi(2);
        let (later, earlier) = (&forward[1..=len], &backward[..len]);
        if this.energy < TRACKED_SHARE * this.summed_energy {
            this.energy = vector::dot(later, later) + vector::dot(earlier, earlier);
            this.summed_energy = this.energy;
        }
        let common = 2.0 * vector::dot(later, earlier);
        let reflection = fast::clamp(common / (fast::max(this.energy, 0.0) + POWER_FLOOR), -1.0, 1.0);
        let whole = len.next_multiple_of(LANES);
        let (forward, backward) = (&mut forward[..=whole], &mut backward[..whole]);
        for index in 0..whole {
            let (later, earlier) = (forward[index + 1], backward[index]);
            (forward[index], backward[index]) = (later - reflection * earlier, earlier - reflection * later);
        }
        this.energy += reflection * (reflection * this.energy - 2.0 * common);

        subtract_mirrored(&mut taps[count - order + 1..], reflection);
        taps[count - order] = reflection;
    }

    /// What the earlier samples give to each of the block's is an input to the filter, whose `response` starts after
    /// a block of zeros. So no sample waits for the one before it.
    fn predict_block(taps: &[f32], response: &[f32], signal: &mut [f32]) {
        let start = signal.len() - LAG_BLOCK;
        let mut input = [0.0; LAG_BLOCK];
        signal[start..].fill(0.0);
        vector::correlate(taps, &signal[start - taps.len()..], &mut input);
        input.reverse();
        vector::correlate(&input, &response[1..], &mut signal[start..]);
        hold(&mut signal[start..]);
    }

    fn correct(taps: &[f32], response: &[f32], actual: &[f32], predicted: &mut [f32]) {
        // The errors, after a block of zeros, and the innovations that would cause them.
        let (len, mut errors, mut explained) = (actual.len(), [0.0; 2 * LAG_BLOCK], [0.0; LAG_BLOCK]);
        for ((error, actual), predicted) in
            errors[LAG_BLOCK..].iter_mut().zip(actual).zip(predicted.iter_mut())
        {
            *error = actual - std::mem::replace(predicted, *actual);
        }
        let taps = &taps[taps.len().saturating_sub(len)..];
        vector::correlate(taps, &errors[LAG_BLOCK - taps.len()..], &mut explained);
        let innovations = &mut explained[..len];
        innovations
            .iter_mut()
            .zip(&errors[LAG_BLOCK..])
            .for_each(|(sample, error)| *sample = held(error - *sample));
        innovations.reverse();
        vector::correlate(innovations, &response[1..], &mut predicted[len..]);
        hold(&mut predicted[len..]);
    }
}

/// Takes from each tap `share` of the one that is as far from the other end.
#[inline(always)]
fn subtract_mirrored(mut taps: &mut [f32], share: f32) {
    while taps.len() >= 2 * LANES {
        let last = taps.len() - LANES;
        let (older, newer) = (vector::load(taps), vector::load(&taps[last..]));
        vector::store(taps, lanes(|i| older[i] - share * newer[LANES - 1 - i]));
        vector::store(&mut taps[last..], lanes(|i| newer[i] - share * older[LANES - 1 - i]));
        taps = &mut taps[LANES..last];
    }
    while let [older, rest @ .., newer] = taps {
        (*older, *newer) = (*older - share * *newer, *newer - share * *older);
        taps = rest;
    }
    taps.iter_mut().for_each(|middle| *middle -= share * *middle);
}

#[inline(always)]
fn hold(samples: &mut [f32]) {
    samples.iter_mut().for_each(|sample| *sample = held(*sample));
}

#[inline(always)]
fn held(sample: f32) -> f32 {
    if sample.abs() < LIMITS[0] { 0.0 } else { fast::clamp(sample, -LIMITS[1], LIMITS[1]) }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FITTED: usize = 1600;
    const HORIZON: usize = 10 * LAG_BLOCK;

    fn chord(n: usize) -> f32 {
        [82.4, 123.5, 164.8, 247.2, 1310.0]
            .iter()
            .map(|hz| (std::f64::consts::TAU * hz * n as f64 / 9600.0).sin() as f32)
            .sum()
    }

    fn model() -> Model {
        let (mut lattice, mut model) = (Lattice::new(FITTED), Model::new(500, HORIZON));
        (model.order, model.horizon) = (500, HORIZON);
        lattice.start(FITTED, |samples| (0..FITTED).for_each(|n| samples[n] = chord(n)));
        while !lattice.is_done(&model) {
            lattice.step(&mut model);
        }
        model.finish();
        model
    }

    fn continued(model: &Model, past: impl Iterator<Item = f32>) -> Vec<f32> {
        let mut signal: Vec<f32> = past.collect();
        for _ in 0..HORIZON / LAG_BLOCK {
            signal.extend([0.0; LAG_BLOCK]);
            model.extend(&mut signal);
        }
        signal
    }

    #[test]
    fn steady_tones_are_continued_with_an_error_25_db_under_them() {
        let signal = continued(&model(), (0..FITTED).map(chord));
        let energy =
            |sample: &dyn Fn(usize) -> f32| (FITTED..signal.len()).map(|n| sample(n).powi(2)).sum::<f32>();
        let error_db = 10.0 * (energy(&|n| signal[n] - chord(n)) / energy(&chord)).log10();
        assert!(error_db < -25.0, "{error_db}");
    }

    #[test]
    fn a_corrected_prediction_is_the_one_that_the_actual_samples_give() {
        let (model, actual) =
            (model(), |n: usize| chord(n) + if n < FITTED { 0.0 } else { (n as f32).cos() });
        let (mut corrected, newest) =
            (continued(&model, (0..FITTED).map(actual)), FITTED..FITTED + LAG_BLOCK);
        model.correct(&newest.clone().map(actual).collect::<Vec<_>>(), &mut corrected[FITTED..]);
        let afresh = continued(&model, (0..newest.end).map(actual));
        let worst = corrected.iter().zip(afresh).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        assert!(worst < 1e-3, "{worst}");
    }
}
