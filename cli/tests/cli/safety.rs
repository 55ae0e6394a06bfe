//! Nothing is lost, and nothing is left half done.

use crate::*;

#[test]
fn overwriting_needs_force_and_never_touches_an_input() {
    let folder = Folder::new();
    let original = folder.bytes("in.wav");
    folder.put("out.wav", "precious");
    folder.refuse("in.wav out.wav", "--force");
    assert_eq!(folder.bytes("out.wav"), b"precious");
    folder.refuse("in.wav ./in.wav --force --transpose 1", "one of the inputs");
    folder.refuse("in.wav --out-dir . --force --transpose 1", "one of the inputs");
    let mut redirected = folder.command("- in.wav --force --transpose 1");
    assert!(
        !redirected.stdin(fs::File::open(folder.path("in.wav")).unwrap()).output().unwrap().status.success()
    );
    folder.refuse("analyze in.wav out.wav --force", ".csv or .json");
    folder.refuse("in.wav nowhere/out.wav", "does not exist");
    folder.succeed("in.wav out.wav --force");
    assert!(folder.bytes("in.wav") == original && folder.read_wav("out.wav") == folder.read_wav("in.wav"));
}

#[test]
fn standard_output_never_adds_to_an_input() {
    let folder = Folder::new();
    let (original, appending) =
        (folder.bytes("in.wav"), fs::File::options().append(true).open(folder.path("in.wav")));
    let output = folder.command("in.wav -").stdout(appending.unwrap()).output().unwrap();
    assert!(
        String::from_utf8_lossy(&output.stderr).contains("one of the inputs")
            && folder.bytes("in.wav") == original
    );
}

#[cfg(unix)]
mod unix {
    use std::io::Write;
    use std::process::{Child, ChildStdin, Stdio};

    use super::*;

    #[test]
    fn a_log_behind_dev_stdout_is_added_to_and_not_replaced() {
        let folder = Folder::new();
        for name in ["/dev/stdout", "/dev/fd/1"] {
            folder.put("log", "precious");
            let log = fs::File::options().append(true).open(folder.path("log")).unwrap();
            assert!(
                folder.command(&format!("in.wav {name} --force")).stdout(log).status().unwrap().success()
            );
            assert!(folder.bytes("log").starts_with(b"preciousRIFF"));
        }
    }

    #[test]
    fn a_write_that_fails_leaves_the_old_file() {
        let folder = Folder::new();
        for name in ["out.wav", "out.flac"] {
            folder.put(name, "precious");
            let script = format!("ulimit -f 4; exec \"$0\" in.wav {name} --force --transpose 1");
            let output = Command::new("sh")
                .args(["-c", &script, env!("CARGO_BIN_EXE_timbrel")])
                .current_dir(&folder.0)
                .output()
                .unwrap();
            assert!(
                String::from_utf8_lossy(&output.stderr).starts_with(&format!("error: cannot write {name}"))
            );
            assert_eq!((output.status.code(), folder.bytes(name)), (Some(1), b"precious".to_vec()));
        }
        assert_eq!(folder.names(), ["in.wav", "out.flac", "out.wav"]);
    }

    /// A run that has been sent the header of an endless stream.
    fn endless(folder: &Folder, arguments: &str) -> (Child, ChildStdin) {
        let mut child =
            folder.command(arguments).stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        input.write_all(&[&folder.bytes("in.wav")[..40], &[0xff; 4]].concat()).unwrap();
        (child, input)
    }

    fn feed(folder: &Folder, input: &mut ChildStdin, seconds: usize) {
        let second = folder.bytes("in.wav").split_off(44);
        (0..seconds).for_each(|_| input.write_all(&second).unwrap());
    }

    #[test]
    fn an_interrupt_leaves_no_half_file() {
        for signal in ["-INT", "-TERM"] {
            let folder = Folder::new();
            let (mut child, mut input) = endless(&folder, "- out.wav --transpose 1");
            // More than a pipe holds, so the run is under way.
            feed(&folder, &mut input, 10);
            assert_eq!(folder.names().len(), 2);
            Command::new("kill").args([signal, &child.id().to_string()]).status().unwrap();
            assert_eq!(child.wait().unwrap().code(), Some(130));
            assert_eq!(folder.names(), ["in.wav"]);
        }
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn memory_is_small_and_does_not_grow() {
        let folder = Folder::new();
        let (mut child, mut input) = endless(&folder, "- - --transpose 7");
        let [early_kb, late_kb] = [36, 324].map(|seconds| {
            feed(&folder, &mut input, seconds);
            let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
            let peak = status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap();
            peak.parse::<u32>().unwrap()
        });
        drop(input);
        assert!(child.wait().unwrap().success());
        assert!(late_kb < early_kb + 256 && late_kb < 64_000, "{early_kb} kB, then {late_kb} kB");
    }
}
