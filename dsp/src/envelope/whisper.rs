//! WHISPER (Novaretti, 2021): the spectrum is smoothed and pulled up to its peaks in turn, while a
//! histogram of the gaps between its maxima sets the smoothing. It needs no pitch, and finds one.

use std::f32::consts::{LN_10, TAU};

use super::grid::{CosineTransform, Grid, max_filter};
use super::{Method, Observation};
use crate::math::fft::Transforms;
use crate::math::{fast, vector, vectorised};

/// The paper's scale is logarithmic from full scale down to this (-60 dB), and linear below.
const TOE: f32 = 1e-3;
/// The scale's value at the toe.
const TOE_HEIGHT: f32 = 1.0 / 7.0;
/// Its rise for a factor of ten.
const DECADE_HEIGHT: f32 = 2.0 / 7.0;
/// The paper starts from a cutoff period of 1/256 of the band, which at its 48 kHz is this.
const FIRST_PERIOD_HZ: f32 = 93.75;
/// The paper expects six or seven; this bounds the work.
const MAX_ITERATIONS: usize = 16;
/// The highest peak is at 1, and a pull meant for a weak peak may not lift the curve over 3 dB past it.
const CEILING: f32 = 1.0 + 0.15 * DECADE_HEIGHT;
/// A frame is voiced when the histogram's main peak holds this share of its weight, over what noise gives.
const VOICED_SHARE: f32 = 0.5;
/// Gaps this near to the main one, as a share of it, belong to its peak.
const PEAK_WIDTH: f32 = 0.1;

/// What the histogram says of the pitch.
#[derive(Clone, Copy, Debug, Default)]
pub struct HistogramPitch {
    /// `None` for unvoiced sound.
    pub hz: Option<f32>,
    /// The main peak's share of the histogram, from 0 to 1: an index of harmonics against noise.
    pub harmonicity: f32,
}

pub struct Whisper {
    grid: Grid,
    /// `M` and `M'` of the paper, by bin.
    spectrum: Box<[f32]>,
    curve: Box<[f32]>,
    /// `H` and `H'`, by gap in bins.
    weighted_gaps: Box<[f32]>,
    fresh_gaps: Box<[f32]>,
    /// The bins of the spectrum's maxima, and room for the curve's.
    peaks: Box<[u32]>,
    maxima: Box<[u32]>,
    coarse: Box<[f32]>,
    transform: CosineTransform,
}

impl Whisper {
    pub fn new(ffts: &mut Transforms, grid: Grid) -> Self {
        let bins = grid.top_bin() + 1;
        Self {
            grid,
            spectrum: vec![0.0; bins].into(),
            curve: vec![0.0; bins].into(),
            weighted_gaps: vec![0.0; bins].into(),
            fresh_gaps: vec![0.0; bins].into(),
            peaks: vec![0; bins].into(),
            maxima: vec![0; bins].into(),
            coarse: vec![0.0; grid.points()].into(),
            transform: CosineTransform::new(ffts, grid.steps),
        }
    }

    /// The pitch of the frame last estimated: the centre of the histogram's main peak.
    pub fn pitch(&self) -> HistogramPitch {
        let gaps = &self.weighted_gaps;
        let main = vector::index_of_largest(gaps);
        let reach = ((PEAK_WIDTH * main as f32) as usize).max(1);
        let around = main.saturating_sub(reach)..(main + reach + 1).min(gaps.len());
        let weight = vector::sum(&gaps[around.clone()]);
        if weight == 0.0 {
            return HistogramPitch::default();
        }
        let hz = self.grid.bin_hz * around.map(|gap| gap as f32 * gaps[gap]).sum::<f32>() / weight;
        let harmonicity = weight / vector::sum(gaps);
        HistogramPitch { hz: (harmonicity > VOICED_SHARE).then_some(hz), harmonicity }
    }

    /// Adds the gaps between the curve's maxima to both histograms. Returns the mean gap, and how many
    /// of the fresh gaps are of the usual size; `None` if there has never been a gap.
    fn count_gaps(&mut self) -> Option<(f32, f32)> {
        self.fresh_gaps.fill(0.0);
        for pair in find_maxima(&self.curve, &mut self.maxima).windows(2) {
            let gap = (pair[1] - pair[0]) as usize;
            self.weighted_gaps[gap] += self.spectrum[pair[1] as usize];
            self.fresh_gaps[gap] += 1.0;
        }
        histogram_means(&self.weighted_gaps, &self.fresh_gaps)
    }
}

impl Method for Whisper {
    fn estimate(&mut self, observation: &Observation, cepstrum: &mut [f32]) -> usize {
        // With the highest peak at full scale, the result does not depend on the input's level.
        let offset = -vector::largest(observation.level);
        to_scale(observation.level, offset, &mut self.spectrum);
        self.curve.copy_from_slice(&self.spectrum);
        let peak_count = find_maxima(&self.spectrum, &mut self.peaks).len();
        self.weighted_gaps.fill(0.0);

        let (mut period, mut iterations) = (FIRST_PERIOD_HZ / self.grid.bin_hz, 0);
        while iterations < MAX_ITERATIONS {
            iterations += 1;
            let cutoff = period / observation.detail;
            smooth(&mut self.curve, &self.spectrum, cutoff / (TAU + cutoff));
            pull(&mut self.curve, &self.spectrum, &self.peaks[..peak_count]);
            match self.count_gaps() {
                Some((mean_gap, periodicity)) if periodicity >= 0.999_999 => period = mean_gap,
                _ => break,
            }
        }
        max_filter(&self.curve, &mut self.coarse);
        from_scale(&mut self.coarse, offset);
        self.transform.to_cepstrum(&self.coarse, cepstrum);
        iterations
    }
}

/// A one-pole low-pass up the spectrum that never falls under it, and a plain one back down.
fn smooth(curve: &mut [f32], spectrum: &[f32], pole: f32) {
    let mut state = curve[0];
    for (value, &floor) in curve.iter_mut().zip(spectrum) {
        state = fast::max(pole * state + (1.0 - pole) * *value, floor);
        *value = state;
    }
    for value in curve.iter_mut().rev() {
        state = pole * state + (1.0 - pole) * *value;
        *value = state;
    }
}

/// Scales the curve up to each peak that stands over it, by a factor that is interpolated between
/// them. The paper leaves the ends open. Any factor there would compound from pass to pass, so they have none.
fn pull(curve: &mut [f32], spectrum: &[f32], peaks: &[u32]) {
    let (mut start, mut from) = (0, 1.0);
    let mut ramp_to = |curve: &mut [f32], end: usize, factor: f32| {
        let slope = (factor - from) / (end - start) as f32;
        for (step, value) in (0..).zip(&mut curve[start..end]) {
            *value = fast::min(*value * (from + slope * step as f32), CEILING);
        }
        (start, from) = (end, factor);
    };
    for peak in peaks.iter().map(|&bin| bin as usize) {
        if spectrum[peak] > curve[peak] {
            ramp_to(curve, peak, spectrum[peak] / curve[peak]);
        }
    }
    ramp_to(curve, spectrum.len(), 1.0);
}

/// The end of a plateau counts, since the fundamental is one.
fn find_maxima<'a>(curve: &[f32], room: &'a mut [u32]) -> &'a [u32] {
    let mut count = 0;
    for (bin, around) in (1..).zip(curve.windows(3)) {
        room[count] = bin;
        count += usize::from((around[1] >= around[0]) & (around[1] > around[2]));
    }
    &room[..count]
}

vectorised! {
    fn histogram_means(weighted: &[f32], fresh: &[f32]) -> Option<(f32, f32)> {
        let total = vector::sum(weighted);
        let moment: f32 = (0..).zip(weighted).map(|(gap, weight): (i32, _)| gap as f32 * weight).sum();
        // A gap counts with its neighbours, since a maximum may shift by a bin as it is smoothed.
        let alike = vector::dot(weighted, fresh)
            + vector::dot(&weighted[1..], fresh)
            + vector::dot(weighted, &fresh[1..]);
        (total > 0.0).then(|| (moment / total, alike / total))
    }

    fn to_scale(level: &[f32], offset: f32, scaled: &mut [f32]) {
        for (scaled, level) in scaled.iter_mut().zip(level) {
            let linear = fast::exp(level + offset) * (TOE_HEIGHT / TOE);
            *scaled =
                if linear < TOE_HEIGHT { linear } else { 1.0 + (level + offset) * (DECADE_HEIGHT / LN_10) };
        }
    }

    fn from_scale(curve: &mut [f32], offset: f32) {
        for value in curve {
            let linear = fast::ln(fast::max(*value * (TOE / TOE_HEIGHT), f32::MIN_POSITIVE));
            *value =
                if *value < TOE_HEIGHT { linear } else { (*value - 1.0) * (LN_10 / DECADE_HEIGHT) } - offset;
        }
    }
}
