//! The rules of draft-ietf-manet-aodvv2-16 as written, for the one thing that `dymo` leaves out: Unconfirmed routes.

use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv4Addr;
use std::time::Duration;

use routemend_core::parts::rfc5444;
use routemend_core::protocols::BaseEntry;
use routemend_core::protocols::dymo::wire::{Advert, DymoMessage};
use routemend_core::register::Register;
use routemend_core::router::{
    Arrival, Context, DropReason, Event, Malformed, Message, Needs, Neighbour, Packet, Protocol, Received,
    RouteInfo,
};
use routemend_core::testing::Network;

#[derive(Clone, Copy)]
struct LocalRoute {
    number: u16,
    metric: u8,
    next_hop: Neighbour,
}

/// Nothing in the test is lost, expires or is found broken, so it needs no timers and no errors.
#[derive(Default)]
struct Draft {
    number: u16,
    confirmed: BTreeSet<Neighbour>,
    valid: BTreeMap<Ipv4Addr, LocalRoute>,
    unconfirmed: BTreeMap<Ipv4Addr, LocalRoute>,
    seen: BTreeSet<(Ipv4Addr, u16)>,
}

impl Draft {
    fn advert(&mut self, originator: Ipv4Addr, target: Ipv4Addr) -> Advert {
        self.number += 1;
        Advert { originator, target, number: self.number, hops: 0, hop_limit: 20 }
    }

    /// 7.7.1 and 7.7.2: a route from a neighbour that is only Heard is stored beside the valid one.
    fn learn(&mut self, cx: &mut Context, destination: Ipv4Addr, advert: Advert, next_hop: Neighbour) {
        let route = LocalRoute { number: advert.number, metric: advert.hops + 1, next_hop };
        let mut held = self.valid.get(&destination).into_iter().chain(self.unconfirmed.get(&destination));
        if !held.all(|held| (route.number, held.metric) > (held.number, route.metric)) {
            return;
        }
        if self.confirmed.contains(&next_hop) {
            self.valid.insert(destination, route);
            cx.report(Event::Route { destination, next_hop, label: None });
        } else {
            self.unconfirmed.insert(destination, route);
        }
    }

    /// 7.10.1.
    fn confirm(&mut self, neighbour: Neighbour) {
        self.confirmed.insert(neighbour);
        self.valid.extend(self.unconfirmed.iter().filter(|(_, route)| route.next_hop == neighbour));
        self.unconfirmed.retain(|_, route| route.next_hop != neighbour);
    }

    /// 8.2.1 and 8.3.1.
    fn reply(&self, cx: &mut Context, reply: Advert) {
        let back = self
            .unconfirmed
            .get(&reply.originator)
            .unwrap_or_else(|| &self.valid[&reply.originator])
            .next_hop;
        cx.unicast(DymoMessage::Reply(reply).message(!self.confirmed.contains(&back)), back);
    }
}

impl Protocol for Draft {
    fn needs(&self) -> Needs {
        Needs { ports: vec![rfc5444::PORT], ..Needs::default() }
    }

    fn on_data(&mut self, cx: &mut Context, packet: Packet, _: Arrival) {
        if let Some(route) = self.valid.get(&packet.destination) {
            return cx.forward(packet, route.next_hop);
        }
        let request = self.advert(packet.source, packet.destination);
        cx.broadcast(&DymoMessage::Request(request, None).message(false), Duration::ZERO);
        cx.drop_packet(packet, DropReason::NoRoute);
    }

    fn on_control(&mut self, cx: &mut Context, received: &Received) -> Result<(), Malformed> {
        let onward =
            |advert: Advert| Advert { hops: advert.hops + 1, hop_limit: advert.hop_limit - 1, ..advert };
        for message in DymoMessage::parse(received.bytes)? {
            match message {
                // 8.1.2 and 8.1.3: it is passed on, whatever the state of the route that it made.
                DymoMessage::Request(request, _) if !cx.is_own(request.originator) => {
                    self.learn(cx, request.originator, request, received.from);
                    let is_new = self.seen.insert((request.originator, request.number));
                    if is_new && cx.is_own(request.target) {
                        let reply = self.advert(request.originator, request.target);
                        self.reply(cx, reply);
                    } else if is_new {
                        cx.broadcast(
                            &DymoMessage::Request(onward(request), None).message(false),
                            Duration::ZERO,
                        );
                    }
                }
                DymoMessage::Reply(reply) => {
                    self.confirm(received.from);
                    self.learn(cx, reply.target, reply, received.from);
                    if !cx.is_own(reply.originator) {
                        self.reply(cx, onward(reply));
                    }
                }
                DymoMessage::AckRequest => cx.unicast(DymoMessage::Ack.message(false), received.from),
                DymoMessage::Ack => self.confirm(received.from),
                _ => {}
            }
        }
        Ok(())
    }

    fn on_unicast_failed(&mut self, _: &mut Context, _: Neighbour) {
        unreachable!("no unicast meets a break");
    }

    fn on_interface_down(&mut self, _: &mut Context, _: u32) {}

    fn on_wake(&mut self, _: &mut Context) {}

    fn deadline(&self) -> Option<Duration> {
        None
    }

    fn routes(&self, _: Duration) -> Vec<RouteInfo> {
        Vec::new()
    }

    fn describe(&self, message: &Message) -> Option<String> {
        Some(DymoMessage::parse(&message.bytes).ok()?[0].to_string())
    }
}

const DRAFT: BaseEntry = BaseEntry {
    name: "draft",
    summary: "",
    schemes: &[],
    parameters: &[],
    build: |_, _| Box::<Draft>::default(),
};

/// o finds x through y, moves to x's side, and searches for another node. Then x sends to o.
fn after_the_move(spec: &str) -> Network {
    let register = Register::default().with_base(&DRAFT).unwrap();
    let mut network = Network::build_from(&register, spec, "oyx", &[], true, 1);
    network.probe('o', 'x', 1.0);
    network.cut("oy");
    network.join("ox");
    network.probe('o', 't', 1.0);
    network.probe('x', 'o', 1.0);
    network
}

#[test]
fn the_drafts_own_rules_loop_and_ours_do_not() {
    let draft = after_the_move("draft");
    assert!(draft.journeys[2].expired && draft.journeys[2].path.starts_with("xyxyxy"));
    insta::assert_snapshot!(draft.text_without(&["drop"]).lines().take(18).collect::<Vec<_>>().join("\n"));
    assert_eq!(after_the_move("dymo").journeys[2].path, "xo");
}
