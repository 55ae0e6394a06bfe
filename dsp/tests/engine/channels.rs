//! Channels that hold different sounds are shifted apart, and those that hold one keep its image.

use fastrand::Rng;
use timbrel_dsp::Engine;
use timbrel_signals::measure::{cents, level_db, peak};
use timbrel_signals::{Tract, Voice, mixed, noise, ratio};

use crate::*;

fn singer(note: f32, seconds: f32) -> Vec<f32> {
    Voice::steady(Tract::VOWELS[note as usize % 5], note_hz(note)).render(seconds, RATE)
}

fn shift_all(changes: &str, channels: &[Vec<f32>]) -> Vec<Vec<f32>> {
    perform(&settings(changes), RATE, &channels.iter().map(Vec::as_slice).collect::<Vec<_>>(), &[], |_, _| {})
}

/// How far the fundamental is from `note`, in cents.
fn off_cents(audio: &[f32], note: f32) -> f32 {
    let hz = note_hz(note);
    cents(steady(audio).strongest(0.8 * hz..1.25 * hz).0, hz).abs()
}

#[test]
fn independent_channels_are_as_each_shifted_alone() {
    let mut checks = Checks::default();
    for (seed, count) in (0..).zip([2, 2, 2, 2, 2, 2, 3, 5, 8]) {
        let random = &mut Rng::with_seed(seed).fork();
        let (mode, shift_st) =
            (SHIFTING_MODES[seed as usize % 3], random.i32(2..8) * [-1, 1][random.usize(..2)]);
        let notes: Vec<f32> = (0..count).map(|index| 50.0 + 2.6 * index as f32 + random.f32()).collect();
        let input: Vec<_> =
            notes.iter().map(|&note| scaled(&singer(note, 1.2), 0.3 + random.f32())).collect();
        let changes = format!("mode={mode} transpose={shift_st}");
        for ((together, input), note) in shift_all(&changes, &input).iter().zip(&input).zip(notes) {
            let alone = shift(&changes, input);
            let [together, alone] = [together, &alone].map(|audio| between(audio, 0.4, 1.1));
            checks.under(off_cents(together, note + shift_st as f32), 3.0, ("pitch", seed, note));
            checks.under((level_db(together) - level_db(alone)).abs(), 0.5, ("level", seed, note));
        }
    }
}

#[test]
fn each_singer_is_tuned_to_their_own_note() {
    let mut checks = Checks::default();
    for mode in SHIFTING_MODES {
        let output = shift_all(
            &format!("mode={mode} correct=100 retune-time=0"),
            &[55.3, 63.7].map(|note| singer(note, 1.2)),
        );
        for (audio, note) in output.iter().zip([55.0, 64.0]) {
            checks.under(off_cents(audio, note), 3.0, (mode, note));
        }
    }
}

#[test]
fn a_voice_on_the_late_side_is_tuned_once_the_delay_has_gone() {
    let mut checks = Checks::default();
    let phrase = sing_at(RATE, 1.0, |time| 57.0 + 3.0 * (6.0 * time).sin());
    let (rest, note) = (vec![0.0; samples(0.5, RATE)], singer(60.35, 1.0));
    for (mode, delay) in matrix(SHIFTING_MODES, [30, 400]) {
        let left = [&phrase[..], &rest, &scaled(&note, 0.0)].concat();
        let right = [&rest[..delay], &phrase, &rest[delay..], &note].concat();
        let output = shift_all(&format!("mode={mode} correct=100 retune-time=0"), &[left, right]);
        checks.under(off_cents(between(&output[1], 1.5, 2.5), 60.0), 5.0, (mode, delay));
    }
}

#[test]
fn a_voice_keeps_its_pitch_as_it_crosses_from_left_to_right() {
    let mut checks = Checks::default();
    let voice = singer(55.0, 1.5);
    let panned = |gain_at: fn(f32) -> f32| -> Vec<f32> {
        voice.iter().zip(0..).map(|(sample, n)| sample * gain_at(n as f32 / RATE)).collect()
    };
    let input = [panned(|time_s| (1.0 - time_s).max(0.1)), panned(|time_s| (0.1 + time_s).min(1.0))];
    for mode in SHIFTING_MODES {
        let mut engine = Engine::new(RATE, 2, &settings(&format!("mode={mode} transpose=3"))).unwrap();
        let mut frames = Vec::new();
        engine.process_watched(&mut input.clone(), &[] as &[&[f32]], |frame| frames.push(frame.sung_hz));
        let error = |hz: &Option<f32>| hz.map_or(f32::MAX, |hz| cents(hz, note_hz(55.0)).abs());
        checks.under(frames[frames.len() / 5..].iter().map(error).fold(0.0, f32::max), 10.0, mode);
    }
}

#[test]
fn half_panned_singers_keep_their_notes_and_their_places() {
    let mut checks = Checks::default();
    let notes = [55.0, 61.0];
    let [one, other] = notes.map(|note| singer(note, 1.4));
    let input = [mixed(&one, &scaled(&other, 0.4)), mixed(&scaled(&one, 0.4), &other)];
    for mode in SHIFTING_MODES {
        let output = shift_all(&format!("mode={mode} transpose=4"), &input);
        for (near, note) in notes.into_iter().enumerate() {
            let [(hz, own_db), (_, far_db)] =
                [near, 1 - near].map(|side| steady(&output[side]).partial_near(note_hz(note) * ratio(4.0)));
            checks.under(cents(hz, note_hz(note + 4.0)).abs(), 3.0, ("pitch", mode, note));
            checks.under((far_db - own_db - 20.0 * 0.4f32.log10()).abs(), 1.0, ("place", mode, note));
        }
    }
}

#[test]
fn a_voice_in_a_stereo_room_stays_one_sound() {
    let dry = timbrel_signals::sung_phrase(RATE);
    let in_room = |seed: u64| {
        // Sparse echoes, other ones on each side, with about half of the direct sound's power.
        let (mut wet, random) = (dry.clone(), &mut Rng::with_seed(seed).fork());
        for echo in 0..60 {
            let delay = 500 + 250 * echo + random.usize(..250);
            let gain = if random.bool() { 0.2 } else { -0.2 } * (-(delay as f32) / 6000.0).exp();
            wet[delay..].iter_mut().zip(&dry).for_each(|(wet, dry)| *wet += gain * dry);
        }
        mixed(&wet, &noise(1e-4, 4.0, RATE, seed))
    };
    for mode in SHIFTING_MODES {
        perform(
            &settings(&format!("mode={mode} transpose=3")),
            RATE,
            &[&in_room(1), &in_room(2)],
            &[],
            |engine, time| {
                assert!(engine.decisions().count() == 1, "{mode} at {time} s");
            },
        );
    }
}

#[test]
fn a_track_that_parts_and_joins_has_no_seam() {
    let mut checks = Checks::default();
    let lead = singer(57.0, 3.0);
    let mut other = lead.clone();
    other.splice(samples(0.8, RATE)..samples(1.8, RATE), singer(64.4, 1.0));
    for mode in SHIFTING_MODES {
        let mut counts = Vec::with_capacity(4000);
        let output = perform(
            &settings(&format!("mode={mode} transpose=-3")),
            RATE,
            &[&lead, &other],
            &[],
            |engine, _| {
                counts.push(engine.decisions().count());
            },
        );
        counts.dedup();
        assert_eq!(counts, [1, 2, 1], "{mode}");
        // The lead sings on through both changes.
        let levels: Vec<f32> =
            between(&output[0], 0.3, 2.9).chunks(1920).map(|part| level_db(part) - level_db(&lead)).collect();
        checks.under(peak(&levels), 3.0, ("level", mode));
        checks.under(peak(&track_st(between(&output[0], 0.3, 2.9), 54.0)), 0.5, ("pitch", mode));
    }
}
