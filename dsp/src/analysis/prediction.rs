//! Continues a voice past the newest sample by repeating its last period.
//!
//! A window's fall must span about two periods to part the harmonics, and a low voice's are longer
//! than the latency allows. Only the end of the window is guessed; the grain is always the real input.

use crate::math::smooth_step;

/// The input fades into the prediction over this time, which in every mode lies after the grain.
const JOIN_S: f32 = 0.005;

/// Fills `out` with `known` and what should follow it. With no `period` in samples, that is silence.
///
/// The period must come from the input alone: taken from a frame that held a prediction, it would
/// confirm its own errors.
pub fn continue_by_period(known: &[f32], period: Option<f32>, sample_rate_hz: f32, out: &mut [f32]) {
    let join = (JOIN_S * sample_rate_hz) as usize;
    let start = known.len() - join;
    out[..start].copy_from_slice(&known[..start]);
    let (whole, weights) =
        period.map_or((0, [0.0; 2]), |period| (period as usize, [period.fract(), 1.0 - period.fract()]));
    let back = whole.clamp(1, start - 1) + 1;
    let repeated = |out: &[f32], n: usize| weights[0] * out[n - back] + weights[1] * out[n - back + 1];
    for (n, &sample) in known.iter().enumerate().skip(start) {
        out[n] = sample + smooth_step((n - start) as f32 / join as f32) * (repeated(out, n) - sample);
    }
    for n in known.len()..out.len() {
        out[n] = repeated(out, n);
    }
}
