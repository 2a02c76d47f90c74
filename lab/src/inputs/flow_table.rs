//! A CSV of flows, as spreadsheets save it.

use csv::{ReaderBuilder, StringRecord, Trim};

use super::{Fault, Flow, Load, Traffic, content, node_number, number, shown, whole};
use crate::scenario::{MAX_SECONDS, MAX_UDP_PAYLOAD, PACKET_RATES};

const COLUMNS: [&str; 6] = ["source", "destination", "start", "stop", "rate", "bytes"];
const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];
/// How far down the header is looked for, past a title.
const HEADER_LINES: usize = 50;
const MAX_ROW_BYTES: usize = 10_000;

#[derive(Clone, Copy)]
pub struct Header {
    line: usize,
    delimiter: char,
}

/// The line that names the most columns, if one names at least two.
pub fn find_header(text: &str) -> Option<Header> {
    let lines = content(text).take(HEADER_LINES).filter(|(_, text)| text.len() <= MAX_ROW_BYTES);
    let candidates = lines.flat_map(|(line, text)| {
        DELIMITERS.map(|delimiter| {
            let names = text.split(delimiter).filter(|cell| column(cell).is_some()).count();
            (names, std::cmp::Reverse(line), delimiter)
        })
    });
    candidates
        .max()
        .filter(|&(names, ..)| names >= 2)
        .map(|(_, line, delimiter)| Header { line: line.0, delimiter })
}

fn bare(cell: &str) -> &str {
    cell.trim().trim_matches('"').trim()
}

fn column(cell: &str) -> Option<usize> {
    COLUMNS.iter().position(|name| name.eq_ignore_ascii_case(bare(cell)))
}

pub fn parse(text: &str, header: Option<Header>) -> Result<Traffic, Fault> {
    let Some(header) = header else {
        return Err(Fault::at(content(text).next().map_or(0, |(line, _)| line))(format!(
            "this is neither ns-2 traffic nor a CSV with the header {}",
            COLUMNS.join(",")
        )));
    };
    let mut rows = rows(text, header)?.into_iter();
    let names = rows.next().map(|(_, names)| names).unwrap_or_default();
    let places = places(&names).map_err(Fault::at(header.line))?;
    let uses = |mark| {
        let cells = rows.as_slice().iter().flat_map(|(_, row)| places.map(|place| row.get(place).map(bare)));
        cells.flatten().any(|cell| cell.contains(mark) && !may_group_thousands(cell, mark))
    };
    // Semicolons are what spreadsheets write where the comma is the decimal mark.
    let comma_is_decimal = uses(',') || (header.delimiter == ';' && !uses('.'));
    let mut traffic = Traffic::default();
    for (line, row) in rows {
        if row.iter().skip(names.len()).any(|cell| !cell.is_empty()) {
            return Err(Fault::at(line)(
                "the row has more cells than the header; is a decimal comma not quoted?".to_owned(),
            ));
        }
        let cells = places.map(|place| row.get(place).map_or("", bare));
        let flow = flow(cells, comma_is_decimal).map_err(Fault::at(line))?;
        traffic.name_node(flow.source.max(flow.destination), line);
        traffic.add(flow).map_err(Fault::at(line))?;
    }
    Ok(traffic)
}

/// The header and the rows below it that hold something, with their line numbers.
fn rows(text: &str, header: Header) -> Result<Vec<(usize, StringRecord)>, Fault> {
    let start: usize = text.split_inclusive('\n').take(header.line - 1).map(str::len).sum();
    let body = &text.as_bytes()[start..];
    let mut builder = ReaderBuilder::new();
    builder.delimiter(header.delimiter as u8).has_headers(false).flexible(true).trim(Trim::All);
    let mut rows = Vec::new();
    for record in builder.from_reader(body).into_records() {
        let record = record.map_err(|error| Fault::at(0)(error.to_string()))?;
        // A record's position is before the blank lines that the reader skipped.
        let line = record.position().map_or(0, |position| {
            let blank = body[position.byte() as usize..].iter().take_while(|&&byte| byte == b'\n').count();
            header.line - 1 + position.line() as usize + blank
        });
        if record
            .iter()
            .find(|cell| !bare(cell).is_empty())
            .is_some_and(|first| !is_comment(first) || rows.is_empty())
        {
            rows.push((line, record));
        }
        // One too many is enough for the refusal.
        if rows.len() > crate::scenario::MAX_FLOWS as usize + 1 {
            break;
        }
    }
    Ok(rows)
}

/// A spreadsheet's error, such as #REF! or #N/A in any language, is a value that is wrong.
fn is_comment(cell: &str) -> bool {
    let is_error = |name: &str| {
        name.contains(['!', '?', '/'])
            && !name.contains(|letter: char| letter.is_whitespace() || letter.is_lowercase())
            || name == "NV"
    };
    cell.strip_prefix('#').is_some_and(|rest| !is_error(rest))
}

/// Where each of `COLUMNS` is.
fn places(names: &StringRecord) -> Result<[usize; 6], String> {
    let mut places = [0; 6];
    for (wanted, name) in COLUMNS.iter().enumerate() {
        let mut found = names.iter().enumerate().filter(|(_, cell)| column(cell) == Some(wanted));
        match (found.next(), found.next()) {
            (Some((place, _)), None) => places[wanted] = place,
            (None, _) => {
                return Err(format!("the header has no column '{name}'; it needs {}", COLUMNS.join(",")));
            }
            _ => return Err(format!("the header has the column '{name}' twice")),
        }
    }
    Ok(places)
}

fn may_group_thousands(cell: &str, mark: char) -> bool {
    cell.split_once(mark).is_some_and(|(head, tail)| {
        (1..=3).contains(&head.len())
            && !head.starts_with('0')
            && tail.len() == 3
            && tail.bytes().all(|byte| byte.is_ascii_digit())
    })
}

fn flow(cells: [&str; 6], comma_is_decimal: bool) -> Result<Flow, String> {
    for (name, cell) in COLUMNS.iter().zip(cells) {
        let doubtful: &[char] = match (*name, comma_is_decimal) {
            ("source" | "destination" | "bytes", _) => &['.', ','],
            (_, true) => &['.'],
            (_, false) => &[','],
        };
        if doubtful.iter().any(|&mark| may_group_thousands(cell, mark)) {
            return Err(format!(
                "{name} is '{}', which is ambiguous: write thousands without a separator, and decimals with other than three digits",
                shown(cell)
            ));
        }
    }
    let [source, destination, start, stop, rate, bytes] = cells.map(|cell| cell.replace(',', "."));
    let start = number("start", &start, 0.0..=MAX_SECONDS)?;
    let bytes = whole("bytes", &bytes, 1..=MAX_UDP_PAYLOAD)?;
    Ok(Flow {
        source: node_number(&source)?,
        destination: node_number(&destination)?,
        start,
        stop: if stop.is_empty() { MAX_SECONDS } else { number("stop", &stop, start..=MAX_SECONDS)? },
        load: Load::Udp {
            rate: number("rate", &rate, PACKET_RATES)?,
            bytes,
            datagram_bytes: bytes,
            is_jittered: false,
            max_packets: u64::MAX,
        },
    })
}
