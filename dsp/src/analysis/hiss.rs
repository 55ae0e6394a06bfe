//! Recognises consonants and breath: noise that dominates the treble.

use std::ops::Range;

use num_complex::Complex32;

use super::{Frame, Fundamental};
use crate::math::{fast, vector, vectorised};
use crate::spectrum::cross;

/// Hiss is judged on what lies above this; below it, dense chords look like noise too.
const TREBLE_HZ: f32 = 2000.0;
/// Above this nothing that would change the judgement has much energy.
const TOP_HZ: f32 = 14_000.0;
/// Narrow enough that a formant's slope is not taken for a tone.
const BAND_HZ: f32 = 500.0;
/// The treble's share of the energy at which hiss starts.
const HISS_SHARE: f32 = 0.15;
/// It ends at this part of that share.
const RELEASE: f32 = 0.5;
/// The log of the spectral flatness under which the treble holds tones. Noise gives -0.58.
const TONAL_LOG_FLATNESS: f32 = -1.1;
/// A low voice's high harmonics blur into a flat spectrum, but still pulse more than this, which noise does not.
const PULSED: f32 = 0.3;
/// Where the hiss of an unvoiced sound starts.
const UNVOICED_EDGE_HZ: f32 = 1500.0;
/// Where the hiss of a voiced consonant starts, above the harmonics that carry its pitch.
const VOICED_EDGE_HZ: f32 = 3500.0;

/// The frequency in bins above which `frame` is hiss, if it is. `was_hiss` is the last frame's answer.
pub fn hiss_edge(frame: &Frame, fundamental: Option<Fundamental>, was_hiss: bool) -> Option<f32> {
    let bin_hz = frame.framing.bin_hz();
    let edge_hz = if fundamental.is_some() { VOICED_EDGE_HZ } else { UNVOICED_EDGE_HZ };
    let bin_of = |hz: f32| ((hz / bin_hz) as usize).min(frame.power.len());
    let treble = bin_of(TREBLE_HZ.max(edge_hz))..bin_of(TOP_HZ);
    let bass_energy = vector::sum(&frame.power[..treble.start]);
    let (energy, log_flatness) =
        texture(&frame.power[treble.clone()], &frame.level[treble.clone()], bin_of(BAND_HZ));
    let share = if was_hiss { HISS_SHARE * RELEASE } else { HISS_SHARE };
    let noisy = energy > share * (energy + bass_energy) && log_flatness > TONAL_LOG_FLATNESS;
    let pulsed = |fundamental: Fundamental| pulsation(frame, treble, fundamental.spacing) > PULSED;
    (noisy && !fundamental.is_some_and(pulsed)).then_some(edge_hz / bin_hz)
}

/// How far the loudness of a band swings at the fundamental: near 0 for noise, and 1 for clicks.
fn pulsation(frame: &Frame, band: Range<usize>, spacing: f32) -> f32 {
    let step = (spacing + 0.5) as usize;
    let beats = (band.start + step..band.end).map(|bin| cross(&frame.now, bin, &frame.now, bin - step));
    beats.sum::<Complex32>().norm() / (frame.now.len() as f32 * vector::sum(&frame.power[band]))
}

/// The log of the geometric over the arithmetic mean of `power`: 0 is flat.
#[inline(always)]
pub fn log_flatness(power: &[f32], level: &[f32]) -> f32 {
    let count = power.len() as f32;
    2.0 * vector::sum(level) / count - fast::ln(vector::sum(power) / count)
}

vectorised! {
    /// The energy, and the log flatness of bands of `width` bins averaged by their amplitudes.
    fn texture(power: &[f32], level: &[f32], width: usize) -> (f32, f32) {
        let (mut energy, mut weights, mut weighted) = (0.0, f32::MIN_POSITIVE, 0.0);
        for (power, level) in power.chunks_exact(width).zip(level.chunks_exact(width)) {
            let band = vector::sum(power);
            energy += band;
            weights += band.sqrt();
            weighted += band.sqrt() * log_flatness(power, level);
        }
        (energy, weighted / weights)
    }
}
