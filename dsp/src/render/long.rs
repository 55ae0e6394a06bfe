//! Renders the long window's regions straight to the input's sample rate, so that a shift up loses nothing.

use super::inverse::Inverse;
use super::limit::limit;
use super::overlap::Overlap;
use super::regions;
use crate::analysis::{LongWindow, Shape};
use crate::framing::{Framing, LongFraming};
use crate::limits::MAX_CHANNELS;
use crate::math::fft::Transforms;
use crate::math::{fast, vectorised};
use crate::plan::{Lag, Plan};
use crate::spectrum::Spectrum;

pub struct LongRenderer {
    /// By channel.
    spectra: Box<[Spectrum]>,
    inverse: Inverse,
    /// The grain's window, over the size of the transform.
    grain: Box<[f32]>,
    /// From half a grain before the centre on: the inverse's taper, and what undoes that and the analysis window.
    taper: Box<[f32]>,
    undoing: Box<[f32]>,
    /// The window that it is for.
    shape: Shape,
}

impl LongRenderer {
    pub fn new(ffts: &mut Transforms, short: &Framing, long: &LongFraming, channels: usize) -> Self {
        let bins = (short.top_of_sound() / long.bin_scale) as usize;
        let inverse = Inverse::new(ffts, long.fft_size * long.factor, bins, short.grain);
        let time = |n: usize| n as f32 - (short.grain / 2) as f32;
        let taper: Box<[f32]> = (0..short.grain + long.factor).map(|n| inverse.taper(time(n))).collect();
        Self {
            spectra: vec![Spectrum::new(bins); channels].into(),
            inverse,
            grain: (0..short.grain).map(|n| short.grain_weight(n) / long.fft_size as f32).collect(),
            undoing: taper.clone(),
            taper,
            shape: Shape::default(),
        }
    }

    /// Adds the grain to each of `channels` of the `output`. `input_power` is the short frame's, where a full-scale sine has 1.
    pub fn render(
        &mut self,
        plan: &Plan,
        frame: &LongWindow,
        input_power: f32,
        channels: &[usize],
        output: &mut [Overlap],
    ) {
        if std::mem::replace(&mut self.shape, frame.shape) != frame.shape {
            undo(
                frame.shape,
                frame.framing.factor as f32,
                self.grain.len() / 2,
                &self.taper,
                &mut self.undoing,
            );
        }
        let top = plan.voices.iter().map(|voice| voice.long.top()).fold(0.0, fast::max);
        let (spectra, bins) = (&mut self.spectra[..channels.len()], top as usize + 2);
        let bins = bins.min(spectra[0].bins());
        spectra.iter_mut().for_each(|spectrum| spectrum.clear_below(bins));
        for voice in &plan.voices {
            regions::add(&voice.long, &frame.now, &voice.gains, &[Lag::default(); MAX_CHANNELS], spectra);
        }
        limit(spectra, bins, fast::max(frame.energy(), input_power * frame.sine_energy()), plan);
        for (spectrum, &channel) in spectra.iter().zip(channels) {
            let windows = [&self.grain, &self.undoing[frame.centre_offset..]];
            output[channel].add_centred(self.inverse.transform(spectrum, bins), frame.centre_offset, windows);
        }
    }
}

vectorised! {
    /// `factor` samples of the grain make one of the window, and index `centre` is at its peak.
    fn undo(shape: Shape, factor: f32, centre: usize, taper: &[f32], undoing: &mut [f32]) {
        for (index, (undoing, taper)) in undoing.iter_mut().zip(taper).enumerate() {
            *undoing = 1.0 / (taper * shape.weight((index as i32 - centre as i32) as f32 / factor));
        }
    }
}
