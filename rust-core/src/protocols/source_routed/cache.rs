//! The route cache, as a graph of links between nodes that source routes list.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::net::Ipv4Addr;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::route::MAX_NODES;
use crate::Time;
use crate::parts::{MAX_LISTED, Recent, Table};
use crate::router::Context;

/// This node, under whichever address.
const HERE: Ipv4Addr = Ipv4Addr::UNSPECIFIED;
/// Packets that still carry a broken link are under way for about this long, and must not bring it back.
const BROKEN_MEMORY: Duration = Duration::from_secs(1);
/// The cost of a hop. A link about to expire costs one hop more than a fresh one.
const HOP: u32 = 1000;

pub struct LinkCache {
    lifetime: Duration,
    /// The hops that a link stands for.
    span: u8,
    /// Both ways, with when each was last seen.
    links: Table<Ipv4Addr, Vec<(Ipv4Addr, Time)>>,
    broken: Recent<(Ipv4Addr, Ipv4Addr)>,
    /// Neighbours that this node has itself failed to reach.
    unreached: Recent<Ipv4Addr>,
    has_grown: bool,
}

/// The cheapest ways from this node.
pub struct Tree(FxHashMap<Ipv4Addr, Ipv4Addr>);

impl Tree {
    /// Without this node.
    pub fn path(&self, mut to: Ipv4Addr) -> Option<Vec<Ipv4Addr>> {
        let mut path = Vec::new();
        while to != HERE {
            path.push(to);
            to = *self.0.get(&to)?;
        }
        path.reverse();
        (1..MAX_NODES).contains(&path.len()).then_some(path)
    }
}

/// What a search of the cache may use.
#[derive(Clone, Copy, Default)]
pub struct Limits<'a> {
    pub avoided: &'a [Ipv4Addr],
    pub max_age: Option<Duration>,
    /// The search may stop once it has reached this node.
    pub goal: Option<Ipv4Addr>,
}

fn key(cx: &Context, node: Ipv4Addr) -> Ipv4Addr {
    if cx.is_own(node) { HERE } else { node }
}

impl LinkCache {
    pub fn new(lifetime: Duration, span: u8) -> Self {
        Self {
            lifetime,
            span,
            links: Table::default(),
            broken: Recent::default(),
            unreached: Recent::default(),
            has_grown: false,
        }
    }

    /// From a route that may be out of date.
    pub fn learn(&mut self, cx: &Context, nodes: &[Ipv4Addr]) {
        let now = cx.now();
        self.links.sweep(now, |_, links| {
            links.retain(|&(_, seen)| now < seen + self.lifetime);
            !links.is_empty()
        });
        for pair in nodes.windows(2).map(|pair| (key(cx, pair[0]), key(cx, pair[1]))) {
            if pair.0 == pair.1 || self.broken.contains(pair, now) {
                continue;
            }
            for (from, to) in [pair, (pair.1, pair.0)] {
                let links = self.links.entry(from);
                let has_room = links.len() < MAX_LISTED;
                match links.iter_mut().find(|link| link.0 == to) {
                    Some(link) => {
                        self.has_grown |= std::mem::replace(&mut link.1, now) + self.lifetime <= now
                    }
                    None if has_room => {
                        links.push((to, now));
                        self.has_grown = true;
                    }
                    None => {}
                }
            }
        }
    }

    /// From a route that has just been seen to work.
    pub fn confirm(&mut self, cx: &Context, nodes: &[Ipv4Addr]) {
        for (from, to) in nodes.windows(2).map(|pair| (key(cx, pair[0]), key(cx, pair[1]))) {
            for (from, to) in [(from, to), (to, from)] {
                self.broken.remove((from, to));
                if from == HERE {
                    self.unreached.remove(to);
                }
            }
        }
        self.learn(cx, nodes);
    }

    pub fn remove(&mut self, cx: &Context, a: Ipv4Addr, b: Ipv4Addr) {
        let (a, b) = (key(cx, a), key(cx, b));
        for (from, to) in [(a, b), (b, a)] {
            self.broken.insert((from, to), cx.now(), BROKEN_MEMORY);
            self.links.entry(from).retain(|link| link.0 != to);
        }
    }

    pub fn remove_own(&mut self, cx: &Context, neighbour: Ipv4Addr) {
        self.unreached.insert(neighbour, cx.now(), BROKEN_MEMORY);
        self.remove(cx, HERE, neighbour);
    }

    /// Whether it has gained a link since the last call.
    pub fn take_growth(&mut self) -> bool {
        std::mem::take(&mut self.has_grown)
    }

    /// Another node's error does not count: a relay tries the link that a route names (RFC 4728, 8.1.5).
    pub fn is_own_broken(&self, now: Time, neighbour: Ipv4Addr) -> bool {
        self.unreached.contains(neighbour, now)
    }

    /// `zone` gives the first nodes and their distances, in place of this node's own links.
    pub fn search(&self, now: Time, zone: Option<Vec<(Ipv4Addr, u8)>>, limits: Limits) -> Tree {
        let max_age = limits.max_age.map_or(self.lifetime, |age| age.min(self.lifetime));
        let mut parents = FxHashMap::default();
        let mut queue = BinaryHeap::new();
        match zone {
            Some(zone) => {
                parents.insert(HERE, HERE);
                queue.extend(
                    zone.into_iter().map(|(node, hops)| Reverse((u32::from(hops) * HOP, node, HERE))),
                );
            }
            None => queue.push(Reverse((0, HERE, HERE))),
        }
        while let Some(Reverse((cost, node, parent))) = queue.pop() {
            if parents.contains_key(&node) || limits.avoided.contains(&node) {
                continue;
            }
            parents.insert(node, parent);
            if limits.goal == Some(node) {
                break;
            }
            for &(other, seen) in
                self.links.get(&node).into_iter().flatten().filter(|link| now < link.1 + max_age)
            {
                let staleness = (now - seen).div_duration_f32(self.lifetime) * HOP as f32;
                if !parents.contains_key(&other) {
                    queue.push(Reverse((cost + u32::from(self.span) * HOP + staleness as u32, other, node)));
                }
            }
        }
        Tree(parents)
    }
}
