//! Playing from a keyboard.

use timbrel_dsp::NoteEvent::{self, AllOff, Bend, Off, Sustain};
use timbrel_signals::measure::{cents, difference_db, level_db, peak, peak_above_db};
use timbrel_signals::{Tract, Voice, faded, ratio, sine};

use crate::*;

const CHORD: [u8; 4] = [50, 55, 59, 65];

fn on(note: u8) -> NoteEvent {
    NoteEvent::On { note, velocity: 1.0 }
}

fn hz(note: u8) -> f32 {
    440.0 * ratio(f32::from(note) - 69.0)
}

fn vowel() -> Vec<f32> {
    Voice { tract: Tract::A, pitch_hz: 171.0, vibrato_cents: 0.0 }.render(1.6, RATE)
}

/// `events` are in order of their time in seconds.
fn play(changes: &str, input: &[&[f32]], events: &[(f32, NoteEvent)]) -> Vec<Vec<f32>> {
    let mut events = events.iter().peekable();
    perform(&settings(changes), RATE, input, &[], |engine, time| {
        while let Some(&(_, event)) = events.next_if(|(due, _)| *due <= time) {
            engine.note(event);
        }
    })
}

/// Which of `notes` sound between 0.8 and 1.4 s.
fn sounding(events: &[(f32, NoteEvent)], notes: &[u8]) -> Vec<u8> {
    let output = play("midi=harmony", &[&vowel()], events);
    let spectrum = Spectrum::new(between(&output[0], 0.8, 1.4), RATE);
    notes.iter().copied().filter(|&note| spectrum.partial_near(hz(note)).1 > -55.0).collect()
}

#[test]
fn a_chord_is_in_tune_with_the_inputs_formants_and_level() {
    let (mut checks, input) = (Checks::default(), vowel());
    for mode in ["voice", "live", "music", "resynth"] {
        let output =
            play(&format!("midi=harmony mode={mode}"), &[&input], &CHORD.map(|note| (0.0, on(note))))
                .remove(0);
        let spectrum = steady(&output);
        let partials: Vec<f32> =
            CHORD.iter().flat_map(|&note| (1..30).map(move |n| n as f32 * hz(note))).collect();
        let alone =
            |partial: &f32| partials.iter().filter(|&other| (other - partial).abs() < 12.0).count() == 1;
        for note in CHORD {
            checks.under(cents(spectrum.partial_near(hz(note)).0, hz(note)).abs(), 3.0, (mode, note));
            let own = (2..=(3000.0 / hz(note)) as usize).map(|n| n as f32 * hz(note)).filter(alone);
            let error = |at: f32| (at, spectrum.strongest(at - 3.0..at + 3.0).1 - Tract::A.level_db(at));
            checks.under(
                timbrel_signals::measure::mel_spread(&own.map(error).collect::<Vec<_>>()),
                2.0,
                ("formants", mode, note),
            );
        }
        checks.under((level_db(&output) - level_db(&input)).abs(), 1.5, ("level", mode));
    }
}

#[test]
fn a_key_sets_the_interval_from_middle_c() {
    let events = [
        (0.0, on(53)),
        (0.1, on(64)),
        (0.2, on(67)),
        (0.3, Off { note: 67 }),
        (0.3, Bend { semitones: 0.5 }),
    ];
    let output = play("midi=transpose transpose=1", &[&vowel()], &events);
    let wanted = 171.0 * ratio(5.5);
    assert!(cents(steady(&output[0]).strongest(100.0..400.0).0, wanted).abs() < 1.0);
}

#[test]
fn the_pedal_holds_notes_and_a_fifth_note_takes_the_oldest() {
    let pedalled = [(0.0, on(50)), (0.1, Sustain(true)), (0.2, Off { note: 50 }), (0.2, on(55))];
    assert_eq!(sounding(&pedalled, &CHORD), [50, 55]);
    assert_eq!(sounding(&[&pedalled[..], &[(0.4, Sustain(false))]].concat(), &CHORD), [55]);
    let five = [57, 50, 55, 59, 65];
    assert_eq!(sounding(&five.map(|note| (0.1, on(note))), &five), CHORD);
    assert_eq!(sounding(&[(0.0, on(57)), (0.3, Bend { semitones: -2.0 })], &[55, 57]), [55]);
}

#[test]
fn velocity_sets_the_level_and_spread_the_place() {
    let input = vowel();
    let [soft, loud] = [0.5, 1.0].map(|velocity| {
        level_db(&play("midi=harmony", &[&input], &[(0.0, NoteEvent::On { note: 55, velocity })])[0])
    });
    assert!((loud - soft - 6.0).abs() < 0.1);
    let lean_db = |spread: u8, note: u8| {
        let output = play(
            &format!("midi=harmony spread={spread}"),
            &[&input, &input],
            &[(0.0, on(50)), (0.0, on(59))],
        );
        steady(&output[0]).partial_near(hz(note)).1 - steady(&output[1]).partial_near(hz(note)).1
    };
    assert!(lean_db(0, 50).abs() < 0.01 && lean_db(100, 50) > 30.0 && lean_db(100, 59) < -30.0);
    assert!((3.0..12.0).contains(&lean_db(50, 50)));
}

#[test]
fn with_no_key_held_only_the_dry_part_sounds() {
    let input = vowel();
    let dry: Vec<f32> = input.iter().map(|sample| 0.4 * sample).collect();
    assert!(difference_db(&shift("midi=harmony mix=60", &input), &dry) < -120.0);

    let ended =
        play("midi=harmony", &[&input], &[(0.0, Sustain(true)), (0.0, on(50)), (0.0, on(57)), (0.5, AllOff)]);
    let reset = perform(&settings("midi=harmony"), RATE, &[&input], &[], |engine, time| match time {
        0.0 => engine.note(on(50)),
        0.5..0.501 => engine.reset(),
        _ => {}
    });
    for output in [ended, reset] {
        assert!(peak(between(&output[0], 0.3, 0.45)) > 0.1 && peak(between(&output[0], 0.55, 1.6)) == 0.0);
    }
}

#[test]
fn notes_change_without_clicks() {
    let (mut checks, input) = (Checks::default(), faded(sine(330.0, 0.5, 2.0, RATE), 2400));
    let mut random = fastrand::Rng::with_seed(2);
    let mut event = |step: usize| match step % 7 {
        0 => Bend { semitones: 4.0 * random.f32() - 2.0 },
        1 | 2 => Off { note: random.u8(52..74) },
        _ if step.is_multiple_of(31) => AllOff,
        _ => NoteEvent::On { note: random.u8(52..74), velocity: random.f32() },
    };
    let events: Vec<_> = (0..80).map(|step| (0.1 + 0.021 * step as f32, event(step))).collect();
    for changes in ["midi=harmony", "midi=transpose", "midi=harmony mode=live", "midi=harmony mode=music"] {
        let output = play(changes, &[&input, &input], &events);
        assert!(peak(&output[0]) > 0.1);
        checks.under(peak_above_db(&output[0], 4000.0, RATE), -60.0, changes);
    }
}

#[test]
fn a_breath_before_the_first_note_is_no_louder_for_the_chord() {
    let breath = timbrel_signals::noise(0.05, 0.5, RATE, 1);
    let output = play("midi=harmony", &[&breath], &CHORD.map(|note| (0.0, on(note))));
    assert!((level_db(&output[0]) - level_db(&breath)).abs() < 1.0);
}
