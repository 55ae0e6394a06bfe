//! The host's note events as the engine's. Every MIDI channel plays the same voices.

use nice_plug::prelude::{NoteEvent as HostEvent, control_change};
use timbrel_dsp::NoteEvent;

/// General MIDI's range of the pitch wheel, in each direction.
const BEND_RANGE_ST: f32 = 2.0;
/// The wheel's 14 bits have no middle: at rest it reads 8192 of 16383.
const BEND_CENTRE: f32 = 8192.0 / 16383.0;

pub fn translate(event: &HostEvent<()>) -> Option<NoteEvent> {
    Some(match *event {
        HostEvent::NoteOn { key, velocity, .. } if velocity > 0.0 => {
            NoteEvent::On { note: key.number()?, velocity: velocity.min(1.0) }
        }
        // MIDI reads a note without velocity as its release, and some hosts pass that on.
        HostEvent::NoteOn { key, .. } => NoteEvent::Off { note: key.number()? },
        HostEvent::NoteOff { key, .. } | HostEvent::Choke { key, .. } => {
            key.number().map_or(NoteEvent::AllOff, |note| NoteEvent::Off { note })
        }
        HostEvent::MidiPitchBend { value, .. } if value.is_finite() => {
            NoteEvent::Bend { semitones: BEND_RANGE_ST * (value.clamp(0.0, 1.0) / BEND_CENTRE - 1.0) }
        }
        HostEvent::MidiCC { cc: control_change::DAMPER_PEDAL, value, .. } => NoteEvent::Sustain(value >= 0.5),
        HostEvent::MidiCC { cc: control_change::ALL_SOUND_OFF | control_change::ALL_NOTES_OFF, .. } => {
            NoteEvent::AllOff
        }
        _ => return None,
    })
}
