//! Release builds.

use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::system::{self, cargo, run, succeeds, target_dir};

pub const MAC_TARGETS: [&str; 2] = ["aarch64-apple-darwin", "x86_64-apple-darwin"];
pub const BUILD: &str = "build --locked --release --package timbrel-plugin --package timbrel";
pub const BUILD_STANDALONE: &str =
    "build --locked --release --package timbrel-plugin --features standalone --bin timbrel-standalone";
/// What nice-plug writes into a macOS bundle as its id and its version, and ours.
const MAC_FACTS: [(&str, &str); 2] =
    [("com.nice-plug.timbrel-plugin", "timbrel.pitch-shifter"), ("1.0.0", env!("CARGO_PKG_VERSION"))];

pub struct Built {
    pub vst3: PathBuf,
    pub clap: PathBuf,
    pub cli: PathBuf,
}

/// Builds both bundles and the command-line tool.
pub fn build() -> Result<Built> {
    let target = target_dir()?;
    if cfg!(target_os = "macos") {
        build_universal(BUILD, "timbrel")?;
    } else {
        run(&mut cargo(BUILD))?;
    }
    let [vst3, clap] = wrap(&target, None)?;
    if cfg!(target_os = "macos") {
        [&vst3, &clap].into_iter().try_for_each(|bundle| make_ours(bundle))?;
    }
    Ok(Built { vst3, clap, cli: program("timbrel")? })
}

/// Makes the VST3 and the CLAP bundle of the library in `target`, which is this system's unless it has a `triple`.
pub fn wrap(target: &Path, triple: Option<&str>) -> Result<[PathBuf; 2]> {
    let bundles = ["Timbrel.vst3", "Timbrel.clap"].map(|name| target.join("bundled").join(name));
    // Writing into a library that a host has loaded would crash the host.
    bundles.iter().try_for_each(|bundle| system::remove(bundle))?;
    let arguments: Vec<String> = triple
        .map(|triple| format!("--target={triple}"))
        .into_iter()
        .chain(["--release".to_owned()])
        .collect();
    nice_plug_xtask::bundle(
        target,
        "timbrel-plugin",
        &arguments,
        cfg!(target_os = "macos") && triple.is_none(),
    )?;
    Ok(bundles)
}

pub fn build_standalone() -> Result<PathBuf> {
    // Debian has two JACK libraries that exclude each other, and either will do.
    for (library, package) in [("alsa", "libasound2-dev"), ("jack", "libjack-jackd2-dev")] {
        if !succeeds(Command::new("pkg-config").args(["--exists", library])) {
            system::require_packages(&["pkg-config", package])?;
        }
    }
    if cfg!(target_os = "macos") {
        build_universal(BUILD_STANDALONE, "timbrel-standalone")?;
    } else {
        run(&mut cargo(BUILD_STANDALONE))?;
    }
    program("timbrel-standalone")
}

/// Builds for Apple silicon and Intel, and joins the two copies of the program `name`.
fn build_universal(build: &str, name: &str) -> Result<()> {
    run(Command::new("rustup").args(["target", "add"]).args(MAC_TARGETS))?;
    run(cargo(build).args(MAC_TARGETS.map(|triple| format!("--target={triple}"))))?;
    let target = target_dir()?;
    fs::create_dir_all(target.join("release"))?;
    let halves = MAC_TARGETS.map(|triple| target.join(triple).join("release").join(name));
    run(Command::new("lipo").args(["-create", "-output"]).arg(program(name)?).args(halves))
}

/// Gives a macOS bundle our id and version, and signs it again.
fn make_ours(bundle: &Path) -> Result<()> {
    let path = bundle.join("Contents/Info.plist");
    let mut facts = fs::read_to_string(&path)?;
    for (theirs, ours) in MAC_FACTS {
        ensure!(facts.contains(theirs), "{} no longer says {theirs}", path.display());
        facts = facts.replace(theirs, ours);
    }
    fs::write(path, facts)?;
    run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(bundle))
}

fn program(name: &str) -> Result<PathBuf> {
    Ok(target_dir()?.join("release").join(format!("{name}{EXE_SUFFIX}")))
}
