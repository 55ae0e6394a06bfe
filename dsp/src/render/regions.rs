//! Copies regions from one spectrum into another: the engine's innermost loop.

use crate::math::vector::LANES;
use crate::math::{fast, vectorised};
use crate::plan::Region;
use crate::spectrum::{MARGIN, Spectrum};

/// Cubic interpolation reads this many bins for each that it gives.
const TAPS: usize = 4;
/// How far below 0 Hz a region may reach, leaving the margin room for the taps.
const DEPTH: f32 = (MARGIN - TAPS) as f32;
/// Regions quieter than this (-170 dB) are left out, before their products can be denormal.
const INAUDIBLE_LEVEL: f32 = -19.6;

vectorised! {
    /// Adds `regions` of each source to the output beside it, times that channel's gain. A single
    /// source serves every channel.
    pub fn add(regions: &[Region], sources: &[Spectrum], gains: &[f32], outputs: &mut [Spectrum]) {
        let nyquist = (outputs[0].bins() - 1) as f32;
        for region in regions.iter().filter(|region| region.level > INAUDIBLE_LEVEL) {
            let reach = 0.5 * region.ramp;
            let first = fast::max(region.low - reach, fast::max(region.offset - reach - 1.0, region.offset - DEPTH));
            let first = fast::max(first, -DEPTH).ceil();
            let last = fast::min(region.high + reach, fast::min(nyquist, nyquist + region.offset)).floor();
            if last < first {
                continue;
            }
            let whole = region.offset.ceil();
            let taps = lagrange(whole - region.offset);
            let (sin, cos) = fast::sin_cos(region.angle);
            let amplitude = fast::exp(region.level);
            let per_ramp = 1.0 / region.ramp;
            let to = (first + MARGIN as f32) as i32 as usize;
            let from = (first - whole - 1.0 + MARGIN as f32) as i32 as usize;

            for step in (0..=(last - first) as i32 as usize).step_by(LANES) {
                let weights: [f32; LANES] = std::array::from_fn(|lane| {
                    let bin = (first + step as i32 as f32) + lane as f32;
                    let inside = fast::min(bin - region.low, region.high - bin) * per_ramp + 0.5;
                    if bin <= last { amplitude * fast::clamp(inside, 0.0, 1.0) } else { 0.0 }
                });
                for (channel, (output, &gain)) in outputs.iter_mut().zip(gains).enumerate() {
                    let source = &sources[channel.min(sources.len() - 1)];
                    let re = interpolated(&source.re[from + step..], taps);
                    let im = interpolated(&source.im[from + step..], taps);
                    let (sin, cos) = (gain * sin, gain * cos);
                    accumulate(&mut output.re[to + step..], |lane| weights[lane] * (re[lane] * cos - im[lane] * sin));
                    accumulate(&mut output.im[to + step..], |lane| weights[lane] * (re[lane] * sin + im[lane] * cos));
                }
            }
        }
    }
}

/// The weights of four points for a position `t` of the way from the second to the third.
#[inline(always)]
fn lagrange(t: f32) -> [f32; TAPS] {
    let (outer, inner) = (t * (t - 1.0) * (1.0 / 6.0), 0.5 * (t + 1.0) * (t - 2.0));
    [outer * (2.0 - t), inner * (t - 1.0), -inner * t, outer * (t + 1.0)]
}

#[inline(always)]
fn interpolated(bins: &[f32], taps: [f32; TAPS]) -> [f32; LANES] {
    let bins = &bins[..LANES + TAPS - 1];
    std::array::from_fn(|lane| {
        (taps[0] * bins[lane] + taps[1] * bins[lane + 1])
            + (taps[2] * bins[lane + 2] + taps[3] * bins[lane + 3])
    })
}

#[inline(always)]
fn accumulate(bins: &mut [f32], term: impl Fn(usize) -> f32) {
    let bins = &mut bins[..LANES];
    let sums: [f32; LANES] = std::array::from_fn(|lane| bins[lane] + term(lane));
    bins.copy_from_slice(&sums);
}
