//! The voicing mask: the share of each band that has a pitch. With Preserve on, it decides how much of the band is shifted.
//!
//! In a voice, it is what repeats at the fundamental. A chord or a mix counts whole.
//! A breath does not repeat, and so stays where it is.

use super::monophony::RUMBLE_HZ;
use super::period_coherence::PeriodCoherence;
use super::phase_coherence::PhaseCoherence;
use super::stationarity::Stationarity;
use crate::analysis::front_end::FrontEnd;
use crate::analysis::pitch::fundamental::Fundamental;
use crate::analysis::stft::frame::Frame;
use crate::bands::{self, Bands};
use crate::framing::{Framing, Schedule, Task, Window};
use crate::math::{fast, one_pole_coefficient, smoothstep, vector, vectorised};
use crate::modes::Synthesis;

/// Over this range, a band comes to hold enough bins for one frame to tell tones from noise.
const TREBLE_HZ: [f32; 2] = [1500.0, 3000.0];
/// The upper partials of a chord are too dense to part, and as flat as noise. They carry its key up to this range.
const MIX_TREBLE_HZ: [f32; 2] = [11_000.0, 16_000.0];
/// Narrow enough that a formant's slope is not taken for a tone.
const FLATNESS_WIDTH_HZ: f32 = 500.0;
/// From the log of the spectral flatness that noise seldom falls under to that of tones. Noise's mean is -0.58.
const TONAL_LOG_FLATNESS: [f32; 2] = [-1.6, -2.4];
/// A tract that moves makes the harmonics differ from one period to the next, and a clean vowel seem to have
/// some noise. Shares under the first count as none, and those over the second in full.
const SEEMING_NOISE: [f32; 2] = [0.02, 0.08];
/// Noise seems by chance to have some pitch, which is discounted in the same way.
const SEEMING_PITCH: [f32; 2] = [0.2, 0.4];
/// Breath lasts, and the unevenness of a consonant or a leap does not. So at 1 kHz, a voice's noise is
/// believed only after this time; the time falls with the square of the frequency.
const BELIEF_S: f32 = 0.2;
/// Over this range a pitch becomes a rate of pulses, which need not repeat in their wave to be heard as one.
const PULSE_REGISTER_HZ: [f32; 2] = [85.0, 60.0];
/// From noise's chance swing in loudness to that of separate pulses.
const PULSED: [f32; 2] = [0.15, 0.35];
/// From the swing of ordinary breath to that of breath whose pulses are heard as a pitch of their own.
const PULSED_BREATH: [f32; 2] = [0.35, 0.45];
/// The noise under a voice is clear of the fundamental's peak by this many times its reach.
const FLOOR_CLEARANCE: f32 = 1.6;
/// It fades out over this share of its band.
pub const FLOOR_RAMP: f32 = 0.4;

pub struct VoicingMask {
    /// The share of the power that has a pitch.
    pub pitched: Bands,
    /// The input's power, summed over each band's bins.
    pub power: Bands,
    /// From 0 to 1: whether one voice sounds.
    pub voicing: f32,
    /// The share of a voice's noise that pulses at its fundamental.
    pub pulsed: f32,
    /// From 0 to 1: whether the sound is separate pulses at a very low rate.
    pub fry: f32,
    /// The frequency in bins below which there is only the noise under a voice.
    pub floor_top: f32,
    pub period_coherence: PeriodCoherence,
    pub phase_coherence: PhaseCoherence,
    pub stationarity: Stationarity,
    /// The share of a voice that is believed to be noise.
    breath: Bands,
    /// How far that may rise toward its reading in a hop.
    belief_shares: Bands,
    /// The share that is tones by its flatness.
    tonal: Bands,
    /// From 0 in the bass to 1 in the treble.
    treble: Bands,
    /// The same, for more than one voice.
    mix_treble: Bands,
    /// Whether a voice is likely to have other notes under it, which must not be taken for its breath.
    expects_backing: bool,
}

impl VoicingMask {
    pub fn new(framing: &Framing, shortest: &Window) -> Self {
        let zeros = || bands::zeros(framing);
        let by_hz = |value: &dyn Fn(f32) -> f32| {
            (0..zeros().len()).map(|band| value(bands::centre(band) * framing.bin_hz())).collect()
        };
        let expects_backing = framing.design.synthesis == Synthesis::PhaseVocoder;
        let turns = Schedule::new(Task::Periodicity, framing);
        Self {
            pitched: zeros(),
            power: zeros(),
            voicing: 0.0,
            pulsed: 0.0,
            fry: 0.0,
            floor_top: 0.0,
            period_coherence: PeriodCoherence::new(framing, turns.interval_s),
            phase_coherence: PhaseCoherence::new(framing, turns.hops * framing.hop),
            stationarity: Stationarity::new(
                framing,
                shortest,
                Schedule::new(Task::Stationarity, framing).interval_s,
            ),
            breath: zeros(),
            belief_shares: by_hz(&|hz| {
                one_pole_coefficient(framing.hop_s(), BELIEF_S * (1000.0 / hz).powi(2))
            }),
            tonal: zeros(),
            treble: by_hz(&|hz| smoothstep(hz, TREBLE_HZ)),
            mix_treble: by_hz(&|hz| smoothstep(hz, MIX_TREBLE_HZ)),
            expects_backing,
        }
    }

    pub fn reset(&mut self) {
        self.period_coherence.reset();
        self.phase_coherence.reset();
        self.stationarity.reset();
        self.tonal.fill(0.0);
        self.breath.copy_from_slice(&self.belief_shares);
        (self.voicing, self.fry, self.floor_top) = (0.0, 0.0, 0.0);
    }

    /// The frequency in bins at which the noise under a voice has half faded into it.
    pub fn floor_edge(&self) -> f32 {
        (1.0 - 0.5 * FLOOR_RAMP) * self.floor_top
    }

    /// Sums the frame's power into bands.
    pub fn observe(&mut self, frame: &Frame) {
        sum_bands(&frame.power, &mut self.power);
    }

    /// Reads how far the treble holds tones. It matters only outside a voice.
    pub fn measure_tonality(&mut self, frame: &Frame) {
        read_tonality(frame, &mut self.tonal);
    }

    /// Brings the shares up to date with the latest readings.
    pub fn follow(&mut self, front: &FrontEnd) {
        let (framing, window, voice) = (&front.frame.framing, front.windows.current(), front.voice());
        let trust = fast::max(self.stationarity.notes, front.pitch.certainty);
        self.voicing = trust * f32::from(voice.is_some());
        self.floor_top = match voice {
            _ if self.expects_backing || !front.is_monophonic() => 0.0,
            Some(voice) => {
                front.monophony.explained * (voice.f0_bins - FLOOR_CLEARANCE * window.lobe_bins).max(0.0)
            }
            None => RUMBLE_HZ / framing.bin_hz(),
        };
        let swing = fast::hypot(self.period_coherence.pulsation.re, self.period_coherence.pulsation.im);
        self.pulsed = self.voicing * smoothstep(swing, PULSED_BREATH);
        match front.fundamental {
            Some(Fundamental { f0_bins, .. }) => {
                self.fry =
                    smoothstep(f0_bins * framing.bin_hz(), PULSE_REGISTER_HZ) * smoothstep(swing, PULSED);
                believe(&self.period_coherence.share, self.fry, &self.belief_shares, &mut self.breath);
            }
            None => {
                self.fry = 0.0;
                self.breath.copy_from_slice(&self.belief_shares);
            }
        }
        combine(self, front.is_monophonic(), front.monophony.explained);
    }
}

/// The log of the geometric over the arithmetic mean of `power`: 0 is flat.
#[inline(always)]
pub fn log_flatness(power: &[f32], level: &[f32]) -> f32 {
    let count = power.len() as f32;
    2.0 * vector::sum(level) / count - fast::ln(vector::sum(power) / count)
}

vectorised! {
    fn sum_bands(by_bin: &[f32], sums: &mut [f32]) {
        for (sum, bins) in sums.iter_mut().zip(by_bin.as_chunks::<{ bands::WIDTH }>().0) {
            *sum = vector::total(*bins);
        }
    }

    fn read_tonality(frame: &Frame, tonal: &mut [f32]) {
        let group = (FLATNESS_WIDTH_HZ / frame.framing.bin_hz()) as usize / bands::WIDTH;
        let width = group * bands::WIDTH;
        for ((tonal, power), level) in
            tonal.chunks_mut(group).zip(frame.power.chunks(width)).zip(frame.level.chunks(width))
        {
            tonal.fill(smoothstep(log_flatness(power, level), TONAL_LOG_FLATNESS));
        }
    }

    /// Lets `breath` fall to what neither repeats nor is `fry`, or rise toward it by `shares`.
    fn believe(repeating: &[f32], fry: f32, shares: &[f32], breath: &mut [f32]) {
        for ((breath, repeating), share) in breath.iter_mut().zip(repeating).zip(shares) {
            let read = (1.0 - repeating) * (1.0 - fry);
            *breath = fast::min(read, *breath + share * (read - *breath));
        }
    }

    fn combine(this: &mut VoicingMask, alone: bool, explained: f32) {
        // Where other notes are expected, they are what the pitch leaves unexplained, even if they move too much to last.
        let notes = fast::max(this.stationarity.notes, f32::from(this.expects_backing) * (1.0 - explained));
        let len = this.pitched.len();
        let voicing = this.voicing;
        let (pitched, treble, tonal, breath) =
            (&mut this.pitched[..len], &this.treble[..len], &this.tonal[..len], &this.breath[..len]);
        let repeating = &this.period_coherence.share[..len];
        let above_notes = if alone { treble } else { &this.mix_treble[..len] };
        for band in 0..len {
            let tones = fast::min(notes * (1.0 - above_notes[band]) + treble[band] * tonal[band], 1.0);
            let elsewhere = (1.0 - tones) * (1.0 - notes * repeating[band]);
            let in_voice = voicing * (explained + (1.0 - explained) * treble[band]);
            let noise = elsewhere + in_voice * (breath[band] - elsewhere);
            let share = 1.0 - noise * smoothstep(noise, SEEMING_NOISE);
            pitched[band] = share * smoothstep(share, SEEMING_PITCH);
        }
    }
}
