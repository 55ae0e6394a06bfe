//! Copies regions from one spectrum into another: the engine's innermost loop.

use std::hint::black_box;

use crate::math::vector::{LANES, Lanes, lanes};
use crate::math::{fast, lagrange, vectorised};
use crate::plan::{Batch, INAUDIBLE_LEVEL, Lag, Regions};
use crate::spectrum::{MARGIN, Spectrum};

/// Cubic interpolation reads this many bins for each that it gives.
const TAPS: usize = 4;
/// How far below 0 Hz a region may reach, leaving the margin room for the taps.
const DEPTH: f32 = (MARGIN - TAPS) as f32;

vectorised! {
    /// Adds `regions` of each source to the output beside it, times that channel's gain. A single
    /// source serves every channel.
    pub fn add(
        regions: &Regions,
        sources: &[Spectrum],
        gains: &[f32],
        lags: &[Lag],
        outputs: &mut [Spectrum],
    ) {
        let tops = [sources[0].bins(), outputs[0].bins()].map(|bins| (bins - 1) as f32);
        let source = |channel: usize| &sources[channel.min(sources.len() - 1)];
        // Two channels with the same lag share most of the work.
        for (first, outputs) in (0..).step_by(2).zip(outputs.chunks_mut(2)) {
            if let [one, other] = outputs && lags[first] == lags[first + 1] {
                let one = Channel::new(source(first), gains[first], one);
                let other = Channel::new(source(first + 1), gains[first + 1], other);
                add_to(regions, lags[first], tops, [one, other]);
            } else {
                for (channel, output) in (first..).zip(outputs) {
                    add_to(regions, lags[channel], tops, [Channel::new(source(channel), gains[channel], output)]);
                }
            }
        }
    }
}

/// The real and imaginary parts of a channel's spectra.
struct Channel<'a> {
    source: [&'a [f32]; 2],
    gain: f32,
    output: [&'a mut [f32]; 2],
}

impl<'a> Channel<'a> {
    #[inline(always)]
    fn new(source: &'a Spectrum, gain: f32, output: &'a mut Spectrum) -> Self {
        let len = output.re.len();
        Self {
            source: [&source.re, &source.im[..source.re.len()]],
            gain,
            output: [&mut output.re, &mut output.im[..len]],
        }
    }
}

#[inline(always)]
fn add_to<const N: usize>(regions: &Regions, lag: Lag, tops: [f32; 2], mut channels: [Channel; N]) {
    for batch in regions.batches() {
        let moves = Moves::new(batch, lag, tops);
        // Neighbours overlap, and each would wait for the last one's sum to be stored.
        for index in [0, 2, 4, 6, 1, 3, 5, 7] {
            moves.apply(index, &mut channels);
        }
    }
}

/// What a batch of regions comes to in bins and factors. Most are only a few bins wide, so this is
/// most of their cost unless it is done for several at once.
struct Moves {
    /// The first output bin, the number after it, and the first source bin that is read.
    first: Lanes,
    following: Lanes,
    from: Lanes,
    /// The weight of each edge's ramp at the first bin, and its change from bin to bin.
    rising: Lanes,
    falling: Lanes,
    per_bin: Lanes,
    taps: [Lanes; TAPS],
    re: Lanes,
    im: Lanes,
}

impl Moves {
    #[inline(always)]
    fn new(batch: &Batch, lag: Lag, [source_top, top]: [f32; 2]) -> Self {
        let Batch { low, high, ramp, offset, level, angle, .. } = *batch;
        let angle = lanes(|i| angle[i] - lag.radians_per_offset * offset[i]);
        let scaled = |bins: Lanes| lanes(|i| bins[i] + lag.higher * bins[i]);
        let (low, high, offset) = (scaled(low), scaled(high), scaled(offset));
        let first = lanes(|i| {
            let source_start = offset[i] - fast::min(0.5 * ramp[i] + 1.0, DEPTH);
            fast::max(fast::max(low[i] - 0.5 * ramp[i], source_start), -DEPTH).ceil()
        });
        let last =
            lanes(|i| fast::min(high[i] + 0.5 * ramp[i], fast::min(top, source_top + offset[i])).floor());
        let (whole, per_bin) = (lanes(|i| offset[i].ceil()), lanes(|i| 1.0 / ramp[i]));
        // Unless they are kept apart, the compiler mixes these up, and works them out in pieces.
        let amplitude = black_box(lanes(|i| fast::exp(level[i])));
        let sines = black_box(lanes(|i| fast::sin_cos(angle[i]).0));
        let cosines = black_box(lanes(|i| fast::sin_cos(angle[i]).1));
        let tap = |tap: usize| lanes(|i| lagrange(whole[i] - offset[i])[tap]);
        Self {
            following: lanes(|i| if level[i] > INAUDIBLE_LEVEL { last[i] - first[i] } else { -1.0 }),
            from: lanes(|i| first[i] - whole[i] - 1.0),
            rising: lanes(|i| (first[i] - low[i]) * per_bin[i] + 0.5),
            falling: lanes(|i| (high[i] - first[i]) * per_bin[i] + 0.5),
            taps: [tap(0), tap(1), tap(2), tap(3)],
            re: lanes(|i| amplitude[i] * cosines[i]),
            im: lanes(|i| amplitude[i] * sines[i]),
            first,
            per_bin,
        }
    }

    #[inline(always)]
    fn apply<const N: usize>(&self, i: usize, channels: &mut [Channel; N]) {
        if self.following[i] < 0.0 {
            return;
        }
        let index = |bin: f32| fast::nearest_index(bin + MARGIN as f32);
        let (from, to) = (index(self.from[i]), index(self.first[i]));
        let taps = [self.taps[0][i], self.taps[1][i], self.taps[2][i], self.taps[3][i]];
        let mut bins = lanes(|lane| lane as f32);
        for block in 0..=fast::nearest_index(self.following[i]) / LANES {
            let weights = lanes(|lane| {
                let along = bins[lane] * self.per_bin[i];
                let inside =
                    fast::clamp(fast::min(self.rising[i] + along, self.falling[i] - along), 0.0, 1.0);
                if bins[lane] <= self.following[i] { inside } else { 0.0 }
            });
            let (from, to) = (from + block * LANES, to + block * LANES);
            for Channel { source, gain, output } in channels.iter_mut() {
                let (cos, sin) = (*gain * self.re[i], *gain * self.im[i]);
                let (re, im) =
                    (interpolated(&source[0][from..], taps), interpolated(&source[1][from..], taps));
                accumulate(
                    &mut output[0][to..],
                    lanes(|lane| weights[lane] * (re[lane] * cos - im[lane] * sin)),
                );
                accumulate(
                    &mut output[1][to..],
                    lanes(|lane| weights[lane] * (re[lane] * sin + im[lane] * cos)),
                );
            }
            bins = lanes(|lane| bins[lane] + LANES as f32);
        }
    }
}

#[inline(always)]
fn interpolated(bins: &[f32], taps: [f32; TAPS]) -> Lanes {
    let bins = &bins[..LANES + TAPS - 1];
    let mut sums = [0.0; LANES];
    for (tap, bins) in taps.iter().zip(bins.windows(LANES)) {
        sums = lanes(|lane| sums[lane] + tap * bins[lane]);
    }
    sums
}

#[inline(always)]
fn accumulate(bins: &mut [f32], terms: Lanes) {
    let bins = &mut bins[..LANES];
    let sums = lanes(|lane| bins[lane] + terms[lane]);
    bins.copy_from_slice(&sums);
}
