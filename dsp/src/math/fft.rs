//! Real transforms with their buffers, planned once.
//!
//! A real signal is transformed as a complex one of half its length, and the result is then untangled.
//! `realfft` does the same, but its untangling is not vectorised, and took a fifth of the engine's time.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::vectorised;

/// Shares twiddle tables between the transforms of one engine.
pub type Planner = FftPlanner<f32>;

/// An unnormalised transform between `time` and the real and imaginary parts of its bins, from 0 Hz to the
/// Nyquist frequency.
pub struct RealFft {
    pub time: Box<[f32]>,
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    scratch: Box<[Complex32]>,
    /// The complex transform's bins, the first repeated at the end.
    tangled: [Box<[f32]>; 2],
    /// By bin, the cosine and the sine of its phase advance in one sample.
    twiddles: [Box<[f32]>; 2],
}

impl RealFft {
    /// `size` is even.
    pub fn new(planner: &mut Planner, size: usize) -> Self {
        let half = size / 2;
        let (forward, inverse) = (planner.plan_fft_forward(half), planner.plan_fft_inverse(half));
        let scratch_len = forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len());
        let table =
            |wave: fn(f64) -> f64| (0..=half).map(|bin| wave(PI * bin as f64 / half as f64) as f32).collect();
        Self {
            time: vec![0.0; size].into(),
            forward,
            inverse,
            scratch: vec![Complex32::ZERO; scratch_len].into(),
            tangled: std::array::from_fn(|_| vec![0.0; half + 1].into()),
            twiddles: [table(f64::cos), table(f64::sin)],
        }
    }

    /// Gives as many bins as there is room for, and destroys `time`.
    pub fn forward(&mut self, re: &mut [f32], im: &mut [f32]) {
        let (pairs, [tangled_re, tangled_im]) = (bytemuck::cast_slice_mut(&mut self.time), &mut self.tangled);
        self.forward.process_with_scratch(pairs, &mut self.scratch);
        split(pairs, tangled_re, tangled_im);
        (tangled_re[pairs.len()], tangled_im[pairs.len()]) = (tangled_re[0], tangled_im[0]);
        untangle([tangled_re, tangled_im], &self.twiddles, [0.5, 1.0], [re, im]);
    }

    /// Fills `time`. The first and the last bin must be real.
    pub fn inverse(&mut self, re: &[f32], im: &[f32]) {
        let (pairs, [tangled_re, tangled_im]) = (bytemuck::cast_slice_mut(&mut self.time), &mut self.tangled);
        untangle([re, im], &self.twiddles, [1.0, -1.0], [tangled_re, tangled_im]);
        join(tangled_re, tangled_im, pairs);
        self.inverse.process_with_scratch(pairs, &mut self.scratch);
    }
}

vectorised! {
    /// Combines each bin with its mirror image. With a `direction` of -1 it tangles them again.
    fn untangle(bins: [&[f32]; 2], twiddles: &[Box<[f32]>; 2], factors: [f32; 2], out: [&mut [f32]; 2]) {
        let ([scale, direction], [cos, sin], [out_re, out_im]) = (factors, twiddles, out);
        let [re, im] = bins.map(|part| &part[..cos.len()]);
        let mirrored = re.iter().rev().zip(im.iter().rev());
        let inputs = re.iter().zip(im).zip(mirrored).zip(cos.iter().zip(sin.iter()));
        for ((out_re, out_im), (((re, im), (mirror_re, mirror_im)), (cos, sin))) in out_re.iter_mut().zip(out_im).zip(inputs) {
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
                (RealFft::new(&mut Planner::new(), size), [(); 2].map(|()| vec![0.0; size / 2 + 1]));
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
