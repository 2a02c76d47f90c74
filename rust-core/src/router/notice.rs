//! What a router tells its host beside its outputs, whose types are released and take no new variant.

use std::net::Ipv4Addr;

use serde::Serialize;

use super::{Context, DropReason, Message, Packet, TraceLine};
use crate::Time;
use crate::parts::MAX_LISTED;

/// How a node cheats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Misconduct {
    Selfish,
    BlackHole,
    GreyHole,
    Flooder,
    Wormhole,
}

impl Misconduct {
    pub const ALL: [Self; 5] =
        [Self::Selfish, Self::BlackHole, Self::GreyHole, Self::Flooder, Self::Wormhole];

    /// As a node's role, and as the reason for the packets that it drops.
    pub fn name(self) -> &'static str {
        match self {
            Self::Selfish => "selfish",
            Self::BlackHole => "black_hole",
            Self::GreyHole => "grey_hole",
            Self::Flooder => "flooder",
            Self::Wormhole => "wormhole",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|conduct| conduct.name() == name)
    }

    /// Whether its messages tell of routes that it does not have.
    pub(crate) fn lies(self) -> bool {
        matches!(self, Self::BlackHole | Self::Wormhole)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Notice {
    /// The node cheats from now on.
    Turns(Misconduct),
    /// It takes no route through another node. An accusation rests on its own evidence, and not on a complaint.
    Shuns { node: Ipv4Addr, until: Time, is_accusation: bool },
    /// For the other end of its wormhole, from this address.
    Tunnel(Ipv4Addr, Message),
}

impl Notice {
    pub fn trace_line(&self) -> TraceLine {
        let (event, fields) = match self {
            Self::Turns(conduct) => ("fault", format!("kind={}", conduct.name())),
            Self::Shuns { node, until, is_accusation } => {
                ("shun", format!("node={node} until={:.6} accusation={is_accusation}", until.as_secs_f64()))
            }
            Self::Tunnel(_, message) => ("tunnel", format!("type={}", message.kind.name)),
        };
        TraceLine { event, fields }
    }
}

impl Context {
    pub(crate) fn notify(&mut self, notice: Notice) {
        // A host of another's making never takes them.
        if self.notices.len() < MAX_LISTED {
            self.notices.push_back(notice);
        }
    }

    /// Drops the packet on purpose. Only our own host can tell that from a drop for want of a route.
    pub(crate) fn swallow(&mut self, packet: Packet, conduct: Misconduct) {
        if self.outputs.is_empty() {
            self.swallowed.clear();
        }
        self.swallowed.push((packet.handle, conduct));
        self.drop_packet(packet, DropReason::NoRoute);
    }

    pub(super) fn name_of_drop(&self, packet: &Packet, reason: DropReason) -> &'static str {
        let swallowed = self.swallowed.iter().find(|&&(handle, _)| handle == packet.handle);
        swallowed.map_or(reason.name(), |(_, conduct)| conduct.name())
    }
}
