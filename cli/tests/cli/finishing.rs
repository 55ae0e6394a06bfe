//! `--loop` and `--no-clip`.

use timbrel_signals::measure::{difference_db, level_db, peak, peak_above_db};
use timbrel_signals::{mixed, sine};

use crate::*;

#[test]
fn a_loop_repeats_without_a_click_or_a_dip() {
    let (folder, rate) = (Folder::new(), RATE as f32);
    let chord = |seconds| mixed(&sine(220.0, 0.2, seconds, rate), &sine(330.0, 0.2, seconds, rate));
    for (sound, mode) in
        [(chord(2.0), "music"), (sine(200.0, 0.3, 1.0, rate), "voice"), (sine(200.0, 0.3, 0.5, rate), "live")]
    {
        folder.write_wav("loop.wav", RATE, 1, &sound);
        for shift in ["1", "2", "3", "-4"] {
            folder.succeed(&format!(
                "loop.wav out.wav -f --loop --mode {mode} --transpose {shift} --sample-format float32"
            ));
            let twice = folder.read_wav("out.wav").1.repeat(2);
            assert_eq!(twice.len(), 2 * sound.len());
            let click_db = peak_above_db(&twice[sound.len() / 2..3 * sound.len() / 2], 4000.0, rate);
            let lowest_db = twice.chunks(800).map(level_db).fold(0.0, f32::min) - level_db(&twice);
            assert!(click_db < -70.0 && lowest_db > -1.5, "{mode} {shift}: {click_db} {lowest_db}");
        }
    }
    for frames in [0, 1, 80] {
        folder.write_wav("short.wav", RATE, 1, &sine(200.0, 0.3, 1.0, rate)[..frames]);
        folder.succeed("short.wav out.wav -f --loop");
        assert_eq!(folder.read_wav("out.wav"), folder.read_wav("short.wav"));
    }
}

#[test]
fn no_clip_lowers_by_just_enough_and_otherwise_changes_nothing() {
    let folder = Folder::new();
    folder.succeed("in.wav plain.wav --transpose 3");
    assert_eq!(folder.succeed("in.wav same.wav --transpose 3 --no-clip"), "");
    assert!(folder.bytes("same.wav") == folder.bytes("plain.wav"));

    folder.succeed("in.wav float.wav --output 20 --sample-format float32");
    let (loud, note) =
        (folder.read_wav("float.wav").1, folder.succeed("in.wav out.wav --output 20 --no-clip"));
    let lowered: Vec<f32> = loud.iter().map(|sample| sample / peak(&loud)).collect();
    let output = folder.read_wav("out.wav").1;
    assert!(
        (0.999..32_767.0 / 32_768.0).contains(&peak(&output)) && difference_db(&output, &lowered) < -70.0
    );
    let said_db: f32 = note.split("lowered by ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!((said_db - 20.0 * peak(&loud).log10()).abs() < 0.02 && !note.contains("clipped"));
    assert!(folder.run("in.wav - --output 20 --no-clip").stdout == folder.bytes("out.wav"));

    if cfg!(feature = "mp3") {
        folder.succeed("in.wav out.mp3 --output 20 --no-clip --bitrate 32");
        folder.succeed("out.mp3 back.wav");
        assert!((0.9..1.0).contains(&peak(&folder.read_wav("back.wav").1)));
    }
}
