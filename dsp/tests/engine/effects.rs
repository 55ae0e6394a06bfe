//! Detail, Contrast, Morph, Resynth, Mix and Output.

use timbrel_signals::measure::{Spectrum, difference_db, level_db, mel_spread};
use timbrel_signals::{Tract, Voice, noise, ratio, sung_phrase};

use crate::*;

const PITCH_HZ: f32 = 130.0;

fn vowel(tract: Tract) -> Vec<f32> {
    Voice::steady(tract, PITCH_HZ).render(1.0, RATE)
}

/// How far the harmonics up to 4 kHz lie from `wanted_db`, apart from their overall level.
fn error_db(spectrum: &Spectrum, wanted_db: impl Fn(f32) -> f32) -> f32 {
    let error =
        |n: usize| (n as f32 * PITCH_HZ, spectrum.harmonic_db(PITCH_HZ, n) - wanted_db(n as f32 * PITCH_HZ));
    mel_spread(&(2..30).map(error).collect::<Vec<_>>())
}

#[test]
fn contrast_scales_the_log_envelope_and_keeps_the_level() {
    let (mut checks, input) = (Checks::default(), vowel(Tract::E));
    for mode in ["voice", "music", "resynth"] {
        for contrast in [0.0, 0.5, 1.5, 2.0] {
            let output = shift(&format!("mode={mode} contrast={}", 100.0 * contrast), &input);
            checks.under(
                error_db(&steady(&output), |hz| contrast * Tract::E.level_db(hz)),
                2.0,
                (mode, contrast),
            );
            checks.under((level_db(&output) - level_db(&input)).abs(), 4.0, ("level", mode, contrast));
        }
    }
}

#[test]
fn less_detail_smooths_the_envelope_of_every_estimator() {
    let mut checks = Checks::default();
    for estimator in ["true-envelope", "whisper", "discrete-cepstrum", "lpc", "dap", "cepstrum"] {
        // Whitening leaves what the envelope has missed.
        let [coarse, normal] = [25, 100].map(|detail| {
            error_db(
                &steady(&shift(
                    &format!("estimator={estimator} detail={detail} contrast=0"),
                    &vowel(Tract::O),
                )),
                |_| 0.0,
            )
        });
        checks.over(coarse - normal, 0.5, (estimator, normal));
    }
}

#[test]
fn morph_moves_to_the_sidechains_envelope_whatever_its_level() {
    let (mut checks, input) = (Checks::default(), vowel(Tract::A));
    for (mode, gain) in [("voice", 1.0), ("voice", 0.02), ("live", 1.0), ("music", 1.0), ("resynth", 1.0)] {
        let sidechain: Vec<f32> =
            Voice::steady(Tract::I, 105.0).render(1.0, RATE).iter().map(|sample| gain * sample).collect();
        for share in [0.5, 1.0] {
            let wanted = settings(&format!("mode={mode} morph={}", 100.0 * share));
            let output = perform(&wanted, RATE, &[&input], &sidechain, |_, _| {}).remove(0);
            let blend = |hz| (1.0 - share) * Tract::A.level_db(hz) + share * Tract::I.level_db(hz);
            checks.under(error_db(&steady(&output), blend), 2.0, (mode, gain, share));
            checks.under((level_db(&output) - level_db(&input)).abs(), 3.0, ("level", mode, gain, share));
        }
    }
}

#[test]
fn morph_without_a_sounding_sidechain_changes_nothing() {
    let input = sung_phrase(RATE);
    for base in ["", "transpose=5"] {
        let plain = shift(base, &input);
        for sidechain in [vec![], vec![0.0; input.len()], noise(1e-5, 3.0, RATE, 1)] {
            let morphed =
                perform(&settings(&format!("{base} morph=100")), RATE, &[&input], &sidechain, |_, _| {});
            assert!(morphed[0] == plain);
        }
    }
}

#[test]
fn resynth_rebuilds_a_breathy_voice_as_clean_harmonics_under_noise() {
    let input = timbrel_signals::mixed(&vowel(Tract::A), &noise(0.01, 1.0, RATE, 2));
    let harmonics: Vec<f32> = (1..40).map(|n| n as f32 * PITCH_HZ * ratio(3.0)).collect();
    let [shifted, rebuilt] =
        ["voice", "resynth"].map(|mode| shift(&format!("mode={mode} transpose=3"), &input));
    // Between the harmonics, the shifter keeps the input's noise and resynthesis has none.
    let gap_db = |audio: &[f32]| steady(audio).band_db(harmonics[20] + 60.0..harmonics[21] - 60.0);
    assert!(gap_db(&rebuilt) < gap_db(&shifted) - 6.0);
    let top_db = |audio: &[f32]| steady(audio).band_db(12_000.0..18_000.0);
    assert!((top_db(&rebuilt) - top_db(&input)).abs() < 3.0);
    assert!(steady(&rebuilt).formant_error_db(harmonics[0], Tract::A, 250.0..3000.0) < 2.0);
}

#[test]
fn mix_and_output_blend_with_an_aligned_dry_path() {
    let input = vowel(Tract::U);
    let wet = shift("transpose=4", &input);
    let gain = 10f32.powf(-6.0 / 20.0);
    let expected: Vec<f32> =
        wet.iter().zip(&input).map(|(wet, dry)| gain * (0.3 * wet + 0.7 * dry)).collect();
    assert!(difference_db(&shift("transpose=4 mix=30 output=-6", &input), &expected) < -100.0);
    assert!(difference_db(&shift("transpose=4 output=-6 bypass=on", &input), &input) < -150.0);
}
