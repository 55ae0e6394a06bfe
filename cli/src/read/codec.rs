//! One track's packets into samples.

use anyhow::{Context, Result, anyhow};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::packet::Packet;

use super::opus::Opus;
use super::vorbis::Vorbis;
use crate::audio::{Block, SampleFormat};

/// Codecs that are met in the containers that are read, and are not decoded.
const FOREIGN: [(AudioCodecId, &str); 7] = [
    (CODEC_ID_AC3, "Dolby AC-3"),
    (CODEC_ID_EAC3, "Dolby E-AC-3"),
    (CODEC_ID_TRUEHD, "Dolby TrueHD"),
    (CODEC_ID_DCA, "DTS"),
    (CODEC_ID_TTA, "True Audio"),
    (CODEC_ID_WAVPACK, "WavPack"),
    (CODEC_ID_SPEEX, "Speex"),
];
/// 6.1 with its surrounds at the sides, which is the order that Symphonia decodes to but not its label.
const ALAC_SEVEN_SPEAKERS: u32 = 0x70f;

/// By the number of channels from 3 up, the speakers of a FLAC file that does not name them.
const FLAC_SPEAKERS: [u32; 6] = [0x7, 0x33, 0x607, 0x60f, 0x70f, 0x63f];
/// The same for Vorbis and Opus.
const XIPH_SPEAKERS: [u32; 6] = [0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f];

pub enum Codec {
    Vorbis(Box<Vorbis>),
    Opus(Box<Opus>),
    Other(Box<dyn AudioDecoder>),
}

impl Codec {
    pub fn new(parameters: &AudioCodecParameters) -> Result<Self> {
        let header = parameters.extra_data.as_deref().unwrap_or_default();
        match parameters.codec {
            CODEC_ID_VORBIS => return Ok(Self::Vorbis(Box::new(Vorbis::new(header)?))),
            CODEC_ID_OPUS => return Ok(Self::Opus(Box::new(Opus::new(header)?))),
            _ => {}
        }
        let decoder =
            symphonia::default::get_codecs().make_audio_decoder(parameters, &AudioDecoderOptions::default());
        decoder.map(Self::Other).map_err(|error| match parameters.codec {
            CODEC_ID_AAC => anyhow!("only AAC-LC in mono or stereo is supported ({error})"),
            codec => match FOREIGN.iter().find(|(id, _)| *id == codec) {
                Some((_, name)) => anyhow!("the {name} codec is not supported"),
                None => anyhow!("its codec ({codec}) cannot be decoded: {error}"),
            },
        })
    }

    /// The frames of the encoder's delay that it has yet to leave out by itself.
    pub fn own_delay(&self) -> u64 {
        if let Self::Opus(opus) = self { opus.to_skip as u64 } else { 0 }
    }

    /// Replaces the contents of `out`. Returns the sample rate, or `None` if the packet is damaged.
    pub fn decode(&mut self, packet: &Packet, out: &mut Block) -> Result<Option<u32>> {
        match self {
            Self::Vorbis(vorbis) => Ok(vorbis.decode(packet, out)),
            Self::Opus(opus) => Ok(opus.decode(packet, out)),
            Self::Other(decoder) => match decoder.decode(packet) {
                Ok(audio) => {
                    audio.copy_to_vecs_planar(out);
                    // Not every decoder takes off the end itself.
                    if packet.trim_end.get() > 0 {
                        out.iter_mut().for_each(|channel| channel.truncate(packet.dur.get() as usize));
                    }
                    Ok(Some(audio.spec().rate()))
                }
                Err(Error::DecodeError(_) | Error::IoError(_)) => Ok(None),
                Err(error) => Err(error).context("its audio cannot be decoded"),
            },
        }
    }

    /// The speakers as WAV has them, or 0. Some codecs know them only once a packet is decoded.
    pub fn speakers(&self, id: AudioCodecId, channels: usize) -> u32 {
        let by_count = |table: [u32; 6]| table.get(channels.wrapping_sub(3)).copied().unwrap_or(0);
        match self {
            _ if id == CODEC_ID_FLAC => by_count(FLAC_SPEAKERS),
            _ if id == CODEC_ID_ALAC && channels == 7 => ALAC_SEVEN_SPEAKERS,
            Self::Other(decoder) => match decoder.last_decoded().spec().channels() {
                Channels::Positioned(positions) => positions.bits() as u32,
                _ => 0,
            },
            Self::Vorbis(_) | Self::Opus(_) => by_count(XIPH_SPEAKERS),
        }
    }
}

pub fn is_lossy(codec: AudioCodecId) -> bool {
    [CODEC_ID_AAC, CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3, CODEC_ID_OPUS, CODEC_ID_VORBIS].contains(&codec)
}

/// Lossy codecs decode to floating point, often beyond full scale, so that is what keeps all of them.
pub fn sample_format(parameters: &AudioCodecParameters) -> SampleFormat {
    // ALAC keeps its depth in the sixth byte of its own header.
    let alac_header = parameters.extra_data.as_ref().filter(|_| parameters.codec == CODEC_ID_ALAC);
    let bits = alac_header
        .and_then(|header| header.get(5).map(|&bits| u32::from(bits)))
        .or(parameters.bits_per_sample);
    match parameters.codec {
        CODEC_ID_PCM_F32BE | CODEC_ID_PCM_F32LE => SampleFormat::Float32,
        CODEC_ID_PCM_F64BE | CODEC_ID_PCM_F64LE => SampleFormat::Float64,
        CODEC_ID_ADPCM_MS | CODEC_ID_ADPCM_IMA_WAV | CODEC_ID_ADPCM_IMA_QT => SampleFormat::Pcm16,
        codec if is_lossy(codec) => SampleFormat::Float32,
        _ => bits.and_then(SampleFormat::integer).unwrap_or(SampleFormat::Pcm24),
    }
}
