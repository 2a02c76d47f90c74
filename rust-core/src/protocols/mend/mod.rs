//! mend: labels ride on data, and nodes that overhear them offer better ways before a link breaks.
//!
//! docs/mend.md is its specification.

mod config;
mod copies;
mod forwarding;
mod held;
mod messages;
mod offers;
mod pacing;
mod passing;
mod prices;
mod route;
mod search;
mod watch;
pub mod wire;

use std::net::Ipv4Addr;

pub use config::Config;
use pacing::{Delay, Pacer};
use prices::Prices;
use route::{Choice, Route};
use wire::SearchId;

use crate::Time;
use crate::link::Limits;
use crate::parts::{Recent, SeqNo, Table, Timers, earliest};
use crate::protocols::BaseEntry;
use crate::router::{
    Arrival, Context, DropReason, Event, Frame, HeaderFormat, Malformed, Message, Needs, Neighbour,
    NextHopInfo, Packet, Protocol, Received, RouteInfo,
};

pub const ENTRY: BaseEntry = BaseEntry {
    name: "mend",
    summary: "Routes that move before they break, by what neighbours overhear; the one to start with",
    schemes: &[],
    parameters: Config::TABLE,
    build: |_, parameters| Box::new(Mend::new(Config::new(parameters))),
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Timer {
    Search(Ipv4Addr),
    Offer(Ipv4Addr),
    Pace(Ipv4Addr),
    Release(Ipv4Addr),
    Pass(SearchId),
    Forget(SearchId),
}

#[derive(Clone, Debug)]
struct Mend {
    config: Config,
    prices: Prices,
    routes: Table<Ipv4Addr, Route>,
    /// The newest number known for this node as a destination.
    number: SeqNo,
    timers: Timers<Timer>,

    /// Packets with no next hop.
    held: held::Held,
    pacers: Table<Ipv4Addr, Pacer>,
    /// The queueing delay of this node, and that of its neighbours.
    own_wait: Delay,
    crowding: Delay,

    /// The offers that wait for their turn, by destination.
    needs: Table<Ipv4Addr, offers::Need>,
    offered: Recent<Ipv4Addr>,
    /// By destination, interface and urgency.
    hellos: Recent<(Ipv4Addr, u32, bool)>,

    /// How far each of this node's searches has got.
    attempts: Table<Ipv4Addr, search::Attempt>,
    last_serial: u16,
    /// The most hops that any flood has come, and when this node may next repeat one.
    reach: u8,
    next_flood: Time,
    passing: Table<SearchId, passing::Passing>,
    last_answers: Table<Neighbour, SearchId>,
}

impl Mend {
    fn new(config: Config) -> Self {
        Self {
            prices: Prices::new(&config),
            routes: Table::default(),
            number: SeqNo::default(),
            timers: Timers::default(),
            held: held::Held::default(),
            pacers: Table::default(),
            own_wait: Delay::new(0.6),
            crowding: Delay::new(0.3),
            needs: Table::default(),
            offered: Recent::default(),
            hellos: Recent::default(),
            attempts: Table::default(),
            last_serial: 0,
            reach: 0,
            next_flood: Time::ZERO,
            passing: Table::default(),
            last_answers: Table::default(),
            config,
        }
    }

    fn route_to(&mut self, destination: Ipv4Addr, now: Time) -> &mut Route {
        let packet_lifetime = 2 * self.config.max_queue_time;
        self.routes.sweep(now, |_, route| route.shed(now, packet_lifetime));
        self.routes.entry(destination)
    }

    fn list_routes(&self, next_hops: impl Fn(Ipv4Addr, &Route) -> Vec<NextHopInfo>) -> Vec<RouteInfo> {
        let labelled = self.routes.iter().filter(|(_, route)| route.label().is_some());
        let mut routes: Vec<_> = labelled
            .map(|(&destination, route)| RouteInfo {
                table: "",
                destination,
                label: route.label(),
                next_hops: next_hops(destination, route),
            })
            .collect();
        routes.sort_by_key(|route| route.destination);
        routes
    }
}

impl Protocol for Mend {
    fn needs(&self) -> Needs {
        Needs {
            ports: vec![wire::PORT],
            header: Some(HeaderFormat { ip_protocol: wire::IP_PROTOCOL }),
            signal: true,
            acknowledgements: self.config.acknowledgements,
            overhearing: true,
            priority_tos: 0,
            backlog: self.config.own_queue,
        }
    }

    fn on_data(&mut self, cx: &mut Context, mut packet: Packet, arrival: Arrival) {
        let destination = packet.destination;
        let stamp = match arrival {
            Arrival::Received(frame) => self.read_stamp(cx, &packet, frame),
            Arrival::Local | Arrival::Returned => Ok(None),
        };
        let Ok(stamp) = stamp else { return cx.drop_packet(packet, DropReason::MalformedHeader) };
        packet.header.clear();
        let is_repeat = stamp.is_some_and(|(_, stamp)| stamp.mark.is_repeat());
        if let Err(reason) = self.admit(cx.now(), &packet, arrival, is_repeat) {
            return cx.drop_packet(packet, reason);
        }
        match arrival {
            _ if cx.is_own(destination) => cx.deliver(packet),
            Arrival::Local => self.pace(cx, packet),
            Arrival::Returned => self.route_or_queue(cx, packet),
            Arrival::Received(frame) => {
                self.route(cx, packet);
                self.say_hello_if_due(cx, destination, frame);
            }
        }
    }

    fn queue_limits(&self) -> Option<Limits> {
        self.config.own_queue.then(|| pacing::queue_limits(&self.config))
    }

    /// The best next hop may have changed while it waited.
    fn on_turn(&mut self, cx: &mut Context, packet: Packet, _to: Option<Neighbour>) {
        self.route(cx, packet);
    }

    fn on_delivered(&mut self, cx: &mut Context, packet: &Packet, frame: Frame) {
        let visits = &mut self.route_to(packet.destination, cx.now()).visits;
        if !visits.is_copy(packet, false, None) {
            visits.begin(packet, cx.now(), false);
        }
        visits.leave(packet, None);
        self.hear_data(cx, packet, frame);
        self.say_hello_if_due(cx, packet.destination, frame);
    }

    fn on_control(&mut self, cx: &mut Context, received: &Received) -> Result<(), Malformed> {
        self.on_message(cx, received)
    }

    fn on_overheard(&mut self, cx: &mut Context, packet: &Packet, frame: Frame) {
        if let Ok(Some((from, stamp))) = self.read_stamp(cx, packet, frame) {
            self.offer_if_cheaper(cx, packet.destination, from, &stamp);
        }
        if let Some((from, route)) = frame.neighbour().zip(self.routes.get_mut(&packet.destination))
            && route.next_hop.is_some()
            && route.is_ahead(from)
            && let Some(visit) = route.visits.find(packet)
        {
            visit.is_passed_on = true;
        }
    }

    fn on_unicast_failed(&mut self, cx: &mut Context, neighbour: Neighbour) {
        if self.prices.of(cx.neighbours(), neighbour, cx.now()).is_none() {
            cx.report(Event::LinkBreak(neighbour));
            cx.take_back(neighbour);
        }
        self.prices.watch.acquit(neighbour);
        self.answer_again(cx, neighbour);
    }

    /// Its links are gone with it, and so have no price.
    fn on_interface_down(&mut self, _cx: &mut Context, _interface: u32) {}

    fn on_wake(&mut self, cx: &mut Context) {
        self.held.drop_expired(cx);
        while let Some(timer) = self.timers.pop_due(cx.now()) {
            match timer {
                Timer::Search(destination) => self.continue_search(cx, destination),
                Timer::Offer(destination) => self.make_waiting_offer(cx, destination),
                Timer::Pace(destination) => self.send_paced(cx, destination),
                Timer::Release(destination) => self.release_next(cx, destination),
                Timer::Pass(id) => self.pass_on(cx, id),
                Timer::Forget(id) => _ = self.passing.remove(&id),
            }
        }
    }

    fn deadline(&self) -> Option<Time> {
        earliest([self.timers.deadline(), self.held.deadline()])
    }

    /// Without the links it knows only the next hop that it last used.
    fn routes(&self, _now: Time) -> Vec<RouteInfo> {
        self.list_routes(|_, route| {
            let info =
                |neighbour| NextHopInfo { neighbour, distance: route.cost.round() as u16, expires: None };
            route.next_hop.map(info).into_iter().collect()
        })
    }

    fn routes_over(&self, cx: &Context, now: Time) -> Vec<RouteInfo> {
        let info = |choice: &Choice| NextHopInfo {
            neighbour: choice.neighbour,
            distance: choice.cost.round() as u16,
            expires: Some(choice.expires),
        };
        self.list_routes(|destination, route| {
            let mut choices: Vec<_> = route.choices(cx, destination, &self.prices, now).collect();
            choices.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            choices.iter().map(info).collect()
        })
    }

    fn describe(&self, message: &Message) -> Option<String> {
        messages::describe(&message.bytes).ok()
    }
}
