//! SUMO's floating car data. It is read as a stream, since a city's trace is larger than memory.

use std::io::Read;

use routemend_core::files::xml::{self, Tag, Visitor};

use super::movement_file::{FORMS, Found};
use super::road::{Kind, Road};
use super::{Fault, Reading, coordinate, moment, shown};

pub const MAX_BYTES: u64 = 4 << 30;
const IN_DEGREES: &str = "fcd-output.geo";

struct Export {
    road: Road,
    is_in_metadata: bool,
    says_degrees: bool,
}

/// Keeps the movement of a run that lasts for `until`, and checks all of it.
pub fn read(source: impl Read, reading: &Reading, until: f64) -> Result<Found, Fault> {
    let mut export = Export { road: Road::new(reading, until), is_in_metadata: false, says_degrees: false };
    xml::walk(source, MAX_BYTES, &mut export).map_err(|(line, problem)| Fault { line, problem })?;
    export.road.finish(export.says_degrees).map_err(Fault::at(0))
}

impl Export {
    fn see(&mut self, kind: Kind, tag: &Tag) -> Result<(), String> {
        let [id, x, y, z, speed] = tag.attributes(["id", "x", "y", "z", "speed"])?;
        let (Some(id), Some(x), Some(y)) = (id, x, y) else {
            return Err(format!("a {} needs an id, an x and a y", tag.name().to_lowercase()));
        };
        let position = [coordinate(x)?, coordinate(y)?, z.map_or(Ok(0.0), coordinate)?];
        self.road.see(kind, id, position, speed.and_then(|speed| speed.parse().ok()))
    }
}

impl Visitor for Export {
    const FORMAT: &str = "FCD";

    fn tag(&mut self, tag: &Tag) -> Result<(), String> {
        if tag.depth == 1 {
            self.is_in_metadata = tag.is("metadata");
        }
        match tag.depth {
            1.. if self.is_in_metadata => {
                self.says_degrees |= tag.is(IN_DEGREES) && tag.attributes(["value"])? == [Some("true")];
                Ok(())
            }
            2 if tag.is("vehicle") => self.see(Kind::Vehicle, tag),
            2 if tag.is("person") => self.see(Kind::Person, tag),
            1 if tag.is("timestep") => {
                self.road.begin_step(moment(tag.attributes(["time"])?[0].ok_or("the timestep has no time")?)?)
            }
            0 if tag.is("fcd-export") => Ok(()),
            0 => Err(format!(
                "this XML is <{}>, not SUMO's <fcd-export>; sumo --fcd-output writes that. {FORMS}",
                shown(tag.name())
            )),
            // Freight has no radio.
            2 if tag.is("container") => Ok(()),
            1 | 2 => Err(format!("FCD has no <{}> here", shown(tag.name()))),
            _ => Ok(()),
        }
    }

    /// Without --write-metadata, SUMO lists its options in the first comment.
    fn comment(&mut self, text: &str) {
        self.says_degrees |= text.contains(&format!("<{IN_DEGREES} value=\"true\""));
    }
}
