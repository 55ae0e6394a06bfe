//! What the plugin shares with the VST3 or CLAP instance around it, past nice-plug's wrapper between them.

use std::cell::Cell;
use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};
use std::time::Instant;

use crossbeam_queue::ArrayQueue;
use nice_plug_egui::RepaintNotifier;
use timbrel_dsp::{Control, NoteEvent};

use crate::midi::Played;
use crate::outbox::Outbox;
use crate::params::Parameters;

/// Far more than anyone plays at one instant.
const MOST_WAITING_NOTES: usize = 512;
/// Longer than any block: after this, a host has stopped sending a control's values with the audio.
const AUTOMATION_PAUSE_MS: u64 = 500;

thread_local! {
    static OFFERED: Cell<Option<Link>> = const { Cell::new(None) };
}

#[derive(Clone)]
pub struct Link(Arc<Shared>);

pub struct Shared {
    pub params: Arc<Parameters>,
    /// In samples, from activation on.
    pub tail: AtomicU32,
    pub outbox: Outbox,
    /// A flag that an open window watches, to draw again.
    pub repaint: RepaintNotifier,
    notes: ArrayQueue<Played>,
    made: Instant,
    /// By control, in milliseconds since `made`.
    automated_until_ms: [AtomicU64; Control::ALL.len()],
}

impl Deref for Link {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}

impl Link {
    /// The link that [`Self::offer`] holds out, or else a new one.
    pub fn claim() -> Self {
        OFFERED.take().unwrap_or_else(|| {
            Self(Arc::new(Shared {
                params: Arc::default(),
                tail: AtomicU32::new(0),
                outbox: Outbox::default(),
                repaint: RepaintNotifier::new(),
                notes: ArrayQueue::new(MOST_WAITING_NOTES),
                made: Instant::now(),
                automated_until_ms: [const { AtomicU64::new(0) }; _],
            }))
        })
    }

    /// Gives this link to the plugin that `create` makes, since nice-plug passes it no arguments.
    pub fn offer<T>(&self, create: impl FnOnce() -> T) -> T {
        OFFERED.set(Some(self.clone()));
        create()
    }

    /// Has `note` played before the next sample.
    pub fn send_note(&self, note: Played) {
        if self.notes.push(note).is_err() {
            // It may have been a release, and nothing may be left hanging.
            self.notes.force_push((0, NoteEvent::AllOff));
        }
    }

    pub fn take_notes(&self) -> impl Iterator<Item = Played> {
        std::iter::from_fn(|| self.notes.pop()).take(MOST_WAITING_NOTES)
    }

    /// Notes that a block has brought values of `control`.
    pub fn note_automation(&self, control: Control) {
        self.automated_until_ms[control as usize].store(self.age_ms() + AUTOMATION_PAUSE_MS, Relaxed);
    }

    /// Sets a control between blocks, since a host that has stopped processing would never do so. While its
    /// blocks bring values of the control, those count: they are timed, and this one is their echo.
    pub fn edit(&self, control: Control, fraction: f32) {
        if self.automated_until_ms[control as usize].load(Relaxed) <= self.age_ms() {
            self.params.set_fraction(control, fraction);
            self.repaint.request_repaint();
        }
    }

    fn age_ms(&self) -> u64 {
        self.made.elapsed().as_millis() as u64
    }
}
