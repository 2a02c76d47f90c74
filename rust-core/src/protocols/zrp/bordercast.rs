//! The reactive part (IERP): queries that go from each node to the border of its zone.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use super::Zrp;
use super::wire::{Query, ZrpMessage};
use crate::protocols::shared::Trail;
use crate::protocols::source_routed::{Base, LinkCache, MAX_NODES};
use crate::router::Context;

/// Keeps a query within one frame.
const MAX_BORDER_NODES: usize = 100;

impl Zrp {
    /// Sends the query to the nodes that are exactly one radius away.
    pub(super) fn bordercast(&mut self, cx: &mut Context, query: Query) {
        let zone = self.zone.distances(cx.now());
        let border =
            zone.iter().filter(|(node, hops)| *hops == self.config.radius && !query.passed.contains(node));
        self.pass_on(cx, border.map(|&(node, _)| node).collect(), Query { gap: 0, ..query });
    }

    /// One broadcast names as few relays as will reach these border nodes.
    fn pass_on(&mut self, cx: &mut Context, mut border: Vec<Ipv4Addr>, mut query: Query) {
        let (now, hops_left) = (cx.now(), self.config.radius.saturating_sub(query.gap));
        border
            .retain(|&node| self.served.insert_new((query.passed[0], query.id, node), now, Trail::LIFETIME));
        border.truncate(MAX_BORDER_NODES);
        query.relays.clear();
        if border.is_empty() {
            return;
        }
        let mut served_by: BTreeMap<Ipv4Addr, Vec<Ipv4Addr>> = BTreeMap::new();
        for (relay, node, _) in
            self.zone.ways(now).filter(|way| way.2 <= hops_left && border.contains(&way.1))
        {
            served_by.entry(relay.address).or_default().push(node);
        }
        while let Some((&relay, nodes)) = served_by.iter().max_by_key(|(_, nodes)| nodes.len()) {
            let nodes = nodes.clone();
            served_by.retain(|_, left| {
                left.retain(|node| !nodes.contains(node));
                !left.is_empty()
            });
            query.relays.push((relay, nodes));
        }
        if !query.relays.is_empty() {
            query.gap += 1;
            cx.broadcast(&ZrpMessage::Query(query).message(), self.config.broadcast_jitter);
        }
    }

    pub(super) fn on_query(&mut self, cx: &mut Context, cache: &LinkCache, query: Query) {
        let assigned =
            query.relays.iter().filter(|(relay, _)| cx.is_own(*relay)).flat_map(|(_, border)| border);
        let (own, others): (Vec<Ipv4Addr>, Vec<_>) = assigned.partition(|&&node| cx.is_own(node));
        if !others.is_empty() {
            self.pass_on(cx, others, query.clone());
        }
        if let Some(&here) = own.first() {
            self.on_query_at_border(cx, cache, query, here);
        }
    }

    fn on_query_at_border(&mut self, cx: &mut Context, cache: &LinkCache, mut query: Query, here: Ipv4Addr) {
        let is_near =
            |node: &Ipv4Addr| cx.is_own(*node) || self.zone.ways(cx.now()).any(|way| way.1 == *node);
        // Query control: one that has been in this zone before its last step has turned back.
        let has_turned_back = query.passed.iter().rev().skip(1).any(is_near)
            || query.passed.iter().any(|&node| cx.is_own(node));
        if has_turned_back
            || query.passed.len() + 2 > MAX_NODES
            || !self.seen.insert_new((query.passed[0], query.id), cx.now(), Trail::LIFETIME)
        {
            return;
        }
        let found = query
            .targets
            .iter()
            .rev()
            .copied()
            .find(|target| is_near(target) && !query.passed.contains(target));
        query.passed.push(found.filter(|&target| cx.is_own(target)).unwrap_or(here));
        if let Some(target) = found {
            let route = query
                .passed
                .iter()
                .copied()
                .chain(Some(target).filter(|&target| !cx.is_own(target)))
                .collect();
            self.suggest(cx, cache, query.passed.iter().rev().copied().collect(), route);
        } else if query.spreads {
            self.bordercast(cx, query);
        }
    }
}
