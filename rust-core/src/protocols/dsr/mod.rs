//! DSR (RFC 4728), without its optional flow state.

mod discovery;
pub mod wire;

use std::net::Ipv4Addr;
use std::time::Duration;

use wire::{Options, RouteError};

use super::source_routed::{Base, Header, LinkCache, MAX_NODES, Scope, SourceRoute, SourceRoutedProtocol};
use crate::Time;
use crate::parts::Recent;
use crate::protocols::BaseEntry;
use crate::protocols::shared::{Probes, SendBuffer, Verdict};
use crate::router::policy::Asks;
use crate::router::{
    BARE, Bytes, Context, Event, HeaderFormat, Malformed, Message, Needs, Neighbour, Packet, Received,
    Recipient,
};

pub const ENTRY: BaseEntry = BaseEntry {
    name: "dsr",
    summary: "Dynamic Source Routing (RFC 4728)",
    schemes: &["prm", "shortcut", "repair"],
    parameters: Config::TABLE,
    build: |spec, parameters| {
        let config = Config::new(parameters);
        let (timeout, buffer) =
            (config.route_cache_timeout, SendBuffer::new(config.max_queue_len, config.send_buffer_timeout));
        let dsr = Dsr {
            acks: Probes::new(config.ack_timeout, config.max_maint_rexmt, config.maint_holdoff_time),
            config,
            last_id: 0,
            seen: Recent::default(),
            replied: Recent::default(),
            shortened: Recent::default(),
            last_error: None,
            last_ack_id: 0,
        };
        Box::new(SourceRoutedProtocol::new(Box::new(dsr), timeout, buffer, spec, parameters))
    },
};

crate::parameters! {
    "dsr"
    /// How long a link stays in the cache after it was last seen or used.
    route_cache_timeout: Duration = 10.0, 0.01..=3600.0;
    /// A node answers from its cache only with links that it has seen within this time.
    max_reply_age: Duration = 1.0, 0.0..=3600.0;
    /// The most copies of one request that its target answers.
    max_replies: u8 = 3.0, 1.0..=255.0;
    /// The wait after the first request, which goes one hop.
    nonprop_request_timeout: Duration = 0.03, 0.001..=60.0;
    /// The wait after the first flood. It doubles with each.
    request_period: Duration = 0.5, 0.001..=600.0;
    /// The longest wait between floods.
    max_request_period: Duration = 10.0, 0.001..=3600.0;
    /// A node later on a route that overhears a packet tells its source (RFC 4728, 3.4.3).
    route_shortening: bool = 1.0, 0.0..=1.0;
    /// The least time between two such replies for one source and sender.
    grat_reply_holdoff: Duration = 1.0, 0.0..=3600.0;
    /// The wait for an acknowledgement, on a device that reports no failed unicasts.
    ack_timeout: Duration = 0.5, 0.001..=60.0;
    /// How often a request for one is repeated.
    max_maint_rexmt: u32 = 2.0, 0.0..=100.0;
    /// How long an acknowledgement vouches for its link.
    maint_holdoff_time: Duration = 0.25, 0.0..=600.0;
    /// The most packets that wait for routes at one node.
    max_queue_len: usize = 64.0, 1.0..=100000.0;
    /// The longest that a packet waits for a route.
    send_buffer_timeout: Duration = 30.0, 0.001..=3600.0;
    /// The longest random wait before a request or a reply.
    broadcast_jitter: Duration = 0.01, 0.0..=1.0;
}

struct Dsr {
    config: Config,
    last_id: u16,
    /// By initiator and request id.
    seen: Recent<(Ipv4Addr, u16)>,
    replied: Recent<(Ipv4Addr, u16, u8)>,
    /// By source and sender.
    shortened: Recent<(Ipv4Addr, Ipv4Addr)>,
    /// It rides on the next request.
    last_error: Option<RouteError>,
    acks: Probes,
    last_ack_id: u16,
}

impl Dsr {
    /// 8.3.3.
    fn ask_for_ack(&mut self, cx: &mut Context, neighbour: Neighbour) {
        let Some(here) = cx.own_address() else { return };
        self.last_ack_id = self.last_ack_id.wrapping_add(1);
        let options =
            Options { ack_request: Some(self.last_ack_id), ..Options::new(here, neighbour.address) };
        cx.unicast(options.with_ttl(1), neighbour);
    }

    fn send_along(&self, cx: &mut Context, cache: &LinkCache, options: &Options, ttl: u8, delay: Duration) {
        if let Some(to) = options.route.as_ref().and_then(|route| self.reach(cx, cache, route.target(), 1)) {
            cx.send(options.with_ttl(ttl), Recipient::One(to), delay);
        }
    }
}

fn learn_from(cx: &Context, cache: &mut LinkCache, options: &Options) {
    options.reply.iter().for_each(|nodes| cache.learn(cx, nodes));
    options.error.iter().for_each(|error| cache.remove(cx, error.from, error.unreachable));
}

/// Whether the policies believe a reply that lists these nodes.
fn accepts(cx: &mut Context, nodes: &[Ipv4Addr], from: Neighbour) -> bool {
    let here = nodes.iter().position(|&node| cx.is_own(node)).unwrap_or(0);
    match nodes[here..] {
        [_, ref between @ .., destination] => {
            cx.accepts_route(destination, 0, cx.way(from, between.len() as u16, None))
        }
        _ => true,
    }
}

impl Base for Dsr {
    fn needs(&self) -> Needs {
        Needs {
            ports: vec![BARE],
            header: Some(HeaderFormat { ip_protocol: wire::IP_PROTOCOL }),
            overhearing: true,
            ..Needs::default()
        }
    }

    /// Its cache joins routes from links that it overhears, which have no price. A packet's next hop is in its header.
    fn asks(&self) -> Asks {
        Asks::RELAY_SEARCH | Asks::ACCEPT_ROUTE | Asks::ON_SENT | Asks::ON_RELAYED
    }

    fn span(&self) -> u8 {
        1
    }

    fn salvages(&self) -> bool {
        true
    }

    fn encode(&self, header: Option<&Header>) -> Bytes {
        let blank = Options::new(Ipv4Addr::UNSPECIFIED, Ipv4Addr::UNSPECIFIED);
        Options {
            route: header.map(|header| header.route.clone()),
            bound: header.and_then(|header| header.bound),
            is_on_mesh: header.is_none(),
            ..blank
        }
        .emit()
    }

    fn decode(&self, packet: &Packet) -> Result<Option<Header>, Malformed> {
        let options = Options::parse(packet.source, packet.destination, &packet.header)?;
        match options.route {
            Some(route) => Ok(Some(Header { bound: options.bound, ..route.into() })),
            None if options.is_on_mesh => Ok(None),
            None => Err(Malformed("no_source_route")),
        }
    }

    fn reach(&self, cx: &Context, cache: &LinkCache, node: Ipv4Addr, _hops: u8) -> Option<Neighbour> {
        let on_only_interface = match cx.interfaces() {
            [only] => Some(Neighbour { address: node, interface: only.index }),
            _ => None,
        };
        on_only_interface
            .or_else(|| cx.neighbour_at(node))
            .filter(|_| !cache.is_own_broken(cx.now(), node) && !cx.is_own(node))
    }

    fn on_forward(&mut self, cx: &mut Context, to: Neighbour) {
        if self.acks.on_forward(cx, to) {
            self.ask_for_ack(cx, to);
        }
    }

    fn search(&mut self, cx: &mut Context, origin: Ipv4Addr, targets: &[Ipv4Addr], scope: Scope) -> Duration {
        if scope == Scope::Nearby {
            self.last_error =
                Some(RouteError { from: origin, to: origin, unreachable: targets[0], salvaged: 0 });
        }
        self.send_request(cx, origin, targets, scope)
    }

    fn report_break(&mut self, cx: &mut Context, cache: &LinkCache, route: &SourceRoute) {
        let way_back = route.way_back(route.previous());
        if way_back.len() > 1 {
            let error = RouteError {
                from: route.previous(),
                to: route.nodes[0],
                unreachable: route.target(),
                salvaged: route.salvaged,
            };
            self.send_along(
                cx,
                cache,
                &Options { error: Some(error), ..Options::along(way_back) },
                MAX_NODES as u8,
                Duration::ZERO,
            );
        }
    }

    fn suggest(
        &mut self,
        cx: &mut Context,
        cache: &LinkCache,
        way_back: Vec<Ipv4Addr>,
        route: Vec<Ipv4Addr>,
    ) {
        let delay = cx.jitter(self.config.broadcast_jitter);
        self.send_along(
            cx,
            cache,
            &Options { reply: Some(route), ..Options::along(way_back) },
            MAX_NODES as u8,
            delay,
        );
    }

    fn sender_of(&self, message: &Received) -> Result<Ipv4Addr, Malformed> {
        if message.port == BARE {
            Options::from_message(message.bytes).map(|options| options.sender())
        } else {
            Ok(message.from.address)
        }
    }

    fn on_control(
        &mut self,
        cx: &mut Context,
        cache: &mut LinkCache,
        message: &Received,
    ) -> Result<(), Malformed> {
        let mut options = Options::from_message(message.bytes)?;
        if options.reply.as_ref().is_some_and(|nodes| !accepts(cx, nodes, message.from)) {
            return Ok(());
        }
        if options.error.is_some_and(|error| error.from == message.from.address) {
            cx.acquit(message.from);
        }
        cx.own_address().into_iter().for_each(|here| cache.confirm(cx, &[here, message.from.address]));
        options.route.iter().for_each(|route| cache.confirm(cx, route.passed()));
        // 8.2.2: a later copy's error may name a link that a reply has proved since.
        let is_copy = |request: &wire::Request| {
            cx.is_own(options.source) || self.seen.contains((options.source, request.id), cx.now())
        };
        if !options.request.as_ref().is_some_and(is_copy) {
            learn_from(cx, cache, &options);
        }
        if options.request.is_some() {
            self.on_request(cx, cache, options, message);
        } else if cx.is_own(options.destination) {
            self.last_error = options.error.or(self.last_error);
            if let Some(id) = options.ack_request {
                cx.unicast(
                    Options { ack: Some(id), ..Options::new(options.destination, options.source) }
                        .with_ttl(1),
                    message.from,
                );
            }
            options.ack.into_iter().for_each(|_| self.acks.on_ack(cx.now(), message.from));
        } else if message.ttl > 1
            && options.route.as_mut().is_some_and(|route| cx.is_own(route.target()) && route.advance())
        {
            self.send_along(cx, cache, &options, message.ttl - 1, Duration::ZERO);
        }
        Ok(())
    }

    fn on_overheard(
        &mut self,
        cx: &mut Context,
        cache: &mut LinkCache,
        packet: &Packet,
        route: &SourceRoute,
    ) {
        let Ok(options) = Options::parse(packet.source, packet.destination, &packet.header) else { return };
        learn_from(cx, cache, &options);
        let is_data = options.reply.is_none() && options.error.is_none();
        let later = route
            .ahead()
            .iter()
            .skip(1)
            .position(|&node| cx.is_own(node))
            .map(|skipped| &route.ahead()[skipped + 1..]);
        let Some(later) = later.filter(|_| is_data && route.salvaged == 0 && self.config.route_shortening)
        else {
            return;
        };
        if self.shortened.insert_new(
            (packet.source, route.previous()),
            cx.now(),
            self.config.grat_reply_holdoff,
        ) {
            self.suggest(cx, cache, route.way_back(later[0]), [route.passed(), later].concat());
        }
    }

    fn on_wake(&mut self, cx: &mut Context, cache: &mut LinkCache) {
        while let Some((neighbour, verdict)) = self.acks.pop_due(cx.now()) {
            if verdict == Verdict::AskAgain {
                self.ask_for_ack(cx, neighbour);
            } else {
                cache.remove_own(cx, neighbour.address);
                cx.report(Event::LinkBreak(neighbour));
            }
        }
    }

    fn deadline(&self) -> Option<Time> {
        self.acks.deadline()
    }

    fn describe(&self, message: &Message) -> Option<String> {
        Options::from_message(&message.bytes).ok().map(|options| options.to_string())
    }
}
