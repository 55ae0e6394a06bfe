//! Writes audio as WAV or FLAC.

mod destination;
mod quantise;
pub mod wav;

use std::io::{self, BufWriter, Seek, Write};

use anyhow::{Context, Result, ensure};
use flac_codec::encode::{FlacSampleWriter, Options};

use crate::audio::{BLOCK_FRAMES, Block, Container, FLAC_SPEAKERS_TAG, Length, SampleFormat, Source, Spec};
pub use destination::{Destination, clean_up_on_signals};
use quantise::Quantiser;

/// The nearest to `format` that `container` can hold.
pub fn nearest_format(container: Container, format: SampleFormat) -> SampleFormat {
    match container {
        Container::Wav => format,
        Container::Flac => {
            format.integer_bits().and_then(SampleFormat::integer).unwrap_or(SampleFormat::Pcm24)
        }
    }
}

/// Writes all of `source`, and returns a warning if it was clipped. `name` is for errors.
pub fn write(
    source: &mut dyn Source,
    spec: &Spec,
    container: Container,
    mut to: Destination,
    name: &str,
) -> Result<Option<String>> {
    let mut job = Job {
        source,
        spec,
        quantiser: Quantiser::new(spec.format.integer_bits().unwrap_or(32)),
        read_failed: false,
    };
    let written = match (container, &mut to) {
        (Container::Wav, Destination::File { temporary, .. }) => job.wav(temporary).and_then(|frames| {
            temporary.write_all(&[0][..(frames * spec.frame_bytes() as u64 % 2) as usize])?;
            temporary.rewind()?;
            Ok(temporary.write_all(&wav::header(spec, Some(frames)))?)
        }),
        (Container::Wav, Destination::Stream(stream)) => job.wav(stream).map(drop),
        (Container::Flac, Destination::File { temporary, .. }) => job.flac(temporary),
        // FLAC's header is completed last, so a stream gets a finished copy.
        (Container::Flac, Destination::Stream(stream)) => {
            tempfile::tempfile().map_err(Into::into).and_then(|mut file| {
                job.flac(&mut BufWriter::new(&file))?;
                file.rewind()?;
                Ok(io::copy(&mut file, stream).map(drop)?)
            })
        }
    };
    match written.and_then(|()| to.finish()) {
        Err(error) if job.read_failed => Err(error),
        outcome => outcome.with_context(|| format!("cannot write {name}")),
    }?;
    Ok(job.quantiser.clipping().map(|warning| format!("{name}: {warning}")))
}

struct Job<'a> {
    source: &'a mut dyn Source,
    spec: &'a Spec,
    quantiser: Quantiser,
    /// Whether an error came from the source, which names its own file.
    read_failed: bool,
}

impl Job<'_> {
    /// Returns the number of frames.
    fn each_block(&mut self, mut write: impl FnMut(&Block, &mut Quantiser) -> Result<()>) -> Result<u64> {
        let (mut block, mut frames) = (self.spec.empty_block(), 0);
        loop {
            self.source.read(BLOCK_FRAMES, &mut block).inspect_err(|_| self.read_failed = true)?;
            if block[0].is_empty() {
                return Ok(frames);
            }
            write(&block, &mut self.quantiser)?;
            frames += block[0].len() as u64;
        }
    }

    fn wav(&mut self, out: &mut impl Write) -> Result<u64> {
        let frames = if let Length::Exact(frames) = self.spec.length { Some(frames) } else { None };
        out.write_all(&wav::header(self.spec, frames))?;
        let mut samples = wav::Samples::new(self.spec.format);
        self.each_block(|block, quantiser| samples.write(block, quantiser, out))
    }

    fn flac(&mut self, out: &mut (impl Write + Seek)) -> Result<()> {
        let Spec { rate_hz, channels, format, speakers, .. } = *self.spec;
        let mut options = Options::default().no_seektable();
        if channels > 2 && speakers != 0 {
            options = options.tag(FLAC_SPEAKERS_TAG, format!("{speakers:#06x}"));
        }
        let mut encoder = FlacSampleWriter::new(
            &mut *out,
            options,
            rate_hz,
            8 * format.bytes() as u32,
            channels as u8,
            None,
        )?;
        let frames = self.each_block(|block, quantiser| Ok(encoder.write(quantiser.quantise(block))?))?;
        ensure!(frames > 0, "the input has no frames, and FLAC cannot say so; write WAV instead");
        encoder.finalize()?;
        Ok(out.flush()?)
    }
}
