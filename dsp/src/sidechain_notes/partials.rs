//! The peaks of a long spectrum, if the sound is made of tones.

use crate::input::SubBand;
use crate::math::fft::{RealFft, Transforms};
use crate::math::{POWER_FLOOR, fast, hann, vector, vertex};

/// Parts the notes of a guitar's lowest third, 20 Hz apart, and has passed a change of chord within 150 ms.
const WINDOW_S: f32 = 0.128;
/// From a bass's low E to where partials say little of their notes.
const BAND_HZ: [f32; 2] = [37.0, 3000.0];
/// Above the Hann window's side lobes: -29 dB against the highest peak.
const LEAST_SHARE: f32 = 0.035;
/// Under this (-70 dB), a track has only its hum to offer.
const SILENT_AMPLITUDE: f32 = 3e-4;
/// The lowest of a dense sound's peaks are kept, which is where the notes are.
const MOST_PARTIALS: usize = 96;
/// Spectral flatness is taken in bands this wide, so that a slope does not pass for a tone.
const FLATNESS_BAND_HZ: f32 = 225.0;
/// Its log is -0.6 for noise, down to -1.5 for drums, and from -2 down for chords.
const TONAL_LOG_FLATNESS: f32 = -2.0;

#[derive(Clone, Copy)]
pub struct Partial {
    pub hz: f32,
    pub amplitude: f32,
}

pub struct PartialFinder {
    fft: RealFft,
    /// Hann, scaled so that a full-scale sine reads 1.
    window: Box<[f32]>,
    bin_hz: f32,
    /// By bin, up to the top of the band.
    re: Box<[f32]>,
    im: Box<[f32]>,
    power: Box<[f32]>,
    /// Never longer than [`MOST_PARTIALS`].
    partials: Vec<Partial>,
}

impl PartialFinder {
    pub fn new(ffts: &mut Transforms, sound: &SubBand) -> Self {
        let len = (WINDOW_S * sound.rate_hz) as usize;
        let size = (len + len / 2).next_power_of_two();
        let bin_hz = sound.rate_hz / size as f32;
        let bins = || vec![0.0; (BAND_HZ[1].min(sound.top_hz()) / bin_hz) as usize].into_boxed_slice();
        let weight = |n: usize| hann(1.0 - (2 * n + 1) as f32 / len as f32) * 4.0 / len as f32;
        Self {
            fft: RealFft::new(ffts, size),
            window: (0..len).map(weight).collect(),
            bin_hz,
            re: bins(),
            im: bins(),
            power: bins(),
            partials: Vec::with_capacity(MOST_PARTIALS),
        }
    }

    /// Of the newest sound, from the lowest up. Silence and noise have none.
    pub fn find(&mut self, sound: &SubBand) -> &[Partial] {
        self.measure(sound);
        self.partials.clear();
        let first = (BAND_HZ[0] / self.bin_hz).ceil() as usize;
        let highest = vector::largest(&self.power[first..]);
        if highest > SILENT_AMPLITUDE.powi(2) && self.log_flatness(first) < TONAL_LOG_FLATNESS {
            let peaks = (first..).zip(self.power[first - 1..].array_windows()).filter(
                |&(_, &[left, centre, right])| {
                    centre > left && centre >= right && centre > LEAST_SHARE.powi(2) * highest
                },
            );
            self.partials.extend(peaks.take(MOST_PARTIALS).map(|(bin, powers)| {
                let [left, centre, right] = powers.map(fast::ln);
                let (offset, _) = vertex(left, centre, right);
                Partial { hz: (bin as f32 + offset) * self.bin_hz, amplitude: powers[1].sqrt() }
            }));
        }
        &self.partials
    }

    /// The channels' powers are added, since their waves may cancel.
    fn measure(&mut self, sound: &SubBand) {
        self.power.fill(POWER_FLOOR);
        for channel in &sound.channels {
            self.fft.time.fill(0.0);
            for ((out, sample), weight) in
                self.fft.time.iter_mut().zip(channel.latest(self.window.len())).zip(&self.window)
            {
                *out = sample * weight;
            }
            self.fft.forward(&mut self.re, &mut self.im);
            for ((power, re), im) in self.power.iter_mut().zip(&self.re).zip(&self.im) {
                *power += re * re + im * im;
            }
        }
    }

    /// The mean over the bands from bin `first` up, each weighted by its amplitude.
    fn log_flatness(&self, first: usize) -> f32 {
        let (mut sum, mut weights) = (0.0, 0.0);
        for band in self.power[first..].chunks_exact((FLATNESS_BAND_HZ / self.bin_hz) as usize) {
            let mean = vector::sum(band) / band.len() as f32;
            let mean_log = band.iter().map(|&power| fast::ln(power)).sum::<f32>() / band.len() as f32;
            sum += mean.sqrt() * (mean_log - fast::ln(mean));
            weights += mean.sqrt();
        }
        sum / weights
    }
}
