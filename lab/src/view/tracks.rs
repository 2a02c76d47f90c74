//! A node's movement as points, between which the page draws straight lines.

use std::f64::consts::TAU;

use routemend_core::trace::{Course, Nanoseconds};

/// Metres. A course that begins further than this from where the last one led is a jump.
const JUMP: f64 = 0.5;
const RING_RADIUS: f64 = 100.0;

type Point = (Nanoseconds, [f64; 3]);

fn place_at(&(since, course): &(Nanoseconds, Course), time: Nanoseconds) -> [f64; 3] {
    let seconds = (time - since) as f64 / 1e9;
    std::array::from_fn(|axis| course.place[axis] + course.velocity[axis] * seconds)
}

/// Keeps every `stride`th point, and the last.
pub fn follow(courses: &[(Nanoseconds, Course)], end: Nanoseconds, stride: usize) -> Vec<Point> {
    let mut points = Vec::new();
    for (index, course) in courses.iter().enumerate() {
        let next = courses.get(index + 1);
        let until = next.map_or(end, |next| next.0);
        if until == course.0 && next.is_some() {
            continue;
        }
        points.push((course.0, course.1.place));
        let reached = place_at(course, until);
        if next.is_none_or(|next| reached.iter().zip(next.1.place).any(|(a, b)| (a - b).abs() > JUMP)) {
            points.push((until, reached));
        }
    }
    let last = points.pop();
    points.into_iter().step_by(stride).chain(last).collect()
}

/// For a node whose place the trace does not tell.
pub fn on_a_ring(index: usize, nodes: usize) -> Vec<Point> {
    let (sine, cosine) = (TAU * index as f64 / nodes as f64).sin_cos();
    vec![(0, [RING_RADIUS * (1.0 + cosine), RING_RADIUS * (1.0 + sine), 0.0])]
}
