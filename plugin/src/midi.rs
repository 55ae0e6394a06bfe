//! The host's note events as the engine's. Every MIDI channel plays the same voices.

use nice_plug::prelude::{NoteEvent as HostEvent, control_change};
use timbrel_dsp::NoteEvent;

/// General MIDI's range of the pitch wheel, in each direction.
const BEND_RANGE_ST: f32 = 2.0;
/// The wheel's 14 bits have no middle: at rest it reads 8192 of 16383.
const BEND_CENTRE: f32 = 8192.0 / 16383.0;
const KEYS: usize = 128;

pub struct Translator {
    /// By key, the id that the host gave its last note. CLAP may release a note by that alone.
    note_ids: [Option<i32>; KEYS],
}

impl Default for Translator {
    fn default() -> Self {
        Self { note_ids: [None; KEYS] }
    }
}

impl Translator {
    pub fn translate(&mut self, event: &HostEvent<()>) -> impl Iterator<Item = NoteEvent> + use<> {
        let events = match event {
            HostEvent::MidiCC { cc: control_change::RESET_ALL_CONTROLLERS, .. } => {
                [Some(NoteEvent::Sustain(false)), Some(NoteEvent::Bend { semitones: 0.0 })]
            }
            _ => [self.single(event), None],
        };
        events.into_iter().flatten()
    }

    fn single(&mut self, event: &HostEvent<()>) -> Option<NoteEvent> {
        Some(match *event {
            HostEvent::NoteOn { key, voice_id, velocity, .. } if velocity > 0.0 => {
                let note = key.number()?;
                self.note_ids.iter_mut().filter(|id| **id == voice_id.id()).for_each(|id| *id = None);
                *self.note_ids.get_mut(usize::from(note))? = voice_id.id();
                NoteEvent::On { note, velocity: velocity.min(1.0) }
            }
            // MIDI reads a note without velocity as its release, and some hosts pass that on.
            HostEvent::NoteOn { key, .. } => NoteEvent::Off { note: key.number()? },
            HostEvent::NoteOff { key, voice_id, .. } | HostEvent::Choke { key, voice_id, .. } => {
                match (key.number(), voice_id.id()) {
                    (Some(note), _) => NoteEvent::Off { note },
                    (None, None) => NoteEvent::AllOff,
                    (None, id) => {
                        NoteEvent::Off { note: self.note_ids.iter().position(|&held| held == id)? as u8 }
                    }
                }
            }
            HostEvent::MidiPitchBend { value, .. } if value.is_finite() => {
                NoteEvent::Bend { semitones: BEND_RANGE_ST * (value.clamp(0.0, 1.0) / BEND_CENTRE - 1.0) }
            }
            HostEvent::MidiCC { cc: control_change::DAMPER_PEDAL, value, .. } => {
                NoteEvent::Sustain(value >= 0.5)
            }
            HostEvent::MidiCC {
                cc: control_change::ALL_SOUND_OFF | control_change::ALL_NOTES_OFF, ..
            } => NoteEvent::AllOff,
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use nice_plug::midi::{Channel, Key, VoiceID};

    use super::*;

    #[test]
    fn a_release_by_id_ends_that_note_alone_and_a_reset_lifts_pedal_and_wheel() {
        let (mut translator, channel) = (Translator::default(), Channel::Wildcard);
        let mut translate = |event| translator.translate(&event).collect::<Vec<_>>();
        for (key, id) in [(60, 7), (64, 8), (67, 7)] {
            let (key, voice_id) = (Key::Number(key), VoiceID::ID(id));
            assert_eq!(
                translate(HostEvent::NoteOn { timing: 0, voice_id, channel, key, velocity: 1.0 }).len(),
                1
            );
        }
        let off =
            |voice_id| HostEvent::NoteOff { timing: 0, voice_id, channel, key: Key::Wildcard, velocity: 0.0 };
        assert_eq!(translate(off(VoiceID::ID(8))), [NoteEvent::Off { note: 64 }]);
        assert_eq!(translate(off(VoiceID::ID(7))), [NoteEvent::Off { note: 67 }]);
        assert_eq!(translate(off(VoiceID::ID(9))), []);
        assert_eq!(translate(off(VoiceID::Wildcard)), [NoteEvent::AllOff]);
        let reset = HostEvent::MidiCC { timing: 0, channel: 0, cc: 121, value: 0.0 };
        assert_eq!(translate(reset), [NoteEvent::Sustain(false), NoteEvent::Bend { semitones: 0.0 }]);
    }
}
