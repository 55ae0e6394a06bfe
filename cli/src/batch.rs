//! The main command: works out which files go where, and shifts them in parallel.

use std::collections::HashMap;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressStyle};
use timbrel_dsp::{Interval, MidiMode, Settings};

use crate::args::ShiftArgs;
use crate::audio::{Container, Spec};
use crate::midi::{self, Performance};
use crate::read::{self, Reader};
use crate::shifted::Shifted;
use crate::write::{self, Destination};
use crate::{is_pipe, report};

/// Extensions that promise a format that is not written.
const OTHER_EXTENSIONS: &str =
    "aac ac3 aif aifc aiff amr ape au caf m4a m4b mka mkv mov mp2 mp3 mp4 oga ogg opus snd w64 webm wma wv";

struct Job {
    input: PathBuf,
    output: PathBuf,
    container: Container,
}

struct Batch<'a> {
    args: &'a ShiftArgs,
    settings: Settings,
    performance: Performance,
    /// Every file that is read, so that none is overwritten.
    sources: Vec<&'a Path>,
    bars: MultiProgress,
}

pub fn run(args: &ShiftArgs) -> Result<()> {
    let jobs = plan(args)?;
    let settings = settings(args)?;
    let performance = args.midi_file.as_deref().map(midi::load).transpose()?.unwrap_or_default();
    let others = args
        .sidechain
        .iter()
        .chain(&args.midi_file)
        .map(PathBuf::as_path)
        .chain(args.preset.as_deref().map(Path::new));
    let sources: Vec<&Path> = jobs.iter().map(|job| job.input.as_path()).chain(others).collect();
    ensure!(sources.iter().filter(|path| is_pipe(path)).count() <= 1, "standard input can be read only once");
    ensure!(
        jobs.len() == 1 || !sources.iter().any(|path| is_pipe(path)),
        "standard input cannot serve several files"
    );
    if let Some(folder) = &args.out_dir {
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot create the folder {}", folder.display()))?;
    }
    let target = if args.quiet { ProgressDrawTarget::hidden() } else { ProgressDrawTarget::stderr() };
    let batch = Batch { args, settings, performance, sources, bars: MultiProgress::with_draw_target(target) };
    if let [job] = &jobs[..] {
        return batch.shift(job);
    }

    let (next, failures) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let workers = args.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from);
    std::thread::scope(|scope| {
        for _ in 0..workers.min(jobs.len()) {
            scope.spawn(|| {
                while let Some(job) = jobs.get(next.fetch_add(1, Ordering::Relaxed)) {
                    if let Err(error) = batch.shift(job) {
                        batch.bars.suspend(|| report::error(&error));
                        failures.fetch_add(1, Ordering::Relaxed);
                    }
                }
            });
        }
    });
    let failures = failures.into_inner();
    ensure!(failures == 0, "{failures} of {} files failed", jobs.len());
    Ok(())
}

/// The preset, then the flags, checked against the files that they need.
fn settings(args: &ShiftArgs) -> Result<Settings> {
    let preset = args.preset.as_deref().map(timbrel_presets::resolve).transpose()?;
    let mut base = preset.map_or_else(Settings::default, |preset| preset.settings);
    if args.midi_file.is_some() && base.midi == MidiMode::Off && !args.controls.over(base).follow_keys {
        base.midi = MidiMode::Harmony;
    }
    let settings = args.controls.over(base);
    ensure!(
        settings.midi != MidiMode::Harmony || args.midi_file.is_some(),
        "MIDI Harmony is silent without notes; give them with --midi-file"
    );
    let scale_chosen = (settings.key, settings.scale, settings.notes) != (base.key, base.scale, base.notes);
    let harmonised = settings.harmony != [Interval::Off; 3];
    let scale_used = settings.correct_percent > 0.0 || harmonised;
    let in_scale =
        |note: usize| settings.scale.semitones().contains(&((note + 12 - settings.key as usize) as i32 % 12));
    for (unused, warning) in [
        (
            scale_chosen && !scale_used,
            "--key, --scale and --notes have no effect while --correct is 0 and there is no harmony",
        ),
        (
            scale_used && !(0..12).any(|note| settings.notes[note] && in_scale(note)),
            "no note of the scale is switched on, so nothing is corrected",
        ),
        (
            harmonised && settings.midi == MidiMode::Harmony,
            "MIDI Harmony takes the place of Harmony 1, 2 and 3",
        ),
        (settings.follow_keys && args.midi_file.is_none(), "Follow Keys has no effect without --midi-file"),
        (settings.morph_percent > 0.0 && args.sidechain.is_none(), "Morph has no effect without --sidechain"),
        (
            settings.morph_percent == 0.0 && args.sidechain.is_some(),
            "--sidechain has no effect while --morph is 0",
        ),
        (
            settings.midi == MidiMode::Transpose && args.midi_file.is_none(),
            "MIDI Transpose has no effect without --midi-file",
        ),
        (
            settings.midi == MidiMode::Off && !settings.follow_keys && args.midi_file.is_some(),
            "--midi-file has no effect while --midi is off",
        ),
    ] {
        if unused {
            report::warning(warning);
        }
    }
    Ok(settings)
}

fn plan(args: &ShiftArgs) -> Result<Vec<Job>> {
    let Some(folder) = &args.out_dir else {
        let [input, output] = &args.files[..] else {
            bail!("give an input and an output file, or any number of inputs with --out-dir");
        };
        let on_screen = is_pipe(output) && std::io::stdout().is_terminal();
        ensure!(!on_screen, "standard output is a terminal; redirect it, or name a file");
        return Ok(vec![Job {
            input: input.clone(),
            output: output.clone(),
            container: container_for(output, args.format)?,
        }]);
    };
    let mut claimed: HashMap<String, &Path> = HashMap::new();
    let mut jobs = Vec::new();
    for input in &args.files {
        let name = input.file_name().filter(|_| !is_pipe(input));
        let name =
            name.with_context(|| format!("\"{}\" has no file name for --out-dir to reuse", input.display()))?;
        let container = args.format.unwrap_or_else(|| read::natural_container(input));
        let output = folder.join(name).with_extension(container.extension());
        // Names that differ only in case are one file on Windows and macOS.
        if let Some(other) = claimed.insert(output.to_string_lossy().to_lowercase(), input) {
            bail!(
                "{} and {} would both be written to {}",
                other.display(),
                input.display(),
                output.display()
            );
        }
        jobs.push(Job { input: input.clone(), output, container });
    }
    Ok(jobs)
}

fn container_for(output: &Path, asked: Option<Container>) -> Result<Container> {
    let extension = extension(output).unwrap_or_default();
    let (name, named) = (output.display(), Container::from_str(&extension, true).ok());
    ensure!(
        !OTHER_EXTENSIONS.split(' ').any(|other| other == extension),
        "cannot write {name}: the output is WAV or FLAC, not .{extension}"
    );
    ensure!(
        asked.zip(named).is_none_or(|(asked, named)| asked == named),
        "--format disagrees with the name {name}"
    );
    Ok(asked.or(named).unwrap_or(Container::Wav))
}

impl Batch<'_> {
    fn shift(&self, job: &Job) -> Result<()> {
        let input = Reader::open(&job.input)?;
        let sidechain = self.args.sidechain.as_deref().map(Reader::open).transpose()?;
        let format =
            write::nearest_format(job.container, self.args.sample_format.unwrap_or(input.spec.format));
        ensure!(
            self.args.sample_format.is_none_or(|asked| asked == format),
            "FLAC holds only pcm8, pcm16, pcm24 and pcm32 samples"
        );
        let spec = Spec { format, ..input.spec.clone() };
        let name = if is_pipe(&job.output) {
            "standard output".to_owned()
        } else {
            job.output.display().to_string()
        };
        let destination = Destination::create(&job.output, self.args.force, &self.sources)
            .with_context(|| format!("cannot write {name}"))?;

        let bar = self.bars.add(progress_bar(&input)?);
        let mut shifted = Shifted::new(input, sidechain, &self.performance, &self.settings, &bar)?;
        let clipping = write::write(&mut shifted, &spec, job.container, destination, &name);
        bar.finish_and_clear();
        for warning in shifted.warnings().into_iter().chain(clipping?) {
            self.bars.suspend(|| report::warning(&warning));
        }
        Ok(())
    }
}

fn progress_bar(input: &Reader) -> Result<ProgressBar> {
    let (bar, template) = match input.spec.length.frames() {
        Some(frames) => (ProgressBar::new(frames), "{msg} {wide_bar} {percent:>3} % {eta:>4}"),
        None => (ProgressBar::no_length(), "{msg} {spinner} {human_pos} frames"),
    };
    Ok(bar.with_style(ProgressStyle::with_template(template)?).with_message(input.name.clone()))
}

/// In lower case, since people and cameras write them in either.
pub fn extension(path: &Path) -> Option<String> {
    path.extension().map(|extension| extension.to_string_lossy().to_lowercase())
}
