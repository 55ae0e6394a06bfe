//! Live mode guesses most of what follows a frame's centre. These are the sounds on which a guess goes wrong.

use timbrel_signals::measure::{cents, frequency_track, level_db, peak};
use timbrel_signals::{Tract, Voice, mixed, noise, ratio, sine};

use crate::*;

#[test]
fn a_chord_that_has_no_period_is_still_parted() {
    let (mut checks, notes) = (Checks::default(), [196.0, 311.1, 415.3, 587.3, 740.0]);
    for rate in [16_000.0, 44_100.0, 96_000.0] {
        let chord =
            notes.map(|hz| sine(hz, 0.1, 1.5, rate)).into_iter().reduce(|a, b| mixed(&a, &b)).unwrap();
        for shift_st in [-5.0, 4.0] {
            let output = shift_at(rate, &format!("mode=live preserve=0 transpose={shift_st}"), &chord);
            let purity_db = steady_at(rate, &output).purity_db(&notes.map(|hz| hz * ratio(shift_st)));
            checks.over(purity_db, 25.0, (rate, shift_st));
        }
    }
}

#[test]
fn a_note_has_its_new_pitch_soon_after_an_onset_or_a_leap() {
    let mut checks = Checks::default();
    for (from_hz, to_hz) in [(150.0, 200.0), (330.0, 247.0), (220.0, 233.0)] {
        let pitch_at = |time: f32| if time < 0.4 { from_hz } else { to_hz };
        let leap = Voice::steady(Tract::O, from_hz).render_with(pitch_at, 0.8, RATE);
        let onset = [&noise(0.02, 0.4, RATE, 1), between(&leap, 0.4, 0.8)].concat();
        for (kind, input) in [("leap", leap), ("onset", onset)] {
            let (output, hz) = (shift("mode=live transpose=5", &input), to_hz * ratio(5.0));
            let track = frequency_track(between(&output, 0.425, 0.7), hz, RATE);
            let worst = track.iter().map(|&found| cents(found, hz).abs()).fold(0.0, f32::max);
            checks.under(worst, 15.0, (kind, to_hz));
            let [got, had] = [&output, &input].map(|audio| level_db(between(audio, 0.4, 0.44)));
            checks.under((got - had).abs(), 2.5, ("level", kind, to_hz));
        }
    }
}

#[test]
fn a_sound_that_stops_dead_is_not_carried_on() {
    let chord = mixed(&sine(196.0, 0.2, 0.6, RATE), &sine(311.1, 0.2, 0.6, RATE));
    for mut input in [Voice::steady(Tract::A, 130.0).render(0.6, RATE), chord] {
        input[samples(0.5, RATE)..].fill(0.0);
        let output = shift("mode=live transpose=-4", &input);
        assert!(peak(between(&output, 0.45, 0.52)) < 2.0 * peak(&input));
        assert!(peak(between(&output, 0.525, 0.6)) < 0.03 * peak(&input));
    }
}
