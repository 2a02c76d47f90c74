//! HELP/LRCN (Kim, Lee, Kim and Kim, section 2).
//!
//! On a route A, C, B, the node C sees A's signal fade and calls for HELP. A neighbour E of A and B
//! sends A a local route change notification, and takes C's place before the link breaks.

mod fallback;
mod hello;
pub mod wire;

use std::net::Ipv4Addr;
use std::time::Duration;

use fallback::Fallback;
use hello::Hellos;
use wire::{Help, LrcnMessage, Notification};

use crate::Time;
use crate::parts::{Label, Table, earliest};
use crate::protocols::SchemeEntry;
use crate::protocols::next_hop::{Agent, Passage, Scheme};
use crate::protocols::shared::RouteTable;
use crate::router::{Context, Malformed, Message, Needs, Neighbour, Received, Recipient};

pub const ENTRY: SchemeEntry = SchemeEntry {
    name: "lrcn",
    summary: "HELP/LRCN: a neighbour takes a relay's place when its signal fades",
    parameters: Config::TABLE,
    build_next_hop: |parameters| {
        Box::new(Lrcn {
            config: Config::new(parameters),
            hellos: Hellos::default(),
            calls: Table::default(),
            fallback: Fallback::default(),
        })
    },
};

crate::parameters! {
    "lrcn"
    /// The paper's K: the red zone is where the power is under K times the least receivable.
    red_zone_factor: f32 = 5.0, 1.0..=1000000.0;
    /// The time before a HELP is repeated. It doubles each time.
    help_interval: Duration = 1.0, 0.01..=3600.0;
    /// The longest time between HELPs for a link that still fades.
    max_help_interval: Duration = 8.0, 0.01..=3600.0;
    /// The least time that a node waits for an LRCN before it falls back on local repair.
    wait: Duration = 0.1, 0.001..=60.0;
    /// The fallback also waits until the trend puts the break this near. At 0 it does not, as in the paper.
    repair_horizon: Duration = 1.0, 0.0..=3600.0;
    /// Hops by which the fallback's local repair may lengthen the route.
    extra_hops: u8 = 0.0, 0.0..=254.0;
    /// How long a local repair gets before the source is asked to search. At 0 it never is, as in the paper.
    repair_wait: Duration = 0.3, 0.0..=60.0;
    /// The fallback avoids links whose signal is falling and under this margin, in dB.
    avoid_margin: u8 = 2.0, 0.0..=100.0;
    /// Hops by which the source's search may lengthen the route.
    source_extra_hops: u8 = 1.0, 0.0..=254.0;
    /// The longest wait of a volunteer; the one with the strongest links waits least.
    volunteer_delay: Duration = 0.02, 0.0..=1.0;
    /// The time between hellos of a node on an active route that sends nothing else.
    hello_interval: Duration = 1.0, 0.01..=100.0;
    /// How long a changed route lasts unused.
    lifetime: Duration = 3.0, 0.01..=3600.0;
}

impl Config {
    fn red_zone_db(&self) -> f32 {
        10.0 * self.red_zone_factor.log10()
    }
}

#[derive(Clone, Copy)]
struct Call {
    at: Time,
    pause: Duration,
}

struct Lrcn {
    config: Config,
    hellos: Hellos,
    /// The last HELP, by previous hop and destination.
    calls: Table<(Neighbour, Ipv4Addr), Call>,
    fallback: Fallback,
}

impl Lrcn {
    fn watch_link(&mut self, cx: &mut Context, routes: &mut RouteTable, from: Neighbour, passage: Passage) {
        let Some(signal) = cx
            .signal(from)
            .filter(|signal| signal.margin_db < self.config.red_zone_db() && signal.is_falling())
        else {
            return;
        };
        let (now, destination) = (cx.now(), passage.packet.destination);
        let last = self.calls.get(&(from, destination)).copied();
        if last.is_some_and(|last| now < last.at + last.pause) {
            return;
        }
        let is_current = |call: &Call| now < call.at + 2 * call.pause;
        let pause = last
            .filter(is_current)
            .map_or(self.config.help_interval, |last| self.config.max_help_interval.min(2 * last.pause));
        self.calls.retain(|_, call| is_current(call));
        self.calls.insert((from, destination), Call { at: now, pause });

        let route = routes.get(destination, now);
        let next = route.zip(passage.to).and_then(|(route, to)| {
            // Only the destination itself can be a next hop with no label, and it has issued our number.
            let implied = route.label().filter(|own| own.is_finite()).map(|own| Label::new(own.number, 0));
            Some((to.address, route.next_hop(to)?.label.or(implied)?))
        });
        let help = Help {
            destination,
            previous: from.address,
            next,
            margin_db: signal.margin_db,
            trend: signal.trend.unwrap_or(0.0),
        };
        let delay = cx.jitter(self.config.volunteer_delay);
        cx.send(LrcnMessage::Help(help).message(), Recipient::All(from.interface), delay);
    }

    /// The neighbour and its margin, if the link to it is a better bet than the one that fades.
    fn good_link(&self, cx: &Context, address: Ipv4Addr, help: &Help) -> Option<(Neighbour, f32)> {
        let neighbour = cx.neighbour_at(address)?;
        let signal = cx.signal(neighbour)?;
        let will_last = signal.margin_db >= self.config.red_zone_db() || signal.is_steady();
        (will_last && signal.margin_db > help.margin_db).then_some((neighbour, signal.margin_db))
    }

    fn volunteer(
        &self,
        cx: &mut Context,
        routes: &mut RouteTable,
        help: &Help,
        caller: Neighbour,
    ) -> Option<()> {
        let (now, destination) = (cx.now(), help.destination);
        let (next, next_label) =
            help.next.filter(|&(next, _)| !cx.is_own(next) && !cx.is_own(destination))?;
        let (previous, margin_in) = self.good_link(cx, help.previous, help)?;
        let (next, margin_out) = self.good_link(cx, next, help)?;
        cx.accepts_label(destination, next, next_label).then_some(())?;
        routes.install(cx, destination, next, Some(next_label), now + self.config.lifetime);
        let route = routes.entry(destination, now);
        let label = route.adopt().filter(|&own| !next_label.plus(1).is_better_than(own))?;
        route.add_precursor(previous);
        let strength =
            (margin_in.min(margin_out) / (2.0 * self.config.red_zone_db()).max(1.0)).clamp(0.0, 1.0);
        let message =
            LrcnMessage::Lrcn(Notification { destination, replaces: caller.address, label }).message();
        cx.send(message, Recipient::One(previous), self.config.volunteer_delay.mul_f32(1.0 - strength));
        Some(())
    }

    fn on_notification(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        lrcn: Notification,
        volunteer: Neighbour,
    ) {
        let Some(key) = cx.neighbour_at(lrcn.replaces).map(|caller| (lrcn.destination, caller)) else {
            return;
        };
        if cx.accepts_label(lrcn.destination, volunteer, lrcn.label)
            && routes.replace(
                cx,
                lrcn.destination,
                key.1,
                (volunteer, lrcn.label),
                cx.now() + self.config.lifetime,
            )
        {
            self.fallback.cancel(key);
        }
    }
}

impl Agent for Lrcn {
    fn port(&self) -> u16 {
        wire::PORT
    }

    fn add_needs(&self, needs: &mut Needs) {
        needs.signal = true;
    }

    fn on_control(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        received: &Received,
    ) -> Result<(), Malformed> {
        match LrcnMessage::parse(received.bytes)? {
            LrcnMessage::Hello => {}
            LrcnMessage::Warning(destination) => {
                self.fallback.on_warning(cx, routes, &self.config, destination, received.from)
            }
            LrcnMessage::Help(help) if cx.is_own(help.previous) => {
                self.fallback.on_help(cx.now(), &self.config, &help, received.from)
            }
            LrcnMessage::Help(help) => _ = self.volunteer(cx, routes, &help, received.from),
            LrcnMessage::Lrcn(lrcn) => self.on_notification(cx, routes, lrcn, received.from),
        }
        Ok(())
    }

    fn on_data(&mut self, cx: &mut Context, routes: &mut RouteTable, passage: Passage) {
        self.hellos.on_data(cx, &self.config, passage.to.is_some());
        if cx.is_own(passage.packet.source) {
            self.fallback.on_own_packet(cx.now(), &self.config, passage.packet.destination);
        }
        if let Some(from) = passage.from {
            self.watch_link(cx, routes, from, passage);
        }
    }

    fn on_wake(&mut self, cx: &mut Context, routes: &mut RouteTable) {
        self.hellos.on_wake(cx, &self.config);
        self.fallback.on_wake(cx, routes, &self.config);
    }

    fn deadline(&self) -> Option<Time> {
        earliest([self.hellos.deadline(), self.fallback.deadline()])
    }

    fn describe(&self, message: &Message) -> Option<String> {
        LrcnMessage::parse(&message.bytes).ok().map(|message| message.to_string())
    }
}

impl Scheme for Lrcn {}
