//! Gu and Tsai's harmonic-plus-noise resynthesis: nothing of the input is kept but pitch and envelope.

use super::harmonics::MAX_HARMONICS;
use super::{MAX_LEVEL_CHANGE, Plan, Region, Scene, Warp};
use crate::analysis::{Fundamental, centre_on_zero};
use crate::framing::{Framing, Window};
use crate::math::fft::{Planner, RealFft};
use crate::math::wrap;
use crate::spectrum::Spectrum;

/// The paper's fixed border between the harmonics and the noise.
pub const MAX_VOICED_HZ: f32 = 6000.0;
/// A tone's skirts are under -60 dB beyond this many bins.
const SKIRT_BINS: f32 = 10.0;

/// The spectrum of a full-scale sine: the source from which every harmonic is copied.
pub struct Tone {
    pub spectrum: Spectrum,
}

impl Tone {
    /// Clear of its own mirror image at every sample rate.
    const BIN: usize = 64;

    pub fn new(planner: &mut Planner, framing: &Framing, window: &Window) -> Self {
        let phase = |n: usize| framing.radians_per_bin(n as f32 - window.rise as f32) * Self::BIN as f32;
        let sine: Vec<f32> = (0..window.analysis.len()).map(|n| phase(n).cos()).collect();
        let mut fft = RealFft::new(planner, framing.fft_size);
        centre_on_zero(&sine, 0.0, window, &mut fft.time);
        let mut spectrum = Spectrum::new(framing.bins());
        spectrum.transform(&mut fft);
        Self { spectrum }
    }
}

#[derive(Default)]
pub struct Oscillators {
    phase: f32,
}

impl Oscillators {
    /// Plans the harmonics below output bin `top`, as copies of [`Tone`].
    pub fn plan(&mut self, scene: &Scene, fundamental: Fundamental, warp: &Warp, top: f32, plan: &mut Plan) {
        self.phase = wrap(self.phase + warp.pitch_ratio * fundamental.mean * scene.radians_per_hop());
        let spacing = warp.pitch_ratio * fundamental.spacing;
        let density_level = warp.density_level();
        for m in (1..=MAX_HARMONICS.min((top / spacing) as usize)).map(|m| m as f32) {
            let read = warp.read_at(m * fundamental.spacing);
            // A lone tone has nothing above it to read, and would vanish.
            let floor = if m == 1.0 {
                scene.target.level_at(fundamental.spacing) - MAX_LEVEL_CHANGE
            } else {
                f32::MIN
            };
            plan.push(Region {
                low: m * spacing - SKIRT_BINS,
                high: m * spacing + SKIRT_BINS,
                ramp: 1.0,
                offset: m * spacing - Tone::BIN as f32,
                level: scene.target.level_at(read).max(floor) + density_level,
                // The minimum phase gives each period the decay of a real tract, not a click's crest.
                angle: m * self.phase + scene.target.phase_at(read),
            });
        }
    }
}
