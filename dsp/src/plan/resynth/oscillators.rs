//! The harmonics of a resynthesised voice, each a copy of one sine's spectrum.

use crate::analysis::{Fundamental, centre_on_zero};
use crate::framing::Windows;
use crate::math::fft::RealFft;
use crate::math::{Portable, wrap};
use crate::plan::context::FrameContext;
use crate::plan::prewarp::gain::MAX_LEVEL_CHANGE;
use crate::plan::prewarp::warp::Prewarp;
use crate::plan::region::{Region, Regions};
use crate::plan::remapping::harmonics::MAX_HARMONICS;
use crate::spectrum::Spectrum;

/// The paper's fixed border between the harmonics and the noise.
const MAX_VOICED_HZ: f32 = 6000.0;
/// A tone's skirts are under -60 dB beyond this many bins.
const SKIRT_BINS: f32 = 10.0;

/// Where the sine that every harmonic is copied from lies: clear of its mirror image at every sample rate.
const SINE_BIN: usize = 64;

/// The output bin at which the harmonics end and noise takes over. The fundamental always lies below it.
pub fn top(context: &FrameContext, fundamental: Option<Fundamental>, warp: &Prewarp) -> f32 {
    let border = MAX_VOICED_HZ / context.analysis.front.frame.framing.bin_hz() * warp.formants.ratio;
    fundamental.map_or(0.0, |voice| border.max(1.5 * voice.f0_bins * warp.pitch_ratio).min(context.nyquist()))
}

#[derive(Clone, Copy, Default)]
pub struct Oscillators {
    phase: f32,
}

impl Oscillators {
    /// Plans the harmonics below [`top`], as copies of one sine.
    pub fn plan(
        &mut self,
        context: &FrameContext,
        fundamental: Fundamental,
        warp: &Prewarp,
        plan: &mut Regions,
    ) {
        self.phase = wrap(self.phase + warp.pitch_ratio * fundamental.mean * context.radians_per_hop());
        let f0_bins = warp.pitch_ratio * fundamental.f0_bins;
        let density_level = warp.density_level();
        for m in (1..=MAX_HARMONICS.min((top(context, Some(fundamental), warp) / f0_bins) as usize))
            .map(|m| m as f32)
        {
            let read = warp.read_at(m * fundamental.f0_bins);
            // A lone tone has nothing above it to read, and would vanish.
            let floor = if m == 1.0 {
                context.target.level_at(fundamental.f0_bins) - MAX_LEVEL_CHANGE
            } else {
                f32::MIN
            };
            plan.push(Region {
                low: m * f0_bins - SKIRT_BINS,
                high: m * f0_bins + SKIRT_BINS,
                ramp: 1.0,
                source: SINE_BIN as f32,
                original: m * fundamental.f0_bins,
                offset: m * f0_bins - SINE_BIN as f32,
                level: context.target.level_at(read).max(floor) + density_level,
                // The minimum phase gives each period the decay of a real tract, not a click's crest.
                angle: m * self.phase + context.target.phase_at(read),
            });
        }
    }
}

/// The spectrum of a full-scale sine.
pub fn sine(fft: &mut RealFft, windows: &Windows) -> Spectrum {
    let (framing, window) = (&windows.framing, windows.current());
    let phase = |n: usize| framing.radians_per_bin(n as f32 - window.rise as f32) * SINE_BIN as f32;
    let wave: Vec<f32> = (0..window.analysis.len()).map(|n| phase(n).portable_cos()).collect();
    centre_on_zero(&wave, 0.0, window, &mut fft.time);
    let mut spectrum = Spectrum::new(framing.bins());
    spectrum.transform(fft);
    spectrum
}
