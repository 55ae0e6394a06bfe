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
        let settings = Settings::default();
        Engine::new(sample_rate_hz, 1, &settings)
            .map(|mut engine| Self::of(&mut engine, &settings))
            .unwrap_or_default()
    }

    /// Leaves `engine` as new, with `settings`.
    pub fn of(engine: &mut Engine, settings: &Settings) -> Self {
        let mut trial = *settings;
        let latencies = std::array::from_fn(|position| {
            trial.mode = Mode::ALL[position];
            engine.set(&trial);
            engine.latency_samples() as u32
        });
        engine.set(settings);
        engine.reset();
        Self { latencies, tail: engine.tail_samples() as u32 }
    }

    pub fn latency(&self, mode: Mode) -> u32 {
        self.latencies[mode as usize]
    }

    pub fn longest_latency(&self) -> u32 {
        self.latencies.into_iter().max().unwrap_or(0)
    }
}
