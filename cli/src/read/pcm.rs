//! Uncompressed samples, wherever a container has put them.

use std::io::Read;

use anyhow::Result;

use super::Decoder;
use crate::audio::{Block, Length, SampleFormat, Spec};
use crate::g711;

#[derive(Clone, Copy)]
pub struct Layout {
    pub big_endian: bool,
    /// Eight-bit samples are centred on 128 in WAV, and on 0 in AIFF.
    pub unsigned_bytes: bool,
}

pub struct Pcm {
    data: Box<dyn Read>,
    format: SampleFormat,
    layout: Layout,
    /// The frames that the header promises; `None` reads to the end.
    promised: Option<u64>,
    delivered: u64,
    bytes: Vec<u8>,
}

impl Pcm {
    /// `data` starts at the first sample. `promised` and `available` are its length in bytes, by the
    /// header and by the file, where those are known. Sets the length in `spec`.
    pub fn new(
        data: Box<dyn Read>,
        spec: &mut Spec,
        layout: Layout,
        promised: Option<u64>,
        available: Option<u64>,
    ) -> Self {
        let [promised, available] =
            [promised, available].map(|bytes| Some(bytes? / spec.frame_bytes().max(1) as u64));
        spec.length = match (promised, available) {
            (_, Some(available)) => Length::Exact(available.min(promised.unwrap_or(available))),
            (Some(promised), None) => Length::About(promised),
            (None, None) => Length::Unknown,
        };
        Self { data, format: spec.format, layout, promised, delivered: 0, bytes: Vec::new() }
    }
}

impl Decoder for Pcm {
    fn decode(&mut self, frames: usize, block: &mut Block) -> Result<()> {
        let frames =
            self.promised.map_or(frames as u64, |promised| (promised - self.delivered).min(frames as u64));
        let frame_bytes = block.len() * self.format.bytes();
        self.bytes.clear();
        self.data.by_ref().take(frames * frame_bytes as u64).read_to_end(&mut self.bytes)?;
        self.delivered += (self.bytes.len() / frame_bytes) as u64;
        if self.layout.big_endian {
            self.bytes.chunks_exact_mut(self.format.bytes()).for_each(<[u8]>::reverse);
        }

        let full_scale = |bytes: [u8; 4]| i32::from_le_bytes(bytes) as f32 / -(i32::MIN as f32);
        let flip = if self.layout.unsigned_bytes { 0x80 } else { 0 };
        match self.format {
            SampleFormat::Pcm8 => split(&self.bytes, block, |[a]| full_scale([0, 0, 0, a ^ flip])),
            SampleFormat::Pcm16 => split(&self.bytes, block, |[a, b]| full_scale([0, 0, a, b])),
            SampleFormat::Pcm24 => split(&self.bytes, block, |[a, b, c]| full_scale([0, a, b, c])),
            SampleFormat::Pcm32 => split(&self.bytes, block, full_scale),
            SampleFormat::Float32 => split(&self.bytes, block, f32::from_le_bytes),
            SampleFormat::Float64 => split(&self.bytes, block, |bytes| f64::from_le_bytes(bytes) as f32),
            SampleFormat::Alaw => {
                split(&self.bytes, block, |[code]| g711::decode_alaw(code) as f32 / 32_768.0)
            }
            SampleFormat::Ulaw => {
                split(&self.bytes, block, |[code]| g711::decode_ulaw(code) as f32 / 32_768.0)
            }
        }
        Ok(())
    }

    fn damage(&self) -> Vec<String> {
        let short = self.promised.filter(|&promised| self.delivered < promised);
        short.map(|promised| super::truncated(self.delivered, Some(promised))).into_iter().collect()
    }
}

fn split<const WIDTH: usize>(bytes: &[u8], block: &mut Block, convert: impl Fn([u8; WIDTH]) -> f32) {
    let frames = bytes.as_chunks::<WIDTH>().0.chunks_exact(block.len());
    for (index, channel) in block.iter_mut().enumerate() {
        channel.extend(frames.clone().map(|frame| convert(frame[index])));
    }
}
