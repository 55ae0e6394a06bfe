//! LPC's bias toward the harmonics, and what DAP leaves of it.

use timbrel_dsp::Estimator;
use timbrel_dsp::internals::DB_PER_NEPER;
use timbrel_signals::Voice;

use crate::common::Frames;
use crate::{SINGERS, TOP_HZ, estimate, heading, mean, means, row, vowels};

/// How much further over the tract the envelope lies on the harmonics than halfway between them.
fn bias_db(frames: &Frames, voice: Voice) -> f32 {
    let excess = |hz: f32| {
        DB_PER_NEPER * frames.envelope.level_at(hz / frames.grid().bin_hz) - voice.tract.level_db(hz)
    };
    let bias = |n: usize| {
        let [below, on, above] = [-0.5, 0.0, 0.5].map(|offset| excess((n as f32 + offset) * voice.pitch_hz));
        on - 0.5 * (below + above)
    };
    mean((2..(TOP_HZ / voice.pitch_hz) as usize).map(bias))
}

pub fn report() {
    heading("Bias toward the harmonics, dB", &["Singer", "LPC", "DAP", "True Envelope"]);
    for (singer, pitches_hz) in SINGERS {
        let biases = |(voice, mut frames): (Voice, Frames)| {
            [Estimator::Lpc, Estimator::Dap, Estimator::TrueEnvelope].map(|estimator| {
                estimate(&mut frames, estimator);
                bias_db(&frames, voice)
            })
        };
        row(singer, &means(vowels(pitches_hz).map(biases)));
    }
}
