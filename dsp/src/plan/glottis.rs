//! Where the input stands in its glottal cycle.

use realfft::num_complex::Complex32;

use crate::analysis::{Analysis, Frame};
use crate::envelope::Envelope;
use crate::math::{POWER_FLOOR, fast, glide_share, wrap};
use crate::spectrum::cross;

/// Enough harmonics to place the pulse sharply, and few enough that all are still in step.
const HARMONICS: usize = 20;
/// The measured pulse is noisy, so the running phase is drawn to it over this time.
const LOCK_S: f32 = 0.05;

/// The fundamental's phase, counted from the pulse. With it, one harmonic can stand in for another
/// and the pulse keeps its shape.
#[derive(Default)]
pub struct Glottis {
    pub phase: f32,
    /// What `phase` gained in the last hop, unwrapped.
    pub advance: f32,
}

impl Glottis {
    pub fn follow(&mut self, analysis: &Analysis, envelope: &Envelope) {
        let Some(fundamental) = analysis.fundamental else { return };
        let framing = &analysis.frame.framing;
        let pulse = pulse_phase(&analysis.frame, envelope, fundamental.spacing);
        self.advance = fundamental.mean * framing.radians_per_bin(framing.hop as f32);
        if fundamental.continued {
            let running = self.phase + self.advance;
            self.phase = wrap(running + glide_share(framing.hop_s(), LOCK_S) * wrap(pulse - running));
        } else {
            self.phase = pulse;
        }
    }
}

/// The mean step of phase from one harmonic to the next, less the tract's share of it.
fn pulse_phase(frame: &Frame, envelope: &Envelope, spacing: f32) -> f32 {
    let mut total = Complex32::ZERO;
    for n in 1..HARMONICS.min(((frame.power.len() - 2) as f32 / spacing) as usize) {
        let (lower, upper) = (n as f32 * spacing, (n + 1) as f32 * spacing);
        let (sin, cos) = fast::sin_cos(envelope.phase_at(lower) - envelope.phase_at(upper));
        let step = cross(&frame.now, (upper + 0.5) as usize, &frame.now, (lower + 0.5) as usize);
        // Weighted by a fourth root of their power, weak harmonics still have a say.
        let weight = fast::exp(-0.75 * fast::ln(step.re.abs() + step.im.abs() + POWER_FLOOR));
        total += step * Complex32::new(cos, sin) * weight;
    }
    fast::atan2(total.im, total.re)
}
