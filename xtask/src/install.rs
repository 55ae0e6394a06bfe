//! Puts the plugins where hosts look, and proves that the installed one works.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use timbrel_dsp::Control;
use timbrel_signals::measure::{Spectrum, cents};
use timbrel_signals::{Tract, Voice, ratio, samples, sung_phrase};
use timbrel_tests::Plugin;

use crate::bundle::{self, Built};
use crate::system::{copy, remove, target_dir};

const RATE_HZ: f32 = 48_000.0;
/// A fifth: far enough that moved formants would be obvious.
const DEMO_SHIFT_ST: f32 = 7.0;

pub fn run(prefix: Option<&Path>) -> Result<()> {
    install(&bundle::build()?, prefix)
}

pub fn install(built: &Built, prefix: Option<&Path>) -> Result<()> {
    let [vst3_folder, clap_folder] = folders(prefix)?;
    let vst3 = place(&built.vst3, &vst3_folder)?;
    let clap = place(&built.clap, &clap_folder)?;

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

/// The VST3 and CLAP folders that each format's specification gives to a single user.
fn folders(prefix: Option<&Path>) -> Result<[PathBuf; 2]> {
    let (base, names) = match prefix {
        Some(prefix) => (Some(prefix.to_owned()), ["vst3", "clap"]),
        None if cfg!(windows) => (dirs::data_local_dir(), [r"Programs\Common\VST3", r"Programs\Common\CLAP"]),
        None if cfg!(target_os = "macos") => {
            (dirs::home_dir(), ["Library/Audio/Plug-Ins/VST3", "Library/Audio/Plug-Ins/CLAP"])
        }
        None => (dirs::home_dir(), [".vst3", ".clap"]),
    };
    let base = base.context("this user has no home folder; give --prefix")?;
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

fn write_wav(path: &Path, sound: &[f32]) -> Result<()> {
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
