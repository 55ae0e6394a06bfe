//! What was done in the editor, to be undone and redone. A host's automation never passes through here.

use std::collections::VecDeque;

use timbrel_dsp::Control;

use crate::session::Session;

/// Far more than anyone steps back through.
const MOST_STEPS: usize = 200;

/// One control's part in a step.
#[derive(Clone, Copy)]
pub struct Change {
    pub control: Control,
    pub from: f32,
    pub to: f32,
}

/// All that began in one frame of the editor, and so came of one movement of the user's.
struct Step {
    frame: u64,
    changes: Vec<Change>,
    /// The preset and the A/B comparison on the far side of the step, if it changed them.
    session: Option<Session>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    Undo,
    Redo,
}

#[derive(Default)]
pub struct History {
    done: VecDeque<Step>,
    undone: VecDeque<Step>,
}

impl History {
    /// Notes a gesture that began in `frame`.
    pub fn record(&mut self, frame: u64, change: Change) {
        if change.from != change.to {
            self.step_of(frame).changes.push(change);
        }
    }

    /// Notes the session as it is before a step changes it.
    pub fn record_session(&mut self, frame: u64, before: &Session) {
        self.step_of(frame).session.get_or_insert_with(|| before.clone());
    }

    pub fn can_go(&self, way: Way) -> bool {
        !if way == Way::Undo { &self.done } else { &self.undone }.is_empty()
    }

    /// Takes one step: changes `session`, and returns the changes to make, in order.
    pub fn go(&mut self, way: Way, session: &mut Session) -> Vec<Change> {
        let (from, to) = match way {
            Way::Undo => (&mut self.done, &mut self.undone),
            Way::Redo => (&mut self.undone, &mut self.done),
        };
        let Some(mut step) = from.pop_back() else { return Vec::new() };
        step.changes.reverse();
        step.changes.iter_mut().for_each(|change| (change.from, change.to) = (change.to, change.from));
        if let Some(other) = &mut step.session {
            other.size = session.size;
            std::mem::swap(other, session);
        }
        let changes = step.changes.clone();
        to.push_back(step);
        changes
    }

    fn step_of(&mut self, frame: u64) -> &mut Step {
        self.undone.clear();
        if self.done.back().is_none_or(|step| step.frame != frame) {
            self.done.drain(..self.done.len().saturating_sub(MOST_STEPS - 1));
            self.done.push_back(Step { frame, changes: Vec::new(), session: None });
        }
        let last = self.done.len() - 1;
        &mut self.done[last]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_steps_go_and_a_new_one_ends_the_redoing() {
        let (mut history, mut session) = (History::default(), Session::default());
        let change = |frame: u64| Change { control: Control::Mix, from: frame as f32, to: 0.5 };
        (0..300).for_each(|frame| history.record(frame, change(frame)));
        let undone = std::iter::from_fn(|| history.go(Way::Undo, &mut session).pop());
        assert_eq!(undone.map(|change| change.to).last(), Some(100.0));
        assert_eq!(history.go(Way::Redo, &mut session)[0].to, 0.5);
        history.record(300, change(300));
        assert!(history.can_go(Way::Undo) && !history.can_go(Way::Redo));
    }
}
