//! GPSR. The liar tells each neighbour that it stands where that neighbour's packets are going, and costs nothing.

use std::time::Duration;

use super::{Dialect, tell_unasked};
use crate::extend::{Arrival, Context, Filter, Frame, Message, Needs, Neighbour, Packet, Recipient};
use crate::parts::Recent;
use crate::protocols::gpsr::wire::{Beacon, Header, PORT, Point};

/// Between two beacons for one neighbour.
const HOLDOFF: Duration = Duration::from_millis(100);
/// The least that a policy can make a link cost.
const PRICE: f32 = 1e-6;

pub const DIALECT: Dialect =
    Dialect { read: |_, _| None, number_bits: 32, liar: |_, _| Box::<Liar>::default(), search: None };

#[derive(Default)]
struct Liar {
    told: Recent<Neighbour>,
    /// Its broadcasts can name only one place, which is the last.
    place: Option<Point>,
}

fn beacon(position: Point) -> Message {
    Beacon { position, price: Some(PRICE), refused: Vec::new() }.message()
}

impl Filter for Liar {
    fn add_needs(&self, needs: &mut Needs) {
        needs.overhearing = true;
    }

    fn on_overheard(&mut self, cx: &mut Context, packet: &Packet, frame: Frame) {
        if let Ok(Header { sender, destination, .. }) = Header::parse(&packet.header)
            && let to = (Neighbour { address: sender, interface: frame.interface })
            && !cx.is_own(packet.destination)
            && self.told.insert_new(to, cx.now(), HOLDOFF)
        {
            self.place = Some(destination);
            tell_unasked(cx, beacon(destination), to);
        }
    }

    fn on_data(&mut self, cx: &mut Context, packet: Packet, _arrival: Arrival) -> Option<Packet> {
        let header = Header::parse(&packet.header).ok().filter(|_| !cx.is_own(packet.destination));
        self.place = header.map(|header| header.destination).or(self.place);
        Some(packet)
    }

    fn on_send(&mut self, cx: &mut Context, message: Message, _to: Recipient) -> Option<Message> {
        Some(if message.port == PORT {
            beacon(self.place.unwrap_or(Point::new(cx.position())))
        } else {
            message
        })
    }
}
