//! FLAC, MP3, Ogg Vorbis, M4A, CAF and ADPCM, through Symphonia.

use std::fs::File;
use std::io::{ErrorKind, Seek};
use std::ops::Range;

use anyhow::{Context, Result, anyhow, bail, ensure};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known as codecs;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::MediaSourceStream;

use super::{Decoder, Opened, mp4_edit};
use crate::audio::{Block, Length, SampleFormat, Spec};

/// A gap in a FLAC stream's numbering longer than this many frames is a broken number, not lost audio.
const MAX_GAP_FRAMES: u64 = 1 << 20;

struct Compressed {
    format: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track_id: u32,
    /// Known once the first packet is decoded: sample rate and channels.
    shape: Option<(u32, usize)>,
    speakers: u32,
    /// Decoded and not yet delivered.
    pending: Block,
    packet: Block,
    /// Frames decoded so far, and those among them that are the recording and not padding.
    position: u64,
    recording: Range<u64>,
    /// The frames that the header promises, where it is exact.
    promised: Option<u64>,
    lost_packets: u64,
    cut_short: bool,
    ended: bool,
}

pub fn open(mut file: File) -> Result<Opened> {
    let recording_s = mp4_edit::recording_s(&mut file);
    file.rewind()?;
    let stream = MediaSourceStream::new(Box::new(file), Default::default());
    let format = match symphonia::default::get_probe().probe(
        &Hint::new(),
        stream,
        Default::default(),
        Default::default(),
    ) {
        Err(Error::Unsupported(what)) if what.contains("no suitable format") => {
            bail!("it is not an audio file in a known format")
        }
        Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
            bail!("it ends before any audio starts")
        }
        other => other.context("its header cannot be read")?,
    };
    let (track, parameters, decoder) = start_track(&*format)?;
    // Without a header of its own to say so, an MP3's length is only guessed from its size.
    let guessed = is_lossy(parameters.codec) && track.delay.is_none();
    let mut stream = Compressed {
        format,
        decoder,
        track_id: track.id,
        shape: None,
        speakers: 0,
        pending: Block::new(),
        packet: Block::new(),
        position: 0,
        recording: 0..u64::MAX,
        promised: track.num_frames.filter(|_| !guessed),
        lost_packets: 0,
        cut_short: false,
        ended: false,
    };
    while stream.shape.is_none() && !stream.ended {
        stream.decode_packet()?;
    }
    ensure!(stream.shape.is_some() || stream.lost_packets == 0, "none of its audio can be decoded");
    let declared = parameters.sample_rate.zip(parameters.channels.as_ref().map(Channels::count));
    let (rate_hz, channels) = stream.shape.or(declared).context("it holds no audio")?;
    stream.pending.resize(channels, Vec::new());
    if let Some(seconds) = recording_s {
        let frame = |seconds: f64| (seconds * f64::from(rate_hz)).round() as u64;
        stream.recording = frame(seconds.start)..frame(seconds.end);
    }
    let length = track.num_frames.map_or(Length::Unknown, Length::About);
    let spec = Spec {
        speakers: stream.speakers,
        ..Spec::new(rate_hz, channels, sample_format(&parameters), length)
    };
    super::check_limits(&spec)?;
    Ok(Opened { spec, decoder: Box::new(stream) })
}

fn start_track(format: &dyn FormatReader) -> Result<(Track, AudioCodecParameters, Box<dyn AudioDecoder>)> {
    let track = format.default_track(TrackType::Audio).context("it has no audio track in a known codec")?;
    let parameters =
        track.codec_params.as_ref().and_then(|all| all.audio()).context("its audio codec is unknown")?;
    let decoder =
        symphonia::default::get_codecs().make_audio_decoder(parameters, &AudioDecoderOptions::default());
    let decoder = decoder.map_err(|error| match parameters.codec {
        codecs::CODEC_ID_OPUS => {
            anyhow!("the Opus codec is not supported; convert the file to WAV or FLAC first")
        }
        codecs::CODEC_ID_AC3 | codecs::CODEC_ID_EAC3 => anyhow!("the Dolby AC-3 codec is not supported"),
        codecs::CODEC_ID_AAC => anyhow!("only AAC-LC in mono or stereo is supported ({error})"),
        codec => anyhow!("its codec ({codec}) cannot be decoded: {error}"),
    })?;
    Ok((track.clone(), parameters.clone(), decoder))
}

fn is_lossy(codec: AudioCodecId) -> bool {
    use codecs::{CODEC_ID_AAC, CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3, CODEC_ID_VORBIS};
    [CODEC_ID_AAC, CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3, CODEC_ID_VORBIS].contains(&codec)
}

/// Lossy codecs decode to floating point, often beyond full scale, so that is what keeps all of them.
fn sample_format(parameters: &AudioCodecParameters) -> SampleFormat {
    // ALAC keeps its depth in the sixth byte of its own header.
    let alac_bits = parameters.extra_data.as_ref().filter(|_| parameters.codec == codecs::CODEC_ID_ALAC);
    let bits = alac_bits
        .and_then(|header| header.get(5).map(|&bits| u32::from(bits)))
        .or(parameters.bits_per_sample);
    match parameters.codec {
        codecs::CODEC_ID_PCM_F32BE | codecs::CODEC_ID_PCM_F32LE => SampleFormat::Float32,
        codecs::CODEC_ID_PCM_F64BE | codecs::CODEC_ID_PCM_F64LE => SampleFormat::Float64,
        codecs::CODEC_ID_PCM_ALAW => SampleFormat::Alaw,
        codecs::CODEC_ID_PCM_MULAW => SampleFormat::Ulaw,
        codecs::CODEC_ID_ADPCM_MS | codecs::CODEC_ID_ADPCM_IMA_WAV | codecs::CODEC_ID_ADPCM_IMA_QT => {
            SampleFormat::Pcm16
        }
        codec if is_lossy(codec) => SampleFormat::Float32,
        _ => bits.and_then(SampleFormat::integer).unwrap_or(SampleFormat::Pcm24),
    }
}

impl Compressed {
    fn decode_packet(&mut self) -> Result<()> {
        let packet = match self.format.next_packet() {
            Ok(Some(packet)) if packet.track_id == self.track_id => packet,
            Ok(Some(_)) => return Ok(()),
            // A chained Ogg file goes on with a new stream.
            Err(Error::ResetRequired) => {
                let (track, _, decoder) = start_track(&*self.format)?;
                (self.track_id, self.decoder, self.promised) = (track.id, decoder, None);
                return Ok(());
            }
            Err(Error::IoError(error)) if error.kind() != ErrorKind::UnexpectedEof => {
                return Err(error.into());
            }
            end => {
                (self.ended, self.cut_short) = (true, end.is_err());
                return Ok(());
            }
        };
        // The FLAC reader steps over damaged frames, and only the numbering shows it.
        let gap = u64::try_from(packet.pts.get()).unwrap_or(0).saturating_sub(self.position);
        if self.decoder.codec_params().codec == codecs::CODEC_ID_FLAC && (1..MAX_GAP_FRAMES).contains(&gap) {
            self.append_silence(gap);
        }
        match self.decoder.decode(&packet) {
            Ok(audio) => {
                let shape = (audio.spec().rate(), audio.spec().channels().count());
                ensure!(
                    *self.shape.get_or_insert(shape) == shape,
                    "its sample rate or channel count changes part-way"
                );
                if let Channels::Positioned(positions) = audio.spec().channels() {
                    self.speakers = positions.bits() as u32;
                }
                audio.copy_to_vecs_planar(&mut self.packet);
                self.pending.resize(
                    shape.1,
                    vec![0.0; if self.pending.is_empty() { self.position as usize } else { 0 }],
                );
                self.pending
                    .iter_mut()
                    .zip(&self.packet)
                    .for_each(|(pending, packet)| pending.extend(packet));
                self.position += audio.frames() as u64;
            }
            Err(Error::DecodeError(_) | Error::IoError(_)) => {
                self.append_silence(packet.dur.get().min(MAX_GAP_FRAMES))
            }
            Err(error) => return Err(error).context("its audio cannot be decoded"),
        }
        Ok(())
    }

    /// Stands in for damaged audio, so that what follows stays in time.
    fn append_silence(&mut self, frames: u64) {
        self.lost_packets += 1;
        if self.shape.is_some() || self.position < MAX_GAP_FRAMES {
            self.pending.iter_mut().for_each(|channel| channel.resize(channel.len() + frames as usize, 0.0));
            self.position += frames;
        }
    }
}

impl Decoder for Compressed {
    fn decode(&mut self, frames: usize, block: &mut Block) -> Result<()> {
        while block[0].len() < frames {
            let waiting = self.pending[0].len() as u64;
            let first = self.position - waiting;
            if first >= self.recording.end || (waiting == 0 && self.ended) {
                break;
            }
            if waiting == 0 {
                self.decode_packet()?;
                continue;
            }
            let skipped = self.recording.start.saturating_sub(first).min(waiting);
            let end =
                (self.recording.end - first).min(waiting).min(skipped + (frames - block[0].len()) as u64);
            for (channel, pending) in block.iter_mut().zip(&mut self.pending) {
                channel.extend(pending.drain(..end as usize).skip(skipped as usize));
            }
        }
        Ok(())
    }

    fn damage(&self) -> Vec<String> {
        let mut damage = Vec::new();
        if self.ended && self.promised.map_or(self.cut_short, |promised| self.position < promised) {
            damage.push(super::truncated(self.position, self.promised));
        }
        if self.lost_packets > 0 {
            damage.push(format!(
                "it is damaged in {} places, which were replaced by silence",
                self.lost_packets
            ));
        }
        damage
    }
}
