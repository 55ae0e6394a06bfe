//! Opus packets, which always decode at 48 kHz.

use anyhow::{Context, Result, ensure};
use opus_pure::{MAX_PACKET_SAMPLES, OpusMSDecoder};
use symphonia::core::packet::Packet;

use super::vorbis;
use crate::audio::Block;

const RATE_HZ: u32 = 48_000;
/// The header's gain is in steps of 1/256 dB.
const GAIN_STEPS_PER_DECADE: f32 = 20.0 * 256.0;

pub struct Opus {
    decoder: OpusMSDecoder,
    gain: f32,
    /// The frames of the encoder's delay that are still to come.
    pub to_skip: usize,
    interleaved: Vec<f32>,
}

impl Opus {
    /// `header` starts with `OpusHead`.
    pub fn new(header: &[u8]) -> Result<Self> {
        let (fixed, table) = header.split_first_chunk::<19>().context("its Opus header is cut short")?;
        // MP4 has a version 0 of it, which is big-endian.
        let word = |at: usize| if fixed[8] == 0 { u16::from_be_bytes } else { u16::from_le_bytes }([fixed[at], fixed[at + 1]]);
        let (channels, family) = (usize::from(fixed[9]), fixed[18]);
        let unsupported =
            || format!("Opus with {channels} channels in mapping family {family} is not supported");
        let decoder = OpusMSDecoder::new(RATE_HZ as i32, channels, family)
            .ok()
            .filter(|_| family <= 1)
            .with_context(unsupported)?;
        let layout = decoder.layout();
        let usual =
            [&[layout.nb_streams as u8, layout.nb_coupled_streams as u8], &layout.mapping[..channels]]
                .concat();
        ensure!(
            family == 0 || table.starts_with(&usual),
            "Opus with its channels in an unusual order is not supported"
        );
        Ok(Self {
            decoder,
            gain: 10f32.powf(f32::from(word(16) as i16) / GAIN_STEPS_PER_DECADE),
            to_skip: word(10).into(),
            interleaved: vec![0.0; channels * MAX_PACKET_SAMPLES],
        })
    }

    /// Returns the sample rate, or `None` if the packet is damaged.
    pub fn decode(&mut self, packet: &Packet, out: &mut Block) -> Option<u32> {
        let (channels, most) = (self.decoder.channels(), MAX_PACKET_SAMPLES);
        let frames = opus_pure::packet::samples_48k(&packet.data).ok().filter(|&frames| frames <= most)?;
        let frames = self.decoder.decode(&packet.data, frames, &mut self.interleaved).ok()?;
        let end = frames.saturating_sub(packet.trim_end.get() as usize);
        let start = self.to_skip.min(end);
        self.to_skip -= start;
        let kept = &self.interleaved[start * channels..end * channels];
        let channel = |index: usize| {
            kept.iter().skip(index).step_by(channels).map(|sample| self.gain * sample).collect()
        };
        *out = (0..channels).map(channel).collect();
        vorbis::into_wav_order(out);
        Some(RATE_HZ)
    }
}
