//! The true envelope, as Röbel and Rodet optimise it (DAFx 2005): cepstral smoothing, repeated with
//! the valleys filled in, until the curve covers the peaks.

use std::f32::consts::PI;

use super::grid::{CosineTransform, Grid, max_filter};
use super::{Method, Observation};
use crate::math::fft::Transforms;
use crate::math::{DB_PER_NEPER, fast, vector, vectorised};

/// The iteration stops once no peak stands further than this above the envelope.
pub const TOLERANCE_DB: f32 = 2.0;
/// A Hamming lifter this much longer than the order smooths like a rectangular one, without ringing.
const HAMMING_LENGTH: f32 = 1.66;
/// Points of the sub-sampled spectrum for each unit of order: the paper's transform of 8 times it.
const STEPS_PER_ORDER: f32 = 4.0;
/// The step of eq. 5 is exact only for a comb of impulses, and overshoots on anything else.
const MAX_STEP: f32 = 1.5;
/// The first target's valleys go no deeper. Deep ones make the result ripple with where each peak
/// happens to fall between the points.
const FIRST_DEPTH_DB: f32 = 20.0;
/// Bounds the work; what is left by then is a few narrow peaks.
const MAX_ITERATIONS: usize = 8;
/// Transforms halve in size down to this.
const MIN_STEPS: usize = 16;

pub struct TrueEnvelope {
    /// From the grid's size downward.
    transforms: Box<[CosineTransform]>,
    spectrum: Box<[f32]>,
    /// The envelope so far, then the next target.
    curve: Box<[f32]>,
    change: Box<[f32]>,
    lifter: Box<[f32]>,
}

impl TrueEnvelope {
    pub fn new(ffts: &mut Transforms, grid: Grid) -> Self {
        let halved = |&steps: &usize| (steps % 2 == 0 && steps / 2 >= MIN_STEPS).then_some(steps / 2);
        let sizes = std::iter::successors(Some(grid.steps), halved);
        let points = || vec![0.0; grid.points()].into();
        Self {
            transforms: sizes.map(|steps| CosineTransform::new(ffts, steps)).collect(),
            spectrum: points(),
            curve: points(),
            change: points(),
            lifter: points(),
        }
    }
}

impl Method for TrueEnvelope {
    fn estimate(&mut self, observation: &Observation, cepstrum: &mut [f32]) -> usize {
        let order = observation.cepstral_order();
        let smallest =
            self.transforms.iter().rposition(|each| each.steps() as f32 >= STEPS_PER_ORDER * order);
        let transform = &mut self.transforms[smallest.unwrap_or(0)];
        let points = transform.steps() + 1;
        let (spectrum, curve) = (&mut self.spectrum[..points], &mut self.curve[..points]);
        let change = &mut self.change[..points];
        let lifter = hamming_lifter(order, &mut self.lifter[..points]);

        max_filter(observation.level, spectrum);
        let half_spacing =
            0.5 * observation.spacing * transform.steps() as f32 / observation.grid.top_bin() as f32;
        limit_valleys(spectrum, half_spacing.ceil() as usize, curve);
        cepstrum.fill(0.0);
        let cepstrum = &mut cepstrum[..lifter.len()];
        for iteration in 1..MAX_ITERATIONS {
            transform.to_cepstrum(curve, change);
            step_toward(change, lifter, order as usize, iteration > 1, cepstrum);
            transform.to_curve(cepstrum, curve);
            if fill_valleys(spectrum, curve) < TOLERANCE_DB / DB_PER_NEPER {
                return iteration;
            }
        }
        transform.to_cepstrum(curve, change);
        step_toward(change, lifter, order as usize, true, cepstrum);
        MAX_ITERATIONS
    }
}

vectorised! {
    /// Writes the lifter for `order` to the start of `room`, and returns that part.
    pub fn hamming_lifter(order: f32, room: &mut [f32]) -> &[f32] {
        let length = (HAMMING_LENGTH * order).min(room.len() as f32 - 1.0);
        let lifter = &mut room[..=length as usize];
        for (quefrency, weight) in (0..).zip(lifter.iter_mut()) {
            *weight = 0.54 + 0.46 * fast::sin_cos(PI / length * quefrency as f32).1;
        }
        lifter
    }

    /// Copies `spectrum`, raised to within a set depth of the highest point within `reach`.
    fn limit_valleys(spectrum: &[f32], reach: usize, target: &mut [f32]) {
        let (len, depth) = (spectrum.len(), FIRST_DEPTH_DB / DB_PER_NEPER);
        let reach = reach.min(len / 2);
        target.copy_from_slice(spectrum);
        // Every pass covers the same points, so that it can use the last one's stores at once.
        for distance in 1..=reach {
            let around = spectrum[reach - distance..].iter().zip(&spectrum[reach + distance..]);
            for (target, (&below, &above)) in target[reach..len - reach].iter_mut().zip(around) {
                *target = fast::max(*target, fast::max(below, above) - depth);
            }
        }
        for point in (0..reach).chain(len - reach..len) {
            let around = &spectrum[point.saturating_sub(reach)..len.min(point + reach + 1)];
            target[point] = fast::max(target[point], vector::largest(around) - depth);
        }
    }

    /// Eq. 5. The lifter acts on the change alone, so that it does not smooth the same curve twice.
    fn step_toward(target: &mut [f32], lifter: &[f32], order: usize, hasten: bool, cepstrum: &mut [f32]) {
        for (target, reached) in target.iter_mut().zip(cepstrum.iter()) {
            *target -= reached;
        }
        let in_band = &target[..order.clamp(1, target.len())];
        let energy_ratio = vector::dot(target, target) / (vector::dot(in_band, in_band) + f32::MIN_POSITIVE);
        let step = if hasten { energy_ratio.min(MAX_STEP) } else { 1.0 };
        for ((coefficient, change), weight) in cepstrum.iter_mut().zip(target.iter()).zip(lifter) {
            *coefficient += step * weight * change;
        }
    }

    /// Eq. 2: raises `curve` to `spectrum` where it lies under it. Returns the most that it did.
    pub fn fill_valleys(spectrum: &[f32], curve: &mut [f32]) -> f32 {
        // Non-negative floats order as their bits do, and an integer maximum vectorises.
        let mut excess = 0;
        for (curve, &peak) in curve.iter_mut().zip(spectrum) {
            excess = excess.max(fast::max(peak - *curve, 0.0).to_bits());
            *curve = fast::max(*curve, peak);
        }
        f32::from_bits(excess)
    }
}
