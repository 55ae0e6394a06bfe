//! The table of automation, as spreadsheets save it.

use anyhow::{Context, Result, bail, ensure};
use csv::{ReaderBuilder, StringRecord, Trim};
use timbrel_dsp::Control;
use timbrel_presets::same_name;

use super::Lane;
use crate::args::seconds;

const DELIMITERS: [u8; 3] = [b'\t', b';', b','];
const TIME_NAMES: [&str; 7] = ["seconds", "second", "secs", "sec", "s", "time", "times"];
/// Columns that are for people. "Notes" is not among them, since it may be meant for the scale.
const REMARK_NAMES: [&str; 5] = ["comment", "comments", "remark", "remarks", "label"];
/// Enough of a bad cell to recognise it by.
const QUOTED_CHARS: usize = 40;

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Time,
    Control(Control),
    /// It has no name, and so must be empty.
    Unnamed,
    Remarks,
}

pub(super) fn parse(text: &str) -> Result<Vec<Lane>> {
    // The header is the first row that names the time and something else, whatever parts its cells.
    let is_header = |cells: &StringRecord| {
        cells.iter().any(is_time) && cells.iter().filter(|cell| !cell.is_empty()).count() > 1
    };
    let names_control = |cells: &StringRecord| cells.iter().any(|cell| control_named(cell).is_some());
    let first = |is_wanted: &dyn Fn(&StringRecord) -> bool| {
        let found = DELIMITERS.into_iter().filter_map(|delimiter| {
            Some((delimiter, rows(text, delimiter).find(|(_, cells)| is_wanted(cells))?))
        });
        found.min_by_key(|(_, (row, _))| *row)
    };
    let (delimiter, (header_row, header)) =
        first(&|cells| is_header(cells) && names_control(cells)).or_else(|| first(&is_header)).context(
            "it has no header row that names a column \"seconds\" and a control, as in: seconds,transpose",
        )?;
    let columns = columns(&header, header_row)?;

    let controls = columns
        .iter()
        .filter_map(|column| if let Column::Control(control) = column { Some(*control) } else { None });
    let mut lanes: Vec<Lane> = controls.map(|control| Lane { control, points: Vec::new() }).collect();
    let (time_index, mut last_s) =
        (columns.iter().position(|&column| column == Column::Time).unwrap_or(0), 0.0);
    for (row, cells) in rows(text, delimiter).skip_while(|&(row, _)| row <= header_row) {
        let at = |index: usize| place(row, index, &header);
        let is_value = |&(index, cell): &(usize, &str)| {
            index != time_index && !cell.is_empty() && columns.get(index) != Some(&Column::Remarks)
        };
        let (time, mut values) =
            (cells.get(time_index).unwrap_or_default(), cells.iter().enumerate().filter(is_value).peekable());
        if time.is_empty() && values.peek().is_none() {
            continue;
        }
        let time_s = seconds(time).ok().with_context(|| {
            format!("{}: expected a time in seconds, not \"{}\"", at(time_index), quote(time))
        })?;
        ensure!(time_s >= last_s, "{}: {time_s} s comes before the {last_s} s above it", at(time_index));
        last_s = time_s;
        for (index, cell) in values {
            let Some(lane) =
                lanes.iter_mut().find(|lane| columns.get(index) == Some(&Column::Control(lane.control)))
            else {
                bail!(
                    "{}: \"{}\" is under no control's name; a decimal comma between commas needs quotes",
                    at(index),
                    quote(cell)
                );
            };
            lane.points.push((time_s, lane.control.parse(&quote(cell)).with_context(|| at(index))?));
        }
    }
    lanes.retain(|lane| !lane.points.is_empty());
    ensure!(!lanes.is_empty(), "it has no values under its header, in row {header_row}");
    Ok(lanes)
}

/// The rows that hold something and are no comment, each with its number from 1.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = (usize, StringRecord)> {
    let reader = ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(Trim::All)
        .from_reader(text.as_bytes());
    let numbered = reader.into_records().map_while(Result::ok).filter_map(|cells| {
        // A record's position is before the empty lines that were passed over.
        let position = cells.position()?;
        let empty_lines =
            text.as_bytes()[position.byte() as usize..].iter().take_while(|&&byte| byte == b'\n').count();
        Some((position.line() as usize + empty_lines, cells))
    });
    numbered.filter(|(_, cells)| {
        cells.iter().find(|cell| !cell.is_empty()).is_some_and(|first| !first.starts_with("# "))
    })
}

fn columns(header: &StringRecord, row: usize) -> Result<Vec<Column>> {
    let mut columns = Vec::new();
    for (index, name) in header.iter().enumerate() {
        let at = || format!("row {row}, column {}", letters(index));
        let column = match control_named(name) {
            Some(control) => {
                let (unit, example) = (name_and_unit(name).1, control.range().end().to_string());
                let is_its_unit =
                    !control.choices().is_empty() || control.parse(&format!("{example} {unit}")).is_ok();
                ensure!(
                    is_its_unit,
                    "{}: {} is not in {unit}; it goes up to {}",
                    at(),
                    control.name(),
                    control.format(*control.range().end())
                );
                Column::Control(control)
            }
            None if name.is_empty() => Column::Unnamed,
            None if REMARK_NAMES.iter().any(|remark| same_name(remark, name)) => Column::Remarks,
            None if is_time(name) => Column::Time,
            None => bail!("{}: there is no control named \"{}\"", at(), quote(name)),
        };
        ensure!(
            matches!(column, Column::Unnamed | Column::Remarks) || !columns.contains(&column),
            "{}: \"{}\" has a column already",
            at(),
            quote(name)
        );
        columns.push(column);
    }
    Ok(columns)
}

/// A heading, and the unit in brackets after it.
fn name_and_unit(heading: &str) -> (&str, &str) {
    let (name, unit) = heading.split_once(['(', '[']).unwrap_or((heading, ""));
    (name.trim(), unit.trim_end_matches([')', ']']).trim())
}

fn is_time(heading: &str) -> bool {
    let is_seconds = |name: &str| TIME_NAMES.iter().any(|time| same_name(time, name));
    let (name, unit) = name_and_unit(heading);
    is_seconds(name) && (unit.is_empty() || is_seconds(unit))
}

fn control_named(heading: &str) -> Option<Control> {
    let name = name_and_unit(heading).0;
    Control::ALL
        .iter()
        .copied()
        .find(|control| same_name(control.id(), name) || same_name(control.name(), name))
}

fn place(row: usize, index: usize, header: &StringRecord) -> String {
    let name = header.get(index).filter(|name| !name.is_empty()).map(|name| format!(" ({name})"));
    format!("row {row}, column {}{}", letters(index), name.unwrap_or_default())
}

/// A column as a spreadsheet names it: A to Z, then AA.
fn letters(index: usize) -> String {
    let last = char::from(b'A' + (index % 26) as u8);
    if index < 26 { last.to_string() } else { format!("{}{last}", letters(index / 26 - 1)) }
}

fn quote(cell: &str) -> String {
    if cell.chars().count() > QUOTED_CHARS {
        cell.chars().take(QUOTED_CHARS).chain(['…']).collect()
    } else {
        cell.to_owned()
    }
}
