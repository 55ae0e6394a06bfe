//! `--out-dir`.

use crate::*;

fn tree(folder: &Folder, name: &str) -> Vec<String> {
    let root = folder.path(name);
    let files = walkdir::WalkDir::new(&root)
        .sort_by_file_name()
        .into_iter()
        .map(Result::unwrap)
        .filter(|entry| entry.path().is_file());
    files
        .map(|entry| entry.path().strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/"))
        .collect()
}

fn library(names: &[&str]) -> Folder {
    let folder = Folder::new();
    for name in names {
        folder.put(name, fixture(if name.ends_with("mp3") { "tone.mp3" } else { "tone-rf64.wav" }));
    }
    folder
}

#[test]
fn a_folder_is_mirrored_without_what_is_not_audio_or_an_earlier_output() {
    let folder = library(&["lib/a.wav", "lib/Böhm 歌/b.mp3", "lib/deep/er/Mr. Smith"]);
    ["lib/cover.jpg", "lib/deep/notes.txt", "lib/._a.wav"].into_iter().for_each(|name| folder.put(name, "?"));
    for _ in 0..2 {
        assert_eq!(
            folder.succeed("lib --out-dir lib/out --force"),
            "note: skipped 3 files that are not audio\n"
        );
        assert_eq!(tree(&folder, "lib/out"), ["Böhm 歌/b.wav", "a.wav", "deep/er/Mr. Smith.wav"]);
    }
    folder.succeed("lib/deep in.wav --out-dir several");
    assert_eq!(tree(&folder, "several"), ["deep/er/Mr. Smith.wav", "in.wav"]);
    folder.refuse("lib --out-dir lib", "both an input");
    folder.put("none/a.txt", "?");
    folder.refuse("none --out-dir out", "no audio file");
}

#[test]
fn inputs_of_one_name_keep_enough_to_differ() {
    let names = ["a/x/01.wav", "b/x/01.wav", "b/02.wav", "c/03.wav", "c/03.mp3", "d/02.mp3"];
    let folder = library(&names);
    folder.succeed(&format!("{} ./b/02.wav --out-dir out", names.join(" ")));
    assert_eq!(
        tree(&folder, "out"),
        ["03.mp3.wav", "03.wav", "a/x/01.wav", "b/02.wav", "b/x/01.wav", "d/02.wav"]
    );
}

#[cfg(windows)]
#[test]
fn wildcards_and_backslashes_work_without_a_shell() {
    let folder = library(&["takes/a.wav", "takes/é.wav", "takes/b.mp3"]);
    folder.succeed(r"takes\*.wav --out-dir .\out\");
    assert_eq!(tree(&folder, "out"), ["a.wav", "é.wav"]);
}
