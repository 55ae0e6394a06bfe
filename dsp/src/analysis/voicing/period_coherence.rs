//! Period-to-period coherence: how much of each band repeats one period later, and how the residual pulses.
//!
//! The residual is that of a comb filter: the sound less itself a period earlier.

use num_complex::Complex32;

use crate::bands::{self, Bands};
use crate::framing::Framing;
use crate::math::{
    POWER_FLOOR, fast, flushed, magnitude, one_pole_coefficient, smoothstep, vector, vectorised,
};
use crate::spectrum::{self, MARGIN, Spectrum};

/// Harmonics are judged in groups at least this wide: in fewer bins, noise repeats by chance.
const LEAST_WIDTH_HZ: f32 = 250.0;
/// Higher up, groups grow to this share of their frequency, about as the ear's bands do.
const WIDTH_SHARE: f32 = 0.16;
/// The readings of noise scatter, and this is as long as they can be averaged without slurring speech.
const MEMORY_S: f32 = 0.02;
/// Over this range of correlation, a frame's own reading takes over from the average, whatever its angle.
const BELIEVED: [f32; 2] = [0.6, 0.9];
/// What rounding leaves of an earlier sound under this share of the frame (-40 dB) is not believed.
const LEAST_EARLIER_SHARE: f32 = 1e-4;

/// What one group of harmonics shows.
#[derive(Clone, Copy, Default)]
struct Reading {
    /// In bins.
    centre: f32,
    /// With the sound a period earlier.
    correlation: Complex32,
    /// What is left of that sound, at most 1.
    decay: f32,
}

pub struct PeriodCoherence {
    /// The share of the power that repeats.
    pub share: Bands,
    /// What the earlier sound is multiplied by to predict the frame: real and imaginary parts.
    pub prediction: [Bands; 2],
    /// How the loudness of what does not repeat swings at the fundamental: near 0 for even noise, and near 1
    /// for clicks. Its angle is that of the swing at the frame's centre.
    pub pulsation: Complex32,
    /// The real part of the correlation, averaged: the one reading that noise does not bias.
    in_phase: Bands,
    /// This frame's correlation, in two parts, and decay.
    read: [Bands; 3],
    products: Products,
    readings: Vec<Reading>,
    memory_share: f32,
    sounding: bool,
}

impl PeriodCoherence {
    /// It is to be measured every `interval_s`.
    pub fn new(framing: &Framing, interval_s: f32) -> Self {
        let zeros = || bands::zeros(framing);
        let groups = (framing.top_of_sound() * framing.bin_hz() / LEAST_WIDTH_HZ) as usize + 2;
        Self {
            share: zeros(),
            prediction: [zeros(), zeros()],
            pulsation: Complex32::ZERO,
            in_phase: zeros(),
            read: [zeros(), zeros(), zeros()],
            products: Products::new(framing.top_of_sound() as usize + 1),
            readings: Vec::with_capacity(groups),
            memory_share: one_pole_coefficient(interval_s, MEMORY_S),
            sounding: false,
        }
    }

    /// Nothing repeats.
    pub fn reset(&mut self) {
        if std::mem::take(&mut self.sounding) {
            let [re, im] = &mut self.prediction;
            [&mut self.share, re, im, &mut self.in_phase].into_iter().for_each(|bands| bands.fill(0.0));
            self.pulsation = Complex32::ZERO;
        }
    }

    /// Moves the pulses on by what the fundamental's phase gained in a hop.
    pub fn turn(&mut self, radians: f32) {
        let (sin, cos) = fast::sin_cos(radians);
        self.pulsation *= Complex32::new(cos, sin);
    }

    /// `residual` is the frame `now` of the sound less itself a period earlier. Only the `heard` share of the frame
    /// has any, since a predicted period repeats by its making. `f0_bins` is the fundamental in bins.
    pub fn measure(
        &mut self,
        now: &Spectrum,
        residual: &Spectrum,
        heard: f32,
        framing: &Framing,
        f0_bins: f32,
    ) {
        self.products.fill(now, residual, fast::nearest_index(f0_bins));
        let pulsation = read_groups(&self.products, heard, framing, f0_bins, &mut self.readings);
        let pulsation = self.pulsation + self.memory_share * (pulsation - self.pulsation);
        self.pulsation = Complex32::new(flushed(pulsation.re), flushed(pulsation.im));
        self.sounding = true;
        judge(self);
    }
}

vectorised! {
    /// Each group holds whole harmonics, so that the phases of its noise cancel. Returns the pulsation.
    fn read_groups(
        products: &Products,
        heard: f32,
        framing: &Framing,
        f0_bins: f32,
        readings: &mut Vec<Reading>,
    ) -> Complex32 {
        let (top, least_width) = (framing.top_of_sound(), LEAST_WIDTH_HZ / framing.bin_hz());
        let (mut low, mut pulsation, mut weights) = (0.5 * f0_bins, Complex32::ZERO, POWER_FLOOR);
        readings.clear();
        while low + f0_bins < top && readings.len() < readings.capacity() {
            let harmonics = (fast::max(least_width, WIDTH_SHARE * low) / f0_bins).ceil();
            let high = fast::min(low + harmonics * f0_bins, top);
            let bins = fast::nearest_index(low)..fast::nearest_index(high).min(products.now.len());
            let (now, residual) =
                (vector::sum(&products.now[bins.clone()]), vector::sum(&products.residual[bins.clone()]));
            let shared = Complex32::new(
                vector::sum(&products.shared[0][bins.clone()]),
                vector::sum(&products.shared[1][bins.clone()]),
            );
            let beat = Complex32::new(
                vector::sum(&products.beat[0][bins.clone()]),
                vector::sum(&products.beat[1][bins]),
            );
            let (residual, shared, beat) = (residual / heard, shared / heard, beat / heard);
            // The earlier sound is the frame less its residual.
            let earlier = fast::max(now - 2.0 * shared.re + residual, LEAST_EARLIER_SHARE * now);
            let (now_root, earlier_root) = (now.sqrt(), earlier.sqrt());
            let common = now - shared;
            // Those quotients are estimates, and may say that more than all of it repeats.
            let correlation = common / fast::max(now_root * earlier_root, magnitude(common));
            readings.push(Reading {
                centre: 0.5 * (low + high),
                correlation,
                decay: fast::min(now_root / earlier_root, 1.0),
            });
            // By a fourth root of their power, weak groups still have a say.
            let weight = now_root.sqrt() * (high - low) * fast::max(1.0 - correlation.norm_sqr(), 0.0);
            pulsation += weight * beat / fast::max(residual, fast::hypot(beat.re, beat.im));
            weights += weight;
            low = high;
        }
        pulsation / weights
    }

    fn judge(this: &mut PeriodCoherence) {
        join_readings(&this.readings, &mut this.read);
        let (len, [predicted_re, predicted_im]) = (this.share.len(), &mut this.prediction);
        let [re, im, decay] = [&this.read[0][..len], &this.read[1][..len], &this.read[2][..len]];
        let (share, in_phase) = (&mut this.share[..len], &mut this.in_phase[..len]);
        let (predicted_re, predicted_im) = (&mut predicted_re[..len], &mut predicted_im[..len]);
        let memory_share = this.memory_share;
        for band in 0..len {
            in_phase[band] = flushed(in_phase[band] + memory_share * (re[band] - in_phase[band]));
            let (usual, own) =
                (fast::max(in_phase[band], 0.0), (re[band] * re[band] + im[band] * im[band]).sqrt());
            let believed = smoothstep(own, BELIEVED);
            share[band] = fast::min(usual + believed * (own - usual), 1.0);
            predicted_re[band] = decay[band] * (usual + believed * (re[band] - usual));
            predicted_im[band] = decay[band] * believed * im[band];
        }
    }
}

/// Joins the readings with straight lines.
#[inline(always)]
fn join_readings(readings: &[Reading], [re, im, decay]: &mut [Bands; 3]) {
    let (mut low, mut start) = (readings.first().copied().unwrap_or_default(), 0);
    let beyond = Reading { centre: bands::centre(re.len()), ..readings.last().copied().unwrap_or_default() };
    for &high in readings.iter().chain([&beyond]) {
        let end = fast::nearest_index(high.centre / bands::WIDTH as f32).clamp(start, re.len());
        let per_bin = 1.0 / fast::max(high.centre - low.centre, 1.0);
        for band in start..end {
            let along = fast::clamp((bands::centre(band) - low.centre) * per_bin, 0.0, 1.0);
            let correlation = low.correlation + along * (high.correlation - low.correlation);
            (re[band], im[band], decay[band]) =
                (correlation.re, correlation.im, low.decay + along * (high.decay - low.decay));
        }
        (low, start) = (high, end);
    }
}

/// By bin, the products of a frame and its residual that the readings are sums of.
struct Products {
    now: Box<[f32]>,
    residual: Box<[f32]>,
    /// The frame times the conjugate of the residual: real and imaginary parts.
    shared: [Box<[f32]>; 2],
    /// The residual times its own conjugate a harmonic lower.
    beat: [Box<[f32]>; 2],
}

impl Products {
    fn new(bins: usize) -> Self {
        let zeros = || vec![0.0; bins].into();
        Self { now: zeros(), residual: zeros(), shared: [zeros(), zeros()], beat: [zeros(), zeros()] }
    }

    /// `step` is the fundamental in bins.
    fn fill(&mut self, now: &Spectrum, residual: &Spectrum, step: usize) {
        spectrum::mean_power(std::slice::from_ref(now), &mut self.now);
        spectrum::mean_power(std::slice::from_ref(residual), &mut self.residual);
        let ([shared_re, shared_im], [beat_re, beat_im]) = (&mut self.shared, &mut self.beat);
        times_conjugate(
            &now.re[MARGIN..],
            &now.im[MARGIN..],
            &residual.re[MARGIN..],
            &residual.im[MARGIN..],
            shared_re,
            shared_im,
        );
        let (step, (re, im)) = (step.min(beat_re.len()), (&residual.re[MARGIN..], &residual.im[MARGIN..]));
        beat_re[..step].fill(0.0);
        beat_im[..step].fill(0.0);
        times_conjugate(&re[step..], &im[step..], re, im, &mut beat_re[step..], &mut beat_im[step..]);
    }
}

vectorised! {
    fn times_conjugate(
        re: &[f32],
        im: &[f32],
        by_re: &[f32],
        by_im: &[f32],
        out_re: &mut [f32],
        out_im: &mut [f32],
    ) {
        let len = out_re.len();
        let (re, im, by_re, by_im, out_im) =
            (&re[..len], &im[..len], &by_re[..len], &by_im[..len], &mut out_im[..len]);
        for i in 0..len {
            (out_re[i], out_im[i]) =
                (re[i] * by_re[i] + im[i] * by_im[i], im[i] * by_re[i] - re[i] * by_im[i]);
        }
    }
}
