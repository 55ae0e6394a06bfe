//! Find Key: it listens from when it is asked until its answer is taken.

use timbrel_dsp::{KeyEstimate, KeyFinder, Pitches};

/// An answer that changed on every frame could not be read.
const ANSWER_EVERY_S: f32 = 0.5;

#[derive(Default)]
pub struct KeySearch {
    /// Present while it listens.
    finder: Option<KeyFinder>,
    unanswered_s: f32,
    pub answer: Option<KeyEstimate>,
}

impl KeySearch {
    pub fn is_listening(&self) -> bool {
        self.finder.is_some()
    }

    pub fn start(&mut self) {
        *self = Self { finder: Some(KeyFinder::default()), ..Self::default() };
    }

    /// The answer stays.
    pub fn stop(&mut self) {
        self.finder = None;
    }

    pub fn advance(&mut self, heard: &[Pitches]) {
        let Some(finder) = &mut self.finder else { return };
        for pitches in heard {
            finder.hear(pitches);
            self.unanswered_s += pitches.duration_s;
        }
        if self.unanswered_s >= ANSWER_EVERY_S {
            (self.answer, self.unanswered_s) = (finder.estimate(), 0.0);
        }
    }

    pub fn text(&self) -> String {
        match self.answer {
            Some(KeyEstimate { key, scale, tuning_hz, .. }) => {
                format!("{} {}, {tuning_hz:.1} Hz", key.name(), scale.name())
            }
            None if self.is_listening() => "Listening…".to_owned(),
            None => "No key yet".to_owned(),
        }
    }
}
