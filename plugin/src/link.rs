//! What the plugin shares with the VST3 instance around it, past nice-plug's wrapper between them.

use std::cell::Cell;
use std::sync::Arc;

use crossbeam_queue::ArrayQueue;
use timbrel_dsp::NoteEvent;

use crate::params::Parameters;

/// Far more than anyone plays at one instant.
const MOST_WAITING_NOTES: usize = 512;

thread_local! {
    static OFFERED: Cell<Option<Link>> = const { Cell::new(None) };
}

#[derive(Clone)]
pub struct Link {
    pub params: Arc<Parameters>,
    notes: Arc<ArrayQueue<NoteEvent>>,
}

impl Link {
    /// The link that [`Self::offer`] holds out, or else a new one.
    pub fn claim() -> Self {
        let new = || Self { params: Arc::default(), notes: Arc::new(ArrayQueue::new(MOST_WAITING_NOTES)) };
        OFFERED.take().unwrap_or_else(new)
    }

    /// Gives this link to the plugin that `create` makes, since nice-plug passes it no arguments.
    pub fn offer<T>(&self, create: impl FnOnce() -> T) -> T {
        OFFERED.set(Some(self.clone()));
        create()
    }

    /// Has `note` played before the next sample.
    pub fn send_note(&self, note: NoteEvent) {
        if self.notes.push(note).is_err() {
            // It may have been a release, and nothing may be left hanging.
            self.notes.force_push(NoteEvent::AllOff);
        }
    }

    pub fn take_notes(&self) -> impl Iterator<Item = NoteEvent> {
        std::iter::from_fn(|| self.notes.pop()).take(MOST_WAITING_NOTES)
    }
}
