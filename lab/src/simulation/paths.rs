//! The oracle's routes: the least expected airtime, by true positions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use routemend_core::radio::{Course, Nanos, Space};

use super::budget::LinkBudget;

/// How long a search serves, so that one packet does not need a new one at each hop.
const SEARCH_LIFETIME: Nanos = 10_000_000;
const UNREACHED: Nanos = Nanos::MAX;

/// Dijkstra's, from a destination, and only as far as was needed so far.
struct Search {
    root: u32,
    started: Nanos,
    /// For each node: the airtime to the root, and the next hop.
    routes: Vec<(Nanos, u32)>,
    /// Airtime, a number that puts the first found of equals first, and node.
    frontier: BinaryHeap<Reverse<(Nanos, usize, u32)>>,
    found: usize,
}

pub struct PathFinder {
    space: Space,
    /// For each node: an epoch of the space, and all who can come within reach during it.
    nearby: Vec<(u64, Vec<u32>)>,
    /// The height of the highest node so far, and the reach at that height.
    reach: (f64, f64),
    /// The shorter reaches at that height, each after the share of the power that walls let pass.
    reaches_through_walls: Vec<(f64, f64)>,
    searches: Vec<Search>,
    is_absent: Vec<bool>,
    drops_data: Vec<bool>,
}

fn is_within(range: f64, [x, y, _]: [f64; 3], there: [f64; 3]) -> bool {
    (x - there[0]).powi(2) + (y - there[1]).powi(2) <= range * range
}

/// There is a share for each number of buildings in the way, so few are ever kept.
fn reach_through(known: &mut Vec<(f64, f64)>, budget: &LinkBudget, height: f64, share: f64) -> f64 {
    known.iter().find(|entry| entry.0 == share).map(|entry| entry.1).unwrap_or_else(|| {
        let reach = budget.reach(height, share);
        known.push((share, reach));
        reach
    })
}

impl PathFinder {
    pub fn new(nodes: u32, droppers: &[u32]) -> Self {
        let mut space = Space::default();
        (0..nodes).for_each(|_| space.add());
        let mut drops_data = vec![false; nodes as usize];
        droppers.iter().for_each(|&node| drops_data[node as usize] = true);
        Self {
            space,
            nearby: vec![(0, Vec::new()); nodes as usize],
            reach: (-1.0, 0.0),
            reaches_through_walls: Vec::new(),
            searches: Vec::new(),
            is_absent: vec![false; nodes as usize],
            drops_data,
        }
    }

    pub fn set_course(&mut self, now: Nanos, node: u32, position: &[f64; 3], velocity: &[f64; 3]) {
        self.space.set_course(node, Course { since: now, position: *position, velocity: *velocity });
    }

    pub fn set_present(&mut self, node: u32, is_present: bool) {
        self.is_absent[node as usize] = !is_present;
        self.searches.clear();
    }

    pub fn next_hop(&mut self, budget: &LinkBudget, now: Nanos, from: u32, to: u32) -> Option<u32> {
        self.nearby.get(to as usize)?;
        self.searches.retain(|search| now < search.started + SEARCH_LIFETIME);
        let mut search = match self.searches.iter().position(|search| search.root == to) {
            Some(index) => self.searches.swap_remove(index),
            None => self.begin_search(now, to),
        };
        self.space.epoch(now);
        let least_airtime = budget.least_airtime();
        while let Some(&Reverse((airtime, _, node))) = search.frontier.peek() {
            // Nothing that is left can lead to a better route.
            if search.routes[from as usize].0 <= airtime + least_airtime {
                break;
            }
            search.frontier.pop();
            if airtime > search.routes[node as usize].0 || (self.drops_data[node as usize] && node != to) {
                continue;
            }
            let here = self.space.position(node, now);
            self.list_nearby(budget, now, node, here);
            for &other in &self.nearby[node as usize].1 {
                let route = &mut search.routes[other as usize];
                if self.is_absent[other as usize] || route.0 <= airtime + least_airtime {
                    continue;
                }
                let there = self.space.position(other, now);
                if !is_within(self.reach.1, here, there) {
                    continue;
                }
                let share = budget.most_share((other, there), (node, here));
                let mut reach =
                    || reach_through(&mut self.reaches_through_walls, budget, self.reach.0, share);
                if share < 1.0 && !is_within(reach(), here, there) {
                    continue;
                }
                let link = budget.airtime((other, there), (node, here));
                if let Some(total) = link.map(|link| airtime + link).filter(|&total| total < route.0) {
                    *route = (total, node);
                    search.found += 1;
                    search.frontier.push(Reverse((total, search.found, other)));
                }
            }
        }
        let next_hop = search.routes[from as usize].1;
        self.searches.push(search);
        (next_hop != from).then_some(next_hop)
    }

    fn begin_search(&self, now: Nanos, root: u32) -> Search {
        let mut routes: Vec<_> = (0..self.nearby.len() as u32).map(|node| (UNREACHED, node)).collect();
        routes[root as usize].0 = 0;
        let frontier =
            (!self.is_absent[root as usize]).then_some(Reverse((0, 0, root))).into_iter().collect();
        Search { root, started: now, routes, frontier, found: 0 }
    }

    fn list_nearby(&mut self, budget: &LinkBudget, now: Nanos, node: u32, here: [f64; 3]) {
        let epoch = self.space.epoch(now);
        if self.space.tallest() > self.reach.0 {
            self.reach = (self.space.tallest(), budget.reach(self.space.tallest(), 1.0));
            self.reaches_through_walls.clear();
            self.nearby.iter_mut().for_each(|(listed_in, _)| *listed_in = 0);
        }
        let (listed_in, nearby) = &mut self.nearby[node as usize];
        if std::mem::replace(listed_in, epoch) != epoch {
            let reach = self.reach.1 + 2.0 * Space::DRIFT_METRES;
            nearby.clear();
            let visit = |other, there| nearby.extend(is_within(reach, here, there).then_some(other));
            self.space.near(now, here, |_| reach, visit);
        }
    }
}

#[cfg(test)]
mod tests {
    use routemend_core::radio::{Attenuation, Building, Buildings};

    use super::super::bridge::ffi::RadioPlan;
    use super::super::budget::tests::{among, budget, radio};
    use super::*;

    fn on_a_line(places: &[(f64, f64)], droppers: &[u32]) -> PathFinder {
        let mut finder = PathFinder::new(places.len() as u32, droppers);
        for (node, &(x, speed)) in (0..).zip(places) {
            finder.set_course(0, node, &[x, 0.0, 0.0], &[speed, 0.0, 0.0]);
        }
        finder
    }

    #[test]
    fn it_takes_the_fewest_hops_and_sees_a_path_as_soon_as_there_is_one() {
        let budget = budget(&RadioPlan { is_plain: true, ..radio() }, &[(-80.0, 900)]);
        let mut finder =
            on_a_line(&[(0.0, 0.0), (100.0, 0.0), (240.0, 0.0), (480.0, 0.0), (1000.0, -10.0)], &[]);
        assert_eq!(finder.next_hop(&budget, 0, 0, 3), Some(2));
        let first_in_range =
            (0..400).find(|tenths| finder.next_hop(&budget, tenths * 100_000_000 + 1000, 4, 0) == Some(3));
        assert_eq!(first_in_range, Some(275));
    }

    #[test]
    fn two_quick_hops_beat_a_slow_one_unless_the_relay_is_selfish_or_gone() {
        let budget = budget(&radio(), &[(-80.0, 900), (-74.0, 300)]);
        let places = [(0.0, 0.0), (100.0, 0.0), (200.0, 0.0)];
        let mut finder = on_a_line(&places, &[]);
        assert_eq!(finder.next_hop(&budget, 0, 0, 2), Some(1));
        finder.set_present(1, false);
        assert_eq!(finder.next_hop(&budget, 0, 0, 2), Some(2));
        assert_eq!(on_a_line(&places, &[1]).next_hop(&budget, 0, 0, 2), Some(2));
    }

    #[test]
    fn a_link_that_walls_have_cut_returns_as_soon_as_it_is_short_enough() {
        let corners = vec![[40.0, -90.0], [50.0, -90.0], [50.0, 90.0], [40.0, 90.0]];
        let hall = Buildings::new(vec![Building { corners, height: None }]);
        let budget =
            among(hall, Attenuation { wall_db: 3.0, db_a_metre: 0.0 }, budget(&radio(), &[(-80.0, 900)]));
        let mut finder = on_a_line(&[(0.0, 0.0), (200.0, -1.0)], &[]);
        let first =
            (0..200).find(|seconds| finder.next_hop(&budget, seconds * 1_000_000_000, 1, 0).is_some());
        // 6 dB leave 125.3 m of the 250.
        assert_eq!(first, Some(75));
    }
}
