//! The normalised autocorrelation of the pitch band: 1 at a lag where the signal repeats exactly.
//!
//! Each hop adds one block of products, and the compared span is the sum of the last few.

use crate::framing::Framing;
use crate::input::{PitchBand, Ring};
use crate::math::aligned::Aligned;
use crate::math::vector::{self, LAG_BLOCK};
use crate::math::{POWER_FLOOR, unit_smoothstep, vectorised};

/// The length compared at most lags: over a period of a low voice, and short enough for speech.
const COMPARED_S: f32 = 0.022;
/// The length compared at the longest: over a period of the lowest note.
const LONG_COMPARED_S: f32 = 0.042;
/// The lags over which the one grows into the other.
const GROWING_LAGS_S: [f32; 2] = [0.016, 0.04];
/// The span is compared with earlier ones, so it lies half a typical period after the frame's centre. Where too little
/// follows the centre for that, the span is cut short, or it would find the start of every note late.
const LEAD_S: f32 = 0.004;
/// By the geometric mean of its energies a swelling note is clear, and by the arithmetic one a sudden change
/// is not. This is the weight of the first.
const GEOMETRIC_SHARE: f32 = 0.8;

/// The products of one hop's samples with all earlier ones.
#[derive(Clone)]
struct Block {
    len: usize,
    /// From the longest lag down.
    products: Aligned,
}

pub struct Correlation {
    /// By lag.
    pub similarity: Aligned,
    /// Newest first.
    blocks: Box<[Block]>,
    /// How many of them make the short span.
    recent: usize,
    /// From the longest lag down, the weight of the other blocks.
    older_weights: Box<[f32]>,
    /// From the oldest sample on, the energy of all that are newer.
    energy: Box<[f32]>,
    /// How many of the pitch band's newest samples lie beyond the span.
    skipped: usize,
    /// The pitch band's samples in a hop, rounded up.
    hop: usize,
    /// The pitch band's position at the last call, and the channel that was read; `None` if the blocks are stale.
    last: Option<(u64, usize)>,
}

impl Correlation {
    pub fn new(framing: &Framing, pitch_band: &PitchBand, longest_lag: usize) -> Self {
        let rate_hz = pitch_band.rate_hz;
        let lags = (longest_lag + 1).next_multiple_of(LAG_BLOCK);
        let compared_s = COMPARED_S.min(2.0 * (framing.look_ahead as f32 / framing.sample_rate_hz + LEAD_S));
        let [recent, all] = [compared_s, LONG_COMPARED_S].map(|s| (s / framing.hop_s()).round() as usize);
        let hop = pitch_band.samples_in(framing.hop);
        let [from_s, to_s] = GROWING_LAGS_S;
        let older_weight = |lag: usize| unit_smoothstep((lag as f32 / rate_hz - from_s) / (to_s - from_s));
        let reach = ((0.5 * COMPARED_S + LEAD_S) * rate_hz) as usize;
        Self {
            similarity: Aligned::zeros(lags),
            blocks: vec![Block { len: 0, products: Aligned::zeros(lags) }; all].into(),
            recent,
            older_weights: (0..lags).rev().map(older_weight).collect(),
            energy: vec![0.0; all * hop + lags].into(),
            skipped: pitch_band.samples_since(framing.look_ahead).saturating_sub(reach),
            hop,
            last: None,
        }
    }

    pub fn reset(&mut self) {
        self.last = None;
    }

    /// Takes in what has come since the last call; after a reset or in another channel, the whole span.
    pub fn advance(&mut self, pitch_band: &PitchBand, channel: usize) {
        let (due, len) = match self.last.replace((pitch_band.position, channel)) {
            Some((last, read)) if read == channel => {
                (1, (pitch_band.position.saturating_sub(last) as usize).min(self.hop))
            }
            _ => (self.blocks.len(), self.hop),
        };
        self.blocks.rotate_right(due);
        for (age, block) in self.blocks[..due].iter_mut().enumerate() {
            block.len = len;
            multiply(&pitch_band.channels[channel], self.skipped + age * len, len, &mut block.products);
        }
        let new = if due == 1 { len } else { self.energy.len() - 1 };
        add_energy(&pitch_band.channels[channel].latest(new + self.skipped)[..new], &mut self.energy);
        normalise(self);
    }
}

vectorised! {
    /// Sums the products of the `len` samples that end `age` samples ago with each earlier span.
    fn multiply(ring: &Ring, age: usize, len: usize, products: &mut [f32]) {
        let longest = products.len() - 1;
        products.fill(0.0);
        let signal = &ring.latest(longest + len + age)[..longest + len];
        vector::correlate(&signal[longest..], signal, products);
    }

    fn add_energy(samples: &[f32], energy: &mut [f32]) {
        let kept = energy.len() - samples.len();
        energy.copy_within(samples.len().., 0);
        let (older, newer) = energy.split_at_mut(kept);
        let mut sum = 0.0;
        for (energy, sample) in newer.iter_mut().zip(samples).rev() {
            *energy = sum;
            sum += sample * sample;
        }
        older.iter_mut().for_each(|energy| *energy += sum);
    }

    fn normalise(this: &mut Correlation) {
        let Correlation { similarity, blocks, older_weights, .. } = this;
        let (recent, older) = blocks.split_at(this.recent);
        let [recent_len, older_len] =
            [recent, older].map(|part| part.iter().map(|block| block.len).sum::<usize>());
        let longest = similarity.len() - 1;
        let span = longest + older_len + recent_len;
        let energy = &this.energy[this.energy.len() - 1 - span..];

        // A run of lags stays in registers through all the blocks.
        let runs = similarity
            .as_chunks_mut::<LAG_BLOCK>()
            .0
            .iter_mut()
            .zip(older_weights.as_chunks::<LAG_BLOCK>().0);
        for (run, (similarity, weights)) in runs.enumerate() {
            let mut sums = [0.0; LAG_BLOCK];
            if weights[0] > 0.0 {
                for block in older {
                    vector::add(&mut sums, &block.products.as_chunks::<LAG_BLOCK>().0[run]);
                }
                sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum *= weight);
            }
            for block in recent {
                vector::add(&mut sums, &block.products.as_chunks::<LAG_BLOCK>().0[run]);
            }
            *similarity = sums;
        }

        // The sums lose a quiet span that comes before a loud one; the floor keeps it from passing as clear.
        let floor = POWER_FLOOR + 1e-5 * energy[0];
        let (late_older, late_recent) =
            (energy[longest] - energy[longest + older_len], energy[longest + older_len]);
        let edges = energy.iter().zip(&energy[older_len..]).zip(&energy[older_len + recent_len..]);
        for ((sum, weight), ((start, middle), end)) in
            similarity.iter_mut().zip(older_weights.iter()).zip(edges)
        {
            let (early, late) = (middle - end + weight * (start - middle), late_recent + weight * late_older);
            let (geometric, arithmetic) = ((early * late).abs().sqrt(), 0.5 * (early + late));
            *sum /= arithmetic + GEOMETRIC_SHARE * (geometric - arithmetic) + floor;
        }
        similarity.reverse();
    }
}
