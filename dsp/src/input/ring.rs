//! The recent past of one signal.

/// A history whose every span can be read as one slice, because it is stored twice in a row.
pub struct Ring {
    twice: Box<[f32]>,
    /// Where the next sample goes; always under the capacity.
    head: usize,
}

impl Ring {
    pub fn new(capacity: usize) -> Self {
        Self { twice: vec![0.0; 2 * capacity].into(), head: 0 }
    }

    #[inline(always)]
    pub fn capacity(&self) -> usize {
        self.twice.len() / 2
    }

    pub fn clear(&mut self) {
        self.twice.fill(0.0);
    }

    /// Appends `samples`, each through `filter`. They must number no more than the capacity.
    #[inline(always)]
    pub fn extend(&mut self, samples: &[f32], filter: impl Fn(f32) -> f32) {
        let capacity = self.capacity();
        let (first, second) = self.twice.split_at_mut(capacity);
        let (before_end, after_end) = samples.split_at(samples.len().min(capacity - self.head));
        for (start, part) in [(self.head, before_end), (0, after_end)] {
            for ((one, other), &sample) in first[start..].iter_mut().zip(&mut second[start..]).zip(part) {
                *one = filter(sample);
                *other = *one;
            }
        }
        self.head = (self.head + samples.len()) % capacity;
    }

    /// The newest `len` samples, oldest first.
    #[inline(always)]
    pub fn latest(&self, len: usize) -> &[f32] {
        let end = self.head + self.capacity();
        &self.twice[end - len..end]
    }
}
