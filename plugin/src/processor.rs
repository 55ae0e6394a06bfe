//! The audio thread's work: a host's block through the engine, with its notes at their times.

use std::ops::Range;

use nice_plug::prelude::AudioIOLayout;
use timbrel_dsp::{ConfigError, Engine, NoteEvent, Settings};

use crate::layouts::MAX_CHANNELS;
use crate::telemetry::{Sender, Side};

/// As often as a screen redraws.
const SNAPSHOTS_PER_S: f32 = 60.0;

pub struct Processor {
    engine: Engine,
    sample_rate_hz: f32,
    output_channels: usize,
    settings: Settings,
    /// No sample has been processed since the last reset.
    at_start: bool,
    samples_since_snapshot: usize,
}

impl Processor {
    pub fn new(
        layout: &AudioIOLayout,
        sample_rate_hz: f32,
        settings: &Settings,
    ) -> Result<Self, ConfigError> {
        let output_channels = layout.main_output_channels.map_or(0, |count| count.get() as usize);
        Ok(Self {
            engine: Engine::new(sample_rate_hz, output_channels, settings)?,
            sample_rate_hz,
            output_channels,
            settings: *settings,
            at_start: true,
            samples_since_snapshot: 0,
        })
    }

    pub fn latency_samples(&self) -> u32 {
        self.engine.latency_samples() as u32
    }

    pub fn tail_samples(&self) -> u32 {
        self.engine.tail_samples() as u32
    }

    /// Tells the editor the latency and the width of the output.
    pub fn describe(&self, sender: &Sender) {
        let latency_ms = 1000.0 * self.engine.latency_samples() as f32 / self.sample_rate_hz;
        sender.describe(latency_ms, self.output_channels == 1);
    }

    pub fn reset(&mut self) {
        self.engine.reset();
        self.at_start = true;
    }

    pub fn set(&mut self, settings: &Settings) {
        if *settings != self.settings {
            self.settings = *settings;
            self.engine.set(settings);
            // Hosts send the automation of a new position with its first block, after the reset.
            // A render must start at those values, not glide to them.
            if self.at_start {
                self.engine.reset();
            }
        }
    }

    /// `notes` come in order, each with its offset into the block.
    pub fn process(
        &mut self,
        main: &mut [&mut [f32]],
        sidechain: &[&mut [f32]],
        notes: impl Iterator<Item = (usize, NoteEvent)>,
        sender: &mut Sender,
    ) {
        let length = main.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let observed = sender.is_observed();
        if observed {
            sender.measure(Side::Input, main);
        }

        let mut done = 0;
        for (offset, note) in notes {
            let until = offset.clamp(done, length);
            self.run(main, sidechain, done..until);
            self.engine.note(note);
            done = until;
        }
        self.run(main, sidechain, done..length);
        self.at_start &= length == 0;

        if observed {
            sender.measure(Side::Output, main);
            self.samples_since_snapshot += length;
            let interval = (self.sample_rate_hz / SNAPSHOTS_PER_S) as usize;
            if self.samples_since_snapshot >= interval {
                self.samples_since_snapshot %= interval;
                self.describe(sender);
                sender.publish(|snapshot| self.engine.snapshot(snapshot));
            }
        }
    }

    fn run(&mut self, main: &mut [&mut [f32]], sidechain: &[&mut [f32]], range: Range<usize>) {
        let mut channels = main.iter_mut().map(|channel| &mut channel[range.clone()]);
        let mut piece: [&mut [f32]; MAX_CHANNELS] =
            std::array::from_fn(|_| channels.next().unwrap_or_default());
        let piece = &mut piece[..self.output_channels];

        // A sidechain that the host left unconnected can have any length.
        match [sidechain.first(), sidechain.get(1)].map(|channel| channel?.get(range.clone())) {
            [Some(left), Some(right)] => self.engine.process_with_sidechain(piece, &[left, right]),
            [Some(mono), None] => self.engine.process_with_sidechain(piece, &[mono]),
            [None, _] => self.engine.process(piece),
        }
    }
}
