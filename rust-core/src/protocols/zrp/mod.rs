//! ZRP (Haas and Pearlman): proactive within a zone, and routes of border nodes between zones.

mod bordercast;
pub mod wire;
mod zone;

use std::net::Ipv4Addr;
use std::time::Duration;

use wire::{News, Query, ZrpMessage};
use zone::Zone;

use super::source_routed::{Base, Header, LinkCache, Scope, SourceRoute, SourceRoutedProtocol};
use crate::Time;
use crate::parts::{Recent, codec};
use crate::protocols::BaseEntry;
use crate::protocols::shared::{Heartbeat, SendBuffer};
use crate::router::{Bytes, Context, HeaderFormat, Malformed, Message, Needs, Neighbour, Packet, Received};

/// Keeps a hello within one frame. The nearest nodes come first.
const MAX_HELLO_NODES: usize = 250;

pub const ENTRY: BaseEntry = BaseEntry {
    name: "zrp",
    summary: "Zone routing: proactive within a few hops, on demand beyond",
    schemes: &["shortcut", "repair"],
    parameters: Config::TABLE,
    build: |spec, parameters| {
        let config = Config::new(parameters);
        let (timeout, buffer) =
            (config.route_timeout, SendBuffer::new(config.max_queue_len, config.max_queue_time));
        let hellos = Heartbeat::new(config.hello_interval);
        let zrp = Zrp {
            config,
            hellos,
            zone: Zone::default(),
            last_id: 0,
            seen: Recent::default(),
            served: Recent::default(),
        };
        Box::new(SourceRoutedProtocol::new(Box::new(zrp), timeout, buffer, spec, parameters))
    },
};

crate::parameters! {
    "zrp"
    /// The radius of a zone, in hops.
    radius: u8 = 2.0, 1.0..=16.0;
    /// The mean time between hellos.
    hello_interval: Duration = 1.0, 0.01..=600.0;
    /// The hello intervals of silence after which a neighbour is lost.
    allowed_silence: f32 = 2.5, 1.2..=100.0;
    /// The wait for a reply to the first query. It doubles with each, up to 16 times as long.
    query_wait: Duration = 0.5, 0.001..=600.0;
    /// How long a route between zones lasts unused.
    route_timeout: Duration = 5.0, 0.01..=3600.0;
    /// The most packets that wait for routes at one node.
    max_queue_len: usize = 64.0, 1.0..=100000.0;
    /// The longest that a packet waits for a route.
    max_queue_time: Duration = 30.0, 0.001..=3600.0;
    /// The longest random wait before a query is broadcast.
    broadcast_jitter: Duration = 0.01, 0.0..=1.0;
}

struct Zrp {
    config: Config,
    hellos: Heartbeat,
    zone: Zone,
    last_id: u16,
    /// Queries handled as a border node, by origin and id.
    seen: Recent<(Ipv4Addr, u16)>,
    /// Queries already sent towards a border node.
    served: Recent<(Ipv4Addr, u16, Ipv4Addr)>,
}

impl Zrp {
    fn send_along(&self, cx: &mut Context, mut route: SourceRoute, news: News) {
        if let Some(to) =
            self.zone.next_hop(cx.now(), route.target(), self.config.radius.saturating_sub(route.gap))
        {
            route.gap += 1;
            cx.unicast(ZrpMessage::Routed(route, news).message(), to);
        }
    }
}

impl Base for Zrp {
    fn needs(&self) -> Needs {
        Needs {
            ports: vec![wire::PORT],
            header: Some(HeaderFormat { ip_protocol: wire::IP_PROTOCOL }),
            ..Needs::default()
        }
    }

    fn span(&self) -> u8 {
        self.config.radius
    }

    fn zone(&self, cx: &Context) -> Option<Vec<(Ipv4Addr, u8)>> {
        Some(self.zone.distances(cx.now()))
    }

    fn salvages(&self) -> bool {
        false
    }

    fn encode(&self, header: Option<&Header>) -> Bytes {
        header.map(codec::encode).unwrap_or_default()
    }

    fn decode(&self, packet: &Packet) -> Result<Option<Header>, Malformed> {
        let header: Header = codec::decode(&packet.header)?;
        header.route.check().map(|()| Some(header))
    }

    fn reach(&self, cx: &Context, _cache: &LinkCache, node: Ipv4Addr, hops: u8) -> Option<Neighbour> {
        self.zone.next_hop(cx.now(), node, hops)
    }

    fn search(&mut self, cx: &mut Context, origin: Ipv4Addr, targets: &[Ipv4Addr], scope: Scope) -> Duration {
        self.last_id = self.last_id.wrapping_add(1);
        let spreads = scope != Scope::Nearby;
        self.bordercast(
            cx,
            Query {
                id: self.last_id,
                targets: targets.to_vec(),
                spreads,
                passed: vec![origin],
                gap: 0,
                relays: Vec::new(),
            },
        );
        let Scope::Network(attempts) = scope else { return Duration::ZERO };
        self.config.query_wait * (1 << attempts.min(4))
    }

    /// A relay tells its neighbours, which may have another way. Only a listed node tells the source.
    fn report_break(&mut self, cx: &mut Context, _cache: &LinkCache, route: &SourceRoute) {
        if route.gap > 0 {
            cx.broadcast(&ZrpMessage::Lost(route.target()).message(), Duration::ZERO);
        } else if route.next > 1 {
            self.send_along(
                cx,
                SourceRoute::new(route.way_back(route.previous())),
                News::Failure(route.previous(), route.target()),
            );
        }
    }

    fn suggest(
        &mut self,
        cx: &mut Context,
        _cache: &LinkCache,
        way_back: Vec<Ipv4Addr>,
        route: Vec<Ipv4Addr>,
    ) {
        self.send_along(cx, SourceRoute::new(way_back), News::Route(route));
    }

    fn on_control(
        &mut self,
        cx: &mut Context,
        cache: &mut LinkCache,
        message: &Received,
    ) -> Result<(), Malformed> {
        match ZrpMessage::parse(message.bytes)? {
            ZrpMessage::Hello(nodes) => {
                let expires = cx.now() + self.config.hello_interval.mul_f32(self.config.allowed_silence);
                self.zone.on_hello(cx, message.from, &nodes, self.config.radius, expires);
            }
            ZrpMessage::Lost(node) => self.zone.on_lost(message.from, node),
            ZrpMessage::Query(query) => self.on_query(cx, cache, query),
            ZrpMessage::Routed(mut route, news) => {
                match news {
                    News::Route(ref nodes) => {
                        // The reply has just crossed these links, and its sender has the node after itself in its zone.
                        cache
                            .confirm(cx, &route.nodes[..route.next + usize::from(cx.is_own(route.target()))]);
                        nodes
                            .windows(2)
                            .filter(|link| link[0] == route.nodes[0])
                            .for_each(|link| cache.confirm(cx, link));
                        cache.learn(cx, nodes);
                    }
                    News::Failure(from, to) => cache.remove(cx, from, to),
                }
                if !cx.is_own(route.target()) || route.advance() {
                    self.send_along(cx, route, news);
                }
            }
        }
        Ok(())
    }

    fn on_neighbour_lost(&mut self, neighbour: Neighbour) {
        self.zone.retain(Time::ZERO, |other| other != neighbour);
    }

    fn on_interfaces_changed(&mut self, cx: &mut Context) {
        self.zone.retain(cx.now(), |neighbour| cx.interface(neighbour.interface).is_some());
        self.hellos.follow_interfaces(cx);
    }

    fn on_wake(&mut self, cx: &mut Context, _cache: &mut LinkCache) {
        if !self.hellos.beat(cx) {
            return;
        }
        self.zone.retain(cx.now(), |_| true);
        let mut nodes = self.zone.distances(cx.now());
        nodes.retain(|&(_, hops)| hops < self.config.radius);
        // A receiver sees only the address that the hello comes from.
        if cx.own_addresses().nth(1).is_some() {
            nodes.extend(cx.own_addresses().map(|address| (address, 0)));
        }
        nodes.sort_by_key(|&(_, hops)| hops);
        nodes.truncate(MAX_HELLO_NODES);
        cx.broadcast(&ZrpMessage::Hello(nodes).message(), Duration::ZERO);
    }

    fn deadline(&self) -> Option<Time> {
        self.hellos.deadline()
    }

    fn describe(&self, message: &Message) -> Option<String> {
        ZrpMessage::parse(&message.bytes).ok().map(|message| message.to_string())
    }
}
