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
    fall_shape: fn(f32) -> f32,
    hop_ms: f32,
    hops_per_grain: usize,
    /// The least that the transform spans.
    transform_ms: f32,
}

fn design(mode: Mode) -> Design {
    match mode {
        // Room for four periods of a 70 Hz voice.
        Mode::Voice => Design {
            shortest_rise_ms: 16.0,
            longest_rise_ms: 40.0,
            unvoiced_rise_ms: 16.0,
            fall_ms: 16.9,
            fall_shape: hann,
            hop_ms: 5.334,
            hops_per_grain: 3,
            transform_ms: 64.0,
        },
        // Short grains leave most of the latency to the fall. With so little of it, a longer rise gains nothing.
        Mode::Live => Design {
            shortest_rise_ms: 16.0,
            longest_rise_ms: 33.0,
            unvoiced_rise_ms: 20.0,
            fall_ms: 9.4,
            fall_shape: late_fall,
            hop_ms: 2.667,
            hops_per_grain: 3,
            transform_ms: 42.5,
        },
        // The longest even window within the latency, to part the notes of a low chord.
        Mode::Music => Design {
            shortest_rise_ms: 42.6,
            longest_rise_ms: 42.6,
            unvoiced_rise_ms: 42.6,
            fall_ms: 42.6,
            fall_shape: hann,
            hop_ms: 10.67,
            hops_per_grain: 4,
            transform_ms: 100.0,
        },
        // Its harmonics are copies of one tone's spectrum, so it has one window.
        Mode::Resynth => Design {
            shortest_rise_ms: 25.0,
            longest_rise_ms: 25.0,
            transform_ms: 42.5,
            ..design(Mode::Voice)
        },
    }
}

/// A window's weight at `distance` from its peak, where 1 is its end.
fn hann(distance: f32) -> f32 {
    (FRAC_PI_2 * distance).cos().powi(2)
}

/// A cosine, which stays up longer than [`hann`], with its last corner rounded so that it leaks no further.
fn late_fall(distance: f32) -> f32 {
    /// The weight around which the rounding starts.
    const CORNER: f32 = 0.3;
    let cosine = (FRAC_PI_2 * distance).cos();
    cosine * ((cosine / CORNER).tanh() / CORNER.recip().tanh()).powi(2)
}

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
            grain: hop * design.hops_per_grain,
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
    /// How many samples the centre of mass lies before the peak: what is measured is that much older.
    pub lag: f32,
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
    fn new(framing: &Framing, rise: usize, fall_shape: fn(f32) -> f32) -> Self {
        let Framing { hop, fall, grain, fft_size, .. } = *framing;
        let rising = (0..rise).map(|n| hann(1.0 - n as f32 / rise as f32));
        let falling = (0..fall).map(|n| fall_shape(n as f32 / fall as f32));
        let mut analysis: Box<[f32]> = rising.chain(falling).collect();
        let scale = 2.0 / analysis.iter().sum::<f32>();
        analysis.iter_mut().for_each(|weight| *weight *= scale);

        let undone = |(n, weight): (usize, &f32)| framing.grain_weight(n) / (weight * fft_size as f32);
        let synthesis: Box<[f32]> =
            analysis[rise - grain / 2..][..grain].iter().enumerate().map(undone).collect();

        let energy = |window: &[f32]| window.iter().map(|weight| weight * weight).sum::<f32>();
        Self {
            rise,
            lag: (0..)
                .zip(&analysis)
                .map(|(n, weight): (i32, _)| 0.5 * weight * (rise as f32 - n as f32))
                .sum(),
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
            all: (0..count).map(|index| Window::new(&framing, rise(index), design.fall_shape)).collect(),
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
