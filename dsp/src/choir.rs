//! Plans and renders every voice of a frame from one analysis, into one spectrum a channel.

use std::f32::consts::{FRAC_PI_4, SQRT_2};
use std::ops::Range;

use crate::analysis::{Analysis, Peaks};
use crate::envelope::Envelope;
use crate::math::fft::Planner;
use crate::math::{POWER_FLOOR, vector};
use crate::performance::Part;
use crate::plan::{Breath, Glottis, Loudness, Noise, Plan, Scene, Technique, Tone, VoicePlanner, Warp};
use crate::render::Renderer;
use crate::spectrum::Spectrum;
use crate::{Engine, Mode, Settings, Snapshot};

/// Air takes its level from the input above this share of the band: the top octave.
const AIR_SOURCE_SHARE: f32 = 0.5;

type Gains = [f32; Engine::MAX_CHANNELS];

/// What a frame is asked to do.
pub struct Score<'a> {
    pub settings: &'a Settings,
    pub parts: &'a [Part],
    pub envelope: &'a Envelope,
    pub target: &'a Envelope,
    /// The share of the output that is processed at all.
    pub wet_share: f32,
}

pub struct Choir {
    mode: Mode,
    voices: [VoicePlanner; Snapshot::VOICES],
    peaks: Peaks,
    glottis: Glottis,
    loudness: Loudness,
    breath: Breath,
    /// Each voice's in turn.
    plan: Plan,
    /// What has no pitch is the same for every voice, so it is planned and rendered once.
    breath_plan: Plan,
    noise: Noise,
    /// Resynth's source.
    tone: Option<Tone>,
}

impl Choir {
    pub fn new(planner: &mut Planner, mode: Mode, analysis: &Analysis) -> Self {
        let framing = &analysis.frame.framing;
        let breath = Breath::new(framing);
        Self {
            mode,
            voices: std::array::from_fn(|_| VoicePlanner::new(framing)),
            peaks: Peaks::new(framing.bins()),
            glottis: Glottis::default(),
            loudness: Loudness::new(framing),
            plan: Plan::for_voice(framing.bins()),
            breath_plan: breath.empty_plan(),
            breath,
            noise: Noise::new(framing.bins()),
            tone: (mode == Mode::Resynth).then(|| Tone::new(planner, framing, analysis.windows.current())),
        }
    }

    /// Brings every phase back to the input's.
    pub fn reset(&mut self) {
        self.voices.iter_mut().for_each(VoicePlanner::reset);
        self.breath.reset();
        self.glottis = Glottis::default();
    }

    pub fn sing(&mut self, analysis: &Analysis, score: &Score, renderer: &mut Renderer) {
        let (settings, frame) = (score.settings, &analysis.frame);
        let technique = Technique::choose(self.mode, settings, analysis);
        if let Technique::Peaks = technique {
            self.peaks.find(frame);
        }
        self.glottis.follow(analysis, score.envelope);
        self.loudness.observe(&frame.power);
        let (envelope, target) = (score.envelope, score.target);
        let scene = Scene { analysis, peaks: &self.peaks.all, glottis: &self.glottis, envelope, target };

        let lead = warp_for(leading(score.parts), settings, analysis);
        let hiss_edge = analysis
            .hiss_edge
            .filter(|_| self.mode != Mode::Music && lead.envelope_ratio != lead.pitch_ratio);
        let top = technique.top(&scene, &lead, hiss_edge);
        let (sound_top, air) = (scene.top_of_sound(), settings.air_percent / 100.0);
        self.breath_plan.clear();
        self.noise.clear();
        if let Technique::Resynth(_) = technique {
            self.noise.plan(&scene, &lead, top, top / lead.envelope_ratio..sound_top, 1.0);
        } else {
            if hiss_edge.is_some() {
                self.breath.plan(&scene, lead.envelope_ratio, top, &mut self.breath_plan);
                self.breath_plan.apply_air(sound_top, lead.pitch_ratio, air);
            }
            let peaks_only = matches!(technique, Technique::Peaks) && hiss_edge.is_none();
            let filled = if peaks_only { lead.pitch_ratio } else { lead.envelope_ratio };
            // Noise spreads over the whole grain, so it would run ahead of an attack.
            let attack_ahead = analysis.attacks.current().is_some_and(|attack| attack.ahead);
            if filled < 1.0 && air > 0.0 && !attack_ahead {
                self.noise.plan(
                    &scene,
                    &lead,
                    filled * sound_top,
                    AIR_SOURCE_SHARE * sound_top..sound_top,
                    air,
                );
            }
        }
        let shared_loudness =
            self.loudness.of_regions(&self.breath_plan, &lead) + self.loudness.of_noise(&self.noise);

        let mut shared_power = Gains::default();
        for (voice, part) in self.voices.iter_mut().zip(score.parts) {
            if part.gain == 0.0 {
                voice.reset();
                continue;
            }
            let warp = warp_for(part, settings, analysis);
            voice.plan(&scene, technique, &warp, top, &mut self.plan);
            self.plan.apply_air(sound_top, warp.pitch_ratio, air);
            let loudness = match self.tone {
                Some(_) => self.loudness.of_tones(&self.plan, &warp, analysis.windows.current().sine_energy),
                None => self.loudness.of_regions(&self.plan, &warp),
            };
            let make_up =
                voice.make_up_gain(self.loudness.of_input(&frame.power, &warp), loudness + shared_loudness);
            let gains = panned(score.wet_share * part.gain * make_up, part.pan, frame.now.len());
            shared_power = combined(shared_power, gains, |power, gain| power + gain * gain);
            match &self.tone {
                Some(tone) => {
                    let gains =
                        combined(gains, balance(analysis, 0..frame.power.len()), |gain, share| gain * share);
                    renderer.add_plan(&self.plan, std::slice::from_ref(&tone.spectrum), &gains);
                }
                None => renderer.add_plan(&self.plan, &frame.now, &gains),
            }
        }

        let gains = shared_power.map(f32::sqrt);
        renderer.add_plan(&self.breath_plan, &frame.now, &gains);
        if !self.noise.band.is_empty() {
            let gains =
                combined(gains, balance(analysis, self.noise.source.clone()), |gain, share| gain * share);
            renderer.add_noise(
                &self.noise,
                analysis.windows.current(),
                &gains,
                &likeness(analysis, self.noise.source.clone()),
            );
        }
        let presence = score.parts.iter().map(|part| part.gain).sum::<f32>().min(1.0);
        renderer.add_offsets(&analysis.offsets.levels, score.wet_share * presence);
    }
}

/// The loudest part; the first of several as loud.
pub fn leading(parts: &[Part]) -> &Part {
    parts.iter().fold(&parts[0], |lead, part| if part.gain > lead.gain { part } else { lead })
}

pub fn warp_for(part: &Part, settings: &Settings, analysis: &Analysis) -> Warp {
    Warp::new(settings, part.ratio(), analysis.peak_spacing())
}

fn combined(a: Gains, b: Gains, combine: impl Fn(f32, f32) -> f32) -> Gains {
    std::array::from_fn(|channel| combine(a[channel], b[channel]))
}

/// Constant power, and `gain` on both sides in the middle. Only stereo has a field to pan in.
fn panned(gain: f32, pan: f32, channels: usize) -> Gains {
    let mut gains = [gain; Engine::MAX_CHANNELS];
    if channels == 2 && pan != 0.0 {
        let (right, left) = (FRAC_PI_4 * (1.0 + pan)).sin_cos();
        (gains[0], gains[1]) = (gain * SQRT_2 * left, gain * SQRT_2 * right);
    }
    gains
}

/// Each channel's amplitude in `bins` against the mean, to place generated sound where the input is.
fn balance(analysis: &Analysis, bins: Range<usize>) -> Gains {
    let mean = vector::sum(&analysis.frame.power[bins.clone()]) + POWER_FLOOR;
    let mut gains = Gains::default();
    for (gain, channel) in gains.iter_mut().zip(&analysis.frame.now) {
        *gain = (channel.dot(channel, bins.clone()) / mean).sqrt();
    }
    gains
}

/// Each channel's correlation with the first in `bins`, to make generated noise as wide as the input.
fn likeness(analysis: &Analysis, bins: Range<usize>) -> Gains {
    let (channels, mut likeness) = (&analysis.frame.now, [1.0; Engine::MAX_CHANNELS]);
    let amplitude = |channel: &Spectrum| (channel.dot(channel, bins.clone()) + POWER_FLOOR).sqrt();
    for (likeness, channel) in likeness.iter_mut().zip(channels).skip(1) {
        *likeness = channel.dot(&channels[0], bins.clone()) / (amplitude(channel) * amplitude(&channels[0]));
    }
    likeness
}
