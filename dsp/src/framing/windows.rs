//! The windows that frames are cut with, and which of them suits the pitch.

use std::sync::Arc;

use super::short::{Framing, samples};
use crate::math::{Portable, hann};

/// A Hann window needs about this many periods to part the harmonics.
const PERIODS_PER_WINDOW: f32 = 4.4;
/// Enough lengths that a step from one to the next is not heard.
const WINDOW_LENGTHS: usize = 6;

/// Where the longest holds fewer periods, a flatter shape has narrower peaks and parts them better. These are
/// the periods that it holds, and the power of the Hann window that then leaks least into a neighbour's region.
const FLATTER: [(f32, f32); 3] = [(3.0, 0.68), (2.5, 0.42), (2.0, 0.2)];
/// No note that is tracked would need a window for a longer period.
const LONGEST_PERIOD_S: f32 = 0.04;

/// An analysis window, and the grain window that undoes it.
pub struct Window {
    pub rise: usize,
    /// The period in samples that it suits best.
    period: f32,
    /// How many samples at the end lie beyond the input.
    pub predicted: usize,
    /// How many of the input's newest samples lie beyond it.
    pub unused: usize,
    /// The share of its energy that lies on the predicted samples.
    pub predicted_share: f32,
    /// How many samples the centre of mass lies before the peak: what is measured is that much older.
    pub lag: f32,
    /// Scaled so that a full-scale sine peaks at 1 in the spectrum.
    pub analysis: Box<[f32]>,
    /// Turns the middle of an inverse transform into a grain; those overlap to 1.
    pub synthesis: Box<[f32]>,
    /// How many bins a sine's peak reaches to either side.
    pub lobe_bins: f32,
    /// The power, summed over the bins, of a full-scale sine.
    pub sine_energy: f32,
    /// Frames of unrelated noise add in power, not amplitude; this makes up the difference.
    pub noise_gain: f32,
}

impl Window {
    fn new(framing: &Framing, rise: usize, fall: usize, flatness: Option<(f32, f32)>) -> Self {
        let Framing { hop, grain, fft_size, .. } = *framing;
        let predicted = fall.saturating_sub(framing.look_ahead);
        let hann_period = (rise + fall - predicted) as f32 / PERIODS_PER_WINDOW;
        let (period, power) =
            flatness.map_or((hann_period, 1.0), |(periods, power)| ((rise + fall) as f32 / periods, power));
        let rising = (0..rise).map(|n| hann(1.0 - n as f32 / rise as f32));
        let falling = (0..fall).map(|n| hann(n as f32 / fall as f32));
        let mut analysis: Box<[f32]> =
            rising.chain(falling).map(|weight| weight.portable_powf(power)).collect();
        let scale = 2.0 / analysis.iter().sum::<f32>();
        analysis.iter_mut().for_each(|weight| *weight *= scale);

        let undone = |(n, weight): (usize, &f32)| framing.grain_weight(n) / (weight * fft_size as f32);
        let synthesis: Box<[f32]> =
            analysis[rise - grain / 2..][..grain].iter().enumerate().map(undone).collect();

        let energy = |window: &[f32]| window.iter().map(|weight| weight * weight).sum::<f32>();
        Self {
            rise,
            period,
            predicted,
            unused: framing.look_ahead.saturating_sub(fall),
            predicted_share: energy(&analysis[analysis.len() - predicted..]) / energy(&analysis),
            lag: (0..)
                .zip(&analysis)
                .map(|(n, weight): (i32, _)| 0.5 * weight * (rise as f32 - n as f32))
                .sum(),
            lobe_bins: (1.0 + power) * fft_size as f32 / analysis.len() as f32,
            sine_energy: 0.25 * fft_size as f32 * energy(&analysis),
            noise_gain: (hop as f32 / (fft_size as f32 * energy(&analysis) * energy(&synthesis))).sqrt(),
            analysis,
            synthesis,
        }
    }

    /// The gain that brings the frame, delayed by `samples`, back to its own weight within the grain.
    pub fn gain_for_delay(&self, samples: f32) -> f32 {
        /// More would raise what the window's far end holds above what it is to cancel.
        const MAX_GAIN: f32 = 2.5;
        let weight = self.rise.checked_sub(samples as usize).map_or(0.0, |index| self.analysis[index]);
        (self.analysis[self.rise] / weight).min(MAX_GAIN)
    }
}

/// A mode's windows, from that for the highest pitch to that for the lowest, and which is in use.
#[derive(Clone)]
pub struct Windows {
    all: Arc<[Window]>,
    /// How many are Hann windows.
    tapered: usize,
    current: usize,
    pub framing: Framing,
}

impl Windows {
    pub fn new(framing: Framing) -> Self {
        let design = framing.design;
        let count = if design.rise_ms[1] > design.rise_ms[0] { WINDOW_LENGTHS } else { 1 };
        let window = |index: usize, flatness: Option<(f32, f32)>| {
            let growth = index as f32 / (WINDOW_LENGTHS - 1) as f32;
            let [rise_ms, prediction_ms] =
                [design.rise_ms, design.prediction_ms].map(|[least, most]| least + growth * (most - least));
            let fall = framing
                .look_ahead
                .saturating_add_signed((prediction_ms * framing.sample_rate_hz / 1000.0) as isize);
            Window::new(&framing, samples(rise_ms, framing.sample_rate_hz), fall, flatness)
        };
        let flatter = FLATTER.iter().filter(|_| count > 1).map(|&flatness| window(count - 1, Some(flatness)));
        let flatter = flatter.filter(|window| window.period < LONGEST_PERIOD_S * framing.sample_rate_hz);
        Self {
            all: (0..count).map(|index| window(index, None)).chain(flatter).collect(),
            tapered: count,
            current: 0,
            framing,
        }
    }

    pub fn reset(&mut self) {
        self.current = 0;
    }

    pub fn current(&self) -> &Window {
        &self.all[self.current]
    }

    /// Steps toward the window that suits the pitch; without one, the shortest. It takes most of a step to
    /// leave one, so that vibrato does not switch them to and fro.
    ///
    /// The flatter ones leak further, so they serve only a `monophonic` note.
    pub fn follow(&mut self, pitch_hz: Option<f32>, monophonic: bool) {
        const LEAVING_SHARE: f32 = 0.75;
        let usable = if monophonic { &self.all[..] } else { &self.all[..self.tapered] };
        self.current = self.current.min(usable.len() - 1);
        let (wanted, period) =
            (pitch_hz.map_or(0.0, |hz| self.framing.sample_rate_hz / hz), self.current().period);
        let neighbour = if wanted > period { self.current + 1 } else { self.current.wrapping_sub(1) };
        if usable
            .get(neighbour)
            .is_some_and(|next| (wanted - period) / (next.period - period) > LEAVING_SHARE)
        {
            self.current = neighbour;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Mode;

    #[test]
    fn every_analysis_window_times_its_synthesis_window_overlaps_to_one() {
        for (&mode, rate_hz) in
            Mode::ALL.iter().flat_map(|mode| [8000.0, 44_100.0, 192_000.0].map(|hz| (mode, hz)))
        {
            let Windows { all, framing: Framing { hop, grain, fft_size, .. }, .. } =
                Windows::new(Framing::new(mode, rate_hz));
            for window in all.iter() {
                assert!(window.analysis.len() <= fft_size);
                let through = |n: usize| {
                    window.analysis[window.rise - grain / 2 + n] * fft_size as f32 * window.synthesis[n]
                };
                for first in 0..hop {
                    let sum: f32 = (first..grain).step_by(hop).map(through).sum();
                    assert!((sum - 1.0).abs() < 1e-5, "{mode:?} at {rate_hz} Hz: {sum}");
                }
            }
        }
    }
}
