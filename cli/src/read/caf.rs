//! Apple's Core Audio Format, with the codings that are not compressed.

use anyhow::{Context, Result, bail, ensure};

use super::Opened;
use super::chunks::{Chunks, Stream};
use super::pcm::{Layout, Pcm};
use crate::audio::{Length, SampleFormat, Spec};

const IS_FLOAT: u64 = 1;
const IS_LITTLE_ENDIAN: u64 = 2;
/// A count of edits comes before the samples.
const DATA_PREFIX_BYTES: u64 = 4;

/// `stream` is a file at its start.
pub fn open(stream: Stream) -> Result<Opened> {
    let mut chunks = Chunks { stream, big_endian: true, position: 0 };
    // The description is always the first chunk.
    chunks.go_to(20)?;
    let description = chunks.bytes(32)?;
    ensure!(description.len() == 32, "this CAF file's description is cut short");
    let field = |start: usize, len: usize| chunks.number(&description[start..start + len]);
    let (flags, frame_bytes, bits) = (field(12, 4), field(16, 4), field(28, 4) as u32);
    let format = match (&description[8..12], flags & IS_FLOAT != 0, bits) {
        (b"lpcm", true, 32) => Some(SampleFormat::Float32),
        (b"lpcm", true, _) => (bits == 64).then_some(SampleFormat::Float64),
        (b"lpcm", false, _) => SampleFormat::integer(bits),
        (b"alaw", ..) => Some(SampleFormat::Alaw),
        (b"ulaw", ..) => Some(SampleFormat::Ulaw),
        (other, ..) => bail!(
            "CAF compression \"{}\" is not supported; convert the file to PCM first",
            other.escape_ascii()
        ),
    };
    let format = format.with_context(|| format!("{bits}-bit samples are not supported"))?;
    let mut spec =
        Spec::new(f64::from_bits(field(0, 8)).round() as u32, field(24, 4) as usize, format, Length::Unknown);
    super::check_limits(&spec)?;
    ensure!(
        frame_bytes == spec.frame_bytes() as u64,
        "CAF with {bits}-bit samples in wider slots is not supported"
    );

    let size = loop {
        let header = chunks.bytes(12)?;
        ensure!(header.len() == 12, "this CAF file has no data chunk before its header ends or breaks");
        let size = chunks.number(&header[4..]);
        if header.starts_with(b"data") {
            break size;
        }
        chunks.go_to(chunks.position.saturating_add(size).min(i64::MAX as u64))?;
    };
    chunks.go_to(chunks.position + DATA_PREFIX_BYTES)?;
    // A writer to a pipe leaves the size at -1.
    let promised = (size != u64::MAX).then(|| size.saturating_sub(DATA_PREFIX_BYTES));
    let (layout, available) =
        (Layout { big_endian: flags & IS_LITTLE_ENDIAN == 0, unsigned_bytes: false }, chunks.remaining());
    let decoder = Box::new(Pcm::new(Box::new(chunks.stream), &mut spec, layout, promised, available));
    Ok(Opened { spec, decoder })
}
