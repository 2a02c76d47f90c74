//! Local recovery for source routes: packets wait while the base looks nearby for any later node.

use super::Config;
use crate::Time;
use crate::protocols::source_routed::{Base, Scope, SourceRoute};
use crate::router::{Context, DropReason, Event, Packet, Parameters};

const MAX_HELD: usize = 64;

pub struct Held {
    pub packet: Packet,
    /// The broken one.
    pub route: SourceRoute,
    pub until: Time,
}

pub struct Mender {
    config: Config,
    held: Vec<Held>,
}

impl Mender {
    pub fn new(parameters: &Parameters) -> Self {
        Self { config: Config::new(parameters), held: Vec::new() }
    }

    pub fn hold(&mut self, cx: &mut Context, base: &mut dyn Base, packet: Packet, route: SourceRoute) {
        let Some(origin) = cx.own_address().filter(|_| self.held.len() < MAX_HELD) else {
            return cx.drop_packet(packet, DropReason::BufferFull);
        };
        let running = self.held.iter().find(|held| held.packet.destination == packet.destination);
        let until = running.map(|held| held.until).unwrap_or_else(|| {
            cx.report(Event::Repair(packet.destination));
            base.search(cx, origin, route.ahead(), Scope::Nearby);
            cx.now() + self.config.wait
        });
        self.held.push(Held { packet, route, until });
    }

    pub fn take_held(&mut self) -> Vec<Held> {
        std::mem::take(&mut self.held)
    }

    pub fn put_back(&mut self, held: Held) {
        self.held.push(held);
    }

    pub fn deadline(&self) -> Option<Time> {
        self.held.iter().map(|held| held.until).min()
    }
}
