//! What listeners could tell of each node. It goes by the bytes that their radios decode, and by nothing else.

use std::net::Ipv4Addr;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::history::History;
use crate::Time;
use crate::dialects::{Dialect, Gist};
use crate::parts::SeqNo;
use crate::trace::{IpName, NodeId};

/// How long a node listens for a relay to pass its packet on.
const PATIENCE: Duration = Duration::from_secs(5);

/// A packet on the air.
pub struct Glimpse {
    pub name: IpName,
    /// The port and the bytes, if it may be a message.
    pub message: Option<(u16, Vec<u8>)>,
    /// It is one of DSR's messages, which cross several hops as data does.
    pub is_bare: bool,
}

/// A node in one interval, as its neighbours see it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Observed {
    /// Of `requests_sent`, those that it began.
    pub requests_started: u32,
    pub requests_sent: u32,
    pub replies_sent: u32,
    pub errors_sent: u32,
    pub requests_heard: u32,
    /// The most by which a reply of its was newer than all that its hearer knew of the destination.
    pub sequence_jump: u32,
    /// The packets that it took to pass on, and those of them that their senders then heard it send.
    pub entrusted: u32,
    pub overheard: u32,
    /// Those against it, by any node.
    pub accusations: u32,
}

type Handover = (NodeId, Ipv4Addr, Ipv4Addr, u16);

#[derive(Default)]
pub struct Observer {
    /// By node. None where the messages are not ours to read.
    pub dialects: Vec<Option<Dialect>>,
    /// By listener and destination.
    numbers: FxHashMap<(NodeId, Ipv4Addr), SeqNo>,
    /// By relay and packet: who handed it over, when, and whether that node has heard it go on.
    handovers: FxHashMap<Handover, (NodeId, Time, bool)>,
    next_sweep: Time,
}

impl Observer {
    fn read(&self, node: NodeId, glimpse: &Glimpse) -> Option<(Dialect, Gist)> {
        let (dialect, (port, bytes)) = ((*self.dialects.get(node as usize)?)?, glimpse.message.as_ref()?);
        Some((dialect, (dialect.read)(*port, bytes)?))
    }

    /// Returns by how much the number is newer than all that the node has heard. Numbers start at 0.
    fn hear_number(
        &mut self,
        node: NodeId,
        dialect: Dialect,
        destination: Ipv4Addr,
        number: Option<SeqNo>,
    ) -> u32 {
        let Some(number) = number else { return 0 };
        let known = self.numbers.entry((node, destination)).or_default();
        let lead = dialect.lead(number, *known);
        known.0 = known.0.wrapping_add(lead);
        lead
    }

    pub fn sent(
        &mut self,
        history: &mut History,
        now: Time,
        node: NodeId,
        glimpse: &Glimpse,
        is_own: impl Fn(Ipv4Addr) -> bool,
    ) {
        let Some((dialect, gist)) = self.read(node, glimpse) else { return };
        if let Gist::Request { destination, number, .. } | Gist::Reply { destination, number } = gist {
            self.hear_number(node, dialect, destination, number);
        }
        history.observe(now, node, |seen| match gist {
            Gist::Request { origin, .. } => {
                seen.requests_sent += 1;
                seen.requests_started += u32::from(is_own(origin));
            }
            Gist::Reply { .. } => seen.replies_sent += 1,
            Gist::Error => seen.errors_sent += 1,
        });
    }

    /// A message, or a packet for the node itself, has come to it.
    pub fn received(
        &mut self,
        history: &mut History,
        now: Time,
        [sender, node]: [NodeId; 2],
        glimpse: &Glimpse,
    ) {
        match self.read(node, glimpse) {
            Some((dialect, Gist::Request { destination, number, .. })) => {
                self.hear_number(node, dialect, destination, number);
                history.observe(now, node, |seen| seen.requests_heard += 1);
            }
            Some((dialect, Gist::Reply { destination, number })) => {
                let jump = self.hear_number(node, dialect, destination, number);
                history.observe(now, sender, |seen| seen.sequence_jump = seen.sequence_jump.max(jump));
            }
            _ => {}
        }
    }

    /// The relay has got a packet that is for another node. Its fragments and repeats count as one.
    pub fn entrust(&mut self, history: &mut History, now: Time, [sender, relay]: [NodeId; 2], name: IpName) {
        if now >= self.next_sweep {
            self.handovers.retain(|_, &mut (_, at, _)| now < at + PATIENCE);
            self.next_sweep = now + PATIENCE;
        }
        self.handovers.entry((relay, name.source, name.destination, name.id)).or_insert_with(|| {
            history.observe(now, relay, |seen| seen.entrusted += 1);
            (sender, now, false)
        });
    }

    /// It counts for the interval in which the relay took the packet.
    pub fn overhear(&mut self, history: &mut History, now: Time, [relay, node]: [NodeId; 2], name: IpName) {
        if let Some((sender, at, is_heard)) =
            self.handovers.get_mut(&(relay, name.source, name.destination, name.id))
            && (*sender, *is_heard) == (node, false)
            && now < *at + PATIENCE
        {
            *is_heard = true;
            history.observe(*at, relay, |seen| seen.overheard += 1);
        }
    }
}
