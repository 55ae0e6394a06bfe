//! Continues the bass of what a repeated period leaves out, by linear prediction at a low rate.
//!
//! That residual is faded out at the input's newest sample. If it holds a pop or a bass note, so quick a fade would
//! spread it over the whole spectrum.

use super::burg::{Lattice, Model};
use super::periodic::Extension;
use crate::math::vector::{self, LANES, Lanes, lanes};
use crate::math::vectorised;

/// Room for all that a fade of a few milliseconds would spread.
const RATE_HZ: f32 = 3000.0;
/// Samples that are fitted, and taps: about a period of the lowest pop, and a few partials.
const FITTED: usize = 48;
const TAPS: usize = 10;
/// Samples that are predicted: more than any window needs.
const PREDICTED: usize = 64;
/// A residual under this share of the bass's power (-20 dB) spreads nothing that is heard.
const NEGLIGIBLE_SHARE: f32 = 0.01;

pub struct BassExtension {
    /// Input samples to each of ours.
    factor: usize,
    /// A triangle over two of our samples.
    kernel: Box<[Lanes]>,
    /// The weights of a cubic B-spline's four points, for each input sample between two of them.
    spline: Box<[[Lanes; 4]]>,
    lattice: Lattice,
    model: Model,
    /// The prediction at the input's rate.
    out: Box<[f32]>,
}

impl BassExtension {
    pub fn new(sample_rate_hz: f32) -> Self {
        let factor = (sample_rate_hz / RATE_HZ).round() as usize;
        let share = |n: usize| n as f32 / factor as f32;
        let spline =
            |distance: f32| ((2.0 - distance).powi(3) - 4.0 * (1.0 - distance).max(0.0).powi(3)) / 6.0;
        let weights = |first: usize| {
            [-1.0, 0.0, 1.0, 2.0].map(|point| lanes(|n| spline((share(first + n) - point).abs())))
        };
        Self {
            factor,
            kernel: vector::kernel((0..2 * factor).map(|n| (1.0 - (share(n) - 1.0).abs()) / factor as f32)),
            spline: (0..factor).step_by(LANES).map(weights).collect(),
            lattice: Lattice::new(FITTED),
            model: Model::new(TAPS, 0),
            out: vec![0.0; (FITTED + PREDICTED) * factor + LANES].into(),
        }
    }

    /// How many samples it reads, besides a period.
    pub fn span(&self) -> usize {
        (FITTED - 1) * self.factor + LANES * self.kernel.len()
    }

    /// `len` samples of what `extension` leaves of the bass of `known`, from `join` samples before its end on. `None`
    /// if that is negligible.
    pub fn extend(&mut self, known: &[f32], join: usize, len: usize, extension: Extension) -> Option<&[f32]> {
        let mut residual = [0.0; FITTED + PREDICTED];
        let [newest, earlier] =
            [0, extension.period.first as usize].map(|delay| &known[known.len() - delay - self.span()..]);
        if !decimate(self, newest, earlier, extension.gain, &mut residual[..FITTED]) {
            return None;
        }
        self.model.order = TAPS;
        self.lattice.start(FITTED, |fitted| fitted.copy_from_slice(&residual[..FITTED]));
        while !self.lattice.is_done(&self.model) {
            self.lattice.step(&mut self.model);
        }
        // Our sample `FITTED` lies at the end of what is known.
        let (first, skipped) =
            (FITTED - join.div_ceil(self.factor), join.next_multiple_of(self.factor) - join);
        let end = (first + (skipped + len) / self.factor + 3).min(residual.len());
        self.model.continue_by_samples::<TAPS>(&mut residual[FITTED - TAPS..end]);
        interpolate(&residual[first - 1..end], &self.spline, self.factor, &mut self.out);
        self.out.get(skipped..skipped + len)
    }
}

vectorised! {
    /// Returns whether the residual matters.
    fn decimate(
        this: &BassExtension,
        newest: &[f32],
        earlier: &[f32],
        gain: f32,
        residual: &mut [f32],
    ) -> bool {
        // In most frames of a voice it does not, and every fourth sample shows that.
        for stride in [4, 1].into_iter().skip(usize::from(gain == 0.0)) {
            let (mut now, len) = ([0.0; FITTED], FITTED / stride);
            let (now, residual) = (&mut now[..len], &mut residual[..len]);
            let skipped = (stride - 1) * this.factor;
            vector::decimate(&newest[skipped..], &this.kernel, stride * this.factor, now);
            if gain > 0.0 {
                vector::decimate(&earlier[skipped..], &this.kernel, stride * this.factor, residual);
            }
            residual.iter_mut().zip(now.iter()).for_each(|(residual, now)| *residual = now - gain * *residual);
            if vector::dot(residual, residual) <= NEGLIGIBLE_SHARE * vector::dot(now, now) {
                return false;
            }
        }
        true
    }

    /// `out` starts at the second point. Each run is whole vectors, and the next overwrites its end.
    fn interpolate(points: &[f32], spline: &[[Lanes; 4]], factor: usize, out: &mut [f32]) {
        for (index, around) in points.windows(4).enumerate() {
            for (run, [a, b, c, d]) in out[index * factor..].as_chunks_mut().0.iter_mut().zip(spline) {
                *run = lanes(|i| around[0] * a[i] + around[1] * b[i] + around[2] * c[i] + around[3] * d[i]);
            }
        }
    }
}
