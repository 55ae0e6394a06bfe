//! The scale, harmony, and `timbrel key`.

use timbrel_signals::measure::cents;
use timbrel_signals::ratio;

use crate::*;

fn note_hz(note: i32) -> f32 {
    440.0 * ratio((note - 69) as f32)
}

fn sounds(spectrum: &Spectrum, note: i32) -> bool {
    let (hz, level_db) = spectrum.partial_near(note_hz(note));
    cents(hz, note_hz(note)).abs() < 10.0 && level_db > -50.0
}

/// One sung note after another, each `seconds` long and `sharp_st` off.
fn write_tune(folder: &Folder, notes: &[i32], seconds: f32, sharp_st: f32) {
    let sing =
        |&note: &i32| Voice::steady(Tract::A, note_hz(note) * ratio(sharp_st)).render(seconds, RATE as f32);
    folder.write_wav("tune.wav", RATE, 1, &notes.iter().flat_map(sing).collect::<Vec<_>>());
}

#[test]
fn notes_are_chosen_by_list_by_switch_or_by_held_keys() {
    let folder = Folder::new();
    let track = b"\x00\x90\x51\x7f\x7f\x80\x51\x00\x00\xff\x2f\x00";
    folder.put(
        "a.mid",
        [&b"MThd\0\0\0\x06\0\0\0\x01\0\x20MTrk\0\0\0"[..], &[track.len() as u8], track].concat(),
    );
    // The input is 35 cents over G.
    for (flags, note) in [
        ("--notes C,Eb,G", 55),
        ("--notes c;a♭", 56),
        ("--note-g=off", 56),
        ("--note-g off --note-g-sharp no", 54),
        ("--note-f --notes C", 53),
        ("--follow-keys --midi-file a.mid", 57),
    ] {
        assert_eq!(folder.succeed(&format!("{flags} in.wav out.wav -f --correct 100 --retune-time 0")), "");
        assert!(sounds(&folder.spectrum("out.wav"), note), "{flags}");
    }
    assert!(folder.succeed("in.wav out.wav -f --correct 100 --scale major --notes F#").contains("no note"));
    folder.refuse("in.wav other.wav --notes C,H", "\"h\" is no note");
}

#[test]
fn every_interval_is_in_the_key_on_every_degree() {
    let folder = Folder::new();
    let names = ["second", "third", "fourth", "fifth", "sixth", "seventh", "octave"];
    for (scale, semitones) in [("major", [0, 2, 4, 5, 7, 9, 11]), ("harmonic-minor", [0, 2, 3, 5, 7, 8, 11])]
    {
        let note = |degree: i32| 58 + 12 * degree.div_euclid(7) + semitones[degree.rem_euclid(7) as usize];
        write_tune(&folder, &(0..7).map(note).collect::<Vec<_>>(), 0.75, 0.0);
        for (steps, name) in (1..).zip(names) {
            let voices = format!("--harmony-1 {name}-above --harmony-3 {name}-below");
            assert_eq!(folder.succeed(&format!("tune.wav out.wav -f --key Bb --scale {scale} {voices}")), "");
            for (degree, part) in (0..).zip(folder.read_wav("out.wav").1.chunks(12_000)) {
                let spectrum = Spectrum::new(&part[1500..], RATE as f32);
                for wanted in [degree - steps, degree, degree + steps] {
                    assert!(sounds(&spectrum, note(wanted)), "{scale} {name} from {degree} to {wanted}");
                }
            }
        }
    }
}

#[test]
fn the_key_is_printed_for_people_and_for_scripts() {
    let folder = Folder::new();
    let printed = |arguments: &str| String::from_utf8(folder.run(arguments).stdout).unwrap();
    write_tune(&folder, &[62, 64, 66, 67, 69, 71, 73, 74, 69, 66, 62, 57, 62], 0.4, -0.2);
    assert!(printed("key tune.wav").starts_with("D major, "), "{}", printed("key tune.wav"));
    let json: serde_json::Value = serde_json::from_str(&printed("key tune.wav --json")).unwrap();
    assert!(json["key"] == "D" && json["scale"] == "major" && json["confidence"].as_f64().unwrap() > 0.7);
    assert!((json["tuning_hz"].as_f64().unwrap() - 434.9).abs() < 0.6, "{json}");

    assert!(printed("key in.wav").starts_with("not sure"));
    assert!(
        serde_json::from_str::<serde_json::Value>(&printed("key --json in.wav")).unwrap()["key"].is_null()
    );
    folder.refuse("key none.wav", "none.wav");
}
