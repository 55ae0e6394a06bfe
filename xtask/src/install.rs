//! Puts the plugins where hosts look, and proves that the installed one works.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use anyhow::{Context, Result, ensure};
use timbrel_dsp::Control;
use timbrel_signals::measure::{Spectrum, cents};
use timbrel_signals::{Tract, Voice, ratio, samples, sung_phrase};
use timbrel_tests::Plugin;

use crate::bundle::{self, Built};
use crate::system::{copy, remove, target_dir};

pub const RATE_HZ: f32 = 48_000.0;
/// A fifth: far enough that moved formants would be obvious.
const DEMO_SHIFT_ST: f32 = 7.0;

const LACKING_RIGHTS: &str = if cfg!(windows) {
    "Windows lets only an administrator write to the plugin folders. Close any host that has Timbrel loaded, and \
     run this again from a terminal opened with \"Run as administrator\"; or give --prefix FOLDER, and add that \
     folder to your host's plugin paths"
} else {
    "you lack the rights to write to the plugin folder; give --prefix FOLDER, and add that to your host's plugin paths"
};

pub fn run(prefix: Option<&Path>) -> Result<()> {
    install(&bundle::build()?, prefix)
}

pub fn install(built: &Built, prefix: Option<&Path>) -> Result<()> {
    let [vst3_folder, clap_folder] = folders(prefix)?;
    let advised = |error: anyhow::Error| {
        let is_denied = error
            .downcast_ref::<io::Error>()
            .is_some_and(|error| error.kind() == io::ErrorKind::PermissionDenied);
        if is_denied { error.context(LACKING_RIGHTS) } else { error }
    };
    let vst3 = place(&built.vst3, &vst3_folder).map_err(advised)?;
    let clap = place(&built.clap, &clap_folder).map_err(advised)?;

    let demo = target_dir()?.join("demo");
    let (before, after) = (demo.join("phrase.wav"), demo.join("phrase-up-a-fifth.wav"));
    fs::create_dir_all(&demo)?;
    write_wav(&before, &sung_phrase(RATE_HZ))?;
    write_wav(&after, &shift_phrase(&clap)?)?;

    println!("\nTimbrel is installed. Have your host rescan its plugins.");
    for (what, path) in
        [("VST3", &vst3), ("CLAP", &clap), ("Command", &built.cli), ("Before", &before), ("After", &after)]
    {
        println!("  {what:<9}{}", path.display());
    }
    Ok(())
}

/// A single user's VST3 and CLAP folders; on Windows the common ones, since Live and FL Studio scan no others.
fn folders(prefix: Option<&Path>) -> Result<[PathBuf; 2]> {
    let (base, names) = match prefix {
        Some(prefix) => (Some(prefix.to_owned()), ["vst3", "clap"]),
        None if cfg!(windows) => (env::var_os("CommonProgramFiles").map(PathBuf::from), ["VST3", "CLAP"]),
        None if cfg!(target_os = "macos") => {
            (dirs::home_dir(), ["Library/Audio/Plug-Ins/VST3", "Library/Audio/Plug-Ins/CLAP"])
        }
        None => (dirs::home_dir(), [".vst3", ".clap"]),
    };
    let base = base.context("the plugin folders cannot be found; give --prefix")?;
    Ok(names.map(|name| base.join(name)))
}

/// Copies beside the old bundle first, so that a failed copy leaves that one whole.
fn place(bundle: &Path, folder: &Path) -> Result<PathBuf> {
    let installed = folder.join(bundle.file_name().context("the bundle has no name")?);
    let staged = installed.with_extension("installing");
    remove(&staged)?;
    let placed = copy(bundle, &staged)
        .and_then(|()| remove(&installed).context("close any host that has Timbrel loaded"))
        .and_then(|()| Ok(fs::rename(&staged, &installed)?));
    remove(&staged)?;
    placed.map(|()| installed)
}

/// Shifts the sung phrase with a CLAP bundle, having checked on a held vowel that it shifts in tune.
pub fn shift_phrase(clap: &Path) -> Result<Vec<f32>> {
    let mut plugin = Plugin::load(clap)?;
    plugin.set(Control::Transpose, DEMO_SHIFT_ST)?;
    let mut stream = plugin.activate(RATE_HZ, 512)?;
    let latency = plugin.latency_samples()?;

    let vowel = Voice::steady(Tract::A, 200.0);
    let held = stream.play(&vowel.render(1.0, RATE_HZ), &[])?;
    stream.reset();
    let mut phrase = stream.play(&[sung_phrase(RATE_HZ), vec![0.0; latency]].concat(), &[])?;
    plugin.deactivate(stream);

    let expected_hz = vowel.pitch_hz * ratio(DEMO_SHIFT_ST);
    let (found_hz, level_db) =
        Spectrum::new(&held[samples(0.2, RATE_HZ)..], RATE_HZ).partial_near(expected_hz);
    ensure!(
        cents(found_hz, expected_hz).abs() < 3.0 && level_db > -40.0,
        "{} gave {found_hz:.1} Hz at {level_db:.0} dB, where {expected_hz:.1} Hz was due",
        clap.display()
    );
    Ok(phrase.split_off(latency))
}

pub fn write_wav(path: &Path, sound: &[f32]) -> Result<()> {
    let format = hound::SampleFormat::Int;
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: RATE_HZ as u32,
        bits_per_sample: 16,
        sample_format: format,
    };
    let mut writer =
        hound::WavWriter::create(path, spec).with_context(|| format!("cannot write {}", path.display()))?;
    for sample in sound {
        writer.write_sample((sample * f32::from(i16::MAX)).round() as i16)?;
    }
    Ok(writer.finalize()?)
}
