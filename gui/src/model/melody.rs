//! The last seconds of pitch, and the range of notes that shows them.
//!
//! Notes are MIDI numbers with fractions, at the standard pitch.

use std::collections::VecDeque;
use std::ops::Range;

use timbrel_dsp::{Pitches, Snapshot};

use super::ballistics::approach;
use super::notes::{STANDARD_HZ, number_of};

/// A sung phrase or two.
pub const SPAN_S: f64 = 6.0;
/// The view trails the sound by up to this, so that it scrolls evenly while long blocks come in bursts.
const MOST_LAG_S: f64 = 0.2;
/// A tenth and its margins: most phrases fit without moving it.
const LEAST_RANGE_ST: f32 = 20.0;
/// Kept free above and below the notes.
const MARGIN_ST: f32 = 2.0;
/// The range closes in only once this much of it is unused at one end.
const SLACK_ST: f32 = 8.0;
/// This share of the frames at each end may lie out of view, so that a creak or a slip moves nothing.
const STRAY_SHARE: f32 = 0.02;
/// Slow enough for the eye to follow.
const RANGE_S: f32 = 0.4;
/// No voice glides this far in one frame: the line breaks instead.
const LEAP_ST: f32 = 3.0;

/// One line of the view.
#[derive(Clone, Copy, PartialEq)]
pub enum Line {
    Sung,
    Aim,
    /// The first is the lead, or the only one.
    Voice(usize),
}

#[derive(Clone, Copy)]
struct Frame {
    time_s: f64,
    sung: Option<f32>,
    aim: Option<f32>,
    voices: [Option<f32>; Snapshot::VOICES],
}

#[derive(Clone)]
pub struct Melody {
    frames: VecDeque<Frame>,
    /// The time of the newest frame, and at the view's right edge. Both count the sound, not the clock.
    heard_s: f64,
    edge_s: f64,
    scrolling: bool,
    goal: Range<f32>,
    /// The notes at the bottom and the top.
    pub range: Range<f32>,
}

impl Default for Melody {
    fn default() -> Self {
        let range = 48.0..48.0 + LEAST_RANGE_ST;
        Self {
            frames: VecDeque::new(),
            heard_s: 0.0,
            edge_s: 0.0,
            scrolling: false,
            goal: range.clone(),
            range,
        }
    }
}

impl Melody {
    pub fn advance(&mut self, heard: &[Pitches], elapsed_s: f32) {
        let note = |hz: Option<f32>| hz.map(|hz| number_of(hz, STANDARD_HZ)).filter(|note| note.is_finite());
        for pitches in heard {
            self.heard_s += f64::from(pitches.duration_s);
            self.frames.push_back(Frame {
                time_s: self.heard_s,
                sung: note(pitches.sung_hz),
                aim: note(pitches.sung_hz.and(pitches.correction_target_hz)),
                voices: pitches.voices_hz.map(note),
            });
        }
        let edge_s = (self.edge_s + f64::from(elapsed_s)).clamp(self.heard_s - MOST_LAG_S, self.heard_s);
        self.scrolling = std::mem::replace(&mut self.edge_s, edge_s) != edge_s;
        // A gap at the start shows nothing either.
        while self
            .frames
            .pop_front_if(|frame| frame.time_s < edge_s - SPAN_S || frame.sung.is_none())
            .is_some()
        {}

        if !heard.is_empty() {
            self.fit();
        }
        let share = approach(elapsed_s, RANGE_S);
        self.range.start += share * (self.goal.start - self.range.start);
        self.range.end += share * (self.goal.end - self.range.end);
    }

    /// Moves the goal as little as will show the notes.
    fn fit(&mut self) {
        let sounding = self.frames.iter().flat_map(|frame| frame.voices.into_iter().chain([frame.sung]));
        let mut notes: Vec<f32> = sounding.flatten().collect();
        let Some(last) = notes.len().checked_sub(1) else { return };
        let strays = (STRAY_SHARE * last as f32) as usize;
        let mut ranked = |rank: usize| *notes.select_nth_unstable_by(rank, f32::total_cmp).1;
        let (low, high) = (ranked(strays) - MARGIN_ST, ranked(last - strays) + MARGIN_ST);
        let slack_st = SLACK_ST.max(LEAST_RANGE_ST - (high - low));
        let (start, end) =
            (self.goal.start.clamp(low - slack_st, low), self.goal.end.clamp(high, high + slack_st));
        let short_st = (LEAST_RANGE_ST - (end - start)).max(0.0);
        self.goal = start - short_st / 2.0..end + short_st / 2.0;
    }

    /// The unbroken pieces of a line. A point is a position from 0 at the left to 1 at the right, and a note.
    pub fn pieces(&self, line: Line) -> Vec<Vec<(f32, f32)>> {
        let leap_st = if line == Line::Aim { 0.5 } else { LEAP_ST };
        let (mut pieces, mut last): (Vec<Vec<_>>, Option<f32>) = (Vec::new(), None);
        for frame in self.frames.iter().take_while(|frame| frame.time_s <= self.edge_s) {
            let note = match line {
                Line::Sung => frame.sung,
                Line::Aim => frame.aim,
                Line::Voice(voice) => frame.voices[voice],
            };
            if let Some(note) = note {
                let point = (1.0 - ((self.edge_s - frame.time_s) / SPAN_S) as f32, note);
                match pieces.last_mut().filter(|_| last.is_some_and(|last| (note - last).abs() < leap_st)) {
                    Some(piece) => piece.push(point),
                    None => pieces.push(vec![point]),
                }
            }
            last = note;
        }
        pieces
    }

    pub fn is_empty(&self) -> bool {
        self.frames.is_empty()
    }

    pub fn is_at_rest(&self) -> bool {
        let astray_st = (self.range.start - self.goal.start).abs() + (self.range.end - self.goal.end).abs();
        (self.is_empty() || !self.scrolling) && astray_st < 0.02
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FRAME_S: f32 = 0.005;

    fn sing(melody: &mut Melody, block: usize, count: usize, note: impl Fn(usize) -> Option<f32>) {
        let frame = |index| {
            let mut pitches = Pitches::default();
            pitches.duration_s = FRAME_S;
            pitches.sung_hz = note(index).map(|note| 440.0 * ((note - 69.0) / 12.0).exp2());
            pitches
        };
        let frames: Vec<Pitches> = (0..count).map(frame).collect();
        frames.chunks(block).for_each(|block| melody.advance(block, FRAME_S * block.len() as f32));
        melody.advance(&[], 0.001);
    }

    #[test]
    fn every_frame_is_drawn_at_any_block_size_and_a_gap_is_a_gap() {
        for block in [1, 7, 400] {
            let mut melody = Melody::default();
            sing(&mut melody, block, 1000, |index| (index != 300).then_some(60.0));
            let lengths: Vec<usize> = melody.pieces(Line::Sung).iter().map(Vec::len).collect();
            assert_eq!(lengths, [300, 699], "{block}");
        }
    }

    #[test]
    fn the_range_follows_the_singer_and_ignores_vibrato_and_slips() {
        let mut melody = Melody::default();
        sing(&mut melody, 4, 2400, |_| Some(81.0));
        let settled = melody.range.clone();
        assert!(settled.contains(&82.5) && settled.end - settled.start < 1.1 * LEAST_RANGE_ST, "{settled:?}");
        let slipping = |index: usize| if index % 200 == 9 { 40.0 } else { 78.0 + (index as f32 / 6.0).sin() };
        sing(&mut melody, 4, 800, |index| Some(slipping(index)));
        assert!((melody.range.start - settled.start).abs() + (melody.range.end - settled.end).abs() < 0.01);
    }

    #[test]
    fn it_comes_to_rest_in_silence_and_keeps_its_picture_when_the_host_stops() {
        let mut melody = Melody::default();
        sing(&mut melody, 4, 200, |_| Some(58.0));
        (0..600).for_each(|_| melody.advance(&[], 0.016));
        assert!(melody.is_at_rest() && !melody.is_empty());
        sing(&mut melody, 4, 1300, |_| None);
        assert!(melody.is_at_rest() && melody.is_empty());
    }
}
