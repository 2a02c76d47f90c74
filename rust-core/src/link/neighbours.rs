//! The estimates of all of a node's links.

use std::collections::BTreeMap;
use std::time::Duration;

use super::airtime::{MAX_RETRIES, Margins, TYPICAL_BYTES, in_hops, predict};
use super::estimate::SAMPLE_LIFETIME;
use super::fading::Fading;
use super::retries;
use super::{Link, Power, Rate, Report, Signal, Transmission};
use crate::Time;
use crate::parts::{MAX_LISTED, Neighbour, Table};

/// A neighbour silent for this long is forgotten.
const MEMORY: Duration = Duration::from_secs(600);

#[derive(Clone, Debug, Default)]
pub struct Neighbours {
    links: Table<Neighbour, Link>,
    fading: Fading,
    last_frame: Option<(Neighbour, Time)>,
    /// By interface, the most robust first.
    rates: BTreeMap<u32, Vec<Rate>>,
    /// By interface.
    powers: BTreeMap<u32, Power>,
    /// What the policies last said that each link costs, and when.
    prices: Table<Neighbour, (f32, Time)>,
}

impl Neighbours {
    pub fn hear(&mut self, neighbour: Neighbour, now: Time, margin_db: Option<f32>) {
        // It spares the table when one frame is reported twice.
        if margin_db.is_some() && self.last_frame.replace((neighbour, now)) == Some((neighbour, now)) {
            return;
        }
        self.links.sweep(now, |_, link| now < link.last_heard + MEMORY);
        let link = match self.links.get_mut(&neighbour) {
            Some(known) => known,
            None => self.links.entry(neighbour),
        };
        link.hear(now, margin_db, &mut self.fading);
    }

    /// The neighbour has said how it hears this node.
    pub fn take_report(&mut self, neighbour: Neighbour, report: Report) {
        if let Some(link) = self.links.get_mut(&neighbour) {
            link.take_report(report, self.fading.depth_db());
        }
    }

    /// With which this interface sends, if the host tells.
    pub fn power(&self, interface: u32) -> Option<Power> {
        self.powers.get(&interface).copied()
    }

    pub fn set_power(&mut self, interface: u32, power: Power) {
        let rise_db = self.powers.insert(interface, power).map_or(0.0, |old| power.db_above(old));
        let links = self.links.iter_mut().filter(|(neighbour, _)| neighbour.interface == interface);
        links.for_each(|(_, link)| link.power_gap_db += rise_db);
    }

    /// The neighbour has said with what power it sends.
    pub fn take_power(&mut self, neighbour: Neighbour, power: Power) {
        if let Some((own, link)) = self.power(neighbour.interface).zip(self.links.get_mut(&neighbour)) {
            link.power_gap_db = own.db_above(power);
        }
    }

    /// Returns the least power that any of them needs.
    pub fn set_rates(&mut self, interface: u32, mut rates: Vec<Rate>) -> Option<f32> {
        rates.retain(Rate::is_sound);
        rates.sort_by(|a, b| {
            a.needed_dbm.total_cmp(&b.needed_dbm).then(a.bits_per_second.total_cmp(&b.bits_per_second))
        });
        rates.truncate(MAX_LISTED);
        let least_dbm = rates.first().map(|rate| rate.needed_dbm);
        self.rates.insert(interface, rates);
        least_dbm
    }

    pub fn sent(&mut self, now: Time, transmission: Transmission) {
        if let Some(link) = self.links.get_mut(&transmission.to) {
            link.effort.spent.add(now, transmission.airtime.as_secs_f32());
            link.bits_per_second = transmission.bits_per_second;
        }
    }

    pub fn acknowledged(&mut self, neighbour: Neighbour, now: Time, bytes: u32) {
        let seconds = self.predict(neighbour, now, bytes);
        if let Some(link) = self.links.get_mut(&neighbour) {
            link.effort.predicted.add(now, seconds);
            link.one_way_failures = Default::default();
        }
    }

    /// The device gave up on a unicast.
    pub fn fail(&mut self, neighbour: Neighbour, now: Time) {
        self.last_frame = None;
        if let Some(link) = self.links.get_mut(&neighbour) {
            link.fail(now, self.fading.depth_db());
        }
    }

    pub(crate) fn set_price(&mut self, neighbour: Neighbour, now: Time, price: f32) {
        self.prices.sweep(now, |known, _| self.links.contains_key(known));
        self.prices.insert(neighbour, (price, now));
    }

    /// In hops: 1 unless a policy has said otherwise, and infinite for a link that it forbids.
    pub(crate) fn price(&self, neighbour: Neighbour) -> f32 {
        self.prices.get(&neighbour).map_or(1.0, |&(price, _)| price)
    }

    /// What a good link costs here: the least price, once there are two to compare.
    pub(crate) fn going_price(&self) -> f32 {
        let least = self.prices.values().map(|&(price, _)| price).reduce(f32::min);
        least.filter(|price| self.prices.len() > 1 && price.is_finite()).unwrap_or(1.0)
    }

    pub(crate) fn priced_at(&self, neighbour: Neighbour) -> Option<Time> {
        self.prices.get(&neighbour).map(|&(_, at)| at)
    }

    pub fn forget_interface(&mut self, interface: u32) {
        self.links.retain(|neighbour, _| neighbour.interface != interface);
        self.rates.remove(&interface);
        self.last_frame = None;
    }

    pub fn get(&self, neighbour: Neighbour) -> Option<&Link> {
        self.links.get(&neighbour)
    }

    /// None unless the neighbour was heard lately.
    pub fn signal(&self, neighbour: Neighbour, now: Time) -> Option<Signal> {
        self.get(neighbour).filter(|link| link.age(now) < SAMPLE_LIFETIME)?.signal
    }

    /// How far a sample lies from its link's course, on average.
    pub fn fading_db(&self) -> f32 {
        self.fading.depth_db()
    }

    /// What a packet of this length is expected to take over the link, retries included.
    pub fn airtime(&self, neighbour: Neighbour, now: Time, bytes: u32) -> Duration {
        let effort = self.get(neighbour).map(|link| link.effort).unwrap_or_default();
        Duration::try_from_secs_f32(effort.correct(now, self.predict(neighbour, now, bytes)))
            .unwrap_or_default()
    }

    fn rates(&self, interface: u32) -> &[Rate] {
        self.rates.get(&interface).map_or(&[], Vec::as_slice)
    }

    /// A typical packet's airtime over a link with this margin, as a multiple of the least that the interface allows.
    pub fn hops(&self, interface: u32, margin_db: f32, fading_db: f32, robust_retries: f32) -> f32 {
        in_hops(self.rates(interface), margin_db, fading_db, robust_retries)
    }

    /// [`Neighbours::hops`] for the way from this neighbour, by its signal. Without one it is 1.
    pub fn inbound_hops(&self, neighbour: Neighbour, now: Time) -> f32 {
        let Some(margin) = self.get(neighbour).and_then(|link| Some(link.inbound(now)?.margin)) else {
            return 1.0;
        };
        self.hops(
            neighbour.interface,
            margin,
            self.fading_db(),
            retries(margin, self.fading_db()).min(MAX_RETRIES),
        )
    }

    /// A packet's airtime over a typical packet's.
    pub fn weight(&self, interface: u32, bytes: u32) -> f32 {
        self.slowest_try(interface, bytes) / self.slowest_try(interface, TYPICAL_BYTES)
    }

    /// The seconds that a try takes at the interface's most robust rate.
    pub fn slowest_try(&self, interface: u32, bytes: u32) -> f32 {
        self.rates(interface).first().unwrap_or(&Rate::UNKNOWN).seconds(bytes)
    }

    /// Likewise at its quickest.
    pub(crate) fn fastest_try(&self, interface: u32, bytes: u32) -> f32 {
        self.rates(interface)
            .iter()
            .map(|rate| rate.seconds(bytes))
            .fold(self.slowest_try(interface, bytes), f32::min)
    }

    /// Whether the neighbour's data can be overheard here, at whatever rate it goes.
    pub fn bears_every_rate(&self, neighbour: Neighbour, now: Time) -> bool {
        let [robust, .., fastest] = self.rates(neighbour.interface) else { return true };
        let track = self.get(neighbour).and_then(|link| link.inbound(now));
        track.is_some_and(|track| track.margin >= fastest.needed_dbm - robust.needed_dbm)
    }

    fn predict(&self, neighbour: Neighbour, now: Time, bytes: u32) -> f32 {
        let link = self.get(neighbour);
        let margins = link.and_then(|link| link.outbound(now).zip(link.inbound(now))).map(|(out, back)| {
            Margins { outbound_db: out.margin, inbound_db: back.margin, fading_db: self.fading_db() }
        });
        let last_used = link
            .and_then(Link::bits_per_second)
            .map(|bits_per_second| Rate { bits_per_second, ..Rate::UNKNOWN });
        predict(
            self.rates.get(&neighbour.interface).map_or(last_used.as_slice(), Vec::as_slice),
            margins,
            bytes,
        )
    }

    pub fn iter(&self) -> impl Iterator<Item = (Neighbour, &Link)> {
        let mut links: Vec<_> = self.links.iter().map(|(&neighbour, link)| (neighbour, link)).collect();
        links.sort_by_key(|&(neighbour, _)| neighbour);
        links.into_iter()
    }
}

#[cfg(test)]
mod tests {
    use std::net::Ipv4Addr;

    use super::*;
    use crate::parts::MAX_ENTRIES;

    const PEER: Neighbour = Neighbour { address: Ipv4Addr::new(10, 0, 0, 1), interface: 1 };
    const START: Time = Time::from_secs(1);

    fn heard_at(margin_db: f32) -> Neighbours {
        let mut neighbours = Neighbours::default();
        neighbours.hear(PEER, START, Some(margin_db));
        neighbours
    }

    #[test]
    fn a_trend_takes_samples_half_a_second_apart_and_ends_with_silence() {
        let mut neighbours = Neighbours::default();
        let trends = [(1000, 8.0), (1250, 7.5), (1500, 7.0), (2500, 5.0), (5000, 1.0)].map(
            |(milliseconds, margin)| {
                let now = Time::from_millis(milliseconds);
                neighbours.hear(PEER, now, Some(margin));
                neighbours.signal(PEER, now).unwrap().trend.map(|trend| (trend * 10.0).round() / 10.0)
            },
        );
        assert_eq!(trends, [None, None, Some(-2.0), Some(-2.0), None]);
        assert_eq!(neighbours.signal(PEER, Time::from_millis(7500)), None);
    }

    #[test]
    fn fading_is_measured_and_makes_no_trend() {
        let (mut neighbours, mut random) = (Neighbours::default(), fastrand::Rng::with_seed(1));
        for step in 0..400 {
            neighbours.hear(PEER, START + Time::from_millis(50 * step), Some(2.0 + 16.0 * random.f32()));
        }
        let track = neighbours.get(PEER).unwrap().inbound(Time::from_secs(21)).unwrap();
        assert!((4.0..5.5).contains(&neighbours.fading_db()), "{}", neighbours.fading_db());
        assert!((track.margin - 10.0).abs() < 1.5 && track.trend.abs() < 0.5, "{track:?}");
    }

    #[test]
    fn a_slow_wander_is_told_from_fading_and_makes_an_old_sample_doubtful() {
        let (mut neighbours, mut random) = (Neighbours::default(), fastrand::Rng::with_seed(1));
        let mut margin_db = 50.0;
        for step in 0..200 {
            // Steps of variance 3 each 125 ms, and two frames at each.
            margin_db += 6.0 * random.f32() - 3.0;
            for milliseconds in [125 * step, 125 * step + 1] {
                neighbours.hear(PEER, START + Time::from_millis(milliseconds), Some(margin_db));
            }
            neighbours.hear(
                Neighbour { interface: 2, ..PEER },
                START + Time::from_millis(125 * step),
                Some(margin_db),
            );
        }
        let track = neighbours.get(PEER).unwrap().inbound(Time::from_millis(26_876)).unwrap();
        assert!(neighbours.fading_db() < 0.1, "{}", neighbours.fading_db());
        assert!((track.deviation().powi(2) / 24.0 - 1.0).abs() < 0.5, "{track:?}");
    }

    #[test]
    fn many_failures_pause_a_link_only_if_it_acknowledges_nothing() {
        for is_acknowledging in [false, true] {
            let mut neighbours = heard_at(10.0);
            for _ in 0..12 {
                neighbours.fail(PEER, START);
                neighbours.hear(PEER, START, Some(10.0));
                if is_acknowledging {
                    neighbours.acknowledged(PEER, START, 1000);
                }
            }
            let link = neighbours.get(PEER).unwrap();
            assert_eq!((link.is_usable(START), link.failures(START)), (is_acknowledging, 12.0));
            assert!(link.is_usable(Time::from_secs(4)));
        }
    }

    #[test]
    fn a_report_sets_the_outbound_direction_alone() {
        for (reported_db, outbound, weaker) in [(4, 5.0, 5.0), (10, 10.0, 10.0), (16, 16.0, 10.0)] {
            let mut neighbours = heard_at(10.0);
            neighbours.take_report(PEER, Report { margin: 4 * reported_db, trend: 0 });
            let link = neighbours.get(PEER).unwrap();
            let margins = [link.inbound(START), link.outbound(START), link.weaker(START)];
            assert_eq!(margins.map(|track| track.unwrap().margin.ceil()), [10.0, outbound, weaker]);
        }
    }

    #[test]
    fn the_airtime_follows_what_frames_really_took_and_then_forgets() {
        let mut neighbours = heard_at(10.0);
        neighbours
            .set_rates(1, vec![Rate { bits_per_second: 8e6, needed_dbm: -80.0, overhead: Duration::ZERO }]);
        let milliseconds =
            |neighbours: &Neighbours, now| (neighbours.airtime(PEER, now, 1000).as_secs_f32() * 1e3).round();
        assert_eq!(milliseconds(&neighbours, START), 1.0);
        for _ in 0..100 {
            let transmission =
                Transmission { to: PEER, bits_per_second: 8e6, airtime: Duration::from_millis(1) };
            (0..3).for_each(|_| neighbours.sent(START, transmission));
            neighbours.acknowledged(PEER, START, 1000);
        }
        assert_eq!([milliseconds(&neighbours, START), milliseconds(&neighbours, 30 * START)], [3.0, 1.0]);
    }

    #[test]
    fn a_full_table_takes_new_neighbours_once_the_old_are_stale() {
        let mut neighbours = Neighbours::default();
        for number in 0..MAX_ENTRIES as u32 {
            neighbours.hear(Neighbour { address: number.into(), interface: 1 }, START, None);
        }
        let is_taken = [START, START + MEMORY].map(|now| {
            neighbours.hear(PEER, now, None);
            neighbours.get(PEER).is_some()
        });
        assert_eq!(is_taken, [false, true]);
    }
}
