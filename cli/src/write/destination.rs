//! Output that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, ensure};
use same_file::Handle;
use tempfile::NamedTempFile;

/// The conventional exit status after Ctrl-C.
const INTERRUPTED: i32 = 130;

/// The temporary files that an interrupt must remove.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn interrupt() {
    // The lock is never released, so no file is started or put in place after this.
    let paths = unfinished();
    paths.iter().for_each(|path| drop(fs::remove_file(path)));
    std::process::exit(INTERRUPTED);
}

/// From now on, an interrupt removes unfinished files before it ends the program.
#[cfg(unix)]
pub fn clean_up_on_signals() -> Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

    // Caught, a limit on file size becomes an ordinary error from the write.
    signal_hook::flag::register(SIGXFSZ, Default::default())?;
    // Away from a terminal, as under `nohup`, a hang-up keeps the meaning that it was given.
    let hang_up = io::IsTerminal::is_terminal(&io::stderr()).then_some(SIGHUP);
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM].into_iter().chain(hang_up))?;
    std::thread::spawn(move || signals.forever().for_each(|_| interrupt()));
    Ok(())
}

#[cfg(not(unix))]
pub fn clean_up_on_signals() -> Result<()> {
    Ok(ctrlc::set_handler(interrupt)?)
}

/// Whether `input`, which may be `-`, reads the file at `path`.
fn reads(input: &Path, path: &Path) -> bool {
    let handle = match crate::is_pipe(input) {
        true => Handle::stdin().ok(),
        false => input.is_file().then(|| Handle::from_path(input).ok()).flatten(),
    };
    handle.is_some() && handle == Handle::from_path(path).ok()
}

pub enum Destination {
    /// Written beside `path`, and renamed to it when finished.
    File { temporary: BufWriter<NamedTempFile>, path: PathBuf, force: bool },
    /// A pipe or a device: nothing can be taken back or rewritten.
    Stream(Box<dyn Write>),
}

impl Destination {
    /// `-` is standard output. `inputs` are never overwritten, even with `force`.
    pub fn create(path: &Path, force: bool, inputs: &[&Path]) -> Result<Self> {
        if crate::is_pipe(path) {
            return Ok(Self::Stream(Box::new(BufWriter::new(io::stdout()))));
        }
        let existing = fs::metadata(path).ok();
        if let Some(existing) = &existing {
            ensure!(!existing.is_dir(), "it is a folder; name a file, or use --out-dir");
            if !existing.is_file() {
                return Ok(Self::Stream(Box::new(BufWriter::new(File::options().write(true).open(path)?))));
            }
            ensure!(
                !inputs.iter().any(|input| reads(input, path)),
                "it is one of the inputs, which are never overwritten"
            );
            ensure!(force, "it already exists; use --force to overwrite it");
        }
        // Through a link, the file that it points to is replaced.
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = path.parent().context("it names no file")?;
        ensure!(folder.is_dir(), "the folder {} does not exist", folder.display());

        let mut paths = unfinished();
        // Made as any file is, it has the user's usual permissions.
        let temporary = tempfile::Builder::new()
            .prefix(".timbrel-")
            .suffix(".part")
            .make_in(folder, |path| File::create_new(path))?;
        paths.push(temporary.path().to_owned());
        if let Some(existing) = existing {
            // Some file systems have no permissions to keep.
            let _ = temporary.as_file().set_permissions(existing.permissions());
        }
        Ok(Self::File { temporary: BufWriter::new(temporary), path, force })
    }

    pub fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::File { temporary, .. } => temporary,
            Self::Stream(stream) => stream,
        }
    }

    /// Puts the file in place. Dropping the destination instead leaves no trace.
    pub fn finish(mut self) -> Result<()> {
        self.writer().flush()?;
        if let Self::File { temporary, path, force } = self {
            let temporary = temporary.into_inner().map_err(io::IntoInnerError::into_error)?;
            temporary.as_file().sync_all()?;
            let mut paths = unfinished();
            paths.retain(|path| path != temporary.path());
            if force { temporary.persist(path) } else { temporary.persist_noclobber(path) }
                .map_err(|failure| failure.error)?;
        }
        Ok(())
    }
}
