//! The kinds of movement that ns-3 has no model for. Places count from the corner of the crowd's area.

pub mod manhattan;
pub mod rpgm;

use super::random::Random;
use crate::inputs::Leg;
use crate::scenario::{Crowd, Mobility};

const LANES_EACH_WAY: u32 = 2;
const WIDEST_LANE_METRES: f64 = 4.0;
/// A small area and a long run would else fill the memory with turns.
const MAX_TURNS: f64 = 1e7;

fn check_turns(turns: f64) -> Result<(), String> {
    if turns > MAX_TURNS {
        return Err(format!(
            "the nodes would turn over {MAX_TURNS} times: lengthen the area, or shorten the duration"
        ));
    }
    Ok(())
}

fn draw_speed(mobility: &Mobility, random: &mut Random) -> f64 {
    random.between(mobility.min_speed.min(mobility.max_speed), mobility.max_speed)
}

/// Row by row. Without a spacing, the grid fills the area.
pub fn grid(crowd: &Crowd, random: &mut Random) -> Vec<[f64; 3]> {
    let (nodes, mobility, [length, width, height]) = (crowd.nodes.len() as u32, crowd.mobility, crowd.area.0);
    let shape = if mobility.spacing.is_some() { 1.0 } else { length / width };
    let columns = mobility.columns.unwrap_or((f64::from(nodes) * shape).sqrt().ceil() as u32).clamp(1, nodes);
    let step = |side: f64, count: u32| mobility.spacing.unwrap_or(side / f64::from(count.max(2) - 1));
    let (across, down) = (step(length, columns), step(width, nodes.div_ceil(columns)));
    let place = |node| {
        [across * f64::from(node % columns), down * f64::from(node / columns), random.between(0.0, height)]
    };
    (0..nodes).map(place).collect()
}

/// Each car keeps its speed. At an end of the road it turns into the matching lane of the other side.
pub fn highway(crowd: &Crowd, end: f64, random: &mut Random) -> Result<Vec<Vec<Leg>>, String> {
    let (nodes, mobility, [length, width, height]) = (crowd.nodes.len() as u32, crowd.mobility, crowd.area.0);
    check_turns(f64::from(nodes) * mobility.max_speed * end / length)?;
    let lanes = 2 * mobility.lanes.unwrap_or(LANES_EACH_WAY);
    let lane_metres = WIDEST_LANE_METRES.min(width / f64::from(lanes));
    let path = |node: u32| {
        let (mut lane, mut start, mut x) = (node % lanes, 0.0, random.between(0.0, length));
        let speed = draw_speed(mobility, random);
        let z = random.between(0.0, height);
        let mut legs = Vec::new();
        while start <= end {
            let (velocity, turn) = if lane < lanes / 2 { (speed, length) } else { (-speed, 0.0) };
            let position = [x, (f64::from(lane) + 0.5) * lane_metres, z];
            legs.push(Leg { start, position, velocity: [velocity, 0.0, 0.0] });
            (lane, start, x) = (lanes - 1 - lane, start + (turn - x).abs() / speed, turn);
        }
        legs
    };
    Ok((0..nodes).map(path).collect())
}
