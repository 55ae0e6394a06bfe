//! What Symphonia does not take from an M4A file: how much is the encoder's padding, and that it may be cut short.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use symphonia::core::io::MediaSource;

/// A file that claims the length that its audio box gives it. Symphonia reads none of a box that overruns
/// the file; this way it reads up to the cut.
pub struct AsIfWhole {
    file: File,
    len: u64,
}

impl AsIfWhole {
    /// Any other kind of file keeps its true length.
    pub fn new(mut file: File) -> io::Result<Self> {
        let len = file.metadata()?.len();
        let audio = find(&mut file, 0..8, b"ftyp").and_then(|_| find(&mut file, 0..len, b"mdat"));
        file.rewind()?;
        Ok(Self { file, len: audio.map_or(len, |audio| audio.end.max(len)) })
    }
}

impl Read for AsIfWhole {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer)
    }
}

impl Seek for AsIfWhole {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(match to {
            SeekFrom::End(offset) => SeekFrom::Start(self.len.saturating_add_signed(offset)),
            other => other,
        })
    }
}

impl MediaSource for AsIfWhole {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.len)
    }
}

/// The part of the track that is the recording, in seconds, by its edit list.
pub fn recording_s(file: &mut File) -> Option<Range<f64>> {
    let whole = 0..file.metadata().ok()?.len();
    let movie = find(file, whole, b"moov")?;
    let movie_scale = timescale(file, movie.clone(), b"mvhd")?;
    let mut rest = movie;
    loop {
        let track = find(file, rest.clone(), b"trak")?;
        rest.start = track.end;
        let media = find(file, track.clone(), b"mdia")?;
        let handler = find(file, media.clone(), b"hdlr")?;
        if number(file, handler.start + 8, 4)? != u64::from(u32::from_be_bytes(*b"soun")) {
            continue;
        }
        let edits = find(file, track, b"edts")?;
        let list = find(file, edits, b"elst")?.start;
        let width = if number(file, list, 1)? == 1 { 8 } else { 4 };
        // Several edits are a montage, and an empty one a pause: neither is padding.
        let (duration, start) = (number(file, list + 8, width)?, number(file, list + 8 + width, width)?);
        if number(file, list + 4, 4)? != 1 || start >> (8 * width - 1) != 0 {
            return None;
        }
        let start_s = start as f64 / timescale(file, media, b"mdhd")?;
        return Some(
            start_s..if duration > 0 { start_s + duration as f64 / movie_scale } else { f64::INFINITY },
        );
    }
}

/// The body of the first box of this `kind` in `within`.
fn find(file: &mut File, mut within: Range<u64>, kind: &[u8; 4]) -> Option<Range<u64>> {
    while within.start < within.end {
        let (size, header) = match number(file, within.start, 4)? {
            0 => (within.end - within.start, 8),
            1 => (number(file, within.start + 8, 8)?, 16),
            size => (size, 8),
        };
        let end = within.start.checked_add(size.max(header))?;
        if number(file, within.start + 4, 4)? == u64::from(u32::from_be_bytes(*kind)) {
            return Some(within.start + header..end);
        }
        within.start = end;
    }
    None
}

/// The ticks in a second, from a movie's or a medium's header.
fn timescale(file: &mut File, within: Range<u64>, kind: &[u8; 4]) -> Option<f64> {
    let header = find(file, within, kind)?.start;
    let offset = if number(file, header, 1)? == 1 { 20 } else { 12 };
    number(file, header + offset, 4).filter(|&ticks| ticks > 0).map(|ticks| ticks as f64)
}

fn number(file: &mut File, position: u64, len: u64) -> Option<u64> {
    let mut bytes = [0; 8];
    file.seek(SeekFrom::Start(position)).ok()?;
    file.read_exact(&mut bytes[8 - len as usize..]).ok()?;
    Some(u64::from_be_bytes(bytes))
}
