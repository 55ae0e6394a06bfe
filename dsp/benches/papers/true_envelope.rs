//! Röbel and Rodet's optimised true envelope against the plain iteration.

use std::f32::consts::PI;
use std::hint::black_box;
use std::time::Instant;

use timbrel_dsp::Estimator;
use timbrel_dsp::internals::{
    CosineTransform, DB_PER_NEPER, HAMMING_LENGTH, Observation, TOLERANCE_DB, Transforms,
};
use timbrel_signals::Voice;

use crate::common::Frames;
use crate::{SINGERS, compared, estimate, heading, mean, means, row, vowels};

const MAX_ITERATIONS: usize = 1000;

/// The same lifter and stop as the engine's, by transforms of every bin and with no step-size control.
struct Plain {
    transform: CosineTransform,
    level: Vec<f32>,
    lifter: Vec<f32>,
    cepstrum: Vec<f32>,
    target: Vec<f32>,
    /// By bin.
    curve: Vec<f32>,
}

impl Plain {
    fn new(frames: &mut Frames) -> Self {
        let top_bin = frames.grid().top_bin();
        let [level, lifter, cepstrum, target, curve] = std::array::from_fn(|_| vec![0.0; top_bin + 1]);
        let transform = CosineTransform::new(&mut Transforms::default(), top_bin);
        Self { transform, level, lifter, cepstrum, target, curve }
    }

    fn estimate(&mut self, frames: &Frames) -> usize {
        let observation = Observation::new(frames.grid(), &frames.analysis.front, 1.0, &mut self.level);
        let length = HAMMING_LENGTH * observation.cepstral_order();
        let lifter = &mut self.lifter[..=length as usize];
        for (quefrency, weight) in lifter.iter_mut().enumerate() {
            *weight = 0.54 + 0.46 * (PI * quefrency as f32 / length).cos();
        }
        let (cepstrum, wanted) = self.cepstrum.split_at_mut(lifter.len());
        cepstrum.fill(0.0);
        self.target.copy_from_slice(observation.level);
        // But for this factor, the transform is its own inverse.
        let size = 2.0 * self.transform.steps() as f32;
        for iteration in 1..MAX_ITERATIONS {
            self.transform.to_cepstrum(&self.target, &mut wanted[..lifter.len()]);
            for ((reached, wanted), weight) in cepstrum.iter_mut().zip(&*wanted).zip(&*lifter) {
                *reached += weight * (size * wanted - *reached);
            }
            self.transform.to_cepstrum(cepstrum, &mut self.curve);
            let mut covered = true;
            for ((target, reached), peak) in self.target.iter_mut().zip(&self.curve).zip(observation.level) {
                *target = reached.max(*peak);
                covered &= peak - reached < TOLERANCE_DB / DB_PER_NEPER;
            }
            if covered {
                return iteration;
            }
        }
        MAX_ITERATIONS
    }
}

fn best_micros(mut run: impl FnMut() -> usize) -> f32 {
    let timed = |_| {
        let began = Instant::now();
        black_box(run());
        1e6 * began.elapsed().as_secs_f32()
    };
    (0..200).map(timed).fold(f32::MAX, f32::min)
}

fn measure((voice, mut frames): (Voice, Frames)) -> [f32; 6] {
    let mut plain = Plain::new(&mut frames);
    let plain_us = best_micros(|| plain.estimate(&frames));
    let [lpc_us, own_us] =
        [Estimator::Lpc, Estimator::TrueEnvelope].map(|each| best_micros(|| estimate(&mut frames, each)));
    let iterations = [plain.estimate(&frames), estimate(&mut frames, Estimator::TrueEnvelope)];
    let gap = frames.envelope.level.iter().zip(plain.curve.iter().step_by(frames.grid().bins_per_step));
    let gap: Vec<f32> = gap.map(|(own, plain)| (own - plain).abs()).collect();
    let gap_db = || compared(&gap, frames.grid(), voice.pitch_hz).map(|(_, db)| db);
    let (rms_db, most_db) = (mean(gap_db().map(|db| db * db)).sqrt(), gap_db().fold(0.0, f32::max));
    [plain_us / own_us, own_us / lpc_us, rms_db, most_db, iterations[0] as f32, iterations[1] as f32]
}

pub fn report() {
    let columns = [
        "Singer",
        "Times faster",
        "Time over LPC's",
        "Gap, dB RMS",
        "Widest gap, dB",
        "Plain iterations",
        "Optimised",
    ];
    heading("The optimised true envelope against the plain iteration", &columns);
    for (singer, pitches_hz) in SINGERS {
        row(singer, &means(vowels(pitches_hz).map(measure)));
    }
}
