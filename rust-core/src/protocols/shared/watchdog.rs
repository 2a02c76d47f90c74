//! Finds relays that take packets and are not overheard to pass them on (Marti and others, 2000).

use std::time::Duration;

use crate::Time;
use crate::link::Neighbours;
use crate::parts::{Neighbour, Table};

/// How long a stranger is shunned, and how long a relay that was overheard is trusted.
const MEMORY: Duration = Duration::from_secs(60);
/// A trusted relay may only have been starved of air.
const TRUSTED_BAN: Duration = Duration::from_secs(3);
/// The packets that a relay may swallow, and the time that it has to pass on the last of them.
const STRANGER: (u8, Duration) = (2, Duration::from_millis(100));
const TRUSTED: (u8, Duration) = (5, Duration::from_millis(1500));

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Usable,
    Shunned,
    /// Shunned, and so surely a cheat that its other neighbours should know.
    Accused,
}

#[derive(Clone, Copy, Debug, Default)]
struct Record {
    /// The packets that it was to relay since it was last heard to, and when it got the last that counts.
    swallowed: u8,
    entrusted: Time,
    trusted_until: Time,
    shunned_until: Time,
    /// Its data may go too fast to be overheard here, so any message of its own clears it.
    is_unclear: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Watchdog(Table<Neighbour, Record>);

impl Watchdog {
    fn record(&mut self, neighbour: Neighbour, now: Time) -> &mut Record {
        self.0.sweep(now, |_, record| {
            now < (record.entrusted + MEMORY).max(record.trusted_until).max(record.shunned_until)
        });
        self.0.entry(neighbour)
    }

    pub fn shuns(&self, neighbour: Neighbour, now: Time) -> bool {
        self.0.get(&neighbour).is_some_and(|record| now < record.shunned_until)
    }

    /// Notes a packet that the neighbour is to relay, unless it has swallowed too many.
    pub fn entrust(&mut self, relay: Neighbour, links: &Neighbours, now: Time) -> Verdict {
        let record = self.record(relay, now);
        record.is_unclear = !links.bears_every_rate(relay, now);
        let is_stranger = now >= record.trusted_until && !record.is_unclear;
        let (packets, time) = if is_stranger { STRANGER } else { TRUSTED };
        // Fading hides some of a relay's frames, so it may swallow one more for each dB.
        if record.swallowed < packets.saturating_add(links.fading_db() as u8) {
            (record.swallowed, record.entrusted) = (record.swallowed + 1, now);
            return Verdict::Usable;
        }
        if now < record.entrusted + time {
            return Verdict::Usable;
        }
        let is_news = now >= record.shunned_until;
        let shunned_until = now + if is_stranger { MEMORY } else { TRUSTED_BAN };
        *record = Record { shunned_until, is_unclear: record.is_unclear, ..Record::default() };
        if is_stranger && is_news { Verdict::Accused } else { Verdict::Shunned }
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

    /// It could not pass on what it was sent: a unicast to it failed, or it searches for a route.
    pub fn acquit(&mut self, neighbour: Neighbour) {
        self.0.get_mut(&neighbour).into_iter().for_each(|record| record.swallowed = 0);
    }

    /// The relay itself has asked not to be used.
    pub fn excuse(&mut self, relay: Neighbour, now: Time) {
        self.record(relay, now).shunned_until = now + TRUSTED_BAN;
    }

    /// Another node accuses the relay. Returns whether that is news, and believed: it is not of one that was overheard.
    pub fn believe(&mut self, relay: Neighbour, now: Time) -> bool {
        let has_room = self.0.has_room_for(&relay);
        let record = self.record(relay, now);
        let is_believed = has_room && now >= record.trusted_until.max(record.shunned_until);
        if is_believed {
            *record = Record { shunned_until: now + MEMORY, ..Record::default() };
        }
        is_believed
    }
}

#[cfg(test)]
mod tests {
    use super::Verdict::{Accused, Shunned, Usable};
    use super::*;

    const RELAY: Neighbour = Neighbour { address: std::net::Ipv4Addr::new(10, 0, 0, 1), interface: 1 };

    /// The first of some packets, 200 ms apart, that is refused, and why.
    fn first_refused(watchdog: &mut Watchdog, before_each: fn(&mut Watchdog)) -> Option<(u64, Verdict)> {
        let verdict = |packet| {
            before_each(watchdog);
            (packet, watchdog.entrust(RELAY, &Neighbours::default(), Time::from_millis(200 * packet)))
        };
        (0..20).map(verdict).find(|&(_, verdict)| verdict != Usable)
    }

    fn is_shunned_at(watchdog: &Watchdog, seconds: [u64; 2]) -> [bool; 2] {
        seconds.map(|seconds| watchdog.shuns(RELAY, Time::from_secs(seconds)))
    }

    #[test]
    fn a_stranger_is_accused_after_two_packets_and_shunned_for_a_minute() {
        let mut watchdog = Watchdog::default();
        assert_eq!(first_refused(&mut watchdog, |watchdog| watchdog.hear_message(RELAY)), Some((2, Accused)));
        assert_eq!(is_shunned_at(&watchdog, [60, 61]), [true, false]);
    }

    #[test]
    fn a_relay_that_was_overheard_gets_more_patience_and_no_accusation_sticks() {
        let mut watchdog = Watchdog::default();
        watchdog.hear_relay(RELAY, Time::ZERO);
        assert!(!watchdog.believe(RELAY, Time::ZERO));
        assert_eq!(first_refused(&mut watchdog, |_| ()), Some((12, Shunned)));
        assert_eq!(is_shunned_at(&watchdog, [5, 6]), [true, false]);
    }

    #[test]
    fn a_relay_that_could_not_forward_is_not_blamed() {
        assert_eq!(first_refused(&mut Watchdog::default(), |watchdog| watchdog.acquit(RELAY)), None);
    }

    #[test]
    fn an_accusation_is_news_once() {
        let mut watchdog = Watchdog::default();
        assert_eq!([(); 2].map(|()| watchdog.believe(RELAY, Time::ZERO)), [true, false]);
        assert_eq!(is_shunned_at(&watchdog, [59, 60]), [true, false]);
    }
}
