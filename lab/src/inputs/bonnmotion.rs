//! BonnMotion's own format: a line of waypoints for each node.

use std::path::{Path, PathBuf};

use super::columns::{Column, Columns};
use super::degrees::Extent;
use super::movement_file::Found;
use super::{Fault, Leg, MAX_NODES, Movement, content, coordinate, read_text, seconds, table};

const MAX_PARAMETER_BYTES: u64 = 4 << 20;
/// A change of place in less time is a jump.
const INSTANT: f64 = 1e-9;

/// What follows `t x y` in a waypoint.
#[derive(Clone, Copy, PartialEq)]
pub enum Extra {
    Nothing,
    Height,
    /// The DisasterArea model's, which says nothing of where the node is.
    Status,
}

impl Extra {
    pub fn of(columns: &Columns) -> Self {
        match columns.place(Column::Height) {
            Some(_) => Self::Height,
            None if columns.width() > 3 => Self::Status,
            None => Self::Nothing,
        }
    }

    /// What the file or its parameters say of it, if they say anything.
    pub fn stated(text: &str, parameters: &str) -> Option<Self> {
        let says =
            |text: &str, wanted: &str| text.lines().any(|line| line.trim().eq_ignore_ascii_case(wanted));
        if says(parameters, "model=DisasterArea") {
            Some(Self::Status)
        } else if says(parameters, "J=3D") || says(text, "#3D") {
            Some(Self::Height)
        } else {
            parameters.lines().any(|line| line.to_lowercase().starts_with("model=")).then_some(Self::Nothing)
        }
    }
}

/// `a.params`, for `a.movements` or `a.movements.gz`.
pub fn parameters_file(path: &Path) -> PathBuf {
    let is_packed = path.extension().is_some_and(|extension| extension == "gz");
    if is_packed { path.with_extension("").with_extension("params") } else { path.with_extension("params") }
}

/// Empty if there is no such file.
pub fn parameters_beside(path: &Path) -> String {
    read_text(&parameters_file(path), MAX_PARAMETER_BYTES).unwrap_or_default()
}

/// Without `extra`, it is the reading in which the times rise.
pub fn parse(text: &str, delimiter: char, extra: Option<Extra>) -> Result<Found, Fault> {
    let parse = |extra| parse_with(text, delimiter, extra);
    if let Some(extra) = extra {
        return parse(extra);
    }
    let with_note = |found: Found, note: &str| Ok(Found { notes: vec![note.to_owned()], ..found });
    let is_status = |leg: &Leg| [0.0, 1.0, 2.0].contains(&leg.position[2]);
    match (parse(Extra::Nothing), parse(Extra::Height)) {
        (Ok(flat), Ok(_)) => with_note(
            flat,
            "its waypoints are read as \"t x y\", and could also be \"t x y z\"; mobility.fields settles that",
        ),
        (Err(mut fault), Ok(tall))
            if tall.movement.legs.iter().flatten().all(is_status) && tall.extent.heights()[1] > 0.0 =>
        {
            fault.problem += ". If a waypoint has four numbers, keep the .params file beside this one, or set \
                              mobility.fields: \"t x y z\" if the fourth is a height, and \"t x y -\" if it is a status";
            Err(fault)
        }
        (Err(_), Ok(tall)) => Ok(tall),
        (flat, Err(_)) => flat,
    }
}

fn parse_with(text: &str, delimiter: char, extra: Extra) -> Result<Found, Fault> {
    let (mut movement, mut extent) = (Movement::default(), Extent::default());
    for (line, waypoints) in content(text) {
        if movement.legs.len() >= MAX_NODES as usize {
            return Err(Fault::at(line)(format!("the limit is {MAX_NODES} nodes")));
        }
        let legs = path(table::split(waypoints, delimiter), extra).map_err(Fault::at(line))?;
        legs.iter().for_each(|leg| extent.add_place(leg.position));
        movement.legs.extend((!legs.is_empty()).then_some(legs));
    }
    Ok(Found::new(movement, extent))
}

fn path<'a>(mut words: impl Iterator<Item = &'a str>, extra: Extra) -> Result<Vec<Leg>, String> {
    let mut legs: Vec<Leg> = Vec::new();
    while let Some(time) = words.next() {
        let mut next = || coordinate(words.next().ok_or("the last waypoint is not a whole 't x y'")?);
        let (time, x, y) = (seconds(time)?, next()?, next()?);
        let fourth = if extra == Extra::Nothing { 0.0 } else { next()? };
        let position = [x, y, if extra == Extra::Height { fourth } else { 0.0 }];
        match legs.last_mut() {
            None => legs.push(Leg::still(0.0, position)),
            Some(last) if time < last.start => {
                return Err(format!("the waypoint at {time} s comes after one at {} s", last.start));
            }
            Some(last) if time - last.start >= INSTANT => {
                last.velocity =
                    [0, 1, 2].map(|axis| (position[axis] - last.position[axis]) / (time - last.start));
            }
            Some(_) => {}
        }
        Leg::still(time, position).continue_path(&mut legs);
    }
    Ok(legs)
}
