//! What holds after every input: no label gets worse, and no next hops form a loop among honest nodes.

use std::collections::{BTreeMap, BTreeSet};

use crate::router::{RouteInfo, TableKind};

use super::{Network, address, name};

impl Network {
    /// A new cycle must pass through the node that has just changed.
    pub(super) fn check_routes(&mut self, node: char) {
        if self.routers[&node].lies() {
            return;
        }
        let mut tables = BTreeMap::new();
        for route in self.routers[&node]
            .routes(self.now)
            .into_iter()
            .filter(|route| TableKind::of(route.table) == TableKind::HopByHop)
        {
            let destination = route.destination;
            if let Some(label) = route.label {
                let before = self.labels.insert((node, route.table, destination), label);
                assert!(
                    before.is_none_or(|before| !before.is_better_than(label)),
                    "{node}'s label got worse\n{}",
                    self.text()
                );
            }
            let hops_of = |route: &RouteInfo| {
                route.next_hops.iter().map(|hop| name(hop.neighbour.address)).collect::<Vec<_>>()
            };
            let mut frontier = hops_of(&route);
            let mut seen = BTreeSet::new();
            while let Some(next) = frontier.pop() {
                assert!(next != node, "a loop through {node} towards {}\n{}", name(destination), self.text());
                if let Some(router) = self
                    .routers
                    .get(&next)
                    .filter(|router| address(next) != destination && !router.lies() && seen.insert(next))
                {
                    let table = tables.entry(next).or_insert_with(|| router.routes(self.now));
                    frontier.extend(
                        table
                            .iter()
                            .filter(|other| (other.table, other.destination) == (route.table, destination))
                            .flat_map(hops_of),
                    );
                }
            }
        }
    }
}
