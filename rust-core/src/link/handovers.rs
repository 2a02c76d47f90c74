//! The packets that relays have taken from this node, until each is overheard to go on or is missed.
//!
//! The figures that give the chance to miss an honest relay are fitted to runs without attackers, and err high.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::airtime::TYPICAL_BYTES;
use super::decay::Decaying;
use super::{Neighbours, SLIGHT_FADING_DB};
use crate::Time;
use crate::parts::{MAX_LISTED, Neighbour, Recent, Table};

/// Packets that follow each other closely share their fate, so a relay is judged by one in this time.
const SAMPLE_INTERVAL: Duration = Duration::from_millis(50);
/// A packet that follows another within so many times its airtime is part of a burst.
const BURST_GAP: u32 = 10;
/// Steady flows keep their phases, so another's packet can hide a relay's every time. After a miss that was
/// unlikely, so many packets wait for a random time of up to so many times their airtime.
const UNLIKELY: f32 = 0.25;
const SHIFTED_PACKETS: u8 = 8;
const SHIFT: u32 = 8;
const MAX_SHIFT: Duration = Duration::from_millis(15);
/// A packet that has waited longer in this node's own device shows that the air is too full to judge anyone.
const ACK_WAIT: Duration = Duration::from_millis(50);
/// How long a relay has to pass a packet on. One that it sends later still shows how slow it is.
const PATIENCE: Duration = Duration::from_millis(100);
const LATE: Duration = Duration::from_secs(1);
/// How long a relay that has said that it lacks a route may hold packets. It outlasts the pauses of a search.
const EXCUSE_TIME: Duration = Duration::from_secs(2);
const MEMORY: Duration = Duration::from_secs(60);
/// A shorter frame is not the packet's, nor its first fragment.
const SURELY_DATA_BYTES: u32 = 256;

const LEAST_CHANCE: f32 = 0.03;
const LEAST_IN_BURST: f32 = 0.6;
/// What the chance gains for the share of the air that is busy, and for a second of either delay.
const PER_BUSY_SHARE: f32 = 0.5;
const PER_OWN_DELAY: f32 = 20.0;
const PER_RELAYS_DELAY: f32 = 10.0;
/// What is left of the longest recent delay at each packet.
const DELAY_DECAY: f32 = 0.8;

/// Its source, its destination and IP's id.
pub(crate) type PacketId = (Ipv4Addr, Ipv4Addr, u16);

/// What became of a packet that a relay has acknowledged.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Handover {
    /// The neighbour that was to pass it on.
    pub relay: Neighbour,
    /// Whether it was heard to.
    pub is_overheard: bool,
    /// The chance that this node would not have heard an honest relay, by the link and the load.
    pub chance_to_miss: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Sent,
    /// With the chance to miss it.
    Taken(f32),
    Missed,
}

#[derive(Clone, Copy, Debug)]
struct Pending {
    relay: Neighbour,
    packet: PacketId,
    bytes: u32,
    stage: Stage,
    /// When it was sent, and later when it was taken.
    since: Time,
    /// More of its burst has followed it.
    is_hidden: bool,
}

impl Pending {
    fn due(&self) -> Time {
        self.since
            + match self.stage {
                Stage::Sent => ACK_WAIT,
                Stage::Taken(_) => PATIENCE,
                Stage::Missed => LATE,
            }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Relay {
    next_sample: Time,
    /// In seconds: the longest of late until it had a packet, and from then until it sent that on.
    own_delay: f32,
    delay: f32,
    last_handed: Time,
    /// When the present burst began, or the relay was last heard to send data.
    silent_since: Time,
    shifts_left: u8,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Handovers {
    pending: Vec<Pending>,
    relays: Table<Neighbour, Relay>,
    /// By relay and destination.
    excused: Recent<(Neighbour, Ipv4Addr)>,
    heard_relaying: Recent<Neighbour>,
    /// The messages and the packets of others.
    frames: Decaying,
}

impl Handovers {
    /// The packet is expected to take `airtime`.
    pub fn hand(&mut self, relay: Neighbour, packet: PacketId, (bytes, airtime): (u32, Duration), now: Time) {
        self.relays.sweep(now, |_, known| now < known.last_handed + MEMORY);
        let known = self.relays.entry(relay);
        let follows =
            now < std::mem::replace(&mut known.last_handed, now) + airtime.saturating_mul(BURST_GAP);
        known.silent_since = if follows { known.silent_since } else { now };
        // The rest of a burst hides the relay's frames, so its last packet is watched, unless the relay stays silent.
        let is_open = |pending: &Pending| pending.relay == relay && pending.stage != Stage::Missed;
        match self.pending.iter().rposition(is_open).filter(|_| follows) {
            Some(place) if now < known.silent_since + SAMPLE_INTERVAL => {
                self.pending.remove(place);
                known.next_sample = now;
            }
            Some(place) => self.pending[place].is_hidden = true,
            None => {}
        }
        if now >= known.next_sample
            && self.pending.len() < MAX_LISTED
            && !self.excused.contains((relay, packet.1), now)
        {
            known.next_sample = now + SAMPLE_INTERVAL;
            self.pending.push(Pending {
                relay,
                packet,
                bytes,
                stage: Stage::Sent,
                since: now,
                is_hidden: false,
            });
        }
    }

    /// A frame of this length has reached the relay.
    pub fn acknowledge(&mut self, relay: Neighbour, bytes: u32, links: &Neighbours, now: Time) {
        let is_answered = |pending: &Pending| {
            (pending.relay, pending.stage) == (relay, Stage::Sent)
                && now < pending.due()
                && bytes >= pending.bytes.min(SURELY_DATA_BYTES)
        };
        if let Some(place) = self.pending.iter().position(is_answered) {
            let known = self.relays.entry(relay);
            known.own_delay =
                (now - self.pending[place].since).as_secs_f32().max(DELAY_DECAY * known.own_delay);
            let stage = Stage::Taken(self.chance_to_miss(relay, links, now));
            self.pending[place] = Pending { stage, since: now, ..self.pending[place] };
        }
    }

    fn chance_to_miss(&self, relay: Neighbour, links: &Neighbours, now: Time) -> f32 {
        let track = links.get(relay).and_then(|link| link.inbound(now));
        let Some((known, track)) =
            self.relays.get(&relay).zip(track).filter(|_| links.bears_every_rate(relay, now))
        else {
            return 1.0;
        };
        let busy_share = self.frames.rate(now) * links.fastest_try(relay.interface, TYPICAL_BYTES);
        let of_load =
            PER_BUSY_SHARE * busy_share + PER_OWN_DELAY * known.own_delay + PER_RELAYS_DELAY * known.delay;
        // Half at a margin of 0, and a quarter at one and a half times the depth of fading.
        let depths = track.margin.max(0.0) / (1.5 * links.fading_db());
        let of_fading =
            if links.fading_db() > SLIGHT_FADING_DB { 0.5 / (1.0 + depths * depths) } else { 0.0 };
        (LEAST_CHANCE + of_load + of_fading).min(1.0)
    }

    /// A message has taken up the air.
    pub fn count_frame(&mut self, now: Time) {
        self.frames.add(now, 1.0);
    }

    pub fn overhear(&mut self, sender: Neighbour, packet: PacketId, now: Time) -> Option<Handover> {
        self.count_frame(now);
        if sender.address != packet.0 {
            self.heard_relaying.insert(sender, now, MEMORY);
            self.relays.get_mut(&sender).into_iter().for_each(|known| known.silent_since = now);
        }
        let place =
            self.pending.iter().position(|pending| (pending.relay, pending.packet) == (sender, packet))?;
        let (Pending { stage, since, .. }, known) = (self.pending.remove(place), self.relays.entry(sender));
        known.delay = (now - since).as_secs_f32().max(DELAY_DECAY * known.delay);
        let Stage::Taken(chance_to_miss) = stage else { return None };
        Some(Handover { relay: sender, is_overheard: true, chance_to_miss })
    }

    /// The relay cannot pass on packets for this destination, and has said so.
    pub fn excuse(&mut self, relay: Neighbour, destination: Ipv4Addr, now: Time) {
        if self.relays.contains_key(&relay) {
            self.pending.retain(|pending| (pending.relay, pending.packet.1) != (relay, destination));
            self.excused.insert((relay, destination), now, EXCUSE_TIME);
        }
    }

    /// What the relay has taken so far is not held against it.
    pub fn forget(&mut self, relay: Neighbour) {
        self.pending.retain(|pending| pending.relay != relay);
    }

    /// The longest that the next packet should wait, if it should.
    pub fn take_shift(
        &mut self,
        relay: Neighbour,
        airtime: impl FnOnce() -> Duration,
        now: Time,
    ) -> Option<Duration> {
        let known = self.relays.get_mut(&relay)?;
        known.shifts_left = known.shifts_left.checked_sub(1)?;
        let airtime = airtime();
        let is_alone = now >= known.last_handed + airtime.saturating_mul(BURST_GAP);
        is_alone.then(|| airtime.saturating_mul(SHIFT).min(MAX_SHIFT))
    }

    /// Whether it was heard to pass on anyone's packet in the last minute.
    pub fn was_heard_relaying(&self, neighbour: Neighbour, now: Time) -> bool {
        self.heard_relaying.contains(neighbour, now)
    }

    pub fn pop_missed(&mut self, now: Time) -> Option<Handover> {
        self.pending.retain(|pending| now < pending.due() || matches!(pending.stage, Stage::Taken(_)));
        let pending = self.pending.iter_mut().find(|pending| pending.due() <= now)?;
        let Stage::Taken(chance_to_miss) = std::mem::replace(&mut pending.stage, Stage::Missed) else {
            return None;
        };
        let chance_to_miss = chance_to_miss.max(if pending.is_hidden { LEAST_IN_BURST } else { 0.0 });
        if chance_to_miss < UNLIKELY {
            self.relays.entry(pending.relay).shifts_left = SHIFTED_PACKETS;
        }
        Some(Handover { relay: pending.relay, is_overheard: false, chance_to_miss })
    }

    pub fn deadline(&self) -> Option<Time> {
        self.pending.iter().filter(|pending| matches!(pending.stage, Stage::Taken(_))).map(Pending::due).min()
    }
}
