//! Reads a trace, and refuses one that is cut, foreign or too large.

use std::io::{BufRead, BufReader, ErrorKind, Read};

use super::format_1;
use super::line::{self, Fact, Fault, Line};
use super::story::Trace;

pub const MAX_BYTES: u64 = 2 << 30;
const MAX_LINE_BYTES: u64 = 1 << 20;
const FOREIGN: &str =
    "this is not a routemend trace; `run --trace` and RoutemendHelper::EnableTrace write one";
const CUT: &str =
    "the trace is cut short, as it is when a run is stopped or a script does not call Simulator::Destroy";

/// Gives each line that is not blank, with its number. A lone carriage return ends a line too.
struct Lines<R> {
    source: BufReader<R>,
    bytes: u64,
    number: u64,
    text: Vec<u8>,
}

impl<R: Read> Lines<R> {
    fn next(&mut self) -> Result<Option<Result<Line, Fault>>, String> {
        self.text.clear();
        loop {
            let buffer = self.source.fill_buf().map_err(|error| match error.kind() {
                ErrorKind::UnexpectedEof => CUT.to_owned(),
                _ => error.to_string(),
            })?;
            let end = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let (is_last, is_return) = (buffer.is_empty(), end.is_some_and(|end| buffer[end] == b'\r'));
            let used = end.map_or(buffer.len(), |end| end + 1);
            self.text.extend_from_slice(&buffer[..used]);
            self.source.consume(used);
            self.bytes += used as u64;
            if self.bytes > MAX_BYTES {
                return Err(format!("the file is over the limit of {MAX_BYTES} bytes, unpacked"));
            }
            if end.is_none() && !is_last && self.text.len() as u64 <= MAX_LINE_BYTES {
                continue;
            }
            if is_return && self.source.fill_buf().is_ok_and(|rest| rest.starts_with(b"\n")) {
                self.source.consume(1);
            }
            self.number += 1;
            if !self.text.trim_ascii().is_empty() {
                return Ok(Some(line::parse(&String::from_utf8_lossy(&self.text))));
            }
            if is_last {
                return Ok(None);
            }
            self.text.clear();
        }
    }

    fn at(&self, problem: &str) -> String {
        format!("line {}: {problem}", self.number)
    }

    /// Passes on every line after the first.
    fn for_each(&mut self, mut take: impl FnMut(Line) -> Result<(), String>) -> Result<(), String> {
        while let Some(parsed) = self.next()? {
            let taken = match parsed {
                Ok(line) => take(line),
                Err(_) if !self.text.ends_with(b"\n") && !self.text.ends_with(b"\r") => Err(CUT.to_owned()),
                Err(Fault::Form) => {
                    Err("this is not a time, a node, an event and key=value fields".to_owned())
                }
                Err(Fault::Content(problem)) => Err(problem),
            };
            taken.map_err(|problem| self.at(&problem))?;
        }
        Ok(())
    }
}

/// From UTF-8. An error about one line starts with "line".
pub fn read(source: impl Read) -> Result<Trace, String> {
    let mut lines =
        Lines { source: BufReader::with_capacity(1 << 16, source), bytes: 0, number: 0, text: Vec::new() };
    let first = match lines.next()?.ok_or("the file is empty")? {
        Ok(line) => line,
        Err(Fault::Form) => return Err(FOREIGN.to_owned()),
        Err(Fault::Content(problem)) => return Err(lines.at(&problem)),
    };
    if let Fact::Begin(heading) = first.fact {
        let mut trace = Trace::new(*heading);
        lines.for_each(|line| trace.take(line))?;
        return if trace.has_ended { Ok(trace) } else { Err(CUT.to_owned()) };
    }
    let mut old = vec![first];
    lines.for_each(|line| {
        format_1::check(&line, old.last())?;
        old.push(line);
        Ok(())
    })?;
    if old.iter().all(|line| matches!(line.fact, Fact::Other)) {
        return Err(FOREIGN.to_owned());
    }
    format_1::read(old)
}
