//! WAV in its variants: RIFF, big-endian RIFX, RF64 and BW64, and streams of unknown length.

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};

use super::chunks::{Chunks, Id, Stream};
use super::pcm::{Layout, Pcm};
use super::{Opened, compressed};
use crate::audio::{Length, SampleFormat, Spec};

const EXTENSIBLE: u64 = 0xfffe;
/// Timecode, production notes and markers: time is not changed, so they stay true.
const KEPT_CHUNKS: [&Id; 5] = [b"bext", b"iXML", b"axml", b"cue ", b"LIST"];
/// Far more than such chunks take, and little against the memory that is promised.
const MAX_KEPT_BYTES: u64 = 4 << 20;
/// Sizes that programs write when they cannot know the true one: the largest 31-bit and 32-bit
/// numbers, or a little under.
const PLACEHOLDER_SIZES: [std::ops::RangeInclusive<u64>; 2] =
    [0x7fff_0000..=0x8000_0000, 0xffff_0000..=0xffff_ffff];

enum Coding {
    Samples(SampleFormat),
    Adpcm,
    Mpeg,
}

/// `stream` is at the start of the file.
pub fn open(stream: Stream, big_endian: bool) -> Result<Opened> {
    let mut chunks = Chunks { stream, big_endian, position: 0 };
    chunks.go_to(12)?;
    let (mut format, mut data, mut long_size, mut kept) = (None, None, None, Vec::new());
    while let Some((id, mut size)) = chunks.next_header()? {
        let start = chunks.position;
        match &id {
            b"fmt " if format.is_none() => format = Some(chunks.bytes(size.min(40))?),
            b"ds64" => long_size = chunks.bytes(size.min(16))?.get(8..16).map(|bytes| chunks.number(bytes)),
            b"data" if data.is_none() => {
                let promised = data_size(&mut chunks, size, long_size)?;
                data = Some((start, promised));
                match promised {
                    // Only a file lets us look at what follows the samples, and come back.
                    Some(promised) if chunks.remaining().is_some() => size = promised,
                    _ => break,
                }
            }
            _ if KEPT_CHUNKS.contains(&&id) && !big_endian && kept.len() as u64 + size < MAX_KEPT_BYTES => {
                let body = chunks.bytes(size)?;
                if body.len() as u64 == size {
                    kept.extend(crate::write::wav::chunk(&id, &body));
                }
            }
            _ => {}
        }
        chunks.go_to(start.saturating_add(size))?;
    }

    let format = format.context("this WAV file has no format chunk before its header ends or breaks")?;
    let (coding, mut spec) = parse_format(&chunks, &format)?;
    let (start, promised) =
        data.context("this WAV file has no data chunk before its header ends or breaks")?;
    chunks.go_to(start)?;
    let available = chunks.remaining();
    match (coding, chunks.stream) {
        (Coding::Samples(_), stream) => {
            spec.chunks = kept;
            let layout = Layout { big_endian, unsigned_bytes: true };
            let decoder = Box::new(Pcm::new(Box::new(stream), &mut spec, layout, promised, available));
            Ok(Opened { spec, decoder })
        }
        (Coding::Adpcm, Stream::File { reader, .. }) => compressed::open(reader.into_inner()),
        (Coding::Adpcm, Stream::Pipe(_)) => {
            bail!("ADPCM in WAV cannot be read from a pipe; give it as a file")
        }
        (Coding::Mpeg, stream) => compressed::open(super::spool(stream.take(promised.unwrap_or(u64::MAX)))?),
    }
}

/// The size of the samples in bytes, if the header knows it.
fn data_size(chunks: &mut Chunks, size: u64, long_size: Option<u64>) -> Result<Option<u64>> {
    let size = long_size.filter(|_| size == u64::from(u32::MAX)).unwrap_or(size);
    if size == 0 {
        // Either the file is empty, or a recorder stopped before it could fill the size in.
        let is_file = chunks.remaining().is_some();
        let start = chunks.position;
        let next_fits =
            is_file && chunks.next_header()?.is_some_and(|(_, size)| Some(size) <= chunks.remaining());
        chunks.go_to(start)?;
        return Ok(next_fits.then_some(0));
    }
    let placeholder = long_size.is_none() && PLACEHOLDER_SIZES.iter().any(|sizes| sizes.contains(&size));
    Ok((!placeholder).then_some(size))
}

fn parse_format(chunks: &Chunks, body: &[u8]) -> Result<(Coding, Spec)> {
    ensure!(body.len() >= 16, "this WAV file's format chunk is cut short");
    let field = |start: usize, len: usize| chunks.number(&body[start..start + len]);
    let (mut tag, channels, frame_bytes, bits) = (field(0, 2), field(2, 2), field(12, 2), field(14, 2));
    let mut speakers = 0;
    if tag == EXTENSIBLE {
        ensure!(body.len() >= 40, "this WAV file's extensible format chunk is cut short");
        (speakers, tag) = (field(20, 4) as u32, field(24, 4));
    }
    let coding = match (tag, bits) {
        (1, _) => Coding::Samples(
            SampleFormat::integer(bits as u32).with_context(|| unsupported_bits(bits, "integer"))?,
        ),
        (3, 32) => Coding::Samples(SampleFormat::Float32),
        (3, 64) => Coding::Samples(SampleFormat::Float64),
        (3, _) => bail!(unsupported_bits(bits, "floating-point")),
        (6, _) => Coding::Samples(SampleFormat::Alaw),
        (7, _) => Coding::Samples(SampleFormat::Ulaw),
        (2 | 0x11, _) => Coding::Adpcm,
        (0x50 | 0x55, _) => Coding::Mpeg,
        _ => bail!(
            "{} (WAV format tag {tag:#x}) is not supported; convert the file to PCM first",
            codec_name(tag)
        ),
    };
    let format = if let Coding::Samples(format) = coding { format } else { SampleFormat::Pcm16 };
    let spec = Spec { speakers, ..Spec::new(field(4, 4) as u32, channels as usize, format, Length::Unknown) };
    super::check_limits(&spec)?;
    // Writers disagree on where such a sample lies in its slot, and a wrong guess is 48 dB of error.
    ensure!(
        !matches!(coding, Coding::Samples(_)) || frame_bytes <= spec.frame_bytes() as u64,
        "{bits}-bit samples padded to {} bytes without an extensible header are an ambiguous WAV layout; \
         save the file again as standard PCM",
        frame_bytes.div_ceil(channels),
    );
    Ok((coding, spec))
}

fn unsupported_bits(bits: u64, kind: &str) -> String {
    format!("{bits}-bit {kind} samples are not supported")
}

fn codec_name(tag: u64) -> &'static str {
    match tag {
        0x31 => "GSM 6.10",
        0x14 | 0x40 | 0x45 | 0x64 => "G.72x ADPCM",
        0x65 | 0x28f => "G.722",
        0xff | 0x1610 => "AAC in WAV",
        0x160..=0x163 => "Windows Media Audio",
        0x92 | 0x2000 => "Dolby AC-3",
        0x674f..=0x6771 => "Vorbis in WAV",
        _ => "this codec",
    }
}
