//! Plays the keyboard from sixteen MIDI channels, each with its own keys, pedal and wheel.

use super::keyboard::Note;
use super::note_event::*;
use super::{ChannelSetup, Keyboard};

/// The widest pitch bend that is followed.
const MAX_BEND_ST: f32 = 48.0;
/// The most that CLAP and VST3 let a note's volume be: +12 dB.
const MAX_VOLUME: f32 = 4.0;

#[derive(Clone, Copy)]
enum Bend {
    /// A share of the channel's range.
    Wheel(f32),
    Semitones(f32),
}

#[derive(Clone, Copy, Default)]
struct Channel {
    /// A bit for each key that is down, and for each that is down or pedalled.
    down: u128,
    held: u128,
    pedal_down: bool,
    bend: Option<Bend>,
    /// `None` until the present note has been pressed on: keyboards start each note with a pressure of 0.
    pressure: Option<f32>,
}

impl Channel {
    fn reset(&mut self, controller: u8) {
        let down = if controller == RESET_CONTROLLERS { self.down } else { 0 };
        *self = Self { down, ..Self::default() };
    }
}

fn limited(semitones: f32) -> f32 {
    if semitones.is_nan() { 0.0 } else { semitones.clamp(-MAX_BEND_ST, MAX_BEND_ST) }
}

#[derive(Default)]
pub struct MidiChannels {
    pub setup: ChannelSetup,
    channels: [Channel; CHANNELS],
    /// The channel of the last note. Its wheel goes on working between notes; before the first, any does.
    leading: Option<usize>,
}

impl MidiChannels {
    pub fn play(&mut self, channel: u8, event: NoteEvent, keyboard: &mut Keyboard) {
        self.follow_setup(channel, event);
        let (index, is_member) = (usize::from(channel) % CHANNELS, self.setup.is_member(channel));
        let channel = &mut self.channels[index];
        match event {
            NoteEvent::On { note, velocity } if velocity > 0.0 => {
                channel.down |= 1 << note.min(127);
                let down = self.channels.iter().fold(0, |down, channel| down | channel.down);
                keyboard.press(Note::new(index as u8, note.min(127), velocity.min(1.0), is_member), down);
                self.leading = Some(index);
            }
            NoteEvent::On { note, .. } | NoteEvent::Off { note } => {
                channel.down &= !(1 << note.min(127));
                channel.pressure.take_if(|_| channel.down == 0);
            }
            NoteEvent::Bend { semitones } => channel.bend = Some(Bend::Semitones(semitones)),
            NoteEvent::Wheel { position } => channel.bend = Some(Bend::Wheel(position.clamp(-1.0, 1.0))),
            NoteEvent::Sustain(down) => channel.pedal_down = down,
            NoteEvent::Controller { number: PEDAL, value } => channel.pedal_down = value >= 64,
            NoteEvent::Controller {
                number: number @ (ALL_SOUND_OFF | ALL_NOTES_OFF | RESET_CONTROLLERS),
                ..
            } => {
                let reached = |&other: &usize| other == index || self.setup.manager_of(other) == Some(index);
                (0..CHANNELS).filter(reached).for_each(|other| self.channels[other].reset(number));
            }
            NoteEvent::Controller { .. } => {}
            NoteEvent::Pressure { amount } => {
                if self.setup.is_in_zone(index)
                    && (amount > 0.0 || (amount == 0.0 && channel.pressure.is_some() && channel.down != 0))
                {
                    channel.pressure = Some(amount.min(1.0));
                } else {
                    channel.pressure = None;
                }
            }
            NoteEvent::Tuning { note, semitones } => {
                keyboard.express(index as u8, note, |note| note.tuning_st = limited(semitones))
            }
            NoteEvent::Volume { note, gain } => {
                let gain = if gain.is_nan() { 1.0 } else { gain.clamp(0.0, MAX_VOLUME) };
                keyboard.express(index as u8, note, |note| note.volume = gain)
            }
            NoteEvent::AllOff => self.stop(keyboard),
        }
        self.follow_pedals();
        let leading = self.leading.unwrap_or(index);
        // A member's wheel belongs to its note.
        keyboard.bend_st = self.bend_st(self.setup.manager_of(leading).unwrap_or(leading));
        self.follow_channels(keyboard);
    }

    /// Lifts every key, pedal and wheel. The ranges and the zones stay, which a song sets only at its start.
    pub fn stop(&mut self, keyboard: &mut Keyboard) {
        self.setup.hear(0, NoteEvent::AllOff);
        (self.channels, self.leading, *keyboard) = Default::default();
    }

    /// MPE 1.1, section 2.2.3: a channel that enters or leaves a zone stops its notes and resets its controls.
    fn follow_setup(&mut self, channel: u8, event: NoteEvent) {
        let before = self.setup;
        self.setup.hear(channel, event);
        if self.setup != before {
            let moved = |&index: &usize| before.manager_of(index) != self.setup.manager_of(index);
            (0..CHANNELS).filter(moved).for_each(|index| self.channels[index] = Channel::default());
        }
    }

    fn bend_st(&self, channel: usize) -> f32 {
        limited(match self.channels[channel].bend {
            Some(Bend::Wheel(position)) => position * self.setup.range_st(channel),
            Some(Bend::Semitones(semitones)) => semitones,
            None => 0.0,
        })
    }

    fn follow_pedals(&mut self) {
        for index in 0..CHANNELS {
            let by_zone =
                self.setup.manager_of(index).is_some_and(|manager| self.channels[manager].pedal_down);
            let channel = &mut self.channels[index];
            channel.held = channel.down | if channel.pedal_down || by_zone { channel.held } else { 0 };
        }
    }

    fn follow_channels(&self, keyboard: &mut Keyboard) {
        keyboard.held = self.channels.iter().fold(0, |held, channel| held | channel.held);
        for voice in &mut keyboard.voices {
            *voice = voice.and_then(|note| self.followed(note));
        }
    }

    /// A plain note sounds for as long as any channel holds its key, and an expressive one while its own does.
    fn followed(&self, mut note: Note) -> Option<Note> {
        let others = 0..if note.is_expressive { 0 } else { CHANNELS };
        let mut channels = std::iter::once(usize::from(note.channel)).chain(others);
        let index = channels.find(|&index| self.channels[index].held >> note.number & 1 == 1)?;
        let (channel, manager) = (&self.channels[index], self.setup.manager_of(index));
        // Once its key is up, a member's wheel and pressure are those of its next note.
        if manager.is_none() || channel.down >> note.number & 1 == 1 {
            note.wheel_st = self.bend_st(index);
            note.velocity = manager.and(channel.pressure).unwrap_or(note.velocity);
        }
        note.channel = index as u8;
        note.zone_pressure = manager.and_then(|manager| self.channels[manager].pressure).unwrap_or(0.0);
        note.bend_st = note.wheel_st + note.tuning_st + manager.map_or(0.0, |manager| self.bend_st(manager));
        Some(note)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use NoteEvent::{Controller, Off, On, Wheel};

    fn sounding(events: &[(u8, NoteEvent)]) -> Vec<f32> {
        let (mut midi_channels, mut keyboard) = (MidiChannels::default(), Keyboard::default());
        events.iter().for_each(|&(channel, event)| midi_channels.play(channel, event, &mut keyboard));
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

    fn parameter(channel: u8, number: u8, value: u8) -> Vec<(u8, NoteEvent)> {
        [(REGISTERED, 0), (REGISTERED_FINE, number), (DATA, value)]
            .map(|(number, value)| controller(channel, number, value))
            .into()
    }

    #[test]
    fn a_zone_has_wide_members_and_a_manager_that_acts_on_all() {
        for (manager, one, two) in [(0, 1, 2), (15, 14, 13)] {
            let zoned = |events: &[_]| sounding(&[&parameter(manager, 6, 2), events].concat());
            let (up, off) = ((one, Wheel { position: 0.25 }), (one, Off { note: 60 }));
            let pedal = controller(manager, PEDAL, 127);
            assert_eq!(zoned(&[on(one, 60), up, on(two, 60)]), [72.0, 60.0]);
            assert_eq!(zoned(&[on(one, 60), up, on(two, 60), off]), [60.0]);
            assert_eq!(
                zoned(&[on(one, 60), up, on(7, 50), (manager, Wheel { position: 1.0 })]),
                [74.0, 50.0]
            );
            assert_eq!(zoned(&[on(one, 60), up, pedal, off, (one, Wheel { position: 0.0 })]), [72.0]);
            assert_eq!(zoned(&[on(one, 60), pedal, off, controller(manager, PEDAL, 0)]), []);
            assert_eq!(zoned(&[on(one, 60), on(7, 50), controller(manager, ALL_NOTES_OFF, 0)]), [50.0]);
            assert_eq!(
                zoned(&[parameter(two, 0, 24), vec![(0, NoteEvent::AllOff), on(one, 60), up]].concat()),
                [66.0]
            );
            assert_eq!(zoned(&[parameter(manager, 6, 0), vec![on(one, 60), up]].concat()), [60.5]);
        }
    }

    #[test]
    fn a_channel_that_enters_or_leaves_a_zone_starts_afresh() {
        let playing = vec![on(1, 60), (1, Wheel { position: 1.0 }), on(7, 50)];
        assert_eq!(sounding(&[playing.clone(), parameter(0, 6, 2), vec![on(1, 64)]].concat()), [50.0, 64.0]);
        assert_eq!(sounding(&[parameter(0, 6, 2), playing.clone(), parameter(0, 6, 0)].concat()), [50.0]);
        assert_eq!(sounding(&[parameter(0, 6, 2), playing, parameter(0, 6, 2)].concat()), [108.0, 50.0]);
    }

    #[test]
    fn the_managers_pressure_raises_the_softer_notes_of_its_zone() {
        let (mut midi_channels, mut keyboard) = (MidiChannels::default(), Keyboard::default());
        let notes = [(1, 60, 0.2), (2, 64, 0.9), (7, 67, 0.2)]
            .map(|(channel, note, velocity)| (channel, On { note, velocity }));
        let events =
            parameter(0, 6, 2).into_iter().chain(notes).chain([(0, NoteEvent::Pressure { amount: 0.5 })]);
        events.for_each(|(channel, event)| midi_channels.play(channel, event, &mut keyboard));
        assert_eq!(keyboard.voices.iter().flatten().map(Note::level).collect::<Vec<_>>(), [0.5, 0.9, 0.2]);
    }

    #[test]
    fn a_newer_zone_takes_members_from_the_older() {
        let zones = [parameter(0, 6, 15), parameter(15, 6, 4), parameter(5, 6, 9)].concat();
        let notes =
            vec![on(10, 50), on(11, 60), (0, Wheel { position: 1.0 }), (15, Wheel { position: -1.0 })];
        assert_eq!(sounding(&[zones, notes].concat()), [52.0, 58.0]);
    }

    #[test]
    fn pressure_sets_the_level_only_in_a_zone_and_once_it_has_risen() {
        let level = |members: u8, amounts: &[f32]| {
            let (mut midi_channels, mut keyboard) = (MidiChannels::default(), Keyboard::default());
            let pressures = amounts.iter().map(|&amount| (1, NoteEvent::Pressure { amount }));
            let events = parameter(0, 6, members).into_iter().chain([on(1, 60)]).chain(pressures);
            events.for_each(|(channel, event)| midi_channels.play(channel, event, &mut keyboard));
            keyboard.newest().unwrap().velocity
        };
        assert_eq!(
            [level(0, &[0.5]), level(3, &[0.0]), level(3, &[0.5]), level(3, &[0.5, 0.0])],
            [1.0, 1.0, 0.5, 0.0]
        );
    }

    #[test]
    fn a_note_with_a_tuning_of_its_own_keeps_its_voice() {
        let tuned = (0, NoteEvent::Tuning { note: 60, semitones: 3.5 });
        assert_eq!(sounding(&[on(0, 60), on(0, 64), tuned, on(1, 60)]), [63.5, 64.0, 60.0]);
        assert_eq!(sounding(&[on(0, 60), tuned, on(0, 60)]), [60.0]);
    }
}
