//! Plans a shift of the input: every voice of a frame from one analysis, and then what they share.

use super::aperiodic::planner::Aperiodic;
use super::aperiodic::shares::Shares;
use super::context::FrameContext;
use super::layers::Plan;
use super::make_up::loudness::Loudness;
use super::phase_vocoder::long::LongSpans;
use super::placement;
use super::prewarp::warp::Prewarp;
use super::remapping::glottis::Glottis;
use super::request::{Outcome, Request, leader};
use super::technique::Technique;
use super::voice::{self, VoicePlanner};
use crate::Method;
use crate::analysis::{Analysis, Peaks};
use crate::framing::{Framing, LongFraming};
use crate::limits::{ByChannel, VOICES};
use crate::math::vector;

/// Air takes its level from the input above this share of the band: the top octave.
const AIR_SOURCE_SHARE: f32 = 0.5;

pub struct Planner {
    sources: Sources,
    voices: Voices,
}

/// What is found in the frame once, for all the voices.
struct Sources {
    peaks: Peaks,
    long_spans: LongSpans,
    glottis: Glottis,
}

struct Voices {
    each: [VoicePlanner; VOICES],
    aperiodic: Aperiodic,
    loudness: Loudness,
    /// Each voice's in turn.
    shares: Shares,
}

impl Planner {
    pub fn new(framing: &Framing, long: Option<LongFraming>) -> Self {
        let bins = framing.bins();
        Self {
            sources: Sources {
                peaks: Peaks::new(bins),
                long_spans: LongSpans::new(bins),
                glottis: Glottis::default(),
            },
            voices: Voices {
                each: std::array::from_fn(|_| VoicePlanner::new(framing, long)),
                aperiodic: Aperiodic::new(framing),
                loudness: Loudness::new(framing),
                shares: Shares::new(framing),
            },
        }
    }

    /// Brings every phase back to the input's.
    pub fn reset(&mut self) {
        self.voices.each.iter_mut().for_each(VoicePlanner::reset);
        self.voices.aperiodic.reset();
        self.sources.glottis = Glottis::default();
    }

    /// Takes up the phases that `other` gave to the frame of its `analysis`.
    pub fn continue_from(&mut self, other: &Self, analysis: &Analysis) {
        self.reset();
        for (voice, other) in self.voices.each.iter_mut().zip(&other.voices.each) {
            voice.continue_from(other, &analysis.front.frame.now);
        }
    }

    pub fn plan(&mut self, analysis: &Analysis, request: &Request, plan: &mut Plan) -> Outcome {
        let leader_warp = Prewarp::of(request.settings, &request.parts[leader(request.parts)], analysis);
        let voices = &mut self.voices;
        voices.shares.divide(&analysis.mask, &leader_warp, false);
        let context = self.sources.find(analysis, request, voices.shares.source_top(&leader_warp));

        plan.clear(analysis);
        split_frame(&context, request, &voices.shares, plan);
        refill_air(&context, request, &leader_warp, &voices.shares, plan);
        let noise_power = voices.plan_pitched(&context, request, &leader_warp, plan);
        let make_up_level = voices.plan_unpitched(&context, request, &leader_warp, noise_power, plan);

        let Technique { remapped, remapped_share } = context.technique;
        Outcome {
            method: remapped.map_or(Method::Peaks, |_| Method::Harmonics),
            remapped_share,
            make_up_level,
        }
    }
}

impl Sources {
    /// Chooses the technique, and finds what it needs. The leading voice has no use for peaks above bin `lead_top`.
    fn find<'a>(
        &'a mut self,
        analysis: &'a Analysis,
        request: &Request<'a>,
        lead_top: f32,
    ) -> FrameContext<'a> {
        let (technique, frame) = (Technique::choose(request.settings, analysis), &analysis.front.frame);
        self.long_spans.clear();
        if technique.remapped_share < 1.0 {
            let alone = request.parts.iter().filter(|part| part.gain > 0.0).count() == 1;
            self.peaks.find(frame, if alone { lead_top } else { f32::MAX });
            self.long_spans.take_from(&mut self.peaks, analysis);
            self.peaks.measure_in(frame);
        }
        self.glottis.follow(analysis, technique.remapped, request.envelope);
        let (peaks, long_spans, glottis) = (&self.peaks.all, self.long_spans.all(), self.glottis);
        FrameContext { peaks, long_spans, technique, glottis, ..FrameContext::new(analysis, request) }
    }
}

impl Voices {
    /// Shifts and levels each voice. Returns, by channel, the power with which they sound generated noise.
    fn plan_pitched(
        &mut self,
        context: &FrameContext,
        request: &Request,
        leader_warp: &Prewarp,
        plan: &mut Plan,
    ) -> ByChannel {
        let (analysis, leader) = (context.analysis, leader(request.parts));
        let ([_, air], mut noise_power) =
            (request.breath_and_air(analysis.mask.voicing), ByChannel::default());
        self.loudness.observe(context);
        self.aperiodic.clear();
        // The leader's shares are at hand, so it goes first.
        for index in (leader..VOICES).chain(0..leader) {
            let (voice, part, out) = (&mut self.each[index], &request.parts[index], &mut plan.voices[index]);
            if part.gain == 0.0 {
                voice.reset();
                continue;
            }
            let warp =
                if index == leader { *leader_warp } else { Prewarp::of(request.settings, part, analysis) };
            if index != leader {
                self.shares.divide(&analysis.mask, &warp, part.accompanies());
            }
            voice.shift(context, &warp, &self.shares, !plan.split.interferers.is_empty(), out);
            voice::set_levels(context, &warp, &self.shares, air, out);
            out.gains = placement::panned(request.wet_share * part.gain, part.pan, request.speakers);

            let mut tally = voice::tally(context, &self.loudness, &warp, out);
            // A voice that is added to a lead leaves the noise to that.
            if !part.accompanies() {
                self.loudness.add_noise(&plan.noise, leader_warp, &mut tally);
                self.aperiodic.add_voice(&self.shares, part.gain, &out.gains);
                vector::add(&mut noise_power, &placement::product(out.gains, out.gains));
            }
            let reference = self.loudness.reference(&warp, &self.shares, !part.accompanies(), &mut tally);
            voice.make_up.follow(&reference, &tally, analysis.long_window_s());
            voice.amplify(context, &self.loudness, &warp, out);
        }
        noise_power
    }

    /// Plans what is not shifted, with the leader's make-up gain, and returns that.
    fn plan_unpitched(
        &mut self,
        context: &FrameContext,
        request: &Request,
        leader_warp: &Prewarp,
        noise_power: ByChannel,
        plan: &mut Plan,
    ) -> f32 {
        let (make_up, loudness) = (&self.each[leader(request.parts)].make_up, &self.loudness);
        let [breath, air] = request.breath_and_air(context.analysis.mask.voicing);
        self.aperiodic.plan(
            context,
            leader_warp,
            |bins| loudness.read_in_place(&make_up.levels, bins),
            [breath, air],
            plan,
        );
        plan.noise.amplify(|bin| loudness.read(&make_up.levels, leader_warp, bin));
        plan.noise.place(&context.analysis.front.frame, noise_power.map(|power| breath * power.sqrt()));
        plan.offset_gain = request.offset_gain();
        make_up.level
    }
}

/// Says how the frame is taken apart, and how a late channel differs. `shares` are the leader's.
fn split_frame(context: &FrameContext, request: &Request, shares: &Shares, plan: &mut Plan) {
    let (analysis, Technique { remapped, remapped_share }) = (context.analysis, context.technique);
    if remapped.is_some() {
        plan.split.extract_interferers(analysis, shares.separated * remapped_share);
    }
    plan.split.set_breath(analysis, request.breath_and_air(analysis.mask.voicing)[0]);
    if (shares.separated > 0.0 || request.is_accompanied()) && analysis.front.is_monophonic() {
        plan.lags = placement::lags(&analysis.front.frame.framing, request.delays, remapped);
    }
}

/// Refills with noise what a move downward leaves empty, as far as the aperiodic part does not.
fn refill_air(
    context: &FrameContext,
    request: &Request,
    leader_warp: &Prewarp,
    shares: &Shares,
    plan: &mut Plan,
) {
    let (top, ratio, air) =
        (context.top_of_sound(), leader_warp.formants.ratio, request.settings.air_percent / 100.0);
    let filled =
        top * if context.technique.remapped.is_some() { ratio } else { leader_warp.pitch_ratio.min(ratio) };
    let low = if shares.top * ratio > filled { filled } else { top * ratio };
    // Noise spreads over the whole grain, so it would run ahead of a transient.
    let transient_ahead = context.analysis.transients.current().is_some_and(|transient| transient.ahead);
    if low < top && air > 0.0 && !transient_ahead {
        let missing = |bin: f32| if bin > top * ratio { air } else { air * shares.at(bin / ratio).sqrt() };
        plan.noise.plan(context, leader_warp, low, AIR_SOURCE_SHARE * top..top, missing);
    }
}
