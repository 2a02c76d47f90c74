//! Route optimization for source routes: a listener with a shorter way to a later node tells the source.

use std::net::Ipv4Addr;

use super::Config;
use crate::parts::Recent;
use crate::protocols::source_routed::{Base, Limits, LinkCache, SourceRoute, check_nodes};
use crate::router::{Context, Neighbour, Parameters};

pub struct Listener {
    config: Config,
    /// By the node that was heard, and the destination.
    examined: Recent<(Ipv4Addr, Ipv4Addr)>,
}

impl Listener {
    pub fn new(parameters: &Parameters) -> Self {
        Self { config: Config::new(parameters), examined: Recent::default() }
    }

    fn is_due(&mut self, cx: &Context, node: Ipv4Addr, route: &SourceRoute) -> bool {
        route.salvaged == 0
            && self.examined.insert_new((node, route.destination()), cx.now(), self.config.offer_interval)
    }

    pub fn on_overheard(
        &mut self,
        cx: &mut Context,
        base: &mut dyn Base,
        cache: &LinkCache,
        sender: Neighbour,
        route: &SourceRoute,
    ) {
        let could_save = route.ahead().len() > 1 && !route.passed().iter().any(|&node| cx.is_own(node));
        if !(could_save && self.config.is_stable(cx, sender) && self.is_due(cx, sender.address, route)) {
            return;
        }
        let Some(here) = route.ahead().iter().copied().find(|&node| cx.is_own(node)).or(cx.own_address())
        else {
            return;
        };
        let limits = Limits { avoided: route.passed(), max_age: Some(self.config.lifetime), goal: None };
        let tree = cache.search(cx.now(), base.zone(cx), limits);
        let rejoining_at = |position: usize| {
            let later = route.nodes[position];
            let detour = if later == here { Vec::new() } else { tree.path(later)? };
            Some([route.passed(), &[here], &detour, &route.nodes[position + 1..]].concat())
        };
        let candidates = (route.next..route.nodes.len()).filter_map(rejoining_at);
        let shortest = candidates
            .filter(|nodes| nodes.len() < route.nodes.len() && check_nodes(nodes).is_ok())
            .min_by_key(Vec::len);
        if let Some(nodes) = shortest {
            base.suggest(cx, cache, route.way_back(here), nodes);
        }
    }

    /// The destination tells the source of a list that was improved on the way.
    pub fn return_rewritten(
        &mut self,
        cx: &mut Context,
        base: &mut dyn Base,
        cache: &LinkCache,
        route: SourceRoute,
    ) {
        if self.is_due(cx, route.nodes[0], &route) {
            base.suggest(cx, cache, route.way_back(route.destination()), route.nodes);
        }
    }
}
