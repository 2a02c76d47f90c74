//! Perimeter mode: round a void by the right-hand rule, face by face along the line to the destination.

use std::net::Ipv4Addr;

use super::geometry::{Point, crossing};
use super::map::Site;
use super::wire::Perimeter;
use crate::router::Neighbour;

/// A crossing that is less far ahead may be the last one, moved with its nodes. It would renew the tour for ever.
const LEAST_ADVANCE_METRES: f64 = 2.0;

/// This node, with its links in the planar graph.
pub struct Corner {
    pub address: Ipv4Addr,
    pub position: Point,
    pub edges: Vec<Site>,
}

impl Corner {
    /// The right-hand rule: the first edge counterclockwise from the direction of a point.
    fn edge_after(&self, point: Point) -> Option<Site> {
        let turn = |site: &&Site| self.position.turn(point, site.position);
        self.edges.iter().min_by(|a, b| turn(a).total_cmp(&turn(b))).copied()
    }

    /// Greedy forwarding has failed here. The first face is the one that the line to the destination runs into.
    pub fn begin(&self, destination: Point) -> Option<(Neighbour, Perimeter)> {
        let to = self.edge_after(destination)?.neighbour;
        Some((
            to,
            Perimeter { start: self.position, entry: 0.0, first_from: self.address, first_to: to.address },
        ))
    }

    /// None once the packet has gone all round a face: the destination cannot be reached.
    pub fn follow(
        &self,
        mut tour: Perimeter,
        previous: Point,
        destination: Point,
    ) -> Option<(Neighbour, Perimeter)> {
        let mut edge = self.edge_after(previous)?;
        if (tour.first_from, tour.first_to) == (self.address, edge.neighbour.address) {
            return None;
        }
        let least_advance = (LEAST_ADVANCE_METRES / tour.start.distance(destination)) as f32;
        // An edge that crosses the line nearer the destination borders the next face, and is not taken.
        while let Some(entry) = crossing([tour.start, destination], [self.position, edge.position])
            && entry > tour.entry + least_advance
        {
            edge = self.edge_after(edge.position)?;
            tour = Perimeter { entry, first_from: self.address, first_to: edge.neighbour.address, ..tour };
        }
        Some((edge.neighbour, tour))
    }
}
