//! From Linux: builds, runs and packs the Windows release under Wine, and type-checks the other systems'.

mod toolchain;
mod wine;

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use timbrel_signals::measure::difference_db;
use timbrel_signals::sung_phrase;
use timbrel_tests::BUNDLE_VARIABLE;

use crate::bundle::{self, Built, MAC_TARGETS};
use crate::system::{self, cargo, output_of, remove, target_dir};
use crate::{install, package};
use toolchain::Toolchain;
use wine::Wine;

const WINDOWS: &str = "x86_64-pc-windows-gnu";
const ARM_LINUX: &str = "aarch64-unknown-linux-gnu";
const TESTS: &str = "test --locked --workspace --exclude xtask --tests";
/// LAME is C, and would need each system's own compiler.
const CHECK: &str = "check --locked --package timbrel --package timbrel-plugin --no-default-features";
const MOST_DIFFERENCE_DB: f32 = -90.0;
/// Parts of the names of libraries that a fresh Windows lacks.
const RUNTIMES: [&str; 5] = ["vcruntime", "msvcp", "libgcc", "libstdc++", "libwinpthread"];

pub fn run() -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "this runs on Linux");
    system::require_packages(&["gcc-mingw-w64-x86-64", "make", "zip", "unzip"])?;
    let checked = [MAC_TARGETS[0], MAC_TARGETS[1], ARM_LINUX];
    let toolchain = Toolchain::with(&[&checked[..], &[WINDOWS]].concat())?;

    let release = toolchain.folder.join(WINDOWS).join("release");
    system::run(&mut toolchain.cargo(bundle::BUILD, WINDOWS))?;
    let [vst3, clap] = bundle::wrap(&toolchain.folder, Some(WINDOWS))?;
    let built = Built { vst3, clap, cli: release.join("timbrel.exe") };
    system::run(&mut toolchain.cargo(bundle::BUILD_STANDALONE, WINDOWS))?;
    let standalone = release.join("timbrel-standalone.exe");
    [&built.clap, &built.cli, &standalone].into_iter().try_for_each(|program| check_imports(program))?;

    let wine = Wine::start(&toolchain.folder)?;
    wine.set_scale(100)?;
    system::run(wine.surround(&mut toolchain.cargo(TESTS, WINDOWS)).env(BUNDLE_VARIABLE, &built.clap))?;
    compare_sound(&wine, &built.cli, &toolchain.folder)?;
    output_of(wine.command(&standalone).arg("--help"))?;
    for percent in [100, 150] {
        wine.set_scale(percent)?;
        system::run(
            wine.surround(&mut toolchain.cargo(TESTS, WINDOWS))
                .args(["--", "the_window_behaves"])
                .env(BUNDLE_VARIABLE, &built.clap),
        )?;
        let picture = toolchain.folder.join(format!("editor-at-{percent}.png"));
        let photographer = toolchain.folder.join(WINDOWS).join("debug/screenshot.exe");
        system::run(wine.command(photographer).args([&built.clap, &picture]))?;
        println!("Look at {}", picture.display());
    }
    drop(wine);

    pack(&built, &standalone, &toolchain.folder.join("package"))?;
    checked.into_iter().try_for_each(|triple| system::run(&mut toolchain.cargo(CHECK, triple)))
}

fn check_imports(program: &Path) -> Result<()> {
    let headers =
        output_of(Command::new("x86_64-w64-mingw32-objdump").arg("--private-headers").arg(program))?
            .to_lowercase();
    let imports: Vec<&str> =
        headers.lines().filter_map(|line| line.trim().strip_prefix("dll name: ")).collect();
    let lacking = imports.iter().any(|import| RUNTIMES.iter().any(|runtime| import.contains(runtime)));
    ensure!(
        !imports.is_empty() && !lacking,
        "{} needs a runtime that Windows lacks, among {imports:?}",
        program.display()
    );
    Ok(())
}

/// Shifts one phrase with both systems' commands, in every mode.
fn compare_sound(wine: &Wine, windows_cli: &Path, folder: &Path) -> Result<()> {
    system::run(&mut cargo("build --locked --release --package timbrel"))?;
    let input = folder.join("phrase.wav");
    install::write_wav(&input, &sung_phrase(install::RATE_HZ))?;
    for mode in ["voice", "live", "music", "resynth"] {
        let shift = |mut command: Command, name: &str| -> Result<Vec<f32>> {
            let output = folder.join(name);
            let flags =
                ["--force", "--transpose=5", "--formant=-2", "--sample-format=float32", "--mode", mode];
            system::run(command.args([&input, &output]).args(flags))?;
            Ok(hound::WavReader::open(output)?.into_samples().collect::<Result<_, _>>()?)
        };
        let linux = shift(Command::new(target_dir()?.join("release/timbrel")), "linux.wav")?;
        let apart_db = difference_db(&shift(wine.command(windows_cli), "windows.wav")?, &linux);
        println!("In {mode}, Windows' output differs from Linux's by {apart_db:.0} dB");
        ensure!(apart_db < MOST_DIFFERENCE_DB, "that is more than {MOST_DIFFERENCE_DB} dB");
    }
    Ok(())
}

fn pack(built: &Built, standalone: &Path, folder: &Path) -> Result<()> {
    let name = format!("timbrel-{}-windows-x86_64", env!("CARGO_PKG_VERSION"));
    let archive = format!("{name}.zip");
    remove(folder)?;
    fs::create_dir_all(folder)?;
    package::gather(&folder.join(&name), built, standalone, Some(WINDOWS))?;
    system::run(Command::new("zip").current_dir(folder).args([
        "--quiet",
        "--recurse-paths",
        "--move",
        "--test",
        &archive,
        &name,
    ]))?;
    println!("Made {}", folder.join(archive).display());
    Ok(())
}
