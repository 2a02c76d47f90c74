//! Route requests (8.2).

use std::net::Ipv4Addr;
use std::time::Duration;

use super::Dsr;
use super::wire::{Options, Request};
use crate::protocols::shared::Trail;
use crate::protocols::source_routed::{Base, Limits, LinkCache, MAX_NODES, Scope, check_nodes};
use crate::router::{Context, Received};

/// A repair looks this far.
const NEARBY_HOPS: u8 = 2;

impl Dsr {
    pub(super) fn send_request(
        &mut self,
        cx: &mut Context,
        origin: Ipv4Addr,
        targets: &[Ipv4Addr],
        scope: Scope,
    ) -> Duration {
        let (ttl, wait) = match scope {
            Scope::Nearby => (NEARBY_HOPS, Duration::ZERO),
            Scope::Network(0) => (1, self.config.nonprop_request_timeout),
            Scope::Network(attempts) => (
                MAX_NODES as u8 - 1,
                self.config
                    .max_request_period
                    .min(self.config.request_period * (1 << (attempts - 1).min(16))),
            ),
        };
        self.last_id = self.last_id.wrapping_add(1);
        let request = Request { id: self.last_id, targets: targets.to_vec(), passed: vec![origin] };
        // 3.4.4: so that nobody answers with the link that has just broken.
        let error = self.last_error.take();
        let options = Options { request: Some(request), error, ..Options::new(origin, Ipv4Addr::BROADCAST) };
        cx.broadcast(&options.with_ttl(ttl), self.config.broadcast_jitter);
        wait
    }

    pub(super) fn on_request(
        &mut self,
        cx: &mut Context,
        cache: &mut LinkCache,
        mut options: Options,
        &Received { from, ttl, .. }: &Received,
    ) {
        let Some((request, own)) = options.request.as_mut().zip(cx.own_address()) else { return };
        if request.passed.len() + 1 >= MAX_NODES || request.passed.iter().any(|&node| cx.is_own(node)) {
            return;
        }
        if request.passed[1..].iter().any(|&relay| cx.shuns(relay)) {
            return;
        }
        let target = request.targets.iter().copied().find(|&target| cx.is_own(target));
        let is_new = self.seen.insert_new((options.source, request.id), cx.now(), Trail::LIFETIME);
        request.passed.push(target.unwrap_or(own));
        cache.confirm(cx, &request.passed);
        let way_back = || request.passed.iter().rev().copied().collect();
        if target.is_some() {
            // Further copies give the source further routes, but in a dense network there are dozens.
            if (0..self.config.max_replies).any(|count| {
                self.replied.insert_new((options.source, request.id, count), cx.now(), Trail::LIFETIME)
            }) {
                self.suggest(cx, cache, way_back(), request.passed.clone());
            }
        } else if is_new && let Some(route) = self.cached_route(cx, cache, request) {
            self.suggest(cx, cache, way_back(), route);
        } else if is_new
            && ttl > 1
            && let (Some(&sought), hops) = (request.targets.last(), request.passed.len() as u16 - 2)
            && cx.relays_search(options.source, sought, cx.way(from, hops, None))
        {
            cx.broadcast(&options.with_ttl(ttl - 1), self.config.broadcast_jitter);
        }
    }

    /// 8.2.3: never one that names a node twice.
    fn cached_route(&self, cx: &Context, cache: &LinkCache, request: &Request) -> Option<Vec<Ipv4Addr>> {
        let target = *request.targets.last()?;
        let shunned = cx.shunned().filter(|&node| node != target);
        let avoided = &request.passed.iter().copied().chain(shunned).collect::<Vec<_>>();
        let limits = Limits { avoided, max_age: Some(self.config.max_reply_age), goal: Some(target) };
        let route = [request.passed.clone(), cache.search(cx.now(), None, limits).path(target)?].concat();
        check_nodes(&route).is_ok().then_some(route)
    }
}
