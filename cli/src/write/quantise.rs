//! Floating point to integers, with dither where it is needed.

use crate::audio::Block;

pub struct Quantiser {
    full_scale: f64,
    /// Seeded, so that the same command gives the same file.
    random: fastrand::Rng,
    interleaved: Vec<i32>,
    clipped: u64,
    peak: f32,
}

impl Quantiser {
    pub fn new(bits: u32) -> Self {
        let full_scale = f64::from(bits - 1).exp2();
        Self {
            full_scale,
            random: fastrand::Rng::with_seed(0),
            interleaved: Vec::new(),
            clipped: 0,
            peak: 0.0,
        }
    }

    /// Interleaves `block`. A channel whose samples are all whole steps, being silent or unchanged, is
    /// kept exactly; any other gets triangular dither.
    pub fn quantise(&mut self, block: &Block) -> &[i32] {
        self.interleaved.resize(block.len() * block[0].len(), 0);
        for (index, channel) in block.iter().enumerate() {
            let steps = |sample: f32| f64::from(sample) * self.full_scale;
            let exact = channel.iter().all(|&sample| steps(sample) == steps(sample) as i64 as f64);
            for (slot, &sample) in self.interleaved.iter_mut().skip(index).step_by(block.len()).zip(channel) {
                let dither = if exact { 0.0 } else { self.random.f64() - self.random.f64() };
                *slot =
                    (steps(sample) + dither).round().clamp(-self.full_scale, self.full_scale - 1.0) as i32;
                self.clipped += u64::from(sample.abs() > 1.0);
                self.peak = self.peak.max(sample.abs());
            }
        }
        &self.interleaved
    }

    pub fn clipping(&self) -> Option<String> {
        let over_db = 20.0 * self.peak.log10();
        (self.clipped > 0).then(|| {
            format!(
                "{} samples were clipped, by up to {over_db:.1} dB; add --no-clip, lower --output by {} dB, or write WAV with --sample-format float32",
                self.clipped,
                over_db.ceil(),
            )
        })
    }
}
