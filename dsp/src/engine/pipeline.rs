//! One mode's path from the input's history to finished samples, a frame at a time.

use super::display;
use super::group::{Group, regroup};
use crate::envelope::{Estimators, Grid, Sidechain};
use crate::framing::{Framing, LongFraming, Windows};
use crate::grouping::Grouping;
use crate::input::{Input, Ring};
use crate::math::approach;
use crate::math::fft::{RealFft, Transforms};
use crate::notes::{ControlDelay, ControlState};
use crate::plan::{self, EASING_S, Plan, Prewarp};
use crate::render::Renderer;
use crate::{Decision, Mode, Pitches, Settings, Snapshot, Speaker};

/// The input itself takes over, or gives way, in this time: before a shifted sound could be heard beside it.
const UNTOUCHED_FADE_S: f32 = 0.01;
/// A display turns to another sound when that has this many times the power: 6 dB.
const SHOWN_RATIO: f32 = 4.0;

pub struct Pipeline {
    pub framing: Framing,
    /// Whether anything looks at the analysis, so that it must go on even while it changes nothing.
    pub watched: bool,
    control_delay: ControlDelay,
    speakers: Box<[Speaker]>,
    grouping: Grouping,
    /// One for each channel, though most streams use only the first.
    groups: Box<[Group]>,
    /// The group that a display shows.
    shown: usize,
    estimators: Estimators,
    sidechain: Sidechain,
    /// Each group's in turn.
    plan: Plan,
    renderer: Renderer,
    /// Serves each stage in turn.
    fft: RealFft,
    /// How long the controls have asked for no change at all.
    neutral_s: f32,
    /// The share of the output that is the input as it came.
    untouched_share: f32,
    /// How much of the last frame's finished hop has been played.
    played: usize,
}

impl Pipeline {
    pub fn new(
        ffts: &mut Transforms,
        mode: Mode,
        controls: ControlState,
        speakers: &[Speaker],
        input: &Input,
        sidechain: &Input,
    ) -> Self {
        let framing = Framing::new(mode, input.sample_rate_hz);
        let grid = Grid::new(&framing);
        let mut fft = RealFft::new(ffts, framing.fft_size);
        let (windows, long) = (Windows::new(framing), LongFraming::new(&framing, &input.sub_band));
        let groups: Box<[Group]> = (0..speakers.len())
            .map(|index| Group::new(ffts, &windows, &controls, input, index == 0))
            .collect();
        Self {
            framing,
            watched: true,
            control_delay: ControlDelay::new(&framing, controls),
            estimators: Estimators::new(ffts, grid),
            speakers: speakers.into(),
            grouping: Grouping::new(ffts, &framing, input),
            plan: groups[0].synthesiser.new_plan(&mut fft, &windows, long),
            groups,
            shown: 0,
            renderer: Renderer::new(ffts, &windows, long, speakers.len()),
            sidechain: Sidechain::new(framing, windows, sidechain),
            fft,
            neutral_s: 0.0,
            untouched_share: 0.0,
            played: 0,
        }
    }

    /// Forgets all sound, and takes up `controls` as if it had always been.
    pub fn reset(&mut self, controls: ControlState) {
        self.control_delay.reset(controls);
        self.grouping.reset();
        regroup(&mut self.groups, &self.grouping.firsts);
        self.groups.iter_mut().for_each(|group| group.reset(&controls));
        self.choose_shown();
        self.sidechain.reset();
        (self.neutral_s, self.untouched_share) = if self.is_neutral() { (EASING_S, 1.0) } else { (0.0, 0.0) };
        self.renderer.reset(self.untouched_share);
        self.played = 0;
    }

    /// The most samples that can be played before [`Self::advance`] is due.
    pub fn samples_ready(&self) -> usize {
        self.framing.hop - self.played
    }

    /// The output of one channel for the newest `len` samples of its `history`: processed, and only delayed.
    pub fn play<'a>(
        &'a self,
        history: &'a Ring,
        channel: usize,
        len: usize,
    ) -> impl Iterator<Item = (f32, f32)> {
        let dry = &history.latest(self.framing.latency() + len)[..len];
        let processed = &self.renderer.output[channel].samples[self.played..];
        let untouched = &self.renderer.untouched.samples[self.played..];
        dry.iter()
            .zip(processed)
            .zip(untouched)
            .map(|((&dry, processed), share)| (processed + share * dry, dry))
    }

    /// Whether the last call of [`Self::advance`] made a frame.
    pub fn has_new_frame(&self) -> bool {
        self.played == 0
    }

    /// Counts `len` samples as played, and makes the next frame when they end a hop.
    pub fn advance(&mut self, len: usize, controls: &ControlState, input: &Input, sidechain: &Input) {
        self.played += len;
        if self.played == self.framing.hop {
            self.played = 0;
            self.control_delay.advance(*controls);
            if self.untouched_share == 1.0
                && self.may_sleep(&controls.settings)
                && self.may_sleep(&self.control_delay.current.settings)
            {
                self.sleep();
            } else {
                self.make_frame(input, sidechain);
            }
        }
    }

    fn may_sleep(&self, settings: &Settings) -> bool {
        !self.watched
            && (settings.bypass
                || (settings.keeps_pitch() && settings.keeps_timbre() && settings.morph_percent == 0.0))
    }

    /// Passes a hop untouched, with no analysis. The sound is taken up again as after a pause.
    fn sleep(&mut self) {
        for group in self.groups.iter_mut().filter(|group| group.is_used()) {
            group.analysis.pause();
            group.follower.reset();
            group.voice_controller.advance(&self.control_delay.current, None);
        }
        if self.sidechain.presence > 0.0 {
            self.sidechain.reset();
        }
        self.renderer.begin_frame(1.0);
    }

    fn make_frame(&mut self, input: &Input, sidechain: &Input) {
        let settings = self.control_delay.current.settings;
        if self.grouping.advance(input) {
            regroup(&mut self.groups, &self.grouping.firsts);
        }
        for group in self.groups.iter_mut().filter(|group| group.is_used()) {
            group.analysis.advance(input, &mut self.fft);
            group.voice_controller.advance(&self.control_delay.current, group.analysis.front.pitch_hz());
        }
        self.choose_shown();
        self.sidechain.advance(sidechain, &settings, &mut self.estimators, &mut self.fft);
        self.settle();
        self.renderer.begin_frame(self.untouched_share);

        for group in self.groups.iter_mut().filter(|group| group.is_used()) {
            group.analysis.advance_long_window(
                input,
                self.untouched_share < 1.0,
                plan::needs_short_frame(self.framing.design, &settings),
            );
            group.estimate(&mut self.estimators, &settings, &self.sidechain);
            if group.analysis.front.silent || self.untouched_share == 1.0 {
                group.rest();
            } else {
                let wet_share = 1.0 - self.untouched_share;
                group.plan(&settings, &self.speakers, &self.grouping.delays, wet_share, &mut self.plan);
                self.renderer.render(&self.plan, &group.analysis);
            }
        }
    }

    fn used_groups(&self) -> impl Iterator<Item = &Group> + Clone {
        self.groups.iter().filter(|group| group.is_used())
    }

    fn choose_shown(&mut self) {
        for (index, group) in self.groups.iter().enumerate() {
            let shown = &self.groups[self.shown];
            if !shown.is_used() || group.power() > SHOWN_RATIO * shown.power() {
                self.shown = index;
            }
        }
    }

    fn is_neutral(&self) -> bool {
        self.control_delay.current.settings.keeps_timbre()
            && self.sidechain.presence == 0.0
            && self.used_groups().all(|group| group.voice_controller.in_unison())
    }

    /// When nothing is asked for and the phases have eased back, fades to the input itself.
    fn settle(&mut self) {
        let step_s = self.framing.hop_s();
        self.neutral_s = if self.is_neutral() { (self.neutral_s + step_s).min(EASING_S) } else { 0.0 };
        let unheard = self.control_delay.current.settings.bypass && !self.watched;
        let goal = f32::from(self.neutral_s == EASING_S || unheard);
        self.untouched_share = approach(self.untouched_share, goal, step_s / UNTOUCHED_FADE_S);
    }

    pub fn snapshot(&self, sidechain: &Input, out: &mut Snapshot) {
        *out = Snapshot::default();
        out.sidechain_active = self.sidechain.is_sounding(sidechain);
        let Group { analysis, follower, shaper, voice_controller, .. } = &self.groups[self.shown];
        let parts = &voice_controller.parts;
        let warp = Prewarp::of(&self.control_delay.current.settings, &parts[plan::leader(parts)], analysis);
        out.transition_unit_hz = warp.pitch_ratio * analysis.front.peak_spacing() * self.framing.bin_hz();
        if self.used_groups().all(|group| group.analysis.front.silent) {
            return;
        }
        let (framing, channels) = (&self.framing, self.speakers.len());
        let input = self.used_groups().flat_map(|group| &group.analysis.front.frame.now);
        display::draw_spectrum(framing, input, channels, &mut out.input_db);
        if self.untouched_share > 0.5 {
            out.output_db = out.input_db;
        } else {
            display::draw_spectrum(framing, self.renderer.rendered().iter(), channels, &mut out.output_db);
        }
        if analysis.front.silent {
            return;
        }
        display::draw_curve(framing, |bin| follower.envelope.level_at(bin), &mut out.envelope_db);
        let shaped = shaper.target().unwrap_or(&follower.envelope);
        let target = |bin: f32| shaped.level_at(warp.read_at(bin / warp.pitch_ratio));
        display::draw_curve(framing, target, &mut out.target_db);

        let pitches = self.pitches();
        out.pitch_hz = pitches.sung_hz;
        out.correction_target_hz = pitches.correction_target_hz;
        out.voices_hz = pitches.voices_hz;
    }

    /// `position` is the input's.
    pub fn decisions(&self, position: u64) -> impl Iterator<Item = Decision> + '_ {
        let centre = position as f64 - (self.played + self.framing.look_ahead) as f64;
        self.used_groups().map(move |group| group.decision(centre / f64::from(self.framing.sample_rate_hz)))
    }

    pub fn pitches(&self) -> Pitches {
        self.groups[self.shown].pitches()
    }
}
