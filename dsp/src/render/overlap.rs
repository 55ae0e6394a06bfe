//! Overlap-add: grains in, a stream out.

use crate::math::vectorised;

/// One grain's length of a signal under construction. After a frame, its first hop is finished.
#[derive(Clone)]
pub struct Overlap {
    pub samples: Box<[f32]>,
}

impl Overlap {
    pub fn new(grain: usize) -> Self {
        Self { samples: vec![0.0; grain].into() }
    }

    /// Drops the finished hop.
    pub fn advance(&mut self, hop: usize) {
        self.samples.copy_within(hop.., 0);
        let kept = self.samples.len() - hop;
        self.samples[kept..].fill(0.0);
    }

    pub fn add_scaled(&mut self, level: f32, window: &[f32]) {
        self.samples.iter_mut().zip(window).for_each(|(sum, weight)| *sum += level * weight);
    }

    /// Adds the part of a circular buffer that lies around time zero, through `window`.
    pub fn add_centred(&mut self, time: &[f32], window: &[f32]) {
        let half = window.len() / 2;
        add_product(&mut self.samples[..half], &time[time.len() - half..], &window[..half]);
        add_product(&mut self.samples[half..], time, &window[half..]);
    }
}

vectorised! {
    fn add_product(sums: &mut [f32], signal: &[f32], window: &[f32]) {
        for ((sum, sample), weight) in sums.iter_mut().zip(signal).zip(window) {
            *sum += sample * weight;
        }
    }
}
