//! Attackers. Each is a filter round an unchanged protocol, and knows only what its node hears.

mod black_hole;
mod flooder;
mod grey_hole;
mod wormhole;

use crate::extend::{
    Arrival, Context, Filter, Frame, Message, Needs, Neighbour, Packet, Part, Received, Recipient, Time,
};
use crate::router::{Misconduct, Notice};

pub fn parts() -> [Part; 5] {
    [black_hole::part(), grey_hole::part(), grey_hole::selfish_part(), flooder::part(), wormhole::part()]
}

fn is_relayed(cx: &Context, packet: &Packet) -> bool {
    !cx.is_own(packet.source) && !cx.is_own(packet.destination)
}

/// A node that is honest until its attack starts.
struct Attacker<Attack> {
    conduct: Misconduct,
    /// None once it has.
    start: Option<Time>,
    attack: Attack,
}

fn attacker(conduct: Misconduct, start: Time, attack: impl Filter + 'static) -> Option<Box<dyn Filter>> {
    Some(Box::new(Attacker { conduct, start: Some(start), attack }))
}

impl<Attack> Attacker<Attack> {
    fn is_on(&mut self, cx: &mut Context) -> bool {
        if self.start.take_if(|start| *start <= cx.now()).is_some() {
            cx.notify(Notice::Turns(self.conduct));
        }
        self.start.is_none()
    }
}

impl<Attack: Filter> Filter for Attacker<Attack> {
    fn add_needs(&self, needs: &mut Needs) {
        self.attack.add_needs(needs);
    }

    fn misconduct(&self) -> Option<Misconduct> {
        Some(self.conduct)
    }

    fn on_control(&mut self, cx: &mut Context, message: &Received) -> bool {
        !self.is_on(cx) || self.attack.on_control(cx, message)
    }

    fn on_data(&mut self, cx: &mut Context, packet: Packet, arrival: Arrival) -> Option<Packet> {
        if self.is_on(cx) { self.attack.on_data(cx, packet, arrival) } else { Some(packet) }
    }

    fn on_send(&mut self, cx: &mut Context, message: Message, to: Recipient) -> Option<Message> {
        if self.is_on(cx) { self.attack.on_send(cx, message, to) } else { Some(message) }
    }

    fn on_forward(&mut self, cx: &mut Context, packet: Packet, to: Neighbour) -> Option<Packet> {
        if self.is_on(cx) { self.attack.on_forward(cx, packet, to) } else { Some(packet) }
    }

    fn on_overheard(&mut self, cx: &mut Context, packet: &Packet, frame: Frame) {
        if self.is_on(cx) {
            self.attack.on_overheard(cx, packet, frame);
        }
    }

    fn on_wake(&mut self, cx: &mut Context) {
        if self.is_on(cx) {
            self.attack.on_wake(cx);
        }
    }

    fn deadline(&self) -> Option<Time> {
        self.start.or_else(|| self.attack.deadline())
    }
}
