//! The next-hop family: the data path that its bases and schemes share.
//!
//! When a link breaks, a packet takes another next hop. If there is none, a scheme or the base may
//! search from here; only then is the route given up and the error sent.

mod roles;

use std::any::Any;
use std::net::Ipv4Addr;

pub use roles::{Agent, Base, Passage, Scheme};

use crate::Time;
use crate::parts::earliest;
use crate::protocols::Spec;
use crate::protocols::shared::{LossCause, Relayed, RouteTable, SendBuffer};
use crate::router::policy::Asks;
use crate::router::{
    Arrival, Bytes, Context, DropReason, Event, Frame, Malformed, Message, Needs, Neighbour, Packet,
    Parameters, Protocol, Received, RouteInfo,
};

struct Agents {
    base: Box<dyn Base>,
    schemes: Vec<Box<dyn Scheme>>,
}

impl Agents {
    /// Schemes come first: they get the first try at a broken route.
    fn iter(&self) -> impl Iterator<Item = &dyn Agent> {
        let schemes = self.schemes.iter().map(|scheme| scheme.as_ref() as &dyn Agent);
        schemes.chain([self.base.as_ref() as &dyn Agent])
    }

    fn iter_mut(&mut self) -> impl Iterator<Item = &mut (dyn Agent + 'static)> {
        let schemes = self.schemes.iter_mut().map(|scheme| scheme.as_mut() as &mut dyn Agent);
        schemes.chain([self.base.as_mut() as &mut dyn Agent])
    }

    fn are_searching(&self, destination: Ipv4Addr) -> bool {
        self.iter().any(|agent| agent.is_searching(destination))
    }
}

/// A search under way, by any agent.
#[derive(Clone, Copy)]
struct Pending {
    destination: Ipv4Addr,
    /// The agent that tries to mend a break. None for a source's discovery.
    repairer: Option<usize>,
}

pub struct NextHopProtocol {
    agents: Agents,
    routes: RouteTable,
    buffer: SendBuffer,
    pending: Vec<Pending>,
}

impl NextHopProtocol {
    pub fn new(
        base: Box<dyn Base>,
        routes: RouteTable,
        buffer: SendBuffer,
        spec: &Spec,
        parameters: &Parameters,
    ) -> Self {
        let schemes = spec.schemes.iter().map(|scheme| (scheme.build_next_hop)(parameters)).collect();
        Self::with_schemes(base, routes, buffer, schemes)
    }

    pub fn with_schemes(
        base: Box<dyn Base>,
        routes: RouteTable,
        buffer: SendBuffer,
        schemes: Vec<Box<dyn Scheme>>,
    ) -> Self {
        Self { agents: Agents { base, schemes }, routes, buffer, pending: Vec::new() }
    }

    pub(crate) fn add_scheme(&mut self, scheme: Box<dyn Scheme>) {
        self.agents.schemes.push(scheme);
    }

    /// Returns whether the policies allow the link. If not, its routes end as after a break.
    fn price_link(
        &mut self,
        cx: &mut Context,
        to: Neighbour,
        price: fn(&mut Context, Neighbour) -> bool,
    ) -> bool {
        let is_allowed = price(cx, to);
        if !is_allowed {
            cx.take_back(to);
            self.routes.remove_neighbours(cx.now(), |other| other == to);
            self.settle(cx);
        }
        is_allowed
    }

    /// A neighbour that sends data over a forbidden link is told that there is no route.
    #[inline]
    fn price_last_link(&mut self, cx: &mut Context, packet: &Packet, frame: Frame) {
        if let Some(from) = frame.neighbour().filter(|_| cx.asks(Asks::LINK_COST))
            && !self.price_link(cx, from, Context::price_link_if_stale)
        {
            self.agents.base.report_undeliverable(cx, &mut self.routes, packet, Some(from));
        }
    }

    pub fn table(&mut self) -> &mut RouteTable {
        &mut self.routes
    }

    fn route(&mut self, cx: &mut Context, packet: Packet, arrival: Arrival) {
        let destination = packet.destination;
        let is_own = arrival == Arrival::Local || cx.is_own(packet.source);
        let from = match arrival {
            Arrival::Received(frame) => frame.neighbour(),
            Arrival::Local | Arrival::Returned => None,
        };
        if let Some(route) = self.routes.get(destination, cx.now()) {
            route.used_at = Some(cx.now());
            if !is_own {
                route.relayed = Some(Relayed { at: cx.now(), source: packet.source });
            }
            if let Some(from) = from {
                route.add_precursor(from);
            }
            if let Some(own) = self.agents.base.choose(route, cx.random()) {
                let feasible = |_: &Context| route.next_hops().iter().map(|hop| hop.neighbour);
                let Some((mut packet, to)) = cx.choose_next_hop(packet, None, own, feasible) else { return };
                packet.header = self
                    .agents
                    .schemes
                    .iter()
                    .find_map(|scheme| scheme.header(cx, route, to))
                    .unwrap_or_else(|| self.agents.base.header());
                self.show(cx, Passage { packet: &packet, from, to: Some(to) });
                return cx.forward(packet, to);
            }
        }
        if self.agents.are_searching(destination) {
            self.buffer.push(cx, packet);
            // A base may have begun the search by itself.
            if self.pending.iter().all(|search| search.destination != destination) {
                self.pending.push(Pending { destination, repairer: None });
            }
            // Unlike a repair, this node's own search may take too long for the sender to wait on it.
            let is_discovery =
                |search: &Pending| search.destination == destination && search.repairer.is_none();
            if matches!(arrival, Arrival::Received(_)) && self.pending.iter().any(is_discovery) {
                self.agents.base.report_no_route(cx, &mut self.routes, destination, from);
            }
        } else if is_own {
            self.agents.base.discover(cx, &mut self.routes, &packet);
            self.pending.push(Pending { destination, repairer: None });
            self.buffer.push(cx, packet);
        } else if arrival == Arrival::Returned {
            // The break itself has been reported.
            cx.drop_packet(packet, DropReason::LinkBreak);
        } else {
            cx.drop_packet(packet.clone(), DropReason::NoRoute);
            self.agents.base.report_undeliverable(cx, &mut self.routes, &packet, from);
        }
    }

    /// Lets the agents see a packet.
    pub fn show(&mut self, cx: &mut Context, passage: Passage) {
        for agent in self.agents.iter_mut() {
            agent.on_data(cx, &mut self.routes, passage);
        }
    }

    /// Acts on what the last input did to the routes.
    fn settle(&mut self, cx: &mut Context) {
        for renewal in self.routes.take_renewals() {
            self.agents.base.renew(cx, &mut self.routes, renewal);
        }
        for destination in self.routes.take_poisoned() {
            self.search_for_true_number(cx, destination);
        }
        let mut lost = Vec::new();
        for loss in self.routes.take_losses() {
            let destination = loss.destination;
            if loss.cause == LossCause::Error || !self.start_repair(cx, destination, 0) {
                lost.push(destination);
            }
        }
        let mut restart = Vec::new();
        for search in std::mem::take(&mut self.pending) {
            let destination = search.destination;
            if self.routes.valid(destination, cx.now()).is_some() {
                for agent in self.agents.iter_mut() {
                    agent.on_route_found(cx, &mut self.routes, destination);
                }
                restart.extend(self.buffer.take(destination));
            } else if self.agents.are_searching(destination) {
                self.pending.push(search);
            } else {
                cx.report(Event::SearchFailed(destination));
                if let Some(repairer) = search.repairer {
                    if !self.start_repair(cx, destination, repairer + 1) {
                        lost.push(destination);
                        restart.extend(self.buffer.take(destination));
                    }
                } else {
                    for packet in self.buffer.take(destination) {
                        cx.drop_packet(packet, DropReason::DiscoveryFailed);
                    }
                }
            }
        }
        self.give_up(cx, &lost);
        for packet in restart {
            self.route(cx, packet, Arrival::Returned);
        }
    }

    /// A label is never forgotten, so the destination must hear of the false number, and pass it.
    fn search_for_true_number(&mut self, cx: &mut Context, destination: Ipv4Addr) {
        let Some(source) = cx.own_address().filter(|_| !self.agents.are_searching(destination)) else {
            return;
        };
        self.routes.entry(destination, cx.now()).remove_next_hops(|_| true);
        self.give_up(cx, &[destination]);
        let header = Bytes::new();
        let probe =
            Packet { handle: 0, source, destination, id: 0, protocol: 0, fragment_offset: 0, tos: 0, header };
        self.agents.base.discover(cx, &mut self.routes, &probe);
        self.pending.push(Pending { destination, repairer: None });
    }

    /// Offers the broken route to each agent in turn, from the `first`. Returns whether one took it.
    fn start_repair(&mut self, cx: &mut Context, destination: Ipv4Addr, first: usize) -> bool {
        let taker = self
            .agents
            .iter_mut()
            .skip(first)
            .position(|agent| agent.recover(cx, &mut self.routes, destination));
        self.pending.extend(taker.map(|offset| Pending { destination, repairer: Some(first + offset) }));
        taker.is_some()
    }

    fn give_up(&mut self, cx: &mut Context, destinations: &[Ipv4Addr]) {
        for &destination in destinations {
            let route = self.routes.entry(destination, cx.now());
            route.give_up();
            cx.report(Event::RouteLost { destination, label: route.label() });
        }
        if !destinations.is_empty() {
            self.agents.base.report_lost(cx, &mut self.routes, destinations);
        }
    }
}

/// Ends every use of a neighbour that no longer answers.
pub fn break_link(cx: &mut Context, routes: &mut RouteTable, neighbour: Neighbour) {
    cx.report(Event::LinkBreak(neighbour));
    cx.take_back(neighbour);
    routes.remove_neighbours(cx.now(), |other| other == neighbour);
}

impl Protocol for NextHopProtocol {
    fn needs(&self) -> Needs {
        let mut needs = Needs { ports: self.agents.iter().map(Agent::port).collect(), ..Needs::default() };
        self.agents.iter().for_each(|agent| agent.add_needs(&mut needs));
        needs
    }

    fn asks(&self) -> Asks {
        self.agents.base.asks()
    }

    fn family(&mut self) -> Option<&mut dyn Any> {
        Some(self)
    }

    fn on_data(&mut self, cx: &mut Context, packet: Packet, arrival: Arrival) {
        if cx.is_own(packet.destination) {
            return cx.deliver(packet);
        }
        if let Arrival::Received(frame) = arrival {
            self.price_last_link(cx, &packet, frame);
        }
        if let Some(packet) = self.agents.base.intercept(cx, packet, arrival) {
            self.route(cx, packet, arrival);
        }
    }

    fn on_overheard(&mut self, cx: &mut Context, packet: &Packet, frame: Frame) {
        if cx.asks(Asks::LINK_COST)
            && frame.neighbour().is_some_and(|from| !self.price_link(cx, from, Context::price_link_if_stale))
        {
            return;
        }
        for scheme in &mut self.agents.schemes {
            scheme.on_overheard(cx, &mut self.routes, packet, frame);
        }
        if !self.pending.is_empty() {
            self.settle(cx);
        }
    }

    fn on_interface_up(&mut self, cx: &mut Context) {
        self.agents.base.on_interfaces_changed(cx);
    }

    fn on_delivered(&mut self, cx: &mut Context, packet: &Packet, frame: Frame) {
        self.price_last_link(cx, packet, frame);
        self.show(cx, Passage { packet, from: frame.neighbour(), to: None });
    }

    fn on_control(&mut self, cx: &mut Context, message: &Received) -> Result<(), Malformed> {
        if cx.asks(Asks::LINK_COST) && !self.price_link(cx, message.from, Context::price_link) {
            return Ok(());
        }
        let agent = self.agents.iter_mut().find(|agent| agent.port() == message.port);
        agent.ok_or(Malformed("unknown_port"))?.on_control(cx, &mut self.routes, message)?;
        self.settle(cx);
        Ok(())
    }

    fn on_unicast_failed(&mut self, cx: &mut Context, neighbour: Neighbour) {
        self.agents.base.on_unicast_failed(cx, neighbour);
        break_link(cx, &mut self.routes, neighbour);
        self.settle(cx);
    }

    fn on_shunned(&mut self, cx: &mut Context, node: Ipv4Addr) {
        cx.neighbour_at(node).into_iter().for_each(|neighbour| cx.take_back(neighbour));
        self.routes.remove_neighbours(cx.now(), |neighbour| neighbour.address == node);
        self.settle(cx);
    }

    fn on_interface_down(&mut self, cx: &mut Context, interface: u32) {
        self.agents.base.on_interfaces_changed(cx);
        self.routes.remove_neighbours(cx.now(), |neighbour| neighbour.interface == interface);
        self.settle(cx);
    }

    fn on_wake(&mut self, cx: &mut Context) {
        self.buffer.drop_expired(cx);
        for agent in self.agents.iter_mut() {
            agent.on_wake(cx, &mut self.routes);
        }
        self.settle(cx);
    }

    fn deadline(&self) -> Option<Time> {
        earliest(self.agents.iter().map(Agent::deadline).chain([self.buffer.deadline()]))
    }

    fn routes(&self, now: Time) -> Vec<RouteInfo> {
        [self.routes.info(now), self.agents.base.other_routes()].concat()
    }

    fn describe(&self, message: &Message) -> Option<String> {
        self.agents.iter().find(|agent| agent.port() == message.port)?.describe(message)
    }
}
