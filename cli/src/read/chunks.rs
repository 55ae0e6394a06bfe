//! The chunked structure that WAV and AIFF share.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use anyhow::{Result, ensure};

pub type Id = [u8; 4];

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
}

impl Chunks {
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
