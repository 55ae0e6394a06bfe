//! A block's automation and notes, in order of time.
//!
//! They are kept from nice-plug. It would post each change to a worker thread, which panics if the editor is
//! opening or closing just then, and it drops the notes of a block that has no audio.

use std::collections::HashMap;
use std::mem::zeroed;

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::{NoteEvent as HostEvent, Param};
use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;
use timbrel_dsp::{Control, NoteEvent};

use crate::Timbrel;
use crate::link::Link;
use crate::midi::Translator;
use crate::params::with_param;

/// A point for every sample of a long block. Beyond it, changes come early but none is lost.
const MOST_CHANGES: usize = 4096;
const MIDI_CHANNELS: i16 = 16;
const PITCH_WHEEL: u8 = ControllerNumbers_::kPitchBend as u8;

/// What a parameter id stands for: VST3 sends MIDI controllers as parameters.
#[derive(Clone, Copy)]
enum Target {
    Control(Control),
    Controller(u8),
}

#[derive(Clone, Copy)]
pub enum Change {
    /// As a fraction of the control's range.
    Value(Control, f32),
    Note(NoteEvent),
}

impl Change {
    pub fn apply(self, link: &Link) {
        match self {
            Self::Note(note) => link.send_note(note),
            // SAFETY: the pointer is to a parameter that `link` keeps alive. This is the wrappers' own way
            // to set one, which is why the version of nice-plug is pinned.
            Self::Value(control, fraction) => unsafe {
                with_param!(link.params.of(control), param => param.as_ptr())
                    ._internal_set_normalized_value(fraction);
            },
        }
    }
}

pub struct Changes {
    targets: HashMap<ParamID, Target>,
    translator: Translator,
    /// The offset in the block, the order of arrival, and the change. Never longer than its first capacity.
    timed: Vec<(usize, usize, Change)>,
}

impl Changes {
    pub fn new(wrapper: &Wrapper<Timbrel>) -> Self {
        let mut targets = HashMap::new();
        // SAFETY: zero is valid in every field of the answers, and the only pointers are to them.
        unsafe {
            for (index, &control) in (0..).zip(Control::ALL) {
                let mut info = zeroed();
                wrapper.getParameterInfo(index, &mut info);
                targets.insert(info.id, Target::Control(control));
            }
            for (channel, number) in
                (0..MIDI_CHANNELS).flat_map(|channel| (0..=PITCH_WHEEL).map(move |number| (channel, number)))
            {
                let mut id = 0;
                if wrapper.getMidiControllerAssignment(0, channel, number.into(), &mut id) == kResultOk {
                    targets.insert(id, Target::Controller(number));
                }
            }
        }
        Self { targets, translator: Translator::default(), timed: Vec::with_capacity(MOST_CHANGES) }
    }

    /// The changes of `block`, each with its offset. At the same offset, parameters come before notes.
    ///
    /// # Safety
    /// The block's lists of changes and events are null or valid.
    pub unsafe fn read(
        &mut self,
        block: &ProcessData,
        link: &Link,
    ) -> impl Iterator<Item = (usize, Change)> + use<'_> {
        // SAFETY: the caller's promise.
        let (queues, events) =
            unsafe { (ComRef::from_raw(block.inputParameterChanges), ComRef::from_raw(block.inputEvents)) };
        queues.into_iter().for_each(|queues| self.read_parameters(queues, link));
        events.into_iter().for_each(|events| self.read_notes(events, link));
        self.in_order()
    }

    fn read_parameters(&mut self, queues: ComRef<IParameterChanges>, link: &Link) {
        // SAFETY: the indices are within the host's counts, and the answers go to local variables.
        unsafe {
            for index in 0..queues.getParameterCount() {
                let Some(queue) = ComRef::from_raw(queues.getParameterData(index)) else { continue };
                let Some(&target) = self.targets.get(&queue.getParameterId()) else { continue };
                for point in 0..queue.getPointCount() {
                    let (mut offset, mut value) = (0, 0.0);
                    if queue.getPoint(point, &mut offset, &mut value) == kResultOk && value.is_finite() {
                        self.add_point(offset, target, value as f32, link);
                    }
                }
            }
        }
    }

    fn add_point(&mut self, offset: i32, target: Target, value: f32, link: &Link) {
        match target {
            Target::Control(control) => self.add(offset, Change::Value(control, value), link),
            Target::Controller(PITCH_WHEEL) => {
                self.add_midi(offset, HostEvent::MidiPitchBend { timing: 0, channel: 0, value }, link)
            }
            Target::Controller(cc) => {
                self.add_midi(offset, HostEvent::MidiCC { timing: 0, channel: 0, cc, value }, link)
            }
        }
    }

    fn read_notes(&mut self, events: ComRef<IEventList>, link: &Link) {
        const ON: u16 = Event_::EventTypes_::kNoteOnEvent as u16;
        const OFF: u16 = Event_::EventTypes_::kNoteOffEvent as u16;
        // SAFETY: the indices are within the host's count, zero is valid in every field of an event, and
        // its type says which member of the union to read.
        unsafe {
            for index in 0..events.getEventCount() {
                let mut event = zeroed();
                let (pitch, velocity) = match (events.getEvent(index, &mut event) == kResultOk, event.r#type)
                {
                    (true, ON) => (event.__field0.noteOn.pitch, event.__field0.noteOn.velocity),
                    (true, OFF) => (event.__field0.noteOff.pitch, 0.0),
                    _ => continue,
                };
                let Ok(key) = u8::try_from(pitch).map(Key::Number) else { continue };
                let (voice_id, channel) = (VoiceID::Wildcard, Channel::Wildcard);
                self.add_midi(
                    event.sampleOffset,
                    HostEvent::NoteOn { timing: 0, voice_id, channel, key, velocity },
                    link,
                );
            }
        }
    }

    fn add_midi(&mut self, offset: i32, event: HostEvent<()>, link: &Link) {
        self.translator.translate(&event).for_each(|note| self.add(offset, Change::Note(note), link));
    }

    fn add(&mut self, offset: i32, change: Change, link: &Link) {
        if self.timed.len() == MOST_CHANGES {
            self.in_order().for_each(|(_, change)| change.apply(link));
        }
        self.timed.push((offset.max(0) as usize, self.timed.len(), change));
    }

    fn in_order(&mut self) -> impl Iterator<Item = (usize, Change)> {
        // A stable sort would allocate.
        self.timed.sort_unstable_by_key(|&(offset, arrival, _)| (offset, arrival));
        self.timed.drain(..).map(|(offset, _, change)| (offset, change))
    }
}
