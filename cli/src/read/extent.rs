//! A file as several readers can share it, and with the length that its audio has.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use symphonia::core::io::MediaSource;

use super::mp4;

const ID3V1_BYTES: u64 = 128;
const APE_FOOTER_BYTES: u64 = 32;

/// It has a position of its own, whatever else reads the file.
pub struct Extent {
    file: File,
    position: u64,
    pub len: u64,
    /// Bytes that are read in place of those at their positions.
    pub overlay: Vec<(u64, u8)>,
}

impl Extent {
    pub fn whole(file: &File) -> io::Result<Self> {
        Ok(Self { file: file.try_clone()?, position: 0, len: file.metadata()?.len(), overlay: Vec::new() })
    }

    /// Without the tags at its end, which would spoil the last packet. An MP4 that was cut short claims the length
    /// that its audio box gives it, since Symphonia reads none of a box that overruns the file.
    pub fn of(file: &File) -> io::Result<Self> {
        let mut extent = Self::whole(file)?;
        match mp4::claimed_len(&mut extent) {
            Some(claimed) => extent.len = extent.len.max(claimed),
            None => extent.len -= extent.id3v1_bytes().unwrap_or(0),
        }
        extent.len -= extent.ape_bytes().unwrap_or(0).min(extent.len);
        extent.position = 0;
        Ok(extent)
    }

    pub fn bytes_at<const COUNT: usize>(&mut self, position: u64) -> Option<[u8; COUNT]> {
        let mut bytes = [0; COUNT];
        self.position = position;
        self.read_exact(&mut bytes).ok().map(|()| bytes)
    }

    fn id3v1_bytes(&mut self) -> Option<u64> {
        (&self.bytes_at(self.len.checked_sub(ID3V1_BYTES)?)? == b"TAG").then_some(ID3V1_BYTES)
    }

    fn ape_bytes(&mut self) -> Option<u64> {
        let footer: [u8; 24] = self.bytes_at(self.len.checked_sub(APE_FOOTER_BYTES)?)?;
        let (size, has_header) = (u32::from_le_bytes(*footer[12..].first_chunk()?), footer[23] >> 7);
        footer.starts_with(b"APETAGEX").then_some(u64::from(size) + u64::from(has_header) * APE_FOOTER_BYTES)
    }
}

impl Read for Extent {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.len {
            return Ok(0);
        }
        self.file.seek(SeekFrom::Start(self.position))?;
        let count = (&self.file).take(self.len - self.position).read(buffer)?;
        let covered = self.position..self.position + count as u64;
        for &(position, byte) in self.overlay.iter().filter(|(position, _)| covered.contains(position)) {
            buffer[(position - covered.start) as usize] = byte;
        }
        self.position = covered.end;
        Ok(count)
    }
}

impl Seek for Extent {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(offset) => self.position.saturating_add_signed(offset),
            SeekFrom::End(offset) => self.len.saturating_add_signed(offset),
        };
        Ok(self.position)
    }
}

impl MediaSource for Extent {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.len)
    }
}
