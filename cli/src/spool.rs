//! Audio in a temporary file, for work that must know how it ends before it can start.

use std::fs::File;
use std::io::{BufReader, BufWriter, Read, Seek, Write};

use anyhow::{Context, Result};

use crate::audio::{Block, Source, each_block};

pub struct Spool {
    file: BufReader<File>,
    pub frames: u64,
    /// The largest magnitude in it.
    pub peak: f32,
    /// What the samples are multiplied by as they are read.
    pub gain: f32,
    /// The frames that are still to be read, going round as often as that takes; and those left of this round.
    left: u64,
    left_in_round: u64,
}

impl Spool {
    /// Takes in all of `source`, and is ready to give it back once.
    pub fn record(source: &mut dyn Source, channels: usize) -> Result<Self> {
        const FAILED: &str = "cannot write a temporary file";
        let (mut file, mut peak) = (BufWriter::new(tempfile::tempfile().context(FAILED)?), 0f32);
        let frames = each_block(source, channels, |block| {
            let interleaved =
                (0..block[0].len()).flat_map(|index| block.iter().map(move |channel| channel[index]));
            peak = interleaved.clone().fold(peak, |peak, sample| peak.max(sample.abs()));
            file.write_all(&interleaved.flat_map(f32::to_ne_bytes).collect::<Vec<u8>>()).context(FAILED)
        })?;
        let file = BufReader::new(file.into_inner().map_err(|error| error.into_error()).context(FAILED)?);
        Ok(Self { file, frames, peak, gain: 1.0, left: frames, left_in_round: 0 })
    }

    /// Has it give `frames` from its start.
    pub fn replay(&mut self, frames: u64) {
        (self.left, self.left_in_round) = (if self.frames > 0 { frames } else { 0 }, 0);
    }
}

impl Source for Spool {
    fn read(&mut self, frames: usize, block: &mut Block) -> Result<()> {
        block.iter_mut().for_each(Vec::clear);
        while let wanted @ 1.. = self.left.min((frames - block[0].len()) as u64) {
            if self.left_in_round == 0 {
                self.file.rewind()?;
                self.left_in_round = self.frames;
            }
            let (count, channels) = (wanted.min(self.left_in_round), block.len());
            let mut bytes = vec![0; count as usize * channels * size_of::<f32>()];
            self.file.read_exact(&mut bytes).context("cannot read a temporary file")?;
            for (index, channel) in block.iter_mut().enumerate() {
                let samples = bytes.as_chunks().0.iter().skip(index).step_by(channels);
                channel.extend(samples.map(|&sample| self.gain * f32::from_ne_bytes(sample)));
            }
            (self.left, self.left_in_round) = (self.left - count, self.left_in_round - count);
        }
        Ok(())
    }
}
