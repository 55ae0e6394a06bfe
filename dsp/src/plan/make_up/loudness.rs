//! The loudness of the input, and that which a plan will have, in thirds of an octave.
//!
//! The rendered frame would not do for that: where the harmonics overlap, its energy depends on where a pulse
//! falls in the window. An output frequency counts in the third where the envelope was read for it, so a plan
//! and the input compare band by band, however far the formants have moved.
//! Loudness is K-weighted, by an approximation of the curve of ITU-R BS.1770.

use crate::analysis::RUMBLE_HZ;
use crate::bands::{self, Bands};
use crate::framing::Framing;
use crate::math::vector::{LANES, Lanes, lanes};
use crate::math::{POWER_FLOOR, Portable, fast, interpolate_each, vector, vectorised};
use crate::plan::aperiodic::noise::Noise;
use crate::plan::aperiodic::shares::Shares;
use crate::plan::context::FrameContext;
use crate::plan::prewarp::gain::shaping_level;
use crate::plan::prewarp::warp::Prewarp;
use crate::plan::region::{Batch, INAUDIBLE_LEVEL, Regions};

/// The corner of the K-weighting's high-pass (ITU-R BS.1770).
const HIGH_PASS_HZ: f32 = 38.0;
/// The middle of the K-weighting's shelf.
const SHELF_HZ: f32 = 1700.0;
/// What the shelf adds to the weight of the treble: 4 dB.
const SHELF_RISE: f32 = 1.5;

/// Rumble, and all under the fundamental of a voice, counts for only this share (-30 dB) in the level.
const RUMBLE_SHARE: f32 = 1e-3;
/// An octave of a plan may have this many times the power that the input has around it (1.5 dB).
const HEADROOM: f32 = 1.4;

/// From [`LOWEST_THIRD_HZ`] up, they reach past the top of sound.
pub const THIRDS: usize = 32;
const LOWEST_THIRD_HZ: f32 = 25.0;
pub type Thirds = [f32; THIRDS];

/// What a plan holds.
#[derive(Default)]
pub struct Tally {
    pub power: Thirds,
    /// K-weighted, and without the rumble.
    pub loudness: Thirds,
}

/// What it is held to.
pub struct Reference {
    pub loudness: f32,
    /// The most power that the octave around each third may have.
    pub ceilings: Thirds,
}

/// The input's part of the comparison, for one frame.
pub struct Loudness {
    /// By bin.
    weights: Box<[f32]>,
    /// By bin, its place among the thirds, where each one's middle is a whole number.
    places: Box<[f32]>,
    /// The bin at which each third starts, and the last one's end.
    edges: [usize; THIRDS + 1],
    /// By third, its middle in bins, and the weight there.
    middles: Thirds,
    middle_weights: Thirds,
    /// Entry `k` is the input's power in the top `k` bins. Summed downward, the weak treble keeps its precision.
    power_above: Box<[f32]>,
    /// The input's weighted power, without the rumble.
    by_band: Bands,
    rumble_top: usize,
    rumble: f32,
    /// The input's power, the same without the rumble, and the same as Contrast and Morph shape it.
    power: Thirds,
    heard: Thirds,
    shaped: Thirds,
}

impl Loudness {
    pub fn new(framing: &Framing) -> Self {
        let hz = |bin: usize| bin as f32 * framing.bin_hz();
        let weight = |bin: usize| {
            let hz = hz(bin.max(1));
            (1.0 + SHELF_RISE / (1.0 + (SHELF_HZ / hz).powi(4))) / (1.0 + (HIGH_PASS_HZ / hz).powi(2)).powi(2)
        };
        let place =
            |bin: usize| (3.0 * (hz(bin) / LOWEST_THIRD_HZ).portable_log2()).clamp(0.0, (THIRDS - 1) as f32);
        let places: Box<[f32]> = (0..framing.bins()).map(place).collect();
        let edges: [usize; THIRDS + 1] =
            std::array::from_fn(|third| places.partition_point(|&place| fast::nearest_index(place) < third));
        let middles: Thirds = std::array::from_fn(|third| 0.5 * (edges[third] + edges[third + 1]) as f32);
        Self {
            weights: (0..framing.bins()).map(weight).collect(),
            edges,
            middles,
            middle_weights: middles.map(|middle| weight(fast::nearest_index(middle))),
            places,
            power_above: vec![0.0; framing.bins() + 1].into(),
            by_band: bands::zeros(framing),
            rumble_top: 0,
            rumble: 0.0,
            power: [0.0; THIRDS],
            heard: [0.0; THIRDS],
            shaped: [0.0; THIRDS],
        }
    }

    pub fn observe(&mut self, context: &FrameContext) {
        let (analysis, power) = (context.analysis, &context.analysis.front.frame.power);
        sum_downward(power, &mut self.power_above);

        let rumble = RUMBLE_HZ / analysis.front.frame.framing.bin_hz();
        let under = analysis.front.voice().map_or(rumble, |voice| {
            rumble + analysis.front.monophony.explained * (0.5 * voice.f0_bins - rumble)
        });
        self.rumble_top = (fast::max(under, analysis.mask.floor_edge()) as usize + 1).min(power.len());
        self.rumble = vector::dot(&power[..self.rumble_top], &self.weights);
        weigh_bands(power, &self.weights, &mut self.by_band);
        for (band, sum) in self.by_band.iter_mut().enumerate().take(self.rumble_top.div_ceil(bands::WIDTH)) {
            let bins = self.rumble_top.min((band + 1) * bands::WIDTH)..(band + 1) * bands::WIDTH;
            *sum = vector::dot(&power[bins.clone()], &self.weights[bins]);
        }

        self.power = std::array::from_fn(|third| self.power_in(self.edges[third], self.edges[third + 1]));
        (self.heard, self.shaped) = (self.power, self.power);
        for third in (0..THIRDS).take_while(|&third| self.edges[third] < self.rumble_top) {
            self.heard[third] = self.power_in(self.rumble_top, self.edges[third + 1]);
        }
        if context.is_shaped {
            let shaped = |bin: usize| power[bin] * fast::exp(2.0 * shaping_level(context, bin as f32));
            self.shaped =
                std::array::from_fn(|third| (self.edges[third]..self.edges[third + 1]).map(shaped).sum());
        }
    }

    fn power_in(&self, start: usize, end: usize) -> f32 {
        let bins = self.weights.len();
        self.power_above[bins - start.min(end)] - self.power_above[bins - end]
    }

    /// The input's power above frequencies in bins.
    #[inline(always)]
    fn powers_above(&self, bins: Lanes) -> Lanes {
        interpolate_each(
            &self.power_above,
            vector::map(bins, |bin| self.weights.len() as i32 as f32 - 0.5 - bin),
        )
    }

    /// The third that holds a frequency in bins.
    fn third_of(&self, bin: f32) -> usize {
        fast::nearest_index(vector::look_up(&self.places, [bin])[0])
    }

    /// The value of `thirds` for an output frequency in bins.
    #[inline(always)]
    pub fn read(&self, thirds: &Thirds, warp: &Prewarp, bin: f32) -> f32 {
        self.read_in_place(thirds, [warp.formants.source_of(bin)])[0]
    }

    /// The same, for frequencies of the input.
    #[inline(always)]
    pub fn read_in_place<const N: usize>(&self, thirds: &Thirds, bins: [f32; N]) -> [f32; N] {
        interpolate_each(thirds, vector::look_up(&self.places, bins))
    }

    /// What one voice should come to: its `shares` of the input, as far as the envelope's movement keeps them in
    /// the band. The rest is added to `tally` and to the reference, if it `stays` with this voice.
    pub fn reference(&self, warp: &Prewarp, shares: &Shares, stays: bool, tally: &mut Tally) -> Reference {
        let top = self.weights.len() as f32 / warp.formants.ratio;
        let kept = &self.by_band[..self.by_band.len().min(top as usize / bands::WIDTH)];
        let mut loudness = shares.part_of(kept) + RUMBLE_SHARE * self.rumble;
        tally.loudness[0] += RUMBLE_SHARE * self.rumble;
        if stays {
            loudness += add_staying(self, warp, shares, top, tally);
        }
        Reference { loudness, ceilings: self.ceilings(warp) }
    }

    /// A third is compared with two on either side, and with all that its partials may have come from.
    fn ceilings(&self, warp: &Prewarp) -> Thirds {
        let weighted = |thirds: &Thirds| vector::dot(thirds, &self.middle_weights);
        let scale = HEADROOM * (weighted(&self.power) + POWER_FLOOR) / (weighted(&self.shaped) + POWER_FLOOR);
        let moved = fast::round(3.0 * (warp.pitch_ratio / warp.formants.ratio).portable_log2());
        let [below, above] = [moved, -moved].map(|thirds| 2 + thirds.max(0.0) as usize);
        // Under the transition, the partials keep their balance, and so count as one band.
        let corner = self.third_of(warp.corner);
        std::array::from_fn(|third| {
            // The regions around a fundamental are wider than these thirds, and may hold anything under them.
            let lowest =
                if self.edges[third] < 2 * self.rumble_top { 0 } else { third.saturating_sub(below) };
            scale * self.shaped[lowest..THIRDS.min(corner.max(third + above) + 1)].iter().sum::<f32>()
        })
    }

    pub fn add_noise(&self, noise: &Noise, warp: &Prewarp, tally: &mut Tally) {
        let starts = noise.band.clone().step_by(LANES);
        for (start, amplitudes) in starts.zip(noise.amplitudes().chunks(LANES)) {
            let (power, middle) = (vector::dot(amplitudes, amplitudes), start + amplitudes.len() / 2);
            let third = self.third_of(warp.formants.source_of(middle as f32));
            tally.power[third] += power;
            tally.loudness[third] += power * self.weights[middle];
        }
    }

    /// Adds regions whose bins are `scale` of ours. `powers` are those of their sources, and the same without the rumble.
    /// As far as the envelope follows the pitch, a partial is weighted where it came from, so that a plain transposition
    /// keeps its level.
    #[inline(always)]
    fn add_batch(
        &self,
        batch: &Batch,
        scale: f32,
        [powers, heard]: [Lanes; 2],
        warp: &Prewarp,
        tally: &mut Tally,
    ) {
        let gains =
            vector::map(
                batch.level,
                |level| if level > INAUDIBLE_LEVEL { fast::exp(2.0 * level) } else { 0.0 },
            );
        let centres = vector::map(batch.centres(), |centre| scale * centre);
        let thirds = vector::indices(vector::look_up(&self.places, warp.formants.sources_of(centres)));
        let weights =
            vector::look_up(&self.weights, vector::map(centres, |centre| centre / warp.follow_ratio));
        let (powers, loudness) =
            (lanes(|i| gains[i] * powers[i]), lanes(|i| gains[i] * heard[i] * weights[i]));
        for (i, third) in thirds.into_iter().enumerate() {
            tally.power[third as usize] += powers[i];
            tally.loudness[third as usize] += loudness[i];
        }
    }
}

vectorised! {
    /// Adds `share` of the power of regions of the input, whose bins are `scale` of the short frame's.
    pub fn add_regions(this: &Loudness, plan: &Regions, [scale, share]: [f32; 2], warp: &Prewarp, tally: &mut Tally) {
        let above_rumble = this.power_in(this.rumble_top, this.weights.len());
        for batch in plan.batches() {
            let from = this.powers_above(lanes(|i| scale * (batch.low[i] - batch.offset[i])));
            let beyond = this.powers_above(lanes(|i| scale * (batch.high[i] - batch.offset[i])));
            let powers = lanes(|i| share * (from[i] - beyond[i]));
            let heard = lanes(|i| share * (fast::min(from[i], above_rumble) - fast::min(beyond[i], above_rumble)));
            this.add_batch(batch, scale, [powers, heard], warp, tally);
        }
    }

    /// Adds what `shares` leave of the thirds under bin `top`, and returns its loudness in the input.
    fn add_staying(this: &Loudness, warp: &Prewarp, shares: &Shares, top: f32, tally: &mut Tally) -> f32 {
        let shifted = bands::at_each(&shares.shifted, this.middles);
        let moved = warp.formants.ratio / warp.follow_ratio;
        let weights = vector::look_up(&this.weights, vector::map(this.middles, |middle| middle * moved));
        let mut loudness = [0.0; THIRDS];
        for third in 0..THIRDS {
            let share = if this.middles[third] < top { 1.0 - shifted[third] } else { 0.0 };
            let staying = share * this.heard[third];
            loudness[third] = staying * this.middle_weights[third];
            tally.loudness[third] += staying * this.shaped[third] / (this.power[third] + POWER_FLOOR) * weights[third];
            tally.power[third] += share * this.shaped[third];
        }
        vector::sum(&loudness)
    }

    /// Adds regions that each hold `energy`.
    pub fn add_tones(this: &Loudness, plan: &Regions, warp: &Prewarp, energy: f32, tally: &mut Tally) {
        for batch in plan.batches() {
            this.add_batch(batch, 1.0, [[energy; LANES]; 2], warp, tally);
        }
    }

    fn sum_downward(power: &[f32], above: &mut [f32]) {
        above[1..].iter_mut().zip(power.iter().rev()).for_each(|(above, power)| *above = *power);
        vector::accumulate(above);
    }

    fn weigh_bands(power: &[f32], weights: &[f32], sums: &mut [f32]) {
        let bands =
            power.as_chunks::<{ bands::WIDTH }>().0.iter().zip(weights.as_chunks::<{ bands::WIDTH }>().0);
        for (sum, (power, weights)) in sums.iter_mut().zip(bands) {
            *sum = vector::total(bands::bins(|i| power[i] * weights[i]));
        }
    }
}
