//! A file through the engine, with the latency taken out.

use anyhow::{Result, ensure};
use indicatif::ProgressBar;
use timbrel_dsp::{Engine, NoteEvent, Settings};

use crate::audio::{BLOCK_FRAMES, Block, Source};
use crate::read::Reader;

/// As long as its input, and aligned with it.
pub struct Shifted<'a> {
    input: Reader,
    sidechain: Option<(Reader, Block)>,
    /// The events still to come, by their time in seconds.
    performance: &'a [(f64, NoteEvent)],
    first_note_s: Option<f64>,
    engine: Engine,
    progress: &'a ProgressBar,
    /// Frames given to the engine: the input's, then silence to flush it.
    fed: u64,
    input_frames: u64,
}

impl<'a> Shifted<'a> {
    pub fn new(
        input: Reader,
        sidechain: Option<Reader>,
        performance: &'a [(f64, NoteEvent)],
        settings: &Settings,
        progress: &'a ProgressBar,
    ) -> Result<Self> {
        if let Some(Reader { name, spec, .. }) = &sidechain {
            let (own, other) = (input.spec.rate_hz, spec.rate_hz);
            ensure!(
                own == other,
                "the sidechain {name} is at {other} Hz and {} at {own} Hz; resample one to match",
                input.name
            );
        }
        Ok(Self {
            engine: Engine::new(input.spec.rate_hz as f32, input.spec.channels, settings)?,
            sidechain: sidechain.map(|reader| {
                let block = reader.spec.empty_block();
                (reader, block)
            }),
            first_note_s: performance
                .iter()
                .find(|(_, event)| matches!(event, NoteEvent::On { .. }))
                .map(|&(time_s, _)| time_s),
            input,
            performance,
            progress,
            fed: 0,
            input_frames: 0,
        })
    }

    pub fn warnings(&self) -> Vec<String> {
        let sidechain = self.sidechain.iter().filter(|(_, block)| block[0].is_empty());
        let length_s = self.input_frames as f64 / f64::from(self.input.spec.rate_hz);
        let late = self.first_note_s.filter(|&time_s| time_s >= length_s);
        let late = late.map(|time_s| {
            format!("{}: it ends before the first MIDI note, at {time_s:.1} s", self.input.name)
        });
        self.input
            .warnings()
            .into_iter()
            .chain(sidechain.flat_map(|(reader, _)| reader.warnings()))
            .chain(late)
            .collect()
    }

    /// Fills `block` with the engine's next `frames` frames.
    fn run(&mut self, frames: usize, block: &mut Block) -> Result<()> {
        self.input.read(frames, block)?;
        self.input_frames += block[0].len() as u64;
        self.progress.inc(block[0].len() as u64);
        block.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
        if let Some((reader, block)) = &mut self.sidechain {
            reader.read(frames, block)?;
        }

        let mut start = 0;
        while start < frames {
            let end = start + self.play_due_events().min((frames - start) as u64) as usize;
            let mut part: Vec<&mut [f32]> =
                block.iter_mut().map(|channel| &mut channel[start..end]).collect();
            let side = self.sidechain.iter().flat_map(|(_, block)| block);
            let side: Vec<&[f32]> = side.map(|channel| channel.get(start..).unwrap_or_default()).collect();
            self.engine.process_with_sidechain(&mut part, &side);
            self.fed += (end - start) as u64;
            start = end;
        }
        Ok(())
    }

    /// Returns the frames until the next event.
    fn play_due_events(&mut self) -> u64 {
        while let Some((&(time_s, event), later)) = self.performance.split_first() {
            let frame = (time_s * f64::from(self.input.spec.rate_hz)).round() as u64;
            if frame > self.fed {
                return frame - self.fed;
            }
            self.engine.note(event);
            self.performance = later;
        }
        u64::MAX
    }
}

impl Source for Shifted<'_> {
    fn read(&mut self, frames: usize, block: &mut Block) -> Result<()> {
        let latency = self.engine.latency_samples() as u64;
        while self.fed < latency {
            self.run(BLOCK_FRAMES.min((latency - self.fed) as usize), block)?;
        }
        let delivered = self.fed - latency;
        self.run(frames, block)?;
        let wanted = self.input_frames.saturating_sub(delivered).min(frames as u64);
        block.iter_mut().for_each(|channel| channel.truncate(wanted as usize));
        Ok(())
    }
}
