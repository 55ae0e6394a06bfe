//! One output voice: the phases that it carries from frame to frame, and its level.

use super::aperiodic::shares::{self, Shares};
use super::context::FrameContext;
use super::layers::VoicePlan;
use super::make_up::loudness::{self, Loudness, Tally};
use super::make_up::{self, gain::MakeUp};
use super::phase_vocoder::long::LongVocoder;
use super::phase_vocoder::peak_shares;
use super::phase_vocoder::short::PhaseVocoder;
use super::prewarp::{self, warp::Prewarp};
use super::remapping::harmonics::Remapper;
use crate::framing::{Framing, LongFraming};
use crate::spectrum::Spectrum;

pub struct VoicePlanner {
    vocoder: PhaseVocoder,
    long: LongVocoder,
    harmonics: Remapper,
    pub make_up: MakeUp,
    /// Whether the last frame had peaks moved, so that their phases are up to date.
    moving: bool,
    /// Whether the state is already that of a reset.
    at_rest: bool,
}

impl VoicePlanner {
    pub fn new(framing: &Framing, long: Option<LongFraming>) -> Self {
        Self {
            vocoder: PhaseVocoder::new(framing),
            long: LongVocoder::new(long.map_or(0, |long| long.top_bin + 1)),
            harmonics: Remapper::new(),
            make_up: MakeUp::new(framing),
            moving: false,
            at_rest: true,
        }
    }

    /// Brings every phase back to the input's.
    pub fn reset(&mut self) {
        if !std::mem::replace(&mut self.at_rest, true) {
            self.vocoder.rotation.reset();
            self.long.reset();
            self.harmonics.reset();
            self.make_up.reset();
            self.moving = false;
        }
    }

    /// Takes up the phases that `other` gave to `frame`.
    pub fn continue_from(&mut self, other: &Self, frame: &[Spectrum]) {
        self.at_rest = other.at_rest;
        self.vocoder.rotation.copy_from(&other.vocoder.rotation);
        if !other.moving {
            other.harmonics.pass_phases(frame, &mut self.vocoder.rotation);
        }
    }

    /// Plans where its regions go, and their phases.
    pub fn shift(
        &mut self,
        context: &FrameContext,
        warp: &Prewarp,
        shares: &Shares,
        with_interferers: bool,
        out: &mut VoicePlan,
    ) {
        self.at_rest = false;
        self.hand_over_phases(context);
        if self.moving {
            self.vocoder.plan(context, warp, shares, &mut out.peaks);
        }
        if let Some(long) = context.analysis.long_window() {
            self.long.plan(context, long, warp.pitch_ratio, &mut self.vocoder.rotation, &mut out.long);
        }
        if let Some(fundamental) = context.technique.remapped {
            self.harmonics.plan(
                context,
                fundamental,
                warp,
                shares,
                &self.vocoder.rotation,
                &mut out.harmonics,
            );
            if with_interferers {
                self.vocoder.plan_interferers(context, warp.pitch_ratio, &mut out.interferers);
            }
        }
    }

    /// Whichever technique starts in this frame goes on from the phases of the last, so that no seam is heard.
    fn hand_over_phases(&mut self, context: &FrameContext) {
        let same_note = context.technique.remapped.is_some_and(|fundamental| fundamental.continued);
        let was_moving = std::mem::replace(&mut self.moving, context.technique.remapped_share < 1.0);
        if !was_moving && (self.moving || !same_note) {
            self.harmonics.pass_phases(&context.analysis.front.frame.before, &mut self.vocoder.rotation);
        }
        if !same_note {
            self.harmonics.end_note();
        }
        match context.analysis.long_window() {
            Some(long) => self.long.start(long, &self.vocoder.rotation),
            None => self.long.reset(),
        }
    }

    /// Gives `plan` its make-up gain, and fades between its peaks and its harmonics.
    pub fn amplify(&self, context: &FrameContext, loudness: &Loudness, warp: &Prewarp, plan: &mut VoicePlan) {
        let (share, levels) = (context.technique.remapped_share, &self.make_up.levels);
        make_up::gain::apply(loudness, levels, warp, [1.0, 1.0 - share], &mut plan.peaks);
        make_up::gain::apply(loudness, levels, warp, [1.0, share], &mut plan.harmonics);
        make_up::gain::apply(loudness, levels, warp, [1.0, 1.0], &mut plan.interferers);
        make_up::gain::apply(loudness, levels, warp, [long_bin_scale(context), 1.0], &mut plan.long);
    }
}

/// Gives each region the pre-warp's gain and that of `air`, and leaves it the share that is shifted.
pub fn set_levels(context: &FrameContext, warp: &Prewarp, shares: &Shares, air: f32, plan: &mut VoicePlan) {
    for regions in [&mut plan.peaks, &mut plan.harmonics] {
        prewarp::gain::apply(context, warp, 1.0, regions);
        regions.apply_air(context.top_of_sound(), warp.pitch_ratio, air);
    }
    prewarp::gain::apply(context, warp, long_bin_scale(context), &mut plan.long);
    if shares.separated > 0.0 {
        peak_shares::apply(context, warp, shares, &mut plan.peaks);
        shares::apply(shares, 1.0, &mut plan.harmonics);
        shares::apply(shares, long_bin_scale(context), &mut plan.long);
    }
}

/// The loudness that `plan` will have.
pub fn tally(context: &FrameContext, loudness: &Loudness, warp: &Prewarp, plan: &VoicePlan) -> Tally {
    let (share, mut tally) = (context.technique.remapped_share, Tally::default());
    loudness::add_regions(loudness, &plan.peaks, [1.0, 1.0 - share], warp, &mut tally);
    loudness::add_regions(loudness, &plan.harmonics, [1.0, share], warp, &mut tally);
    loudness::add_regions(loudness, &plan.long, [long_bin_scale(context), 1.0], warp, &mut tally);
    tally
}

fn long_bin_scale(context: &FrameContext) -> f32 {
    context.analysis.long_window().map_or(1.0, |long| long.framing.bin_scale)
}
