//! Vorbis packets, through Lewton. Symphonia 0.6 garbles channels that are not coupled as one pair.

use anyhow::{Context, Result};
use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use symphonia::core::packet::Packet;

use crate::audio::Block;

const IDENTIFICATION_BYTES: usize = 30;
/// By the number of channels from 3 up, the Vorbis channel that each of WAV's is.
const WAV_ORDERS: [&[usize]; 6] = [
    &[0, 2, 1],
    &[0, 1, 2, 3],
    &[0, 2, 1, 3, 4],
    &[0, 2, 1, 5, 3, 4],
    &[0, 2, 1, 6, 5, 3, 4],
    &[0, 2, 1, 7, 5, 6, 3, 4],
];

/// Opus has the same order.
pub fn into_wav_order(block: &mut Block) {
    if let Some(order) = WAV_ORDERS.iter().find(|order| order.len() == block.len()) {
        *block = order.iter().map(|&channel| std::mem::take(&mut block[channel])).collect();
    }
}

pub struct Vorbis {
    identification: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
}

impl Vorbis {
    /// `headers` is the identification header, then the setup header.
    pub fn new(headers: &[u8]) -> Result<Self> {
        let (identification, setup) =
            headers.split_at_checked(IDENTIFICATION_BYTES).context("its Vorbis headers are missing")?;
        let identification = read_header_ident(identification)?;
        let block_sizes = (identification.blocksize_0, identification.blocksize_1);
        let setup = read_header_setup(setup, identification.audio_channels, block_sizes)?;
        Ok(Self { identification, setup, overlap: PreviousWindowRight::new() })
    }

    /// Returns the sample rate, or `None` if the packet is damaged.
    pub fn decode(&mut self, packet: &Packet, out: &mut Block) -> Option<u32> {
        // The first packet gives nothing, which the container counts as trimmed.
        let skipped = if self.overlap.is_empty() { 0 } else { packet.trim_start.get() as usize };
        *out = read_audio_packet_generic(&self.identification, &self.setup, &packet.data, &mut self.overlap)
            .ok()?;
        for channel in out.iter_mut() {
            channel.truncate(channel.len().saturating_sub(packet.trim_end.get() as usize));
            channel.drain(..skipped.min(channel.len()));
        }
        into_wav_order(out);
        Some(self.identification.audio_sample_rate)
    }
}
