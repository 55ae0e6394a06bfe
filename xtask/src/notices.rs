//! The licences of everything that is built into the shipped programs.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use cargo_metadata::{CargoOpt, MetadataCommand};

use crate::system::{cargo, output_of};

const SHIPPED: &str = "tree --locked --package timbrel --package timbrel-plugin --features timbrel-plugin/standalone \
    --edges normal,no-proc-macro --prefix none --format {p}";
const PREFACE: &str = "\
Timbrel contains Rust's standard library (MIT OR Apache-2.0) and the following software, unchanged. Each line
gives its licence, its authors and where its source is. The licences and notices that come with each follow
the list. VST is a registered trademark of Steinberg Media Technologies GmbH.

The timbrel command, and no other part, contains the MP3 encoder LAME 3.100 (https://lame.sourceforge.io), under the
GNU LGPL. Its source is in the crate mp3lame-sys. To use another LAME, build the command from Timbrel's source
with that crate replaced; to leave it out, build with --no-default-features.

";
/// Deep enough for the licence of a font or a library that a crate carries.
const SEARCH_DEPTH: usize = 2;

/// For this system, or the one of `triple`.
pub fn text(triple: Option<&str>) -> Result<String> {
    let tree = output_of(cargo(SHIPPED).args(triple.map(|triple| format!("--target={triple}"))))?;
    let shipped: BTreeSet<Vec<&str>> = tree.lines().map(|line| line.split(' ').take(2).collect()).collect();
    let metadata = MetadataCommand::new().features(CargoOpt::AllFeatures).exec()?;

    let mut text = PREFACE.to_owned();
    let mut users_by_licence: BTreeMap<String, BTreeSet<&str>> = BTreeMap::new();
    for package in metadata.packages.iter().filter(|package| package.source.is_some()) {
        let (name, version) = (package.name.as_str(), format!("v{}", package.version));
        if !shipped.contains(&vec![name, version.as_str()]) {
            continue;
        }
        let licence = package.license.as_deref().unwrap_or("see its licence below");
        let facts = [licence, &package.authors.join(", "), package.repository.as_deref().unwrap_or_default()];
        let facts: Vec<&str> = facts.into_iter().filter(|fact| !fact.is_empty()).collect();
        writeln!(text, "{name} {version}: {}", facts.join("; "))?;
        let folder = package.manifest_path.parent().context("a manifest has no folder")?;
        for licence in licences_in(folder.as_std_path(), SEARCH_DEPTH)? {
            users_by_licence.entry(licence).or_default().insert(name);
        }
    }
    for (licence, users) in users_by_licence {
        write!(text, "\n{}\nWith {}:\n\n{licence}\n", "=".repeat(100), Vec::from_iter(users).join(", "))?;
    }
    Ok(text)
}

fn licences_in(folder: &Path, depth: usize) -> Result<Vec<String>> {
    let mut texts = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_lowercase();
        let is_licence = ["licen", "copying", "copyright", "notice"].iter().any(|word| name.contains(word))
            || (folder.ends_with("fonts") && name.ends_with(".txt"));
        if entry.path().is_dir() {
            texts.extend(if depth > 1 { licences_in(&entry.path(), depth - 1)? } else { Vec::new() });
        } else if is_licence && !name.ends_with(".rs") {
            texts.push(
                String::from_utf8_lossy(&fs::read(entry.path())?).replace('\r', "").trim_end().to_owned(),
            );
        }
    }
    Ok(texts)
}
