//! Under overload a source sends less, and one with a costly route least. What it holds back wastes no air.

use std::net::Ipv4Addr;
use std::time::Duration;

use crate::Time;
use crate::parts::Table;

/// A route's hops beyond this cost are too far away to contend with its first.
const MAX_COST: f32 = 6.0;
/// In seconds for each hop of cost. It leaves every flow a least share, however full the air.
const MAX_GAP_PER_HOP: f32 = 0.03;

/// The seconds between typical packets, at a price in seconds. A route of one perfect hop has none.
pub fn gap(price: f32, cost: f32) -> f32 {
    let hops = cost.clamp(1.0, MAX_COST);
    (price / 5.0 * (hops - 1.0) * (hops - 1.0).sqrt()).min(MAX_GAP_PER_HOP * hops)
}

/// A token bucket for each destination, kept as the time until which its packets have used up their gaps.
#[derive(Clone, Debug, Default)]
pub struct Pacer(Table<Ipv4Addr, Time>);

impl Pacer {
    /// Whether a packet may leave now, that is, at most a gap and `lead` early. It then uses up `weight` gaps.
    pub fn admits(&mut self, to: Ipv4Addr, gap: f32, weight: f32, lead: Duration, now: Time) -> bool {
        self.0.sweep(now, |_, used_until| now < *used_until);
        let seconds = |seconds| Duration::try_from_secs_f32(seconds).unwrap_or_default();
        let used_until = self.0.entry(to);
        let is_due = *used_until <= now + lead + seconds(gap);
        if is_due {
            *used_until = now.max(*used_until).saturating_add(seconds(gap * weight));
        }
        is_due
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::at;
    use super::*;
    use crate::testing::address;

    #[test]
    fn the_gap_grows_with_price_and_cost_up_to_a_least_share() {
        let gaps = [(0.0, 5.0), (0.5, 1.0), (0.1, 2.0), (0.05, 5.0), (0.5, 20.0)]
            .map(|(price, cost)| (gap(price, cost) * 1e3).round());
        assert_eq!(gaps, [0.0, 0.0, 20.0, 80.0, 180.0]);
    }

    #[test]
    fn of_200_packets_in_a_second_one_leaves_for_each_gap_by_their_airtime() {
        let sent = [1.0, 0.5, 0.1].map(|weight| {
            let mut pacer = Pacer::default();
            (0..200).filter(|step| pacer.admits(address('d'), 0.02, weight, at(42), at(5 * step))).count()
        });
        assert_eq!(sent, [53, 106, 200]);
    }
}
