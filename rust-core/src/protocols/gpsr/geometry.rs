//! Points, and the plane that perimeter mode works in: that of x and y.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use crate::router::own_state::Vector;

/// A position as it is sent, in metres. A node rounds its own alike, so that all see the same graph.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub x: f32,
    pub y: f32,
    pub z: f32,
}

impl Point {
    pub(crate) fn new(vector: Vector) -> Self {
        let [x, y, z] = vector.map(|part| (part as f32).clamp(f32::MIN, f32::MAX));
        Self { x, y, z }
    }

    pub(super) fn vector(self) -> Vector {
        [self.x, self.y, self.z].map(f64::from)
    }

    pub(super) fn is_finite(self) -> bool {
        self.vector().iter().all(|part| part.is_finite())
    }

    pub(super) fn distance(self, other: Self) -> f64 {
        self.vector().into_iter().zip(other.vector()).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
    }

    /// In the plane, as is all below.
    fn towards(self, other: Self) -> [f64; 2] {
        [f64::from(other.x) - f64::from(self.x), f64::from(other.y) - f64::from(self.y)]
    }

    pub(super) fn coincides_with(self, other: Self) -> bool {
        (self.x, self.y) == (other.x, other.y)
    }

    /// The angle about this point, counterclockwise from one point to another. The same direction is a whole turn.
    pub(super) fn turn(self, from: Self, to: Self) -> f64 {
        let (from, to) = (self.towards(from), self.towards(to));
        let angle = cross(from, to).atan2(dot(from, to));
        if angle > 0.0 { angle } else { angle + TAU }
    }
}

fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn cross(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// A rule by which each node drops some of its links, so that no two cross.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Graph {
    Gabriel,
    RelativeNeighbourhood,
}

impl Graph {
    /// Whether a third node rules out the edge between two.
    pub(super) fn is_witness(self, node: Point, [a, b]: [Point; 2]) -> bool {
        let (to_a, to_b, edge) = (node.towards(a), node.towards(b), a.towards(b));
        match self {
            // One on the circle counts, or the diagonals of a grid would cross.
            Self::Gabriel => dot(to_a, to_b) <= 0.0 && !node.coincides_with(a) && !node.coincides_with(b),
            Self::RelativeNeighbourhood => dot(to_a, to_a).max(dot(to_b, to_b)) < dot(edge, edge),
        }
    }
}

/// Where an edge crosses a line, as a share of the way from the line's start to its end. To touch is not to cross.
pub(super) fn crossing([start, end]: [Point; 2], [a, b]: [Point; 2]) -> Option<f32> {
    let line = start.towards(end);
    let is_across = cross(line, start.towards(a)) * cross(line, start.towards(b)) < 0.0;
    // Both of the edge's nodes must get the very same number.
    let side = |point: Point| cross(point.towards(a), point.towards(b));
    let share = side(start) / (side(start) - side(end));
    (is_across && share > 0.0 && share < 1.0).then_some(share as f32)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(x: f32, y: f32) -> Point {
        Point { x, y, z: 0.0 }
    }

    #[test]
    fn the_lune_holds_the_circle() {
        let edge = [at(0.0, 0.0), at(2.0, 0.0)];
        let nodes = [at(1.0, 0.5), at(1.0, 1.0), at(1.0, 1.5), at(1.0, 2.0), at(0.0, 0.0)];
        let witnesses = |graph: Graph| nodes.map(|node| graph.is_witness(node, edge));
        assert_eq!(witnesses(Graph::Gabriel), [true, true, false, false, false]);
        assert_eq!(witnesses(Graph::RelativeNeighbourhood), [true, true, true, false, false]);
    }

    #[test]
    fn an_edge_crosses_only_between_the_lines_ends() {
        let cross_at = |x, y| crossing([at(0.0, 0.0), at(4.0, 0.0)], [at(x, -1.0), at(x, y)]);
        let shares = [cross_at(1.0, 1.0), cross_at(1.0, 0.0), cross_at(-1.0, 1.0), cross_at(5.0, 1.0)];
        assert_eq!(shares, [Some(0.25), None, None, None]);
    }
}
