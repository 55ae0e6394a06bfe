//! Work that is not done on every hop.

use super::short::Framing;

/// Counts the hops between the turns of one task.
#[derive(Clone, Copy)]
pub struct Schedule {
    /// The hops from one turn to the next.
    pub hops: usize,
    /// The time from one turn to the next.
    pub interval_s: f32,
    /// The hop of the cycle on which it is due.
    slot: usize,
    elapsed: usize,
}

/// The tasks that take turns. Each has a hop of its own, as far as there are enough, so that no block
/// bears them all.
#[derive(Clone, Copy)]
pub enum Task {
    Envelope,
    Periodicity,
    Stationarity,
    Grouping,
}

/// Readings of voicing and of the channels are taken once in twice this time, in which they change little.
const CYCLE_S: f32 = 0.0085;

impl Schedule {
    pub fn new(task: Task, framing: &Framing) -> Self {
        let cycle = ((CYCLE_S / framing.hop_s()) as usize).max(1);
        let (hops, slot) = match task {
            Task::Envelope => (framing.design.envelope_hops, 1),
            Task::Periodicity => (2 * cycle, 0),
            Task::Stationarity => (2 * cycle, cycle),
            Task::Grouping => (2 * cycle, cycle + 1),
        };
        Self { hops, interval_s: hops as f32 * framing.hop_s(), slot: slot % hops, elapsed: 0 }
    }

    pub fn reset(&mut self) {
        self.elapsed = 0;
    }

    /// Counts a hop, and says whether the task is due in it.
    pub fn tick(&mut self) -> bool {
        let due = self.elapsed == self.slot;
        self.elapsed = (self.elapsed + 1) % self.hops;
        due
    }
}
