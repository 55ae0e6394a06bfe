//! Which note is meant, for correction, harmony and the display alike.

use super::melody::Sung;
use super::note_set::NoteSet;
use crate::Settings;

/// Another note takes over when it is this much nearer to the centre of the pitch, which is steady to less.
const HYSTERESIS_ST: f32 = 0.07;
/// A slide passes over notes that would sound for less than this: they would be heard as a blur.
const SHORTEST_PASSING_S: f32 = 0.07;
/// No vibrato or step takes the pitch this much further from its note than from the nearest. The tracker's leaps do.
const REACH_ST: f32 = 2.5;

#[derive(Clone, Copy, Default)]
pub struct Chooser {
    note: Option<i32>,
    /// How long it has been meant.
    age_s: f32,
}

impl Chooser {
    /// One of `notes`, a frame of `step_s` after the last call.
    pub fn choose(&mut self, sung: &Sung, notes: NoteSet, settings: &Settings, step_s: f32) -> Option<i32> {
        let (nearest, distance) =
            (notes.nearest(sung.centre, settings)?, |note: i32| (sung.centre - settings.detuned(note)).abs());
        self.age_s += step_s;
        let passing = sung.sliding && self.age_s < SHORTEST_PASSING_S;
        let stays =
            |note: i32| notes.has(note) && (passing || distance(note) < distance(nearest) + HYSTERESIS_ST);
        if !self.note.is_some_and(stays) {
            *self = Self { note: Some(nearest), age_s: 0.0 };
        }
        self.note
    }
}

/// `note`, unless the pitch has leapt away from it. The note is chosen late, and to correct to it would shift by the leap.
pub fn within_reach(note: i32, pitch: f32, notes: NoteSet, settings: &Settings) -> i32 {
    let distance_st = |note: i32| (pitch - settings.detuned(note)).abs();
    notes
        .nearest(pitch, settings)
        .filter(|&nearest| distance_st(note) > distance_st(nearest) + REACH_ST)
        .unwrap_or(note)
}
