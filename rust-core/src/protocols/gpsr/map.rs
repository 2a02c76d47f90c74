//! Where the neighbours are, and which of their links belong to the planar graph.

use std::collections::BTreeMap;
use std::time::Duration;

use super::geometry::{Graph, Point};
use crate::Time;
use crate::parts::MAX_LISTED;
use crate::router::Neighbour;

/// A neighbour, as it last described itself.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub neighbour: Neighbour,
    pub position: Point,
    /// That of its beacon.
    pub price: f32,
    pub expires: Time,
}

pub struct Map {
    lifetime: Duration,
    sites: BTreeMap<Neighbour, Site>,
}

impl Map {
    pub fn new(lifetime: Duration) -> Self {
        Self { lifetime, sites: BTreeMap::new() }
    }

    /// Data states no price, and leaves the last one.
    pub fn hear(&mut self, neighbour: Neighbour, position: Point, price: Option<f32>, now: Time) {
        let old = self.sites.get(&neighbour).map(|site| site.price);
        if old.is_none() {
            self.sites.retain(|_, site| now < site.expires);
        }
        if old.is_some() || self.sites.len() < MAX_LISTED {
            let (price, expires) = (price.or(old).unwrap_or(1.0), now + self.lifetime);
            self.sites.insert(neighbour, Site { neighbour, position, price, expires });
        }
    }

    /// Returns whether it knew any of them.
    pub fn remove(&mut self, is_gone: impl Fn(Neighbour) -> bool) -> bool {
        let count = self.sites.len();
        self.sites.retain(|&neighbour, _| !is_gone(neighbour));
        self.sites.len() < count
    }

    pub fn sites(&self, now: Time) -> impl Iterator<Item = &Site> + Clone {
        self.sites.values().filter(move |site| now < site.expires)
    }

    /// It is worked out for each packet in perimeter mode, so it is always that of the present neighbours.
    pub fn planar(&self, graph: Graph, here: Point, now: Time) -> Vec<Site> {
        let is_kept = |site: &&Site| {
            !site.position.coincides_with(here)
                && !self.sites(now).any(|other| graph.is_witness(other.position, [here, site.position]))
        };
        self.sites(now).filter(is_kept).copied().collect()
    }
}
