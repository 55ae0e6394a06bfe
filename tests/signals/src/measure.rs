//! Offline measurements. They are slow and exact, where the engine's are quick.

use std::f64::consts::TAU;
use std::ops::Range;

use crate::Tract;

pub fn peak(audio: &[f32]) -> f32 {
    audio
        .iter()
        .fold(0.0, |peak, sample| if sample.is_nan() { f32::INFINITY } else { sample.abs().max(peak) })
}

pub fn decibels(amplitude: f32) -> f32 {
    20.0 * amplitude.max(1e-15).log10()
}

/// The root mean square in dB: a full-scale sine reads -3.
pub fn level_db(audio: &[f32]) -> f32 {
    decibels((audio.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / audio.len() as f64).sqrt()
        as f32)
}

/// The level of the difference, against that of `reference`.
pub fn difference_db(audio: &[f32], reference: &[f32]) -> f32 {
    assert_eq!(audio.len(), reference.len());
    let difference: Vec<f32> = audio.iter().zip(reference).map(|(a, b)| a - b).collect();
    level_db(&difference) - level_db(reference)
}

pub fn cents(hz: f32, reference_hz: f32) -> f32 {
    1200.0 * (hz / reference_hz).log2()
}

/// The highest sample, in dBFS, of what lies above `corner_hz`. It ignores 20 ms at each end.
pub fn peak_above_db(audio: &[f32], corner_hz: f32, rate_hz: f32) -> f32 {
    let edge = crate::samples(0.02, rate_hz);
    let ramp = |hz: f32| {
        (std::f32::consts::FRAC_PI_2 * ((hz - corner_hz) / 500.0 + 1.0).clamp(0.0, 1.0)).sin().powi(2)
    };
    let high = crate::filtered(&crate::faded(audio.to_vec(), edge), rate_hz, ramp);
    decibels(peak(&high[edge..audio.len() - edge]))
}

/// The amplitude spectrum of a whole sound, through a Blackman-Harris window.
pub struct Spectrum {
    /// A sine reads its own amplitude.
    amplitudes: Vec<f32>,
    bin_hz: f32,
    /// Half the width of a sine's peak.
    lobe_hz: f32,
}

impl Spectrum {
    pub fn new(audio: &[f32], rate_hz: f32) -> Self {
        let size = (4 * audio.len()).next_power_of_two();
        let fft = realfft::RealFftPlanner::<f64>::new().plan_fft_forward(size);
        let (mut time, mut bins) = (fft.make_input_vec(), fft.make_output_vec());
        for (n, (slot, &sample)) in time.iter_mut().zip(audio).enumerate() {
            let x = TAU * n as f64 / audio.len() as f64;
            *slot = f64::from(sample)
                * (0.35875 - 0.48829 * x.cos() + 0.14128 * (2.0 * x).cos() - 0.01168 * (3.0 * x).cos());
        }
        fft.process(&mut time, &mut bins).expect("the buffers fit the plan");
        let scale = 2.0 / (0.35875 * audio.len() as f64);
        Self {
            amplitudes: bins.iter().map(|bin| (bin.norm() * scale) as f32).collect(),
            bin_hz: rate_hz / size as f32,
            lobe_hz: 4.0 * rate_hz / audio.len() as f32,
        }
    }

    fn bins(&self, band_hz: Range<f32>) -> Range<usize> {
        let bin = |hz: f32| ((hz / self.bin_hz).round() as usize).clamp(1, self.amplitudes.len() - 1);
        bin(band_hz.start)..bin(band_hz.end)
    }

    /// The frequency and the level in dBFS of the strongest partial in a band.
    pub fn strongest(&self, band_hz: Range<f32>) -> (f32, f32) {
        let louder = |&a: &usize, &b: &usize| self.amplitudes[a].total_cmp(&self.amplitudes[b]);
        let bin = self.bins(band_hz).max_by(louder).expect("the band is not empty");
        let [left, centre, right] = [bin - 1, bin, bin + 1].map(|bin| decibels(self.amplitudes[bin]));
        let offset = (0.5 * (right - left) / (2.0 * centre - left - right + 1e-9)).clamp(-0.5, 0.5);
        ((bin as f32 + offset) * self.bin_hz, centre)
    }

    /// The strongest partial within 3 % of `hz`.
    pub fn partial_near(&self, hz: f32) -> (f32, f32) {
        self.strongest(0.97 * hz - self.bin_hz..1.03 * hz + self.bin_hz)
    }

    /// The level in dBFS of harmonic `n` of `pitch_hz`.
    pub fn harmonic_db(&self, pitch_hz: f32, n: usize) -> f32 {
        self.strongest((n as f32 - 0.25) * pitch_hz..(n as f32 + 0.25) * pitch_hz).1
    }

    /// The power in a band, in dB against an arbitrary reference that is the same for equal lengths.
    pub fn band_db(&self, band_hz: Range<f32>) -> f32 {
        decibels(
            self.amplitudes[self.bins(band_hz)]
                .iter()
                .map(|amplitude| amplitude * amplitude)
                .sum::<f32>()
                .sqrt(),
        )
    }

    /// The power at `partials_hz` over all other power, in dB.
    pub fn purity_db(&self, partials_hz: &[f32]) -> f32 {
        let (mut wanted, mut rest) = (0.0, 0.0);
        for (bin, amplitude) in self.amplitudes.iter().enumerate() {
            let near = partials_hz.iter().any(|hz| (bin as f32 * self.bin_hz - hz).abs() < self.lobe_hz);
            *(if near { &mut wanted } else { &mut rest }) += f64::from(*amplitude).powi(2);
        }
        decibels((wanted / rest).sqrt() as f32)
    }

    /// How far the harmonics of `pitch_hz` in a band stand from `tract`, in dB: the root mean square
    /// on the mel scale, after the overall gain is taken out.
    pub fn formant_error_db(&self, pitch_hz: f32, tract: Tract, band_hz: Range<f32>) -> f32 {
        let harmonics = (band_hz.start / pitch_hz).ceil() as usize..=(band_hz.end / pitch_hz) as usize;
        let error = |n: usize| {
            (n as f32 * pitch_hz, self.harmonic_db(pitch_hz, n) - tract.level_db(n as f32 * pitch_hz))
        };
        mel_spread(&harmonics.map(error).collect::<Vec<_>>())
    }
}

/// The standard deviation of values at frequencies in hertz, weighted evenly on the mel scale.
pub fn mel_spread(values_by_hz: &[(f32, f32)]) -> f32 {
    let mean = |term: &dyn Fn(f32) -> f32| {
        let weights: f32 = values_by_hz.iter().map(|(hz, _)| 1.0 / (700.0 + hz)).sum();
        values_by_hz.iter().map(|&(hz, value)| term(value) / (700.0 + hz)).sum::<f32>() / weights
    };
    let centre = mean(&|value| value);
    mean(&|value| (value - centre).powi(2)).sqrt()
}

/// The frequency of the partial near `hz`, every 5 ms, from its phase over windows of four periods or
/// 20 ms. For a fundamental that stays within a few semitones.
pub fn frequency_track(audio: &[f32], hz: f32, rate_hz: f32) -> Vec<f32> {
    let (len, step) = (crate::samples((4.0 / hz).max(0.02), rate_hz), crate::samples(0.005, rate_hz));
    let turn = TAU * f64::from(hz / rate_hz);
    let phasor = |start: usize| -> realfft::num_complex::Complex64 {
        let term = |n: usize| {
            let weight = (0.5 * TAU * n as f64 / len as f64).sin().powi(2) * f64::from(audio[start + n]);
            realfft::num_complex::Complex64::from_polar(weight, -turn * (start + n) as f64)
        };
        (0..len).map(term).sum()
    };
    let phasors: Vec<_> = (0..audio.len() - len).step_by(step).map(phasor).collect();
    phasors
        .windows(2)
        .map(|pair| hz + ((pair[1] / pair[0]).arg() / TAU) as f32 * rate_hz / step as f32)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Voice, sine};

    #[test]
    fn known_sounds_measure_as_they_were_made() {
        let (hz, level) = Spectrum::new(&sine(333.3, 0.5, 0.5, 48_000.0), 48_000.0).partial_near(330.0);
        assert!((hz - 333.3).abs() < 0.01 && (level + 6.02).abs() < 0.1);

        let vowel = Spectrum::new(&Voice::steady(Tract::A, 150.0).render(0.5, 48_000.0), 48_000.0);
        assert!(vowel.formant_error_db(150.0, Tract::A, 100.0..5000.0) < 0.1);
        assert!(vowel.formant_error_db(150.0, Tract::I, 100.0..5000.0) > 8.0);

        let vibrato = Voice { tract: Tract::O, pitch_hz: 220.0, vibrato_cents: 40.0 }.render(0.6, 48_000.0);
        let track = frequency_track(&vibrato[2000..26_000], 220.0, 48_000.0);
        assert!((track.iter().map(|&hz| cents(hz, 220.0)).fold(0.0, f32::max) - 40.0).abs() < 2.0);

        let mut clicked = sine(330.0, 0.5, 0.3, 48_000.0);
        assert!(peak_above_db(&clicked, 4000.0, 48_000.0) < -100.0);
        clicked[7000] += 0.002;
        assert!(peak_above_db(&clicked, 4000.0, 48_000.0) > -60.0);
    }
}
