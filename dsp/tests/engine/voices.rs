//! Voices come out at the asked pitch, with their formants, pulses and level.

use timbrel_signals::measure::{Spectrum, cents, decibels, frequency_track, level_db, peak};
use timbrel_signals::{Tract, Voice, faded, mixed, ratio, sine, sung_phrase};

use crate::*;

/// Checks pitch, purity, formants and level of one shifted vowel.
fn check_vowel(
    checks: &mut Checks,
    rate: f32,
    changes: &str,
    voice: Voice,
    shift_st: f32,
    limits_db: [f32; 2],
) {
    let case = |what: &str| format!("{what}: {changes} {} Hz {shift_st} st at {rate} Hz", voice.pitch_hz);
    let input = voice.render(1.0, rate);
    let output = shift_at(rate, &format!("transpose={shift_st} {changes}"), &input);
    let (spectrum, hz) = (steady_at(rate, &output), voice.pitch_hz * ratio(shift_st));
    let n = (500.0 / hz).ceil();
    checks.under(
        cents(spectrum.strongest((n - 0.3) * hz..(n + 0.3) * hz).0, n * hz).abs(),
        1.0,
        case("pitch"),
    );
    let harmonics: Vec<f32> = (1..=(0.5 * rate / hz) as usize).map(|n| n as f32 * hz).collect();
    checks.over(spectrum.purity_db(&harmonics), limits_db[0], case("purity"));
    let band = 1.5 * hz.max(voice.pitch_hz)..(0.42 * rate).min(5000.0);
    checks.under(spectrum.formant_error_db(hz, voice.tract, band), limits_db[1], case("formants"));
    checks.under((level_db(&output) - level_db(&input)).abs(), 3.0, case("level"));
}

#[test]
fn voices_from_60_to_1200_hz_keep_their_formants() {
    let mut checks = Checks::default();
    for (mode, purity_db) in [("mode=voice", 25.0), ("mode=live", 16.0)] {
        for hz in [60.0, 72.0, 85.0, 130.0, 220.0, 350.0] {
            for shift_st in [-5.0, 7.0] {
                check_vowel(&mut checks, RATE, mode, Voice::steady(Tract::A, hz), shift_st, [purity_db, 2.5]);
            }
        }
        // So few harmonics say little of the tract.
        for (hz, shift_st) in [(600.0, 3.0), (900.0, -4.0), (1200.0, -3.0), (1200.0, 2.0)] {
            check_vowel(&mut checks, RATE, mode, Voice::steady(Tract::A, hz), shift_st, [35.0, 7.0]);
        }
    }
}

#[test]
fn two_octaves_either_way_are_usable() {
    let mut checks = Checks::default();
    for mode in ["mode=voice", "mode=live", "mode=resynth"] {
        check_vowel(&mut checks, RATE, mode, Voice::steady(Tract::E, 130.0), 24.0, [25.0, 2.5]);
        check_vowel(&mut checks, RATE, mode, Voice::steady(Tract::E, 260.0), -24.0, [25.0, 3.0]);
    }
}

#[test]
fn every_rate_gives_the_same_voice() {
    let mut checks = Checks::default();
    for rate in RATES {
        for mode in ["mode=voice", "mode=live", "mode=music", "mode=resynth"] {
            check_vowel(&mut checks, rate, mode, Voice::steady(Tract::O, 170.0), 5.0, [30.0, 2.0]);
        }
    }
}

#[test]
fn formant_and_preserve_move_the_envelope_alone() {
    let mut checks = Checks::default();
    let input = Voice::steady(Tract::A, 120.0).render(1.0, RATE);
    let cases = [
        ("formant=4", 0.0, 4.0),
        ("transpose=6 preserve=0", 6.0, 6.0),
        ("transpose=-6 preserve=50 formant=-1", -6.0, -4.0),
    ];
    for mode in ["voice", "live", "music", "resynth"] {
        for (changes, pitch_st, envelope_st) in cases {
            let (spectrum, hz) =
                (steady(&shift(&format!("mode={mode} {changes}"), &input)), 120.0 * ratio(pitch_st));
            let error = |n: usize| {
                let at_hz = n as f32 * hz;
                (at_hz, spectrum.harmonic_db(hz, n) - Tract::A.level_db(at_hz / ratio(envelope_st)))
            };
            let errors: Vec<_> = (2..(3500.0 / hz) as usize).map(error).collect();
            checks.under(timbrel_signals::measure::mel_spread(&errors), 1.5, (mode, changes));
            checks.under(cents(spectrum.partial_near(6.0 * hz).0, 6.0 * hz).abs(), 1.0, (mode, changes));
        }
    }
}

#[test]
fn below_the_transition_harmonics_keep_their_levels_and_its_width_blends_that() {
    let input = Voice::steady(Tract::A, 150.0).render(1.0, RATE);
    let (before, hz) = (steady(&input), 150.0 * ratio(7.0));
    // How far harmonic n is from the level that it had, and from the tract's, each against the first.
    let errors = |changes: &str, n: usize| {
        let after = steady(&shift(&format!("transpose=7 {changes}"), &input));
        let step = after.harmonic_db(hz, n) - after.harmonic_db(hz, 1);
        let kept = before.harmonic_db(150.0, n) - before.harmonic_db(150.0, 1);
        [(step - kept).abs(), (step - Tract::A.level_db(n as f32 * hz) + Tract::A.level_db(hz)).abs()]
    };
    let [off, narrow, wide] =
        ["transition=0", "transition=5 transition-width=0.2", "transition=5 transition-width=3"]
            .map(|changes| errors(changes, 3));
    assert!(off[0] > 6.0 && off[1] < 2.0, "{off:?}");
    assert!(narrow[0] < 0.5, "{narrow:?}");
    assert!(wide[0] > 1.0 && wide[1] > 2.0, "{wide:?}");
    assert!(errors("transition=5 transition-width=0.2", 11)[1] < 2.5);
}

fn crest_db(audio: &[f32]) -> f32 {
    decibels(peak(audio)) - level_db(audio)
}

#[test]
fn pulses_keep_their_shape() {
    let mut checks = Checks::default();
    for (mode, shift_st) in [("voice", -7.0), ("voice", 5.0), ("live", -4.0), ("live", 7.0), ("resynth", 3.0)]
    {
        let output = shift(
            &format!("mode={mode} transpose={shift_st}"),
            &Voice::steady(Tract::E, 125.0).render(1.0, RATE),
        );
        let ideal = Voice::steady(Tract::E, 125.0 * ratio(shift_st)).render(1.0, RATE);
        // Without the fundamental, whose level Transition sets, the wave is that of the tract sung at the new pitch.
        let upper = |audio: &[f32]| timbrel_signals::filtered(audio, RATE, |hz| (hz / 2000.0).min(1.0));
        let (output, ideal) = (upper(&output), upper(&ideal));
        let part = between(&output, 0.5, 0.53);
        let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        let likeness = |other: &[f32]| dot(part, other) / (dot(part, part) * dot(other, other)).sqrt();
        let best = between(&ideal, 0.5, 0.55).windows(part.len()).map(likeness).fold(0.0, f32::max);
        checks.over(best, 0.9, (mode, shift_st));
    }
}

#[test]
fn peaks_stay_near_the_inputs() {
    let (mut checks, input) = (Checks::default(), sung_phrase(RATE));
    // Resynth's pulses are sharper than a real voice's, and Music's phases are random.
    for (mode, allowance_db) in [("voice", 0.0), ("live", 0.0), ("music", 0.5), ("resynth", 2.0)] {
        // An octave down, half as many pulses carry the same power.
        for (shift_st, limit_db) in [(-12, 5.0), (-5, 3.5), (5, 2.5), (12, 2.5)] {
            let (output, limit_db) =
                (shift(&format!("mode={mode} transpose={shift_st}"), &input), limit_db + allowance_db);
            checks.under(crest_db(&output) - crest_db(&input), limit_db, (mode, shift_st));
            checks.under(decibels(peak(&output) / peak(&input)), limit_db + 1.0, (mode, shift_st));
        }
    }
}

#[test]
fn octave_leaps_and_voicing_changes_make_no_burst_or_hole() {
    let mut checks = Checks::default();
    let voice = Voice::steady(Tract::O, 140.0);
    let leaping = voice.render_with(
        |time| if ((time / 0.15) as u32).is_multiple_of(2) { 140.0 } else { 280.0 },
        1.0,
        RATE,
    );
    // Alternate pulses that come and go put the period in doubt, as a creak does.
    let wobble = |(n, sample): (usize, &f32)| {
        let time = n as f32 / RATE;
        sample * (1.0 + 0.7 * (9.0 * time).sin().powi(4) * (std::f32::consts::TAU * 140.0 * time).sin())
    };
    let creaking: Vec<f32> =
        Voice::steady(Tract::O, 280.0).render(1.0, RATE).iter().enumerate().map(wobble).collect();
    let rising_noise = timbrel_signals::filtered(&timbrel_signals::noise(1.0, 1.0, RATE, 1), RATE, |hz| {
        f32::from(hz < 1200.0)
    });
    let swell = |(n, sample): (usize, &f32)| 2.0 * sample * (12.0 * n as f32 / RATE).sin().powi(2);
    let drowning =
        mixed(&voice.render(1.0, RATE), &rising_noise.iter().enumerate().map(swell).collect::<Vec<_>>());
    for (name, input) in [("leap", leaping), ("creak", creaking), ("drown", drowning)] {
        for changes in ["transpose=7", "transpose=-7", "transpose=5 mode=live"] {
            let output = shift(changes, &input);
            let levels = |audio| between(audio, 0.1, 0.9).chunks(1920).map(level_db);
            let worst = levels(&output)
                .zip(levels(&input))
                .map(|(after, before)| (after - before).abs())
                .fold(0.0, f32::max);
            checks.under(worst, 4.0, (name, changes));
        }
    }
}

#[test]
fn a_voice_out_of_phase_between_the_channels_is_still_a_voice() {
    let left = Voice::steady(Tract::I, 150.0).render(1.0, RATE);
    let right: Vec<f32> = left.iter().map(|sample| -sample).collect();
    let output = perform(&settings("transpose=-5"), RATE, &[&left, &right], &[], |_, _| {});
    assert!(steady(&output[1]).formant_error_db(150.0 * ratio(-5.0), Tract::I, 200.0..5000.0) < 1.5);
}

#[test]
fn chords_come_through_in_tune_in_every_mode() {
    let mut checks = Checks::default();
    for (name, notes) in [
        ("seventh", &[0.0, 7.0, 16.0, 22.0][..]),
        ("major", &[0.0, 4.0, 7.0]),
        ("minor", &[0.0, 3.0, 7.0]),
        ("third", &[0.0, 4.0]),
    ] {
        let partials: Vec<(f32, f32)> = notes
            .iter()
            .flat_map(|&note| (1..5).map(move |n| (330.0 * ratio(note) * n as f32, 0.1 / n as f32)))
            .collect();
        let chord = partials
            .iter()
            .map(|&(hz, level)| sine(hz, level, 1.5, RATE))
            .reduce(|a, b| mixed(&a, &b))
            .unwrap();
        let wanted: Vec<f32> = partials.iter().map(|(hz, _)| hz * ratio(3.0)).collect();
        for (changes, limit_db) in
            [("mode=music", 22.0), ("mode=voice", 12.0), ("mode=voice preserve=0", 14.0), ("mode=live", 8.0)]
        {
            let output = shift(&format!("transpose=3 {changes}"), &faded(chord.clone(), 960));
            checks.over(
                Spectrum::new(between(&output, 0.3, 1.2), RATE).purity_db(&wanted),
                limit_db,
                (name, changes),
            );
        }
    }
}

#[test]
fn an_upward_shift_does_not_deepen_the_beats_of_a_chord() {
    let partials = [(311.0, 0.2), (437.0, 0.2), (790.0, 0.2), (800.0, 0.06)];
    let chord = partials.iter().map(|&(hz, level)| sine(hz, level, 3.0, RATE)).reduce(|a, b| mixed(&a, &b));
    let output = steady(&shift("mode=music preserve=0 transpose=12", &chord.unwrap()));
    // With its swing doubled, the pair would gain a mirror image at -16 dB.
    let mirror_db = output.band_db(1567.0..1573.0) - output.band_db(1577.0..1583.0);
    assert!(mirror_db < -24.0, "{mirror_db}");
}

#[test]
fn a_lone_tone_stays_in_tune_and_keeps_its_level() {
    let mut checks = Checks::default();
    // Near 187.5 Hz, a tone's leakage looks the same in every frame.
    for hz in [130.0, 185.0, 196.0, 220.0, 370.0] {
        let input = sine(hz, 0.1, 1.0, RATE);
        for (mode, shift_st) in [("voice", 7.0), ("voice", -12.0), ("live", 12.0), ("resynth", 19.0)] {
            let (output, wanted_hz) =
                (shift(&format!("mode={mode} transpose={shift_st}"), &input), hz * ratio(shift_st));
            let output = between(&output, 0.3, 0.9);
            let track = frequency_track(output, wanted_hz, RATE);
            checks.under(
                track.iter().map(|&found| cents(found, wanted_hz).abs()).fold(0.0, f32::max),
                5.0,
                (hz, mode, shift_st),
            );
            checks.over(level_db(output) - level_db(&input), -6.0, (hz, mode, shift_st));
        }
    }
}
