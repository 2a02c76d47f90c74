//! What policies add to a request or a reply, as extensions (section 9). Without a policy there are none.

use std::fmt;
use std::net::Ipv4Addr;

use smallvec::SmallVec;

use super::wire;
use crate::parts::codec::stated_cost;
use crate::router::Message;

const COST: u8 = 122;
const REFUSED: u8 = 123;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Terms {
    /// Of the way that the message's hops count, unless it costs just those.
    pub cost: Option<f32>,
    /// Neighbours whose replies the sender has refused. They ignore this copy, so that another way is found.
    pub refused: SmallVec<[Ipv4Addr; 2]>,
}

impl Terms {
    pub fn costing(cost: Option<f32>) -> Self {
        Self { cost, ..Self::default() }
    }

    /// Of a request or a reply. A cost that is no cost is passed over.
    #[inline]
    pub fn parse(bytes: &[u8]) -> Self {
        let mut terms = Self::default();
        for (kind, value) in wire::extensions_of(bytes) {
            match (kind, <[u8; 4]>::try_from(value)) {
                (COST, Ok(word)) => terms.cost = stated_cost(word),
                (REFUSED, Ok(word)) => terms.refused.push(word.into()),
                _ => {}
            }
        }
        terms
    }

    pub fn on(&self, mut message: Message) -> Message {
        let cost = self.cost.map(|cost| (COST, cost.to_be_bytes()));
        for (kind, word) in cost.into_iter().chain(self.refused.iter().map(|node| (REFUSED, node.octets()))) {
            message.bytes.extend([kind, 4].into_iter().chain(word));
        }
        message
    }
}

/// More fields of a line in the trace.
impl fmt::Display for Terms {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.cost.map_or(Ok(()), |cost| write!(f, " cost={cost}"))?;
        let refused: Vec<_> = self.refused.iter().map(Ipv4Addr::to_string).collect();
        if refused.is_empty() { Ok(()) } else { write!(f, " refused={}", refused.join(",")) }
    }
}
