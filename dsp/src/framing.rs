//! How each mode cuts the sound into frames, and the windows that it does it with.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use crate::Mode;

/// A mode's frame, in milliseconds. The analysis window rises to the frame's centre and falls after
/// it. Only the fall and half the grain cost latency, so the rise is free to follow the pitch.
struct Design {
    shortest_rise_ms: f32,
    longest_rise_ms: f32,
    unvoiced_rise_ms: f32,
    fall_ms: f32,
    /// The fall is a cosine to this power: under 2 it stays up longer, and leaks more.
    fall_power: f32,
    hop_ms: f32,
    hops_per_grain: f32,
    /// The least that the transform spans.
    transform_ms: f32,
}

fn design(mode: Mode) -> Design {
    match mode {
        Mode::Resynth => Design { shortest_rise_ms: R_RISE, longest_rise_ms: R_RISE, ..design(Mode::Voice) },
        Mode::Voice => Design {
            shortest_rise_ms: V_SHORT,
            longest_rise_ms: V_LONG,
            unvoiced_rise_ms: V_UNV,
            fall_ms: V_FALL,
            fall_power: V_POW,
            hop_ms: V_HOP,
            hops_per_grain: V_GRAIN,
            transform_ms: V_FFT,
        },
        Mode::Live => Design {
            shortest_rise_ms: L_SHORT,
            longest_rise_ms: L_LONG,
            unvoiced_rise_ms: L_UNV,
            fall_ms: L_FALL,
            fall_power: L_POW,
            hop_ms: L_HOP,
            hops_per_grain: L_GRAIN,
            transform_ms: L_FFT,
        },
        Mode::Music => Design {
            shortest_rise_ms: M_SHORT,
            longest_rise_ms: M_LONG,
            unvoiced_rise_ms: M_LONG,
            fall_ms: M_FALL,
            fall_power: M_POW,
            hop_ms: M_HOP,
            hops_per_grain: M_GRAIN,
            transform_ms: M_FFT,
        },
    }
}
const R_RISE: f32 = 22.0;
const V_SHORT: f32 = 16.0;
const V_LONG: f32 = 26.0;
const V_UNV: f32 = 20.0;
const V_FALL: f32 = 16.0;
const V_POW: f32 = 2.0;
const V_HOP: f32 = 5.334;
const V_GRAIN: f32 = 3.0;
const V_FFT: f32 = 42.5;
const L_SHORT: f32 = 20.0;
const L_LONG: f32 = 34.0;
const L_UNV: f32 = 24.0;
const L_FALL: f32 = 8.0;
const L_POW: f32 = 1.0;
const L_HOP: f32 = 3.56;
const L_GRAIN: f32 = 3.0;
const L_FFT: f32 = 42.5;
const M_SHORT: f32 = 42.6;
const M_LONG: f32 = 42.6;
const M_FALL: f32 = 42.6;
const M_POW: f32 = 2.0;
const M_HOP: f32 = 10.67;
const M_GRAIN: f32 = 4.0;
const M_FFT: f32 = 100.0;

/// A Hann window needs about this many periods to part the harmonics.
const PERIODS_PER_WINDOW: f32 = 4.0;
/// Enough lengths that a step from one to the next is not heard.
const WINDOW_LENGTHS: usize = 6;

/// A mode's frame at one sample rate. Lengths are in samples.
#[derive(Clone, Copy)]
pub struct Framing {
    pub sample_rate_hz: f32,
    pub hop: usize,
    pub fall: usize,
    /// The length of output that a frame adds to, around its centre.
    pub grain: usize,
    pub fft_size: usize,
}

impl Framing {
    pub fn new(mode: Mode, sample_rate_hz: f32) -> Self {
        let design = design(mode);
        let hop = samples(design.hop_ms, sample_rate_hz);
        Self {
            sample_rate_hz,
            hop,
            fall: samples(design.fall_ms, sample_rate_hz),
            grain: hop * design.hops_per_grain as usize,
            fft_size: fast_size(samples(design.transform_ms, sample_rate_hz)),
        }
    }

    pub fn latency(&self) -> usize {
        self.fall + self.grain / 2
    }

    /// From 0 Hz to the Nyquist frequency, both included.
    pub fn bins(&self) -> usize {
        self.fft_size / 2 + 1
    }

    pub fn bin_hz(&self) -> f32 {
        self.sample_rate_hz / self.fft_size as f32
    }

    pub fn hop_s(&self) -> f32 {
        self.hop as f32 / self.sample_rate_hz
    }

    /// Sample `n` of the grain's Hann window, scaled so that grains overlap to 1.
    pub fn grain_weight(&self, n: usize) -> f32 {
        (PI * (n as f32 + 0.5) / self.grain as f32).sin().powi(2) * 2.0 * self.hop as f32 / self.grain as f32
    }

    /// The phase that a frequency of one bin gains over `samples`.
    pub fn radians_per_bin(&self, samples: f32) -> f32 {
        TAU * samples / self.fft_size as f32
    }
}

/// Rounded down, so that no rate exceeds a mode's stated latency.
fn samples(ms: f32, sample_rate_hz: f32) -> usize {
    (ms * sample_rate_hz / 1000.0) as usize
}

/// The smallest power of two, or three or five times one, that is at least `least`.
fn fast_size(least: usize) -> usize {
    let with = |factor: usize| factor * least.div_ceil(factor).next_power_of_two();
    with(1).min(with(3)).min(with(5))
}

/// An analysis window, and the grain window that undoes it.
pub struct Window {
    pub rise: usize,
    /// Scaled so that a full-scale sine peaks at 1 in the spectrum.
    pub analysis: Box<[f32]>,
    /// Turns the middle of an inverse transform into a Hann grain; those overlap to 1.
    pub synthesis: Box<[f32]>,
    /// The power, summed over the bins, of a full-scale sine.
    pub sine_energy: f32,
    /// Frames of unrelated noise add in power, not amplitude; this makes up the difference.
    pub noise_gain: f32,
}

impl Window {
    fn new(framing: &Framing, rise: usize, fall_power: f32) -> Self {
        let Framing { hop, fall, grain, fft_size, .. } = *framing;
        let rising = (0..rise).map(|n| (FRAC_PI_2 * n as f32 / rise as f32).sin().powi(2));
        let falling = (0..fall).map(|n| (FRAC_PI_2 * n as f32 / fall as f32).cos().powf(fall_power));
        let mut analysis: Box<[f32]> = rising.chain(falling).collect();
        let scale = 2.0 / analysis.iter().sum::<f32>();
        analysis.iter_mut().for_each(|weight| *weight *= scale);

        let undone = |(n, weight): (usize, &f32)| framing.grain_weight(n) / (weight * fft_size as f32);
        let synthesis: Box<[f32]> =
            analysis[rise - grain / 2..][..grain].iter().enumerate().map(undone).collect();

        let energy = |window: &[f32]| window.iter().map(|weight| weight * weight).sum::<f32>();
        Self {
            rise,
            sine_energy: 0.25 * fft_size as f32 * energy(&analysis),
            noise_gain: (hop as f32 / (fft_size as f32 * energy(&analysis) * energy(&synthesis))).sqrt(),
            analysis,
            synthesis,
        }
    }
}

/// A mode's windows, from the shortest rise to the longest, and which is in use.
pub struct Windows {
    all: Box<[Window]>,
    current: usize,
    unvoiced_rise: f32,
    framing: Framing,
}

impl Windows {
    pub fn new(mode: Mode, framing: Framing) -> Self {
        let design = design(mode);
        let count = if design.longest_rise_ms > design.shortest_rise_ms { WINDOW_LENGTHS } else { 1 };
        let step_ms = (design.longest_rise_ms - design.shortest_rise_ms) / (WINDOW_LENGTHS - 1) as f32;
        let rise =
            |index: usize| samples(design.shortest_rise_ms + step_ms * index as f32, framing.sample_rate_hz);
        Self {
            all: (0..count).map(|index| Window::new(&framing, rise(index), design.fall_power)).collect(),
            current: 0,
            unvoiced_rise: samples(design.unvoiced_rise_ms, framing.sample_rate_hz) as f32,
            framing,
        }
    }

    pub fn reset(&mut self) {
        self.current = 0;
    }

    pub fn current(&self) -> &Window {
        &self.all[self.current]
    }

    /// Steps toward the window that suits the pitch. It takes most of a step to leave one, so that
    /// vibrato does not switch them to and fro.
    pub fn follow(&mut self, pitch_hz: Option<f32>) {
        const LEAVING_SHARE: f32 = 0.9;
        let Framing { sample_rate_hz, fall, .. } = self.framing;
        let wanted =
            pitch_hz.map_or(self.unvoiced_rise, |hz| PERIODS_PER_WINDOW * sample_rate_hz / hz - fall as f32);
        let rise = self.current().rise as f32;
        let neighbour = if wanted > rise { self.current + 1 } else { self.current.wrapping_sub(1) };
        if self
            .all
            .get(neighbour)
            .is_some_and(|next| (wanted - rise) / (next.rise as f32 - rise) > LEAVING_SHARE)
        {
            self.current = neighbour;
        }
    }
}
