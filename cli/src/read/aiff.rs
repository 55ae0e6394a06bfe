//! AIFF, and AIFF-C with the codings that are not compressed.

use anyhow::{Context, Result, bail, ensure};

use super::Opened;
use super::chunks::{Chunks, Stream};
use super::pcm::{Layout, Pcm};
use crate::audio::{Length, SampleFormat, Spec};

/// What SoX gives as the size of the samples when it writes to a pipe.
const SOX_PLACEHOLDER: u64 = 0x7f00_0000;

/// `stream` is a file at its start. Only AIFF-C `has_coding`.
pub fn open(stream: Stream, has_coding: bool) -> Result<Opened> {
    let mut chunks = Chunks { stream, big_endian: true, position: 0 };
    chunks.go_to(12)?;
    let (mut common, mut sound) = (None, None);
    while let Some((id, size)) = chunks.next_header()? {
        let start = chunks.position;
        match &id {
            b"COMM" => common = Some(chunks.bytes(size.min(22))?),
            b"SSND" => {
                let offset = chunks.bytes(4)?;
                let skipped = 8 + chunks.number(&offset);
                sound = Some((start + skipped, size.saturating_sub(skipped)));
            }
            _ => {}
        }
        chunks.go_to(start + size)?;
    }

    let common = common.context("this AIFF file has no COMM chunk before its header ends or breaks")?;
    ensure!(common.len() >= if has_coding { 22 } else { 18 }, "this AIFF file's COMM chunk is cut short");
    let field = |start: usize, len: usize| chunks.number(&common[start..start + len]);
    let (format, layout) = coding(if has_coding { &common[18..] } else { b"NONE" }, field(6, 2) as u32)?;
    // The rate is an 80-bit float: a biased exponent, then a mantissa with its leading 1.
    let rate_hz = field(10, 8) as f64 * (field(8, 2) as f64 - 16_446.0).exp2();
    let mut spec = Spec::new(rate_hz.round() as u32, field(0, 2) as usize, format, Length::Unknown);
    super::check_limits(&spec)?;

    let promised = field(2, 4) * spec.frame_bytes() as u64;
    ensure!(
        sound.is_some() || promised == 0,
        "this AIFF file has no SSND chunk before its header ends or breaks"
    );
    // Other writers to a pipe leave both sizes at 0.
    let promised = match (promised, sound) {
        (_, Some((_, size))) if size.abs_diff(SOX_PLACEHOLDER) < spec.frame_bytes() as u64 => None,
        (0, Some((_, size))) => (size > 0).then_some(size),
        _ => Some(promised),
    };
    chunks.go_to(sound.map_or(0, |(start, _)| start))?;
    let available = chunks.remaining();
    let decoder = Box::new(Pcm::new(Box::new(chunks.stream), &mut spec, layout, promised, available));
    Ok(Opened { spec, decoder })
}

fn coding(id: &[u8], bits: u32) -> Result<(SampleFormat, Layout)> {
    let id = id.to_ascii_lowercase();
    let format = match &id[..] {
        b"none" | b"twos" | b"sowt" | b"raw " => SampleFormat::integer(bits)
            .with_context(|| format!("{bits}-bit integer samples are not supported"))?,
        b"in24" => SampleFormat::Pcm24,
        b"in32" => SampleFormat::Pcm32,
        b"fl32" => SampleFormat::Float32,
        b"fl64" => SampleFormat::Float64,
        b"alaw" => SampleFormat::Alaw,
        b"ulaw" => SampleFormat::Ulaw,
        other => bail!(
            "AIFF-C compression \"{}\" is not supported; convert the file to PCM first",
            other.escape_ascii()
        ),
    };
    Ok((format, Layout { big_endian: id != b"sowt", unsigned_bytes: id == b"raw " }))
}
