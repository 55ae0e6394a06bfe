//! Which notes are held.

use crate::limits::VOICES;

/// The widest pitch bend that is followed.
const MAX_BEND_ST: f32 = 48.0;

/// Something played on a keyboard. Give it to [`Engine::note`](crate::Engine::note).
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
}

#[derive(Clone, Copy)]
pub struct Note {
    pub number: u8,
    pub velocity: f32,
    /// Orders the notes by age.
    serial: u64,
}

#[derive(Clone, Copy, Default)]
pub struct Keyboard {
    /// A note keeps its voice for as long as it sounds.
    pub voices: [Option<Note>; VOICES],
    pub bend_st: f32,
    pedal_down: bool,
    /// A bit for each key that is down, and for each that is down or pedalled, whether or not it has a voice.
    down: u128,
    held: u128,
    /// The serial of the note that each voice had last.
    last_used: [u64; VOICES],
}

impl Keyboard {
    pub fn play(&mut self, event: NoteEvent) {
        match event {
            NoteEvent::On { note, velocity } if velocity > 0.0 => {
                self.down |= 1 << note.min(127);
                self.press(note.min(127), velocity.min(1.0));
            }
            NoteEvent::On { note, .. } | NoteEvent::Off { note } => {
                self.down &= !(1 << note.min(127));
            }
            NoteEvent::Bend { semitones } if semitones.is_nan() => self.bend_st = 0.0,
            NoteEvent::Bend { semitones } => self.bend_st = semitones.clamp(-MAX_BEND_ST, MAX_BEND_ST),
            NoteEvent::Sustain(down) => self.pedal_down = down,
            NoteEvent::AllOff => *self = Self::default(),
        }
        self.held = self.down | if self.pedal_down { self.held } else { 0 };
        for voice in &mut self.voices {
            voice.take_if(|note| self.held >> note.number & 1 == 0);
        }
    }

    /// Every note that a key or the pedal holds.
    pub fn held(&self) -> impl Iterator<Item = i32> {
        (self.held.trailing_zeros() as i32..128).filter(|note| self.held >> note & 1 == 1)
    }

    /// The note that was pressed last, of those that still sound.
    pub fn newest(&self) -> Option<Note> {
        self.voices.into_iter().flatten().max_by_key(|note| note.serial)
    }

    fn press(&mut self, number: u8, velocity: f32) {
        // The same note again, then the voice that has had longest to fade, then a pedalled note, then the oldest.
        let claim = |&voice: &usize| match self.voices[voice] {
            Some(note) if note.number == number => (0, 0),
            None => (1, self.last_used[voice]),
            Some(note) => (2 + u8::from(self.down >> note.number & 1 == 1), note.serial),
        };
        let voice = (0..VOICES).min_by_key(claim).unwrap_or(0);
        let serial = 1 + self.last_used.into_iter().max().unwrap_or(0);
        self.voices[voice] = Some(Note { number, velocity, serial });
        self.last_used[voice] = serial;
    }
}
