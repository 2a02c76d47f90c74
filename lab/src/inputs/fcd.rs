//! SUMO's floating car data. It is read as a stream, since a city's trace is larger than memory.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read};

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::{Fault, Leg, MAX_NODES, Movement, MovementFile, Stay, coordinate, seconds, shown};
use crate::digest::Digest;

pub const MAX_BYTES: u64 = 4 << 30;
/// Of one tag, comment or run of text.
const MAX_PIECE_BYTES: u64 = 1 << 20;
const MAX_NAME_BYTES: usize = 1000;
const MAX_DEPTH: usize = 16;
const IN_DEGREES: &str =
    "the places are longitudes and latitudes; export them in metres, without --fcd-output.geo";

/// Counts lines, and keeps the parser from gathering a piece without end.
struct Meter<R> {
    source: BufReader<R>,
    line: usize,
    bytes: u64,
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
        if self.bytes > MAX_BYTES {
            return Err(io::Error::other(format!(
                "the file is over the limit of {MAX_BYTES} bytes, unpacked"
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

struct Vehicle {
    legs: Vec<Leg>,
    stays: Vec<Stay>,
    /// The last step that had it, by number, and where it was then.
    step: u64,
    seen: Leg,
}

#[derive(Default)]
struct Road {
    /// Nothing later is kept.
    until: f64,
    numbers: HashMap<String, usize>,
    vehicles: Vec<Vehicle>,
    /// Those in the step before, and those in this one.
    present: [Vec<usize>; 2],
    step: u64,
    time: f64,
    step_length: f64,
    first_move: Option<f64>,
    /// By the speeds that the file states, and by its places.
    metres_stated: f64,
    metres_moved: f64,
    has_others: bool,
    digest: Digest,
}

/// Keeps the movement up to the time `until`, and checks all of it.
pub fn read(source: impl Read, until: f64) -> Result<MovementFile, Fault> {
    let source = BufReader::with_capacity(1 << 16, source);
    let mut reader = Reader::from_reader(Meter { source, line: 1, bytes: 0, piece_began: 0 });
    let (mut road, mut buffer) = (Road { until, ..Road::default() }, Vec::new());
    let mut depth = 0;
    loop {
        buffer.clear();
        reader.get_mut().piece_began = reader.get_ref().bytes;
        let outcome = match reader.read_event_into(&mut buffer) {
            Ok(Event::Eof) if depth == 0 => return road.finish().map_err(Fault::at(0)),
            Ok(Event::Eof) => Err("the file ends before </fcd-export>; is it cut short?".to_owned()),
            Ok(Event::Start(_)) if depth == MAX_DEPTH => {
                Err(format!("tags nest past the limit of {MAX_DEPTH}"))
            }
            Ok(Event::Start(tag)) => road.element(&tag, depth).map(|()| depth += 1),
            Ok(Event::Empty(tag)) => road.element(&tag, depth),
            Ok(Event::End(_)) => {
                depth -= 1;
                Ok(())
            }
            Ok(Event::DocType(_)) => {
                Err("a DOCTYPE is refused: FCD has none, and its entities are not read".to_owned())
            }
            // SUMO lists its options in the first comment.
            Ok(Event::Comment(text)) if text.contains("geo value=\"true\"") => Err(IN_DEGREES.to_owned()),
            // A tag that has lost its "<" would else be a vehicle that is silently missing.
            Ok(Event::Text(text)) if !text.chars().all(char::is_whitespace) => {
                Err(format!("FCD has no text between its tags, but here is: {}", shown(text.trim())))
            }
            Ok(_) => Ok(()),
            Err(quick_xml::Error::Io(error)) => Err(error.to_string()),
            Err(error) => Err(format!("the XML is damaged, or cut short: {}", shown(&error.to_string()))),
        };
        outcome.map_err(Fault::at(reader.get_ref().line))?;
    }
}

/// The values of these attributes, as they are written.
fn attributes<'a, const N: usize>(
    tag: &'a BytesStart,
    names: [&str; N],
) -> Result<[Option<&'a str>; N], String> {
    let mut values = [None; N];
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| format!("the XML is damaged: {error}"))?;
        let place = names.iter().position(|name| name.eq_ignore_ascii_case(attribute.key.0));
        if let (Some(place), std::borrow::Cow::Borrowed(value)) = (place, attribute.value)
            && values[place].replace(value.trim()).is_some()
        {
            return Err(format!("the attribute {} is given twice", names[place]));
        }
    }
    Ok(values)
}

/// Seconds, or `[D:]HH:MM:SS` as --human-readable-time writes it.
fn time(text: &str) -> Result<f64, String> {
    if !matches!(text.matches(':').count(), 2 | 3) {
        return seconds(text);
    }
    let parts = text.rsplit(':').zip([1.0, 60.0, 3600.0, 86_400.0]);
    let total = parts.map(|(part, unit)| Ok(unit * seconds(part)?)).sum::<Result<f64, String>>()?;
    seconds(&total.to_string())
}

impl Road {
    fn element(&mut self, tag: &BytesStart, depth: usize) -> Result<(), String> {
        let name = tag.name().0;
        let is = |wanted: &str| name.eq_ignore_ascii_case(wanted);
        match depth {
            2 if is("vehicle") => self.vehicle(tag),
            1 if is("timestep") => {
                self.begin_step(time(attributes(tag, ["time"])?[0].ok_or("the timestep has no time")?)?)
            }
            0 if is("fcd-export") => Ok(()),
            0 => Err(format!(
                "this XML is <{}>, not SUMO's <fcd-export>; sumo --fcd-output writes that",
                shown(name)
            )),
            2 if is("person") || is("container") => {
                self.has_others = true;
                Ok(())
            }
            1 | 2 => Err(format!("FCD has no <{}> here", shown(name))),
            _ => Ok(()),
        }
    }

    fn begin_step(&mut self, time: f64) -> Result<(), String> {
        if self.step > 0 {
            if time <= self.time {
                return Err(format!("the timestep at {time} s comes after one at {} s", self.time));
            }
            self.step_length = time - self.time;
        }
        self.end_step();
        (self.step, self.time) = (self.step + 1, time);
        self.digest.add(&time);
        Ok(())
    }

    /// Whoever was in the step before, and is not in this one, has left.
    fn end_step(&mut self) {
        for number in self.present[0].drain(..) {
            let vehicle = &mut self.vehicles[number];
            let open =
                vehicle.stays.last_mut().filter(|stay| vehicle.step < self.step && stay.until.is_infinite());
            open.into_iter().for_each(|stay| stay.until = self.time);
        }
        self.present.swap(0, 1);
    }

    fn vehicle(&mut self, tag: &BytesStart) -> Result<(), String> {
        let [id, x, y, z, speed] = attributes(tag, ["id", "x", "y", "z", "speed"])?;
        let (Some(id), Some(x), Some(y)) = (id, x, y) else {
            return Err("a vehicle needs an id, an x and a y".to_owned());
        };
        let here = Leg::still(self.time, [coordinate(x)?, coordinate(y)?, z.map_or(Ok(0.0), coordinate)?]);
        let number = self.number(id, here.position)?;
        self.digest.add(&(number, here.position));
        self.present[1].push(number);
        let vehicle = &mut self.vehicles[number];
        let (last_step, seen) =
            (std::mem::replace(&mut vehicle.step, self.step), std::mem::replace(&mut vehicle.seen, here));
        if last_step == self.step {
            return Err("this vehicle is in the timestep twice".to_owned());
        }
        let has_stayed = last_step > 0 && last_step + 1 == self.step;
        if has_stayed && here.position != seen.position {
            let way = [0, 1, 2].map(|axis| here.position[axis] - seen.position[axis]);
            self.first_move.get_or_insert(seen.start);
            self.metres_moved += way[0].abs() + way[1].abs();
            self.metres_stated +=
                self.step_length * speed.and_then(|speed| speed.parse().ok()).unwrap_or(0.0);
            if seen.start <= self.until {
                Leg { velocity: way.map(|part| part / self.step_length), ..seen }
                    .continue_path(&mut vehicle.legs);
                vehicle.legs.push(here);
            }
        } else if !has_stayed && self.time <= self.until {
            here.continue_path(&mut vehicle.legs);
            vehicle.stays.push(Stay { from: self.time, until: f64::INFINITY });
        }
        Ok(())
    }

    fn number(&mut self, id: &str, position: [f64; 3]) -> Result<usize, String> {
        if let Some(&number) = self.numbers.get(id) {
            return Ok(number);
        }
        if self.vehicles.len() >= MAX_NODES as usize || id.len() > MAX_NAME_BYTES {
            return Err(format!("the limit is {MAX_NODES} nodes, with ids of {MAX_NAME_BYTES} bytes"));
        }
        let parked = Leg::still(0.0, position);
        self.numbers.insert(id.to_owned(), self.vehicles.len());
        self.vehicles.push(Vehicle { legs: vec![parked], stays: Vec::new(), step: 0, seen: parked });
        Ok(self.vehicles.len() - 1)
    }

    fn finish(mut self) -> Result<MovementFile, String> {
        if self.vehicles.is_empty() {
            return Err("the file has no vehicle".to_owned());
        }
        // A degree is some 100 km.
        if self.metres_stated > 10_000.0 * self.metres_moved {
            return Err(IN_DEGREES.to_owned());
        }
        self.end_step();
        // The last step lasts as long as the one before it, and a lone one for ever.
        self.time += if self.step > 1 { self.step_length } else { f64::INFINITY };
        self.step += 1;
        self.end_step();
        let (legs, stays) = self.vehicles.into_iter().map(|vehicle| (vehicle.legs, vehicle.stays)).unzip();
        Ok(MovementFile {
            movement: Movement { legs, switches: Vec::new() },
            stays: Some(stays),
            digest: self.digest.finish(),
            first_move: self.first_move.unwrap_or(f64::INFINITY),
            end: self.time,
            late_nodes: 0,
            notes: self
                .has_others
                .then(|| "persons and containers are left out".to_owned())
                .into_iter()
                .collect(),
        })
    }
}
