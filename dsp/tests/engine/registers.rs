//! Every register, from a five-string bass and vocal fry to a whistle.

use std::f32::consts::TAU;

use timbrel_dsp::Analyzer;
use timbrel_signals::measure::{Spectrum, cents, level_db};
use timbrel_signals::{Tract, Voice, filtered, mixed, noise, ratio, sine};

use crate::*;

fn plucked(hz: f32) -> Vec<f32> {
    let levels = [0.3, 0.7, 1.0, 0.9, 0.6, 0.45, 0.15, 0.08, 0.15, 0.15];
    let sample = |time: f32| {
        let partial = |(n, level): (u8, f32)| {
            let n = f32::from(n);
            level * (-time * (0.4 + 0.1 * n)).exp() * (TAU * (n * hz * time).fract() + 0.4 * n.sin()).sin()
        };
        0.08 * (1..).zip(levels).map(partial).sum::<f32>()
    };
    (0..samples(3.0, RATE)).map(|n| sample(n as f32 / RATE)).collect()
}

fn whistle(hz: f32, rate: f32) -> Vec<f32> {
    mixed(&sine(hz, 0.1, 1.0, rate), &noise(1e-3, 1.0, rate, 3))
}

#[test]
fn pitch_is_tracked_from_27_hz_to_4200() {
    let mut checks = Checks::default();
    for (rate, mode) in [(RATE, "voice"), (RATE, "live"), (RATE, "music"), (44_100.0, "voice")] {
        for hz in [27.0, 31.0, 41.0, 52.0, 700.0, 1500.0, 2100.0, 2900.0, 3500.0, 4200.0] {
            let input = if hz < 100.0 { plucked(hz * RATE / rate) } else { whistle(hz, rate) };
            let mut analyzer = Analyzer::new(rate, 1, &settings(&format!("mode={mode}"))).unwrap();
            let hops = input[..samples(0.9, rate)].chunks_exact(analyzer.hop_samples());
            let reports: Vec<_> = hops.map(|hop| analyzer.advance(&[hop])).collect();
            let settled = reports.iter().filter(|report| report.time_s > 0.25);
            let worst =
                settled.map(|report| cents(report.pitch_hz.unwrap_or(1.0), hz).abs()).fold(0.0, f32::max);
            checks.under(worst, if hz < 30.0 { 50.0 } else { 30.0 }, (rate, mode, hz));
        }
    }
}

#[test]
fn a_bass_is_shifted_cleanly_and_live_degrades_gently() {
    let mut checks = Checks::default();
    for (mode, limits_db) in
        [("voice", [25.0, 25.0, 25.0]), ("music", [20.0, 25.0, 25.0]), ("live", [5.0, 10.0, 15.0])]
    {
        for (hz, limit_db) in [30.9, 41.2, 55.0].into_iter().zip(limits_db) {
            for shift_st in [-2.0, 5.0] {
                let input = plucked(hz);
                let output = shift(&format!("mode={mode} transpose={shift_st}"), &input);
                let harmonics: Vec<f32> = (1..40).map(|n| n as f32 * hz * ratio(shift_st)).collect();
                checks.over(steady(&output).purity_db(&harmonics), limit_db, (mode, hz, shift_st));
                checks.under(
                    (level_db(&output) - level_db(&input)).abs(),
                    3.0,
                    ("level", mode, hz, shift_st),
                );
            }
        }
    }
}

#[test]
fn a_whistle_moves_and_stays_one_tone_in_every_mode() {
    let mut checks = Checks::default();
    for mode in ["voice", "live", "music", "resynth"] {
        for hz in [900.0, 1400.0, 2000.0, 3000.0, 4000.0] {
            for shift_st in [-12.0, -5.0, 7.0] {
                let input = whistle(hz, RATE);
                let output = shift(&format!("mode={mode} transpose={shift_st}"), &input);
                checks.over(steady(&output).purity_db(&[hz * ratio(shift_st)]), 20.0, (mode, hz, shift_st));
                checks.under(
                    (level_db(&output) - level_db(&input)).abs(),
                    1.0,
                    ("level", mode, hz, shift_st),
                );
            }
        }
    }
}

#[test]
fn a_lone_tone_above_any_pitch_is_not_taken_for_breath() {
    let mut checks = Checks::default();
    for mode in ["voice", "music"] {
        for hz in [5500.0, 6500.0] {
            let output = shift(&format!("mode={mode} transpose=2"), &sine(hz, 0.1, 2.0, RATE));
            checks.over(steady(&output).purity_db(&[hz * ratio(2.0)]), 20.0, (mode, hz));
        }
    }
}

/// Uneven pulses through a tract.
fn fry(pulse_hz: f32, tract: Tract) -> Vec<f32> {
    let (mut random, mut pulses, mut place) =
        (fastrand::Rng::with_seed(4), vec![0.0; samples(3.0, RATE)], 0.0);
    while let Some(pulse) = pulses.get_mut(place as usize) {
        *pulse = 1.0;
        place += RATE / pulse_hz * (0.93 + 0.14 * random.f32());
    }
    filtered(&pulses, RATE, |hz| {
        tract.response(hz.min(8000.0)).norm() * f32::from((20.0..8000.0).contains(&hz))
    })
}

#[test]
fn frys_pulse_rate_moves_and_its_vowel_stays() {
    let mut checks = Checks::default();
    for (pulse_hz, tract, shift_st) in [(45.0, Tract::A, 7.0), (35.0, Tract::E, 5.0), (62.0, Tract::O, -5.0)]
    {
        let input = fry(pulse_hz, tract);
        let output = shift(&format!("transpose={shift_st}"), &input);
        let upper = filtered(&output, RATE, |hz| f32::from(hz > 400.0));
        let loudness = steady(&upper.iter().map(|sample| sample * sample).collect::<Vec<_>>());
        let around = |hz: f32| loudness.band_db(0.9 * hz..1.1 * hz);
        checks.over(around(pulse_hz * ratio(shift_st)) - around(pulse_hz), 6.0, (pulse_hz, shift_st));
        for low_hz in [400.0, 800.0, 1600.0] {
            let change =
                steady(&output).band_db(low_hz..2.0 * low_hz) - steady(&input).band_db(low_hz..2.0 * low_hz);
            checks.under(change.abs(), 3.0, ("vowel", pulse_hz, low_hz));
        }
    }
}

#[test]
fn rasp_with_subharmonics_keeps_a_steady_fundamental() {
    let mut checks = Checks::default();
    for (mode, hz, shift_st) in
        [("voice", 220.0, 5.0), ("voice", 150.0, -4.0), ("live", 300.0, 7.0), ("music", 220.0, 3.0)]
    {
        for turn in [0.0, 0.8, 1.6, 2.4] {
            let rasping = |(n, sample): (usize, &f32)| {
                let time = n as f32 / RATE;
                sample * (1.0 + 0.35 * (0.5 * TAU * hz * time + turn).cos() * (TAU * time).sin().powi(2))
            };
            let input: Vec<f32> =
                Voice::steady(Tract::A, hz).render(1.5, RATE).iter().enumerate().map(rasping).collect();
            let output = shift(&format!("mode={mode} transpose={shift_st}"), &input);
            let fundamental_db =
                |part: &[f32]| Spectrum::new(part, RATE).partial_near(hz * ratio(shift_st)).1;
            let levels: Vec<f32> =
                between(&output, 0.2, 1.4).chunks_exact(4096).map(fundamental_db).collect();
            let swing = levels.iter().copied().fold(f32::MIN, f32::max)
                - levels.iter().copied().fold(f32::MAX, f32::min);
            checks.under(swing, 3.0, (mode, hz, turn));
        }
    }
}
