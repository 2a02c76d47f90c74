//! A data packet's way: from its source, along its route, and round a break.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::{Header, Limits, Scope, SourceRoute, SourceRoutedProtocol, check_nodes};
use crate::parts::Label;
use crate::router::{Context, DropReason, Event, Packet};

/// RFC 4728's MAX_SALVAGE_COUNT.
const MAX_SALVAGES: u8 = 15;
const RETURN_MEMORY: Duration = Duration::from_secs(600);

fn is_at_source(cx: &Context, packet: &Packet, route: &SourceRoute) -> bool {
    route.salvaged == 0 && cx.is_own(route.nodes[0]) && cx.is_own(packet.source)
}

/// For the first hop of a route that is no longer used.
const IDLE_MEMORY: Duration = Duration::from_secs(300);

impl SourceRoutedProtocol {
    pub(super) fn find(
        &self,
        cx: &Context,
        destination: Ipv4Addr,
        avoided: &[Ipv4Addr],
    ) -> Option<Vec<Ipv4Addr>> {
        let shunned = cx.shunned().filter(|&node| node != destination);
        // The cache may know one of this node's addresses from before it had it.
        let avoided = &avoided.iter().copied().chain(cx.own_addresses()).chain(shunned).collect::<Vec<_>>();
        let limits = Limits { avoided, max_age: None, goal: Some(destination) };
        self.cache.search(cx.now(), self.base.zone(cx), limits).path(destination)
    }

    pub(super) fn originate(&mut self, cx: &mut Context, packet: Packet) {
        let Some(packet) = self.offer_to_mesh(cx, packet, &mut None) else { return };
        let destination = packet.destination;
        let mut avoided = Vec::new();
        while let Some(path) = self.find(cx, destination, &avoided) {
            if let Some(to) = self.base.reach(cx, &self.cache, path[0], self.base.span()) {
                let route = SourceRoute::new([vec![packet.source], path].concat());
                self.cache.learn(cx, &route.nodes);
                let hops = route.nodes.len() as u16 - 1;
                self.in_use.sweep(cx.now(), |_, &mut (_, _, used)| cx.now() < used + IDLE_MEMORY);
                let before = self.in_use.get(&destination).map(|&(before, ..)| before);
                if self.in_use.insert(destination, (to, hops, cx.now())) && before != Some(to) {
                    cx.report(Event::Route { destination, next_hop: to, label: None });
                }
                return self.send(cx, packet, route.into());
            }
            self.cache.remove_own(cx, path[0]);
            avoided.push(path[0]);
        }
        if self.in_use.remove(&destination).is_some() {
            cx.report(Event::RouteLost { destination, label: None });
        }
        if !self.searches.contains_key(&destination) {
            cx.report(Event::Discovery(destination));
            self.search(cx, packet.source, destination, 0);
        }
        self.buffer.push(cx, packet);
    }

    pub(super) fn search(
        &mut self,
        cx: &mut Context,
        origin: Ipv4Addr,
        destination: Ipv4Addr,
        attempts: u32,
    ) {
        let wait = self.base.search(cx, origin, &[destination], Scope::Network(attempts));
        self.searches.insert(destination, (origin, attempts + 1));
        self.search_timers.set(destination, cx.now() + wait);
    }

    pub(super) fn relay(&mut self, cx: &mut Context, packet: Packet, mut header: Header) {
        let Some(packet) = self.offer_to_mesh(cx, packet, &mut header.bound) else { return };
        if cx.is_own(header.route.target()) {
            let is_rewritten = self.shortcut.is_some() && self.step_aside(cx, &mut header.route);
            header.is_rewritten |= is_rewritten;
            if !is_rewritten {
                header.route.advance();
            }
        }
        self.send(cx, packet, header);
    }

    /// A listed node reached in fewer hops than the span gives its place to the next node on the way.
    fn step_aside(&self, cx: &Context, route: &mut SourceRoute) -> bool {
        let Some(&after) = route.nodes.get(route.next + 1).filter(|_| route.gap < self.base.span()) else {
            return false;
        };
        match self.base.reach(cx, &self.cache, after, self.base.span()).map(|hop| hop.address) {
            Some(hop) if hop == after => _ = route.nodes.remove(route.next),
            Some(hop) if !route.nodes.contains(&hop) => route.nodes[route.next] = hop,
            _ => return false,
        }
        true
    }

    pub(super) fn send(&mut self, cx: &mut Context, mut packet: Packet, mut header: Header) {
        let hops_left = self.base.span().saturating_sub(header.route.gap);
        let next = self.base.reach(cx, &self.cache, header.route.target(), hops_left);
        let Some(to) = next.filter(|&to| !cx.shuns_way(to, packet.destination)) else {
            return self.on_dead_end(cx, packet, header.route);
        };
        header.route.gap += 1;
        packet.header = self.base.encode(Some(&header));
        self.base.on_forward(cx, to);
        if let Some(mesh) = &mut self.mesh {
            mesh.note_traffic(cx, &packet, to);
        }
        cx.forward(packet, to);
    }

    fn on_dead_end(&mut self, cx: &mut Context, packet: Packet, route: SourceRoute) {
        if route.gap == 0 {
            self.cache.remove(cx, route.previous(), route.target());
        }
        let is_at_source = is_at_source(cx, &packet, &route);
        // A link that works one way only would have the source find the same route for ever.
        let is_first =
            |count| self.returned.insert_new((packet.destination, packet.id, count), cx.now(), RETURN_MEMORY);
        if is_at_source && !(0..MAX_SALVAGES).any(is_first) {
            return cx.drop_packet(packet, DropReason::LinkBreak);
        }
        let may_mend = self.repair.is_some() && route.salvaged < MAX_SALVAGES;
        if may_mend {
            self.cache.learn(cx, route.ahead());
            let Err(packet) = self.salvage(cx, packet, &route) else { return };
            if let Some(repair) = &mut self.repair {
                repair.hold(cx, self.base.as_mut(), packet, route);
            }
        } else if is_at_source {
            self.originate(cx, packet);
        } else if !self.base.salvages() || route.salvaged >= MAX_SALVAGES {
            self.give_up(cx, packet, &route);
        } else if let Err(packet) = self.salvage(cx, packet, &route) {
            self.give_up(cx, packet, &route);
        }
    }

    pub(super) fn give_up(&mut self, cx: &mut Context, packet: Packet, route: &SourceRoute) {
        if is_at_source(cx, &packet, route) {
            return self.originate(cx, packet);
        }
        self.report_break(cx, route);
        cx.drop_packet(packet, DropReason::LinkBreak);
    }

    /// Returns false if the same news went out a moment ago.
    fn report_break(&mut self, cx: &mut Context, route: &SourceRoute) -> bool {
        let is_news = self.reported.insert_new(
            (route.nodes[0], route.target(), route.destination()),
            cx.now(),
            super::REPORT_INTERVAL,
        );
        if is_news {
            self.base.report_break(cx, &self.cache, route);
        }
        is_news
    }

    /// Sends the packet on by a route from the cache, or returns it.
    pub(super) fn salvage(
        &mut self,
        cx: &mut Context,
        packet: Packet,
        route: &SourceRoute,
    ) -> Result<(), Packet> {
        let here = if route.gap == 0 { Some(route.previous()) } else { cx.own_address() };
        let avoided = [route.passed(), &[packet.source]].concat();
        let Some((here, path)) = here.zip(self.find(cx, packet.destination, &avoided)) else {
            return Err(packet);
        };
        if is_at_source(cx, &packet, route) {
            self.originate(cx, packet);
            return Ok(());
        }
        let way_back = route.way_back(here);
        let whole: Vec<_> = way_back.iter().rev().chain(&path).copied().collect();
        if self.report_break(cx, route)
            && self.repair.is_some()
            && way_back.len() > 1
            && check_nodes(&whole).is_ok()
        {
            self.base.suggest(cx, &self.cache, way_back, whole);
        }
        let salvaged =
            SourceRoute { salvaged: route.salvaged + 1, ..SourceRoute::new([vec![here], path].concat()) };
        self.send(cx, packet, salvaged.into());
        Ok(())
    }

    /// Returns the packet unless it has left its source route.
    fn offer_to_mesh(
        &mut self,
        cx: &mut Context,
        packet: Packet,
        bound: &mut Option<Label>,
    ) -> Option<Packet> {
        match &mut self.mesh {
            Some(mesh) => mesh.take(cx, packet, bound),
            None => Some(packet),
        }
    }
}
