//! `--no-clip`: the least reduction that keeps an output under full scale.

use std::io::BufWriter;

use anyhow::Result;

use crate::audio::{Container, SampleFormat, each_block};
use crate::metadata::Metadata;
use crate::read::Reader;
use crate::spool::Spool;
use crate::write::Encoding;

/// Dither and rounding can each add a step, and the largest integer is one short of full scale.
const SPARE_STEPS: f32 = 3.0;
/// An MP3's peak moves a little with each encoding, so each try aims this much lower (0.1 dB)...
const MP3_MARGIN: f32 = 0.988;
/// ...and after this many the last stands.
const MOST_MP3_TRIES: usize = 6;

/// Sets the gain of `sound`, which is left ready to be read. Returns what was done, if anything was.
pub fn make_room(sound: &mut Spool, encoding: &Encoding) -> Result<Option<String>> {
    // What a 32-bit float can tell apart is all that wider samples hold.
    let bits = SampleFormat::integer_bits(encoding.spec.format).map_or(24, |bits| bits.min(24));
    let ceiling = 1.0 - SPARE_STEPS / (1 << (bits - 1)) as f32;
    sound.gain = (ceiling / sound.peak).min(1.0);
    for _ in (0..MOST_MP3_TRIES).take_while(|_| encoding.container == Container::Mp3) {
        let peak = decoded_peak(sound, encoding)?;
        if peak <= ceiling {
            break;
        }
        sound.gain *= MP3_MARGIN / peak;
    }
    sound.replay(sound.frames);
    let lowered_db = (-2000.0 * sound.gain.log10()).ceil() / 100.0;
    Ok((sound.gain < 1.0)
        .then(|| format!("the level was lowered by {lowered_db:.2} dB, so that it does not clip")))
}

fn decoded_peak(sound: &mut Spool, encoding: &Encoding) -> Result<f32> {
    let (file, mut peak) = (tempfile::tempfile()?, 0f32);
    sound.replay(sound.frames);
    encoding.encode(sound, &Metadata::default(), &mut BufWriter::new(&file))?;
    each_block(&mut Reader::of_file(file)?, encoding.spec.channels, |block| {
        peak = block.iter().flatten().fold(peak, |peak, sample| peak.max(sample.abs()));
        Ok(())
    })?;
    Ok(peak)
}
