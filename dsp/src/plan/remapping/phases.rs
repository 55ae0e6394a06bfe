//! The angle that each remapped harmonic is turned by.

use crate::math::{approach, fast, wrap};
use crate::plan::aperiodic::shares::Shares;
use crate::plan::context::FrameContext;
use crate::plan::phase_vocoder::rotation::Rotation;
use crate::spectrum::{Spectrum, cross};

/// Under this a fading offset is zero, long before it is denormal.
const NEGLIGIBLE_RADIANS: f32 = 1e-6;

/// What an output harmonic carries from frame to frame.
#[derive(Clone, Copy, Default)]
pub struct Harmonic {
    /// The number of the input harmonic that it is made from.
    pub source: f32,
    /// What keeps it in phase over a change of source.
    offset: f32,
    /// What it is still ahead by, from a shift that has ended.
    pub ahead: f32,
    /// All that it was turned by in the last frame.
    pub angle: f32,
}

/// What the harmonics of one frame share.
pub struct Phases {
    pub f0_bins: f32,
    /// The fundamental's phase, counted from the glottal pulse.
    pub input: f32,
    pub output: f32,
    /// The part of the output's lead that the harmonics are to lose one by one.
    pub given_up: f32,
    /// What the fundamental is turned by, if a note starts.
    pub start: Option<f32>,
    /// From 0 to 1: how far each keeps in step with its own peak. While both sound, they would otherwise cancel.
    pub following: f32,
    /// How far a lead eases back in a hop, and what is left of an offset after one.
    pub easing: f32,
    pub offset_kept: f32,
}

impl Phases {
    /// Output harmonic `m`, made from input harmonic `n`, with its envelope read at bin `read`.
    #[inline(always)]
    pub fn turn(
        &self,
        context: &FrameContext,
        shares: &Shares,
        vocoder: &Rotation,
        [m, n, read]: [f32; 3],
        last: Option<Harmonic>,
    ) -> Harmonic {
        let (f0_bins, now) = (self.f0_bins, &context.analysis.front.frame.now);
        let ahead = approach(wrap(m * self.given_up + last.map_or(0.0, |last| last.ahead)), 0.0, self.easing);
        let angle_from = |n: f32| {
            m * self.output - n * self.input + ahead + context.target.phase_at(read)
                - context.envelope.phase_at(n * f0_bins)
        };
        let angle = angle_from(n);
        let offset_to_continue =
            |source: f32, turned: f32| wrap(turned + phase_difference(now, source, n, f0_bins) - angle);
        let mut offset = match (last, self.start) {
            (Some(last), _) if last.source != n => {
                offset_to_continue(last.source, angle_from(last.source) + last.offset)
            }
            (Some(last), _) if last.offset.abs() > NEGLIGIBLE_RADIANS => last.offset * self.offset_kept,
            (None, Some(start)) if m == 1.0 => offset_to_continue(m, start),
            _ => 0.0,
        };
        if self.following > 0.0 {
            let moved = vocoder.at(m * f0_bins) + phase_difference(now, m, n, f0_bins);
            offset += self.following * wrap(moved - angle - offset);
        }
        // As the pitch wavers, the bins of noise change regions, and would cancel if those were turned.
        let offset = wrap(
            offset - shares.phase_reset_share(&context.analysis.mask, n * f0_bins) * wrap(angle + offset),
        );
        Harmonic { source: n, offset, ahead, angle: angle + offset }
    }
}

/// The phase of harmonic `a` less that of harmonic `b`; 0 if either is beyond the spectrum.
pub fn phase_difference(channels: &[Spectrum], a: f32, b: f32, f0_bins: f32) -> f32 {
    let [a, b] = [a, b].map(|harmonic| (harmonic * f0_bins + 0.5) as usize);
    if a.max(b) >= channels[0].bins() {
        return 0.0;
    }
    let product = cross(channels, a, channels, b);
    fast::atan2(product.im, product.re)
}
