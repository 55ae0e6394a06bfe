//! The windows that frames are cut with, and which of them suits the pitch.

use super::design::{design, hann};
use super::{Framing, samples};
use crate::Mode;

/// A Hann window needs about this many periods to part the harmonics.
const PERIODS_PER_WINDOW: f32 = 4.0;
/// Enough lengths that a step from one to the next is not heard.
const WINDOW_LENGTHS: usize = 6;

/// An analysis window, and the grain window that undoes it.
pub struct Window {
    pub rise: usize,
    /// How many samples at the end lie beyond the input.
    pub predicted: usize,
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
    fn new(framing: &Framing, rise: usize, predicted: usize, fall_shape: fn(f32) -> f32) -> Self {
        let Framing { hop, grain, fft_size, .. } = *framing;
        let (fall, fall_shape) = (framing.fall + predicted, if predicted == 0 { fall_shape } else { hann });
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
            predicted,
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
    framing: Framing,
}

impl Windows {
    pub fn new(mode: Mode, framing: Framing) -> Self {
        let design = design(mode);
        let count = if design.longest_rise_ms > design.shortest_rise_ms { WINDOW_LENGTHS } else { 1 };
        let window = |index: usize| {
            let growth = index as f32 / (WINDOW_LENGTHS - 1) as f32;
            let rise_ms =
                design.shortest_rise_ms + growth * (design.longest_rise_ms - design.shortest_rise_ms);
            let [rise, predicted] = [rise_ms, growth * design.longest_prediction_ms]
                .map(|ms| samples(ms, framing.sample_rate_hz));
            Window::new(&framing, rise, predicted, design.fall_shape)
        };
        Self { all: (0..count).map(window).collect(), current: 0, framing }
    }

    pub fn reset(&mut self) {
        self.current = 0;
    }

    pub fn current(&self) -> &Window {
        &self.all[self.current]
    }

    /// Steps toward the window that suits the pitch; without one, the shortest. It takes most of a step to
    /// leave one, so that vibrato does not switch them to and fro.
    pub fn follow(&mut self, pitch_hz: Option<f32>) {
        const LEAVING_SHARE: f32 = 0.9;
        let Framing { sample_rate_hz, fall, .. } = self.framing;
        let wanted = pitch_hz.map_or(0.0, |hz| PERIODS_PER_WINDOW * sample_rate_hz / hz - fall as f32);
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
