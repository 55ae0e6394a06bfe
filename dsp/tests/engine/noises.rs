//! Attacks, consonants, offsets and Air.

use timbrel_signals::measure::{Spectrum, difference_db, level_db};
use timbrel_signals::{Tract, Voice, faded, filtered, mixed, noise, ratio, sine};

use crate::*;

const HIT_S: f32 = 0.5;

fn hit() -> Vec<f32> {
    let burst = filtered(&noise(0.8, 0.5, RATE, 7), RATE, |hz| f32::from((300.0..8000.0).contains(&hz)));
    let decaying = burst.iter().enumerate().map(|(n, sample)| sample * (-(n as f32) / (0.004 * RATE)).exp());
    std::iter::repeat_n(0.0, samples(HIT_S, RATE)).chain(decaying).collect()
}

#[test]
fn an_attack_comes_neither_early_nor_weakened() {
    let (mut checks, input) = (Checks::default(), hit());
    let energy_db = |audio: &[f32], start_s: f32, end_s: f32| {
        level_db(between(audio, HIT_S + start_s, HIT_S + end_s)) + 10.0 * (end_s - start_s).log10()
    };
    for mode in ["voice", "live", "music"] {
        for changes in [
            "transpose=7 preserve=0",
            "transpose=-12 preserve=0",
            "transpose=7",
            "transpose=-7",
            "formant=-4",
        ] {
            let output = shift(&format!("mode={mode} {changes}"), &input);
            let attack_db = energy_db(&output, -0.002, 0.015);
            checks.under(energy_db(&output, -0.08, -0.002) - attack_db, -25.0, ("early", mode, changes));
            checks.under((attack_db - energy_db(&input, -0.002, 0.015)).abs(), 1.5, ("level", mode, changes));
        }
    }
}

#[test]
fn a_note_rings_on_undisturbed_beneath_a_hit() {
    let input = mixed(&sine(130.0, 0.2, 1.0, RATE), &hit());
    for mode in ["voice", "music"] {
        let output = shift(&format!("mode={mode} transpose=5 preserve=0"), &input);
        let bass = filtered(&faded(output, 4800), RATE, |hz| 1.0 / (1.0 + (hz / 260.0).powi(16)));
        let purity = Spectrum::new(between(&bass, 0.3, 0.7), RATE).purity_db(&[130.0 * ratio(5.0)]);
        assert!(purity > 30.0, "{mode}: {purity}");
    }
}

fn consonant() -> Vec<f32> {
    faded(filtered(&noise(0.3, 1.0, RATE, 8), RATE, |hz| 1.0 / (1.0 + (5000.0 / hz.max(1.0)).powi(3))), 960)
}

/// The highest normalised correlation at lags from 1 to 25 ms: near 0 for noise, and 1 for a tone.
fn tonality(audio: &[f32]) -> f32 {
    let correlation = |lag: usize| audio.iter().zip(&audio[lag..]).map(|(a, b)| a * b).sum::<f32>();
    (48..1200).map(|lag| correlation(lag).abs()).fold(0.0, f32::max) / correlation(0)
}

#[test]
fn a_downward_shift_makes_a_consonant_neither_louder_nor_darker_nor_tonal() {
    let (mut checks, input) = (Checks::default(), consonant());
    for mode in ["voice", "live", "music", "resynth"] {
        for shift_st in [-5, -12, -24] {
            let output = shift(&format!("mode={mode} transpose={shift_st}"), &input);
            checks.under((level_db(&output) - level_db(&input)).abs(), 1.5, ("level", mode, shift_st));
            for band in [2000.0..4000.0, 4000.0..8000.0, 8000.0..16_000.0] {
                let change = steady(&output).band_db(band.clone()) - steady(&input).band_db(band.clone());
                checks.under(change.abs(), 3.0, (band, mode, shift_st));
            }
            checks.under(tonality(between(&output, 0.3, 0.7)), 0.1, ("tonality", mode, shift_st));
        }
    }
}

#[test]
fn a_consonant_follows_the_formants() {
    let input = faded(
        filtered(&noise(0.3, 1.0, RATE, 9), RATE, |hz| 1.0 / (1.0 + ((hz - 6000.0) / 500.0).powi(2))),
        960,
    );
    assert!(
        difference_db(between(&shift("transpose=9", &input), 0.2, 0.8), between(&input, 0.2, 0.8)) < -15.0
    );
    let output = steady(&shift("formant=-6", &input));
    assert!(output.band_db(3800.0..4700.0) > output.band_db(5500.0..6500.0) + 15.0);
}

#[test]
fn air_refills_the_emptied_band_under_the_envelope() {
    let mut checks = Checks::default();
    let breath = filtered(&noise(0.004, 1.0, RATE, 10), RATE, |hz| 1.0 / (1.0 + hz / 6000.0));
    let input = mixed(&Voice::steady(Tract::A, 220.0).render(1.0, RATE), &breath);
    let top = |audio: &[f32]| steady(audio).band_db(13_000.0..19_000.0);
    for mode in ["voice", "live", "music"] {
        let [none, half, full] = [0, 50, 100]
            .map(|air| top(&shift(&format!("mode={mode} transpose=-12 air={air}"), &input)) - top(&input));
        checks.under(none, -30.0, ("none", mode));
        checks.under((full - half - 6.0).abs(), 0.5, ("half", mode));
        checks.under(full.abs(), 3.0, ("full", mode));
        let [up_none, up_full] =
            [0, 100].map(|air| shift(&format!("mode={mode} transpose=5 air={air}"), &input));
        assert!(up_none == up_full, "an upward shift empties nothing");
    }
}

#[test]
fn an_offset_passes_unchanged_through_notes_and_pauses() {
    let mut checks = Checks::default();
    let note = faded(Voice::steady(Tract::A, 200.0).render(0.5, RATE), 480);
    let pause = vec![0.0; samples(2.0, RATE)];
    let input: Vec<f32> = [&pause[..], &note, &pause].concat().iter().map(|sample| sample + 0.01).collect();
    for changes in ["transpose=7", "transpose=-5 mode=live", "mode=resynth"] {
        let output = shift(changes, &input);
        let during = between(&output, 2.1, 2.4);
        checks.under((during.iter().sum::<f32>() / during.len() as f32 - 0.01).abs(), 0.001, changes);
        checks.under(difference_db(between(&output, 3.5, 4.0), between(&input, 3.5, 4.0)), -30.0, changes);
    }
}

#[test]
fn air_is_as_wide_as_the_input() {
    let [left, other] = [1, 2].map(|seed| noise(0.1, 1.0, RATE, seed));
    let inverted: Vec<f32> = left.iter().map(|sample| -sample).collect();
    for (right, wanted) in [(&left, 1.0), (&other, 0.0), (&inverted, -1.0)] {
        let output = perform(&settings("mode=music transpose=-12"), RATE, &[&left, right], &[], |_, _| {});
        let [left, right] =
            [0, 1].map(|channel| filtered(&output[channel], RATE, |hz| f32::from(hz > 14_000.0)));
        let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        let correlation = dot(&left, &right) / (dot(&left, &left) * dot(&right, &right)).sqrt();
        assert!((correlation - wanted).abs() < 0.1, "{correlation} for {wanted}");
    }
}
