//! Distance vectors, with the loop rule.

use std::net::Ipv4Addr;
use std::time::Duration;

use crate::Time;
use crate::parts::{Heartbeat, Label, RouteTable, codec};
use crate::router::spec::BaseEntry;
use crate::router::*;

crate::parameters! {
    "slope"
    /// The time between two broadcasts of a node's table.
    interval: Duration = 1.0, 0.01..=600.0;
}

pub const ENTRY: BaseEntry = BaseEntry {
    name: "slope",
    summary: "The tutorial's distance vectors",
    schemes: &[],
    parameters: Config::TABLE,
    build: |_, parameters| {
        let Config { interval } = Config::new(parameters);
        Box::new(Slope { interval, beats: Heartbeat::new(interval), routes: RouteTable::default() })
    },
};

const PORT: u16 = 6600;
const ROUTES_IN_A_MESSAGE: usize = 100;

struct Slope {
    interval: Duration,
    beats: Heartbeat,
    routes: RouteTable,
}

impl Protocol for Slope {
    fn needs(&self) -> Needs {
        Needs { ports: vec![PORT], ..Needs::default() }
    }

    fn on_data(&mut self, cx: &mut Context, packet: Packet, _arrival: Arrival) {
        match self.routes.get(packet.destination, cx.now()).and_then(|route| route.shortest()) {
            Some(hop) => cx.forward(packet, hop.neighbour),
            None => cx.drop_packet(packet, DropReason::NoRoute),
        }
    }

    fn on_unicast_failed(&mut self, cx: &mut Context, neighbour: Neighbour) {
        self.routes.remove_neighbours(cx.now(), |other| other == neighbour);
        // Nothing here repairs a lost route: it waits for the next broadcasts.
        self.routes.take_losses();
    }

    fn on_control(&mut self, cx: &mut Context, message: &Received) -> Result<(), Malformed> {
        let table: Vec<(Ipv4Addr, Label)> = codec::decode(message.bytes)?;
        table.iter().try_for_each(|&(destination, label)| codec::check_route(destination, label))?;
        let expires = cx.now() + 3 * self.interval;
        for (destination, label) in table.into_iter().filter(|route| !cx.is_own(route.0)) {
            self.routes.entry(destination, cx.now()).learn(message.from, Some(label), expires);
        }
        Ok(())
    }

    fn on_wake(&mut self, cx: &mut Context) {
        if !self.beats.beat(cx) {
            return;
        }
        let own = self.routes.issue_label();
        let mut table: Vec<_> = cx.own_addresses().map(|address| (address, own)).collect();
        for RouteInfo { destination, .. } in self.routes.info(cx.now()) {
            table.extend(self.routes.entry(destination, cx.now()).adopt().map(|label| (destination, label)));
        }
        for part in table.chunks(ROUTES_IN_A_MESSAGE) {
            let kind = MessageKind::maintenance("table");
            cx.broadcast(&Message { kind, port: PORT, ttl: 1, bytes: codec::encode(&part) }, Duration::ZERO);
        }
    }

    fn deadline(&self) -> Option<Time> {
        self.beats.deadline()
    }

    fn on_interface_up(&mut self, cx: &mut Context) {
        self.beats.follow_interfaces(cx);
    }

    fn on_interface_down(&mut self, cx: &mut Context, interface: u32) {
        self.routes.remove_neighbours(cx.now(), |neighbour| neighbour.interface == interface);
        self.routes.take_losses();
        self.beats.follow_interfaces(cx);
    }

    fn routes(&self, now: Time) -> Vec<RouteInfo> {
        self.routes.info(now)
    }

    fn describe(&self, _message: &Message) -> Option<String> {
        None
    }
}
