//! Takes a frame apart, as its plan says, into the spectra that regions are copied from.
//!
//! Within the grain, the sound one period earlier is the frame itself, delayed and less weighted. So taking
//! its prediction away is a filter, the same for every channel, and needs no transform.

use std::f32::consts::TAU;

use num_complex::Complex32;

use super::regions;
use crate::analysis::{Analysis, FLOOR_RAMP, interferer_bins};
use crate::bands::{self, WIDTH};
use crate::framing::Framing;
use crate::math::{Portable, fast, unit_smoothstep, vectorised};
use crate::plan::{Comb, Extraction, Layer, Plan, Split};
use crate::spectrum::{MARGIN, Spectrum};

/// Each has a spectrum for every channel.
pub struct Sources {
    /// The aperiodic part, and once that is rendered, the pitched part if it is not simply the frame.
    filtered: Box<[Spectrum]>,
    pub interferers: Box<[Spectrum]>,
    is_frame: bool,
    /// By bin, the response of a filter.
    response: Spectrum,
}

impl Sources {
    pub fn new(framing: &Framing, channels: usize) -> Self {
        let spectra = |bins: usize| vec![Spectrum::new(bins); channels].into();
        Self {
            filtered: spectra(framing.bins()),
            interferers: spectra(interferer_bins(framing)),
            is_frame: true,
            response: Spectrum::new(framing.bins()),
        }
    }

    pub fn pitched<'a>(&'a self, analysis: &'a Analysis) -> &'a [Spectrum] {
        if self.is_frame { &analysis.front.frame.now } else { &self.filtered }
    }

    /// Makes the pitched part and the interferers.
    pub fn split_pitched(&mut self, analysis: &Analysis, split: &Split) {
        let frame = &analysis.front.frame;
        self.is_frame = split.interferers.is_empty() && !split.breathing;
        if split.breathing {
            comb_response(&split.pitched, split.f0_bins, &mut self.response);
        }
        if self.is_frame {
            return;
        }
        for (((pitched, own), now), residual) in
            self.filtered.iter_mut().zip(&mut self.interferers).zip(&frame.now).zip(&analysis.residuals)
        {
            if split.breathing {
                filter(now, &self.response, 1.0, pitched);
            } else {
                pitched.copy_from(now);
            }
            own.clear();
            for interferer in &split.interferers {
                for bin in interferer.bins.clone() {
                    own.set(bin, interferer.recovery * residual.at(bin));
                    pitched.set(bin, pitched.at(bin) - own.at(bin));
                }
            }
            pitched.mirror();
        }
    }

    /// Starts `out` afresh with the aperiodic part and the floor.
    pub fn start_with_aperiodic(&mut self, plan: &Plan, analysis: &Analysis, out: &mut [Spectrum]) {
        let (Layer { regions, gains }, split, now) =
            (&plan.aperiodic, &plan.split, &analysis.front.frame.now);
        if !plan.aperiodic_sounds {
            return out.iter_mut().for_each(Spectrum::clear);
        }
        let response = &mut self.response;
        let floor = 0..(split.floor_top.ceil() as usize).min(response.bins());
        let floor_share =
            |bin: usize| unit_smoothstep((split.floor_top - bin as f32) / (FLOOR_RAMP * split.floor_top));
        // What lies at 0 Hz folds onto itself on the way back.
        let folded = |bin: usize| if bin == 0 { 0.5 } else { 1.0 };
        comb_response(&split.aperiodic, split.f0_bins, response);
        response.set(0, folded(0) * response.at(0));
        floor.clone().for_each(|bin| response.set(bin, (1.0 - floor_share(bin)) * response.at(bin)));
        for Extraction { bins, certainty, .. } in &split.interferers {
            bins.clone().for_each(|bin| response.set(bin, (1.0 - certainty) * response.at(bin)));
        }

        if regions.is_empty() {
            out.iter_mut()
                .zip(now)
                .zip(gains)
                .for_each(|((out, now), &gain)| filter(now, response, gain, out));
        } else {
            out.iter_mut().for_each(Spectrum::clear);
            self.filtered.iter_mut().zip(now).for_each(|(out, now)| filter(now, response, 1.0, out));
            regions::add(regions, &self.filtered, gains, &plan.lags, out);
        }
        for ((out, now), gain) in out.iter_mut().zip(now).zip(gains) {
            for bin in floor.clone() {
                out.set(
                    bin,
                    out.at(bin) + gain * split.floor_gain * folded(bin) * floor_share(bin) * now.at(bin),
                );
            }
        }
    }
}

vectorised! {
    /// The response of `comb` for a fundamental of `f0_bins` bins.
    fn comb_response(comb: &Comb, f0_bins: f32, response: &mut Spectrum) {
        let per_bin = -TAU / f0_bins;
        let (within_im, within_re) = (
            bands::bins(|i| fast::sin_cos(per_bin * i as f32).0),
            bands::bins(|i| fast::sin_cos(per_bin * i as f32).1),
        );
        let (sine, cosine) = (per_bin * WIDTH as f32).portable_sin_cos();
        let (step, mut delay) = (Complex32::new(cosine, sine), Complex32::ONE);
        let last = comb.own.len() - 1;
        for band in 0..response.bins().div_ceil(WIDTH) {
            let within = band.min(last);
            let (own, earlier) =
                (comb.own[within], delay * Complex32::new(comb.earlier[0][within], comb.earlier[1][within]));
            let re = bands::bins(|i| own + earlier.re * within_re[i] - earlier.im * within_im[i]);
            response.set_run(
                MARGIN + band * WIDTH,
                [re, bands::bins(|i| earlier.re * within_im[i] + earlier.im * within_re[i])],
            );
            delay *= step;
        }
    }

    fn filter(source: &Spectrum, response: &Spectrum, gain: f32, out: &mut Spectrum) {
        let len = out.re.len();
        let (re, im, by_re, by_im) =
            (&source.re[..len], &source.im[..len], &response.re[..len], &response.im[..len]);
        let (out_re, out_im) = (&mut out.re[..len], &mut out.im[..len]);
        for bin in 0..len {
            out_re[bin] = gain * (re[bin] * by_re[bin] - im[bin] * by_im[bin]);
            out_im[bin] = gain * (re[bin] * by_im[bin] + im[bin] * by_re[bin]);
        }
    }
}
