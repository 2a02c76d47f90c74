//! GPSR (Karp and Kung, 2000): a packet goes to the neighbour nearest its destination, or else round the void.

mod forwarding;
mod geometry;
mod map;
mod perimeter;
pub mod wire;

use std::net::Ipv4Addr;
use std::time::Duration;

use forwarding::Goal;
use geometry::{Graph, Point};
use map::Map;
use wire::{Beacon, Header};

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

    fn hear_data(&mut self, cx: &mut Context, header: &Header, frame: Frame) {
        // Only a device that reports its frames can bind the sender to a link-layer address.
        if cx.margin(frame).is_some_and(|margin| margin >= 0.0) && !cx.is_own(header.sender) {
            let from = cx.identify(frame, header.sender);
            self.map.hear_data(cx, from, header.position);
        }
    }

    fn route(
        &mut self,
        cx: &mut Context,
        packet: Packet,
        goal: Goal,
        came_with: Option<Header>,
        failure: DropReason,
    ) {
        let graph =
            if self.config.relative_neighbourhood { Graph::RelativeNeighbourhood } else { Graph::Gabriel };
        let Some((own, perimeter)) = forwarding::next_hop(cx, &self.map, graph, goal, came_with) else {
            self.report_next_hop(cx, goal.node, None);
            return cx.drop_packet(packet, failure);
        };
        let everyone =
            |cx: &Context| Vec::from_iter(self.map.ways_to(cx, goal.node).map(|site| site.neighbour));
        let Some((mut packet, to)) = cx.choose_next_hop(packet, Some(goal.position.vector()), own, everyone)
        else {
            return;
        };
        let Some(sender) = cx.interface(to.interface).map(|interface| interface.address) else {
            return cx.drop_packet(packet, failure);
        };
        let Beacon { position, price, refused } = self.map.beacon(cx);
        // A policy's step aside ends the tour.
        let perimeter = perimeter.filter(|_| to == own);
        packet.header = codec::encode(&Header { sender, position, destination: goal.position, perimeter });
        self.report_next_hop(cx, goal.node, Some(to));
        // Data says all that a beacon does, unless a policy has added to that.
        if self.config.implicit_beacons && cx.has_feedback(to) && price.is_none() && refused.is_empty() {
            self.put_off_beacon(cx, to.interface);
        }
        cx.forward(packet, to);
    }

    fn report_next_hop(&mut self, cx: &mut Context, destination: Ipv4Addr, next_hop: Option<Neighbour>) {
        let now = cx.now();
        self.in_use.sweep(now, |_, &mut (_, used)| now < used + IDLE_MEMORY);
        let before = self.in_use.remove(&destination).map(|(before, _)| before);
        next_hop.into_iter().for_each(|to| _ = self.in_use.insert(destination, (to, now)));
        match next_hop {
            _ if next_hop == before => {}
            Some(next_hop) => cx.report(Event::Route { destination, next_hop, label: None }),
            None => cx.report(Event::RouteLost { destination, label: None }),
        }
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
        Asks::LINK_COST | Asks::NEXT_HOP | Asks::ON_SENT | Asks::ON_RELAYED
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
        // A packet that has come back starts afresh, since the graph that it toured may have changed.
        let mut came_with = None;
        if let (Some(header), Arrival::Received(frame)) = (header, arrival) {
            self.hear_data(cx, &header, frame);
            came_with = Some(header);
        }
        let failure = if arrival == Arrival::Returned { DropReason::LinkBreak } else { DropReason::NoRoute };
        let node = packet.destination;
        match header.map(|header| header.destination).or(cx.location(node).map(Point::new)) {
            _ if cx.is_own(node) => cx.deliver(packet),
            Some(position) => self.route(cx, packet, Goal { node, position }, came_with, failure),
            None => cx.drop_packet(packet, failure),
        }
    }

    fn on_control(&mut self, cx: &mut Context, message: &Received) -> Result<(), Malformed> {
        self.map.hear_beacon(cx, message.from, &Beacon::parse(message.bytes)?);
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
            cx.send(self.map.beacon(cx).message(), Recipient::All(interface), Duration::ZERO);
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
        let Beacon { position: Point { x, y, z }, price, .. } = Beacon::parse(&message.bytes).ok()?;
        Some(format!("x={x} y={y} z={z}{}", price.map(|price| format!(" cost={price}")).unwrap_or_default()))
    }
}
