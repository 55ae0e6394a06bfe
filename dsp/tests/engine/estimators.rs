//! The six estimators, seen through the analyser.

use timbrel_dsp::{Analyzer, EnvelopeReport, Estimator, FrameReport, Mode};
use timbrel_signals::measure::{cents, mel_spread};
use timbrel_signals::{Tract, Voice, mixed, noise, ratio, sine};

use crate::*;

/// The most iterations of any estimator.
const MAX_ITERATIONS: usize = 16;

/// An analyser that has been given all of `audio`, and its last frame.
fn analysed(audio: &[f32], rate: f32, settings: &Settings) -> (Analyzer, FrameReport) {
    let mut analyzer = Analyzer::new(rate, 1, settings).unwrap();
    let frame =
        audio.chunks_exact(analyzer.hop_samples()).map(|hop| analyzer.advance(&[hop])).last().unwrap();
    (analyzer, frame)
}

fn held(tract: Tract, hz: f32, rate: f32) -> Vec<f32> {
    Voice::steady(tract, hz).render(0.3, rate)[..samples(0.25, rate)].to_vec()
}

fn error_db(envelope: &EnvelopeReport, tract: Tract, from_hz: f32) -> f32 {
    let points =
        envelope.levels_db.iter().enumerate().map(|(point, db)| (point as f32 * envelope.step_hz, db));
    let errors =
        points.filter(|(hz, _)| (from_hz..3400.0).contains(hz)).map(|(hz, db)| (hz, db - tract.level_db(hz)));
    mel_spread(&errors.collect::<Vec<_>>())
}

#[test]
fn each_finds_a_known_tract_at_every_rate() {
    let mut checks = Checks::default();
    for rate in RATES {
        for tract in [Tract::A, Tract::I] {
            let (mut analyzer, _) = analysed(&held(tract, 140.0, rate), rate, &Settings::default());
            for (&estimator, limit_db) in Estimator::ALL.iter().zip([1.5, 2.5, 2.5, 3.0, 2.0, 3.0]) {
                checks.under(
                    error_db(&analyzer.envelope(estimator), tract, 140.0),
                    limit_db,
                    (estimator, rate),
                );
            }
        }
    }
}

#[test]
fn the_true_envelope_covers_the_peaks_and_the_plain_cepstrum_does_not() {
    let (mut analyzer, _) = analysed(&held(Tract::A, 300.0, RATE), RATE, &Settings::default());
    let peaks: Vec<_> =
        analyzer.spectrum().into_iter().filter(|(hz, _)| (250.0..5000.0).contains(hz)).collect();
    let [true_envelope, cepstrum] = [Estimator::TrueEnvelope, Estimator::Cepstrum].map(|estimator| {
        let envelope = analyzer.envelope(estimator);
        peaks
            .iter()
            .map(|(hz, db)| db - envelope.levels_db[(hz / envelope.step_hz).round() as usize])
            .fold(f32::MIN, f32::max)
    });
    assert!(true_envelope < 3.0 && cepstrum > 15.0, "{true_envelope} {cepstrum}");
}

#[test]
fn each_stays_level_under_the_fundamental_of_a_high_voice() {
    let (mut analyzer, _) = analysed(&held(Tract::A, 400.0, RATE), RATE, &Settings::default());
    let mut checks = Checks::default();
    for &estimator in Estimator::ALL {
        let envelope = analyzer.envelope(estimator);
        let at = |hz: f32| envelope.levels_db[(hz / envelope.step_hz).round() as usize];
        checks.under((at(100.0) - at(400.0)).abs(), 6.0, estimator);
    }
}

#[test]
fn any_sound_gives_a_finite_envelope_in_bounded_work() {
    let mut random = fastrand::Rng::with_seed(1);
    for case in 0..240 {
        let rate = RATES[random.usize(..RATES.len())];
        let level = [1e-9, 1e-4, 1.0, 999.0][random.usize(..4)];
        let hz = 30.0 * (0.5 * rate / 30.0).powf(random.f32());
        let audio = match case % 6 {
            0 => vec![0.0; samples(0.1, rate)],
            1 => vec![level; samples(0.1, rate)],
            2 => sine(hz, level, 0.1, rate),
            3 => noise(level, 0.1, rate, case),
            4 => (0..samples(0.1, rate)).map(|n| level * f32::from(n % (rate / hz) as usize == 0)).collect(),
            _ => (0..samples(0.1, rate)).map(|n| if n % 2 == 0 { level } else { -level }).collect(),
        };
        let mut settings = Settings::default();
        settings.mode = Mode::ALL[random.usize(..4)];
        settings.detail_percent = [25.0, 100.0, 200.0][random.usize(..3)];
        let (mut analyzer, frame) = analysed(&audio, rate, &settings);
        assert!(frame.flatness.is_finite() && frame.harmonics_to_noise_db.is_finite(), "case {case}");
        let top_db = analyzer.spectrum().iter().map(|&(_, db)| db).fold(f32::MIN, f32::max);
        for &estimator in Estimator::ALL {
            let envelope = analyzer.envelope(estimator);
            let highest = envelope.levels_db.iter().copied().fold(f32::MIN, f32::max);
            assert!(highest < top_db + 40.0, "case {case}, {estimator:?}: {highest} over {top_db}");
            // The levels are floored, which would hide a NaN; the distance is not.
            assert!(envelope.log_spectral_distance_db.is_finite(), "case {case}, {estimator:?}");
            assert!(envelope.iterations <= MAX_ITERATIONS, "case {case}, {estimator:?}");
        }
    }
}

#[test]
fn whisper_finds_the_pitch_and_tells_harmonics_from_noise() {
    let whisper = |audio: &[f32]| analysed(audio, RATE, &Settings::default()).0.envelope(Estimator::Whisper);
    for hz in [150.0, 233.0, 440.0, 700.0] {
        let found = whisper(&held(Tract::A, hz, RATE)).histogram_pitch_hz;
        assert!(found.is_some_and(|found| cents(found, hz).abs() < 100.0), "{hz}: {found:?}");
    }
    let clean = held(Tract::A, 233.0, RATE);
    let noisy = mixed(&clean, &noise(0.02, 0.25, RATE, 1));
    let reports = [&clean, &noisy, &noise(0.1, 0.25, RATE, 2)].map(|audio| whisper(audio));
    let [clean, noisy, unpitched] = reports.each_ref().map(|report| report.histogram_harmonicity.unwrap());
    assert!(clean > noisy && noisy > unpitched, "{clean} {noisy} {unpitched}");
    assert_eq!(reports[2].histogram_pitch_hz, None);
}

#[test]
fn frames_report_pitch_noise_and_flatness() {
    let frame = |audio: &[f32]| analysed(audio, RATE, &Settings::default()).1;
    for hz in (0..=26).map(|step| 60.0 * ratio(2.0 * step as f32)) {
        for tract in Tract::VOWELS {
            let voiced = frame(&held(tract, hz, RATE));
            assert!(
                voiced.pitch_hz.is_some_and(|found| cents(found, hz).abs() < 5.0),
                "{hz} {tract:?}: {voiced:?}"
            );
            assert!(voiced.harmonics_to_noise_db > 12.0 && voiced.flatness < 0.01, "{hz}: {voiced:?}");
        }
    }
    let hiss = frame(&noise(0.3, 0.25, RATE, 3));
    assert!(
        hiss.pitch_hz.is_none() && hiss.harmonics_to_noise_db < 1.0 && (hiss.flatness - 0.56).abs() < 0.07
    );
}
