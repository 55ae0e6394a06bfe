//! `timbrel key`: the key that a take is sung in.

use std::io::{self, Write};

use anyhow::Result;
use serde_json::json;
use timbrel_dsp::{Analyzer, KeyEstimate, Settings};

use crate::args::KeyArgs;
use crate::audio::Source;
use crate::flags::kebab_case;
use crate::read::Reader;
use crate::report;

pub fn run(args: &KeyArgs) -> Result<()> {
    let mut reader = Reader::open(&args.file)?;
    let mut analyzer = Analyzer::new(reader.spec.rate_hz as f32, reader.spec.channels, &Settings::default())?;
    let mut block = reader.spec.empty_block();
    loop {
        reader.read(analyzer.hop_samples(), &mut block)?;
        if block[0].is_empty() {
            break;
        }
        analyzer.advance(&block);
    }
    reader.warnings().iter().for_each(|warning| report::warning(warning));
    let text = if args.json { as_json(analyzer.key()) } else { as_words(analyzer.key()) };
    Ok(writeln!(io::stdout(), "{text}")?)
}

fn as_words(estimate: Option<KeyEstimate>) -> String {
    let Some(KeyEstimate { key, scale, confidence, tuning_hz, .. }) = estimate else {
        return "not sure: it takes one voice singing a few seconds of a tune, with five notes or more"
            .to_owned();
    };
    let (key, scale) = (key.name(), scale.name());
    format!(
        "{key} {}, {:.0} % sure, with A at {tuning_hz:.1} Hz\n--key {key} --scale {} --tuning {tuning_hz:.1}",
        scale.to_lowercase(),
        100.0 * confidence,
        kebab_case(scale),
    )
}

/// Every field is null if it is not sure. The names of key and scale are values for their flags.
fn as_json(estimate: Option<KeyEstimate>) -> String {
    let rounded = |value: f32, steps: f64| (f64::from(value) * steps).round() / steps;
    json!({
        "key": estimate.map(|found| found.key.name()),
        "scale": estimate.map(|found| kebab_case(found.scale.name())),
        "confidence": estimate.map(|found| rounded(found.confidence, 100.0)),
        "tuning_hz": estimate.map(|found| rounded(found.tuning_hz, 10.0)),
    })
    .to_string()
}
