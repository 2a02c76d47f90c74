//! Tables, as spreadsheets and programs save them.

use std::borrow::Cow;

use csv::{ReaderBuilder, StringRecord, Trim};

use super::{Fault, content, shown};

/// As a delimiter, any run of white space.
pub const SPACES: char = ' ';
/// How far down the header is looked for, past a title.
const HEADER_LINES: usize = 50;
const MAX_HEADER_BYTES: usize = 10_000;

/// Where a table begins, and what separates its cells.
#[derive(Clone, Copy)]
pub struct Layout {
    pub line: usize,
    pub delimiter: char,
}

pub struct Row {
    pub line: usize,
    cells: StringRecord,
}

impl Row {
    /// Empty past the row's end.
    pub fn cell(&self, place: usize) -> &str {
        self.cells.get(place).map_or("", bare)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(bare)
    }

    /// Without the empty cells at its end.
    pub fn width(&self) -> usize {
        (0..self.cells.len()).rfind(|&place| !self.cell(place).is_empty()).map_or(0, |last| last + 1)
    }

    pub fn check_fits(&self, header: &Self) -> Result<(), String> {
        if self.width() > header.cells.len() {
            return Err("the row has more cells than the header; is a decimal comma not quoted?".to_owned());
        }
        Ok(())
    }
}

fn bare(cell: &str) -> &str {
    cell.trim().trim_matches('"').trim()
}

pub fn split(line: &str, delimiter: char) -> impl Iterator<Item = &str> {
    let is_gap = move |letter: char| letter == delimiter || (delimiter == SPACES && letter.is_whitespace());
    line.split(is_gap).map(bare).filter(|cell| !cell.is_empty())
}

/// The line that names the most columns, if one names at least two.
pub fn find_header(text: &str, delimiters: &[char], is_name: impl Fn(&str) -> bool) -> Option<Layout> {
    let lines = content(text).take(HEADER_LINES).filter(|(_, text)| text.len() <= MAX_HEADER_BYTES);
    let candidates =
        lines.flat_map(|(line, text)| delimiters.iter().map(move |&delimiter| (line, text, delimiter)));
    let rated = candidates.map(|(line, text, delimiter)| {
        let names = split(text, delimiter).filter(|cell| is_name(cell)).count();
        (names, std::cmp::Reverse(line), delimiter != SPACES, delimiter)
    });
    rated.max().filter(|best| best.0 >= 2).map(|(_, line, _, delimiter)| Layout { line: line.0, delimiter })
}

/// Its first row, and those below it that hold something other than a comment.
pub fn rows(text: &str, Layout { line, delimiter }: Layout) -> impl Iterator<Item = Row> {
    let body = &text[text.split_inclusive('\n').take(line - 1).map(str::len).sum()..];
    let all: Box<dyn Iterator<Item = Row>> = if delimiter == SPACES {
        Box::new(
            (line..).zip(body.lines()).map(|(line, text)| Row { line, cells: split(text, SPACES).collect() }),
        )
    } else {
        let mut builder = ReaderBuilder::new();
        builder.delimiter(delimiter as u8).has_headers(false).flexible(true).trim(Trim::All);
        // Text in memory, with rows of any length, gives no error.
        Box::new(builder.from_reader(body.as_bytes()).into_records().map_while(Result::ok).map(
            move |cells| {
                // A record's position is before the blank lines that the reader skipped.
                let line = cells.position().map_or(0, |position| {
                    let rest = body.as_bytes()[position.byte() as usize..].iter();
                    line - 1 + position.line() as usize + rest.take_while(|&&byte| byte == b'\n').count()
                });
                Row { line, cells }
            },
        ))
    };
    all.filter(move |row| {
        row.cells().find(|cell| !cell.is_empty()).is_some_and(|first| !is_comment(first) || row.line == line)
    })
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

/// In a file without a header, such a row would otherwise pass for a comment.
pub fn check_for_errors(text: &str) -> Result<(), Fault> {
    for (line, text) in (1..).zip(text.lines()).filter(|(_, text)| text.trim_start().starts_with('#')) {
        let mut cells = split(text, delimiter_of(text));
        let error = cells.next().filter(|first| !is_comment(first));
        if let Some(error) = error.filter(|_| cells.any(is_number)) {
            return Err(Fault::at(line)(format!("'{}' is a spreadsheet's error, not a value", shown(error))));
        }
    }
    Ok(())
}

/// With a point or a comma as its decimal mark. To read a value, use `Marks`, which refuses what is ambiguous.
pub fn decimal(cell: &str) -> Option<f64> {
    cell.replace(',', ".").parse().ok()
}

pub fn is_number(cell: &str) -> bool {
    decimal(cell).is_some()
}

fn may_group_thousands(cell: &str, mark: char) -> bool {
    cell.trim_start_matches('-').split_once(mark).is_some_and(|(head, tail)| {
        (1..=3).contains(&head.len())
            && !head.starts_with('0')
            && tail.len() == 3
            && tail.bytes().all(|byte| byte.is_ascii_digit())
    })
}

/// The marks that may group thousands in a table, and so make a number such as 1,000 ambiguous.
#[derive(Clone, Copy)]
pub struct Marks(&'static [char]);

impl Marks {
    pub const OF_WHOLE_NUMBERS: Self = Self(&['.', ',']);

    /// By the cells that hold numbers.
    pub fn of<'a>(delimiter: char, cells: impl Iterator<Item = &'a str> + Clone) -> Self {
        let uses = |mark| cells.clone().any(|cell| cell.contains(mark) && !may_group_thousands(cell, mark));
        // Semicolons are what spreadsheets write where the comma is the decimal mark.
        Self(if uses(',') || (delimiter == ';' && !uses('.')) { &['.'] } else { &[','] })
    }

    /// The cell with a point as its decimal mark.
    pub fn plain<'a>(self, name: &str, cell: &'a str) -> Result<Cow<'a, str>, String> {
        if self.0.iter().any(|&mark| may_group_thousands(cell, mark)) {
            return Err(format!(
                "{name} is '{}', which is ambiguous: write thousands without a separator, and decimals with other than three digits",
                shown(cell)
            ));
        }
        Ok(if cell.contains(',') && is_number(cell) { cell.replace(',', ".").into() } else { cell.into() })
    }
}

/// For a row of a table without a header.
pub fn delimiter_of(line: &str) -> char {
    let is_joined = |word: &str| word.ends_with(',') || word.starts_with(',');
    let words = line.split_whitespace();
    let has_commas = line.contains(',') && (words.clone().count() == 1 || words.clone().any(is_joined));
    [';', '|'].into_iter().find(|&mark| line.contains(mark)).unwrap_or(if has_commas { ',' } else { SPACES })
}

pub fn first_row(text: &str) -> Result<Layout, Fault> {
    let first = super::first_line(text)?;
    Ok(Layout { line: content(text).next().map_or(1, |(line, _)| line), delimiter: delimiter_of(first) })
}
