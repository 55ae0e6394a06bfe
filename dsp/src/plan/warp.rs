//! Where the envelope is read for each input frequency: Röbel and Rodet's eq. 7 to 9.

use crate::Settings;
use crate::analysis::Analysis;
use crate::math::{fast, semitones_to_ratio};
use crate::performance::Part;

/// Under this stretch, no width keeps eq. 8 rising, so the transition spans no more than it.
const LEAST_STRETCH: f32 = 0.125;
/// This many widths above its corner, the transition is under a float's precision.
const WIDTHS_TO_END: f32 = 18.0;
/// A wide transition at 0 would still reach the first harmonics, so up to here it fades in from off.
const FULL_DEPTH_HARMONICS: f32 = 0.5;

/// The pitch ratio of one voice, and the movement of its envelope. Frequencies are in bins.
#[derive(Clone, Copy)]
pub struct Warp {
    pub pitch_ratio: f32,
    /// How far the formants move.
    pub envelope_ratio: f32,
    /// How far noise moves: as the formants do, but never with a lone tone.
    pub noise_ratio: f32,
    /// The part of `envelope_ratio` that comes from following the pitch.
    pub follow_ratio: f32,
    /// A partial's new place on the envelope over its old one: `f` of eq. 7.
    stretch: f32,
    /// What `stretch` becomes below the transition.
    low_stretch: f32,
    corner: f32,
    per_width: f32,
}

impl Warp {
    pub fn of(settings: &Settings, part: &Part, analysis: &Analysis) -> Self {
        Self::new(settings, part.ratio(), part.formant_st, analysis.peak_spacing(), analysis.tract.presence)
    }

    /// `fundamental` is the unit of Transition and Transition Width. Preserve and Formant act as far as there
    /// is a `tract`, from 0 to 1. `own_formant_st` is for this voice alone, so the noise does not follow it.
    fn new(settings: &Settings, pitch_ratio: f32, own_formant_st: f32, fundamental: f32, tract: f32) -> Self {
        let follow = |tract: f32| pitch_ratio.powf(1.0 - tract * settings.preserve_percent / 100.0);
        let follow_ratio = follow(tract);
        let envelope_ratio =
            follow_ratio * semitones_to_ratio(tract * (settings.formant_st + own_formant_st));
        let stretch = pitch_ratio / envelope_ratio;
        let corner = settings.transition_harmonics * fundamental;
        let width = settings.transition_width_harmonics * fundamental;
        let spanned = stretch.max(LEAST_STRETCH);
        let depth = (settings.transition_harmonics / FULL_DEPTH_HARMONICS).min(1.0);
        Self {
            pitch_ratio,
            envelope_ratio,
            noise_ratio: follow(1.0) * semitones_to_ratio(settings.formant_st),
            follow_ratio,
            stretch,
            low_stretch: stretch + depth * (stretch / spanned - stretch),
            corner,
            per_width: 1.0 / width.max(corner / steepest_rising(spanned)),
        }
    }

    /// Where the envelope is read for a partial that comes from `bin`.
    #[inline(always)]
    pub fn read_at(&self, bin: f32) -> f32 {
        let widths_above = (bin - self.corner) * self.per_width;
        if widths_above > WIDTHS_TO_END {
            return bin * self.stretch;
        }
        let following = 1.0 / (1.0 + fast::exp(widths_above));
        bin * (self.stretch + following * (self.low_stretch - self.stretch))
    }

    /// The log gain that keeps the power per hertz as the partials spread out or crowd together.
    pub fn density_level(&self) -> f32 {
        0.5 * self.stretch.ln()
    }
}

/// The greatest `k0 / Tk` at which eq. 8 still rises everywhere. Its slope is least where
/// `D = stretch / (1 + stretch)`, and setting that slope to zero gives this.
fn steepest_rising(stretch: f32) -> f32 {
    if stretch < 1.0 { 2.0 * (1.0 + stretch) / (1.0 - stretch) + stretch.ln() } else { f32::INFINITY }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn warp(transition: f32, width: f32, ratio: f32) -> Warp {
        let settings = Settings {
            transition_harmonics: transition,
            transition_width_harmonics: width,
            ..Settings::default()
        };
        Warp::new(&settings, ratio, 0.0, 10.0, 1.0)
    }

    #[test]
    fn it_never_turns_back() {
        for ratio in [0.0625, 0.125, 0.25, 0.5, 0.8, 0.99, 2.0, 4.0] {
            for (transition, width) in [(0.3, 0.05), (1.0, 0.05), (3.0, 0.2), (8.0, 0.05), (8.0, 4.0)] {
                let warp = warp(transition, width, ratio);
                let reads: Vec<f32> = (0..4000).map(|step| warp.read_at(step as f32 * 0.25)).collect();
                assert!(
                    reads.windows(2).all(|pair| pair[1] > pair[0] - 1e-3),
                    "{ratio} {transition} {width}"
                );
            }
        }
    }

    #[test]
    fn it_is_eq_8_where_that_rises_and_eq_7_when_off() {
        for bin in [5.0f32, 20.0, 30.0, 45.0, 200.0] {
            let d = 1.0 / (1.0 + ((bin - 30.0) / 5.0).exp());
            assert!((warp(3.0, 0.5, 1.5).read_at(bin) - bin * (d + (1.0 - d) * 1.5)).abs() < 1e-3);
            assert_eq!(warp(0.0, 4.0, 0.5).read_at(bin), 0.5 * bin);
        }
    }
}
