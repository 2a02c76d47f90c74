//! The congestion price of a flow, and whether it has lasted long enough to mean overload.

use std::net::Ipv4Addr;
use std::time::Duration;

use crate::Time;
use crate::parts::{MAX_LISTED, Table};
use crate::router::Packet;

/// How long a stamp's delay and price hold. Two stamps may be lost.
const MEMORY: Duration = Duration::from_millis(1500);
/// A price above this, in seconds, raises the level; one below it lets the level fall.
const TARGET: f32 = 0.01;
/// A packet adds at most so many times its interval, so that one long wait is not yet overload.
const MAX_RISE: f32 = 6.0;
const MAX_INTERVAL: f32 = 0.05;
/// Levels, which fall by 1 a second: that of overload, and the highest.
const OVERLOAD: f32 = 0.5;
const MAX_LEVEL: f32 = 2.5;

/// Both directions between two nodes are one flow, since they share a route.
type Flow = (Ipv4Addr, Ipv4Addr);

fn flow_of(packet: &Packet) -> Flow {
    (packet.source.min(packet.destination), packet.source.max(packet.destination))
}

#[derive(Clone, Copy, Debug, Default)]
struct Path {
    /// The price that the next hop stamped, and its end.
    downstream: (f32, Time),
    level: f32,
    sampled: Time,
    overloaded_until: Time,
}

#[derive(Clone, Debug, Default)]
pub struct Congestion {
    /// The last queueing delay heard of each flow, unless it was none, with its end.
    delays: Vec<(Flow, f32, Time)>,
    paths: Table<Ipv4Addr, Path>,
}

impl Congestion {
    /// A neighbour sent this packet after its queue had waited so many seconds.
    pub fn hear_delay(&mut self, packet: &Packet, seconds: f32, now: Time) {
        self.delays.retain(|&(flow, _, end)| now < end && flow != flow_of(packet));
        if seconds > 0.0 && self.delays.len() < MAX_LISTED {
            self.delays.push((flow_of(packet), seconds, now + MEMORY));
        }
    }

    pub fn set_downstream_price(&mut self, destination: Ipv4Addr, seconds: f32, now: Time) {
        self.paths.entry(destination).downstream = (seconds, now + MEMORY);
    }

    /// The longest queueing delay around this node, leaving out that of one packet's flow.
    pub fn delay(&self, except: Option<&Packet>, now: Time) -> f32 {
        let except = except.map(flow_of);
        let heard = self.delays.iter().filter(|&&(flow, _, end)| now < end && Some(flow) != except);
        heard.map(|&(_, seconds, _)| seconds).fold(0.0, f32::max)
    }

    /// Notes a packet that passes, and returns its price: the seconds that other flows wait along its route.
    pub fn sample(&mut self, packet: &Packet, now: Time) -> f32 {
        let ahead = self.paths.get(&packet.destination).filter(|path| now < path.downstream.1);
        let price = self.delay(Some(packet), now) + ahead.map_or(0.0, |path| path.downstream.0);
        self.paths.sweep(now, |_, path| now < path.sampled.max(path.overloaded_until) + MEMORY);
        let path = self.paths.entry(packet.destination);
        let interval = now.saturating_sub(std::mem::replace(&mut path.sampled, now)).as_secs_f32();
        let rise = interval.min(MAX_INTERVAL) * (price / TARGET).min(MAX_RISE);
        path.level = MAX_LEVEL.min((path.level - interval).max(0.0) + rise);
        if path.level > OVERLOAD {
            path.overloaded_until = now + Duration::from_secs_f32(path.level - OVERLOAD);
        }
        price
    }

    pub fn is_overloaded(&self, destination: Ipv4Addr, now: Time) -> bool {
        self.paths.get(&destination).is_some_and(|path| now < path.overloaded_until)
    }

    /// From when the last overload is so long past that the air can be trusted with old packets.
    pub fn room_from(&self, destination: Ipv4Addr) -> Time {
        let end = self.paths.get(&destination).map(|path| path.overloaded_until);
        end.filter(|&end| end > Time::ZERO).map_or(Time::ZERO, |end| end + MEMORY)
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{at, packet};
    use super::*;
    use crate::testing::address;

    /// From s to d, a packet every 10 ms, while the flow between these two nodes waits so long.
    fn overloaded_after(
        congestion: &mut Congestion,
        other: [char; 2],
        delay: f32,
        span: std::ops::Range<u64>,
    ) -> bool {
        for now in span.clone().step_by(10).map(at) {
            let (source, destination) = (address(other[0]), address(other[1]));
            congestion.hear_delay(&Packet { source, destination, ..packet(0) }, delay, now);
            congestion.sample(&packet(0), now);
        }
        congestion.is_overloaded(address('d'), at(span.end))
    }

    #[test]
    fn only_a_delay_of_other_flows_that_lasts_is_overload() {
        let cases = [
            (['x', 'y'], 0.5, 50),
            (['x', 'y'], 0.5, 150),
            (['x', 'y'], 0.005, 9000),
            (['d', 's'], 0.5, 9000),
        ];
        let verdicts =
            cases.map(|(flow, delay, end)| overloaded_after(&mut Congestion::default(), flow, delay, 0..end));
        assert_eq!(verdicts, [false, true, false, false]);
    }

    #[test]
    fn overload_ends_two_seconds_after_the_delay_and_there_is_room_later_still() {
        let congestion = &mut Congestion::default();
        assert!(overloaded_after(congestion, ['x', 'y'], 0.5, 0..9000));
        assert!(overloaded_after(congestion, ['x', 'y'], 0.0, 9000..10900));
        assert!(!overloaded_after(congestion, ['x', 'y'], 0.0, 10900..11100));
        assert!((at(12400)..at(12600)).contains(&congestion.room_from(address('d'))));
    }

    #[test]
    fn a_price_is_the_next_hops_plus_the_longest_delay_nearby_until_they_age() {
        let mut congestion = Congestion::default();
        congestion.set_downstream_price(address('d'), 0.25, at(0));
        for (source, delay) in [('x', 0.5), ('y', 0.125), ('s', 2.0)] {
            congestion.hear_delay(&Packet { source: address(source), ..packet(0) }, delay, at(1000));
        }
        assert_eq!([1000, 1500, 2500].map(|now| congestion.sample(&packet(0), at(now))), [0.75, 0.5, 0.0]);
        assert_eq!(congestion.delay(None, at(1000)), 2.0);
    }
}
