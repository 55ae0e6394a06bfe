//! The input, kept apart from the engine, to be played in its place if that fails.

pub struct Dry {
    /// A ring for each channel, whose length is a power of two.
    rings: Vec<Box<[f32]>>,
    /// Samples recorded so far.
    position: usize,
}

impl Dry {
    /// `reach` is the longest delay plus the longest block, in samples.
    pub fn new(channels: usize, reach: usize) -> Self {
        Self { rings: vec![vec![0.0; reach.next_power_of_two()].into(); channels], position: 0 }
    }

    pub fn reset(&mut self) {
        self.rings.iter_mut().for_each(|ring| ring.fill(0.0));
    }

    /// What is not a number counts as silence, as in the engine.
    pub fn record(&mut self, block: &[&mut [f32]], length: usize) {
        for (ring, channel) in self.rings.iter_mut().zip(block) {
            let mask = ring.len() - 1;
            for (offset, &sample) in channel.iter().take(length).enumerate() {
                ring[self.position.wrapping_add(offset) & mask] =
                    if sample.is_finite() { sample } else { 0.0 };
            }
        }
        self.position = self.position.wrapping_add(length);
    }

    /// Replaces the block that was last recorded by the input of `delay` samples before.
    pub fn play(&self, block: &mut [&mut [f32]], length: usize, delay: usize) {
        let start = self.position.wrapping_sub(length + delay);
        for (ring, channel) in self.rings.iter().zip(block) {
            for (offset, sample) in channel.iter_mut().take(length).enumerate() {
                *sample = ring[start.wrapping_add(offset) & (ring.len() - 1)];
            }
        }
    }
}
