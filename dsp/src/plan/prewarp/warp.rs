//! Envelope pre-warping: Röbel and Rodet, "Efficient spectral envelope estimation and its application to pitch shifting
//! and envelope preservation" (DAFx 2005), eq. 7 to 9.
//!
//! A partial is given the level that the envelope has where it will land. This file says where that is read, and
//! `gain.rs` gives it that level. The paper resamples afterwards; here the partial is moved in the spectrum.
//! The transition is widened where the paper's curve would turn back, and the envelope can move on its own.

use super::bend::Bend;
use crate::Settings;
use crate::analysis::Analysis;
use crate::math::{Portable, fast, semitones_to_ratio, vector};
use crate::notes::VoiceShift;

/// Under this stretch, no width keeps eq. 8 rising, so the transition spans no more than it.
const LEAST_STRETCH: f32 = 0.125;
/// This many widths above its corner, the transition is under a float's precision.
const WIDTHS_TO_END: f32 = 18.0;
/// A wide transition at 0 would still reach the first harmonics, so up to here it fades in from off.
const FULL_DEPTH_HARMONICS: f32 = 0.5;

/// How far the envelope moves at each frequency in bins.
#[derive(Clone, Copy)]
pub struct Movement {
    /// At the low band and below.
    low_ratio: f32,
    /// At the high band and above, which is most of the spectrum.
    pub ratio: f32,
    /// At the band that moves furthest up.
    pub greatest_ratio: f32,
    least_ratio: f32,
    bend: Option<Bend>,
}

impl Movement {
    fn new(even_ratio: f32, bands_st: [f32; 3], bin_hz: f32) -> Self {
        let [low, mid, high] =
            bands_st.map(
                |band_st| if band_st == 0.0 { even_ratio } else { even_ratio * semitones_to_ratio(band_st) },
            );
        Self {
            low_ratio: low,
            ratio: high,
            greatest_ratio: low.max(mid).max(high),
            least_ratio: low.min(mid).min(high),
            bend: Bend::new(bands_st, bin_hz),
        }
    }

    /// The frequency whose envelope has moved to `bin`.
    #[inline(always)]
    pub fn source_of(&self, bin: f32) -> f32 {
        self.sources_of([bin])[0]
    }

    #[inline(always)]
    pub fn sources_of<const N: usize>(&self, bins: [f32; N]) -> [f32; N] {
        self.unbent(vector::map(bins, |bin| bin / self.low_ratio))
    }

    /// The widest interval between a pitch ratio and the movement of any band.
    pub fn furthest_st_from(&self, pitch_ratio: f32) -> f32 {
        let apart_st = |ratio: f32| 12.0 * (pitch_ratio / ratio).portable_log2().abs();
        apart_st(self.least_ratio).max(apart_st(self.greatest_ratio))
    }

    pub fn is_none(&self) -> bool {
        self.ratio == 1.0 && self.bend.is_none()
    }

    #[inline(always)]
    fn unbent<const N: usize>(&self, bins: [f32; N]) -> [f32; N] {
        match &self.bend {
            Some(bend) => bins.map(|bin| bend.source_of(bin)),
            None => bins,
        }
    }
}

/// The pitch ratio of one voice, and the movement of its envelope. Frequencies are in bins.
#[derive(Clone, Copy)]
pub struct Prewarp {
    pub pitch_ratio: f32,
    pub formants: Movement,
    /// Noise moves as the formants do, but never with a lone tone.
    pub noise: Movement,
    /// The part of the formants' movement that comes from following the pitch.
    pub follow_ratio: f32,
    /// A low partial's new place on the envelope over its old one: `f` of eq. 7.
    stretch: f32,
    /// What `stretch` becomes below the transition.
    low_stretch: f32,
    /// Where the transition lies in the input.
    pub corner: f32,
    per_width: f32,
}

impl Prewarp {
    pub fn of(settings: &Settings, part: &VoiceShift, analysis: &Analysis) -> Self {
        let scale = [analysis.front.peak_spacing(), analysis.front.frame.framing.bin_hz()];
        Self::new(settings, part.ratio(), part.own_formant_st(), scale, analysis.tract.presence)
    }

    /// `fundamental` is the unit of Transition and Transition Width. Preserve and Formant act as far as there
    /// is a `tract`, from 0 to 1. `own_formant_st` is for this voice alone, so the noise does not follow it.
    fn new(
        settings: &Settings,
        pitch_ratio: f32,
        own_formant_st: f32,
        [fundamental, bin_hz]: [f32; 2],
        tract: f32,
    ) -> Self {
        let follow = |tract: f32| pitch_ratio.portable_powf(1.0 - tract * settings.preserve_percent / 100.0);
        let (follow_ratio, bands_st) = (follow(tract), settings.pushed_formant_bands_st());
        let formants = Movement::new(
            follow_ratio * semitones_to_ratio(tract * (settings.formant_st + own_formant_st)),
            bands_st.map(|band_st| tract * band_st),
            bin_hz,
        );
        let stretch = pitch_ratio / formants.low_ratio;
        let corner = settings.transition_harmonics * fundamental;
        let width = settings.transition_width_harmonics * fundamental;
        let spanned = stretch.max(LEAST_STRETCH);
        let depth = (settings.transition_harmonics / FULL_DEPTH_HARMONICS).min(1.0);
        Self {
            pitch_ratio,
            formants,
            noise: Movement::new(follow(1.0) * semitones_to_ratio(settings.formant_st), bands_st, bin_hz),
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
        self.reads_at([bin])[0]
    }

    #[inline(always)]
    pub fn reads_at<const N: usize>(&self, bins: [f32; N]) -> [f32; N] {
        if bins.iter().all(|bin| (bin - self.corner) * self.per_width > WIDTHS_TO_END) {
            return self.formants.unbent(vector::map(bins, |bin| bin * self.stretch));
        }
        self.formants.unbent(vector::map(bins, |bin| {
            let widths_above = (bin - self.corner) * self.per_width;
            let following =
                if widths_above > WIDTHS_TO_END { 0.0 } else { 1.0 / (1.0 + fast::exp(widths_above)) };
            bin * (self.stretch + following * (self.low_stretch - self.stretch))
        }))
    }

    /// The log gain that keeps the power per hertz as the partials spread out or crowd together.
    pub fn density_level(&self) -> f32 {
        0.5 * (self.pitch_ratio / self.formants.ratio).portable_ln()
    }
}

/// The greatest `k0 / Tk` at which eq. 8 still rises everywhere. Its slope is least where
/// `D = stretch / (1 + stretch)`, and setting that slope to zero gives this.
fn steepest_rising(stretch: f32) -> f32 {
    if stretch < 1.0 {
        2.0 * (1.0 + stretch) / (1.0 - stretch) + stretch.portable_ln()
    } else {
        f32::INFINITY
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn warp(transition: f32, width: f32, ratio: f32) -> Prewarp {
        let settings = Settings {
            transition_harmonics: transition,
            transition_width_harmonics: width,
            ..Settings::default()
        };
        Prewarp::new(&settings, ratio, 0.0, [10.0, 20.0], 1.0)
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
    fn bands_that_are_pushed_together_or_pulled_apart_never_turn_it_back() {
        let places = [-12.0, -5.0, 0.0, 7.0, 12.0];
        for index in 0..places.len().pow(3) {
            let formant_bands_st = [1, 5, 25].map(|stride| places[index / stride % 5]);
            for ratio in [0.25, 1.0, 3.0] {
                let warp = Prewarp::new(
                    &Settings { formant_bands_st, ..Settings::default() },
                    ratio,
                    0.0,
                    [10.0, 20.0],
                    1.0,
                );
                let reads: Vec<f32> = (0..4000).map(|step| warp.read_at(step as f32 * 0.5)).collect();
                assert!(reads.is_sorted(), "{ratio} {formant_bands_st:?}");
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
