//! Files that are easily read wrong without a sign.

use std::io::Write;
use std::process::Stdio;

use crate::*;

/// The samples, and the warnings.
fn read(bytes: &[u8]) -> (Vec<f32>, String) {
    let folder = Folder::new();
    folder.put("in", bytes);
    let warnings = folder.succeed("in out.wav");
    (folder.read_wav("out.wav").1, warnings)
}

#[test]
fn sound_past_a_stale_size_is_read_from_a_file_or_a_pipe_and_a_tag_there_is_not() {
    let folder = Folder::new();
    let (whole, mut stale) = (folder.read_wav("in.wav").1, folder.bytes("in.wav"));
    patch(&mut stale, b"data", 0, &2000u32.to_le_bytes());
    let (samples, warnings) = read(&stale);
    assert!(samples == whole && warnings.contains("goes on past"));

    let mut child =
        folder.command("- piped.wav").stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(&stale).unwrap();
    assert!(child.wait().unwrap().success() && folder.read_wav("piped.wav").1 == whole);

    let mut aiff = fixture("tone.aiff");
    patch(&mut aiff, b"COMM", 6, &100u32.to_be_bytes());
    patch(&mut aiff, b"SSND", 0, &208u32.to_be_bytes());
    assert_eq!(read(&aiff).0.len(), 4800);
    assert_eq!(read(&[&folder.bytes("in.wav")[..], b"ID3\x03", &[7; 5000]].concat()), (whole, String::new()));
}

#[test]
fn flac_keeps_time_with_a_damaged_first_block_and_its_end_under_a_tag() {
    let (flac, (whole, _)) = (fixture("tone.flac"), read(&fixture("tone.flac")));
    let mut damaged = flac.clone();
    patch(&mut damaged, b"\xff\xf8", 20, &[0x55; 8]);
    let (samples, warnings) = read(&damaged);
    assert!(
        samples[..1024] == [0.0; 1024] && samples[1024..] == whole[1024..] && warnings.contains("silence")
    );

    let id3v1 = [&b"TAG"[..], &[b'x'; 125]].concat();
    let ape = [&b"APETAGEX\xd0\x07\0\0\x20\0\0\0"[..], &[0; 16]].concat();
    for tail in [id3v1.clone(), [ape, id3v1].concat()] {
        assert_eq!(read(&[&flac[..], &tail].concat()), (whole.clone(), String::new()));
    }
}

#[test]
fn an_mp3_without_a_header_loses_no_frame_to_a_guess_at_its_length() {
    // Loud frames first, so that the guess is too short.
    let mp3 = [fixture("tone-vbr.mp3"), fixture("tone-vbr.mp3").repeat(20)].concat();
    assert_eq!(read(&mp3).0.len(), 21 * read(&fixture("tone-vbr.mp3")).0.len());
}

#[test]
fn an_mp4_gives_its_default_track_as_far_as_its_edit_list_or_itunes_says() {
    let (samples, warnings) = read(&fixture("two-tracks.m4a"));
    assert!((Spectrum::new(&samples, RATE as f32).strongest(100.0..2000.0).0 - 880.0).abs() < 2.0);
    assert!(warnings.contains("other tracks"));

    let (folder, mut empty) = (Folder::new(), fixture("tone.m4a"));
    patch(&mut empty, b"elst", 12, &1_000_000u32.to_be_bytes());
    folder.put("empty.m4a", empty);
    folder.refuse("empty.m4a out.wav", "edit list");

    let boxed = |kind: &[u8], body: &[u8]| [&(8 + body.len() as u32).to_be_bytes(), kind, body].concat();
    let words = b"\0\0\0\x01\0\0\0\0 00000000 00000400 00000140 00000000000012C0";
    let tag = [
        boxed(b"mean", b"\0\0\0\0com.apple.iTunes"),
        boxed(b"name", b"\0\0\0\0iTunSMPB"),
        boxed(b"data", words),
    ];
    let user_data = boxed(
        b"udta",
        &boxed(b"meta", &[&[0; 4], &boxed(b"ilst", &boxed(b"----", &tag.concat()))[..]].concat()),
    );
    let mut itunes = fixture("tone.m4a");
    for kind in [b"edts", b"udta"] {
        let at = itunes.len() - after(&itunes, kind).unwrap().len() - 4;
        itunes[at..at + 4].copy_from_slice(b"free");
    }
    let movie = after(&itunes, b"moov").unwrap();
    let itunes =
        [&itunes[..itunes.len() - movie.len() - 8], &boxed(b"moov", &[movie, &user_data].concat())].concat();
    assert_eq!(read(&itunes), read(&fixture("tone.m4a")));
}

#[test]
fn both_byte_orders_are_read_in_wav_and_aiff() {
    let (big, little) = ([0x40, 0, 0, 0xe0, 0, 0], [0, 0, 0x40, 0, 0, 0xe0]);
    let format = b"fmt \0\0\0\x28\xff\xfe\0\x01\0\0\x3e\x80\0\0\xbb\x80\0\x03\0\x18\0\x16\0\x18\0\0\0\x04";
    let guid_tail = b"\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";
    for tag in [[0, 1, 0, 0], [0, 0, 0, 1]] {
        let rifx = [&b"RIFX\0\0\0\x42WAVE"[..], format, &tag, guid_tail, b"data\0\0\0\x06", &big].concat();
        assert_eq!(read(&rifx).0, [0.5, -0.25]);
    }
    for (coding, samples) in [(b"in24", big), (b"42n1", little), (b"42ni", little)] {
        let common = b"FORM\0\0\0\x3aAIFCCOMM\0\0\0\x18\0\x01\0\0\0\x02\0\x18\x40\x0c\xfa\0\0\0\0\0\0\0";
        let aiff = [&common[..], coding, b"\0\0SSND\0\0\0\x0e\0\0\0\0\0\0\0\0", &samples].concat();
        assert_eq!(read(&aiff).0, [0.5, -0.25]);
    }
}

#[test]
fn adpcm_ends_where_its_count_says_under_either_header() {
    let mut adpcm = fixture("tone-adpcm.wav");
    patch(&mut adpcm, b"fact", 4, &4800u32.to_le_bytes());
    let (samples, _) = read(&adpcm);
    let (format, rest) = after(&adpcm, b"fmt ").unwrap()[4..].split_at(20);
    let extension = b"\x16\0\x04\0\x04\0\0\0\x11\0\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";
    let extensible = chunk(b"fmt ", &[b"\xfe\xff", &format[2..16], extension].concat());
    assert!(
        samples.len() == 4800
            && read(&chunk(b"RIFF", &[b"WAVE", &extensible[..], rest].concat())).0 == samples
    );
}

#[test]
fn speakers_are_kept_in_two_channels_and_follow_flacs_custom_in_six() {
    let folder = Folder::new();
    let speakers = |name: &str| {
        u32::from_le_bytes(*after(&folder.bytes(name), b"fmt ").unwrap()[24..].first_chunk().unwrap())
    };
    let format = b"\xfe\xff\x02\0\x80\x3e\0\0\0\xfa\0\0\x04\0\x10\0\x16\0\x10\0\x0c\0\0\0\x01\0\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";
    folder.put(
        "centre.wav",
        chunk(b"RIFF", &[&b"WAVE"[..], &chunk(b"fmt ", format), &chunk(b"data", &[1; 400])].concat()),
    );
    folder.write_wav("six.wav", RATE, 6, &[0.1; 600]);
    let mut unnamed = folder.bytes("six.wav");
    patch(&mut unnamed, b"fmt ", 24, &[0; 4]);
    folder.put("six.wav", unnamed);
    for (name, expected) in [("centre.wav", 0xc), ("six.wav", 0x60f)] {
        folder.succeed(&format!("{name} a.flac -f"));
        folder.succeed("a.flac a.wav -f");
        assert_eq!(speakers("a.wav"), expected);
    }
}

#[test]
fn an_mp4_that_is_cut_in_a_fragment_says_so() {
    let whole = fixture("tone-fragments.m4a");
    let (samples, warnings) = read(&whole[..whole.len() - 200]);
    assert!(samples.len() == 4096 && warnings.contains("truncated"));
}

#[test]
fn a_lost_fragment_or_cluster_becomes_silence_and_matroska_is_read_with_chapters_or_cut_short() {
    let places = |bytes: &[u8], mark: &[u8]| -> Vec<usize> {
        (0..bytes.len()).filter(|&at| bytes[at..].starts_with(mark)).collect()
    };
    let (mut broken, matroska) = (fixture("tone-short-fragments.mp4"), fixture("tone-chapters.mka"));
    let second = places(&broken, b"moof")[1];
    broken[second - 4..second + 12].fill(0);
    let clusters = places(&matroska, b"\x1f\x43\xb6\x75");
    let (mut expected, warnings) = read(&matroska);
    assert!(expected.len() == 4800 && warnings.ends_with("left behind: its chapters\n"), "{warnings}");
    let (start, warnings) = read(&matroska[..clusters[2] + 30]);
    assert!(start == expected[..3200] && warnings.contains("truncated"));

    expected[1600..3200].fill(0.0);
    for bytes in [broken, [&matroska[..clusters[1]], &matroska[clusters[2]..]].concat()] {
        let (samples, warnings) = read(&bytes);
        assert!(samples == expected && warnings.contains("silence"), "{}: {warnings}", samples.len());
    }
}

#[test]
fn a_few_unusable_floats_are_silenced_and_a_file_of_unscaled_ones_is_refused() {
    let folder = Folder::new();
    let (spec, mut samples) = folder.read_wav("in.wav");
    let write = |name: &str, samples: &[f32], scale: f32| {
        let spec = hound::WavSpec { bits_per_sample: 32, sample_format: hound::SampleFormat::Float, ..spec };
        let mut writer = hound::WavWriter::create(folder.path(name), spec).unwrap();
        samples.iter().for_each(|sample| writer.write_sample(sample * scale).unwrap());
    };
    write("unscaled.wav", &samples, 2e9);
    folder.refuse("unscaled.wav out.wav", "most of its samples are beyond");

    samples[5000..5003].copy_from_slice(&[f32::NAN, f32::INFINITY, -1e9]);
    write("flawed.wav", &samples, 1.0);
    assert!(folder.succeed("flawed.wav out.wav").contains("3 samples were"));
    assert_eq!(folder.read_wav("out.wav").1[5000..5003], [0.0; 3]);
}
