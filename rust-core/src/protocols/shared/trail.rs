//! The way that a search has come, along which its answer returns.

use std::net::Ipv4Addr;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::router::{Context, Malformed, Message, Neighbour};

const MAX_HOPS: usize = 128;

/// Each receiver adds the hop before it, by the address that it heard.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trail(pub Vec<Ipv4Addr>);

impl Trail {
    /// How long a search must be remembered: no copy of it is under way for longer.
    pub const LIFETIME: Duration = Duration::from_secs(8);

    pub fn check(&self) -> Result<(), Malformed> {
        if self.0.len() < MAX_HOPS { Ok(()) } else { Err(Malformed("path_too_long")) }
    }

    pub fn hops(&self) -> u16 {
        self.0.len() as u16
    }

    /// Sends what `wrap` makes of the rest of the trail one hop back. Returns that hop.
    pub fn send_back(mut self, cx: &mut Context, wrap: impl FnOnce(Self) -> Message) -> Option<Neighbour> {
        let back = cx.neighbour_at(self.0.pop()?)?;
        cx.unicast(wrap(self), back);
        Some(back)
    }
}
