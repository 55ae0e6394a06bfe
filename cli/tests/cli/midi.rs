//! MIDI files as sequencers write them.

use timbrel_signals::measure::peak;

use crate::*;

/// The note that sounds in each half of the second, and the warnings.
fn play(declared: u8, tracks: &[&[u8]]) -> ([Option<i32>; 2], String) {
    let folder = Folder::new();
    folder.put("a.mid", midi_file(declared, tracks));
    let warnings = folder.succeed("in.wav out.wav --midi-file a.mid");
    let samples = folder.read_wav("out.wav").1;
    let note = |sound: &[f32]| {
        let spectrum = Spectrum::new(sound, RATE as f32);
        let sounds = |note: &i32| {
            spectrum.band_db(0.98 * hz(*note)..1.02 * hz(*note)) > spectrum.band_db(100.0..2000.0) - 30.0
        };
        (55..80).find(sounds).filter(|_| peak(sound) > 0.01)
    };
    ([note(&samples[3000..7500]), note(&samples[11_500..15_500])], warnings)
}

fn hz(note: i32) -> f32 {
    440.0 * timbrel_signals::ratio(note as f32 - 69.0)
}

#[test]
fn controllers_keep_to_their_channel_and_overlapping_notes_hold() {
    let (whole, half) = (&b"\0\x90\x3c\x7f\x40\x3c\0"[..], &b"\0\x90\x3c\x7f\x20\x3c\0"[..]);
    let cases: [(&[&[u8]], _); 8] = [
        (&[whole, b"\x01\xb1\x7b\0\0\xe1\x7f\x7f"], [Some(60), Some(60)]),
        (&[half, b"\0\xb1\x40\x7f"], [Some(60), None]),
        (&[b"\0\xb0\x40\x7f", half], [Some(60), Some(60)]),
        (&[whole, b"\0\xb0\x65\0\0\x64\0\0\x06\x0c\x20\xe0\x7f\x7f"], [Some(60), Some(72)]),
        // Struck again before its release, or on the same tick; and with one release for the two.
        (&[b"\0\x90\x3c\x7f\x10\x3c\x7f\x10\x3c\0\x20\x3c\0"], [Some(60), Some(60)]),
        (&[b"\0\x90\x3c\x7f\x20\x3c\x7f\0\x3c\0\x20\x3c\0"], [Some(60), Some(60)]),
        (&[b"\0\x90\x3c\x7f\x10\x3c\x7f\x10\x3c\0"], [Some(60), None]),
        // Running status after a lyric.
        (&[b"\0\x90\x3c\x7f\x20\x3c\0\0\xff\x05\x02la\0\x40\x7f\x20\x40\0"], [Some(60), Some(64)]),
    ];
    for (tracks, notes) in cases {
        assert_eq!(play(tracks.len() as u8, tracks), (notes, String::new()), "{tracks:x?}");
    }
    assert!(play(2, &[whole]).1.contains("1 of its 2 tracks"));
}
