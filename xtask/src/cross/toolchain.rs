//! A compiler for other systems: rustup's where it has the targets, and else Debian's with its library's source.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::system::{self, succeeds, target_dir};

pub struct Toolchain {
    has_targets: bool,
    /// Apart from this system's builds, since the compiler may be another.
    pub folder: PathBuf,
}

impl Toolchain {
    pub fn with(triples: &[&str]) -> Result<Self> {
        let has_targets = succeeds(Command::new("rustup").args(["target", "add"]).args(triples));
        if !has_targets {
            system::require_packages(&["rustc-web", "cargo-web", "rust-web-src"])?;
        }
        Ok(Self { has_targets, folder: target_dir()?.join("cross") })
    }

    /// `arguments` start with cargo's own command.
    pub fn cargo(&self, arguments: &str, triple: &str) -> Command {
        let mut command = if self.has_targets {
            system::cargo(arguments)
        } else {
            system::cargo_at("/usr/bin/cargo".into(), arguments)
        };
        command.env("CARGO_TARGET_DIR", &self.folder).args(["--target", triple]);
        if !self.has_targets {
            command
                .arg("-Zbuild-std=std,panic_unwind")
                .env("RUSTC", "/usr/bin/rustc")
                .env("RUSTC_BOOTSTRAP", "1");
            // Left as rustup set it, Debian's compiler would load rustup's libraries.
            command.env_remove("LD_LIBRARY_PATH");
        }
        // LAME's own build knows the compiler by this name.
        command.env("MP3LAME_SYS_OVERRIDE_HOST", "x86_64-w64-mingw32");
        command
    }
}
