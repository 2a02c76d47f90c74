//! Who was heard, when, and how strongly.

use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::Time;
use crate::router::Neighbour;

/// A neighbour silent for this long is forgotten.
const MEMORY: Duration = Duration::from_secs(600);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    pub last_heard: Time,
    /// The last frame's power above the receive threshold, if the device reports it.
    pub margin_db: Option<f32>,
}

#[derive(Clone, Debug, Default)]
pub struct Neighbours {
    links: FxHashMap<Neighbour, Link>,
    next_sweep: Time,
}

impl Neighbours {
    pub fn hear(&mut self, neighbour: Neighbour, now: Time, margin_db: Option<f32>) {
        if now >= self.next_sweep {
            self.links.retain(|_, link| link.last_heard + MEMORY > now);
            self.next_sweep = now + MEMORY;
        }
        self.links.insert(neighbour, Link { last_heard: now, margin_db });
    }

    pub fn get(&self, neighbour: Neighbour) -> Option<&Link> {
        self.links.get(&neighbour)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Neighbour, &Link)> {
        let mut links: Vec<_> = self.links.iter().map(|(&neighbour, link)| (neighbour, link)).collect();
        links.sort_by_key(|&(neighbour, _)| neighbour);
        links.into_iter()
    }
}
