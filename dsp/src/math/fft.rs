//! Real transforms with their buffers, planned once.
//!
//! A real signal is transformed as a complex one of half its length, and the result is then untangled.
//! `realfft` does the same, but its untangling is not vectorised, and took a fifth of the engine's time.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::sync::Arc;

use bytemuck::cast_slice_mut;
use num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::vectorised;

/// What the transforms of one size share.
struct Plan {
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    /// By bin, the cosine and the sine of its phase advance in one sample.
    twiddles: [Box<[f32]>; 2],
}

/// Shares tables between the transforms of one engine.
pub struct Transforms {
    complex: FftPlanner<f32>,
    by_half_size: BTreeMap<usize, Arc<Plan>>,
}

impl Default for Transforms {
    fn default() -> Self {
        Self { complex: FftPlanner::new(), by_half_size: BTreeMap::new() }
    }
}

impl Transforms {
    fn plan(&mut self, half: usize) -> Arc<Plan> {
        let table =
            |wave: fn(f64) -> f64| (0..=half).map(|bin| wave(PI * bin as f64 / half as f64) as f32).collect();
        let plan = || {
            Arc::new(Plan {
                forward: self.complex.plan_fft_forward(half),
                inverse: self.complex.plan_fft_inverse(half),
                twiddles: [table(f64::cos), table(f64::sin)],
            })
        };
        self.by_half_size.entry(half).or_insert_with(plan).clone()
    }
}

/// An unnormalised transform between `time` and the real and imaginary parts of its bins, from 0 Hz to the
/// Nyquist frequency.
pub struct RealFft {
    pub time: Box<[f32]>,
    plan: Arc<Plan>,
    /// Serves the complex transform, and also holds its bins while they are tangled.
    scratch: Box<[Complex32]>,
}

impl RealFft {
    /// `size` is even.
    pub fn new(ffts: &mut Transforms, size: usize) -> Self {
        let plan = ffts.plan(size / 2);
        let needed = plan.forward.get_inplace_scratch_len().max(plan.inverse.get_inplace_scratch_len());
        Self {
            time: vec![0.0; size].into(),
            plan,
            scratch: vec![Complex32::ZERO; needed.max(size / 2 + 1)].into(),
        }
    }

    /// Gives as many bins as there is room for, and destroys `time`.
    pub fn forward(&mut self, re: &mut [f32], im: &mut [f32]) {
        let pairs = cast_slice_mut(&mut self.time);
        self.plan.forward.process_with_scratch(pairs, &mut self.scratch);
        let (tangled_re, tangled_im) = cast_slice_mut(&mut self.scratch).split_at_mut(pairs.len() + 1);
        split(pairs, tangled_re, tangled_im);
        (tangled_re[pairs.len()], tangled_im[pairs.len()]) = (tangled_re[0], tangled_im[0]);
        untangle(tangled_re, tangled_im, &self.plan.twiddles, [0.5, 1.0], re, im);
    }

    /// Fills `time`. The first and the last bin must be real.
    pub fn inverse(&mut self, re: &[f32], im: &[f32]) {
        let pairs = cast_slice_mut(&mut self.time);
        let (tangled_re, tangled_im) = cast_slice_mut(&mut self.scratch).split_at_mut(pairs.len() + 1);
        untangle(re, im, &self.plan.twiddles, [1.0, -1.0], tangled_re, tangled_im);
        join(tangled_re, tangled_im, pairs);
        self.plan.inverse.process_with_scratch(pairs, &mut self.scratch);
    }
}

vectorised! {
    /// Combines each bin with its mirror image. `factors` are the scale, and 1 to untangle or -1 to tangle.
    ///
    /// The slices are arguments of their own, so that the compiler knows that they do not overlap.
    fn untangle(
        re: &[f32],
        im: &[f32],
        twiddles: &[Box<[f32]>; 2],
        factors: [f32; 2],
        out_re: &mut [f32],
        out_im: &mut [f32],
    ) {
        let ([scale, direction], [cos, sin]) = (factors, twiddles);
        let (re, im) = (&re[..cos.len()], &im[..cos.len()]);
        let mirrored = re.iter().rev().zip(im.iter().rev());
        let inputs = re.iter().zip(im).zip(mirrored).zip(cos.iter().zip(sin.iter()));
        for ((out_re, out_im), (((&re, &im), (&mirror_re, &mirror_im)), (&cos, &sin))) in
            out_re.iter_mut().zip(out_im).zip(inputs)
        {
            let (odd_re, odd_im, cos) = (re - mirror_re, im + mirror_im, direction * cos);
            *out_re = scale * (re + mirror_re - sin * odd_re + cos * odd_im);
            *out_im = scale * (im - mirror_im - sin * odd_im - cos * odd_re);
        }
    }

    fn split(bins: &[Complex32], re: &mut [f32], im: &mut [f32]) {
        for ((bin, re), im) in bins.iter().zip(re).zip(im) {
            (*re, *im) = (bin.re, bin.im);
        }
    }

    fn join(re: &[f32], im: &[f32], bins: &mut [Complex32]) {
        for ((bin, &re), &im) in bins.iter_mut().zip(re).zip(im) {
            *bin = Complex32::new(re, im);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_the_fourier_transform_and_its_inverse() {
        for size in [32, 96, 160] {
            let signal: Vec<f32> = (0..size).map(|n| ((n * n + 3) % 17) as f32 / 17.0).collect();
            let (mut fft, [mut re, mut im]) =
                (RealFft::new(&mut Transforms::default(), size), [(); 2].map(|()| vec![0.0; size / 2 + 1]));
            fft.time.copy_from_slice(&signal);
            fft.forward(&mut re, &mut im);
            for bin in 0..=size / 2 {
                let term = |(n, x): (usize, &f32)| {
                    Complex32::from_polar(*x, -std::f32::consts::TAU * (bin * n % size) as f32 / size as f32)
                };
                assert!(
                    (signal.iter().enumerate().map(term).sum::<Complex32>()
                        - Complex32::new(re[bin], im[bin]))
                    .norm()
                        < 1e-3
                );
            }
            fft.inverse(&re, &im);
            assert!(fft.time.iter().zip(&signal).all(|(back, x)| (back / size as f32 - x).abs() < 1e-5));
        }
    }
}
