//! The Manhattan grid of Bai, Sadagopan and Helmy (2003): cars on straight streets, which turn at random at crossings.

use super::{check_turns, draw_speed};
use crate::inputs::Leg;
use crate::scenario::{Crowd, Streets};
use crate::simulation::random::Random;

type Crossing = [i64; 2];

fn next(from: Crossing, heading: [i64; 2]) -> Crossing {
    [from[0] + heading[0], from[1] + heading[1]]
}

/// Straight on is as likely as both turns together, of the ways that stay on the grid.
fn choose_heading(streets: &Streets, at: Crossing, [x, y]: [i64; 2], random: &mut Random) -> [i64; 2] {
    let is_on_the_grid = |heading: &[i64; 2]| {
        next(at, *heading)
            .into_iter()
            .zip(streets.blocks)
            .all(|(index, last)| (0..=last.into()).contains(&index))
    };
    let ways: Vec<_> = [[x, y], [x, y], [-y, x], [y, -x]].into_iter().filter(is_on_the_grid).collect();
    ways[random.index(ways.len())]
}

/// Each car starts anywhere on a street, and takes a new speed at each crossing.
pub fn paths(crowd: &Crowd, end: f64, random: &mut Random) -> Result<Vec<Vec<Leg>>, String> {
    let (streets, mobility) = (crowd.mobility.streets(crowd.area), crowd.mobility);
    let Streets { blocks, pitch, .. } = streets;
    check_turns(crowd.nodes.len() as f64 * mobility.max_speed * end / pitch[0].min(pitch[1]))?;
    let length_along = |axis: usize| crowd.area.0[axis] * f64::from(blocks[1 - axis] + 1);
    let begin = |random: &mut Random| {
        let axis = usize::from(random.between(0.0, length_along(0) + length_along(1)) > length_along(0));
        let mut from = [0, 1].map(|own| random.index(blocks[own] as usize + usize::from(own != axis)) as i64);
        let (mut heading, goes_back) = ([0; 2], random.share() < 0.5);
        heading[axis] = if goes_back { -1 } else { 1 };
        from[axis] += i64::from(goes_back);
        (from, heading, random.share(), random.between(0.0, crowd.area.0[2]))
    };
    // All first, so that a longer run begins alike.
    let starts: Vec<_> = crowd.nodes.clone().map(|_| (begin(random), random.fork())).collect();
    let path =
        |((mut from, mut heading, mut done, z), mut random): ((Crossing, [i64; 2], f64, f64), Random)| {
            let (mut start, mut legs) = (0.0, Vec::new());
            while start <= end {
                let speed = draw_speed(mobility, &mut random);
                let [x, y] =
                    [0, 1].map(|axis| (from[axis] as f64 + done * heading[axis] as f64) * pitch[axis]);
                let velocity = [speed * heading[0] as f64, speed * heading[1] as f64, 0.0];
                legs.push(Leg { start, position: [x, y, z], velocity });
                start += (1.0 - done) * pitch[usize::from(heading[0] == 0)] / speed;
                (from, done) = (next(from, heading), 0.0);
                heading = choose_heading(&streets, from, heading, &mut random);
            }
            legs
        };
    Ok(starts.into_iter().map(path).collect())
}
