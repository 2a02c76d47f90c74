//! The neighbours whose replies a policy has refused, which the next requests for that destination name.

use std::net::Ipv4Addr;
use std::time::Duration;

use smallvec::SmallVec;

use crate::Time;
use crate::parts::Table;

/// For one destination.
const MAX_REFUSED: usize = 4;
/// It outlasts the waits of a search.
const MEMORY: Duration = Duration::from_secs(10);

#[derive(Default)]
pub(super) struct Refusals(Table<Ipv4Addr, Vec<(Ipv4Addr, Time)>>);

impl Refusals {
    pub fn note(&mut self, destination: Ipv4Addr, neighbour: Ipv4Addr, now: Time) {
        self.0.sweep(now, |_, refused| refused.iter().any(|&(_, until)| now < until));
        let refused = self.0.entry(destination);
        refused.retain(|&(known, _)| known != neighbour);
        refused.insert(0, (neighbour, now + MEMORY));
        refused.truncate(MAX_REFUSED);
    }

    pub fn of(&self, destination: Ipv4Addr, now: Time) -> SmallVec<[Ipv4Addr; 2]> {
        let refused = self.0.get(&destination).into_iter().flatten();
        refused.filter(|&&(_, until)| now < until).map(|&(neighbour, _)| neighbour).collect()
    }
}
