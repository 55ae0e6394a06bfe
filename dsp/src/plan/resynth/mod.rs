//! Resynth mode: harmonics and noise under the envelope, with nothing of the input kept but that and its pitch.
//!
//! This is the harmonic-plus-noise model that Gu and Tsai (2009) use. They sum sines in time; here each harmonic is a
//! region of an STFT frame, so that the one renderer serves every mode.

mod oscillators;

use super::aperiodic::shares::Shares;
use super::context::FrameContext;
use super::layers::Plan;
use super::make_up::loudness::{self, Loudness, Tally};
use super::make_up::{self, gain::MakeUp};
use super::placement::{self, Image};
use super::prewarp::warp::Prewarp;
use super::request::{Outcome, Request, leader};
use crate::Method;
use crate::analysis::Analysis;
use crate::framing::Framing;
use crate::limits::{ByChannel, VOICES};
use crate::math::vector;
use oscillators::Oscillators;
pub use oscillators::sine;

pub struct Resynthesiser {
    voices: [(Oscillators, MakeUp); VOICES],
    loudness: Loudness,
    /// All of the sound is made anew, and none of it stays.
    whole: Shares,
}

impl Resynthesiser {
    pub fn new(framing: &Framing) -> Self {
        let voices = [(Oscillators::default(), MakeUp::new(framing)); VOICES];
        Self { voices, loudness: Loudness::new(framing), whole: Shares::new(framing) }
    }

    pub fn reset(&mut self) {
        self.voices.iter_mut().for_each(silence);
    }

    /// Takes up the phases of `other`.
    pub fn continue_from(&mut self, other: &Self) {
        self.reset();
        self.voices.iter_mut().zip(&other.voices).for_each(|(voice, other)| voice.0 = other.0);
    }

    /// The source of `plan` is the [`sine`].
    pub fn plan(&mut self, analysis: &Analysis, request: &Request, plan: &mut Plan) -> Outcome {
        let (context, front, leader) =
            (FrameContext::new(analysis, request), &analysis.front, leader(request.parts));
        let leader_warp = Prewarp::of(request.settings, &request.parts[leader], analysis);
        plan.clear(analysis);
        if request.is_accompanied() && front.is_monophonic() {
            plan.lags = placement::lags(&front.frame.framing, request.delays, None);
        }
        let top = oscillators::top(&context, front.fundamental, &leader_warp);
        plan.noise.plan(
            &context,
            &leader_warp,
            top,
            top / leader_warp.formants.ratio..context.top_of_sound(),
            |_| 1.0,
        );
        let noise_power = self.plan_voices(&context, request, &leader_warp, plan);

        let ([breath, _], make_up) = (request.breath_and_air(analysis.mask.voicing), &self.voices[leader].1);
        plan.noise.amplify(|bin| self.loudness.read(&make_up.levels, &leader_warp, bin));
        plan.noise.place(&front.frame, noise_power.map(|power| breath * power.sqrt()));
        plan.offset_gain = request.offset_gain();
        Outcome { method: Method::Resynth, remapped_share: 0.0, make_up_level: make_up.level }
    }

    /// Returns, by channel, the power with which the voices sound the noise.
    fn plan_voices(
        &mut self,
        context: &FrameContext,
        request: &Request,
        leader_warp: &Prewarp,
        plan: &mut Plan,
    ) -> ByChannel {
        let (front, leader, mut noise_power) =
            (&context.analysis.front, leader(request.parts), ByChannel::default());
        let balance = Image::of(&front.frame, 0..front.frame.power.len()).balance;
        self.loudness.observe(context);
        for index in (leader..VOICES).chain(0..leader) {
            let (part, out) = (&request.parts[index], &mut plan.voices[index]);
            if part.gain == 0.0 {
                silence(&mut self.voices[index]);
                continue;
            }
            let (warp, (oscillators, make_up)) =
                (Prewarp::of(request.settings, part, context.analysis), &mut self.voices[index]);
            let gains = placement::panned(request.wet_share * part.gain, part.pan, request.speakers);
            out.gains = gains;
            if let Some(fundamental) = front.fundamental {
                oscillators.plan(context, fundamental, &warp, &mut out.harmonics);
                out.gains = placement::product(gains, balance);
            }
            out.harmonics.apply_air(
                context.top_of_sound(),
                warp.pitch_ratio,
                request.settings.air_percent / 100.0,
            );

            let mut tally = Tally::default();
            loudness::add_tones(
                &self.loudness,
                &out.harmonics,
                &warp,
                front.windows.current().sine_energy,
                &mut tally,
            );
            if !part.accompanies() {
                self.loudness.add_noise(&plan.noise, leader_warp, &mut tally);
                vector::add(&mut noise_power, &placement::product(gains, gains));
            }
            let reference = self.loudness.reference(&warp, &self.whole, false, &mut tally);
            make_up.follow(&reference, &tally, 0.0);
            make_up::gain::apply(&self.loudness, &make_up.levels, &warp, [1.0; 2], &mut out.harmonics);
        }
        noise_power
    }
}

fn silence((oscillators, make_up): &mut (Oscillators, MakeUp)) {
    *oscillators = Oscillators::default();
    make_up.reset();
}
