//! Hears a sung pitch as notes: where the centre of the present one lies, and what is only vibrato about it.
//!
//! The centre is the mean over one cycle of the vibrato, since the note began. A new note begins where the pitch
//! goes further than vibrato could take it, or comes to rest elsewhere, which vibrato never does. Any slower
//! change simply carries the mean along. Pitches are MIDI note numbers at A = 440 Hz, with fractions.

use crate::math::{fast, vector};

/// Room for [`SWING_MEMORY_S`] at the shortest hop.
const HISTORY: usize = 136;
/// A note goes on through a gap this long, which is a rough period or two and no consonant.
pub const LONGEST_GAP_S: f32 = 0.03;

/// The cycle of a typical vibrato, until the singer's own is known.
pub const USUAL_CYCLE_S: f32 = 0.18;
/// Half a cycle of the quickest and of the slowest vibrato: 9 to 3.6 Hz.
pub const HALF_CYCLE_S: [f32; 2] = [0.055, 0.14];
/// Smaller swings are a steady note's own unsteadiness.
const LEAST_DEPTH_ST: f32 = 0.1;

/// A pitch this far from the centre has left the note: no first swing of a vibrato gets there.
const LEAP_ST: f32 = 1.5;
/// After wide swings it must go further: their extent times the first, plus the second.
const LEAP_BEYOND_SWINGS: [f32; 2] = [1.2, 0.7];
/// Swings are remembered for two cycles, through changes of note too.
const SWING_MEMORY_S: f32 = 0.4;
/// A leap overshoots by as much as the singer's swings, up to this.
const MAX_OVERSHOOT_ST: f32 = 0.7;
/// A slide has arrived when it is slower than this, a fifth of a vibrato's speed.
pub const ARRIVED_ST_PER_S: f32 = 3.0;

/// The pitch has come to rest when it stays for this long...
const REST_S: f32 = 0.047;
/// ...within this share of its distance from the centre. The crest of a vibrato bends more.
const REST_SHARE: f32 = 0.15;
/// A rest nearer to the centre than this is the same note.
const LEAST_STEP_ST: f32 = 0.4;
/// The first instant of a note may be this far from its centre: the mean distance in a vibrato of half a semitone.
const FIRST_DOUBT_ST: f32 = 0.33;
/// For this long at the start of a sound, the window holds too few periods to be sure of the pitch.
const ATTACK_S: f32 = 0.024;

/// What is being sung in one frame.
#[derive(Clone, Copy)]
pub struct Sung {
    pub pitch: f32,
    pub centre: f32,
    /// The part of the distance between them that is vibrato.
    pub vibrato_st: f32,
    /// How long ago the note began.
    pub age_s: f32,
    /// Whether the pitch is still on its way to it.
    pub sliding: bool,
    /// How far the centre may yet prove to be off, until a whole cycle of any vibrato has been heard.
    pub doubt_st: f32,
    /// Whether the note has only just begun, and after a gap.
    pub in_attack: bool,
}

impl Sung {
    /// In a tuning whose A lies `tuning_st` above the standard one.
    pub fn relative_to(self, tuning_st: f32) -> Self {
        Self { pitch: self.pitch - tuning_st, centre: self.centre - tuning_st, ..self }
    }
}

/// Times the swings of the pitch about the centre.
#[derive(Clone, Copy, Default)]
struct Swings {
    /// The latest distance from the centre, and the furthest since it was last crossed.
    distance_st: f32,
    furthest_st: f32,
    since_crossing_s: f32,
    /// The length and the depth of the last swing, if it was one of a vibrato.
    last: Option<(f32, f32)>,
}

impl Swings {
    /// Returns the length of a cycle when one ends.
    fn follow(&mut self, distance_st: f32, step_s: f32) -> Option<f32> {
        let before_st = std::mem::replace(&mut self.distance_st, distance_st);
        self.since_crossing_s += step_s;
        self.last.take_if(|_| self.since_crossing_s > HALF_CYCLE_S[1] + step_s);
        if (before_st < 0.0) == (distance_st < 0.0) {
            self.furthest_st = self.furthest_st.max(distance_st.abs());
            return None;
        }
        let past_s = step_s * distance_st / (distance_st - before_st);
        let length_s = std::mem::replace(&mut self.since_crossing_s, past_s) - past_s;
        let depth_st = std::mem::replace(&mut self.furthest_st, distance_st.abs());
        let is_vibrato = depth_st > LEAST_DEPTH_ST && (HALF_CYCLE_S[0]..HALF_CYCLE_S[1]).contains(&length_s);
        let before = std::mem::replace(&mut self.last, is_vibrato.then_some((length_s, depth_st)));
        Some(before?.0 + self.last?.0)
    }
}

#[derive(Clone, Copy)]
pub struct Melody {
    step_s: f32,
    /// The pitch in each frame, newest first. `heard` of them are of this phrase, and `age` of this note.
    history: [f32; HISTORY],
    heard: usize,
    age: usize,
    gap_s: f32,
    /// Frames since the last gap, however short.
    unbroken: usize,
    centre: f32,
    /// 1 or -1 during a leap up or down; else 0.
    leap: f32,
    /// By how much the latest leap is taken to have passed its note.
    overshoot_st: f32,
    cycle_s: f32,
    swings: Swings,
}

impl Melody {
    /// It is to be followed every `step_s`.
    pub fn new(step_s: f32) -> Self {
        Self {
            step_s,
            history: [0.0; HISTORY],
            heard: 0,
            age: 0,
            gap_s: 0.0,
            unbroken: 0,
            centre: 0.0,
            leap: 0.0,
            overshoot_st: 0.0,
            cycle_s: USUAL_CYCLE_S,
            swings: Swings::default(),
        }
    }

    pub fn follow(&mut self, pitch_hz: Option<f32>) -> Option<Sung> {
        let Some(pitch) = pitch_hz.map(super::note_of) else {
            (self.gap_s, self.unbroken) = (self.gap_s + self.step_s, 0);
            if self.gap_s > LONGEST_GAP_S && self.heard > 0 {
                *self = Self { cycle_s: self.cycle_s, ..Self::new(self.step_s) };
            }
            return None;
        };
        self.history.copy_within(..HISTORY - 1, 1);
        (self.history[0], self.heard, self.gap_s) = (pitch, HISTORY.min(self.heard + 1), 0.0);
        (self.age, self.unbroken) = (self.age.saturating_add(1), self.unbroken.saturating_add(1));
        if self.heard > 1 {
            self.find_start(pitch);
        }

        let cycle = self.frames(self.cycle_s);
        let note = &self.history[..self.age.min(cycle)];
        // After half a cycle, the mean no longer leans toward the overshoot.
        let young = fast::max(1.0 - 2.0 * self.age as f32 / cycle as f32, 0.0);
        self.centre = vector::sum(note) / note.len() as f32 - young * self.overshoot_st;

        // The mean of a sine nears its centre about as a parabola does, and a pitch at rest is no sine.
        let unheard = 1.0 - (note.len() as f32 / cycle as f32).powi(2);
        let unrest_st = if self.age > self.frames(REST_S) { range(note) / REST_SHARE } else { f32::MAX };
        let distance_st = pitch - self.centre;
        let doubt_st = fast::min(fast::max(FIRST_DOUBT_ST, distance_st.abs()) * unheard, unrest_st)
            + young * self.overshoot_st.abs();

        self.cycle_s = self.swings.follow(distance_st, self.step_s).unwrap_or(self.cycle_s);
        // What goes further than the last swing is the start of a step.
        let reach_st = self.swings.last.map_or(0.0, |(_, depth_st)| depth_st);
        Some(Sung {
            pitch,
            centre: self.centre,
            vibrato_st: fast::clamp(distance_st, -reach_st, reach_st),
            age_s: self.age as f32 * self.step_s,
            sliding: self.leap != 0.0,
            doubt_st,
            in_attack: self.unbroken.max(self.age) <= self.frames(ATTACK_S),
        })
    }

    fn frames(&self, seconds: f32) -> usize {
        ((seconds / self.step_s).round() as usize).clamp(1, HISTORY - 1)
    }

    /// Begins a new note, if `pitch` has leapt or come to rest.
    fn find_start(&mut self, pitch: f32) {
        if self.leap * (pitch - self.history[1]) < ARRIVED_ST_PER_S * self.step_s {
            self.leap = 0.0;
        }
        let distance_st = pitch - self.centre;
        if self.leap == 0.0 && distance_st.abs() > LEAP_ST {
            let (extent_st, [factor, margin_st]) = (self.extent_st(), LEAP_BEYOND_SWINGS);
            if distance_st.abs() > factor * extent_st + margin_st {
                self.leap = distance_st.signum();
                self.overshoot_st = self.leap * extent_st.min(MAX_OVERSHOOT_ST);
            }
        }
        let rest = self.frames(REST_S) + 1;
        if self.leap != 0.0 {
            (self.age, self.swings) = (1, Swings::default());
        } else if self.age >= rest && self.has_stepped(&self.history[..rest]) {
            (self.age, self.overshoot_st, self.swings) = (rest, 0.0, Swings::default());
        }
    }

    /// Whether `recent` is a rest on another note.
    fn has_stepped(&self, recent: &[f32]) -> bool {
        let step_st = (vector::sum(recent) / recent.len() as f32 - self.centre).abs();
        step_st > LEAST_STEP_ST && range(recent) < REST_SHARE * step_st
    }

    /// How far the pitch has lately swung each way: half of its largest rise or its largest fall, whichever is less.
    fn extent_st(&self) -> f32 {
        let (mut lowest, mut highest, mut rise, mut fall) = (f32::MAX, f32::MIN, 0.0, 0.0);
        for &pitch in self.history[..self.heard.min(self.frames(SWING_MEMORY_S))].iter().rev() {
            (lowest, highest) = (fast::min(lowest, pitch), fast::max(highest, pitch));
            (rise, fall) = (fast::max(rise, pitch - lowest), fast::max(fall, highest - pitch));
        }
        0.5 * fast::min(rise, fall)
    }
}

/// From the lowest of `pitches` to the highest.
fn range(pitches: &[f32]) -> f32 {
    vector::largest(pitches) - pitches.iter().copied().fold(f32::MAX, fast::min)
}
