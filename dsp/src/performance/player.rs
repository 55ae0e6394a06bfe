//! Plays the keyboard from sixteen MIDI channels, each with its own keys, pedal and wheel.

use super::Keyboard;

const CHANNELS: usize = 16;
/// The widest pitch bend that is followed.
const MAX_BEND_ST: f32 = 48.0;
/// General MIDI's range of the wheel, until a channel is given another.
const USUAL_RANGE_ST: f32 = 2.0;

/// The registered parameter that is the wheel's range, and the one that is none.
const RANGE_PARAMETER: [u8; 2] = [0, 0];
const NO_PARAMETER: [u8; 2] = [127, 127];

const DATA: u8 = 6;
const DATA_FINE: u8 = 38;
const PEDAL: u8 = 64;
const UNREGISTERED_FINE: u8 = 98;
const UNREGISTERED: u8 = 99;
const REGISTERED_FINE: u8 = 100;
const REGISTERED: u8 = 101;
const ALL_SOUND_OFF: u8 = 120;
const RESET_CONTROLLERS: u8 = 121;
const ALL_NOTES_OFF: u8 = 123;

/// Something played on a keyboard. Give it to [`Engine::note`](crate::Engine::note), or with its MIDI channel to
/// [`Engine::note_on_channel`](crate::Engine::note_on_channel). All but `AllOff` act on their own channel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum NoteEvent {
    /// A key goes down. With four notes sounding, it takes the place of the oldest.
    On {
        /// The MIDI note number: middle C is 60.
        note: u8,
        /// From 0 to 1; 0 counts as a release, as in MIDI.
        velocity: f32,
    },
    /// A key comes up.
    Off {
        /// The MIDI note number.
        note: u8,
    },
    /// Bends every note.
    Bend {
        /// The distance from the wheel's centre.
        semitones: f32,
    },
    /// The sustain pedal goes down or comes up.
    Sustain(bool),
    /// Ends every note, lifts the pedal and centres the bend.
    AllOff,
    /// Bends every note by a share of the wheel's range: two semitones, unless controllers have set another.
    Wheel {
        /// From -1 to 1.
        position: f32,
    },
    /// A MIDI controller. Those of [`NoteEvent::CONTROLLERS`] are followed.
    Controller {
        /// From 0 to 127.
        number: u8,
        /// From 0 to 127.
        value: u8,
    },
}

impl NoteEvent {
    /// The controllers that are followed, in the order for those that come at one instant: the ones that end
    /// notes or reset, the ones that choose and set the wheel's range, and the pedal.
    pub const CONTROLLERS: &[u8] = &[
        ALL_SOUND_OFF,
        ALL_NOTES_OFF,
        RESET_CONTROLLERS,
        UNREGISTERED,
        UNREGISTERED_FINE,
        REGISTERED,
        REGISTERED_FINE,
        DATA,
        DATA_FINE,
        PEDAL,
    ];
}

#[derive(Clone, Copy)]
struct Channel {
    /// A bit for each key that is down, and for each that is down or pedalled.
    down: u128,
    held: u128,
    pedal_down: bool,
    bend_st: f32,
    wheel: f32,
    range_st: f32,
    /// The registered parameter that data is for.
    parameter: [u8; 2],
}

impl Default for Channel {
    fn default() -> Self {
        let (range_st, parameter) = (USUAL_RANGE_ST, NO_PARAMETER);
        Self { down: 0, held: 0, pedal_down: false, bend_st: 0.0, wheel: 0.0, range_st, parameter }
    }
}

impl Channel {
    fn bend(&mut self, semitones: f32) {
        self.bend_st = if semitones.is_nan() { 0.0 } else { semitones.clamp(-MAX_BEND_ST, MAX_BEND_ST) };
    }

    fn turn_wheel(&mut self, position: f32) {
        self.wheel = position.clamp(-1.0, 1.0);
        self.bend(self.wheel * self.range_st);
    }

    fn control(&mut self, number: u8, value: u8) {
        let rested = Self { range_st: self.range_st, ..Self::default() };
        match number {
            PEDAL => self.pedal_down = value >= 64,
            ALL_SOUND_OFF | ALL_NOTES_OFF => *self = rested,
            RESET_CONTROLLERS => *self = Self { down: self.down, ..rested },
            REGISTERED => self.parameter[0] = value,
            REGISTERED_FINE => self.parameter[1] = value,
            UNREGISTERED | UNREGISTERED_FINE => self.parameter = NO_PARAMETER,
            DATA | DATA_FINE if self.parameter == RANGE_PARAMETER => {
                let cents = f32::from(value.min(99)) / 100.0;
                self.range_st = if number == DATA { value.into() } else { self.range_st.floor() + cents };
                self.turn_wheel(self.wheel);
            }
            _ => {}
        }
    }
}

#[derive(Default)]
pub struct Player {
    channels: [Channel; CHANNELS],
    /// The channel of the last note. Its wheel goes on working between notes; before the first, any does.
    leading: Option<usize>,
}

impl Player {
    pub fn play(&mut self, channel: u8, event: NoteEvent, keyboard: &mut Keyboard) {
        let index = usize::from(channel) % CHANNELS;
        let channel = &mut self.channels[index];
        match event {
            NoteEvent::On { note, velocity } if velocity > 0.0 => {
                channel.down |= 1 << note.min(127);
                let down = self.channels.iter().fold(0, |down, channel| down | channel.down);
                keyboard.press(index as u8, note.min(127), velocity.min(1.0), down);
                self.leading = Some(index);
            }
            NoteEvent::On { note, .. } | NoteEvent::Off { note } => channel.down &= !(1 << note.min(127)),
            NoteEvent::Bend { semitones } => channel.bend(semitones),
            NoteEvent::Wheel { position } => channel.turn_wheel(position),
            NoteEvent::Sustain(down) => channel.pedal_down = down,
            NoteEvent::Controller { number, value } => channel.control(number, value),
            NoteEvent::AllOff => self.stop(keyboard),
        }
        let channel = &mut self.channels[index];
        channel.held = channel.down | if channel.pedal_down { channel.held } else { 0 };
        keyboard.bend_st = self.channels[self.leading.unwrap_or(index)].bend_st;
        self.follow_channels(keyboard);
    }

    /// Lifts every key, pedal and wheel. The wheels keep their ranges, which a song sets only at its start.
    pub fn stop(&mut self, keyboard: &mut Keyboard) {
        self.channels.iter_mut().for_each(|channel| channel.control(ALL_NOTES_OFF, 0));
        (self.leading, *keyboard) = Default::default();
    }

    /// A note sounds for as long as any channel holds it.
    fn follow_channels(&self, keyboard: &mut Keyboard) {
        keyboard.held = self.channels.iter().fold(0, |held, channel| held | channel.held);
        for voice in &mut keyboard.voices {
            *voice = voice.and_then(|mut note| {
                let mut channels = std::iter::once(note.channel).chain(0..CHANNELS as u8);
                note.channel =
                    channels.find(|&index| self.channels[usize::from(index)].held >> note.number & 1 == 1)?;
                note.bend_st = self.channels[usize::from(note.channel)].bend_st;
                Some(note)
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use NoteEvent::{Controller, Off, On, Wheel};

    fn sounding(events: &[(u8, NoteEvent)]) -> Vec<f32> {
        let (mut player, mut keyboard) = (Player::default(), Keyboard::default());
        events.iter().for_each(|&(channel, event)| player.play(channel, event, &mut keyboard));
        keyboard.voices.iter().flatten().map(|note| f32::from(note.number) + note.bend_st).collect()
    }

    fn on(channel: u8, note: u8) -> (u8, NoteEvent) {
        (channel, On { note, velocity: 1.0 })
    }

    fn controller(channel: u8, number: u8, value: u8) -> (u8, NoteEvent) {
        (channel, Controller { number, value })
    }

    #[test]
    fn the_wheel_the_pedal_and_the_resets_act_on_their_own_channel() {
        let (pedal, up) = (controller(1, PEDAL, 127), (1, Wheel { position: 1.0 }));
        assert_eq!(sounding(&[on(0, 60), on(1, 64), up]), [60.0, 66.0]);
        assert_eq!(sounding(&[on(0, 60), on(1, 64), up, controller(1, ALL_NOTES_OFF, 0)]), [60.0]);
        assert_eq!(sounding(&[on(0, 60), on(1, 64), up, controller(1, RESET_CONTROLLERS, 0)]), [60.0, 64.0]);
        let released = [pedal, on(0, 60), on(1, 64), (0, Off { note: 60 }), (1, Off { note: 64 })];
        assert_eq!(sounding(&released), [64.0]);
        assert_eq!(sounding(&[on(0, 60), on(1, 60), up, (1, Off { note: 60 })]), [60.0]);
    }

    #[test]
    fn only_the_registered_parameter_sets_the_range_of_the_wheel() {
        let range = |choice: [u8; 2]| {
            let set =
                [(choice[0], 0), (choice[1], 0), (DATA, 12), (DATA_FINE, 50), (ALL_NOTES_OFF, 0), (DATA, 1)];
            let events = set.map(|(number, value)| controller(3, number, value));
            sounding(&[&events[..], &[on(3, 60), (3, Wheel { position: -1.0 })]].concat())
        };
        assert_eq!(range([REGISTERED, REGISTERED_FINE]), [47.5]);
        assert_eq!(range([UNREGISTERED, UNREGISTERED_FINE]), [58.0]);
    }
}
