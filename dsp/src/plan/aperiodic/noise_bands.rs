//! The aperiodic part has no pitch to shift, so it follows the envelope instead, in sub-bands. While the formants stay,
//! it passes untouched, and no shift can make it louder or tonal.

use crate::framing::Framing;
use crate::math::{Portable, approach, vector, wrap};
use crate::plan::context::FrameContext;
use crate::plan::prewarp::gain;
use crate::plan::prewarp::warp::Movement;
use crate::plan::region::{Region, Regions};

/// Noise moves in sub-bands about this wide: narrow against a formant, wide enough not to ring.
const BAND_HZ: f32 = 350.0;
/// Below this the sub-bands narrow, as the formants do.
const NARROWING_HZ: f32 = 1500.0;
/// The lowest are narrower by this share.
const NARROWING: f32 = 0.7;
/// Sub-bands differ in width by up to this share, since a regular grid would be heard as a pitch.
const IRREGULARITY: f32 = 0.8;
/// Its multiples spread evenly and never repeat.
const GOLDEN_SHARE: f32 = 0.618_034;
/// The share of a mean sub-band over which each edge ramps.
const RAMP: f32 = 0.25;

struct NoiseBand {
    low: f32,
    high: f32,
    angle: f32,
}

/// Fixed sub-bands that tile the output, so that none of it is left empty or filled twice.
pub struct NoiseBands {
    noise_bands: Box<[NoiseBand]>,
    ramp: f32,
}

/// How many sub-bands it takes.
pub fn count(framing: &Framing) -> usize {
    ((0.5 * framing.sample_rate_hz + NARROWING_HZ) / BAND_HZ) as usize + 2
}

impl NoiseBands {
    pub fn new(framing: &Framing) -> Self {
        let edge = |index: usize| {
            let even_hz =
                BAND_HZ * (index as f32 + IRREGULARITY * ((index as f32 * GOLDEN_SHARE).fract() - 0.5));
            (even_hz - NARROWING * NARROWING_HZ * (even_hz / NARROWING_HZ).portable_tanh()) / framing.bin_hz()
        };
        let band = |index: usize| NoiseBand { low: edge(index), high: edge(index + 1), angle: 0.0 };
        Self { noise_bands: (0..count(framing)).map(band).collect(), ramp: RAMP * BAND_HZ / framing.bin_hz() }
    }

    pub fn reset(&mut self) {
        self.noise_bands.iter_mut().for_each(|band| band.angle = 0.0);
    }

    /// Plans the whole band, with the envelope moved; or nothing, if all of it stays as it is.
    pub fn plan(&mut self, context: &FrameContext, movement: &Movement, plan: &mut Regions) {
        let still = movement.is_none();
        if still && !context.is_shaped && self.noise_bands.iter().all(|band| band.angle == 0.0) {
            return;
        }
        let transient = context.analysis.transients.current().filter(|_| !still);
        let density_level = -0.5 * movement.ratio.portable_ln();
        for band in &mut self.noise_bands {
            let centre = 0.5 * (band.low + band.high);
            let source = movement.source_of(centre);
            let offset = centre - source;
            let easing = if offset == 0.0 { context.easing_radians() } else { 0.0 };
            band.angle = match transient {
                Some(transient) => wrap(transient.angle_per_offset * offset),
                None => approach(wrap(band.angle + offset * context.radians_per_hop()), 0.0, easing),
            };
            plan.push(Region {
                low: band.low,
                high: band.high,
                ramp: self.ramp,
                offset,
                source,
                original: source,
                level: shaping_level(context, source, 0.5 * (band.high - band.low + self.ramp))
                    + density_level,
                angle: band.angle,
            });
        }
    }
}

/// The log gain of Contrast and Morph at the loudest bin within `reach` of `source`. Read anywhere else, a gain that
/// is meant for a valley could raise a tone beside it.
fn shaping_level(context: &FrameContext, source: f32, reach: f32) -> f32 {
    if !context.is_shaped {
        return 0.0;
    }
    let power = &context.analysis.front.frame.power;
    let [low, high] = [source - reach, source + reach + 2.0].map(|bin| (bin as usize).min(power.len()));
    let loudest = (low + vector::index_of_largest(&power[low..high])) as f32;
    gain::shaping_level(context, loudest)
}
