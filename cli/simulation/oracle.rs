//! The oracle's routes: the fewest hops by true positions.

use std::collections::VecDeque;

use routemend_core::radio::{Course, Nanos, Space};

use super::bridge::ffi::Point;

/// How long a search serves, so that one packet does not need a new one at each hop.
const SEARCH_LIFETIME: Nanos = 10_000_000;
const UNREACHED: u32 = u32::MAX;

/// Breadth first from a destination, and only as far as was needed so far.
struct Search {
    root: u32,
    started: Nanos,
    next_hops: Vec<u32>,
    frontier: VecDeque<u32>,
}

pub struct PathFinder {
    range: f64,
    space: Space,
    /// For each node: an epoch of the space, and all who can come within range during it.
    nearby: Vec<(u64, Vec<u32>)>,
    searches: Vec<Search>,
    removed: Vec<u32>,
}

pub fn new_path_finder(nodes: u32, range: f64) -> Box<PathFinder> {
    let mut space = Space::default();
    (0..nodes).for_each(|_| space.add());
    Box::new(PathFinder {
        range,
        space,
        nearby: vec![(0, Vec::new()); nodes as usize],
        searches: Vec::new(),
        removed: Vec::new(),
    })
}

fn is_within(range: f64, [x, y, _]: [f64; 3], there: [f64; 3]) -> bool {
    (x - there[0]).powi(2) + (y - there[1]).powi(2) <= range * range
}

impl PathFinder {
    pub fn set_course(&mut self, now: Nanos, node: u32, at: Point, velocity: Point) {
        self.space.set_course(
            node,
            Course { since: now, position: [at.x, at.y, 0.0], velocity: [velocity.x, velocity.y, 0.0] },
        );
    }

    pub fn set_present(&mut self, node: u32, is_present: bool) {
        self.removed.retain(|&other| other != node);
        self.removed.extend((!is_present).then_some(node));
        self.searches.clear();
    }

    pub fn next_hop(&mut self, now: Nanos, from: u32, to: u32) -> u32 {
        self.searches.retain(|search| now < search.started + SEARCH_LIFETIME);
        let index = self.searches.iter().position(|search| search.root == to).unwrap_or_else(|| {
            let mut next_hops = vec![UNREACHED; self.nearby.len()];
            // A node that is its own next hop has no path, and is on none.
            for &node in self.removed.iter().chain([&to]) {
                next_hops[node as usize] = node;
            }
            let frontier = (!self.removed.contains(&to)).then_some(to).into_iter().collect();
            self.searches.push(Search { root: to, started: now, next_hops, frontier });
            self.searches.len() - 1
        });
        let (search, epoch) = (&mut self.searches[index], self.space.epoch(now));
        while search.next_hops[from as usize] == UNREACHED {
            let Some(node) = search.frontier.pop_front() else { return from };
            let here = self.space.position(node, now);
            let (listed_in, nearby) = &mut self.nearby[node as usize];
            if std::mem::replace(listed_in, epoch) != epoch {
                let reach = self.range + 2.0 * Space::DRIFT_METRES;
                nearby.clear();
                self.space.near(
                    now,
                    here,
                    |_| reach,
                    |other, there| nearby.extend(is_within(reach, here, there).then_some(other)),
                );
            }
            for &other in nearby.iter() {
                if search.next_hops[other as usize] == UNREACHED
                    && is_within(self.range, here, self.space.position(other, now))
                {
                    search.next_hops[other as usize] = node;
                    search.frontier.push_back(other);
                }
            }
        }
        search.next_hops[from as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_takes_the_fewest_hops_and_sees_a_path_as_soon_as_there_is_one() {
        let mut finder = new_path_finder(5, 245.0);
        for (node, (x, speed)) in
            (0..).zip([(0.0, 0.0), (100.0, 0.0), (240.0, 0.0), (480.0, 0.0), (1000.0, -10.0)])
        {
            finder.set_course(0, node, Point { x, y: 0.0 }, Point { x: speed, y: 0.0 });
        }
        assert_eq!(finder.next_hop(0, 0, 3), 2);
        let first_in_range = (0..400).find(|tenths| finder.next_hop(tenths * 100_000_000 + 1, 4, 0) == 3);
        assert_eq!(first_in_range, Some(275));
    }
}
