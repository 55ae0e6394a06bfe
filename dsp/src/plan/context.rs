//! The frame as every planner sees it.

use super::remapping::glottis::Glottis;
use super::request::Request;
use super::technique::Technique;
use crate::analysis::{Analysis, Peak};
use crate::envelope::Envelope;

/// What every voice's plan is made from.
pub struct FrameContext<'a> {
    pub analysis: &'a Analysis,
    /// Found only when the technique needs them.
    pub peaks: &'a [Peak],
    /// The spans of bins that the long window shifts in their place.
    pub long_spans: &'a [std::ops::Range<u32>],
    pub technique: Technique,
    pub glottis: Glottis,
    pub envelope: &'a Envelope,
    pub target: &'a Envelope,
    /// Whether Contrast or Morph makes the target other than the envelope.
    pub is_shaped: bool,
}

impl<'a> FrameContext<'a> {
    /// With no peaks, and nothing remapped.
    pub fn new(analysis: &'a Analysis, request: &Request<'a>) -> Self {
        Self {
            analysis,
            peaks: &[],
            long_spans: &[],
            technique: Technique::PHASE_VOCODER,
            glottis: Glottis::default(),
            envelope: request.envelope,
            target: request.target.unwrap_or(request.envelope),
            is_shaped: request.target.is_some(),
        }
    }

    pub fn nyquist(&self) -> f32 {
        (self.analysis.front.frame.framing.bins() - 1) as f32
    }

    pub fn top_of_sound(&self) -> f32 {
        self.analysis.front.frame.framing.top_of_sound()
    }

    /// The phase that a frequency of one bin gains in a hop.
    pub fn radians_per_hop(&self) -> f32 {
        let framing = &self.analysis.front.frame.framing;
        framing.radians_per_bin(framing.hop as f32)
    }

    /// How far a phase may ease back toward the input's in a hop, while nothing is shifted.
    pub fn easing_radians(&self) -> f32 {
        std::f32::consts::PI * self.analysis.front.frame.framing.hop_s() / EASING_S
    }
}

/// The time in which any phase finds its way back at 0 st, at a detuning of 1.25 Hz. Until then, wet and dry partly cancel.
pub const EASING_S: f32 = 0.4;
