//! The host's note events as the engine's.

use nice_plug::prelude::NoteEvent as HostEvent;
use timbrel_dsp::NoteEvent;

/// The wheel's 14 bits have no middle: at rest it reads 8192 of 16383.
pub const BEND_CENTRE: f32 = 8192.0 / 16383.0;
pub const CHANNELS: u8 = 16;
const KEYS: usize = 128;

/// A MIDI channel, and what is played on it.
pub type Played = (u8, NoteEvent);

pub struct Translator {
    /// By channel and key, the id that the host gave its last note. CLAP may release a note by that alone.
    note_ids: Box<[Option<i32>]>,
}

impl Default for Translator {
    fn default() -> Self {
        Self { note_ids: vec![None; usize::from(CHANNELS) * KEYS].into() }
    }
}

impl Translator {
    pub fn translate(&mut self, event: &HostEvent<()>) -> impl Iterator<Item = Played> + use<> {
        self.addressed(event).into_iter().flat_map(|(channel, event)| {
            channel.map_or(0..=CHANNELS - 1, |channel| channel..=channel).map(move |channel| (channel, event))
        })
    }

    /// An event without a channel is for all of them.
    fn addressed(&mut self, event: &HostEvent<()>) -> Option<(Option<u8>, NoteEvent)> {
        Some(match *event {
            HostEvent::NoteOn { channel, key, voice_id, velocity, .. } if velocity > 0.0 => {
                let (channel, note) = (channel.number().unwrap_or(0) % CHANNELS, key.number()?);
                if voice_id.id().is_some() {
                    self.note_ids.iter_mut().filter(|id| **id == voice_id.id()).for_each(|id| *id = None);
                }
                *self.note_ids.get_mut(usize::from(channel) * KEYS + usize::from(note))? = voice_id.id();
                (Some(channel), NoteEvent::On { note, velocity: velocity.min(1.0) })
            }
            // MIDI reads a note without velocity as its release, and some hosts pass that on.
            HostEvent::NoteOn { channel, key, .. } => {
                (channel.number(), NoteEvent::Off { note: key.number()? })
            }
            HostEvent::NoteOff { channel, key, voice_id, .. }
            | HostEvent::Choke { channel, key, voice_id, .. } => match (key.number(), voice_id.id()) {
                (Some(note), _) => (channel.number(), NoteEvent::Off { note }),
                (None, None) => {
                    let number = nice_plug::prelude::control_change::ALL_NOTES_OFF;
                    (channel.number(), NoteEvent::Controller { number, value: 0 })
                }
                (None, id) => {
                    let place = self.note_ids.iter().position(|&held| held == id)?;
                    (Some((place / KEYS) as u8), NoteEvent::Off { note: (place % KEYS) as u8 })
                }
            },
            HostEvent::MidiPitchBend { channel, value, .. } if value.is_finite() => {
                (Some(channel), NoteEvent::Wheel { position: value / BEND_CENTRE - 1.0 })
            }
            HostEvent::MidiCC { channel, cc, value, .. } if NoteEvent::CONTROLLERS.contains(&cc) => (
                Some(channel),
                NoteEvent::Controller { number: cc, value: (127.0 * value.min(1.0)).round() as u8 },
            ),
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use nice_plug::midi::{Channel, Key, VoiceID};

    use super::*;

    #[test]
    fn a_release_by_id_ends_that_note_alone_and_one_without_a_channel_reaches_all() {
        let mut translator = Translator::default();
        let mut translate = |event| translator.translate(&event).collect::<Vec<_>>();
        for (channel, key, id) in [(0, 60, 7), (3, 64, 8), (0, 67, 7)] {
            let (channel, key, voice_id) = (Channel::Number(channel), Key::Number(key), VoiceID::ID(id));
            assert_eq!(
                translate(HostEvent::NoteOn { timing: 0, voice_id, channel, key, velocity: 1.0 }).len(),
                1
            );
        }
        let off = |voice_id, key| HostEvent::NoteOff {
            timing: 0,
            voice_id,
            channel: Channel::Wildcard,
            key,
            velocity: 0.0,
        };
        assert_eq!(translate(off(VoiceID::ID(8), Key::Wildcard)), [(3, NoteEvent::Off { note: 64 })]);
        assert_eq!(translate(off(VoiceID::ID(7), Key::Wildcard)), [(0, NoteEvent::Off { note: 67 })]);
        assert_eq!(translate(off(VoiceID::ID(9), Key::Wildcard)), []);
        assert_eq!(translate(off(VoiceID::Wildcard, Key::Number(60))).len(), 16);
    }
}
