//! GPSR (Karp and Kung, 2000): a packet goes to the neighbour nearest its destination, or else round the void.

mod geometry;
mod map;
mod perimeter;
pub mod wire;

use std::net::Ipv4Addr;
use std::time::Duration;

use geometry::{Graph, Point};
use map::{Map, Site};
use perimeter::Corner;
use wire::{Beacon, Header, Perimeter};

use crate::Time;
use crate::parts::{Table, Timers, codec};
use crate::protocols::BaseEntry;
use crate::router::own_state::Senses;
use crate::router::policy::Asks;
use crate::router::{
    Arrival, Context, DropReason, Event, Frame, HeaderFormat, Malformed, Message, Needs, Neighbour,
    NextHopInfo, Packet, Protocol, Received, Recipient, RouteInfo,
};

pub(crate) const ENTRY: BaseEntry = BaseEntry {
    name: "gpsr",
    summary: "Greedy Perimeter Stateless Routing: by position, with an ideal location service",
    schemes: &[],
    parameters: config::Config::TABLE,
    build: |_, parameters| {
        let config = config::Config::new(parameters);
        let map = Map::new(config.beacon_interval.mul_f32(config.neighbour_lifetime));
        Box::new(Gpsr { config, map, beacons: Timers::default(), in_use: Table::default() })
    },
};

mod config {
    use std::time::Duration;

    crate::parameters! {
        "gpsr"
        /// The mean time between beacons. Each gap is drawn between half and one and a half times this.
        beacon_interval: Duration = 1.0, 0.01..=600.0;
        /// The intervals of silence after which a neighbour is forgotten.
        neighbour_lifetime: f32 = 4.5, 1.5..=100.0;
        /// Nodes overhear the positions on data, and one that sends data puts its next beacon off.
        implicit_beacons: bool = 1.0, 0.0..=1.0;
        /// Perimeter mode uses the relative neighbourhood graph (RNG), in place of the Gabriel graph.
        relative_neighbourhood: bool = 0.0, 0.0..=1.0;
    }
}

/// For the next hop of a destination that gets no more packets.
const IDLE_MEMORY: Duration = Duration::from_secs(10);

struct Gpsr {
    config: config::Config,
    map: Map,
    /// By interface.
    beacons: Timers<u32>,
    /// The last next hop for each destination, and when. It decides nothing, and is only reported.
    in_use: Table<Ipv4Addr, (Neighbour, Time)>,
}

impl Gpsr {
    fn put_off_beacon(&mut self, cx: &mut Context, interface: u32) {
        let gap = self.config.beacon_interval / 2 + cx.jitter(self.config.beacon_interval);
        self.beacons.set(interface, cx.now() + gap);
    }

    fn hear(&mut self, cx: &mut Context, from: Neighbour, position: Point, price: Option<f32>) {
        cx.note_position(from, position.vector());
        if if price.is_some() { cx.price_link(from) } else { cx.price_link_if_stale(from) } {
            self.map.hear(from, position, price, cx.now());
        } else {
            self.map.remove(|other| other == from);
        }
    }

    fn hear_data(&mut self, cx: &mut Context, header: &Header, frame: Frame) {
        // Only a device that reports its frames can bind the sender to a link-layer address.
        if cx.margin(frame).is_some_and(|margin| margin >= 0.0) && !cx.is_own(header.sender) {
            let from = cx.identify(frame, header.sender);
            self.hear(cx, from, header.position, None);
        }
    }

    /// The neighbour that gains most ground for its cost. The destination gains all, wherever it last was.
    fn greedy(&self, cx: &Context, packet: &Packet, here: Point, target: Point) -> Option<Neighbour> {
        let distance = here.distance(target);
        let worth = |site: &Site| {
            let is_destination = site.neighbour.address == packet.destination;
            let gain = distance - if is_destination { 0.0 } else { site.position.distance(target) };
            let relay_price = if is_destination { 1.0 } else { site.price };
            let cost = f64::from(cx.neighbours().price(site.neighbour)) * f64::from(relay_price);
            (gain > 0.0 || is_destination).then_some((gain / cost, is_destination, site.neighbour))
        };
        let best =
            self.map.sites(cx.now()).filter_map(worth).max_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        best.map(|(.., neighbour)| neighbour)
    }

    /// `tour` is that of a packet in perimeter mode, with the position of its last sender.
    fn next_hop(
        &self,
        cx: &Context,
        packet: &Packet,
        target: Point,
        tour: Option<(Perimeter, Point)>,
    ) -> Option<(Neighbour, Option<Perimeter>)> {
        let here = Point::new(cx.position());
        let tour = tour.filter(|(tour, _)| here.distance(target) >= tour.start.distance(target));
        let greedy = self.greedy(cx, packet, here, target);
        if let Some(to) = greedy.filter(|to| tour.is_none() || to.address == packet.destination) {
            return Some((to, None));
        }
        let graph =
            if self.config.relative_neighbourhood { Graph::RelativeNeighbourhood } else { Graph::Gabriel };
        let corner = Corner {
            address: cx.own_address()?,
            position: here,
            edges: self.map.planar(graph, here, cx.now()),
        };
        let step = match tour {
            Some((tour, previous)) => corner.follow(tour, previous, target),
            None => corner.begin(target),
        };
        step.map(|(to, tour)| (to, Some(tour)))
    }

    fn route(
        &mut self,
        cx: &mut Context,
        packet: Packet,
        target: Point,
        tour: Option<(Perimeter, Point)>,
        failure: DropReason,
    ) {
        let (now, destination) = (cx.now(), packet.destination);
        let Some((own, perimeter)) = self.next_hop(cx, &packet, target, tour) else {
            self.in_use
                .remove(&destination)
                .into_iter()
                .for_each(|_| cx.report(Event::RouteLost { destination, label: None }));
            return cx.drop_packet(packet, failure);
        };
        let everyone = |_: &Context| self.map.sites(now).map(|site| site.neighbour);
        let Some((mut packet, to)) = cx.choose_next_hop(packet, own, everyone) else { return };
        let Some(sender) = cx.interface(to.interface).map(|interface| interface.address) else {
            return cx.drop_packet(packet, failure);
        };
        // A policy's step aside ends the tour.
        let (position, perimeter) = (Point::new(cx.position()), perimeter.filter(|_| to == own));
        packet.header = codec::encode(&Header { sender, position, destination: target, perimeter });
        self.in_use.sweep(now, |_, &mut (_, used)| now < used + IDLE_MEMORY);
        let before = self.in_use.get(&destination).map(|&(before, _)| before);
        if self.in_use.insert(destination, (to, now)) && before != Some(to) {
            cx.report(Event::Route { destination, next_hop: to, label: None });
        }
        // Data has no room for a price.
        if self.config.implicit_beacons && cx.has_feedback(to) && self.own_price(cx).is_none() {
            self.put_off_beacon(cx, to.interface);
        }
        cx.forward(packet, to);
    }

    /// What this node's own state, such as its battery, adds to all its links. Its neighbours need that to choose.
    fn own_price(&self, cx: &Context) -> Option<f32> {
        cx.asks(Asks::LINK_COST).then_some(())?;
        let prices = self.map.sites(cx.now()).map(|site| cx.neighbours().price(site.neighbour));
        prices.reduce(f32::min).filter(|&least| least != 1.0)
    }
}

impl Protocol for Gpsr {
    fn needs(&self) -> Needs {
        Needs {
            ports: vec![wire::PORT],
            header: Some(HeaderFormat { ip_protocol: wire::IP_PROTOCOL }),
            overhearing: self.config.implicit_beacons,
            ..Needs::default()
        }
    }

    fn senses(&self) -> Senses {
        Senses::Locations
    }

    fn asks(&self) -> Asks {
        Asks::LINK_COST | Asks::NEXT_HOP | Asks::ON_SENT
    }

    /// A tour of a face comes back to where it began.
    fn may_loop(&self) -> bool {
        true
    }

    fn on_data(&mut self, cx: &mut Context, packet: Packet, arrival: Arrival) {
        let header = match (!packet.header.is_empty()).then(|| Header::parse(&packet.header)).transpose() {
            Ok(header) => header,
            Err(cause) => {
                cx.report(Event::Malformed { from: packet.source, cause });
                return cx.drop_packet(packet, DropReason::MalformedHeader);
            }
        };
        // A packet that has come back starts afresh, since the graph that it toured has changed.
        let mut tour = None;
        if let (Some(header), Arrival::Received(frame)) = (&header, arrival) {
            self.hear_data(cx, header, frame);
            tour = header.perimeter.map(|tour| (tour, header.position));
        }
        let failure = if arrival == Arrival::Returned { DropReason::LinkBreak } else { DropReason::NoRoute };
        match header.map(|header| header.destination).or(cx.location(packet.destination).map(Point::new)) {
            _ if cx.is_own(packet.destination) => cx.deliver(packet),
            Some(target) => self.route(cx, packet, target, tour, failure),
            None => cx.drop_packet(packet, failure),
        }
    }

    fn on_control(&mut self, cx: &mut Context, message: &Received) -> Result<(), Malformed> {
        let Beacon { position, price } = Beacon::parse(message.bytes)?;
        self.hear(cx, message.from, position, price.or(Some(1.0)));
        Ok(())
    }

    fn on_overheard(&mut self, cx: &mut Context, packet: &Packet, frame: Frame) {
        Header::parse(&packet.header).into_iter().for_each(|header| self.hear_data(cx, &header, frame));
    }

    fn on_unicast_failed(&mut self, cx: &mut Context, neighbour: Neighbour) {
        if self.map.remove(|other| other == neighbour) {
            cx.report(Event::LinkBreak(neighbour));
        }
        cx.take_back(neighbour);
    }

    fn on_interface_up(&mut self, cx: &mut Context) {
        for index in cx.interfaces().iter().map(|interface| interface.index).collect::<Vec<_>>() {
            if self.beacons.get(index).is_none() {
                self.beacons.set(index, cx.now() + cx.jitter(self.config.beacon_interval / 2));
            }
        }
    }

    fn on_interface_down(&mut self, _cx: &mut Context, interface: u32) {
        self.beacons.cancel(interface);
        self.map.remove(|neighbour| neighbour.interface == interface);
    }

    fn on_wake(&mut self, cx: &mut Context) {
        while let Some(interface) = self.beacons.pop_due(cx.now()) {
            let beacon = Beacon { position: Point::new(cx.position()), price: self.own_price(cx) };
            cx.send(beacon.message(), Recipient::All(interface), Duration::ZERO);
            self.put_off_beacon(cx, interface);
        }
    }

    fn deadline(&self) -> Option<Time> {
        self.beacons.deadline()
    }

    /// The last packet's next hop for each destination, while that is a neighbour. No node knows a distance.
    fn routes(&self, now: Time) -> Vec<RouteInfo> {
        let describe = |(&destination, &(neighbour, _)): (&Ipv4Addr, &(Neighbour, Time))| {
            let expires = Some(self.map.sites(now).find(|site| site.neighbour == neighbour)?.expires);
            let next_hops =
                vec![NextHopInfo { neighbour, distance: (neighbour.address == destination).into(), expires }];
            Some(RouteInfo { table: "", destination, label: None, next_hops })
        };
        let mut routes: Vec<_> = self.in_use.iter().filter_map(describe).collect();
        routes.sort_by_key(|route| route.destination);
        routes
    }

    fn describe_header(&self, packet: &Packet) -> Option<String> {
        Header::parse(&packet.header).ok()?.perimeter.map(|_| "mode=perimeter".to_owned())
    }

    fn describe(&self, message: &Message) -> Option<String> {
        let Beacon { position: Point { x, y, z }, price } = Beacon::parse(&message.bytes).ok()?;
        Some(format!("x={x} y={y} z={z}{}", price.map(|price| format!(" cost={price}")).unwrap_or_default()))
    }
}
