//! What each voice is asked to sing: the lead, the keyboard's chord, or an interval within the key.

use super::ControlState;
use super::chooser::Chooser;
use super::melody::{LONGEST_GAP_S, Sung};
use super::note_set::NoteSet;
use crate::limits::VOICES;
use crate::math::{DB_PER_NEPER, Portable, one_pole_coefficient};
use crate::{Interval, Settings};

/// An interval changes over this time, as quickly as a singer moves by a semitone.
const INTERVAL_GLIDE_S: f32 = 0.012;
/// A glide lands when it is this near.
const LANDED_ST: f32 = 1e-3;
/// A singer this far from the scale's note means another: further than a faulty one strays...
const ACCIDENTAL_ST: f32 = 0.7;
/// ...and for longer than it takes to slide past.
const ACCIDENTAL_S: f32 = 0.12;
/// Intervals this near are one, differently tuned: just ones differ by a comma, and quarter tones by 0.5.
const SAME_INTERVAL_ST: f32 = 0.3;

#[derive(Clone, Copy, PartialEq)]
pub enum Line {
    /// Follows the singer.
    Lead,
    /// Holds a key's note.
    Key(f32),
    /// Follows the lead at this many semitones.
    Parallel(f32),
}

/// What one voice is asked for.
#[derive(Clone, Copy)]
pub struct Role {
    pub line: Line,
    pub gain: f32,
    /// From -1, left, to 1.
    pub pan: f32,
}

/// By voice; `None` for one that is to rest.
pub type Roles = [Option<Role>; VOICES];

/// The held keys. A chord is no louder than the input; until that has been `pitched`, its voices are all the
/// same sound.
pub fn chord(controls: &ControlState, pitched: bool) -> Roles {
    let keys = || controls.keyboard.voices.iter().flatten();
    let velocities = keys().map(|note| note.level());
    let level: f32 = if pitched {
        velocities.map(|velocity| velocity * velocity).sum::<f32>().sqrt()
    } else {
        velocities.sum()
    };
    controls.keyboard.voices.map(|note| {
        let note = note?;
        let below =
            keys().filter(|other| (other.number, other.channel) < (note.number, note.channel)).count();
        Some(Role {
            line: Line::Key(controls.settings.detuned(note.number.into()) + note.bend_st),
            gain: note.volume * note.level() * level.max(1.0).recip(),
            pan: seat(below, keys().count()) * controls.settings.spread_percent / 100.0,
        })
    })
}

/// Evenly from left to right, lowest note first; a lone note is in the middle.
fn seat(notes_below: usize, notes: usize) -> f32 {
    if notes > 1 { 2.0 * notes_below as f32 / (notes - 1) as f32 - 1.0 } else { 0.0 }
}

/// The lead, and the voices of Harmony 1 to 3.
#[derive(Clone, Copy, Default)]
pub struct Harmoniser {
    /// `None` for one that rests.
    voices: [Option<AddedVoice>; VOICES - 1],
    /// How long the pitch is still held.
    held_s: f32,
    /// How long the lead has been outside the scale.
    outside_s: f32,
    /// For when the harmony has other notes than the correction.
    chooser: Chooser,
}

/// Against the lead: the interval that it is sure of on this note, and where its glide has got to.
#[derive(Clone, Copy)]
struct AddedVoice {
    sure_st: Option<f32>,
    reached_st: f32,
}

/// The lead, as the added voices hear it.
#[derive(Clone, Copy)]
pub struct Lead {
    pub sung: Sung,
    /// The note that is meant, unless that was chosen from other notes than the harmony's.
    pub note: Option<i32>,
    /// The centre of the pitch that it really has, after correction.
    pub centre: f32,
}

impl Harmoniser {
    pub fn roles(&mut self, settings: &Settings, notes: NoteSet, lead: Option<Lead>, step_s: f32) -> Roles {
        let lead = lead.and_then(|Lead { sung, note, centre }| {
            let sung = if note.is_some() { sung } else { Sung { centre, ..sung } };
            Some((sung, note.or_else(|| self.chooser.choose(&sung, notes, settings, step_s))?, centre))
        });
        // The added voices outlast the pitch, so that a rough period makes no hole in them.
        self.held_s = if lead.is_some() { LONGEST_GAP_S } else { (self.held_s - step_s).max(0.0) };
        // Around a note that the scale lacks, the voices stay in the key.
        let astray_st = lead.map_or(0.0, |(_, note, centre)| centre - settings.detuned(note));
        self.outside_s = if astray_st.abs() > ACCIDENTAL_ST { self.outside_s + step_s } else { 0.0 };
        let accidental_st = if self.outside_s > ACCIDENTAL_S { astray_st.round() } else { 0.0 };

        let mut roles = Roles::default();
        roles[0] = Some(Role { line: Line::Lead, gain: 1.0, pan: 0.0 });
        for (index, (voice, interval)) in self.voices.iter_mut().zip(settings.harmony).enumerate() {
            let interval_st = |note: i32| {
                Some(settings.detuned(note + notes.semitones(note, interval)?) - settings.detuned(note))
            };
            *voice = match lead {
                Some((sung, note, _)) => interval_st(note).and_then(|likeliest_st| {
                    let possible_st = [-sung.doubt_st, sung.doubt_st].map(|doubt_st| {
                        notes.nearest(sung.centre + doubt_st, settings).and_then(interval_st)
                    });
                    // What it chose in the attack does not bind it.
                    let voice = voice.filter(|_| !sung.in_attack);
                    let sure_st = voice.and_then(|voice| voice.sure_st).filter(|_| !sung.sliding);
                    let sure_st = settle(sure_st, likeliest_st, possible_st);
                    // In doubt, a voice waits. One that is singing goes on, unless the pitch itself speaks against it.
                    let agrees = |other_st: f32| (other_st - likeliest_st).abs() < SAME_INTERVAL_ST;
                    let goes_on = sung.sliding
                        || notes.nearest(sung.pitch, settings).and_then(interval_st).is_some_and(agrees);
                    let wanted_st = sure_st.or(voice.filter(|_| goes_on).map(|_| likeliest_st))?;
                    let reached_st =
                        glide(voice.map(|voice| voice.reached_st), wanted_st - accidental_st, step_s);
                    Some(AddedVoice { sure_st, reached_st })
                }),
                None => voice.filter(|_| self.held_s > 0.0),
            };
            roles[index + 1] = voice.map(|voice| Role {
                line: Line::Parallel(voice.reached_st),
                gain: (settings.harmony_level_db / DB_PER_NEPER).portable_exp(),
                pan: place(index, &settings.harmony) * settings.spread_percent / 100.0,
            });
        }
        roles
    }
}

/// The interval that is sure while the lead's note may give either of `possible_st`: theirs if they agree, and else
/// the one that was `sure_st` before, for as long as that is possible.
fn settle(sure_st: Option<f32>, likeliest_st: f32, possible_st: [Option<f32>; 2]) -> Option<f32> {
    let is_like = |one_st: f32, other_st: f32| (one_st - other_st).abs() < SAME_INTERVAL_ST;
    let mut possible_st = [likeliest_st].into_iter().chain(possible_st.into_iter().flatten());
    if possible_st.clone().all(|other_st| is_like(likeliest_st, other_st)) {
        return Some(likeliest_st);
    }
    sure_st.and_then(|sure_st| possible_st.find(|&other_st| is_like(sure_st, other_st)))
}

fn glide(from_st: Option<f32>, to_st: f32, step_s: f32) -> f32 {
    let left_st = from_st
        .map_or(0.0, |from_st| (from_st - to_st) * (1.0 - one_pole_coefficient(step_s, INTERVAL_GLIDE_S)));
    if left_st.abs() < LANDED_ST { to_st } else { to_st + left_st }
}

/// Where the voice of `harmony[index]` stands. The lead has the middle, so a lone voice takes one side.
fn place(index: usize, harmony: &[Interval]) -> f32 {
    let order = |index: usize| (harmony[index] as usize, index);
    let sounding = || (0..harmony.len()).filter(|&other| harmony[other] != Interval::Off);
    match sounding().count() {
        1 if (harmony[index] as usize) < Interval::Unison as usize => -1.0,
        1 => 1.0,
        count => seat(sounding().filter(|&other| order(other) < order(index)).count(), count),
    }
}
