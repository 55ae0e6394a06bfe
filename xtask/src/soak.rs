//! A long run through the CLAP bundle, in which tuning, level and memory must stay as they began.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use timbrel_dsp::Control;
use timbrel_signals::measure::{Spectrum, cents, level_db};
use timbrel_signals::{Tract, Voice, ratio, samples, sung_phrase};
use timbrel_tests::Plugin;

use crate::bundle;

const RATE_HZ: f32 = 48_000.0;
/// A whole number of periods a second, so that a second of it loops without a seam.
const PITCH_HZ: f32 = 200.0;
const SHIFT_ST: f32 = 7.0;
/// Well below what anyone can hear, and above the noise of the measurement.
const MOST_CENTS: f32 = 0.5;
const MOST_LEVEL_DRIFT_DB: f32 = 0.2;
/// A leak of one byte a block passes this within the hour.
const MOST_GROWTH_BYTES: usize = 1 << 20;

pub fn run(minutes: usize) -> Result<()> {
    ensure!(minutes >= 3, "a soak needs at least 3 minutes to show a drift");
    let clap = bundle::build()?.clap;
    let held = Voice::steady(Tract::A, PITCH_HZ).render(3.0, RATE_HZ);
    let held = &held[samples(1.0, RATE_HZ)..samples(2.0, RATE_HZ)];
    // Whatever accumulates is never cleared by the first, and is restarted again and again by the second.
    soak("One held note", &clap, held, held, minutes)?;
    soak("Sung phrases", &clap, &sung_phrase(RATE_HZ), held, minutes)
}

/// Each minute is 58 seconds of `material`, then two of the `held` note, of which the second is measured.
fn soak(title: &str, clap: &Path, material: &[f32], held: &[f32], minutes: usize) -> Result<()> {
    let mut plugin = Plugin::load(clap)?;
    plugin.set(Control::Transpose, SHIFT_ST)?;
    let mut stream = plugin.activate(RATE_HZ, 128)?;
    let filler: Vec<f32> = material.iter().copied().cycle().take(58 * held.len()).collect();
    let expected_hz = PITCH_HZ * ratio(SHIFT_ST);

    let mut readings = Vec::with_capacity(minutes);
    for _ in 0..minutes {
        for second in filler.chunks(held.len()).chain([held]) {
            ensure!(
                stream.play(second, &[])?.iter().all(|sample| sample.is_finite()),
                "a sample is not finite"
            );
        }
        let output = stream.play(held, &[])?;
        let off_cents = cents(Spectrum::new(&output, RATE_HZ).partial_near(expected_hz).0, expected_hz);
        let bytes = memory_stats::memory_stats().context("cannot read the memory in use")?.physical_mem;
        readings.push((off_cents.abs(), level_db(&output), bytes));
    }
    plugin.deactivate(stream);

    // The measurement itself takes its memory during the first minute.
    let (first_level_db, settled_bytes) = (readings[0].1, readings[1].2);
    let off_cents = readings.iter().map(|reading| reading.0).fold(0.0, f32::max);
    let drift_db = readings.iter().map(|reading| (reading.1 - first_level_db).abs()).fold(0.0, f32::max);
    let growth_bytes = readings[minutes - 1].2.saturating_sub(settled_bytes);
    println!(
        "{title}, {minutes} minutes: at most {off_cents:.3} cents off, level within {drift_db:.3} dB, memory up {} KB",
        growth_bytes / 1024
    );
    ensure!(first_level_db > level_db(held) - 6.0, "the note came out at only {first_level_db:.0} dB");
    ensure!(off_cents <= MOST_CENTS, "the tuning drifted");
    ensure!(drift_db <= MOST_LEVEL_DRIFT_DB, "the level drifted");
    ensure!(growth_bytes <= MOST_GROWTH_BYTES, "memory grew");
    Ok(())
}
