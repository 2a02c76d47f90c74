//! ns-2's movement files, as setdest, BonnMotion and SUMO write them.

use super::degrees::{Extent, Projection};
use super::movement_file::Found;
use super::tcl::{self, Command};
use super::{Fault, Leg, Movement, Units, coordinate, number};

/// Generators that cannot place a node later on send it there at a speed above this.
const JUMP_SPEED: f64 = 1e6;

#[derive(Clone, Copy)]
enum Action {
    Jump { axis: usize, to: f64 },
    Head { x: f64, y: f64, z: Option<f64>, speed: f64 },
}

#[derive(Clone, Default)]
struct Node {
    /// The first line that names it.
    line: usize,
    start: [f64; 3],
    is_placed: [bool; 3],
    actions: Vec<(f64, Action)>,
}

impl Node {
    /// SUMO begins a vehicle's trip by sending it to where it stands.
    fn enters_late(&self) -> bool {
        let first = self.actions.iter().min_by(|a, b| a.0.total_cmp(&b.0));
        matches!(first, Some(&(time, Action::Head { x, y, .. })) if time > 0.0 && [x, y] == self.start[..2])
    }

    /// Before its path is made, since its speeds are in metres a second whatever its places are in.
    fn project(&mut self, projection: Projection) {
        self.start = projection.place(self.start);
        for (_, action) in &mut self.actions {
            match action {
                Action::Jump { axis, to } => *to = projection.along(*axis, *to),
                Action::Head { x, y, .. } => [*x, *y] = projection.place([*x, *y]),
            }
        }
    }
}

pub fn parse(text: &str, units: Option<Units>) -> Result<Found, Fault> {
    let (mut nodes, mut switches, mut extent) = (Vec::<Node>::new(), Vec::new(), Extent::default());
    tcl::for_each_command(text, |command| {
        let switch = command.as_switch()?;
        let action = if switch.is_none() { Some(action(command)?) } else { None };
        let index = tcl::node(command.words[0])? as usize;
        nodes.resize(nodes.len().max(index + 1), Node::default());
        let node = &mut nodes[index];
        if node.line == 0 {
            node.line = command.line;
        }
        if let Some(Action::Head { x, y, z, .. }) = action {
            [x, y].into_iter().chain(z).enumerate().for_each(|(axis, to)| extent.add(axis, to));
        }
        if let Some(Action::Jump { axis, to }) = action {
            extent.add(axis, to);
            node.is_placed[axis] = true;
            if command.time.is_none() {
                node.start[axis] = to;
                return Ok(());
            }
        }
        node.actions.extend(action.map(|action| (command.time.unwrap_or(0.0), action)));
        switches.extend(switch);
        Ok(())
    })?;
    let Some(last_line) = nodes.last().map(|node| node.line) else {
        return Err(Fault::at(0)("the file places no node".to_owned()));
    };
    if let Some((index, node)) = nodes.iter().enumerate().find(|(_, node)| node.is_placed[..2] != [true; 2]) {
        return Err(Fault::at(if node.line == 0 { last_line } else { node.line })(format!(
            "node {index} is given no X_ and Y_; nodes are numbered from 0, and each needs a position"
        )));
    }
    let late_nodes = nodes.iter().filter(|node| node.enters_late()).count();
    let projection = extent.projection(units).map_err(Fault::at(0))?;
    if let Some(projection) = projection {
        nodes.iter_mut().for_each(|node| node.project(projection));
    }
    let movement = Movement { legs: nodes.into_iter().map(path).collect(), switches };
    Ok(Found { late_nodes, projection, ..Found::new(movement, extent) })
}

fn speed_or_jump(text: &str) -> Result<f64, String> {
    let jump = text.parse().ok().filter(|&speed: &f64| speed > JUMP_SPEED && speed.is_finite());
    jump.map_or_else(|| number("a speed", text, 0.0..=JUMP_SPEED), Ok)
}

fn action(command: &Command) -> Result<Action, String> {
    let head = |x, y, z: Option<&str>, speed| {
        let (x, y, z) = (coordinate(x)?, coordinate(y)?, z.map(coordinate).transpose()?);
        Ok(Action::Head { x, y, z, speed: speed_or_jump(speed)? })
    };
    match *command.words {
        [_, "set", "x_", to] => Ok(Action::Jump { axis: 0, to: coordinate(to)? }),
        [_, "set", "y_", to] => Ok(Action::Jump { axis: 1, to: coordinate(to)? }),
        [_, "set", "z_", to] => Ok(Action::Jump { axis: 2, to: coordinate(to)? }),
        [_, "setdest", x, y, speed] => head(x, y, None, speed),
        [_, "setdest", x, y, z, speed] => head(x, y, Some(z), speed),
        _ => Err(command.not_understood("ns-2 movement (set X_, setdest, shutdown or startup)")),
    }
}

fn path(mut node: Node) -> Vec<Leg> {
    // The sort is stable, so ties stay in the file's order.
    node.actions.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut legs = vec![Leg::still(0.0, node.start)];
    for (time, action) in node.actions {
        let arrival = legs.pop_if(|last| last.start > time).map(|rest| rest.start);
        let current = legs[legs.len() - 1];
        let mut leg = Leg { start: time, position: current.position_at(time), ..current };
        let arrival = match action {
            Action::Jump { axis, to } => {
                leg.position[axis] = to;
                arrival
            }
            Action::Head { x, y, z, speed } if speed > JUMP_SPEED => {
                leg = Leg::still(time, [x, y, z.unwrap_or(leg.position[2])]);
                None
            }
            Action::Head { x, y, z, speed } => {
                let target = [x, y, z.unwrap_or(leg.position[2])];
                let way = [0, 1, 2].map(|axis| target[axis] - leg.position[axis]);
                let lasts = way[0].hypot(way[1]).hypot(way[2]) / speed;
                let is_moving = lasts.is_normal();
                leg.velocity = way.map(|part| if is_moving { part / lasts } else { 0.0 });
                is_moving.then_some(time + lasts)
            }
        };
        leg.continue_path(&mut legs);
        if let Some(arrival) = arrival {
            Leg::still(arrival, leg.position_at(arrival)).continue_path(&mut legs);
        }
    }
    legs
}
