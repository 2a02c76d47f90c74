//! Rates relays by what they are overheard to pass on (after Marti and others, 2000). docs/watchdog.md explains it.

use std::net::Ipv4Addr;
use std::time::Duration;

use crate::Time;
use crate::link::Handover;
use crate::parts::Table;
use crate::router::{Context, Parameters};

crate::parameters! {
    "watchdog"
    /// The evidence at which a relay is accused: the natural logarithm of the odds that it drops packets.
    threshold: f32 = 10.0, 1.0..=1000.0;
    /// How long an accused relay is shunned.
    ban: Duration = 60.0, 0.1..=86400.0;
    /// How many hops a complaint travels. With 0, each node must find a cheat by itself.
    reach: u8 = 16.0, 0.0..=255.0;
}

/// The share that the test takes a cheat to drop.
const DROPPED: f32 = 0.5;
/// A miss counts so many times against a relay that has not been heard to pass on anyone's packet.
const STRANGERS_WEIGHT: f32 = 2.0;
/// A complaint is not believed of a relay that has just passed on so many of this node's packets in a row.
const VOUCHING_STREAK: u16 = 8;
const VOUCHING_TIME: Duration = Duration::from_secs(2);
/// After this long, what a relay did no longer counts.
const MEMORY: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Debug, Default)]
struct Rating {
    evidence: f32,
    /// The packets that it has passed on since the last that was missed.
    streak: u16,
    at: Time,
}

#[derive(Clone, Debug)]
pub struct Watchdog {
    config: Config,
    ratings: Table<Ipv4Addr, Rating>,
}

impl Watchdog {
    pub fn new(parameters: &Parameters) -> Self {
        Self { config: Config::new(parameters), ratings: Table::default() }
    }

    /// Page's cumulative sum. If that accuses the relay, it returns the TTL for a complaint.
    pub fn rate(&mut self, cx: &mut Context, handover: Handover) -> Option<u8> {
        let (now, Handover { relay, is_overheard, chance_to_miss, .. }) = (cx.now(), handover);
        self.ratings.sweep(now, |_, rating| now < rating.at + MEMORY);
        let rating = self.ratings.entry(relay.address);
        let odds = if is_overheard { 1.0 - DROPPED } else { 1.0 - DROPPED + DROPPED / chance_to_miss };
        let weight = if cx.was_heard_relaying(relay) { 1.0 } else { STRANGERS_WEIGHT };
        let streak = if is_overheard { rating.streak.saturating_add(1) } else { 0 };
        *rating = Rating { evidence: (rating.evidence + weight * odds.ln()).max(0.0), streak, at: now };
        if rating.evidence < self.config.threshold {
            return None;
        }
        self.accuse(cx, relay.address)
    }

    /// Returns the TTL for a complaint, unless the relay is shunned already.
    pub fn accuse(&mut self, cx: &mut Context, relay: Ipv4Addr) -> Option<u8> {
        self.ratings.remove(&relay);
        cx.accuse(relay, self.config.ban).then_some(self.config.reach).filter(|&ttl| ttl > 0)
    }

    /// A complaint has come with this TTL. Returns the TTL with which to pass it on, if it is believed and news.
    pub fn hear_complaint(&mut self, cx: &mut Context, relay: Ipv4Addr, ttl: u8) -> Option<u8> {
        let vouches =
            |rating: &Rating| rating.streak >= VOUCHING_STREAK && cx.now() < rating.at + VOUCHING_TIME;
        let is_news = !self.ratings.get(&relay).is_some_and(vouches) && cx.shun(relay, self.config.ban);
        Some(ttl.min(self.config.reach).saturating_sub(1)).filter(|&ttl| is_news && ttl > 0)
    }
}
