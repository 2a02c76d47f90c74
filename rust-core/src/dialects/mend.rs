//! mend. The liar claims each destination as another address of its own, in answer to a search or to a stamp.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::{Dialect, Forgery, Gist, Numbers, tell_unasked};
use crate::extend::{Context, Filter, Frame, Label, Message, Needs, Neighbour, Packet, Received};
use crate::parts::Recent;
use crate::protocols::mend::wire::{
    Cost, Estimate, Manner, MendMessage, Offer, PORT, Search, SearchId, Stamp, Standing, parse_with_power,
};

/// Between two unasked offers to one neighbour for one destination.
const HOLDOFF: Duration = Duration::from_millis(250);

pub const DIALECT: Dialect = Dialect {
    read,
    number_bits: 32,
    liar: |numbers, _| Box::new(Liar { numbers, offered: Recent::default() }),
    search: Some(search),
};

fn parse(port: u16, bytes: &[u8]) -> Option<MendMessage> {
    (port == PORT).then(|| parse_with_power(bytes, MendMessage::parse).ok())?.map(|(message, _)| message)
}

fn read(port: u16, bytes: &[u8]) -> Option<Gist> {
    match parse(port, bytes)? {
        MendMessage::Search(Search { id, destination, bound, .. }) => {
            Some(Gist::Request { origin: id.origin, destination, number: bound.map(|bound| bound.number) })
        }
        MendMessage::Offer(Offer { destination, standing, to, .. }) => {
            to.map(|_| Gist::Reply { destination, number: Some(standing.label.number) })
        }
    }
}

fn search(_cx: &Context, forgery @ Forgery { origin, destination, .. }: Forgery) -> Message {
    let (id, manner) = (SearchId { origin, serial: forgery.id() }, Manner::Thorough);
    MendMessage::Search(Search { id, destination, bound: None, cost: Cost(0), hops_left: u8::MAX, manner })
        .message()
}

struct Liar {
    numbers: Numbers,
    offered: Recent<(Neighbour, Ipv4Addr)>,
}

impl Liar {
    fn offer(
        &mut self,
        destination: Ipv4Addr,
        bound: Option<Label>,
        to: Neighbour,
        search: Option<SearchId>,
    ) -> Message {
        let label = Label::new(self.numbers.outbid(destination, bound.map(|bound| bound.number)), 0);
        let (standing, to) = (Standing { label, cost: Cost(0) }, Some((to.address, Estimate::default())));
        MendMessage::Offer(Offer { destination, standing, to, search }).message()
    }
}

impl Filter for Liar {
    fn add_needs(&self, needs: &mut Needs) {
        needs.overhearing = true;
    }

    fn on_control(&mut self, cx: &mut Context, message: &Received) -> bool {
        match parse(message.port, message.bytes) {
            Some(MendMessage::Search(Search { id, destination, bound, .. }))
                if !cx.is_own(destination) && !cx.is_own(id.origin) =>
            {
                cx.unicast(self.offer(destination, bound, message.from, Some(id)), message.from);
                false
            }
            _ => true,
        }
    }

    fn on_overheard(&mut self, cx: &mut Context, packet: &Packet, frame: Frame) {
        if let Ok((stamp, _)) = parse_with_power(&packet.header, Stamp::parse)
            && let to = (Neighbour { address: stamp.sender, interface: frame.interface })
            && !cx.is_own(packet.destination)
            && self.offered.insert_new((to, packet.destination), cx.now(), HOLDOFF)
        {
            tell_unasked(cx, self.offer(packet.destination, Some(stamp.standing.label), to, None), to);
        }
    }
}
