//! The `timbrel` command: files in, files out.

mod analyze;
mod args;
mod audio;
mod automation;
mod batch;
mod cycle;
mod flags;
mod g711;
mod headroom;
mod jobs;
mod key;
mod metadata;
mod midi;
mod read;
mod report;
mod score;
mod seam;
mod shifted;
mod spool;
mod write;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser};
use timbrel_presets::UserFolder;

use args::{Cli, Command};

fn main() -> ExitCode {
    // Windows leaves wildcards to the program.
    match run(Cli::parse_from(flags::join_switch_values(wild::args_os()))) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            // A reader that has had enough, such as `head`, needs no message.
            let closed = error
                .downcast_ref::<io::Error>()
                .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe);
            if !closed {
                report::error(&error);
            }
            ExitCode::FAILURE
        }
    }
}

fn run(cli: Cli) -> Result<()> {
    write::clean_up_on_signals()?;
    match cli.command {
        None => batch::run(&cli.shift),
        Some(Command::Analyze(args)) => analyze::run(&args),
        Some(Command::Key(args)) => key::run(&args),
        Some(Command::Presets) => list_presets(),
        Some(Command::Completions { shell }) => {
            // Gathered first, because the generator panics if its output is closed.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "timbrel", &mut script);
            Ok(io::stdout().write_all(&script)?)
        }
    }
}

fn list_presets() -> Result<()> {
    let mut out = io::stdout();
    for preset in timbrel_presets::factory() {
        writeln!(out, "{:<22}{}", preset.name, preset.description)?;
    }
    let folder = UserFolder::standard()?;
    let names = folder.names()?;
    let listed = if names.is_empty() { " none yet".to_owned() } else { format!("\n{}", names.join("\n")) };
    Ok(writeln!(out, "\nYours, in {}:{listed}", folder.path().display())?)
}

/// Whether `path` stands for standard input or output.
fn is_pipe(path: &Path) -> bool {
    path.as_os_str() == "-"
}
