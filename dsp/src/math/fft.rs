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

use super::aligned::Aligned;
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
    pub time: Aligned,
    plan: Arc<Plan>,
    scratch: Aligned,
}

impl RealFft {
    /// `size` is a multiple of [`LANES`](super::vector::LANES).
    pub fn new(ffts: &mut Transforms, size: usize) -> Self {
        let plan = ffts.plan(size / 2);
        let needed = plan.forward.get_inplace_scratch_len().max(plan.inverse.get_inplace_scratch_len());
        Self { time: Aligned::zeros(size), plan, scratch: Aligned::zeros(2 * needed) }
    }

    /// Gives as many bins as there is room for, and destroys `time`.
    pub fn forward(&mut self, re: &mut [f32], im: &mut [f32]) {
        let tangled: &mut [Complex32] = cast_slice_mut(&mut self.time);
        self.plan.forward.process_with_scratch(tangled, cast_slice_mut(&mut self.scratch));
        let (half, len) = (tangled.len(), re.len().min(im.len()).min(tangled.len() + 1));
        let (re, im, [cos, sin]) = (&mut re[..len], &mut im[..len], &self.plan.twiddles);
        (re[0], im[0]) = (tangled[0].re + tangled[0].im, 0.0);
        if len > half {
            (re[half], im[half]) = (tangled[0].re - tangled[0].im, 0.0);
            // The middle bin is its own mirror image, so the lower half is one the longer.
            let ((low_re, high_re), (low_im, high_im)) =
                (re[1..half].split_at_mut(half / 2), im[1..half].split_at_mut(half / 2));
            untangle_pairs(&tangled[1..], &cos[1..], &sin[1..], low_re, low_im, high_re, high_im);
            (re[half / 2], im[half / 2]) = (tangled[half / 2].re, -tangled[half / 2].im);
        } else {
            untangle(&tangled[1..], &cos[1..], &sin[1..], &mut re[1..], &mut im[1..]);
        }
    }

    /// Fills `time`. The first and the last bin count as real.
    pub fn inverse(&mut self, re: &[f32], im: &[f32]) {
        let tangled: &mut [Complex32] = cast_slice_mut(&mut self.time);
        let (half, [cos, sin]) = (tangled.len(), &self.plan.twiddles);
        let (low, high) = tangled[1..].split_at_mut(half / 2);
        tangle_pairs(&re[1..half], &im[1..half], &cos[1..], &sin[1..], low, high);
        tangled[0] = Complex32::new(re[0] + re[half], re[0] - re[half]);
        tangled[half / 2] = 2.0 * Complex32::new(re[half / 2], -im[half / 2]);
        self.plan.inverse.process_with_scratch(tangled, cast_slice_mut(&mut self.scratch));
    }
}

/// Combines a bin with its mirror image, and returns both. With `cos` negated, it undoes itself.
#[inline(always)]
fn butterfly(bin: Complex32, mirror: Complex32, cos: f32, sin: f32) -> [Complex32; 2] {
    let (even, odd) = (bin + mirror.conj(), bin - mirror.conj());
    let turned = Complex32::new(cos * odd.im - sin * odd.re, -sin * odd.im - cos * odd.re);
    [even + turned, (even - turned).conj()]
}

// The slices are arguments of their own, so that the compiler knows that they do not overlap.
vectorised! {
    fn untangle(tangled: &[Complex32], cos: &[f32], sin: &[f32], re: &mut [f32], im: &mut [f32]) {
        let inputs = tangled.iter().zip(tangled.iter().rev()).zip(cos.iter().zip(sin));
        for ((re, im), ((&bin, &mirror), (&cos, &sin))) in re.iter_mut().zip(im).zip(inputs) {
            let [bin, _] = butterfly(bin, mirror, cos, sin);
            (*re, *im) = (0.5 * bin.re, 0.5 * bin.im);
        }
    }

    fn untangle_pairs(
        tangled: &[Complex32],
        cos: &[f32],
        sin: &[f32],
        low_re: &mut [f32],
        low_im: &mut [f32],
        high_re: &mut [f32],
        high_im: &mut [f32],
    ) {
        let len = high_re.len();
        let (low, high, cos, sin) = (&tangled[..len], &tangled[tangled.len() - len..], &cos[..len], &sin[..len]);
        let (low_re, low_im, high_im) = (&mut low_re[..len], &mut low_im[..len], &mut high_im[..len]);
        for (up, down) in (0..len).zip((0..len).rev()) {
            let [bin, mirror] = butterfly(low[up], high[down], cos[up], sin[up]);
            (low_re[up], low_im[up]) = (0.5 * bin.re, 0.5 * bin.im);
            (high_re[down], high_im[down]) = (0.5 * mirror.re, 0.5 * mirror.im);
        }
    }

    fn tangle_pairs(re: &[f32], im: &[f32], cos: &[f32], sin: &[f32], low: &mut [Complex32], high: &mut [Complex32]) {
        let len = high.len();
        let (high_re, high_im) = (&re[re.len() - len..][..len], &im[im.len() - len..][..len]);
        let (re, im, cos, sin, low) = (&re[..len], &im[..len], &cos[..len], &sin[..len], &mut low[..len]);
        for (up, down) in (0..len).zip((0..len).rev()) {
            let (bin, mirror) = (Complex32::new(re[up], im[up]), Complex32::new(high_re[down], high_im[down]));
            [low[up], high[down]] = butterfly(bin, mirror, -cos[up], sin[up]);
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
