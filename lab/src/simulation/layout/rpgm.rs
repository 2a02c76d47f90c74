//! Reference point group mobility, after Hong, Gerla, Pei and Chiang (1999). Each cluster's first node leads it by
//! random waypoints, and the others wander about it.

use super::{check_turns, draw_speed};
use crate::inputs::Leg;
use crate::scenario::Crowd;
use crate::simulation::random::Random;

const CLUSTER_NODES: u32 = 5;
const RADIUS_METRES: f64 = 50.0;
/// A follower makes for a new place in its cluster this often.
const WANDER_SECONDS: f64 = 5.0;
/// Of the top speed: how fast it may move within its cluster.
const WANDER_SHARE: f64 = 0.5;

type Vector = [f64; 3];

fn length(vector: Vector) -> f64 {
    vector[0].hypot(vector[1]).hypot(vector[2])
}

fn plus(one: Vector, scale: f64, other: Vector) -> Vector {
    [0, 1, 2].map(|axis| one[axis] + scale * other[axis])
}

pub fn paths(crowd: &Crowd, end: f64, random: &mut Random) -> Result<Vec<Vec<Leg>>, String> {
    let (mobility, area) = (crowd.mobility, crowd.area.0);
    let reach = crowd.widest_cluster().map(|most| mobility.radius.unwrap_or(RADIUS_METRES).min(most));
    let turns_a_second = 1.0 / WANDER_SECONDS + 8.0 * mobility.max_speed / length(area);
    check_turns(crowd.nodes.len() as f64 * end * turns_a_second)?;
    let (size, mut paths) = (mobility.cluster_size.unwrap_or(CLUSTER_NODES) as usize, Vec::<Vec<Leg>>::new());
    for node in 0..crowd.nodes.len() {
        let random = &mut random.fork();
        paths.push(match node % size {
            0 => lead(crowd, reach, end, random),
            place => follow(&paths[node - place], reach, mobility.max_speed, end, random),
        });
    }
    Ok(paths)
}

fn lead(crowd: &Crowd, reach: Vector, end: f64, random: &mut Random) -> Vec<Leg> {
    let waypoint = |random: &mut Random| {
        [0, 1, 2].map(|axis| random.between(reach[axis], crowd.area.0[axis] - reach[axis]))
    };
    let (mut start, mut position, mut legs) = (0.0, waypoint(random), Vec::new());
    while start <= end {
        let (target, speed) = (waypoint(random), draw_speed(crowd.mobility, random));
        let way = plus(target, -1.0, position);
        legs.push(Leg { start, position, velocity: way.map(|part| part * speed / length(way)) });
        (start, position) = (start + length(way) / speed, target);
        legs.extend((crowd.mobility.pause > 0.0 && start <= end).then(|| Leg::still(start, position)));
        start += crowd.mobility.pause;
    }
    legs
}

fn follow(leader: &[Leg], reach: Vector, max_speed: f64, end: f64, random: &mut Random) -> Vec<Leg> {
    let mut place_in_cluster = || loop {
        let shares = reach.map(|metres| if metres > 0.0 { random.between(-1.0, 1.0) } else { 0.0 });
        if length(shares) <= 1.0 {
            break [0, 1, 2].map(|axis| shares[axis] * reach[axis]);
        }
    };
    let (mut offset, mut legs) = (place_in_cluster(), Vec::new());
    for (index, leg) in leader.iter().enumerate() {
        let (mut start, until) = (leg.start, leader.get(index + 1).map_or(f64::INFINITY, |next| next.start));
        while start < until && start <= end {
            let wish = plus(place_in_cluster(), -1.0, offset).map(|metres| metres / WANDER_SECONDS);
            // It never goes faster than the top speed.
            let spare = (max_speed - length(leg.velocity)).clamp(0.0, WANDER_SHARE * max_speed);
            let share = if length(wish) > spare { spare / length(wish) } else { 1.0 };
            let position = plus(leg.position_at(start), 1.0, offset);
            legs.push(Leg { start, position, velocity: plus(leg.velocity, share, wish) });
            let next = until.min(start + WANDER_SECONDS);
            (offset, start) = (plus(offset, share * (next - start), wish), next);
        }
    }
    legs
}
