//! Chords as people play them, in every mode.

use fastrand::Rng;
use timbrel_dsp::Engine;
use timbrel_signals::measure::{Spectrum, level_db};
use timbrel_signals::{mixed, noise, ratio, sine};

use crate::*;

/// The frequencies of strings' partials under `top_hz`, and their sound.
fn strings(notes: &[u8], top_hz: f32, rate: f32) -> (Vec<f32>, Vec<f32>) {
    let (mut partials, mut sound, mut random) =
        (Vec::new(), vec![0.0; samples(1.8, rate)], Rng::with_seed(1));
    for hz in notes.iter().map(|&note| note_hz(note)) {
        for n in (1..(top_hz / hz) as usize).map(|n| n as f32) {
            let wave = sine(n * hz, 0.08 / n, 1.9, rate);
            sound = mixed(&sound, &wave[random.usize(..samples(0.1, rate))..]);
            partials.push(n * hz);
        }
    }
    (partials, sound)
}

fn moved(partials_hz: &[f32], shift_st: f32) -> Vec<f32> {
    scaled(partials_hz, ratio(shift_st))
}

#[test]
fn close_chords_and_a_low_b_are_clean_with_and_without_preserve() {
    let mut checks = Checks::default();
    let cases: [(&[u8], f32, f32); 4] = [
        (&[45, 52, 57], -5.0, 44_100.0),
        (&[48, 52, 55], 3.0, 48_000.0),
        (&[43, 50], -2.0, 96_000.0),
        (&[23], 5.0, 48_000.0),
    ];
    for (notes, shift_st, rate) in cases {
        let (partials, input) = strings(notes, 2500.0, rate);
        for (mode, preserve) in matrix(SHIFTING_MODES, [0, 100]) {
            let output =
                shift_at(rate, &format!("mode={mode} transpose={shift_st} preserve={preserve}"), &input);
            checks.over(
                steady_at(rate, &output).purity_db(&moved(&partials, shift_st)),
                20.0,
                (notes, mode, preserve),
            );
        }
    }
}

/// An envelope that sags beside a partial, or swings between two, would raise one until it drowned the others.
#[test]
fn no_estimator_makes_a_hole_in_a_chord() {
    let mut checks = Checks::default();
    for notes in [&[59, 63, 66][..], &[72, 79]] {
        let input = strings(notes, 8000.0, RATE).1;
        // The plain cepstrum follows the silence between the partials, by its nature.
        for estimator in ["true-envelope", "whisper", "discrete-cepstrum", "lpc", "dap"] {
            let output = steady(&shift(&format!("mode=music transpose=7 estimator={estimator}"), &input));
            for band in [20.0..1000.0, 1000.0..2000.0, 2000.0..4000.0] {
                let change_db = output.band_db(band.clone()) - steady(&input).band_db(band.clone());
                checks.under(change_db.abs(), 6.0, (notes, estimator, band));
            }
        }
    }
}

#[test]
fn the_treble_of_a_bright_chord_moves_with_the_rest() {
    let mut checks = Checks::default();
    for (notes, shift_st, rate) in [([57, 60, 64], -1.5, 44_100.0), ([53, 57, 60], 2.0, 48_000.0)] {
        let (partials, input) = strings(&notes, 14_000.0, rate);
        for mode in SHIFTING_MODES {
            let output =
                steady_at(rate, &shift_at(rate, &format!("mode={mode} transpose={shift_st}"), &input));
            let power_at = |spectrum: &Spectrum, partials: Vec<f32>| -> f32 {
                let treble = partials.into_iter().filter(|hz| (6000.0..11_000.0).contains(hz));
                treble.map(|hz| 10f32.powf(0.1 * spectrum.band_db(hz - 1.5..hz + 1.5))).sum()
            };
            let left_db = 10.0
                * (power_at(&output, partials.clone()) / power_at(&output, moved(&partials, shift_st)))
                    .log10();
            checks.under(left_db, -10.0, (notes, mode));
        }
    }
}

#[test]
fn a_chord_keeps_its_long_window_beneath_a_soft_new_note() {
    let mut checks = Checks::default();
    let (partials, mut input) = strings(&[43, 50, 55], 1000.0, RATE);
    let note = sine(1661.2, 0.02, 0.9, RATE);
    input[samples(0.9, RATE)..].iter_mut().zip(note).for_each(|(sample, note)| *sample += note);
    for mode in SHIFTING_MODES {
        let output = shift(&format!("mode={mode} transpose=-2 preserve=0"), &input);
        let chord = timbrel_signals::filtered(&output, RATE, |hz| f32::from(hz < 1100.0));
        checks.over(steady(&chord).purity_db(&moved(&partials, -2.0)), 20.0, ("chord", mode));
        checks.under(
            cents(steady(&output).partial_near(1661.2 * ratio(-2.0)).0, 1661.2 * ratio(-2.0)).abs(),
            3.0,
            ("note", mode),
        );
    }
}

#[test]
fn a_hit_that_closely_follows_another_does_not_come_early() {
    let mut checks = Checks::default();
    let hit: Vec<f32> =
        noise(0.5, 0.1, RATE, 3).iter().zip(0..).map(|(x, n)| x * (-n as f32 / 200.0).exp()).collect();
    for (mode, gap_s) in matrix(SHIFTING_MODES, [0.035, 0.055]) {
        let mut input = vec![0.0; samples(0.6, RATE)];
        for (start_s, gain) in [(0.3 - gap_s, 0.3), (0.3, 1.0)] {
            input[samples(start_s, RATE)..]
                .iter_mut()
                .zip(&hit)
                .for_each(|(sample, hit)| *sample += gain * hit);
        }
        let output = shift(&format!("mode={mode} transpose=4 preserve=0"), &input);
        checks.under(
            level_db(between(&output, 0.29, 0.298)) - level_db(between(&output, 0.3, 0.308)),
            -30.0,
            (mode, gap_s),
        );
    }
}

#[test]
fn a_chord_that_rings_on_is_not_taken_for_a_voice_when_its_bass_wavers() {
    let mut checks = Checks::default();
    let (_, upper) = strings(&[55, 62, 66], 1500.0, RATE);
    let mut phase = 0.0f64;
    let mut bass = |time_s: f32| {
        let bend = if (2.8..2.9).contains(&time_s) { 1.025 } else { 1.0 };
        phase += f64::from(std::f32::consts::TAU * bend * note_hz(45) / RATE);
        (1..8).map(|n| 0.1 * (phase * f64::from(n)).sin() as f32 / n as f32).sum::<f32>()
    };
    // The upper notes die away, and leave little doubt of the bass's pitch.
    let chord = |n: usize| {
        let time_s = n as f32 / RATE;
        bass(time_s) + upper.get(n).unwrap_or(&0.0) * (-3.0 * time_s).exp()
    };
    let input: Vec<f32> = (0..samples(3.5, RATE)).map(chord).collect();
    for mode in SHIFTING_MODES {
        let mut engine = Engine::new(RATE, 1, &settings(&format!("mode={mode} transpose=-2"))).unwrap();
        let (mut time_s, mut solo_s) = (0.0, 0.0);
        engine.process_watched(&mut [input.clone()], &[] as &[&[f32]], |frame| {
            time_s += frame.duration_s;
            solo_s += if frame.solo && time_s > 0.5 { frame.duration_s } else { 0.0 };
        });
        checks.under(solo_s, 1e-3, mode);
    }
}
