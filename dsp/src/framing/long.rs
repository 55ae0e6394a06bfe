//! The long window's lengths at one sample rate.

use super::short::{Framing, fast_size};
use crate::input::SubBand;

/// Just after an onset; any less would leak a low note over the whole bass.
const SHORTEST_RISE_MS: f32 = 10.0;

/// Lengths are in samples of the sub-band.
#[derive(Clone, Copy)]
pub struct LongFraming {
    pub rate_hz: f32,
    pub hop_s: f32,
    /// Input samples to each of ours.
    pub factor: usize,
    /// How many of the input's samples there are from the frame's centre on, and the most of ours.
    pub input_look_ahead: usize,
    pub fall: usize,
    pub shortest_rise: usize,
    /// The longest rise in a busy mix, and in a held chord.
    pub busy_rise: usize,
    pub longest_rise: usize,
    pub longest_prediction: usize,
    /// The most that a prediction is fitted to, and the most taps that it has.
    pub longest_fit: usize,
    pub most_taps: usize,
    pub work_per_hop: f32,
    pub fft_size: usize,
    /// The highest bin that the sub-band holds cleanly.
    pub top_bin: usize,
    /// The width of one of our bins, in those of the short frame.
    pub bin_scale: f32,
}

impl LongFraming {
    /// `None` for a mode that has no long window.
    pub fn new(short: &Framing, band: &SubBand) -> Option<Self> {
        let design = short.design.long?;
        let samples = |ms: f32| super::short::samples(ms, band.rate_hz);
        let fall = short.look_ahead / band.factor() + 1;
        let [busy_rise, longest_rise] = design.half_ms.map(samples);
        let fft_size = fast_size(2 * longest_rise);
        let bin_hz = band.rate_hz / fft_size as f32;
        Some(Self {
            rate_hz: band.rate_hz,
            hop_s: short.hop_s(),
            factor: band.factor(),
            input_look_ahead: short.look_ahead,
            fall,
            shortest_rise: samples(SHORTEST_RISE_MS).max(short.grain / band.factor()),
            busy_rise,
            longest_rise,
            longest_prediction: longest_rise - fall,
            longest_fit: samples(design.fitted_ms),
            most_taps: samples(design.taps_ms),
            work_per_hop: design.work_per_s * short.hop_s(),
            fft_size,
            top_bin: (band.top_hz() / bin_hz) as usize,
            bin_scale: bin_hz / short.bin_hz(),
        })
    }
}
