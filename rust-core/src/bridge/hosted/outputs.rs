//! What a hosted router asks for, and what it tells of itself.

use super::HostedRouter;
use crate::bridge::router::ffi::{self, ActionKind};
use crate::bridge::{nanoseconds, time};
use crate::parts::Label;
use crate::router::{
    DropReason, Event, Facts, Input, Neighbour, Notice, Output, Recipient, RouteInfo, Router,
};

impl ffi::Action {
    fn new(kind: ActionKind) -> Self {
        Self { kind, handle: 0, interface: 0, neighbour: 0, link: 0, destination: 0, port: 0, ttl: 0 }
    }

    fn towards(kind: ActionKind, neighbour: Neighbour) -> Self {
        Self { interface: neighbour.interface, neighbour: neighbour.address.into(), ..Self::new(kind) }
    }
}

impl From<&Output> for ffi::Action {
    fn from(output: &Output) -> Self {
        match *output {
            Output::Forward(ref packet, to) => {
                Self { handle: packet.handle, ..Self::towards(ActionKind::Forward, to) }
            }
            Output::Deliver(ref packet) => Self { handle: packet.handle, ..Self::new(ActionKind::Deliver) },
            Output::Drop(ref packet, DropReason::Duplicate) => {
                Self { handle: packet.handle, ..Self::new(ActionKind::Discard) }
            }
            Output::Drop(ref packet, _) => Self { handle: packet.handle, ..Self::new(ActionKind::Drop) },
            Output::Send(ref message, recipient) => {
                let addressed = match recipient {
                    Recipient::One(to) => Self::towards(ActionKind::Unicast, to),
                    Recipient::All(interface) => Self { interface, ..Self::new(ActionKind::Broadcast) },
                };
                Self { port: message.port, ttl: message.ttl, ..addressed }
            }
            Output::TakeBack(neighbour) => Self::towards(ActionKind::TakeBack, neighbour),
            Output::Event(Event::Discovery(destination)) => {
                Self { destination: destination.into(), ..Self::new(ActionKind::Discovery) }
            }
            Output::Event(Event::Route { destination, next_hop, .. }) => {
                Self { destination: destination.into(), ..Self::towards(ActionKind::Route, next_hop) }
            }
            Output::Event(Event::RouteLost { destination, .. }) => {
                Self { destination: destination.into(), ..Self::new(ActionKind::Route) }
            }
            Output::Event(Event::LinkBreak(neighbour)) => Self::towards(ActionKind::LinkBreak, neighbour),
            Output::Event(Event::NoSignal(interface)) => {
                Self { interface, ..Self::new(ActionKind::NoSignal) }
            }
            Output::Event(_) | Output::Identify(_) => Self::new(ActionKind::Note),
        }
    }
}

impl From<&Notice> for ffi::Action {
    fn from(notice: &Notice) -> Self {
        match notice {
            Notice::Tunnel(from, message) => Self {
                neighbour: from.to_bits(),
                port: message.port,
                ttl: message.ttl,
                ..Self::new(ActionKind::Tunnel)
            },
            _ => Self::new(ActionKind::Notice),
        }
    }
}

impl HostedRouter {
    pub fn has_output(&self) -> bool {
        self.router.has_output() || self.router.has_notice()
    }

    pub fn wants_action(&self, before: i64) -> bool {
        self.has_output() || self.router.deadline().is_some_and(|deadline| nanoseconds(deadline) < before)
    }

    fn is_stranger(&self, to: Neighbour) -> bool {
        let attachment = self.attachments.get(to.interface as usize);
        attachment.is_some_and(|own| own.has_feedback && own.directory.link(to.address).is_none())
    }

    fn next_output(&mut self) -> Option<Output> {
        loop {
            match self.router.poll() {
                Some(Output::Forward(packet, to))
                    if self.router.may_name_strangers() && self.is_stranger(to) =>
                {
                    let now = self.router.uncount(&packet);
                    self.handle(nanoseconds(now), Input::UnicastFailed(to, Some(packet)));
                }
                output => return output,
            }
        }
    }

    pub fn poll(&mut self) -> ffi::Action {
        self.current = self.next_output();
        self.notice = if self.current.is_none() { self.router.poll_notice() } else { None };
        let Some(output) = &self.current else {
            return self.notice.as_ref().map_or(ffi::Action::new(ActionKind::Idle), Into::into);
        };
        let action = ffi::Action::from(output);
        match (action.kind, self.attachments.get(action.interface as usize)) {
            (ActionKind::Broadcast, Some(attachment)) => {
                ffi::Action { neighbour: attachment.everyone, ..action }
            }
            (ActionKind::Forward | ActionKind::Unicast | ActionKind::TakeBack, Some(attachment)) => {
                ffi::Action {
                    link: attachment.directory.link(action.neighbour.into()).unwrap_or(0),
                    ..action
                }
            }
            _ => action,
        }
    }

    pub fn last_polled(&self) -> Option<(&Router, &Output)> {
        Some((&self.router, self.current.as_ref()?))
    }

    pub(crate) fn last_notice(&self) -> Option<&Notice> {
        self.notice.as_ref()
    }

    pub fn action_bytes(&self) -> &[u8] {
        match (&self.current, &self.notice) {
            (Some(Output::Forward(packet, _)), _) => &packet.header,
            (Some(Output::Send(message, _)), _) | (_, Some(Notice::Tunnel(_, message))) => &message.bytes,
            _ => &[],
        }
    }

    pub fn action_name(&self) -> &str {
        match &self.current {
            Some(Output::Drop(packet, reason)) => self.router.name_of_drop(packet, *reason),
            Some(Output::Send(message, _)) => message.kind.name,
            _ => "",
        }
    }

    pub fn action_trace(&self) -> ffi::EventText {
        let line = self.current.as_ref().and_then(|output| self.router.trace_line(output));
        let line = line.or_else(|| self.notice.as_ref().map(Notice::trace_line));
        line.map(|line| ffi::EventText { event: line.event.to_owned(), fields: line.fields })
            .unwrap_or_default()
    }

    pub fn deadline(&self) -> i64 {
        self.router.deadline().map_or(-1, nanoseconds)
    }

    pub fn counters(&self) -> ffi::Counters {
        let counters = self.router.counters();
        let messages = counters.messages.iter().map(|(kind, &count)| ffi::MessageCount {
            name: kind.name.to_owned(),
            discovery: kind.discovery,
            count,
        });
        ffi::Counters {
            messages: messages.collect(),
            control_bytes: counters.control_bytes,
            discoveries: counters.discoveries,
            repairs: counters.repairs,
            malformed: counters.malformed,
        }
    }

    pub fn routes(&self, now: i64, destination: u32) -> Vec<ffi::RouteRow> {
        let mut rows = Vec::new();
        let is_wanted = |route: &RouteInfo| destination == 0 || route.destination.to_bits() == destination;
        for route in self.router.routes(time(now)).into_iter().filter(is_wanted) {
            let bare = || ffi::RouteRow {
                table: route.table.to_owned(),
                destination: route.destination.into(),
                label: Label::text(route.label),
                next_hop: 0,
                interface: 0,
                distance: 0,
                expires: 0,
            };
            if route.next_hops.is_empty() {
                rows.push(bare());
            }
            rows.extend(route.next_hops.iter().map(|hop| ffi::RouteRow {
                next_hop: hop.neighbour.address.into(),
                interface: hop.neighbour.interface,
                distance: hop.distance,
                expires: hop.expires.map_or(-1, nanoseconds),
                ..bare()
            }));
        }
        rows
    }

    pub fn neighbours(&self, now: i64) -> Vec<ffi::NeighbourRow> {
        let rows = self.router.neighbours().iter().map(|(neighbour, link)| ffi::NeighbourRow {
            address: neighbour.address.into(),
            interface: neighbour.interface,
            last_heard: nanoseconds(link.last_heard),
            margin_db: link.signal.map_or(f32::NAN, |signal| signal.margin_db),
            airtime: nanoseconds(self.router.neighbours().airtime(
                neighbour,
                time(now),
                Facts::default().bytes,
            )),
        });
        rows.collect()
    }
}
