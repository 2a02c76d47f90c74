//! What a base of the source-routed family does for the data path and for the schemes.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::{Header, LinkCache, SourceRoute};
use crate::Time;
use crate::router::policy::Asks;
use crate::router::{Bytes, Context, Malformed, Message, Needs, Neighbour, Packet, Received};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// A source's discovery, after this many attempts.
    Network(u32),
    /// One short search, for a repair.
    Nearby,
}

pub trait Base {
    fn needs(&self) -> Needs;

    /// The questions that it puts to policies.
    fn asks(&self) -> Asks {
        Asks::empty()
    }

    /// The most hops between two listed nodes.
    fn span(&self) -> u8;

    /// The nodes within one span and their distances, if it keeps a table of them.
    fn zone(&self, _cx: &Context) -> Option<Vec<(Ipv4Addr, u8)>> {
        None
    }

    /// Whether a relay tries its cache after a break even without `+repair`.
    fn salvages(&self) -> bool;

    /// None stands for a packet that has left its source route for PRM's mesh.
    fn encode(&self, header: Option<&Header>) -> Bytes;

    fn decode(&self, packet: &Packet) -> Result<Option<Header>, Malformed>;

    /// The neighbour that leads to a listed node in at most `hops`.
    fn reach(&self, cx: &Context, cache: &LinkCache, node: Ipv4Addr, hops: u8) -> Option<Neighbour>;

    fn on_forward(&mut self, _cx: &mut Context, _to: Neighbour) {}

    /// Searches for any of the targets. What it finds ends up in the cache. Returns how long to wait.
    fn search(&mut self, cx: &mut Context, origin: Ipv4Addr, targets: &[Ipv4Addr], scope: Scope) -> Duration;

    /// This node cannot get a packet to its target.
    fn report_break(&mut self, cx: &mut Context, cache: &LinkCache, route: &SourceRoute);

    /// Sends a route to its first node, along `way_back`, which starts here.
    fn suggest(&mut self, cx: &mut Context, cache: &LinkCache, way_back: Vec<Ipv4Addr>, route: Vec<Ipv4Addr>);

    fn sender_of(&self, message: &Received) -> Result<Ipv4Addr, Malformed> {
        Ok(message.from.address)
    }

    fn on_control(
        &mut self,
        cx: &mut Context,
        cache: &mut LinkCache,
        message: &Received,
    ) -> Result<(), Malformed>;

    fn on_overheard(
        &mut self,
        _cx: &mut Context,
        _cache: &mut LinkCache,
        _packet: &Packet,
        _route: &SourceRoute,
    ) {
    }

    fn on_neighbour_lost(&mut self, _neighbour: Neighbour) {}

    fn on_interfaces_changed(&mut self, _cx: &mut Context) {}

    fn on_wake(&mut self, cx: &mut Context, cache: &mut LinkCache);

    fn deadline(&self) -> Option<Time>;

    fn describe(&self, message: &Message) -> Option<String>;
}
