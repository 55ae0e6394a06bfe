//! What Symphonia does not take from a Matroska or WebM file: how much is the encoder's padding, and its title;
//! and what it would refuse the file for.

use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::ops::Range;

use anyhow::{Result, ensure};

use super::extent::Extent;

const MAGIC: [u8; 4] = [0x1a, 0x45, 0xdf, 0xa3];
/// The elements that hold those below: the segment, its facts, its tracks, a track, a cluster, a group of blocks.
const PARENTS: [u64; 6] = [SEGMENT, 0x1549_a966, 0x1654_ae6b, 0xae, 0x1f43_b675, 0xa0];
const SEGMENT: u64 = 0x1853_8067;
const SEEK_HEAD: u64 = 0x114d_9b74;
const CHAPTERS: u64 = 0x1043_a770;
/// The id of an element that is to be skipped, and the start of a size of eight bytes.
const VOID: [u8; 2] = [0xec, 0x01];
const TITLE: u64 = 0x7ba9;
const TRACK_NUMBER: u64 = 0xd7;
const CODEC_ID: u64 = 0x86;
const CODEC_DELAY: u64 = 0x56aa;
const CONTENT_ENCODINGS: u64 = 0x6d80;
const BLOCKS: [u64; 2] = [0xa1, 0xa3];
const DISCARD_PADDING: u64 = 0x75a2;
const MOST_TEXT_BYTES: u64 = 4096;

#[derive(Default)]
pub struct Survey {
    pub delay_ns: u64,
    /// At the end of the last block.
    pub padding_ns: u64,
    pub title: Option<String>,
    pub coding: Option<String>,
    /// Whether its last element ends with the file.
    pub is_whole: bool,
    pub has_chapters: bool,
    is_encoded: bool,
    claimed_len: u64,
    /// The elements that Symphonia must not see.
    hidden: Vec<Range<u64>>,
}

impl Survey {
    /// `None` if the file is no Matroska. Delay and padding are those of `track`.
    pub fn of(file: &File, track: Option<u64>) -> Result<Option<Self>> {
        let (mut survey, mut extent) = (Self::default(), Extent::whole(file)?);
        if extent.bytes_at(0) != Some(MAGIC) {
            return Ok(None);
        }
        extent.rewind()?;
        survey.scan(&mut BufReader::new(extent), track);
        ensure!(
            !survey.is_encoded,
            "its Matroska track is encrypted or has its headers stripped; remux it first"
        );
        Ok(Some(survey))
    }

    /// Symphonia refuses a file that is shorter than it says, or whose index points past its end, and chapters
    /// as FFmpeg writes them.
    pub fn mend(&self, mut extent: Extent) -> Extent {
        extent.len = extent.len.max(self.claimed_len);
        for element in &self.hidden {
            if let Some(size) = (element.end - element.start).checked_sub(VOID.len() as u64 + 7) {
                extent.overlay.extend(
                    (element.start..).zip(VOID.into_iter().chain(size.to_be_bytes().into_iter().skip(1))),
                );
            }
        }
        extent
    }

    /// Goes through the elements in the order of the file, which needs no parent's size, until one breaks.
    fn scan(&mut self, file: &mut BufReader<Extent>, track: Option<u64>) -> Option<()> {
        // The track that the last entry or block was for.
        let (mut present, mut position) = (0, 0u64);
        loop {
            self.is_whole = position == file.get_ref().len;
            let ((id, id_bytes), (size, size_bytes)) = (marked(file)?, unmarked(file)?);
            let start = position;
            position += id_bytes + size_bytes;
            let whole = start..position.checked_add(size)?;
            match id {
                // All ones is a live stream's unknown size.
                SEGMENT if size != (1 << (7 * size_bytes)) - 1 => self.claimed_len = whole.end,
                SEEK_HEAD if self.claimed_len > file.get_ref().len && self.hidden.is_empty() => {
                    self.hidden.push(whole)
                }
                CHAPTERS if !std::mem::replace(&mut self.has_chapters, true) => self.hidden.push(whole),
                _ => {}
            }
            if PARENTS.contains(&id) {
                continue;
            }
            position = position.checked_add(size)?;
            let mut body = file.by_ref().take(size);
            match id {
                TRACK_NUMBER => present = number(&mut body, size.min(8))?,
                CODEC_ID if self.coding.is_none() && size <= MOST_TEXT_BYTES => {
                    self.coding =
                        std::io::read_to_string(&mut body).ok().filter(|coding| coding.starts_with("A_"));
                }
                _ if BLOCKS.contains(&id) => {
                    present = unmarked(&mut body)?.0;
                    self.padding_ns *= u64::from(Some(present) != track);
                }
                TITLE if size <= MOST_TEXT_BYTES => self.title = std::io::read_to_string(&mut body).ok(),
                _ if Some(present) != track => {}
                CODEC_DELAY => self.delay_ns = number(&mut body, size.min(8))?,
                CONTENT_ENCODINGS => self.is_encoded = true,
                // A negative one would be at the block's start.
                DISCARD_PADDING if (1..=8).contains(&size) => {
                    self.padding_ns =
                        Some(number(&mut body, size)?).filter(|ns| ns >> (8 * size - 1) == 0).unwrap_or(0)
                }
                _ => {}
            }
            let rest = i64::try_from(body.limit()).ok()?;
            file.seek_relative(rest).ok()?;
        }
    }
}

fn number(file: &mut impl Read, len: u64) -> Option<u64> {
    let mut bytes = [0; 8];
    file.read_exact(&mut bytes[8 - len as usize..]).ok()?;
    Some(u64::from_be_bytes(bytes))
}

/// A number whose leading zeros give its length in bytes, with the bit that ends them; and that length.
fn marked(file: &mut impl Read) -> Option<(u64, u64)> {
    let first = number(file, 1).filter(|&first| first > 0)?;
    let more = u64::from((first as u8).leading_zeros());
    Some((first << (8 * more) | number(file, more)?, more + 1))
}

fn unmarked(file: &mut impl Read) -> Option<(u64, u64)> {
    marked(file).map(|(number, len)| (number ^ 1 << (7 * len), len))
}
