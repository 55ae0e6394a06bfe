//! Telling steps from vibrato, the scale's switches and keys, and the Vibrato control.

use std::f32::consts::TAU;

use timbrel_dsp::NoteEvent;
use timbrel_signals::measure::difference_db;
use timbrel_signals::sine;

use crate::*;

const HARD: &str = "correct=100 retune-time=0";

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}

fn furthest(values: &[f32], from: f32) -> f32 {
    values.iter().map(|value| (value - from).abs()).fold(0.0, f32::max)
}

/// From 0 to 1 over the 30 ms around time 0.
fn step(time: f32) -> f32 {
    0.5 + 0.5 * (0.5 * TAU * (time / 0.03).clamp(-0.5, 0.5)).sin()
}

#[test]
fn every_note_of_a_flat_trill_sounds() {
    let mut checks = Checks::default();
    for mode in ["voice", "live"] {
        for (interval, flat_st, note_s) in
            [(1.0, 0.2, 0.17), (1.0, 0.3, 0.25), (2.0, 0.2, 0.12), (-1.0, -0.2, 0.14)]
        {
            let upper = |time: f32| {
                (1..=6)
                    .map(|n| step(time - n as f32 * note_s) * if n % 2 == 1 { 1.0 } else { -1.0 })
                    .sum::<f32>()
            };
            let input = sing_at(RATE, 7.0 * note_s, |time| 64.0 + (interval - flat_st) * upper(time));
            let output = shift(&format!("mode={mode} {HARD}"), &input);
            for n in 1..6 {
                let end_s = (n + 1) as f32 * note_s;
                let track = track_st(between(&output, end_s - 0.04, end_s - 0.005), 64.0);
                checks.under(furthest(&track, interval * (n % 2) as f32), 0.25, (mode, interval, note_s, n));
            }
        }
    }
}

#[test]
fn a_step_is_taken_within_70_ms_and_a_clear_one_sooner() {
    let mut checks = Checks::default();
    for mode in ["voice", "live"] {
        for (sung_st, limit_s) in
            [(0.7, 0.07), (0.8, 0.07), (-1.0, 0.07), (1.3, 0.07), (1.8, 0.03), (-3.2, 0.03)]
        {
            let input = sing_at(RATE, 0.9, |time| 60.0 + sung_st * step(time - 0.5));
            let track = track_st(
                between(&shift(&format!("mode={mode} {HARD}"), &input), 0.45, 0.8),
                60.0 + 0.5 * sung_st,
            );
            let late =
                track.iter().rposition(|st| (st + 0.5 * sung_st - f32::round(sung_st)).abs() > 0.5).unwrap();
            checks.under(0.005 * late as f32 + 0.015 - 0.05, limit_s, (mode, sung_st));
        }
    }
}

#[test]
fn wide_vibrato_stays_on_one_note_and_is_centred_on_it() {
    let mut checks = Checks::default();
    for mode in ["voice", "live"] {
        for (off_st, depth_st, hz) in [(-0.3, 0.8, 5.5), (0.0, 1.0, 4.5), (0.25, 1.0, 6.0), (-0.2, 1.0, 7.5)]
        {
            let input = sing_at(RATE, 2.7, |time| 62.0 + off_st + depth_st * (TAU * hz * time).sin());
            let track = |changes: &str| {
                track_st(between(&shift(&format!("mode={mode} {changes}"), &input), 0.6, 2.62), 62.0)
            };
            checks.under(furthest(&track(HARD), 0.0), 0.25, ("hard", mode, hz));
            checks.under(mean(&track("correct=100 retune-time=200")).abs(), 0.04, ("slow", mode, hz));
        }
    }
}

#[test]
fn notes_are_tuned_over_the_whole_range() {
    let mut checks = Checks::default();
    for note in [23, 28, 96, 105] {
        let hz = note_hz(note as f32 - 0.35);
        let harmonics =
            (1..if note < 60 { 9 } else { 2 }).map(|n| sine(n as f32 * hz, 0.1 / n as f32, 3.0, RATE));
        let input = harmonics.reduce(|a, b| timbrel_signals::mixed(&a, &b)).unwrap();
        let found_hz = steady(&shift(HARD, &input)).strongest(0.8 * hz..1.2 * hz).0;
        checks.under(cents(found_hz, note_hz(note)).abs(), 5.0, note);
    }
}

#[test]
fn switches_and_held_keys_make_the_scale() {
    let (input, on) = (sing_at(RATE, 1.0, |_| 60.3), |note: u8| NoteEvent::On { note, velocity: 0.5 });
    let many: Vec<_> = [86, 29, 43, 57, 70, 77].map(on).into();
    for (changes, events, note) in [
        ("note-c=off", vec![], 61),
        ("note-c=off scale=major", vec![], 59),
        ("", vec![on(38)], 60),
        ("follow-keys=on", vec![], 60),
        ("follow-keys=on note-d=off", many, 62),
        ("follow-keys=on", vec![on(31)], 55),
        ("follow-keys=on", vec![on(62), NoteEvent::Off { note: 62 }], 60),
        ("follow-keys=on", vec![NoteEvent::Sustain(true), on(62), NoteEvent::Off { note: 62 }], 62),
    ] {
        let output =
            perform(&settings(&format!("{HARD} {changes}")), RATE, &[&input], &[], |engine, time| {
                events.iter().filter(|_| time == 0.0).for_each(|&event| engine.note(event));
            });
        let found_hz = steady(&output[0]).strongest(150.0..350.0).0;
        assert!(cents(found_hz, note_hz(note)).abs() < 3.0, "{changes} {events:?}: {found_hz}");
    }
    let mut wanted = settings(HARD);
    wanted.notes = [false; 12];
    assert!(difference_db(&perform(&wanted, RATE, &[&input], &[], |_, _| {})[0], &input) < -120.0);
}

#[test]
fn vibrato_is_flattened_or_doubled_about_its_centre() {
    let mut checks = Checks::default();
    for changes in ["", "mode=live", "correct=100"] {
        for (note, hz) in [(50.0, 4.5), (57.0, 5.5), (69.0, 7.0)] {
            let input = sing_at(RATE, 2.7, |time| note + 0.6 * (TAU * hz * time).sin());
            for (percent, [least, most]) in [(0, [0.0, 0.1]), (50, [0.25, 0.35]), (200, [1.05, 1.35])] {
                let output = shift(&format!("{changes} vibrato={percent}"), &input);
                let track = track_st(between(&output, 0.6, 2.625), note);
                let (centre, case) = (mean(&track), (changes, hz, percent));
                checks.under(centre.abs(), 0.05, case);
                checks.under(furthest(&track, centre), most, case);
                checks.over(furthest(&track, centre), least, case);
            }
        }
    }
}

#[test]
fn vibrato_leaves_steps_and_slides_as_they_were_sung() {
    let mut checks = Checks::default();
    let input =
        sing_at(RATE, 1.6, |time| 60.0 + step(time - 0.4) + 2.0 * ((time - 0.8) / 0.4).clamp(0.0, 1.0));
    let sung = track_st(between(&input, 0.1, 1.5), 61.5);
    for percent in [0, 200] {
        let track = track_st(between(&shift(&format!("vibrato={percent}"), &input), 0.1, 1.5), 61.5);
        let gaps: Vec<f32> = track.iter().zip(&sung).map(|(got, had)| got - had).collect();
        checks.under(furthest(&gaps, 0.0), 0.1, percent);
    }
}
