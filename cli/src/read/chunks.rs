//! The chunked structure that WAV, AIFF and CAF share.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use anyhow::{Result, ensure};

use crate::metadata::Metadata;

pub type Id = [u8; 4];

/// Room for a large cover, and little against the memory that is promised.
const MOST_KEPT_BYTES: u64 = 16 << 20;
/// Padding, and what only describes the old samples.
const NEEDLESS: [&Id; 14] = [
    b"JUNK", b"junk", b"PAD ", b"FLLR", b"free", b"PEAK", b"peak", b"levl", b"minf", b"elm1", b"ovwf",
    b"FVER", b"MD5 ", b"fact",
];
/// Fewer bytes than this after the samples are a writer's padding.
pub const LEAST_RUN_ON_BYTES: u64 = 4096;

/// Whether the bytes that follow the samples are more of them, left by a recorder that stopped before it had
/// mended the header, and no chunk, tag or padding.
pub fn is_more_sound(following: &[u8]) -> bool {
    let is_name = |id: &[u8]| id.iter().all(|&byte| byte.is_ascii_alphanumeric() || b" _()".contains(&byte));
    following.len() as u64 >= LEAST_RUN_ON_BYTES
        && !(0..2).any(|pad| {
            is_name(&following[pad..pad + 4])
                || following[pad..].starts_with(b"ID3")
                || following[pad..].starts_with(b"TAG")
        })
        && following.iter().any(|&byte| byte != 0)
}

/// A file, or a pipe that can only go forward.
pub enum Stream {
    File { reader: BufReader<File>, len: u64 },
    Pipe(Box<dyn Read>),
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File { reader, .. } => reader.read(buffer),
            Self::Pipe(reader) => reader.read(buffer),
        }
    }
}

pub struct Chunks {
    pub stream: Stream,
    pub big_endian: bool,
    pub position: u64,
    pub metadata: Metadata,
    kept_bytes: u64,
}

impl Chunks {
    pub fn new(stream: Stream, big_endian: bool) -> Self {
        Self { stream, big_endian, position: 0, metadata: Metadata::default(), kept_bytes: 0 }
    }

    /// The body of the chunk that starts here. If it is cut short or too large, it is left behind.
    pub fn keep(&mut self, id: &Id, size: u64) -> Result<Option<Vec<u8>>> {
        let fits = self.kept_bytes.saturating_add(size) <= MOST_KEPT_BYTES;
        let body = Some(self.bytes(if fits { size } else { 0 })?).filter(|body| body.len() as u64 == size);
        match &body {
            Some(_) => self.kept_bytes += size + size_of::<crate::metadata::Chunk>() as u64,
            None => self.leave(id),
        }
        Ok(body)
    }

    /// Notes a chunk that is not carried over.
    pub fn leave(&mut self, id: &Id) {
        const MOST_NAMES: usize = 32;
        if !NEEDLESS.contains(&id) && self.metadata.left_behind.len() < MOST_NAMES {
            self.metadata.left_behind.push(format!("the chunk \"{}\"", id.trim_ascii().escape_ascii()));
        }
    }

    /// Whether a file's sound goes on at `end`, where its header ends it. The position is left there.
    pub fn runs_on_at(&mut self, end: u64) -> Result<bool> {
        self.go_to(end)?;
        let runs_on = is_more_sound(&self.bytes(LEAST_RUN_ON_BYTES)?);
        self.go_to(end)?;
        Ok(runs_on)
    }

    /// The bytes that are left, if the stream is a file.
    pub fn remaining(&self) -> Option<u64> {
        match self.stream {
            Stream::File { len, .. } => Some(len.saturating_sub(self.position)),
            Stream::Pipe(_) => None,
        }
    }

    /// Up to `count` bytes: fewer only at the end.
    pub fn bytes(&mut self, count: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.position += self.stream.by_ref().take(count).read_to_end(&mut bytes)? as u64;
        Ok(bytes)
    }

    pub fn go_to(&mut self, position: u64) -> Result<()> {
        match &mut self.stream {
            Stream::File { reader, len } => drop(reader.seek(SeekFrom::Start(position.min(*len)))?),
            Stream::Pipe(reader) => {
                ensure!(
                    position >= self.position,
                    "its chunks are in an order that cannot be read from a pipe"
                );
                io::copy(&mut reader.take(position - self.position), &mut io::sink())?;
            }
        }
        self.position = position;
        Ok(())
    }

    /// The id and size of the chunk that starts here; `None` where none does.
    pub fn next_header(&mut self) -> Result<Option<(Id, u64)>> {
        let mut header = self.bytes(8)?;
        // A chunk of odd size should be followed by a zero, which many writers leave out.
        if header.first() == Some(&0) {
            header.remove(0);
            header.extend(self.bytes(1)?);
        }
        let id = header.first_chunk().filter(|id: &&Id| id.iter().all(|byte| (b' '..=b'~').contains(byte)));
        Ok(id.filter(|_| header.len() == 8).map(|&id| (id, self.number(&header[4..]))))
    }

    /// The unsigned number that fills `bytes`.
    pub fn number(&self, bytes: &[u8]) -> u64 {
        let push = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        if self.big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
    }
}
