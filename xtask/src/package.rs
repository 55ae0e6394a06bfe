//! The release archive.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::bundle::Built;
use crate::system::{self, copy, remove, target_dir};
use crate::{bundle, install, notices};

const DOCUMENTS: [&str; 4] = ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs"];

pub fn run() -> Result<()> {
    let standalone = bundle::build_standalone()?;
    let built = bundle::build()?;
    let name = format!(
        "timbrel-{}-{OS}-{}",
        env!("CARGO_PKG_VERSION"),
        if cfg!(target_os = "macos") { "universal" } else { ARCH }
    );
    let archive = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    let folder = target_dir()?.join("package");
    let contents = folder.join(&name);

    remove(&folder)?;
    gather(&contents, &built, &standalone, None)?;
    system::run(tar().current_dir(&folder).args(["-caf", &archive, &name]))?;

    // Try what a user would get: the archive's own contents.
    remove(&contents)?;
    system::run(tar().current_dir(&folder).args(["-xf", &archive]))?;
    install::shift_phrase(&packed(&contents, &built.clap)?)?;
    system::run(Command::new(packed(&contents, &built.cli)?).arg("--version"))?;
    println!("Made {}", folder.join(archive).display());
    Ok(())
}

/// Puts all that is shipped into the folder `contents`, for this system or the one of `triple`.
pub fn gather(contents: &Path, built: &Built, standalone: &Path, triple: Option<&str>) -> Result<()> {
    for path in [&built.vst3, &built.clap, &built.cli, standalone].into_iter().chain(DOCUMENTS.map(Path::new))
    {
        copy(path, &packed(contents, path)?)?;
    }
    Ok(fs::write(contents.join("THIRD-PARTY-NOTICES.txt"), notices::text(triple)?)?)
}

fn packed(contents: &Path, path: &Path) -> Result<std::path::PathBuf> {
    Ok(contents.join(path.file_name().with_context(|| format!("{} has no name", path.display()))?))
}

/// Windows' own tar writes zip files; Git's, which may come first on the path, does not.
fn tar() -> Command {
    match std::env::var_os("SystemRoot").filter(|_| cfg!(windows)) {
        Some(root) => Command::new(Path::new(&root).join(r"System32\tar.exe")),
        None => Command::new("tar"),
    }
}
