//! A second STFT frame of the bass and the middle, through a window long enough to part the notes of a chord.
//!
//! The latency allows no such window, but the past is free and a held chord is predictable. So the window rises from
//! the last onset, and falls over a linear prediction of what is to come. The grain is still only the real input.

use std::f32::consts::PI;

use super::peaks::Peaks;
use crate::analysis::extrapolation::long::Extrapolator;
use crate::framing::LongFraming;
use crate::input::SubBand;
use crate::limits::{ByChannel, Transfer, by_channel};
use crate::math::fft::{RealFft, Transforms};
use crate::math::{DB_PER_NEPER, POWER_FLOOR, fast, one_pole_coefficient, smoothstep, vector, vectorised};
use crate::spectrum::{self, Spectrum};

/// A young sound's window is made up to this length from before its onset, so that the onset has some weight.
const BEFORE_ONSET_S: f32 = 0.024;
/// A hop is the start of a new sound if its prediction errs this many times as much as of late,
const ERROR_RISE: f32 = 3.0;
/// and by this share of its energy: a soft new note leaves the window to those that ring on.
const NEW_SHARE: f32 = 0.3;
/// The usual error is followed over this time.
const ERROR_MEMORY_S: f32 = 0.02;
/// One onset, such as a strum, may take this long.
const ONSET_S: f32 = 0.05;
/// From the error with which a busy mix is predicted to that of a held chord.
const STEADY_ERROR_DB: [f32; 2] = [-10.0, -27.0];
/// No error counts as less than this (-40 dB), so that a change is soon known.
const LEAST_ERROR_SHARE: f32 = 1e-4;
/// The window grows by this many samples at a time, so that it is seldom drawn again.
const LENGTH_STEP: usize = 16;
/// A prediction ends where it has grown to this many times the recent peak, since rounding can make a model unstable.
const MAX_GROWTH: f32 = 1.5;
/// Peaks are found in the power over this time. Each time that two regions part or join, some bins jump in phase.
const PEAK_MEMORY_S: f32 = 0.01;

/// The two halves of a Hann window, in samples of the sub-band.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Shape {
    pub rise: usize,
    pub fall: usize,
}

impl Shape {
    /// The weight at `time` after the centre, scaled so that a full-scale sine peaks at 1.
    #[inline(always)]
    pub fn weight(self, time: f32) -> f32 {
        let half = if time < 0.0 { self.rise as i32 as f32 } else { self.fall as i32 as f32 };
        (1.0 + fast::sin_cos(PI * time / half).1) * (2.0 / (self.rise + self.fall) as i32 as f32)
    }
}

pub struct LongWindow {
    pub framing: LongFraming,
    /// By channel, with zero phase at the centre.
    pub now: Vec<Spectrum>,
    before: Vec<Spectrum>,
    /// By bin: that of this frame, and that of late.
    power: Box<[f32]>,
    recent_power: Box<[f32]>,
    pub peaks: Peaks,
    pub shape: Shape,
    weights: Box<[f32]>,
    /// Our centre falls on a sample of the sub-band. The short frame's is this many input samples after it.
    pub centre_offset: usize,
    /// The phase that a frequency of one of our bins gained since the last frame.
    pub radians_per_hop: f32,
    extrapolator: Extrapolator,
    fft: RealFft,
    /// How many frames there have been in a row.
    frames: usize,
    /// Positions in the sub-band: the last centre, and the last onset with the one before it.
    centre: i64,
    onsets: [i64; 2],
    /// The energy of the prediction's error, of late.
    usual_error: f32,
    /// The same, as a share of the sound's.
    error_db: f32,
}

impl LongWindow {
    pub fn new(ffts: &mut Transforms, framing: LongFraming, channels: usize) -> Self {
        let bins = framing.fft_size / 2 + 1;
        Self {
            framing,
            now: by_channel(channels, |_| Spectrum::new(bins)),
            before: by_channel(channels, |_| Spectrum::new(bins)),
            power: vec![0.0; framing.top_bin + 1].into(),
            recent_power: vec![0.0; framing.top_bin + 1].into(),
            peaks: Peaks::new(bins),
            shape: Shape::default(),
            weights: vec![0.0; framing.fft_size].into(),
            centre_offset: 0,
            radians_per_hop: 0.0,
            extrapolator: Extrapolator::new(framing, channels),
            fft: RealFft::new(ffts, framing.fft_size),
            frames: 0,
            centre: 0,
            onsets: [0; 2],
            usual_error: 0.0,
            error_db: 0.0,
        }
    }

    /// Stops, until it is next advanced.
    pub fn reset(&mut self) {
        self.frames = 0;
        self.extrapolator.reset();
    }

    pub fn give_channel(&mut self, transfer: Transfer, to: &mut Self) {
        transfer.apply(&mut self.now, &mut to.now);
        transfer.apply(&mut self.before, &mut to.before);
        self.extrapolator.give_channel(transfer, &mut to.extrapolator);
        self.reset();
        to.reset();
    }

    /// Frequencies take two frames to read.
    pub fn is_ready(&self) -> bool {
        self.frames > 1
    }

    /// The time that the window spans.
    pub fn length_s(&self) -> f32 {
        (self.shape.rise + self.shape.fall) as f32 / self.framing.rate_hz
    }

    /// The power, summed over the bins.
    pub fn energy(&self) -> f32 {
        vector::sum(&self.power)
    }

    /// That of a full-scale sine: a Hann window's noise bandwidth is 1.5 over its length.
    pub fn sine_energy(&self) -> f32 {
        1.5 * self.framing.fft_size as f32 / (self.shape.rise + self.shape.fall) as f32
    }

    /// Moves on to the frame that ends with the newest samples of the sub-band's `channels`. If it has been stopped,
    /// the sound is taken to be `age` input samples old.
    pub fn advance(
        &mut self,
        band: &SubBand,
        channels: &[usize],
        offsets: &ByChannel,
        lead: usize,
        age: u64,
    ) {
        let (framing, newest) = (self.framing, band.position as i64);
        self.extrapolator.take_in(band, channels, offsets);
        if self.frames == 0 {
            self.onsets =
                [newest - ((age / band.factor() as u64) as i64).min((ONSET_S * framing.rate_hz) as i64); 2];
            self.error_db = STEADY_ERROR_DB[0];
        }
        self.find_onset(newest);
        let wanted = self.longest_half().saturating_sub(framing.fall).next_multiple_of(vector::LAG_BLOCK);
        self.extrapolator.work(
            (newest - self.onsets[0]) as usize,
            wanted.min(framing.longest_prediction),
            lead,
        );

        // Our newest sample is older than the input's, by the delay of the sub-band.
        let after_centre = (framing.input_look_ahead - 1 - band.delay()).div_ceil(band.factor());
        self.centre_offset = after_centre * band.factor() + band.delay() + 1 - framing.input_look_ahead;
        let centre = newest - 1 - after_centre as i64;
        let hop = centre - std::mem::replace(&mut self.centre, centre);
        self.radians_per_hop = 2.0 * PI * hop as f32 / framing.fft_size as f32;
        let predicted = self.choose_shape(after_centre + 1);

        std::mem::swap(&mut self.now, &mut self.before);
        for (channel, spectrum) in self.now.iter_mut().enumerate() {
            let (past, future) = self.extrapolator.signal(channel);
            let (earlier, later) = past.split_at(past.len() - after_centre - 1);
            cut(
                &earlier[earlier.len() - self.shape.rise..],
                [later, &future[..predicted]],
                self.shape,
                &self.weights,
                &mut self.fft.time,
            );
            spectrum.transform(&mut self.fft);
        }
        self.frames = self.frames.saturating_add(1);
        if self.is_ready() {
            self.find_peaks();
        }
    }

    fn find_peaks(&mut self) {
        let share =
            if self.frames > 2 { one_pole_coefficient(self.framing.hop_s, PEAK_MEMORY_S) } else { 1.0 };
        spectrum::mean_power(&self.now, &mut self.power);
        for (recent, now) in self.recent_power.iter_mut().zip(&self.power) {
            *recent = (1.0 - share) * *recent + share * now;
        }
        self.peaks.divide(&self.recent_power);
        self.peaks.measure_frequencies(&self.now, &self.before, self.radians_per_hop);
    }

    /// An onset is what could not be predicted.
    fn find_onset(&mut self, newest: i64) {
        let Extrapolator { energy, error, .. } = self.extrapolator;
        let hop = (self.framing.hop_s * self.framing.rate_hz) as i64;
        let settled = self.frames > 2 && (newest - self.onsets[0]) as f32 > ONSET_S * self.framing.rate_hz;
        if settled && error > ERROR_RISE * self.usual_error && error > NEW_SHARE * energy {
            self.onsets = [newest - hop, self.onsets[0]];
            self.extrapolator.start_again();
        }
        let share =
            if self.frames > 1 { one_pole_coefficient(self.framing.hop_s, ERROR_MEMORY_S) } else { 1.0 };
        self.usual_error += share * (error + POWER_FLOOR - self.usual_error);
        let error_db = 0.5 * DB_PER_NEPER * fast::ln(fast::clamp(error / energy, LEAST_ERROR_SHARE, 1.0));
        self.error_db += one_pole_coefficient(self.framing.hop_s, ONSET_S) * (error_db - self.error_db);
    }

    /// What is hard to predict is moving, and a longer window would smear it.
    fn longest_half(&self) -> usize {
        let LongFraming { busy_rise, longest_rise, .. } = self.framing;
        let longest = busy_rise
            + (smoothstep(self.error_db, STEADY_ERROR_DB) * (longest_rise - busy_rise) as f32) as usize;
        longest - longest % LENGTH_STEP
    }

    /// `known` samples are the input's, from the centre on. Returns how many after them are well predicted.
    fn choose_shape(&mut self, known: usize) -> usize {
        let framing = &self.framing;
        let samples = |seconds: f32| (seconds * framing.rate_hz) as usize;
        let trusted = |channel: usize| {
            let (past, future) = self.extrapolator.signal(channel);
            samples_within(&past[past.len() - framing.most_taps..], future)
        };
        let predicted = (0..self.now.len()).map(trusted).min().unwrap_or(0);
        // The window stays between the onsets on either side of its centre.
        let [ahead, behind] = self.onsets.map(|onset| onset - self.centre);
        let (age, fall) = if ahead > 0 { (-behind, ahead as usize) } else { (-ahead, known + predicted) };
        let longest = self.longest_half();
        let shape = Shape {
            rise: (age.max(0) as usize + samples(BEFORE_ONSET_S).saturating_sub(known))
                .min(longest)
                .max(framing.shortest_rise),
            fall: fall.min(longest).min(known + predicted).max(framing.shortest_rise),
        };
        if shape != std::mem::replace(&mut self.shape, shape) {
            fill_window(shape, &mut self.weights);
        }
        predicted
    }
}

vectorised! {
    /// How much of `future` stays within the growth that is allowed over `recent`.
    fn samples_within(recent: &[f32], future: &[f32]) -> usize {
        let limit = MAX_GROWTH * vector::largest_magnitude(recent);
        if vector::largest_magnitude(future) <= limit {
            return future.len();
        }
        future.iter().position(|sample| sample.abs() > limit).unwrap_or(0)
    }

    fn fill_window(shape: Shape, weights: &mut [f32]) {
        for (index, weight) in weights[..shape.rise + shape.fall].iter_mut().enumerate() {
            *weight = shape.weight((index as i32 - shape.rise as i32) as f32);
        }
    }

    /// Windows the samples before the centre and the two runs after it, with the centre at time zero of a circular buffer.
    fn cut(earlier: &[f32], [later, future]: [&[f32]; 2], shape: Shape, weights: &[f32], time: &mut [f32]) {
        let (size, (rising, falling)) = (time.len(), weights[..shape.rise + shape.fall].split_at(shape.rise));
        time[shape.fall.min(later.len() + future.len())..size - shape.rise].fill(0.0);
        let known = later.len().min(shape.fall);
        for (start, samples, weights) in
            [(size - shape.rise, earlier, rising), (0, later, falling), (known, future, &falling[known..])]
        {
            for ((slot, sample), weight) in time[start..].iter_mut().zip(samples).zip(weights) {
                *slot = sample * weight;
            }
        }
    }
}
