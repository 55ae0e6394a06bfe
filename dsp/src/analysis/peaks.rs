//! Divides a spectrum into its peaks.

use super::Frame;
use crate::math::vectorised;

/// A peak and its skirts, from valley to valley.
#[derive(Clone, Copy, Default)]
pub struct Peak {
    /// The bin at the top.
    pub bin: u32,
    /// The valleys on either side, each shared with the neighbouring peak.
    pub low: u32,
    pub high: u32,
    /// The mean over the last hop, in bins.
    pub frequency: f32,
}

pub struct Peaks {
    /// In order of frequency. Never longer than its first capacity.
    pub all: Vec<Peak>,
    /// Valleys and tops in turn, starting and ending with a valley.
    turns: Box<[u32]>,
}

impl Peaks {
    pub fn new(bins: usize) -> Self {
        Self { all: Vec::with_capacity(bins / 2 + 1), turns: vec![0; bins + 3].into() }
    }

    pub fn find(&mut self, frame: &Frame) {
        let count = find_turns(&frame.power, &mut self.turns);
        self.all.clear();
        describe(frame, &self.turns[..count], &mut self.all);
    }
}

/// Lists where `power` changes direction, without a branch: in noise, none could be predicted.
fn find_turns(power: &[f32], turns: &mut [u32]) -> usize {
    let (mut count, mut was_rising) = (1, true);
    for (bin, pair) in power.windows(2).enumerate() {
        let rising = pair[1] > pair[0];
        turns[count] = bin as u32;
        count += usize::from(rising != was_rising);
        was_rising = rising;
    }
    // The last bin is the closing valley, and the top as well if the spectrum ends rising.
    turns[count..count + 2].fill(power.len() as u32 - 1);
    count + 1 + usize::from(was_rising)
}

vectorised! {
    fn describe(frame: &Frame, turns: &[u32], peaks: &mut Vec<Peak>) {
        for around in turns.windows(3).step_by(2) {
            let bin = around[1];
            let frequency = frame.frequency(bin as usize, bin as f32);
            peaks.push(Peak { bin, low: around[0], high: around[2], frequency });
        }
    }
}
