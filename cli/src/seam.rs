//! Joins two renderings of the same passage, whose partials have drifted to different phases.
//!
//! A plain crossfade would cancel each partial as far as its two phases disagree. Here each is turned from one
//! to the other along the way, which only bends its pitch by a hertz or two.

use std::f32::consts::PI;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use crate::audio::Block;

/// The passage is this many windows long: one at each end belongs to one rendering alone.
const WINDOWS: usize = 6;
const HOPS_PER_WINDOW: usize = 4;
/// The sum of a squared Hann window over its overlaps.
const OVERLAP_GAIN: f32 = 1.5;
/// A partial's main lobe reaches this many bins to each side, which must all turn alike.
const LOBE_BINS: usize = 2;

/// A passage that starts as `from` and ends as `to`.
pub fn join(from: &Block, to: &Block) -> Block {
    let length = from[0].len();
    let hop = length / WINDOWS / HOPS_PER_WINDOW;
    if hop == 0 || from == to {
        return to.clone();
    }
    let size = hop * HOPS_PER_WINDOW;
    let mut planner = RealFftPlanner::<f32>::new();
    let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
    let window: Vec<f32> = (0..size).map(|index| (PI * index as f32 / size as f32).sin().powi(2)).collect();
    // Frames are known by their ends, so that the first can hang over the start.
    let ends = (hop..length + size).step_by(hop);
    let place = |end: usize, index: usize| (end + index).checked_sub(size).filter(|&place| place < length);
    let spectrum = |channel: &[f32], end: usize| {
        let windowed = window
            .iter()
            .enumerate()
            .map(|(index, weight)| place(end, index).map_or(0.0, |at| weight * channel[at]));
        let mut bins = forward.make_output_vec();
        forward.process(&mut windowed.collect::<Vec<_>>(), &mut bins).map_or(Vec::new(), |()| bins)
    };
    let pairs = |channel: usize, end: usize| {
        spectrum(&from[channel], end).into_iter().zip(spectrum(&to[channel], end))
    };

    // One turn for all channels keeps the stereo image.
    let mut sums = vec![(Complex32::ZERO, 0.0); size / 2 + 1];
    for (channel, end) in (0..from.len()).flat_map(|channel| ends.clone().map(move |end| (channel, end))) {
        for ((cross, power), (old, new)) in sums.iter_mut().zip(pairs(channel, end)) {
            *cross += new * old.conj();
            *power += 0.5 * (old.norm_sqr() + new.norm_sqr());
        }
    }
    let turns: Vec<(f32, f32)> = (0..sums.len()).map(|bin| turn_at(&sums, bin)).collect();

    let mut joined = vec![vec![0.0; length]; from.len()];
    for (channel, end) in (0..from.len()).flat_map(|channel| ends.clone().map(move |end| (channel, end))) {
        let share = (end.saturating_sub(size + hop) as f32 / (length - size - 2 * hop) as f32).min(1.0);
        let blend = |((old, new), &(angle, likeness)): ((Complex32, Complex32), &(f32, f32))| {
            let sum = (1.0 - share) * old * Complex32::cis(share * angle)
                + share * new * Complex32::cis((share - 1.0) * angle);
            // What is unlike in the two adds by its power, and would dip.
            sum / (1.0 - 2.0 * share * (1.0 - share) * (1.0 - likeness)).sqrt()
        };
        let mut bins: Vec<Complex32> = pairs(channel, end).zip(&turns).map(blend).collect();
        (bins[0].im, bins[size / 2].im) = (0.0, 0.0);
        let mut frame = inverse.make_output_vec();
        if inverse.process(&mut bins, &mut frame).is_ok() {
            for (index, at) in (0..size).filter_map(|index| Some((index, place(end, index)?))) {
                joined[channel][at] += frame[index] * window[index] / (OVERLAP_GAIN * size as f32);
            }
        }
    }
    joined
}

/// The angle from one rendering to the other at the strongest bin nearby, and how alike they then are, up to 1.
fn turn_at(sums: &[(Complex32, f32)], bin: usize) -> (f32, f32) {
    let near = &sums[bin.saturating_sub(LOBE_BINS)..sums.len().min(bin + LOBE_BINS + 1)];
    let angle =
        near.iter().max_by(|one, other| one.1.total_cmp(&other.1)).map_or(0.0, |(cross, _)| cross.arg());
    let (cross, power) = sums[bin];
    (angle, ((cross * Complex32::cis(-angle)).re / (power + f32::MIN_POSITIVE)).max(0.0))
}
