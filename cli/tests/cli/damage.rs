//! Every parser on damaged and truncated input.

use crate::*;

/// Far more than a run needs, and far less than a wrong size would ask for.
#[cfg(target_os = "linux")]
const MOST_MEMORY_KB: &str = "600000";

/// Runs `arguments` on damaged copies of each sample, which is in the file `damaged`.
fn survives(samples: &[Vec<u8>], cases: usize, arguments: &str) {
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(1));
    folder.write_wav("brief.wav", RATE, 1, &[0.1; 100]);
    // Starting a program takes far longer on Windows.
    for case in 0..if cfg!(windows) { cases / 8 } else { cases } {
        let mut bytes = samples[case % samples.len()].clone();
        for _ in 0..random.usize(1..6) {
            // Headers and indexes, at either end, are where a wrong byte does most harm.
            let reach = bytes.len().min(random.choice([100, 1000, usize::MAX]).unwrap());
            let at =
                if random.bool() { random.usize(..reach) } else { bytes.len() - 1 - random.usize(..reach) };
            bytes[at] = [0, 0xff, random.u8(..)][random.usize(..3)];
        }
        bytes.truncate(random.usize(..2 * bytes.len()));
        folder.put("damaged.timbrel", bytes);
        let output = limited(folder.command(arguments)).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.success() || (output.status.code() == Some(1) && message.contains("error: ")),
            "case {case}: {message}"
        );
    }
}

/// A run that hangs or grows is ended.
#[cfg(target_os = "linux")]
fn limited(command: Command) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("ulimit -d {MOST_MEMORY_KB}; ulimit -t 20; exec \"$0\" \"$@\"")]);
    shell.arg(command.get_program()).args(command.get_args()).current_dir(command.get_current_dir().unwrap());
    shell
}

#[cfg(not(target_os = "linux"))]
fn limited(command: Command) -> Command {
    command
}

#[test]
fn damaged_audio_is_read_or_refused() {
    let fixtures = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures")).unwrap();
    let mut paths: Vec<PathBuf> =
        fixtures.map(|entry| entry.unwrap().path()).filter(|path| !path.ends_with("make.sh")).collect();
    paths.sort();
    let mut samples: Vec<Vec<u8>> = paths.iter().map(|path| fs::read(path).unwrap()).collect();
    let info = chunk(b"LIST", &[&b"INFO"[..], &chunk(b"INAM", b"Tune\0")].concat());
    let id3 = chunk(b"id3 ", b"ID3\x03\0\0\0\0\0\x0fTIT2\0\0\0\x05\0\0\0Tune");
    let chunks = [info, id3, chunk(b"smpl", &[1; 36]), chunk(b"inst", &[60; 7]), chunk(b"acid", &[1; 24])];
    samples.push(with_chunks(&Folder::new().bytes("in.wav"), &chunks));
    survives(&samples, 800, "damaged.timbrel out.wav -f --transpose 1");
}

#[test]
fn damaged_notes_tables_and_presets_are_read_or_refused() {
    let notes = midi_file(
        2,
        &[
            b"\0\xff\x51\x03\x03\xd0\x90\0\xb0\x65\0\0\x06\x0c",
            b"\0\x90\x3c\x7f\x20\x3c\0\0\xff\x05\x02la\0\x40\x7f",
        ],
    );
    survives(&[notes], 150, "brief.wav out.wav -f --midi-file damaged.timbrel");
    let both = |text: &str| [text.into(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()];
    let table = both("Título\nseconds;\"mix\";key\n0;50,5;C#\n\n0,001;;Bb\n");
    survives(&table, 150, "brief.wav out.wav -f --automation damaged.timbrel");
    let preset = both("timbrel-preset = 2 # é\ndescription = “A”\nkey = C# # é\nmix = '50'\n");
    survives(&preset, 150, "brief.wav out.wav -f --preset damaged.timbrel");
}
