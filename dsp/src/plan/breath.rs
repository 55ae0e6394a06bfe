//! Consonants and breath have no pitch to shift, so they follow the envelope instead: while the
//! formants stay, they pass untouched, and no shift can make them louder or tonal.

use super::{Plan, Region, Scene};
use crate::framing::Framing;
use crate::math::{approach, wrap};

/// Hiss moves in strips about this wide: narrow against a formant, wide enough not to ring.
const STRIP_HZ: f32 = 350.0;
/// Strips differ in width by up to this share, since a regular grid would be heard as a pitch.
const IRREGULARITY: f32 = 0.8;
/// Its multiples spread evenly and never repeat.
const GOLDEN_SHARE: f32 = 0.618_034;
/// The share of a mean strip over which each edge ramps.
const RAMP: f32 = 0.25;

struct Strip {
    low: f32,
    high: f32,
    angle: f32,
}

/// Fixed strips that tile the output, so that none of it is left empty or filled twice.
pub struct Breath {
    strips: Box<[Strip]>,
    ramp: f32,
}

impl Breath {
    pub fn new(framing: &Framing) -> Self {
        let width = STRIP_HZ / framing.bin_hz();
        let edge = |index: usize| {
            width * (index as f32 + IRREGULARITY * ((index as f32 * GOLDEN_SHARE).fract() - 0.5))
        };
        let strip = |index: usize| Strip { low: edge(index), high: edge(index + 1), angle: 0.0 };
        Self {
            strips: (0..=(framing.bins() as f32 / width) as usize).map(strip).collect(),
            ramp: RAMP * width,
        }
    }

    /// A plan with room for every strip.
    pub fn empty_plan(&self) -> Plan {
        Plan::with_room(self.strips.len())
    }

    pub fn reset(&mut self) {
        self.strips.iter_mut().for_each(|strip| strip.angle = 0.0);
    }

    /// Plans the band from output bin `edge` up, with the envelope moved by `envelope_ratio`.
    pub fn plan(&mut self, scene: &Scene, envelope_ratio: f32, edge: f32, plan: &mut Plan) {
        let easing = if envelope_ratio == 1.0 { scene.easing_radians() } else { 0.0 };
        let attack = scene.analysis.attacks.current().filter(|_| envelope_ratio != 1.0);
        let density_level = -0.5 * envelope_ratio.ln();
        for strip in self.strips.iter_mut().filter(|strip| strip.high > edge) {
            let centre = 0.5 * (strip.low + strip.high);
            let source = centre / envelope_ratio;
            let offset = centre - source;
            strip.angle = match attack {
                Some(attack) => wrap(attack.angle_per_offset * offset),
                None => approach(wrap(strip.angle + offset * scene.radians_per_hop()), 0.0, easing),
            };
            plan.push(Region {
                low: strip.low.max(edge),
                high: strip.high,
                ramp: self.ramp,
                offset,
                level: scene.level_change(source, source) + density_level,
                angle: strip.angle,
            });
        }
    }
}
