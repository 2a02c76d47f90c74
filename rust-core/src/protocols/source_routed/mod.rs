//! The source-routed family: the data path, the cache and the searches that its bases and schemes share.
//!
//! A route never names a node twice, and a packet gets a new one a bounded number of times, so none loops.

mod base;
mod cache;
mod forwarding;
mod route;

use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::time::Duration;

pub use base::{Base, Scope};
pub use cache::{Limits, LinkCache};
pub use route::{Header, MAX_NODES, SourceRoute, check_nodes, list};

use crate::Time;
use crate::maintenance::prm::Mesh;
use crate::maintenance::{prm, repair, shortcut};
use crate::parts::{Recent, Table, Timers, earliest};
use crate::protocols::Spec;
use crate::protocols::shared::SendBuffer;
use crate::router::policy::Asks;
use crate::router::{
    Arrival, Context, DropReason, Event, Frame, Malformed, Message, Needs, Neighbour, NextHopInfo, Packet,
    Parameters, Protocol, Received, RouteInfo, TableKind,
};

/// A queue of packets for one broken link draws one error in this time.
const REPORT_INTERVAL: Duration = Duration::from_millis(100);

pub struct SourceRoutedProtocol {
    base: Box<dyn Base>,
    cache: LinkCache,
    buffer: SendBuffer,
    /// By destination: the address that searches, and the attempts made.
    searches: BTreeMap<Ipv4Addr, (Ipv4Addr, u32)>,
    search_timers: Timers<Ipv4Addr>,
    /// The first hop and the length of the last route to each destination of this node's own.
    in_use: Table<Ipv4Addr, (Neighbour, u16, Time)>,
    /// By a route's first node, the node that it could not reach, and its destination.
    reported: Recent<(Ipv4Addr, Ipv4Addr, Ipv4Addr)>,
    /// How often each packet of this node's own has come back: its destination, its id and a count.
    returned: Recent<(Ipv4Addr, u16, u8)>,
    mesh: Option<Mesh>,
    shortcut: Option<shortcut::Listener>,
    repair: Option<repair::Mender>,
}

impl SourceRoutedProtocol {
    pub fn new(
        base: Box<dyn Base>,
        cache_timeout: Duration,
        buffer: SendBuffer,
        spec: &Spec,
        parameters: &Parameters,
    ) -> Self {
        Self {
            cache: LinkCache::new(cache_timeout, base.span()),
            buffer,
            searches: BTreeMap::new(),
            search_timers: Timers::default(),
            in_use: Table::default(),
            reported: Recent::default(),
            returned: Recent::default(),
            mesh: spec.has(&prm::ENTRY).then(|| Mesh::new(parameters, base.encode(None))),
            shortcut: spec.has(&shortcut::ENTRY).then(|| shortcut::Listener::new(parameters)),
            repair: spec.has(&repair::ENTRY).then(|| repair::Mender::new(parameters)),
            base,
        }
    }

    /// Sends what has waited, if the cache has a route for it now.
    fn settle(&mut self, cx: &mut Context) {
        self.cache.take_growth();
        let found: Vec<_> = self
            .searches
            .keys()
            .copied()
            .filter(|&destination| self.find(cx, destination, &[]).is_some())
            .collect();
        for destination in found {
            self.searches.remove(&destination);
            self.search_timers.cancel(destination);
            self.buffer.take(destination).into_iter().for_each(|packet| self.originate(cx, packet));
        }
        for held in self.repair.as_mut().map(repair::Mender::take_held).unwrap_or_default() {
            let Err(packet) = self.salvage(cx, held.packet, &held.route) else { continue };
            match self.repair.as_mut().filter(|_| cx.now() < held.until) {
                Some(repair) => repair.put_back(repair::Held { packet, ..held }),
                None => self.give_up(cx, packet, &held.route),
            }
        }
    }

    /// RFC 4728, 4.1: a route counts however it was learned.
    fn settle_if_grown(&mut self, cx: &mut Context) {
        if self.cache.take_growth() {
            self.settle(cx);
        }
    }

    /// A listed node that has sent the frame itself is a neighbour.
    fn identify(&mut self, cx: &mut Context, frame: Frame, route: &SourceRoute) -> Option<Neighbour> {
        let sender = Some(route.previous())
            .filter(|&sender| route.gap == 1 && frame.signal_dbm.is_some() && !cx.is_own(sender))?;
        self.cache.confirm(cx, &[cx.own_address()?, sender]);
        Some(cx.identify(frame, sender))
    }

    fn receive(&mut self, cx: &mut Context, packet: Packet, header: Header, frame: Frame) {
        self.identify(cx, frame, &header.route);
        self.cache.learn(cx, &header.route.nodes);
        if !cx.is_own(packet.destination) {
            return self.relay(cx, packet, header);
        }
        if let Some(shortcut) = self.shortcut.as_mut().filter(|_| header.is_rewritten) {
            shortcut.return_rewritten(cx, self.base.as_mut(), &self.cache, header.route);
        }
        cx.deliver(packet);
    }

    fn decode(&self, cx: &Context, packet: &Packet, arrival: Arrival) -> Result<Option<Header>, Malformed> {
        let header = self.base.decode(packet)?;
        let is_misplaced = header.as_ref().is_some_and(|Header { route, .. }| {
            let is_between_listed =
                route.gap < self.base.span() || cx.is_own(route.target()) || cx.is_own(packet.destination);
            route.gap == 0
                || route.destination() != packet.destination
                || !(is_between_listed || arrival == Arrival::Returned)
        });
        if is_misplaced { Err(Malformed("points_outside")) } else { Ok(header) }
    }
}

impl Protocol for SourceRoutedProtocol {
    fn needs(&self) -> Needs {
        let mut needs = self.base.needs();
        needs.ports.extend(self.mesh.iter().flat_map(|mesh| mesh.protocol.needs().ports));
        needs.signal |= self.shortcut.is_some();
        needs.overhearing |= self.shortcut.is_some();
        needs
    }

    fn asks(&self) -> Asks {
        self.base.asks()
    }

    fn may_name_strangers(&self) -> bool {
        true
    }

    fn on_data(&mut self, cx: &mut Context, packet: Packet, arrival: Arrival) {
        if packet.header.is_empty() || arrival == Arrival::Local {
            return match arrival {
                _ if cx.is_own(packet.destination) => cx.deliver(packet),
                Arrival::Local => self.originate(cx, packet),
                _ => cx.drop_packet(packet, DropReason::NoRoute),
            };
        }
        match (self.decode(cx, &packet, arrival), arrival, &mut self.mesh) {
            (Ok(Some(header)), Arrival::Received(frame), _) => {
                self.receive(cx, packet, header, frame);
                self.settle_if_grown(cx);
            }
            (Ok(Some(mut header)), ..) => {
                header.route.gap -= 1;
                self.send(cx, packet, header);
            }
            // One that has come back over the mesh would leave for it again, for ever.
            (Ok(None), Arrival::Returned, _)
                if cx.is_own(packet.source) && !cx.is_own(packet.destination) =>
            {
                self.originate(cx, packet)
            }
            (Ok(None), _, Some(mesh)) => mesh.protocol.on_data(cx, packet, arrival),
            (Ok(None), ..) if cx.is_own(packet.destination) => cx.deliver(packet),
            (Ok(None), ..) => cx.drop_packet(packet, DropReason::NoRoute),
            (Err(cause), ..) => {
                cx.report(Event::Malformed { from: packet.source, cause });
                cx.drop_packet(packet, DropReason::MalformedHeader);
            }
        }
    }

    fn on_delivered(&mut self, cx: &mut Context, packet: &Packet, frame: Frame) {
        self.mesh.iter_mut().for_each(|mesh| mesh.protocol.on_delivered(cx, packet, frame));
    }

    fn sender_of(&self, message: &Received) -> Result<Ipv4Addr, Malformed> {
        self.base.sender_of(message)
    }

    fn on_control(&mut self, cx: &mut Context, message: &Received) -> Result<(), Malformed> {
        match &mut self.mesh {
            Some(mesh) if Mesh::has_port(message.port) => return mesh.protocol.on_control(cx, message),
            _ => self.base.on_control(cx, &mut self.cache, message)?,
        }
        self.settle(cx);
        Ok(())
    }

    fn on_overheard(&mut self, cx: &mut Context, packet: &Packet, frame: Frame) {
        let Ok(Some(Header { route, .. })) = self.base.decode(packet) else { return };
        let sender = self.identify(cx, frame, &route);
        self.base.on_overheard(cx, &mut self.cache, packet, &route);
        self.cache.learn(cx, &route.nodes);
        if let Some((shortcut, sender)) = self.shortcut.as_mut().zip(sender) {
            shortcut.on_overheard(cx, self.base.as_mut(), &self.cache, sender, &route);
        }
        self.settle_if_grown(cx);
    }

    fn on_unicast_failed(&mut self, cx: &mut Context, neighbour: Neighbour) {
        self.base.on_neighbour_lost(neighbour);
        self.cache.remove_own(cx, neighbour.address);
        match &mut self.mesh {
            Some(mesh) => mesh.protocol.on_unicast_failed(cx, neighbour),
            None => {
                cx.report(Event::LinkBreak(neighbour));
                cx.take_back(neighbour);
            }
        }
    }

    fn on_shunned(&mut self, cx: &mut Context, node: Ipv4Addr) {
        self.mesh.iter_mut().for_each(|mesh| mesh.protocol.on_shunned(cx, node));
    }

    fn on_interface_up(&mut self, cx: &mut Context) {
        self.base.on_interfaces_changed(cx);
    }

    fn on_interface_down(&mut self, cx: &mut Context, interface: u32) {
        self.base.on_interfaces_changed(cx);
        self.mesh.iter_mut().for_each(|mesh| mesh.protocol.on_interface_down(cx, interface));
    }

    fn on_wake(&mut self, cx: &mut Context) {
        self.buffer.drop_expired(cx);
        self.base.on_wake(cx, &mut self.cache);
        self.mesh.iter_mut().for_each(|mesh| mesh.protocol.on_wake(cx));
        self.settle(cx);
        while let Some(destination) = self.search_timers.pop_due(cx.now()) {
            match self.searches.remove(&destination).filter(|_| self.buffer.has(destination)) {
                Some((origin, attempts)) => self.search(cx, origin, destination, attempts),
                None => cx.report(Event::SearchFailed(destination)),
            }
        }
    }

    fn deadline(&self) -> Option<Time> {
        let schemes = [
            self.mesh.as_ref().and_then(|mesh| mesh.protocol.deadline()),
            self.repair.as_ref().and_then(repair::Mender::deadline),
        ];
        earliest([
            self.base.deadline(),
            self.buffer.deadline(),
            self.search_timers.deadline(),
            earliest(schemes),
        ])
    }

    fn routes(&self, now: Time) -> Vec<RouteInfo> {
        let describe = |(&destination, &(neighbour, distance, _))| RouteInfo {
            table: TableKind::NAME_OF_SOURCE_ROUTES,
            destination,
            label: None,
            next_hops: vec![NextHopInfo { neighbour, distance, expires: None }],
        };
        let mut routes: Vec<_> = self.in_use.iter().map(describe).collect();
        routes.sort_by_key(|route| route.destination);
        routes.extend(self.mesh.iter().flat_map(|mesh| mesh.protocol.routes(now)));
        routes
    }

    fn describe(&self, message: &Message) -> Option<String> {
        match &self.mesh {
            Some(mesh) if Mesh::has_port(message.port) => mesh.protocol.describe(message),
            _ => self.base.describe(message),
        }
    }
}
