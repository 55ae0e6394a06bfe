//! Harmony 1, 2 and 3, and Humanize.

use std::f32::consts::TAU;

use timbrel_dsp::{NoteEvent, Snapshot};
use timbrel_signals::measure::{difference_db, level_db, mel_spread, peak_above_db};
use timbrel_signals::{filtered, mixed, noise};

use crate::*;

const TRIO: &str = "scale=major harmony-1=third-above harmony-2=fourth-below harmony-3=sixth-above";

/// With Spread at 100 a lone voice above has the right channel only, so this is that voice alone.
fn added_voice(changes: &str, input: &[f32]) -> Vec<f32> {
    let output = perform(&settings(&format!("spread=100 {changes}")), RATE, &[input, input], &[], |_, _| {});
    output[1].iter().zip(&output[0]).map(|(right, left)| (right - left) / 2f32.sqrt()).collect()
}

#[test]
fn a_voice_has_its_level_and_the_formants_of_a_plain_shift() {
    let mut checks = Checks::default();
    for mode in ["voice", "live", "music"] {
        for (tract, note, interval, semitones) in [
            (Tract::A, 48, "third", 4),
            (Tract::E, 50, "third", 3),
            (Tract::O, 59, "fifth", 6),
            (Tract::A, 52, "octave", 12),
        ] {
            let input = Voice::steady(tract, note_hz(note)).render(1.0, RATE);
            let voice = added_voice(
                &format!("mode={mode} scale=major harmony-2={interval}-above harmony-level=-8"),
                &input,
            );
            let plain = shift(&format!("mode={mode} transpose={semitones}"), &input);
            let error =
                |audio| steady(audio).formant_error_db(note_hz(note + semitones), tract, 300.0..4000.0);
            checks.under((error(&voice) - error(&plain)).abs(), 0.3, ("formants", mode, note));
            let [got, had] = [&voice, &plain].map(|audio| level_db(between(audio, 0.2, 0.8)));
            checks.under((got - had + 8.0).abs(), 0.3, ("level", mode, note));
        }
    }
}

#[test]
fn a_voice_follows_the_leads_vibrato_and_its_change_of_note_without_a_click() {
    let mut checks = Checks::default();
    let lead =
        |time: f32| 60.0 + 2.0 * ((time - 1.0) / 0.08).clamp(0.0, 1.0) + 0.4 * (TAU * 5.5 * time).sin();
    let input = filtered(&sing_at(RATE, 2.0, lead), RATE, |hz| (2.0 - hz / 1000.0).clamp(0.0, 1.0));
    for mode in ["voice", "live"] {
        let voice = added_voice(&format!("mode={mode} scale=major harmony-1=third-above"), &input);
        for (from_s, to_s, interval) in [(0.1, 0.95, 4.0), (1.25, 1.9, 3.0)] {
            let sung = track_st(between(&input, from_s, to_s), 61.0);
            let track = track_st(between(&voice, from_s, to_s), 61.0 + interval);
            let worst = track.iter().zip(sung).map(|(got, had)| (got - had).abs()).fold(0.0, f32::max);
            checks.under(worst, 0.1, (mode, interval));
        }
        checks.under(peak_above_db(between(&voice, 0.2, 1.8), 4000.0, RATE), -60.0, ("click", mode));
        let levels: Vec<f32> = between(&voice, 0.9, 1.3).chunks(960).map(level_db).collect();
        checks.over(levels.iter().copied().fold(0.0, f32::min), level_db(&voice) - 3.0, ("hole", mode));
    }
}

#[test]
fn a_voice_stays_in_the_key_over_a_note_outside_it() {
    let voice = added_voice("scale=major harmony-1=third-above", &sing_at(RATE, 1.0, |_| 60.95));
    assert!(cents(steady(&voice).strongest(300.0..400.0).0, note_hz(63.95)).abs() < 3.0);
}

#[test]
fn consonants_and_breath_sound_once() {
    let mut checks = Checks::default();
    let hiss = filtered(&noise(0.02, 1.5, RATE, 1), RATE, |hz| f32::from(hz > 5000.0));
    let vowel = filtered(&sing_at(RATE, 1.0, |_| 57.0), RATE, |hz| f32::from(hz < 3000.0));
    let input = [&mixed(&vowel, &hiss), between(&hiss, 1.0, 1.5)].concat();
    for changes in
        [TRIO, "harmony-1=unison harmony-2=unison humanize=60", &format!("{TRIO} mode=live transpose=2")]
    {
        let output = shift(&format!("{changes} harmony-level=0"), &input);
        for (from_s, to_s) in [(0.2, 0.9), (1.1, 1.45)] {
            let treble = |audio| Spectrum::new(between(audio, from_s, to_s), RATE).band_db(6000.0..12_000.0);
            checks.under((treble(&output) - treble(&input)).abs(), 1.0, (changes, from_s));
        }
    }
}

#[test]
fn the_keyboard_takes_precedence() {
    let input = sing_at(RATE, 0.5, |_| 57.0);
    let [with, without] = [TRIO, ""].map(|changes| {
        perform(&settings(&format!("midi=harmony {changes}")), RATE, &[&input], &[], |engine, _| {
            engine.note(NoteEvent::On { note: 62, velocity: 1.0 });
        })
    });
    assert!(with == without && level_db(&with[0]) > -40.0);
}

#[test]
fn a_humanized_unison_is_no_comb_and_is_the_same_every_time() {
    let input = sing_at(RATE, 6.0, |_| 55.0);
    let doubled = || shift("harmony-1=unison harmony-level=0 humanize=100", &input);
    let (output, plain) = (doubled(), Spectrum::new(&input, RATE));
    // Over time, every harmonic has the power of two unrelated voices.
    let spectrum = Spectrum::new(&output, RATE);
    let gain = |n: u8| {
        let band = (f32::from(n) - 0.3) * note_hz(55)..(f32::from(n) + 0.3) * note_hz(55);
        (band.start, spectrum.band_db(band.clone()) - plain.band_db(band))
    };
    let gains: Vec<_> = (2..16).map(gain).collect();
    assert!(mel_spread(&gains) < 1.0 && (gains[3].1 - 3.0).abs() < 1.5, "{gains:?}");
    assert!(output == doubled() && difference_db(&output, &input) > -6.0);
}

#[test]
fn each_added_voice_drifts_on_its_own_and_the_lead_does_not() {
    let input = sing_at(RATE, 3.0, |_| 57.0);
    for (changes, voices) in
        [("harmony-1=fifth-above harmony-2=fifth-above", [1, 2]), ("midi=harmony", [0, 1])]
    {
        let (mut snapshot, mut strays) = (Snapshot::default(), Vec::with_capacity(4000));
        perform(&settings(&format!("humanize=100 {changes}")), RATE, &[&input], &[], |engine, time| {
            if time == 0.0 {
                [64, 52].into_iter().for_each(|note| engine.note(NoteEvent::On { note, velocity: 1.0 }));
            } else if (0.3..2.9).contains(&time) {
                engine.snapshot(&mut snapshot);
                let stray = |voice: usize| {
                    (cents(snapshot.voices_hz[voice].unwrap(), note_hz(64)) + 600.0).rem_euclid(1200.0)
                        - 600.0
                };
                strays.push(voices.map(stray));
                assert!(voices[0] == 0 || snapshot.voices_hz[0] == snapshot.pitch_hz);
            }
        });
        let most =
            |of: &dyn Fn(&[f32; 2]) -> f32| strays.iter().map(|pair| of(pair).abs()).fold(0.0, f32::max);
        for furthest in [most(&|pair| pair[0]), most(&|pair| pair[1]), 0.6 * most(&|pair| pair[0] - pair[1])]
        {
            assert!((5.0..22.0).contains(&furthest), "{changes}: {furthest}");
        }
    }
}

#[test]
fn a_humanized_voice_is_a_little_late() {
    let input = sing_at(RATE, 1.0, |time| 57.0 + 2.0 * ((time - 0.5) / 0.04).clamp(0.0, 1.0));
    let halfway = |percent: u8| {
        let voice = added_voice(&format!("harmony-1=fifth-above humanize={percent}"), &input);
        track_st(between(&voice, 0.4, 0.7), 65.0).iter().position(|&st| st > 0.0).unwrap()
    };
    assert!((1..=7).contains(&(halfway(100) - halfway(0))));
}

#[test]
fn with_everything_on_nothing_allocates() {
    let input = timbrel_signals::sung_phrase(RATE);
    for mode in ["voice", "live", "music", "resynth"] {
        let changes = format!(
            "{TRIO} mode={mode} correct=80 vibrato=150 humanize=50 follow-keys=on note-e=off breath=50"
        );
        let mut snapshot = Snapshot::default();
        let output = perform(&settings(&changes), RATE, &[&input, &input], &[], |engine, time| {
            engine.note(NoteEvent::On { note: 60 + (3.0 * time) as u8, velocity: 1.0 });
            engine.snapshot(&mut snapshot);
        });
        assert!((0.0..8.0).contains(&(level_db(&output[0]) - level_db(&input))), "{mode}");
    }
}
