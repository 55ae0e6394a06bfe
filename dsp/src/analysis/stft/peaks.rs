//! Divides a spectrum into peaks, each with its region of influence, and reads each one's frequency from the phase that
//! it gained in a hop. This is the analysis half of the phase vocoder in `plan/phase_vocoder`.

use super::frame::Frame;
use crate::math::vector::{LANES, lanes};
use crate::math::{fast, vectorised, wrap};
use crate::spectrum::{Spectrum, cross};

/// A peak and its skirts, from valley to valley.
#[derive(Clone, Copy, Default)]
pub struct Peak {
    /// The bin at the top.
    pub bin: u32,
    /// The valleys on either side, each shared with the neighbouring peak.
    pub low: u32,
    pub high: u32,
    /// The mean over the last hop, in bins.
    pub frequency: f32,
}

pub struct Peaks {
    /// In order of frequency. Never longer than its first capacity.
    pub all: Vec<Peak>,
    /// Valleys and tops in turn, starting and ending with a valley.
    turns: Box<[u32]>,
}

impl Peaks {
    pub fn new(bins: usize) -> Self {
        Self { all: Vec::with_capacity(bins / 2 + 1), turns: vec![0; bins + 3].into() }
    }

    /// Finds the peaks of a short frame below bin `top`, and a little above, without their frequencies.
    pub fn find(&mut self, frame: &Frame, top: f32) {
        self.divide(&frame.power[..(top as usize).saturating_add(LANES).min(frame.power.len())]);
    }

    /// Reads their frequencies from two frames, between which that of one bin gains `radians_per_bin`.
    pub fn measure_frequencies(&mut self, now: &[Spectrum], before: &[Spectrum], radians_per_bin: f32) {
        measure_frequencies(now, before, radians_per_bin, &mut self.all);
    }

    /// As [`Self::measure_frequencies`], in a short frame.
    pub fn measure_in(&mut self, frame: &Frame) {
        self.measure_frequencies(
            &frame.now,
            &frame.before,
            frame.framing.radians_per_bin(frame.framing.hop as f32),
        );
    }

    /// Finds the peaks of any spectrum, without their frequencies.
    pub fn divide(&mut self, power: &[f32]) {
        let count = find_turns(power, &mut self.turns);
        self.all.clear();
        let peak = |around: &[u32]| Peak { bin: around[1], low: around[0], high: around[2], frequency: 0.0 };
        self.all.extend(self.turns[..count].windows(3).step_by(2).map(peak));
    }
}

/// Lists where `power` changes direction, without a branch: in noise, none could be predicted.
fn find_turns(power: &[f32], turns: &mut [u32]) -> usize {
    let (mut count, mut was_rising) = (1, true);
    for (bin, pair) in power.windows(2).enumerate() {
        let rising = pair[1] > pair[0];
        turns[count] = bin as u32;
        count += usize::from(rising != was_rising);
        was_rising = rising;
    }
    // The last bin is the closing valley, and the top as well if the spectrum ends rising.
    turns[count..count + 2].fill(power.len() as u32 - 1);
    count + 1 + usize::from(was_rising)
}

vectorised! {
    /// The arctangents are most of the cost, so they are taken a vector at a time.
    fn measure_frequencies(now: &[Spectrum], before: &[Spectrum], per_bin: f32, peaks: &mut [Peak]) {
        for batch in peaks.chunks_mut(LANES) {
            let [mut re, mut im, mut bins] = [[0.0; LANES]; 3];
            for (i, peak) in (0..LANES).zip(batch.iter()) {
                let turn = cross(now, peak.bin as usize, before, peak.bin as usize);
                (re[i], im[i], bins[i]) = (turn.re, turn.im, peak.bin as f32);
            }
            let frequencies =
                lanes(|i| bins[i] + wrap(fast::atan2(im[i], re[i]) - bins[i] * per_bin) / per_bin);
            for (peak, frequency) in batch.iter_mut().zip(frequencies) {
                peak.frequency = frequency;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::Mode;
    use crate::framing::{Framing, Windows};
    use crate::input::Ring;
    use crate::math::fft::{RealFft, Transforms};

    #[test]
    fn a_sine_is_one_peak_with_its_own_frequency_and_level() {
        let framing = Framing::new(Mode::Music, 44_100.0);
        let (mut frame, mut fft) =
            (Frame::new(framing, 1), RealFft::new(&mut Transforms::default(), framing.fft_size));
        let sine: Vec<f32> =
            (0..12_000).map(|n| 0.5 * (TAU * 1234.5 * f64::from(n) / 44_100.0).sin() as f32).collect();
        for end in [sine.len() - framing.hop, sine.len()] {
            let mut ring = Ring::new(sine.len());
            ring.extend(&sine[..end], |sample| sample);
            frame.advance(&[ring], &[0.0], Windows::new(framing).current(), &mut fft);
        }
        let mut peaks = Peaks::new(framing.bins());
        peaks.find(&frame, f32::MAX);
        peaks.measure_in(&frame);
        // A Hann window's side lobes lie 31 dB down, and it loses up to 1.4 dB between two bins.
        let loud: Vec<_> = peaks.all.iter().filter(|peak| frame.power[peak.bin as usize] > 0.25e-3).collect();
        assert!(loud.len() == 1 && (0.72..=1.0).contains(&(frame.power[loud[0].bin as usize] / 0.25)));
        assert!((loud[0].frequency * framing.bin_hz() - 1234.5).abs() < 0.01);
    }
}
