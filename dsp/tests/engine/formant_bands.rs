//! Formant Low, Mid and High.

use std::f32::consts::TAU;

use timbrel_dsp::{Estimator, Mode};
use timbrel_signals::measure::difference_db;
use timbrel_signals::{filtered, noise, ratio};

use crate::*;

const BANDS: [&str; 3] = ["low", "mid", "high"];
/// Low enough for several harmonics to lie on the lowest resonance.
const PITCH_HZ: f32 = 80.0;

/// A resonance at each band's frequency, with the decay of a real tract.
fn tract(hz: f32) -> (f32, f32) {
    Settings::FORMANT_BANDS_HZ.into_iter().fold((1.0, 0.0), |(gain, phase), centre| {
        let (real, imaginary) = (1.0 - (hz / centre).powi(2), hz * (110.0 + 0.04 * centre) / centre.powi(2));
        (gain * (1.0 + hz / centre) / real.hypot(imaginary), phase - imaginary.atan2(real))
    })
}

fn voice() -> Vec<f32> {
    let partials: Vec<_> = (1..100).map(|n| (n as f32, tract(n as f32 * PITCH_HZ))).collect();
    let sample = |index: usize| {
        let turns = (index % 600) as f32 * PITCH_HZ / RATE;
        partials.iter().map(|(n, (gain, phase))| 0.001 * gain * (TAU * n * turns + phase).cos()).sum()
    };
    (0..samples(0.8, RATE)).map(sample).collect()
}

/// The centre of the resonance within four semitones of `near_hz`, from the top 6 dB of `levels_db` by hertz.
fn resonance_hz(levels_db: &[(f32, f32)], near_hz: f32) -> f32 {
    let near = || levels_db.iter().filter(|(hz, _)| cents(*hz, near_hz).abs() < 400.0);
    let top_db = near().map(|&(_, level_db)| level_db).fold(f32::MIN, f32::max);
    let weighted = near().map(|&(hz, level_db)| (hz, (level_db - top_db + 6.0).max(0.0)));
    weighted.clone().map(|(hz, weight)| hz * weight).sum::<f32>()
        / weighted.map(|(_, weight)| weight).sum::<f32>()
}

/// Checks each band at -3 and +3 st. `levels_db` measures an output. Where the estimator `blurs` the narrow low
/// resonance, Formant Low must do what Formant does.
fn check_bands(
    checks: &mut Checks,
    base: &str,
    blurs: bool,
    input: &[f32],
    levels_db: impl Fn(&Spectrum) -> Vec<(f32, f32)>,
) {
    let measure = |change: String| levels_db(&steady(&shift(&format!("{base} {change}"), input)));
    let before = measure(String::new());
    for (moved, asked_st) in (0..3).flat_map(|band| [(band, -3.0), (band, 3.0)]) {
        let after = measure(format!("formant-{}={asked_st}", BANDS[moved]));
        for (band, hz) in Settings::FORMANT_BANDS_HZ.into_iter().enumerate() {
            let near_hz = hz * ratio(if band == moved { asked_st } else { 0.0 });
            let (found_hz, asked_hz) =
                (resonance_hz(&after, near_hz), resonance_hz(&before, hz) * near_hz / hz);
            let off_st = cents(found_hz, asked_hz) / 100.0;
            println!("{base}: {} {asked_st} leaves {} {off_st:.2} st off", BANDS[moved], BANDS[band]);
            let due_hz = match (band, moved) {
                (0, 0) if blurs => resonance_hz(&measure(format!("formant={asked_st}")), near_hz),
                _ => asked_hz,
            };
            checks.under(cents(found_hz, due_hz).abs(), 50.0, (base, BANDS[moved], asked_st, BANDS[band]));
        }
    }
}

#[test]
fn each_band_moves_its_own_resonance_in_every_mode_and_estimator_and_the_pitch_stays() {
    let (mut checks, input) = (Checks::default(), voice());
    let harmonics = |spectrum: &Spectrum| {
        assert!(cents(spectrum.partial_near(6.0 * PITCH_HZ).0, 6.0 * PITCH_HZ).abs() < 1.0);
        (2..80).map(|n| (n as f32 * PITCH_HZ, spectrum.harmonic_db(PITCH_HZ, n))).collect()
    };
    for mode in 0..Mode::ALL.len() {
        for estimator in Estimator::ALL {
            let base =
                format!("mode={} estimator={}", Mode::ALL[mode].name(), estimator.name().replace(' ', "-"));
            let blurs = matches!(Mode::ALL[mode], Mode::Music | Mode::Resynth)
                && *estimator != Estimator::TrueEnvelope;
            check_bands(&mut checks, &base, blurs, &input, harmonics);
        }
    }
}

#[test]
fn a_whisper_moves_too() {
    let (mut checks, whisper) =
        (Checks::default(), filtered(&noise(0.01, 6.0, RATE, 1), RATE, |hz| tract(hz).0));
    let bands = |spectrum: &Spectrum| {
        let level = |hz: f32| (hz, spectrum.band_db(0.97 * hz..1.03 * hz));
        (0..120).map(|step| level(250.0 * ratio(0.5 * step as f32))).collect()
    };
    for mode in ["voice", "live", "music"] {
        check_bands(&mut checks, &format!("mode={mode}"), false, &whisper, bands);
    }
}

#[test]
fn all_three_together_are_formant() {
    let phrase = &timbrel_signals::sung_phrase(RATE)[..40_000];
    let by_bands = shift("transpose=4 formant-low=-3 formant-mid=-3 formant-high=-3", phrase);
    assert!(difference_db(&by_bands, &shift("transpose=4 formant=-3", phrase)) < -60.0);
}
