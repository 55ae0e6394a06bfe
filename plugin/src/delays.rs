//! The latency and the tail, known before any audio has run. nice-plug learns them only from a block,
//! which is after hosts have asked.

use timbrel_dsp::{Engine, Mode, Settings};

/// In samples, at one sample rate. All 0 at a rate that the engine does not support.
#[derive(Default)]
pub struct Delays {
    /// By mode.
    latencies: [u32; Mode::ALL.len()],
    pub tail: u32,
}

impl Delays {
    pub fn at(sample_rate_hz: f32) -> Self {
        let mut settings = Settings::default();
        let Ok(mut engine) = Engine::new(sample_rate_hz, 1, &settings) else { return Self::default() };
        let latencies = std::array::from_fn(|position| {
            settings.mode = Mode::ALL[position];
            engine.set(&settings);
            engine.latency_samples() as u32
        });
        Self { latencies, tail: engine.tail_samples() as u32 }
    }

    pub fn latency(&self, mode: Mode) -> u32 {
        self.latencies[mode as usize]
    }
}
