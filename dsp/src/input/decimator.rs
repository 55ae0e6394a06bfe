//! Brings every channel of the input down to a lower sample rate, through one low-pass kernel.

use super::Ring;
use crate::limits::MAX_CHUNK;
use crate::math::vector::{self, LANES, Lanes};
use crate::math::vectorised;

pub struct Decimator {
    /// Input samples to each of ours.
    pub factor: usize,
    kernel: Box<[Lanes]>,
    pending: usize,
    samples: [f32; MAX_CHUNK],
}

impl Decimator {
    pub fn new(factor: usize, taps: impl ExactSizeIterator<Item = f32>) -> Self {
        Self { factor, kernel: vector::kernel(taps), pending: 0, samples: [0.0; MAX_CHUNK] }
    }

    pub fn reset(&mut self) {
        self.pending = 0;
    }

    /// How many input samples have come since our newest.
    pub fn pending(&self) -> usize {
        self.pending
    }

    /// Gives `take` each channel's number and what its newest `appended` samples come to. Returns how many those are.
    pub fn catch_up(
        &mut self,
        input: &[Ring],
        appended: usize,
        mut take: impl FnMut(usize, &mut [f32]),
    ) -> usize {
        self.pending += appended;
        let (span, count) =
            (self.pending + LANES * self.kernel.len() - self.factor, self.pending / self.factor);
        for (channel, ring) in input.iter().enumerate() {
            decimate(ring.latest(span), &self.kernel, self.factor, &mut self.samples[..count]);
            take(channel, &mut self.samples[..count]);
        }
        self.pending %= self.factor;
        count
    }
}

vectorised! {
    fn decimate(input: &[f32], kernel: &[Lanes], factor: usize, out: &mut [f32]) {
        vector::decimate(input, kernel, factor, out);
    }
}
