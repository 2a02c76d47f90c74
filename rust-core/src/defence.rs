//! `+watchdog`: the filter that gives a base the [`Watchdog`], and a port for its complaints.

use std::net::Ipv4Addr;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::extend::{
    Arrival, Context, DropReason, Filter, Handover, Malformed, Message, MessageKind, Needs, Neighbour,
    Packet, Part, Received, Table, codec,
};
use crate::parts::Recent;
use crate::protocols::shared::watchdog::{Config, Watchdog};
use crate::router::Event;

pub(crate) const NAME: &str = "watchdog";
pub const PORT: u16 = 6550;
/// Between two excuses for one destination, so that one may be lost.
const EXCUSE_INTERVAL: Duration = Duration::from_millis(200);
const JITTER: Duration = Duration::from_millis(10);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum WatchdogMessage {
    /// This relay drops packets.
    Complaint(Ipv4Addr),
    /// Its sender has several addresses. It may thus be a packet's destination, or pass it on where nobody hears.
    Exemption,
    /// Its sender has no route to this destination, under a base that has no message for that.
    Excuse(Ipv4Addr),
}

impl WatchdogMessage {
    fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        match codec::decode(bytes)? {
            Self::Complaint(relay) => codec::host_address(relay).map(Self::Complaint),
            message => Ok(message),
        }
    }

    fn with_ttl(self, ttl: u8) -> Message {
        let name = match self {
            Self::Complaint(_) => "watchdog_complaint",
            Self::Exemption => "watchdog_exemption",
            Self::Excuse(_) => "watchdog_excuse",
        };
        Message { kind: MessageKind::maintenance(name), port: PORT, ttl, bytes: codec::encode(&self) }
    }
}

pub(crate) fn part() -> Part {
    let summary = "Rates each relay by what it is overheard to pass on, and routes round those that fail";
    let part = Part::filter_for(NAME, summary, |base, parameters| -> Option<Box<dyn Filter>> {
        // These route round a node that is shunned.
        let excuses = match base {
            "aodv" | "aomdv" | "dymo" | "dsr" => None,
            "olsrv2" | "gpsr" => Some(Recent::default()),
            "mend" => return Some(Box::new(BuiltIn)),
            _ => return None,
        };
        let (watchdog, exempt, told) = (Watchdog::new(parameters), Table::default(), Table::default());
        Some(Box::new(Guard { watchdog, exempt, told, excuses }))
    });
    part.with_parameters(Config::TABLE)
}

/// `mend` has the watchdog already, and takes only its parameters from this part.
struct BuiltIn;

impl Filter for BuiltIn {}

struct Guard {
    watchdog: Watchdog,
    /// The neighbours that have claimed an exemption, and those from which this node has.
    exempt: Table<Neighbour, ()>,
    told: Table<Neighbour, ()>,
    /// The destinations of its recent excuses. None under a base whose route errors serve.
    excuses: Option<Recent<Ipv4Addr>>,
}

impl Guard {
    fn claim_exemption(&mut self, cx: &mut Context, from: Neighbour) {
        if cx.own_addresses().nth(1).is_some()
            && cx.has_feedback(from)
            && !self.told.contains_key(&from)
            && self.told.insert(from, ())
        {
            cx.unicast(WatchdogMessage::Exemption.with_ttl(1), from);
        }
    }
}

fn complain(cx: &mut Context, relay: Ipv4Addr, ttl: Option<u8>) {
    ttl.into_iter().for_each(|ttl| cx.broadcast(&WatchdogMessage::Complaint(relay).with_ttl(ttl), JITTER));
}

impl Filter for Guard {
    fn add_needs(&self, needs: &mut Needs) {
        needs.ports.push(PORT);
    }

    fn watches_relays(&self) -> bool {
        true
    }

    fn on_relayed(&mut self, cx: &mut Context, handover: Handover) {
        if !self.exempt.contains_key(&handover.relay) {
            let ttl = self.watchdog.rate(cx, handover);
            complain(cx, handover.relay.address, ttl);
        }
    }

    fn on_control(&mut self, cx: &mut Context, message: &Received) -> bool {
        self.claim_exemption(cx, message.from);
        if message.port != PORT {
            return true;
        }
        match WatchdogMessage::parse(message.bytes) {
            // The neighbour has not heard the exemption.
            Ok(WatchdogMessage::Complaint(relay)) if cx.is_own(relay) => _ = self.told.remove(&message.from),
            Ok(WatchdogMessage::Complaint(relay)) => {
                let ttl = self.watchdog.hear_complaint(cx, relay, message.ttl);
                complain(cx, relay, ttl);
            }
            Ok(WatchdogMessage::Exemption) => _ = self.exempt.insert(message.from, ()),
            Ok(WatchdogMessage::Excuse(destination)) => cx.excuse(message.from, destination),
            Err(cause) => cx.report(Event::Malformed { from: message.from.address, cause }),
        }
        false
    }

    fn on_drop(&mut self, cx: &mut Context, packet: &Packet, reason: DropReason) {
        if let Some(excuses) = self.excuses.as_mut().filter(|_| reason == DropReason::NoRoute)
            && !cx.is_own(packet.source)
            && excuses.insert_new(packet.destination, cx.now(), EXCUSE_INTERVAL)
        {
            cx.broadcast(&WatchdogMessage::Excuse(packet.destination).with_ttl(1), JITTER);
        }
    }

    fn on_data(&mut self, cx: &mut Context, packet: Packet, arrival: Arrival) -> Option<Packet> {
        if let Arrival::Received(frame) = arrival {
            frame.neighbour().into_iter().for_each(|from| self.claim_exemption(cx, from));
        }
        Some(packet)
    }
}
