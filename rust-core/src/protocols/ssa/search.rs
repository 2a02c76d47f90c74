//! The route search: a flood over strong links first, and then over any.

use std::net::Ipv4Addr;

use super::Ssa;
use super::wire::{Reply, Search, SsaMessage};
use crate::protocols::shared::{RouteTable, Trail};
use crate::router::{Context, Neighbour};

impl Ssa {
    /// `made` counts the attempts before this one.
    pub(super) fn attempt(&mut self, cx: &mut Context, destination: Ipv4Addr, made: u32) {
        let Some(origin) = cx.own_address().filter(|_| made <= self.config.search_retries) else { return };
        self.attempts.insert(destination, made + 1);
        self.search_timers.set(destination, cx.now() + self.config.search_wait * (1 << made));
        self.last_id = self.last_id.wrapping_add(1);
        let search =
            Search { origin, id: self.last_id, destination, strong_only: made == 0, trail: Trail::default() };
        cx.broadcast(&SsaMessage::Search(search).message(), self.config.broadcast_jitter);
    }

    pub(super) fn on_search(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        mut search: Search,
        from: Neighbour,
    ) {
        // A copy from a weak neighbour does not count as seen, since one from a strong one may follow.
        let is_welcome = !cx.is_own(search.origin) && (!search.strong_only || routes.is_strong_link(from));
        if !is_welcome || !self.seen.insert_new((search.origin, search.id), cx.now(), Trail::LIFETIME) {
            return;
        }
        search.trail.0.push(from.address);
        if cx.is_own(search.destination) {
            // SSA has no numbers of its own, and replies that cross would loop without.
            let reply = Reply {
                destination: search.destination,
                label: routes.issue_label(),
                is_strong: true,
                trail: search.trail,
            };
            pass_back(cx, reply);
        } else if search.trail.check().is_ok() {
            cx.broadcast(&SsaMessage::Search(search).message(), self.config.broadcast_jitter);
        }
    }

    pub(super) fn on_reply(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        reply: Reply,
        from: Neighbour,
    ) {
        let destination = reply.destination;
        if cx.is_own(destination) {
            return;
        }
        self.stability.watch(from);
        self.broken.remove((destination, from));
        routes.install(cx, destination, from, Some(reply.label), cx.now() + self.config.route_timeout);
        routes.note_quality(destination, cx.now(), from, reply.is_strong);
        let route = routes.entry(destination, cx.now());
        let back = route
            .adopt()
            .and_then(|label| pass_back(cx, Reply { label, is_strong: route.is_strong, ..reply }));
        back.into_iter().for_each(|back| route.add_precursor(back));
    }
}

fn pass_back(cx: &mut Context, mut reply: Reply) -> Option<Neighbour> {
    std::mem::take(&mut reply.trail)
        .send_back(cx, |trail| SsaMessage::Reply(Reply { trail, ..reply }).message())
}
