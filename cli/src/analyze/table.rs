//! The analysis as CSV or JSON, a row at a time.

use std::io::Write;

use anyhow::Result;
use serde_json::{Map, Value, json};
use timbrel_dsp::{EnvelopeReport, Estimator, FrameReport};

use crate::args::TableFormat;
use crate::flags::kebab_case;

pub struct Table<'a> {
    out: &'a mut dyn Write,
    format: TableFormat,
    rows: u64,
}

/// Rounded, so that the text holds no digits that mean nothing.
fn rounded(value: impl Into<f64>, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    (value.into() * scale).round() / scale
}

fn columns(
    frame: &FrameReport,
    estimator: Estimator,
    envelope: &EnvelopeReport,
) -> [(&'static str, Value); 11] {
    [
        ("time_s", json!(rounded(frame.time_s, 5))),
        ("pitch_hz", json!(frame.pitch_hz.map(|hz| rounded(hz, 3)))),
        ("voiced", json!(frame.pitch_hz.is_some())),
        ("hnr_db", json!(rounded(frame.harmonics_to_noise_db, 1))),
        ("flatness", json!(rounded(frame.flatness, 6))),
        ("estimator", json!(kebab_case(estimator.name()))),
        ("iterations", json!(envelope.iterations)),
        ("log_spectral_distance_db", json!(rounded(envelope.log_spectral_distance_db, 2))),
        ("itakura_saito_distance", json!(rounded(envelope.itakura_saito_distance, 3))),
        ("histogram_pitch_hz", json!(envelope.histogram_pitch_hz.map(|hz| rounded(hz, 1)))),
        ("histogram_harmonicity", json!(envelope.histogram_harmonicity.map(|index| rounded(index, 3)))),
    ]
}

impl<'a> Table<'a> {
    /// Writes the heading. `like` is any envelope, for its frequencies.
    pub fn new(out: &'a mut dyn Write, format: TableFormat, like: &EnvelopeReport) -> Result<Self> {
        let frequencies = (0..like.levels_db.len()).map(|point| rounded(point as f32 * like.step_hz, 1));
        match format {
            TableFormat::Csv => {
                let names =
                    columns(&FrameReport::default(), Estimator::TrueEnvelope, like).map(|(name, _)| name);
                let levels: Vec<String> = frequencies.map(|hz| format!("envelope_db_{hz}_hz")).collect();
                writeln!(out, "{},{}", names.join(","), levels.join(","))?;
            }
            TableFormat::Json => {
                write!(out, "{{\"envelope_hz\":{},\n\"frames\":[", Value::from_iter(frequencies))?
            }
        }
        Ok(Self { out, format, rows: 0 })
    }

    pub fn add(
        &mut self,
        frame: &FrameReport,
        estimator: Estimator,
        envelope: &EnvelopeReport,
    ) -> Result<()> {
        let columns = columns(frame, estimator, envelope);
        let levels = envelope.levels_db.iter().map(|&db| json!(rounded(db, 1)));
        match self.format {
            TableFormat::Csv => {
                let cell = |value: Value| match value {
                    Value::Null => String::new(),
                    Value::Bool(flag) => u8::from(flag).to_string(),
                    Value::String(text) => text,
                    number => number.to_string(),
                };
                let cells: Vec<String> =
                    columns.into_iter().map(|(_, value)| value).chain(levels).map(cell).collect();
                writeln!(self.out, "{}", cells.join(","))?;
            }
            TableFormat::Json => {
                let fields = columns.into_iter().chain([("envelope_db", levels.collect())]);
                let row: Map<String, Value> = fields.map(|(name, value)| (name.to_owned(), value)).collect();
                write!(self.out, "{}\n{}", if self.rows > 0 { "," } else { "" }, Value::Object(row))?;
            }
        }
        self.rows += 1;
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        if self.format == TableFormat::Json {
            writeln!(self.out, "\n]}}")?;
        }
        Ok(())
    }
}
