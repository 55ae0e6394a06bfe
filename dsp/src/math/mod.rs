//! Arithmetic shared by the stages.

pub mod aligned;
pub mod fast;
pub mod fft;
mod portable;
pub mod vector;

use std::f32::consts::{FRAC_PI_2, LN_10};

pub use fast::wrap;
pub use portable::Portable;

/// Turns a natural log of amplitude into decibels. Levels are natural logs throughout the engine.
pub const DB_PER_NEPER: f32 = 20.0 / LN_10;

/// Added to every power (-200 dB), so that logs and quotients stay finite and nothing is denormal.
pub const POWER_FLOOR: f32 = 1e-20;

/// An amplitude under this (-200 dB) counts as silence, so that no product of two is denormal.
pub const NEGLIGIBLE_LEVEL: f32 = 1e-10;

/// Compiles a function again for AVX2 and for AVX-512, and picks at run time. ARM64 always has its vectors.
///
/// Whatever the body calls must be inlined to benefit. Nothing is fused or reordered, so all versions give the same
/// bits. Asking for VBMI2 leaves out the first AVX-512 processors, which would slow their clock for the whole host.
macro_rules! vectorised {
    ($($function:item)+) => {
        $(#[multiversion::multiversion(targets("x86_64+avx512vl+avx512dq+avx512vbmi2", "x86_64+avx2"))] $function)+
    };
}
pub(crate) use vectorised;

/// The share of the remaining distance that a one-pole smoother covers in one step.
#[inline(always)]
pub fn one_pole_coefficient(step_s: f32, time_constant_s: f32) -> f32 {
    if time_constant_s > 0.0 { 1.0 - fast::exp(-step_s / time_constant_s) } else { 1.0 }
}

/// `from` moved toward `to` by at most `step`.
#[inline(always)]
pub fn approach(from: f32, to: f32, step: f32) -> f32 {
    if (to - from).abs() <= step { to } else { from + step.copysign(to - from) }
}

/// A fade from 0 to 1 that has no corner at either end, and holds beyond them.
#[inline(always)]
pub fn unit_smoothstep(progress: f32) -> f32 {
    let progress = fast::clamp(progress, 0.0, 1.0);
    progress * progress * (3.0 - 2.0 * progress)
}

/// As [`unit_smoothstep`], from 0 where `value` is `range[0]` to 1 where it is `range[1]`, which may be the lower.
#[inline(always)]
pub fn smoothstep(value: f32, range: [f32; 2]) -> f32 {
    unit_smoothstep((value - range[0]) * (1.0 / (range[1] - range[0])))
}

/// Zero for what is under [`NEGLIGIBLE_LEVEL`], so that a decay ends before it is denormal.
#[inline(always)]
pub fn flushed(value: f32) -> f32 {
    if value.abs() < NEGLIGIBLE_LEVEL { 0.0 } else { value }
}

/// As `norm`, without its call into the C library. In 64 bits, no square can be denormal.
#[inline(always)]
pub fn magnitude(value: num_complex::Complex32) -> f32 {
    (f64::from(value.re).powi(2) + f64::from(value.im).powi(2)).sqrt() as f32
}

/// A Hann window's weight at `distance` from its peak, where 1 is its end.
pub fn hann(distance: f32) -> f32 {
    (FRAC_PI_2 * distance).portable_cos().powi(2)
}

/// The frequency ratio of an interval.
pub fn semitones_to_ratio(semitones: f32) -> f32 {
    (semitones / 12.0).portable_exp2()
}

/// The offset and height of the vertex of a parabola through a local maximum and its neighbours.
#[inline(always)]
pub fn vertex(left: f32, centre: f32, right: f32) -> (f32, f32) {
    let offset = 0.5 * (right - left) / (2.0 * centre - left - right + POWER_FLOOR);
    (offset, centre + 0.25 * (right - left) * offset)
}

/// A curve read between its points, and held beyond its ends.
#[inline(always)]
pub fn interpolate(curve: &[f32], position: f32) -> f32 {
    interpolate_each(curve, [position])[0]
}

/// As [`interpolate`], at a vector of positions.
#[inline(always)]
pub fn interpolate_each<const N: usize>(curve: &[f32], positions: [f32; N]) -> [f32; N] {
    let last = curve.len() as i32 as f32 - 1.0;
    let positions = vector::map(positions, |position| fast::clamp(position, 0.0, last));
    let below = vector::map(positions, |position| fast::round(fast::min(position - 0.5, last - 1.0)));
    let (indices, mut pairs) = (vector::indices(below), [[0.0; 2]; N]);
    for (pair, index) in pairs.iter_mut().zip(indices) {
        pair.copy_from_slice(&curve[index as usize..][..2]);
    }
    vector::array(|i| pairs[i][0] + (pairs[i][1] - pairs[i][0]) * (positions[i] - below[i]))
}

/// The weights of four points for a position `t` of the way from the second to the third.
#[inline(always)]
pub fn lagrange(t: f32) -> [f32; 4] {
    let (outer, inner) = (t * (t - 1.0) * (1.0 / 6.0), 0.5 * (t + 1.0) * (t - 2.0));
    [outer * (2.0 - t), inner * (t - 1.0), -inner * t, outer * (t + 1.0)]
}

/// MurmurHash3's finaliser. Hashing a counter, unlike stepping a generator, vectorises.
#[inline(always)]
pub fn scramble(mut bits: u32) -> u32 {
    bits = (bits ^ (bits >> 16)).wrapping_mul(0x85eb_ca6b);
    bits = (bits ^ (bits >> 13)).wrapping_mul(0xc2b2_ae35);
    bits ^ (bits >> 16)
}
