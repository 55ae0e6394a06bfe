//! Shifts any frame by moving each peak with its skirts, in phase, and keeps attacks whole.

use super::beats::Beats;
use super::{Plan, Region, Scene, Warp};
use crate::analysis::{Attack, Peak};
use crate::framing::Framing;
use crate::math::{approach, fast, wrap};

/// An attack is moved in tiles this many output bins wide, narrower than any peak.
const TILE_BINS: f32 = 2.0;
/// Higher up, where a tile's error in pitch matters less, they grow to this share of their frequency.
const TILE_SHARE: f32 = 0.005;
/// A measured frequency further than this many bins from its peak is noise, not a partial's.
const MAX_STRAY_BINS: f32 = 3.0;

pub struct PeakShifter {
    /// By input bin, the angle that the last frame turned it by.
    rotation: Box<[f32]>,
    beats: Beats,
}

impl PeakShifter {
    pub fn new(framing: &Framing) -> Self {
        Self { rotation: vec![0.0; framing.bins()].into(), beats: Beats::new(framing) }
    }

    pub fn reset(&mut self) {
        self.rotation.fill(0.0);
        self.beats.reset();
    }

    pub fn rotation_at(&self, bin: f32) -> f32 {
        self.rotation.get((bin + 0.5) as usize).copied().unwrap_or(0.0)
    }

    pub fn set_rotation(&mut self, low: f32, high: f32, angle: f32) {
        let end = (high as usize + 1).min(self.rotation.len());
        self.rotation[(low as usize).min(end)..end].fill(angle);
    }

    /// Plans the peaks that land below output bin `top`.
    pub fn plan(&mut self, scene: &Scene, warp: &Warp, top: f32, plan: &mut Plan) {
        let (frame, ratio) = (&scene.analysis.frame, warp.pitch_ratio);
        let gained_per_bin = (ratio - 1.0) * scene.radians_per_hop();
        let easing = if ratio == 1.0 { scene.easing_radians() } else { 0.0 };
        let attack = scene.analysis.attacks.current().filter(|_| ratio != 1.0);
        let density_level = warp.density_level();
        // One voice has no beats, and its vibrato must grow with its pitch.
        let steadying = ratio > 1.0 && scene.analysis.voice().is_none();

        for peak in scene.peaks.iter().take_while(|peak| peak.bin as f32 * ratio < top) {
            if let Some(attack) = attack.filter(|attack| attack.owns(peak, frame)) {
                self.plan_attack(scene, warp, attack, peak, plan);
                continue;
            }
            let frequency = if steadying { self.beats.steadied(peak) } else { peak.frequency };
            let carried = wrap(self.rotation[peak.bin as usize] + gained_per_bin * frequency);
            let angle = approach(carried, 0.0, easing);
            self.rotation[peak.low as usize..peak.high as usize].fill(angle);

            let bin = peak.bin as f32;
            let centre = if (peak.frequency - bin).abs() < MAX_STRAY_BINS { peak.frequency } else { bin };
            let offset = centre * (ratio - 1.0);
            plan.push(Region {
                low: peak.low as f32 + offset,
                high: peak.high as f32 + offset,
                ramp: 1.0,
                offset,
                level: scene.level_change(centre, warp.read_at(centre)) + density_level,
                angle,
            });
        }
    }

    /// Scales the peak's span of the spectrum instead of moving it, with the phase held at the onset.
    /// That plays the attack faster or slower from that instant, so none of it comes early.
    fn plan_attack(&mut self, scene: &Scene, warp: &Warp, attack: Attack, peak: &Peak, plan: &mut Plan) {
        let (ratio, angle_per_offset) = (warp.pitch_ratio, attack.angle_per_offset);
        let (low, high) = (peak.low as f32 * ratio, peak.high as f32 * ratio);
        let tiles = fast::max(fast::round((high - low) / fast::max(TILE_BINS, TILE_SHARE * low)), 1.0);
        let width = (high - low) / tiles;
        let bin = peak.bin as f32;
        // A wider spectrum holds more energy, which the last term takes out.
        let level = scene.level_change(bin, warp.read_at(bin)) + warp.density_level() - 0.5 * ratio.ln();
        for tile in 0..tiles as usize {
            let start = low + tile as f32 * width;
            let offset = (start + 0.5 * width) * (1.0 - 1.0 / ratio);
            plan.push(Region {
                low: start,
                high: start + width,
                ramp: 1.0,
                offset,
                level,
                angle: angle_per_offset * offset,
            });
        }
        for bin in peak.low..peak.high {
            self.rotation[bin as usize] = wrap(angle_per_offset * (ratio - 1.0) * bin as f32);
        }
    }
}
