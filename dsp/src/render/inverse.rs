//! The inverse transform of a frame, worked out only around its centre, where the grain is.
//!
//! To smooth a spectrum and drop every other bin is to taper its frame and fold that in half. The middle is left
//! whole, but for the taper, which the synthesis window undoes. So a short grain needs only a small transform.

use std::f32::consts::PI;

use crate::math::aligned::Aligned;
use crate::math::fft::{RealFft, Transforms};
use crate::math::vector::LANES;
use crate::math::{Portable, vectorised};
use crate::spectrum::{MARGIN, Spectrum};

/// The transform spans at least this many grains, which leaves what is folded onto the grain under -55 dB.
const LEAST_GRAINS: f32 = 1.5;

pub struct Inverse {
    fft: RealFft,
    size: usize,
    halvings: usize,
    halves: [Spectrum; 2],
    /// Room for the even bins and the odd ones, after a vector of zeros.
    combs: [Aligned; 2],
}

impl Inverse {
    /// For spectra of up to `bins`, from a frame of `size` samples.
    pub fn new(ffts: &mut Transforms, size: usize, bins: usize, grain: usize) -> Self {
        let fits = |&halvings: &usize| {
            (size >> halvings) as f32 >= LEAST_GRAINS * grain as f32 && size.is_multiple_of(LANES << halvings)
        };
        let halvings = (1..).take_while(fits).count();
        let halves = [(); 2].map(|()| Spectrum::new(if halvings == 0 { bins } else { bins / 2 + 2 }));
        Self {
            fft: RealFft::new(ffts, size >> halvings),
            size,
            halvings,
            halves,
            combs: [(); 2].map(|()| Aligned::zeros(bins / 2 + 2 * MARGIN)),
        }
    }

    /// The gain that the frame is left with, `time` samples from its centre.
    pub fn taper(&self, time: f32) -> f32 {
        let of_halving = |halving: usize| (PI * time / (self.size >> halving) as f32).portable_cos().powi(6);
        (0..self.halvings).map(of_halving).product()
    }

    /// The middle of the frame, with its centre at time zero of a circular buffer. Only the first `bins` of the
    /// spectrum and its margins may hold anything.
    ///
    /// What lies at 0 Hz and below folds back, as a low note's skirt does; what lies above the Nyquist frequency
    /// would alias, and is dropped.
    pub fn transform(&mut self, spectrum: &Spectrum, mut bins: usize) -> &[f32] {
        let [mut newest, mut older] = self.halves.each_mut();
        if self.halvings == 0 {
            newest.copy_from(spectrum);
        }
        for halving in 0..self.halvings {
            std::mem::swap(&mut newest, &mut older);
            let (from, len) = (if halving == 0 { spectrum } else { &*older }, bins / 2 + 2);
            halve(&from.re, len, &mut self.combs, &mut newest.re);
            halve(&from.im, len, &mut self.combs, &mut newest.im);
            bins = len;
        }
        for distance in 0..=MARGIN / 2 {
            newest.re[MARGIN + distance] += newest.re[MARGIN - distance];
            newest.im[MARGIN + distance] -= newest.im[MARGIN - distance];
        }
        self.fft.inverse(&newest.re[MARGIN..][..bins], &newest.im[MARGIN..][..bins]);
        &self.fft.time
    }
}

vectorised! {
    /// Smooths `fine` with a binomial kernel, and keeps every other bin, up to `bins` of them. Both have margins.
    fn halve(fine: &[f32], bins: usize, [even, odd]: &mut [Aligned; 2], coarse: &mut [f32]) {
        let len = (MARGIN / 2 + bins).next_multiple_of(LANES);
        let (even, odd) = (&mut even[..len + 2 * LANES], &mut odd[..len + 2 * LANES]);
        // Read where they lie, the taps would not vectorise.
        for ((even, odd), pair) in even[LANES..].iter_mut().zip(&mut odd[LANES..]).zip(fine.as_chunks::<2>().0) {
            [*even, *odd] = *pair;
        }
        for (out, i) in coarse[MARGIN / 2..][..len].iter_mut().zip(LANES..LANES + len) {
            let (near, far) = (odd[i - 1] + odd[i], odd[i - 2] + odd[i + 1]);
            *out = (20.0 * even[i] + 15.0 * near + 6.0 * (even[i - 1] + even[i + 1]) + far) / 32.0;
        }
        coarse[MARGIN + bins..][..2 * LANES].fill(0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_grain_is_the_middle_of_the_frame_under_the_taper() {
        const SIZE: usize = 2048;
        const GRAIN: usize = 340;
        let mut ffts = Transforms::default();
        let (mut fft, mut spectrum) = (RealFft::new(&mut ffts, SIZE), Spectrum::new(SIZE / 2 + 1));
        let sound = |time: f32| (0.31 * time).cos() + (1.7 * time + 1.0).sin();
        let windowed = |time: f32| sound(time) * (PI * time / SIZE as f32).cos().powi(2);
        let index = |time: i32, size: usize| time.rem_euclid(size as i32) as usize;
        (-1024..1024).for_each(|time| fft.time[index(time, SIZE)] = windowed(time as f32) / SIZE as f32);
        spectrum.transform(&mut fft);

        let mut inverse = Inverse::new(&mut ffts, SIZE, spectrum.bins(), GRAIN);
        let middle = inverse.transform(&spectrum, spectrum.bins()).to_vec();
        assert!(middle.len() < SIZE);
        for time in -(GRAIN as i32) / 2..GRAIN as i32 / 2 {
            let error =
                middle[index(time, middle.len())] - inverse.taper(time as f32) * windowed(time as f32);
            // What is folded onto it, weighted as a grain is, lies 55 dB under the sound's peak of 2.
            assert!(
                (error * (PI * time as f32 / GRAIN as f32).cos().powi(2)).abs() < 2.0 * 0.0018,
                "{time}: {error}"
            );
        }
    }
}
