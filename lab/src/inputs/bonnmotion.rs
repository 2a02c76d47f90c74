//! BonnMotion's own format: a line of waypoints for each node.

use std::path::{Path, PathBuf};

use super::{Fault, Leg, MAX_NODES, Movement, content, coordinate, seconds};
use crate::text_file;

const MAX_PARAMETER_BYTES: u64 = 4 << 20;
/// A change of place in less time is a jump.
const INSTANT: f64 = 1e-9;

/// What follows `t x y` in a waypoint.
#[derive(Clone, Copy, PartialEq)]
enum Extra {
    Nothing,
    Height,
    /// The DisasterArea model's, which says nothing of where the node is.
    Status,
}

/// `a.params`, for `a.movements` or `a.movements.gz`.
pub fn parameters_file(path: &Path) -> PathBuf {
    let is_packed = path.extension().is_some_and(|extension| extension == "gz");
    if is_packed { path.with_extension("").with_extension("params") } else { path.with_extension("params") }
}

/// Empty if there is no such file.
pub fn parameters_beside(path: &Path) -> String {
    text_file::read(&parameters_file(path), MAX_PARAMETER_BYTES).unwrap_or_default()
}

pub fn parse(text: &str, parameters: &str) -> Result<Movement, Fault> {
    let says = |text: &str, wanted: &str| text.lines().any(|line| line.trim().eq_ignore_ascii_case(wanted));
    let extra = if says(parameters, "model=DisasterArea") {
        Extra::Status
    } else if says(parameters, "J=3D") || says(text, "#3D") {
        Extra::Height
    } else {
        Extra::Nothing
    };
    parse_with(text, extra).map_err(|mut fault| {
        if extra == Extra::Nothing && parse_with(text, Extra::Height).is_ok() {
            fault.problem += ". If a waypoint has four numbers, keep the .params file beside this one: \
                              it says whether the fourth is a height (J=3D) or a status (model=DisasterArea)";
        }
        fault
    })
}

fn parse_with(text: &str, extra: Extra) -> Result<Movement, Fault> {
    let mut movement = Movement::default();
    for (line, waypoints) in content(text) {
        if movement.legs.len() >= MAX_NODES as usize {
            return Err(Fault::at(line)(format!("the limit is {MAX_NODES} nodes")));
        }
        movement.legs.push(path(waypoints, extra).map_err(Fault::at(line))?);
    }
    Ok(movement)
}

fn path(line: &str, extra: Extra) -> Result<Vec<Leg>, String> {
    let mut words = line.split_whitespace();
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
