//! Release builds.

use std::env::consts::EXE_SUFFIX;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::system::{self, cargo, run, succeeds, target_dir};

pub struct Built {
    pub vst3: PathBuf,
    pub clap: PathBuf,
    pub cli: PathBuf,
}

/// Builds both bundles and the command-line tool.
pub fn build() -> Result<Built> {
    run(&mut cargo("build --locked --release --package timbrel-plugin --package timbrel"))?;
    let target = target_dir()?;
    let [vst3, clap] = ["Timbrel.vst3", "Timbrel.clap"].map(|name| target.join("bundled").join(name));
    // Writing into a library that a host has loaded would crash the host.
    system::remove(&vst3)?;
    system::remove(&clap)?;
    nice_plug_xtask::bundle(&target, "timbrel-plugin", &["--release".to_owned()], false)?;
    Ok(Built { vst3, clap, cli: program("timbrel")? })
}

pub fn build_standalone() -> Result<PathBuf> {
    // Debian has two JACK libraries that exclude each other, and either will do.
    for (library, package) in [("alsa", "libasound2-dev"), ("jack", "libjack-jackd2-dev")] {
        if !succeeds(Command::new("pkg-config").args(["--exists", library])) {
            system::require_packages(&["pkg-config", package])?;
        }
    }
    run(&mut cargo(
        "build --locked --release --package timbrel-plugin --features standalone --bin timbrel-standalone",
    ))?;
    program("timbrel-standalone")
}

fn program(name: &str) -> Result<PathBuf> {
    Ok(target_dir()?.join("release").join(format!("{name}{EXE_SUFFIX}")))
}
