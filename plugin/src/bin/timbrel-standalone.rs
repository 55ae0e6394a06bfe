//! Timbrel in a window of its own, on JACK, ALSA, CoreAudio or WASAPI. `--help` lists the options.

use std::process::ExitCode;

fn main() -> ExitCode {
    let ran = nice_plug::prelude::nice_export_standalone::<timbrel_plugin::Timbrel>();
    if ran { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
