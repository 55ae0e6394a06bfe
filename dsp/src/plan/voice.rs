//! One output voice: the phases that it carries from frame to frame, and its level.

use super::harmonics::Remapper;
use super::loudness::Leveller;
use super::peak_shift::PeakShifter;
use super::resynth::Oscillators;
use super::shares::Shares;
use super::{Scene, VoicePlan, Warp};
use crate::analysis::{Analysis, Fundamental};
use crate::framing::Framing;
use crate::{Mode, Settings};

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
        let envelope_matters = settings.preserve_percent > 0.0 || settings.moves_formants();
        match (mode, analysis.voice()) {
            (Mode::Resynth, _) => Self::Resynth(analysis.fundamental),
            (Mode::Voice | Mode::Live, Some(voice)) if envelope_matters => Self::Harmonics(voice),
            _ => Self::Peaks,
        }
    }
}

pub struct VoicePlanner {
    peaks: PeakShifter,
    harmonics: Remapper,
    oscillators: Oscillators,
    pub leveller: Leveller,
    /// Whether the state is already that of a reset.
    at_rest: bool,
}

impl VoicePlanner {
    pub fn new(framing: &Framing) -> Self {
        Self {
            peaks: PeakShifter::new(framing),
            harmonics: Remapper::new(),
            oscillators: Oscillators::default(),
            leveller: Leveller::new(framing),
            at_rest: true,
        }
    }

    /// Brings every phase back to the input's.
    pub fn reset(&mut self) {
        if !std::mem::replace(&mut self.at_rest, true) {
            self.peaks.reset();
            self.harmonics.reset();
            self.oscillators = Oscillators::default();
            self.leveller.reset();
        }
    }

    pub fn plan(
        &mut self,
        scene: &Scene,
        technique: Technique,
        warp: &Warp,
        shares: &Shares,
        with_bystanders: bool,
        out: &mut VoicePlan,
    ) {
        self.at_rest = false;
        let plan = &mut out.pitched.regions;
        if !matches!(technique, Technique::Harmonics(Fundamental { continued: true, .. })) {
            self.harmonics.hand_over(&scene.analysis.frame.before, &mut self.peaks);
        }
        match technique {
            Technique::Peaks => self.peaks.plan(scene, warp, shares, plan),
            Technique::Harmonics(fundamental) => {
                self.harmonics.plan(scene, fundamental, warp, shares, &self.peaks, plan);
                if with_bystanders {
                    self.peaks.plan_bystanders(scene, warp.pitch_ratio, &mut out.bystanders);
                }
            }
            Technique::Resynth(Some(fundamental)) => self.oscillators.plan(scene, fundamental, warp, plan),
            Technique::Resynth(None) => {}
        }
    }
}
