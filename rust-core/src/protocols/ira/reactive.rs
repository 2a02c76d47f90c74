//! The reactive part (3.3): route setup, improvement and repair are one kind of search.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::Ira;
use super::wire::{IraMessage, Purpose, Reply, Search};
use crate::Time;
use crate::parts::MAX_LISTED;
use crate::protocols::shared::{RouteTable, Trail};
use crate::router::{Context, Event, Neighbour};

const SETUP_ATTEMPTS: u32 = 3;
/// No device takes longer to report that a unicast has failed.
const FEEDBACK_WAIT: Duration = Duration::from_millis(500);

/// What a node knows of a destination of its own reactive packets.
#[derive(Clone, Copy, Debug)]
pub(super) struct Session {
    pub last_packet: Time,
    /// Of the route, as its reply measured it.
    pub cost: u16,
}

/// A search that was passed to one neighbour, which may turn out to be gone.
pub(super) struct Guided {
    to: Neighbour,
    at: Time,
    search: Search,
}

impl Ira {
    pub(super) fn start_setup(&mut self, cx: &mut Context, destination: Ipv4Addr) {
        cx.report(Event::Discovery(destination));
        self.attempts.insert(destination, 0);
        self.continue_search(cx, destination);
    }

    pub(super) fn start_repair(&mut self, cx: &mut Context, destination: Ipv4Addr) {
        cx.report(Event::Repair(destination));
        self.attempts.insert(destination, SETUP_ATTEMPTS);
        self.search_timers.set(destination, cx.now() + self.config.repair_wait);
        self.launch(cx, Purpose::Repair, destination, true);
    }

    /// Makes the next attempt, or ends the search if there is none.
    pub(super) fn continue_search(&mut self, cx: &mut Context, destination: Ipv4Addr) {
        let Some(made) = self.attempts.remove(&destination).filter(|&made| made < SETUP_ATTEMPTS) else {
            return;
        };
        self.attempts.insert(destination, made + 1);
        self.search_timers.set(destination, cx.now() + self.config.setup_wait * (1 << made));
        self.launch(cx, Purpose::Setup, destination, made == 0);
    }

    pub(super) fn end_search(&mut self, destination: Ipv4Addr) {
        self.attempts.remove(&destination);
        self.search_timers.cancel(destination);
    }

    pub(super) fn check_for_improvement(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destination: Ipv4Addr,
    ) {
        let now = cx.now();
        let Some(session) = self
            .sessions
            .remove(&destination)
            .filter(|session| now < session.last_packet + self.config.route_timeout)
        else {
            return;
        };
        self.sessions.insert(destination, session);
        self.improvement_timers.set(destination, now + self.config.improvement_interval);
        let estimate = self.table.cheapest(cx, &self.config, destination, &[]);
        if routes.valid(destination, now).is_some()
            && estimate.is_some_and(|choice| choice.label.distance < session.cost)
        {
            self.launch(cx, Purpose::Improvement, destination, true);
        }
    }

    fn launch(&mut self, cx: &mut Context, purpose: Purpose, destination: Ipv4Addr, is_guided: bool) {
        let Some(origin) = cx.own_address() else { return };
        let broadcasts_left = match purpose {
            Purpose::Setup => u8::MAX,
            Purpose::Improvement => 0,
            Purpose::Repair => self.config.repair_broadcasts,
        };
        self.last_id = self.last_id.wrapping_add(1);
        self.pass_on(
            cx,
            Search {
                purpose,
                origin,
                id: self.last_id,
                destination,
                is_guided,
                broadcasts_left,
                trail: Trail::default(),
            },
        );
    }

    fn pass_on(&mut self, cx: &mut Context, mut search: Search) {
        let now = cx.now();
        let guide = search
            .is_guided
            .then(|| self.table.cheapest(cx, &self.config, search.destination, &search.trail.0));
        if let Some(choice) = guide.flatten() {
            cx.unicast(IraMessage::Search(search.clone()).message(), choice.neighbour);
            self.guided.retain(|guided| now < guided.at + FEEDBACK_WAIT);
            if self.guided.len() < MAX_LISTED {
                self.guided.push(Guided { to: choice.neighbour, at: now, search });
            }
        } else if search.broadcasts_left > 0 {
            search.broadcasts_left -= 1;
            cx.broadcast(&IraMessage::Search(search).message(), self.config.broadcast_jitter);
        }
    }

    /// The proactive entries that led to this neighbour are gone, so its searches take the next best way.
    pub(super) fn guide_again(&mut self, cx: &mut Context, gone: Neighbour) {
        let now = cx.now();
        let failed: Vec<_> = self.guided.extract_if(.., |guided| guided.to == gone).collect();
        for guided in failed.into_iter().filter(|guided| now < guided.at + FEEDBACK_WAIT) {
            self.pass_on(cx, guided.search);
        }
    }

    pub(super) fn on_search(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        mut search: Search,
        from: Neighbour,
    ) {
        if cx.is_own(search.origin)
            || !self.seen.insert_new((search.origin, search.id), cx.now(), Trail::LIFETIME)
        {
            return;
        }
        search.trail.0.push(from.address);
        let destination = search.destination;
        if cx.is_own(destination) {
            // A new number for each reply keeps two that cross from forming a loop.
            let label = routes.issue_label();
            search.trail.send_back(cx, |trail| {
                IraMessage::Reply(Reply { destination, label, cost: 0, trail }).message()
            });
        } else if search.trail.check().is_ok() {
            self.pass_on(cx, search);
        }
    }

    pub(super) fn on_reply(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        reply: Reply,
        from: Neighbour,
    ) {
        let (now, destination) = (cx.now(), reply.destination);
        if cx.is_own(destination) {
            return;
        }
        self.neighbours.insert(from);
        routes.install(cx, destination, from, Some(reply.label), now + self.config.route_timeout);
        let route = routes.entry(destination, now);
        let Some(label) = route.adopt() else { return };
        let cost = reply.cost.saturating_add(self.config.link_cost(cx, from).unwrap_or(1));
        if let Some(session) = self.sessions.get_mut(&destination).filter(|_| route.next_hop(from).is_some())
        {
            session.cost = cost;
        }
        self.end_search(destination);
        self.guided.retain(|guided| guided.search.destination != destination);
        if let Some(back) = reply
            .trail
            .send_back(cx, |trail| IraMessage::Reply(Reply { destination, label, cost, trail }).message())
        {
            route.add_precursor(back);
        }
    }
}
