//! Predicts the loudness of a plan, so that it can be given the input's.
//!
//! The rendered frame would not do for that: where the harmonics overlap, its energy depends on where
//! a pulse falls in the window.

use super::{INAUDIBLE_LEVEL, Noise, Plan, Warp};
use crate::framing::Framing;
use crate::math::vector::{LANES, lanes};
use crate::math::{fast, interpolate, vector, vectorised};

/// The corner of the K-weighting's high-pass (ITU-R BS.1770).
const HIGH_PASS_HZ: f32 = 38.0;
/// Below this the weighting is held, so that a shift into the sub-bass is not made up for with level.
const LOWEST_WEIGHTED_HZ: f32 = 45.0;
/// The middle of the K-weighting's shelf.
const SHELF_HZ: f32 = 1700.0;
/// What the shelf adds to the weight of the treble: 4 dB.
const SHELF_RISE: f32 = 1.5;

pub struct Loudness {
    /// By bin.
    weights: Box<[f32]>,
    /// Entry `k` is the input's power in bins `k` and up. Summed downward, the weak treble keeps its precision.
    power_above: Box<[f32]>,
}

impl Loudness {
    pub fn new(framing: &Framing) -> Self {
        let weight = |bin: usize| {
            let hz = (bin as f32 * framing.bin_hz()).max(LOWEST_WEIGHTED_HZ);
            (1.0 + SHELF_RISE / (1.0 + (SHELF_HZ / hz).powi(4))) / (1.0 + (HIGH_PASS_HZ / hz).powi(2)).powi(2)
        };
        Self {
            weights: (0..framing.bins()).map(weight).collect(),
            power_above: vec![0.0; framing.bins() + 1].into(),
        }
    }

    pub fn observe(&mut self, power: &[f32]) {
        let mut sum = 0.0;
        for (above, power) in self.power_above.iter_mut().zip(power).rev() {
            sum += power;
            *above = sum;
        }
    }

    /// The weighted energy of as much of the input as the envelope's movement keeps in the band.
    pub fn of_input(&self, power: &[f32], warp: &Warp) -> f32 {
        let kept = power.len().min((power.len() as f32 / warp.envelope_ratio) as usize);
        weighted_sum(&power[..kept], &self.weights)
    }

    /// The weighted energy of regions of the input.
    pub fn of_regions(&self, plan: &Plan, warp: &Warp) -> f32 {
        let above = |bin: f32| interpolate(&self.power_above, bin + 0.5);
        self.of_plan(plan, warp, |low, high| above(low) - above(high))
    }

    /// The weighted energy of regions that each hold `energy`.
    pub fn of_tones(&self, plan: &Plan, warp: &Warp, energy: f32) -> f32 {
        self.of_plan(plan, warp, |_, _| energy)
    }

    pub fn of_noise(&self, noise: &Noise) -> f32 {
        vector::sum_pairs(noise.amplitudes(), &self.weights[noise.band.clone()], |amplitude, weight| {
            amplitude * amplitude * weight
        })
    }

    /// As far as the envelope follows the pitch, a partial is weighted where it came from, so that a
    /// plain transposition keeps its level.
    fn of_plan(&self, plan: &Plan, warp: &Warp, energy_between: impl Fn(f32, f32) -> f32) -> f32 {
        let (per_output_bin, last_bin) = (0.5 / warp.follow_ratio, (self.weights.len() - 1) as f32);
        let mut total = 0.0;
        for batch in plan.regions().chunks(LANES) {
            let [mut energies, mut levels] = [[0.0; LANES]; 2];
            for ((energy, level), region) in energies.iter_mut().zip(&mut levels).zip(batch) {
                let bin = fast::nearest_index(fast::clamp(
                    (region.low + region.high) * per_output_bin,
                    0.0,
                    last_bin,
                ));
                *energy = self.weights[bin]
                    * energy_between(region.low - region.offset, region.high - region.offset);
                *level = region.level;
            }
            total +=
                vector::sum(&lanes(|i| energies[i] * fast::exp(2.0 * fast::max(levels[i], INAUDIBLE_LEVEL))));
        }
        total
    }
}

vectorised! {
    fn weighted_sum(power: &[f32], weights: &[f32]) -> f32 {
        vector::dot(power, weights)
    }
}
