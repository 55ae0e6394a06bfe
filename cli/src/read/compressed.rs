//! FLAC, MP3, Ogg Vorbis, M4A and ADPCM: a stream of packets, kept in time through padding and damage.

use std::fs::File;
use std::io::ErrorKind;
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_FLAC, CODEC_ID_MP3, CODEC_ID_VORBIS};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::packet::Packet;
use symphonia::core::units::Duration;

use super::codec::{self, Codec};
use super::{Decoder, Opened, mp4};
use crate::audio::{Block, FLAC_SPEAKERS_TAG, Length, Spec};

/// The gaps in a stream's timestamps that are lost audio. Shorter is a muxer's rounding, and longer a broken number.
const LOST_FRAMES: Range<u64> = 192..1 << 20;
/// The length of an MP3 packet. Headers miscount by one.
const MP3_PACKET_FRAMES: u64 = 1152;

/// The track that is being read.
struct Reading {
    track: Track,
    parameters: AudioCodecParameters,
    codec: Codec,
    /// The timestamp that the next packet should have.
    due: Option<i64>,
}

impl Reading {
    fn start(format: &dyn FormatReader) -> Result<Self> {
        let track =
            format.default_track(TrackType::Audio).context("it has no audio track in a known codec")?;
        let parameters =
            track.codec_params.as_ref().and_then(|all| all.audio()).context("its audio codec is unknown")?;
        Ok(Self {
            codec: Codec::new(parameters)?,
            parameters: parameters.clone(),
            track: track.clone(),
            due: None,
        })
    }

    /// The FLAC and Ogg readers step over damage, and only the timestamps show it.
    fn frames_lost_before(&mut self, packet: &Packet) -> Option<u64> {
        let length = packet.trim_start.get() + packet.dur.get() + packet.trim_end.get();
        let due = self.due.replace(packet.pts.get().saturating_add_unsigned(length))?;
        let gap = u64::try_from(packet.pts.get().saturating_sub(due)).ok()?;
        let is_timed = [CODEC_ID_FLAC, CODEC_ID_VORBIS].contains(&self.parameters.codec);
        (is_timed && LOST_FRAMES.contains(&gap)).then_some(gap)
    }

    /// In MP3 files that were joined, the first one's header calls all the others padding.
    fn is_beyond_padding(&self, packet: &Packet) -> bool {
        self.parameters.codec == CODEC_ID_MP3
            && packet.trim_end.get() > u64::from(self.track.padding.unwrap_or(0)) + MP3_PACKET_FRAMES
    }
}

struct Compressed {
    format: Box<dyn FormatReader>,
    reading: Reading,
    /// Known once the first packet is decoded: sample rate and channels.
    shape: Option<(u32, usize)>,
    /// Decoded and not yet delivered.
    pending: Block,
    packet: Block,
    /// Frames decoded so far, and those among them that are the recording and not padding.
    position: u64,
    recording: Range<u64>,
    /// The frames that the header promises, where it is exact.
    promised: Option<u64>,
    damaged: bool,
    cut_short: bool,
    ended: bool,
}

pub fn open(mut file: File) -> Result<Opened> {
    let recording_s = mp4::recording_s(&mut file);
    let format = probe(file)?;
    let reading = Reading::start(&*format)?;
    let (parameters, frames) = (reading.parameters.clone(), reading.track.num_frames);
    // Without a header of its own to say so, an MP3's length is only guessed from its size.
    let guessed = codec::is_lossy(parameters.codec) && reading.track.delay.is_none();
    let mut stream = Compressed {
        format,
        reading,
        shape: None,
        pending: Block::new(),
        packet: Block::new(),
        position: 0,
        recording: 0..u64::MAX,
        promised: frames.filter(|_| !guessed),
        damaged: false,
        cut_short: false,
        ended: false,
    };
    while stream.shape.is_none() && !stream.ended {
        stream.decode_packet()?;
    }
    ensure!(stream.shape.is_some() || !stream.damaged, "none of its audio can be decoded");
    let declared = parameters.sample_rate.zip(parameters.channels.as_ref().map(Channels::count));
    let (rate_hz, channels) = stream.shape.or(declared).context("it holds no audio")?;
    stream.pending.resize(channels, Vec::new());
    if let Some(seconds) = recording_s {
        let frame = |seconds: f64| (seconds * f64::from(rate_hz)).round() as u64;
        stream.recording = frame(seconds.start)..frame(seconds.end);
    }
    let spec = Spec {
        speakers: tagged_speakers(&mut *stream.format)
            .unwrap_or_else(|| stream.reading.codec.speakers(&parameters)),
        ..Spec::new(
            rate_hz,
            channels,
            codec::sample_format(&parameters),
            frames.map_or(Length::Unknown, Length::About),
        )
    };
    super::check_limits(&spec)?;
    Ok(Opened { spec, decoder: Box::new(stream) })
}

fn probe(file: File) -> Result<Box<dyn FormatReader>> {
    let stream = MediaSourceStream::new(Box::new(mp4::AsIfWhole::new(file)?), Default::default());
    match symphonia::default::get_probe().probe(&Hint::new(), stream, Default::default(), Default::default())
    {
        Err(Error::Unsupported(what)) if what.contains("no suitable format") => {
            bail!("it is not an audio file in a known format")
        }
        Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
            bail!("it ends before any audio starts")
        }
        other => other.context("its header cannot be read"),
    }
}

fn tagged_speakers(format: &mut dyn FormatReader) -> Option<u32> {
    let mut metadata = format.metadata();
    let tags = &metadata.skip_to_latest()?.media.tags;
    let mask =
        tags.iter().find(|tag| tag.raw.key.eq_ignore_ascii_case(FLAC_SPEAKERS_TAG))?.raw.value.to_string();
    u32::from_str_radix(mask.get("0x".len()..)?, 16).ok()
}

impl Compressed {
    fn decode_packet(&mut self) -> Result<()> {
        let mut packet = match self.format.next_packet() {
            Ok(Some(packet)) if packet.track_id == self.reading.track.id => packet,
            Ok(Some(_)) => return Ok(()),
            // A chained Ogg file goes on with a new stream.
            Err(Error::ResetRequired) => {
                (self.reading, self.promised) = (Reading::start(&*self.format)?, None);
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
        if let Some(frames) = self.reading.frames_lost_before(&packet) {
            self.append_silence(frames);
        }
        if self.reading.is_beyond_padding(&packet) {
            packet.trim_end = Duration::ZERO;
        }
        let Some(rate_hz) = self.reading.codec.decode(&packet, &mut self.packet)? else {
            self.append_silence(packet.dur.get().min(LOST_FRAMES.end));
            return Ok(());
        };
        let shape = (rate_hz, self.packet.len());
        if self.shape.is_none() {
            // Any packets before this one were damaged.
            self.pending = vec![vec![0.0; self.position as usize]; shape.1];
        }
        ensure!(
            *self.shape.get_or_insert(shape) == shape,
            "its sample rate or channel count changes part-way"
        );
        self.pending.iter_mut().zip(&self.packet).for_each(|(pending, packet)| pending.extend(packet));
        self.position += self.packet.first().map_or(0, Vec::len) as u64;
        Ok(())
    }

    /// Stands in for damaged audio, so that what follows stays in time.
    fn append_silence(&mut self, frames: u64) {
        self.damaged = true;
        if self.shape.is_some() || self.position < LOST_FRAMES.end {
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
        let short = self.ended && self.promised.map_or(self.cut_short, |promised| self.position < promised);
        let truncated = short.then(|| super::truncated(self.position, self.promised));
        let damaged =
            self.damaged.then(|| "parts of it are damaged, and were replaced by silence".to_owned());
        truncated.into_iter().chain(damaged).collect()
    }
}
