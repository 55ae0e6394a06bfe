//! Shifts a voiced frame by remapping its harmonics.
//!
//! Output harmonic `m` is made from the input harmonic `n` that lies nearest to where the envelope is
//! read for it, and is turned by `m·phase_out − n·phase_in` and by the envelope's minimum phase. So
//! little has to move or change level: pulses keep their shape, and a
//! downward shift keeps the whole band.

use super::layout::Layout;
use super::phases::{Harmonic, Phases, phase_difference};
use crate::analysis::Fundamental;
use crate::math::{fast, one_pole_coefficient, wrap};
use crate::plan::aperiodic::shares::{Shares, level_of};
use crate::plan::context::FrameContext;
use crate::plan::phase_vocoder::rotation::Rotation;
use crate::plan::prewarp::warp::Prewarp;
use crate::plan::region::{Region, Regions};
use crate::spectrum::Spectrum;

/// Fills the audible band for any output pitch from 20 Hz up.
pub const MAX_HARMONICS: usize = 1024;
/// A harmonic keeps its source until another is this much nearer, in harmonics. An octave down, every other one lies
/// halfway between two.
const SOURCE_HYSTERESIS: f32 = 0.22;

/// A change of source leaves the phase where it was; the offset that this takes fades over this time.
const OFFSET_FADE_S: f32 = 0.04;

pub struct Remapper {
    harmonics: Box<[Harmonic]>,
    /// How many sounded in the last frame; 0 if that was not remapped.
    count: usize,
    f0_bins: f32,
    phase_in: f32,
    phase_out: f32,
    /// Whether a note was handed over in this very frame.
    leaping: bool,
}

impl Remapper {
    pub fn new() -> Self {
        let harmonics = vec![Harmonic::default(); MAX_HARMONICS].into();
        Self { harmonics, count: 0, f0_bins: 0.0, phase_in: 0.0, phase_out: 0.0, leaping: false }
    }

    pub fn reset(&mut self) {
        (self.count, self.leaping) = (0, false);
    }

    /// Plans the harmonics that have a share of the sound. A new note takes its phases over from `vocoder`.
    pub fn plan(
        &mut self,
        context: &FrameContext,
        fundamental: Fundamental,
        warp: &Prewarp,
        shares: &Shares,
        vocoder: &Rotation,
        plan: &mut Regions,
    ) {
        let (f0_bins, ratio) = (fundamental.f0_bins, warp.pitch_ratio);
        let phases = self.advance_phases(context, fundamental, ratio, shares.near_unison, vocoder);
        let layout = Layout::new(context, f0_bins, warp, shares);
        let mut count = 0;
        for harmonic in self.harmonics.iter_mut().take(layout.count) {
            let (m, last) = ((count + 1) as f32, (count < self.count).then_some(*harmonic));
            let read = warp.read_at(m * f0_bins);
            let n = choose_source(m, read / f0_bins, last.map(|last| last.source));
            if n > layout.last_source {
                break;
            }
            *harmonic = phases.turn(context, shares, vocoder, [m, n, read], last);
            let region = layout.region([m, n, read], harmonic.angle);
            // What lies under the fundamental goes with it, as far as it does not stay in the aperiodic part.
            if count == 0 && shares.separated < 1.0 {
                let level = region.level + level_of(1.0 - shares.separated);
                plan.push(Region { low: region.offset, high: region.low, level, ..region });
            }
            plan.push(region);
            count += 1;
        }
        (self.count, self.f0_bins, self.phase_in, self.phase_out) =
            (count, f0_bins, phases.input, phases.output);
    }

    /// Advances the output's fundamental by `ratio` times what the input's has gained.
    fn advance_phases(
        &mut self,
        context: &FrameContext,
        fundamental: Fundamental,
        ratio: f32,
        near_unison: f32,
        vocoder: &Rotation,
    ) -> Phases {
        let (glottis, remapped_share) = (context.glottis, context.technique.remapped_share);
        let gained = (ratio - 1.0) * glottis.advance;
        let carried = self.lead_to_start(fundamental, near_unison, vocoder)
            + if remapped_share < 1.0 { 0.0 } else { gained };
        let (phase_lead, still_ahead) = if self.count == 0 {
            (carried, 0.0)
        } else {
            // What the lock corrects is an error of the measured pitch, so it is transposed too.
            let correction = wrap(glottis.phase - self.phase_in - glottis.advance);
            (self.phase_out - self.phase_in + gained + (ratio - 1.0) * correction, self.harmonics[0].ahead)
        };
        // In unison each harmonic goes back to the input's phase by its own shortest way, and all arrive together.
        // A new shift stops the fundamental where it is, so that it is in tune.
        let (phase_lead, given_up) =
            if ratio == 1.0 { (0.0, wrap(phase_lead)) } else { (phase_lead + still_ahead, -still_ahead) };
        Phases {
            f0_bins: fundamental.f0_bins,
            input: glottis.phase,
            output: wrap(glottis.phase + phase_lead),
            given_up,
            start: (self.count == 0).then_some(carried),
            following: fast::min(2.0 * (1.0 - remapped_share), 1.0),
            easing: context.easing_radians(),
            offset_kept: 1.0
                - one_pole_coefficient(context.analysis.front.frame.framing.hop_s(), OFFSET_FADE_S),
        }
    }

    /// How far ahead of the input's a new note's fundamental starts: in step with the peak that it was. But
    /// `near_unison` a voice is only a little early or late, so it starts on time and keeps its delay in a leap.
    fn lead_to_start(&mut self, fundamental: Fundamental, near_unison: f32, vocoder: &Rotation) -> f32 {
        let taken_over = vocoder.at(fundamental.f0_bins);
        let delayed = match (std::mem::take(&mut self.leaping), fundamental.continued) {
            (true, _) => wrap(self.phase_out - self.phase_in) * fundamental.f0_bins / self.f0_bins,
            (false, true) => taken_over,
            (false, false) => 0.0,
        };
        taken_over + near_unison * wrap(delayed - taken_over)
    }

    pub fn end_note(&mut self) {
        self.leaping = std::mem::take(&mut self.count) > 0;
    }

    /// Gives `vocoder` the rotations with which every harmonic of the frame last planned carries on in phase.
    pub fn pass_phases(&self, last_frame: &[Spectrum], vocoder: &mut Rotation) {
        for (index, harmonic) in self.harmonics[..self.count].iter().enumerate() {
            let m = (index + 1) as f32;
            let rotation = harmonic.angle + phase_difference(last_frame, harmonic.source, m, self.f0_bins);
            let low = if index == 0 { 0.0 } else { (m - 0.5) * self.f0_bins };
            vocoder.set(low as usize..((m + 0.5) * self.f0_bins) as usize + 1, |_| wrap(rotation));
        }
    }
}

/// The input harmonic for output harmonic `m`, whose envelope is read at harmonic `wanted`.
#[inline(always)]
fn choose_source(m: f32, wanted: f32, last: Option<f32>) -> f32 {
    match last {
        Some(n) if (wanted - n).abs() < 0.5 + SOURCE_HYSTERESIS => n,
        _ if m == 1.0 => m,
        _ => fast::max(fast::round(wanted), 1.0),
    }
}
