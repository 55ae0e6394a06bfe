//! One output voice: the phases that it carries from frame to frame, and its level.

use super::harmonics::Remapper;
use super::peak_shift::PeakShifter;
use super::resynth::{MAX_VOICED_HZ, Oscillators};
use super::{Plan, Scene, Warp};
use crate::analysis::{Analysis, Fundamental};
use crate::framing::Framing;
use crate::math::{POWER_FLOOR, fast, glide_share};
use crate::{Mode, Settings};

/// The level is matched over about a low voice's period, so that it does not follow single pulses.
const LEVEL_MATCH_S: f32 = 0.008;
/// The most that matching may raise the level (35 dB): what the envelope may have taken from a lone tone.
const MAX_MAKE_UP: f32 = 55.0;
/// The past may hold the level down, but not let a frame have more than this times the input's loudness.
const MAX_BURST: f32 = 1.5;

/// How a frame is shifted.
#[derive(Clone, Copy)]
pub enum Technique {
    Peaks,
    Harmonics(Fundamental),
    Resynth(Option<Fundamental>),
}

impl Technique {
    pub fn choose(mode: Mode, settings: &Settings, analysis: &Analysis) -> Self {
        // When the envelope follows the pitch, every partial is its own source anyway.
        let envelope_matters = settings.preserve_percent > 0.0 || settings.formant_st != 0.0;
        match (mode, analysis.voice()) {
            (Mode::Resynth, _) => Self::Resynth(analysis.fundamental),
            (Mode::Voice | Mode::Live, Some(voice)) if envelope_matters => Self::Harmonics(voice),
            _ => Self::Peaks,
        }
    }

    /// The output bin at which what has pitch ends and noise takes over.
    pub fn top(self, scene: &Scene, warp: &Warp, hiss_edge: Option<f32>) -> f32 {
        let edge = match self {
            Self::Resynth(None) => Some(0.0),
            Self::Resynth(Some(_)) => {
                hiss_edge.or(Some(MAX_VOICED_HZ / scene.analysis.frame.framing.bin_hz()))
            }
            Self::Peaks | Self::Harmonics(_) => hiss_edge,
        };
        edge.map_or(scene.nyquist(), |edge| (edge * warp.envelope_ratio).min(scene.nyquist()))
    }
}

pub struct VoicePlanner {
    peaks: PeakShifter,
    harmonics: Remapper,
    oscillators: Oscillators,
    match_share: f32,
    /// The smoothed loudness of the input and of the plan.
    loudness: [f32; 2],
    /// Whether the state is already that of a reset.
    at_rest: bool,
}

impl VoicePlanner {
    pub fn new(framing: &Framing) -> Self {
        Self {
            peaks: PeakShifter::new(framing),
            harmonics: Remapper::new(),
            oscillators: Oscillators::default(),
            match_share: glide_share(framing.hop_s(), LEVEL_MATCH_S),
            loudness: [0.0; 2],
            at_rest: true,
        }
    }

    /// Brings every phase back to the input's.
    pub fn reset(&mut self) {
        if !std::mem::replace(&mut self.at_rest, true) {
            self.peaks.reset();
            self.harmonics.reset();
            (self.oscillators, self.loudness) = Default::default();
        }
    }

    /// Plans everything below output bin `top`.
    pub fn plan(&mut self, scene: &Scene, technique: Technique, warp: &Warp, top: f32, plan: &mut Plan) {
        self.at_rest = false;
        plan.clear();
        if !matches!(technique, Technique::Harmonics(Fundamental { continued: true, .. })) {
            self.harmonics.hand_over(&scene.analysis.frame.before, &mut self.peaks);
        }
        match technique {
            Technique::Peaks => self.peaks.plan(scene, warp, top, plan),
            Technique::Harmonics(fundamental) => {
                self.harmonics.plan(scene, fundamental, warp, top, &self.peaks, plan)
            }
            Technique::Resynth(Some(fundamental)) => {
                self.oscillators.plan(scene, fundamental, warp, top, plan)
            }
            Technique::Resynth(None) => {}
        }
    }

    /// The gain that brings the `planned` loudness to that of the `input`.
    pub fn make_up_gain(&mut self, input: f32, planned: f32) -> f32 {
        for (smoothed, now) in self.loudness.iter_mut().zip([input, planned]) {
            *smoothed += self.match_share * (now + POWER_FLOOR - *smoothed);
        }
        let ceiling = MAX_BURST * (input + POWER_FLOOR) / (planned + POWER_FLOOR);
        fast::min(fast::min(self.loudness[0] / self.loudness[1], ceiling).sqrt(), MAX_MAKE_UP)
    }
}
