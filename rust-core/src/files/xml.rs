//! SUMO's XML, as a stream of tags with limits on what one of them can cost.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Read};

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::shown;

/// Of one tag, comment or run of text.
const MAX_PIECE_BYTES: u64 = 1 << 20;
const MAX_DEPTH: usize = 16;

/// Counts lines, and keeps the parser from gathering a piece without end.
struct Meter<R> {
    source: BufReader<R>,
    line: usize,
    bytes: u64,
    max_bytes: u64,
    piece_began: u64,
}

impl<R: Read> Read for Meter<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(into)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: Read> BufRead for Meter<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.bytes > self.max_bytes {
            return Err(io::Error::other(format!(
                "the file is over the limit of {} bytes, unpacked",
                self.max_bytes
            )));
        }
        if self.bytes - self.piece_began > MAX_PIECE_BYTES {
            return Err(io::Error::other(format!(
                "a tag or a text is over the limit of {MAX_PIECE_BYTES} bytes"
            )));
        }
        self.source.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.line += self.source.buffer()[..count].iter().filter(|&&byte| byte == b'\n').count();
        self.bytes += count as u64;
        self.source.consume(count);
    }
}

/// One that opens an element.
pub struct Tag<'a> {
    start: &'a BytesStart<'a>,
    /// The root's is 0.
    pub depth: usize,
}

impl Tag<'_> {
    pub fn name(&self) -> &str {
        self.start.name().0
    }

    pub fn is(&self, name: &str) -> bool {
        self.name().eq_ignore_ascii_case(name)
    }

    /// The values of these attributes, as they are written.
    pub fn attributes<const N: usize>(&self, names: [&str; N]) -> Result<[Option<&str>; N], String> {
        let mut values = [None; N];
        for attribute in self.start.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| format!("the XML is damaged: {error}"))?;
            let place = names.iter().position(|name| name.eq_ignore_ascii_case(attribute.key.0));
            if let (Some(place), Cow::Borrowed(value)) = (place, attribute.value)
                && values[place].replace(value.trim()).is_some()
            {
                return Err(format!("the attribute {} is given twice", names[place]));
            }
        }
        Ok(values)
    }
}

pub trait Visitor {
    /// The format's name in a message.
    const FORMAT: &str;

    fn tag(&mut self, tag: &Tag) -> Result<(), String>;

    fn comment(&mut self, _text: &str) {}
}

/// From UTF-8. An error comes with its line.
pub fn walk<V: Visitor>(source: impl Read, max_bytes: u64, visitor: &mut V) -> Result<(), (usize, String)> {
    let source = BufReader::with_capacity(1 << 16, source);
    let mut reader = Reader::from_reader(Meter { source, line: 1, bytes: 0, max_bytes, piece_began: 0 });
    let (mut buffer, mut depth, mut root) = (Vec::new(), 0, String::new());
    loop {
        buffer.clear();
        reader.get_mut().piece_began = reader.get_ref().bytes;
        let outcome = match reader.read_event_into(&mut buffer) {
            Ok(Event::Eof) if depth == 0 => return Ok(()),
            Ok(Event::Eof) => Err(format!("the file ends before </{root}>; is it cut short?")),
            Ok(Event::Start(_)) if depth == MAX_DEPTH => {
                Err(format!("tags nest past the limit of {MAX_DEPTH}"))
            }
            Ok(Event::Start(start)) => {
                if depth == 0 {
                    root = shown(start.name().0);
                }
                visitor.tag(&Tag { start: &start, depth }).map(|()| depth += 1)
            }
            Ok(Event::Empty(start)) => visitor.tag(&Tag { start: &start, depth }),
            Ok(Event::End(_)) => {
                depth -= 1;
                Ok(())
            }
            Ok(Event::DocType(_)) => {
                Err(format!("a DOCTYPE is refused: {} has none, and its entities are not read", V::FORMAT))
            }
            Ok(Event::Comment(text)) => {
                visitor.comment(&text);
                Ok(())
            }
            // A tag that has lost its "<" would else be silently missing.
            Ok(Event::Text(text)) if !text.chars().all(char::is_whitespace) => Err(format!(
                "{} has no text between its tags, but here is: {}",
                V::FORMAT,
                shown(text.trim())
            )),
            Ok(_) => Ok(()),
            Err(quick_xml::Error::Io(error)) => Err(error.to_string()),
            Err(error) => Err(format!("the XML is damaged, or cut short: {}", shown(&error.to_string()))),
        };
        outcome.map_err(|problem| (reader.get_ref().line, problem))?;
    }
}
