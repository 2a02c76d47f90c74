//! Relays that take packets and are not heard to pass them on: a watchdog.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::Mend;
use super::wire::Complaint;
use crate::Time;
use crate::parts::Table;
use crate::router::{Context, Event, Neighbour};

/// How long a relay is shunned, and how long one that was heard to relay is trusted.
const MEMORY: Duration = Duration::from_secs(60);
/// A trusted relay may only have been starved of air.
const TRUSTED_BAN: Duration = Duration::from_secs(3);
/// The packets that a relay may swallow, and the time that it has to pass on the last of them.
const STRANGER: (u8, Duration) = (2, Duration::from_millis(100));
const TRUSTED: (u8, Duration) = (5, Duration::from_millis(1500));
/// It also has this many times its neighbours' queueing delay.
const CROWDING_PATIENCE: f32 = 10.0;
/// Fading hides some of a relay's frames: one more packet for each so many dB.
const FADING_DB_PER_PACKET: f32 = 1.0;
/// A relay that searches holds its packets. These outlast the first pauses between its searches, and all of them.
const STRANGERS_EXCUSE: Duration = Duration::from_millis(600);
const TRUSTED_EXCUSE: Duration = Duration::from_secs(10);
const COMPLAINT_JITTER: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, Debug, Default)]
struct Record {
    /// The packets that it was to relay since it was last heard to, and when it got the last that counts.
    swallowed: u8,
    entrusted: Time,
    trusted_until: Time,
    excused_until: Time,
    shunned_until: Time,
    /// Its data may go too fast to be overheard here, so any message of its own clears it.
    is_unclear: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Watch(Table<Neighbour, Record>);

impl Watch {
    fn record(&mut self, neighbour: Neighbour, now: Time) -> &mut Record {
        self.0.sweep(now, |_, record| {
            now < (record.entrusted + MEMORY).max(record.trusted_until).max(record.shunned_until)
        });
        self.0.entry(neighbour)
    }

    pub fn shuns(&self, neighbour: Neighbour, now: Time) -> bool {
        self.0.get(&neighbour).is_some_and(|record| now < record.shunned_until)
    }

    /// It passed on another's packet, or said that it does so where nobody can hear.
    pub fn hear_relay(&mut self, neighbour: Neighbour, now: Time) {
        *self.record(neighbour, now) = Record { trusted_until: now + MEMORY, ..Record::default() };
    }

    pub fn hear_message(&mut self, neighbour: Neighbour) {
        if let Some(record) = self.0.get_mut(&neighbour).filter(|record| record.is_unclear) {
            (record.swallowed, record.shunned_until) = (0, Time::ZERO);
        }
    }

    pub fn hear_searcher(&mut self, neighbour: Neighbour, now: Time) {
        if let Some(record) = self.0.get_mut(&neighbour) {
            let excuse = if now < record.trusted_until { TRUSTED_EXCUSE } else { STRANGERS_EXCUSE };
            record.excused_until = now + excuse;
        }
    }

    /// A unicast to it failed, so it may not have got what it was sent.
    pub fn acquit(&mut self, neighbour: Neighbour) {
        if let Some(record) = self.0.get_mut(&neighbour) {
            record.swallowed = 0;
        }
    }
}

impl Mend {
    /// Notes a packet that the neighbour is to relay. Returns false, and shuns it, if it has swallowed too many.
    pub(super) fn entrust(&mut self, cx: &mut Context, relay: Neighbour) -> bool {
        let now = cx.now();
        let record = self.prices.watch.record(relay, now);
        record.is_unclear = !cx.neighbours().bears_every_rate(relay, now);
        let is_stranger = now >= record.trusted_until && !record.is_unclear;
        let (packets, time) = if is_stranger { STRANGER } else { TRUSTED };
        if record.swallowed < packets + (cx.neighbours().fading_db() / FADING_DB_PER_PACKET).min(8.0) as u8 {
            (record.swallowed, record.entrusted) = (record.swallowed + 1, now);
            return true;
        }
        let time = time + Duration::from_secs_f32(CROWDING_PATIENCE * self.crowding.get(now));
        if now < (record.entrusted + time).max(record.excused_until) {
            return true;
        }
        let is_news = now >= record.shunned_until;
        let shunned_until = now + if is_stranger { MEMORY } else { TRUSTED_BAN };
        *record = Record { shunned_until, is_unclear: record.is_unclear, ..Record::default() };
        cx.report(Event::LinkBreak(relay));
        if is_stranger && is_news {
            cx.broadcast(&Complaint { relay: relay.address }.message(), Duration::ZERO);
        }
        false
    }

    /// Only the relay's neighbours pass it on, and only those that have not heard it relay.
    pub(super) fn on_complaint(&mut self, cx: &mut Context, relay: Ipv4Addr, interface: u32) {
        let (now, neighbour) = (cx.now(), Neighbour { address: relay, interface });
        if cx.is_own(relay) || !self.prices.watch.0.has_room_for(&neighbour) {
            return;
        }
        let record = self.prices.watch.record(neighbour, now);
        if now >= record.trusted_until.max(record.shunned_until) {
            *record = Record { shunned_until: now + MEMORY, ..Record::default() };
            if cx.neighbours().get(neighbour).is_some() {
                cx.broadcast(&Complaint { relay }.message(), COMPLAINT_JITTER);
            }
        }
    }
}
