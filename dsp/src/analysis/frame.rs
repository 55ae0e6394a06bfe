//! One frame's spectra, beside those of the frame before.

use num_complex::Complex32;

use super::prediction::continue_by_period;
use crate::framing::{Framing, Window};
use crate::input::Ring;
use crate::math::fft::{Planner, RealFft};
use crate::math::{fast, vector, vectorised, wrap};
use crate::spectrum::{self, Spectrum};

/// Zero-phase spectra: a bin's angle is its phase at the frame's centre.
pub struct Frame {
    pub framing: Framing,
    pub now: Box<[Spectrum]>,
    pub before: Box<[Spectrum]>,
    /// By bin, averaged over the channels. A full-scale sine peaks at 1.
    pub power: Box<[f32]>,
    /// By bin, the natural log of the amplitude.
    pub level: Box<[f32]>,
    fft: RealFft,
    /// Room for one channel with its prediction.
    continued: Box<[f32]>,
}

impl Frame {
    pub fn new(planner: &mut Planner, framing: Framing, channels: usize) -> Self {
        let spectra: Box<[Spectrum]> = vec![Spectrum::new(framing.bins()); channels].into();
        let mut frame = Self {
            framing,
            now: spectra.clone(),
            before: spectra,
            power: vec![0.0; framing.bins()].into(),
            level: vec![0.0; framing.bins()].into(),
            fft: RealFft::new(planner, framing.fft_size),
            continued: vec![0.0; framing.fft_size].into(),
        };
        frame.reset();
        frame
    }

    pub fn reset(&mut self) {
        self.now.iter_mut().for_each(Spectrum::clear);
        self.measure_power();
    }

    /// Moves on to the frame that ends with the newest sample of `input`, less each channel's offset.
    pub fn advance(&mut self, input: &[Ring], offsets: &[f32], window: &Window, pitch_hz: Option<f32>) {
        let rate_hz = self.framing.sample_rate_hz;
        std::mem::swap(&mut self.now, &mut self.before);
        for ((ring, &offset), spectrum) in input.iter().zip(offsets).zip(&mut self.now) {
            let mut samples = ring.latest(window.analysis.len() - window.predicted);
            if window.predicted > 0 {
                let continued = &mut self.continued[..window.analysis.len()];
                continue_by_period(samples, pitch_hz.map(|hz| rate_hz / hz), rate_hz, continued);
                samples = continued;
            }
            centre_on_zero(samples, offset, window, &mut self.fft.time);
            spectrum.transform(&mut self.fft);
        }
        self.measure_power();
    }

    fn measure_power(&mut self) {
        spectrum::mean_power(&self.now, &mut self.power);
        levels(&self.power, &mut self.level);
    }

    /// Its angle is the change of phase at `bin` over the last hop.
    #[inline(always)]
    pub fn turn(&self, bin: usize) -> Complex32 {
        spectrum::cross(&self.now, bin, &self.before, bin)
    }

    /// The mean frequency over the last hop, in bins: of those that explain `turn`, the nearest to `expected`.
    #[inline(always)]
    pub fn frequency(&self, turn: Complex32, expected: f32) -> f32 {
        let per_bin = self.framing.radians_per_bin(self.framing.hop as f32);
        expected + wrap(fast::atan2(turn.im, turn.re) - expected * per_bin) / per_bin
    }
}

vectorised! {
    /// The mean square of the newest `len` samples, summed over the channels.
    pub fn mean_square(input: &[Ring], len: usize) -> f32 {
        let mut sum = 0.0;
        for ring in input {
            sum += vector::dot(ring.latest(len), ring.latest(len));
        }
        sum / len as f32
    }

    /// Windows `samples` less `offset`, and puts the window's peak at time zero of a circular buffer.
    pub fn centre_on_zero(samples: &[f32], offset: f32, window: &Window, time: &mut [f32]) {
        let (rise, size) = (window.rise, time.len());
        time[samples.len() - rise..size - rise].fill(0.0);
        for (start, part) in [(size - rise, 0..rise), (0, rise..samples.len())] {
            let weighted = samples[part.clone()].iter().zip(&window.analysis[part]);
            for (slot, (sample, weight)) in time[start..].iter_mut().zip(weighted) {
                *slot = (sample - offset) * weight;
            }
        }
    }

    fn levels(power: &[f32], level: &mut [f32]) {
        for (level, &power) in level.iter_mut().zip(power) {
            *level = 0.5 * fast::ln(power);
        }
    }
}
