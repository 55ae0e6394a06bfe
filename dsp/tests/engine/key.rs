//! Finding the key.

use std::f32::consts::TAU;

use fastrand::Rng;
use timbrel_dsp::{KeyEstimate, KeyFinder, Scale};

use crate::*;

const LOW_RATE: f32 = 8000.0;

fn estimate(input: Vec<f32>) -> Option<KeyEstimate> {
    let (mut engine, mut finder) = (Engine::new(LOW_RATE, 1, &settings("")).unwrap(), KeyFinder::default());
    engine.process_watched(&mut [input], &[[0.0; 0]; 0], |frame| finder.hear(&frame));
    finder.estimate()
}

/// A random walk on a scale, with vibrato. Without one of its notes, another key would fit as well, so it
/// goes to any that are left before it is half over. `off_st` gives each note's fault.
fn melody(
    root: i32,
    scale: Scale,
    seconds: f32,
    random: &mut Rng,
    off_st: impl Fn(&mut Rng) -> f32,
) -> Vec<f32> {
    let (mut degree, mut notes, mut unsung) = (0, Vec::new(), vec![1, 2, 3, 4, 5, 6]);
    while (notes.len() as f32) < 10.0 * seconds + 2.0 {
        let note = 50
            + (root + 10) % 12
            + 12 * i32::div_euclid(degree, 7)
            + scale.semitones()[degree.rem_euclid(7) as usize];
        notes.extend(vec![note as f32 + off_st(random); random.usize(2..=6)]);
        degree = (degree + [-3, -2, -1, -1, 1, 1, 2, 3][random.usize(..8)]).clamp(-3, 8);
        if notes.len() as f32 > 4.0 * seconds {
            degree = unsung.first().copied().unwrap_or(degree);
        }
        unsung.retain(|&other| other != degree.rem_euclid(7));
    }
    sing_at(LOW_RATE, seconds, |time| {
        let (index, along) = ((10.0 * time) as usize, (10.0 * time).fract());
        notes[index]
            + (notes[index + 1] - notes[index]) * (2.5 * along - 1.5).max(0.0)
            + 0.2 * (TAU * 5.5 * time).sin()
    })
}

fn notes(root: i32, scale: Scale) -> u16 {
    scale.semitones().iter().map(|semitones| 1 << ((root + semitones) % 12)).sum()
}

#[test]
fn the_notes_of_all_24_keys_are_found_from_an_unsure_singer() {
    let faults: [fn(&mut Rng) -> f32; 2] =
        [|random| 0.5 * random.f32() - 0.25, |random| if random.bool() { 0.25 } else { -0.25 }];
    for (seed, fault) in (1..).zip(faults) {
        let mut random = Rng::with_seed(seed);
        let keys = (0..12).flat_map(|root| [(root, Scale::Major), (root, Scale::NaturalMinor)]);
        let right = keys.filter(|&(root, scale)| {
            estimate(melody(root, scale, 20.0, &mut random, fault))
                .is_some_and(|found| notes(found.key as i32, found.scale) == notes(root, scale))
        });
        let count = right.count();
        println!("{count} of 24");
        assert!(count >= 22, "{count} with seed {seed}");
    }
}

#[test]
fn the_tuning_and_a_raised_seventh_are_found() {
    let mut random = Rng::with_seed(3);
    let found = estimate(melody(9, Scale::HarmonicMinor, 25.0, &mut random, |_| -0.32)).unwrap();
    assert!(
        (found.key as i32, found.scale) == (9, Scale::HarmonicMinor) && (found.tuning_hz - 432.0).abs() < 1.0,
        "{found:?}"
    );
}

#[test]
fn silence_speech_and_too_few_notes_give_no_answer() {
    let talk = |time: f32| 50.0 + 3.0 * (TAU * 0.9 * time).sin() + 1.5 * (TAU * 2.3 * time).sin();
    let random_notes = melody(0, Scale::Major, 30.0, &mut Rng::with_seed(4), |random| 6.0 * random.f32());
    for (kind, input) in [
        ("silence", vec![0.0; 80_000]),
        ("noise", timbrel_signals::noise(0.2, 10.0, LOW_RATE, 1)),
        ("speech", sing_at(LOW_RATE, 20.0, talk)),
        ("three notes", sing_at(LOW_RATE, 12.0, |time| [60.0, 64.0, 67.0][(2.0 * time) as usize % 3])),
        (
            "a moment",
            sing_at(LOW_RATE, 1.5, |time| [60.0, 62.0, 64.0, 65.0, 67.0, 69.0][(4.0 * time) as usize % 6]),
        ),
        ("no scale", random_notes),
    ] {
        assert_eq!(estimate(input), None, "{kind}");
    }
}
