//! One track's packets into samples.

use anyhow::{Context, Result, anyhow};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::packet::Packet;

use super::vorbis::Vorbis;
use crate::audio::{Block, SampleFormat};

/// 6.1 with its surrounds at the sides, which is the order that Symphonia decodes to but not its label.
const ALAC_SEVEN_SPEAKERS: u32 = 0x70f;

pub enum Codec {
    Vorbis(Box<Vorbis>),
    Other(Box<dyn AudioDecoder>),
}

impl Codec {
    pub fn new(parameters: &AudioCodecParameters) -> Result<Self> {
        if parameters.codec == CODEC_ID_VORBIS {
            return Ok(Self::Vorbis(Box::new(Vorbis::new(
                parameters.extra_data.as_deref().unwrap_or_default(),
            )?)));
        }
        let decoder =
            symphonia::default::get_codecs().make_audio_decoder(parameters, &AudioDecoderOptions::default());
        decoder.map(Self::Other).map_err(|error| match parameters.codec {
            CODEC_ID_OPUS => {
                anyhow!("the Opus codec is not supported; convert the file to WAV or FLAC first")
            }
            CODEC_ID_AC3 | CODEC_ID_EAC3 => anyhow!("the Dolby AC-3 codec is not supported"),
            CODEC_ID_AAC => anyhow!("only AAC-LC in mono or stereo is supported ({error})"),
            codec => anyhow!("its codec ({codec}) cannot be decoded: {error}"),
        })
    }

    /// Replaces the contents of `out`. Returns the sample rate, or `None` if the packet is damaged.
    pub fn decode(&mut self, packet: &Packet, out: &mut Block) -> Result<Option<u32>> {
        match self {
            Self::Vorbis(vorbis) => Ok(vorbis.decode(packet, out)),
            Self::Other(decoder) => match decoder.decode(packet) {
                Ok(audio) => {
                    audio.copy_to_vecs_planar(out);
                    Ok(Some(audio.spec().rate()))
                }
                Err(Error::DecodeError(_) | Error::IoError(_)) => Ok(None),
                Err(error) => Err(error).context("its audio cannot be decoded"),
            },
        }
    }

    /// The speakers as WAV has them, or 0. Some codecs know them only once a packet is decoded.
    pub fn speakers(&self, parameters: &AudioCodecParameters) -> u32 {
        let channels = match self {
            Self::Vorbis(_) => parameters.channels.clone(),
            Self::Other(decoder) => Some(decoder.last_decoded().spec().channels().clone()),
        };
        match channels {
            Some(channels) if parameters.codec == CODEC_ID_ALAC && channels.count() == 7 => {
                ALAC_SEVEN_SPEAKERS
            }
            Some(Channels::Positioned(positions)) => positions.bits() as u32,
            _ => 0,
        }
    }
}

pub fn is_lossy(codec: AudioCodecId) -> bool {
    [CODEC_ID_AAC, CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3, CODEC_ID_VORBIS].contains(&codec)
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
