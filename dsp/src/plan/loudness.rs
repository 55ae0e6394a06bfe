//! Predicts the loudness of a plan, so that it can be given the input's.
//!
//! The rendered frame would not do for that: where the harmonics overlap, its energy depends on where
//! a pulse falls in the window.

use super::shares::Shares;
use super::{INAUDIBLE_LEVEL, Noise, Regions, Warp};
use crate::analysis::Analysis;
use crate::bands::{self, Bands};
use crate::framing::Framing;
use crate::math::vector::{LANES, lanes};
use crate::math::{POWER_FLOOR, fast, glide_share, interpolate, vector, vectorised};

/// The corner of the K-weighting's high-pass (ITU-R BS.1770).
const HIGH_PASS_HZ: f32 = 38.0;
/// Below this the weighting is held, so that a shift into the sub-bass is not made up for with level.
const LOWEST_WEIGHTED_HZ: f32 = 45.0;
/// The middle of the K-weighting's shelf.
const SHELF_HZ: f32 = 1700.0;
/// What the shelf adds to the weight of the treble: 4 dB.
const SHELF_RISE: f32 = 1.5;

/// The level is matched over about a low voice's period, so that it does not follow single pulses.
const LEVEL_MATCH_S: f32 = 0.008;
/// The most that matching may raise the level (35 dB): what the envelope may have taken from a lone tone.
const MAX_MAKE_UP: f32 = 55.0;
/// The past may hold the level down, but not let a frame have more than this times the input's loudness.
const MAX_BURST: f32 = 1.5;

/// Follows the gain that brings a layer to the loudness that it should have.
pub struct Leveller {
    share: f32,
    /// The wanted and the planned loudness, smoothed.
    loudness: [f32; 2],
}

impl Leveller {
    pub fn new(framing: &Framing) -> Self {
        Self { share: glide_share(framing.hop_s(), LEVEL_MATCH_S), loudness: [0.0; 2] }
    }

    pub fn reset(&mut self) {
        self.loudness = [0.0; 2];
    }

    pub fn gain(&mut self, wanted: f32, planned: f32) -> f32 {
        for (smoothed, now) in self.loudness.iter_mut().zip([wanted, planned]) {
            *smoothed += self.share * (now + POWER_FLOOR - *smoothed);
        }
        let ceiling = MAX_BURST * (wanted + POWER_FLOOR) / (planned + POWER_FLOOR);
        fast::min(fast::min(self.loudness[0] / self.loudness[1], ceiling).sqrt(), MAX_MAKE_UP)
    }
}

pub struct Loudness {
    /// By bin.
    weights: Box<[f32]>,
    /// Entry `k` is the input's power in the top `k` bins. Summed downward, the weak treble keeps its precision.
    power_above: Box<[f32]>,
    /// The input's weighted power.
    by_band: Bands,
    /// How much of that is the noise floor under a voice.
    floor: f32,
}

impl Loudness {
    pub fn new(framing: &Framing) -> Self {
        let weight = |bin: usize| {
            let hz = (bin as f32 * framing.bin_hz()).max(LOWEST_WEIGHTED_HZ);
            (1.0 + SHELF_RISE / (1.0 + (SHELF_HZ / hz).powi(4))) / (1.0 + (HIGH_PASS_HZ / hz).powi(2)).powi(2)
        };
        Self {
            weights: (0..framing.bins()).map(weight).collect(),
            floor: 0.0,
            by_band: bands::zeros(framing),
            power_above: vec![0.0; framing.bins() + 1].into(),
        }
    }

    pub fn observe(&mut self, analysis: &Analysis) {
        let power = &analysis.frame.power;
        weigh_bands(power, &self.weights, &mut self.by_band);
        let floor = analysis.texture.floor_edge() as usize;
        self.floor = vector::dot(&power[..floor], &self.weights);
        self.power_above[1..].iter_mut().zip(power.iter().rev()).for_each(|(above, power)| *above = *power);
        vector::accumulate(&mut self.power_above);
    }

    /// The input's power from `low` to `high` bins.
    #[inline(always)]
    fn power_between(&self, low: f32, high: f32) -> f32 {
        let above = |bin: f32| interpolate(&self.power_above, self.weights.len() as i32 as f32 - 0.5 - bin);
        above(low) - above(high)
    }

    /// The weighted energy of the input's shifted share, as far as the envelope's movement keeps it in the band.
    pub fn of_input(&self, warp: &Warp, shares: &Shares) -> f32 {
        let kept = &self.by_band[..self
            .by_band
            .len()
            .min((self.weights.len() as f32 / warp.formants.ratio) as usize / bands::WIDTH)];
        fast::max(shares.part_of(kept) - shares.parted * shares.shifted[0] * self.floor, 0.0)
    }

    /// The weighted energy that the `staying` share of each band and the floor have in the input, and in `regions`.
    pub fn of_staying(&self, regions: &Regions, staying: &[f32], floor_top: f32, warp: &Warp) -> (f32, f32) {
        let (mut wanted, mut planned) = (0.0, 0.0);
        for region in regions.all() {
            let (low, high) = (region.low - region.offset, region.high - region.offset);
            let source = 0.5 * (low + high);
            let energy = bands::at(staying, source) * self.power_between(low, high)
                + fast::max(self.power_between(low, fast::min(high, floor_top)), 0.0);
            let stood_for = warp.noise.source_of(region.high) - warp.noise.source_of(region.low);
            wanted += energy * interpolate(&self.weights, source) * (stood_for / (region.high - region.low));
            planned += energy
                * interpolate(&self.weights, (source + region.offset) / warp.follow_ratio)
                * fast::exp(2.0 * region.level);
        }
        (wanted, planned)
    }

    /// The weighted energy of regions of the input.
    pub fn of_regions(&self, plan: &Regions, warp: &Warp) -> f32 {
        self.of_plan(plan, warp, |low, high| self.power_between(low, high))
    }

    /// The weighted energy of regions that each hold `energy`.
    pub fn of_tones(&self, plan: &Regions, warp: &Warp, energy: f32) -> f32 {
        self.of_plan(plan, warp, |_, _| energy)
    }

    pub fn of_noise(&self, noise: &Noise) -> f32 {
        vector::sum_pairs(noise.amplitudes(), &self.weights[noise.band.clone()], |amplitude, weight| {
            amplitude * amplitude * weight
        })
    }

    /// As far as the envelope follows the pitch, a partial is weighted where it came from, so that a
    /// plain transposition keeps its level.
    fn of_plan(&self, plan: &Regions, warp: &Warp, energy_between: impl Fn(f32, f32) -> f32) -> f32 {
        let (per_output_bin, last_bin) = (0.5 / warp.follow_ratio, (self.weights.len() - 1) as f32);
        let mut total = 0.0;
        for batch in plan.all().chunks(LANES) {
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
    fn weigh_bands(power: &[f32], weights: &[f32], sums: &mut [f32]) {
        let bands =
            power.as_chunks::<{ bands::WIDTH }>().0.iter().zip(weights.as_chunks::<{ bands::WIDTH }>().0);
        for (sum, (power, weights)) in sums.iter_mut().zip(bands) {
            *sum = vector::total(lanes(|i| power[i] * weights[i]));
        }
    }
}
