//! A CSV of flows.

use super::table::{self, Layout, Marks, Row};
use super::{Details, Fault, Flow, Load, TrafficFile, content, node_number, number, shown, whole};
use crate::scenario::{MAX_FLOWS, MAX_SECONDS, MAX_UDP_PAYLOAD, PACKET_RATES};

const COLUMNS: [&str; 6] = ["source", "destination", "start", "stop", "rate", "bytes"];
/// Either may give the ToS. The code point is its upper six bits (RFC 2474).
const MARKINGS: [(&str, u32); 2] = [("tos", 0), ("dscp", 2)];

pub fn find_header(text: &str) -> Option<Layout> {
    table::find_header(text, &[',', ';', '\t', '|'], is_column)
}

fn is_column(cell: &str) -> bool {
    COLUMNS.iter().any(|name| name.eq_ignore_ascii_case(cell))
}

pub fn parse(text: &str, layout: Option<Layout>) -> Result<TrafficFile, Fault> {
    // One too many is enough for the refusal.
    let rows: Vec<Row> = layout
        .into_iter()
        .flat_map(|layout| table::rows(text, layout))
        .take(MAX_FLOWS as usize + 2)
        .collect();
    let (Some(layout), [header, rows @ ..]) = (layout, &rows[..]) else {
        return Err(Fault::at(content(text).next().map_or(0, |(line, _)| line))(format!(
            "this is neither ns-2 traffic nor a CSV with the header {}",
            COLUMNS.join(",")
        )));
    };
    let places = places(header).map_err(Fault::at(header.line))?;
    let marking = marking(header).map_err(Fault::at(header.line))?;
    let marks = Marks::of(layout.delimiter, rows.iter().flat_map(|row| places.map(|place| row.cell(place))));
    let mut file = TrafficFile::default();
    for row in rows {
        let mut add = || {
            row.check_fits(header)?;
            let flow = flow(places.map(|place| row.cell(place)), marks)?;
            let cell =
                marking.map(|(place, column)| (row.cell(place), column)).filter(|(cell, _)| !cell.is_empty());
            file.name_node(flow.source.max(flow.destination), row.line);
            file.add(flow, Details { tos: cell.map(tos).transpose()?, timing: None })
        };
        add().map_err(Fault::at(row.line))?;
    }
    let is_unread = |&(place, name): &(usize, &str)| {
        !name.is_empty() && !is_column(name) && marking.is_none_or(|marking| marking.0 != place)
    };
    let unread: Vec<&str> = header.cells().enumerate().filter(is_unread).map(|(_, name)| name).collect();
    file.notes.extend(
        (!unread.is_empty()).then(|| format!("these columns are not read: {}", shown(&unread.join(", ")))),
    );
    Ok(file)
}

fn place(header: &Row, name: &str) -> Result<Option<usize>, String> {
    let mut found = header.cells().enumerate().filter(|(_, cell)| name.eq_ignore_ascii_case(cell));
    match (found.next(), found.next()) {
        (first, None) => Ok(first.map(|(place, _)| place)),
        _ => Err(format!("the header has the column '{name}' twice")),
    }
}

/// Where each of `COLUMNS` is.
fn places(header: &Row) -> Result<[usize; 6], String> {
    let mut places = [0; 6];
    for (found, name) in places.iter_mut().zip(COLUMNS) {
        *found = place(header, name)?
            .ok_or_else(|| format!("the header has no column '{name}'; it needs {}", COLUMNS.join(",")))?;
    }
    Ok(places)
}

type Marking = (&'static str, u32);

/// The first of `MARKINGS` that the table has, and where.
fn marking(header: &Row) -> Result<Option<(usize, Marking)>, String> {
    let [tos, dscp] =
        MARKINGS.map(|column| Ok::<_, String>(place(header, column.0)?.map(|place| (place, column))));
    Ok(tos?.or(dscp?))
}

fn tos((cell, (name, shift)): (&str, Marking)) -> Result<u8, String> {
    let hexadecimal =
        cell.to_lowercase().strip_prefix("0x").and_then(|digits| u32::from_str_radix(digits, 16).ok());
    let text = hexadecimal
        .map_or(Marks::OF_WHOLE_NUMBERS.plain(name, cell)?.into_owned(), |number| number.to_string());
    Ok((whole(name, &text, 0..=255 >> shift)? << shift) as u8)
}

fn flow(cells: [&str; 6], marks: Marks) -> Result<Flow, String> {
    let [source, destination, start, stop, rate, bytes] = std::array::from_fn(|column| {
        let is_whole = matches!(COLUMNS[column], "source" | "destination" | "bytes");
        if is_whole { Marks::OF_WHOLE_NUMBERS } else { marks }.plain(COLUMNS[column], cells[column])
    });
    let (start, stop) = (number("start", &start?, 0.0..=MAX_SECONDS)?, stop?);
    let bytes = whole("bytes", &bytes?, 1..=MAX_UDP_PAYLOAD)?;
    Ok(Flow {
        source: node_number(&source?)?,
        destination: node_number(&destination?)?,
        start,
        stop: if stop.is_empty() { MAX_SECONDS } else { number("stop", &stop, start..=MAX_SECONDS)? },
        load: Load::Udp {
            rate: number("rate", &rate?, PACKET_RATES)?,
            bytes,
            datagram_bytes: bytes,
            is_jittered: false,
            max_packets: u64::MAX,
        },
    })
}
