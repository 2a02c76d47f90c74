//! Messages in and out, each with its sender's power.

use std::time::Duration;

use super::Mend;
use super::wire::{Complaint, MendMessage, Offer, parse_with_power, with_power};
use crate::router::{Context, Malformed, Message, Neighbour, Received, Recipient};

pub fn say(cx: &mut Context, message: MendMessage, to: Recipient, delay: Duration) {
    let (Recipient::All(interface) | Recipient::One(Neighbour { interface, .. })) = to;
    let message = message.message();
    let bytes = with_power(message.bytes, cx.neighbours().power(interface));
    cx.send(Message { bytes, ..message }, to, delay);
}

pub fn say_everywhere(cx: &mut Context, message: MendMessage, jitter: Duration) {
    for position in 0..cx.interfaces().len() {
        let (to, delay) = (Recipient::All(cx.interfaces()[position].index), cx.jitter(jitter));
        say(cx, message, to, delay);
    }
}

pub fn describe(bytes: &[u8]) -> Result<String, Malformed> {
    Ok(match Complaint::parse(bytes)? {
        Some(Complaint { relay }) => format!("relay={relay}"),
        None => parse_with_power(bytes, MendMessage::parse)?.0.to_string(),
    })
}

impl Mend {
    pub(super) fn on_message(&mut self, cx: &mut Context, received: &Received) -> Result<(), Malformed> {
        let from = received.from;
        if let Some(Complaint { relay }) = Complaint::parse(received.bytes)? {
            self.on_complaint(cx, relay, from.interface);
            return Ok(());
        }
        let (message, power) = parse_with_power(received.bytes, MendMessage::parse)?;
        power.into_iter().for_each(|power| cx.take_power(from, power));
        self.prices.watch.hear_message(from);
        match message {
            MendMessage::Search(search) => self.on_search(cx, search, from, cx.margin(received.frame())),
            MendMessage::Offer(offer) => self.on_offer(cx, &offer, from),
        }
        Ok(())
    }

    fn on_offer(&mut self, cx: &mut Context, offer: &Offer, from: Neighbour) {
        let is_for_us = offer.to.is_some_and(|(to, _)| cx.is_own(to));
        match offer.to {
            Some((_, estimate)) if is_for_us => cx.take_report(from, estimate),
            Some((asker, _)) => self.on_rival_offer(offer, asker),
            None if offer.standing.label.distance > 0 => self.prices.watch.hear_relay(from, cx.now()),
            None => {}
        }
        self.learn(cx, offer.destination, from, offer.standing);
        if let Some(id) = offer.search {
            self.on_answer(cx, id, is_for_us);
        }
    }
}
