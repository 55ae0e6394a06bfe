//! Reads a standard MIDI file as keyboard events in time.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use midly::{Format, MetaMessage, MidiMessage, Smf, Timing, TrackEventKind};
use timbrel_dsp::NoteEvent;

use crate::report;

/// Hours of dense playing; parsed, it stays inside the memory that is promised.
const MAX_BYTES: u64 = 1 << 20;
/// General MIDI's range for the pitch wheel.
const BEND_RANGE_ST: f32 = 2.0;
/// General MIDI's channel 10, whose notes are drums and not pitches.
const DRUM_CHANNEL: u8 = 9;
/// 120 beats a minute, until the file says otherwise.
const DEFAULT_BEAT_US: f64 = 500_000.0;
const SUSTAIN_PEDAL: u8 = 64;
const ALL_SOUND_OFF: u8 = 120;
const RESET_CONTROLLERS: u8 = 121;
const ALL_NOTES_OFF: u8 = 123;

/// Seconds from the start, and what happens then. In order of time.
pub type Performance = Vec<(f64, NoteEvent)>;

pub fn load(path: &Path) -> Result<Performance> {
    let read = || {
        let mut bytes = Vec::new();
        File::open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 <= MAX_BYTES, "it is over the limit of 1 MB");
        let file = Smf::parse(&bytes)?;
        let ending = file.tracks.last().and_then(|track| track.last()).map(|event| event.kind);
        if ending != Some(TrackEventKind::Meta(MetaMessage::EndOfTrack)) {
            report::warning(&format!(
                "{}: it is truncated; the notes that are there will be played",
                path.display()
            ));
        }
        perform(&file)
    };
    read().with_context(|| format!("cannot read the MIDI file {}", path.display()))
}

fn perform(file: &Smf) -> Result<Performance> {
    ensure!(
        file.header.format != Format::Sequential || file.tracks.len() == 1,
        "format 2 (separate sequences) is not supported"
    );
    let mut merged = Vec::new();
    for (index, track) in file.tracks.iter().enumerate() {
        let mut tick = 0;
        for event in track {
            tick += u64::from(event.delta.as_int());
            merged.push((tick, index, &event.kind));
        }
    }
    merged.sort_by_key(|&(tick, ..)| tick);

    let (mut performance, mut beat_us, mut last_tick, mut time_s) =
        (Performance::new(), DEFAULT_BEAT_US, 0, 0.0);
    let mut hands = Hands::default();
    for (tick, track, kind) in merged {
        let tick_s = match file.header.timing {
            Timing::Metrical(per_beat) => 1e-6 * beat_us / f64::from(per_beat.as_int()),
            Timing::Timecode(frames, per_frame) => 1.0 / f64::from(frames.as_f32() * f32::from(per_frame)),
        };
        ensure!(tick_s.is_finite(), "its header gives no ticks to a beat");
        time_s += (tick - std::mem::replace(&mut last_tick, tick)) as f64 * tick_s;
        match *kind {
            TrackEventKind::Meta(MetaMessage::Tempo(microseconds)) => {
                beat_us = f64::from(microseconds.as_int())
            }
            TrackEventKind::Midi { channel, message } if channel != DRUM_CHANNEL => {
                let events = note_events(message)
                    .into_iter()
                    .filter(|&event| hands.play(track, channel.as_int(), event));
                performance.extend(events.map(|event| (time_s, event)));
            }
            _ => {}
        }
    }
    let has_notes = performance.iter().any(|(_, event)| matches!(event, NoteEvent::On { .. }));
    ensure!(has_notes, "it has no notes outside the drum channel");
    Ok(performance)
}

/// Who holds each note, by track and channel. The engine has one keyboard, on which parts may share a key.
#[derive(Default)]
struct Hands(BTreeSet<(u8, usize, u8)>);

impl Hands {
    /// Whether the event reaches the keyboard: a release does once no part holds the note.
    fn play(&mut self, track: usize, channel: u8, event: NoteEvent) -> bool {
        match event {
            NoteEvent::On { note, .. } => drop(self.0.insert((note, track, channel))),
            NoteEvent::Off { note } => {
                self.0.remove(&(note, track, channel));
                return self.0.range((note, 0, 0)..(note + 1, 0, 0)).next().is_none();
            }
            NoteEvent::AllOff => self.0.clear(),
            _ => {}
        }
        true
    }
}

fn note_events(message: MidiMessage) -> Vec<NoteEvent> {
    match message {
        MidiMessage::NoteOn { key, vel } if vel > 0 => {
            vec![NoteEvent::On { note: key.as_int(), velocity: f32::from(vel.as_int()) / 127.0 }]
        }
        MidiMessage::NoteOn { key, .. } | MidiMessage::NoteOff { key, .. } => {
            vec![NoteEvent::Off { note: key.as_int() }]
        }
        MidiMessage::PitchBend { bend } => vec![NoteEvent::Bend { semitones: BEND_RANGE_ST * bend.as_f32() }],
        MidiMessage::Controller { controller, value } => match controller.as_int() {
            SUSTAIN_PEDAL => vec![NoteEvent::Sustain(value >= 64)],
            RESET_CONTROLLERS => vec![NoteEvent::Sustain(false), NoteEvent::Bend { semitones: 0.0 }],
            ALL_SOUND_OFF | ALL_NOTES_OFF => vec![NoteEvent::AllOff],
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}
