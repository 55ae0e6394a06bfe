//! A last check of a rendered frame's level.
//!
//! A plan's level is only predicted, and a region that was meant for a valley can take in the skirt of a tone.

use crate::math::{vector, vectorised};
use crate::plan::Plan;
use crate::spectrum::Spectrum;

/// No frame, short or long, has more than this many times the input's energy (9 dB), after the voices' summed gain.
const MAX_RISE: f32 = 8.0;

vectorised! {
    /// Only the first `bins` of the spectra hold anything. `input_energy` is a channel's, through the same window.
    pub fn limit(spectra: &mut [Spectrum], bins: usize, input_energy: f32, plan: &Plan) {
        let (mut energy, mut gain) = (0.0, 0.0);
        for spectrum in spectra.iter() {
            energy += spectrum.dot(spectrum, 0..bins);
        }
        for voice in &plan.voices {
            gain += vector::largest(&voice.gains);
        }
        let allowed = MAX_RISE * gain * gain * input_energy * spectra.len() as f32;
        if energy > allowed {
            spectra.iter_mut().for_each(|spectrum| spectrum.scale_below(bins,(allowed / energy).sqrt()));
        }
    }
}
