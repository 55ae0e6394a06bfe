//! `cargo xtask`: everything that building, installing, testing and shipping Timbrel takes.

mod bundle;
mod cross;
mod install;
mod notices;
mod package;
mod soak;
mod system;
mod test;

use std::env;
use std::path::Path;

use anyhow::{Context, Result, bail};

const USAGE: &str = "\
usage: cargo xtask COMMAND

  install [--prefix DIR]  build the plugins, put them in your plugin folders, and try them
  test                    set up what the tests need, and run them all
  bundle                  build target/bundled/Timbrel.vst3 and Timbrel.clap, and the timbrel command
  standalone              build the standalone app
  package                 make the release archive in target/package
  cross                   build, test and pack for Windows under Wine, and type-check macOS and ARM64 (Linux)
  screenshot              regenerate the editor's pictures in docs/images (Linux)
  soak [--minutes N]      play an hour of audio through the plugin, watching tuning, level and memory";

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).flat_map(split_option).collect();
    let started_in = env::current_dir()?;
    env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).parent().context("xtask has no parent")?)?;

    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["install"] => install::run(None),
        ["install", "--prefix", prefix] => install::run(Some(&started_in.join(prefix))),
        ["test"] => test::run(),
        ["bundle"] => bundle::build().map(drop),
        ["standalone"] => bundle::build_standalone().map(|app| println!("Built {}", app.display())),
        ["package"] => package::run(),
        ["cross"] => cross::run(),
        ["screenshot"] => screenshot(),
        ["soak"] => soak::run(60),
        ["soak", "--minutes", minutes] => {
            soak::run(minutes.parse().context("--minutes takes a whole number")?)
        }
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("cannot understand \"{}\"\n\n{USAGE}", arguments.join(" ")),
    }
}

/// `--name=value` as two arguments.
fn split_option(argument: String) -> Vec<String> {
    argument.splitn(if argument.starts_with("--") { 2 } else { 1 }, '=').map(str::to_owned).collect()
}

fn screenshot() -> Result<()> {
    system::require_packages(system::VIRTUAL_SCREEN)?;
    let built = bundle::build()?;
    std::fs::create_dir_all("docs/images")?;
    let mut command = system::cargo("run --locked --package timbrel-tests --bin screenshot --");
    system::run(command.arg(built.clap).args(["docs/images/editor.png", "docs/images/pitch.png"]))
}
