//! What ns-3 tells a hosted router. Link-layer addresses end here.

use std::net::Ipv4Addr;

use super::{Attachment, HostedRouter};
use crate::bridge::ip::{Head, UDP};
use crate::bridge::router::ffi::{self, FrameInfo, PacketEvent, PacketInfo};
use crate::bridge::time;
use crate::router::own_state::{Reading, Vector};
use crate::router::policy::Asks;
use crate::router::{
    Arrival, BARE, Bytes, Facts, Frame, Input, Interface, Neighbour, Output, Packet, Rate, Received,
    Transmission,
};

fn known(value: f32) -> Option<f32> {
    value.is_finite().then_some(value)
}

fn packet(info: &PacketInfo, header: &[u8]) -> Packet {
    Packet {
        handle: info.handle,
        source: info.source.into(),
        destination: info.destination.into(),
        id: info.id,
        protocol: info.protocol,
        fragment_offset: info.fragment_offset,
        tos: info.tos,
        header: Bytes::from_slice(header),
    }
}

impl HostedRouter {
    #[inline(always)]
    pub(super) fn handle(&mut self, now: i64, input: Input) {
        match &mut self.tape {
            Some(tape) => tape.handle(&mut self.router, time(now), input),
            None => self.router.handle(time(now), input),
        }
    }

    /// For an input from which the router may learn who sent the frame.
    #[inline(always)]
    fn handle_and_bind(&mut self, now: i64, frame: &FrameInfo, input: Input) {
        let earlier = self.router.outputs().len();
        self.handle(now, input);
        if self.router.has_output() {
            self.bind(earlier, frame);
        }
    }

    fn bind(&mut self, earlier: usize, frame: &FrameInfo) {
        for output in self.router.outputs().skip(earlier).filter(|_| frame.link != 0) {
            if let Output::Identify(neighbour) = output
                && let Some(attachment) = self.attachments.get_mut(neighbour.interface as usize)
            {
                attachment.directory.bind(neighbour.address, frame.link);
            }
        }
    }

    fn attachment(&mut self, interface: u32) -> Option<&mut Attachment> {
        self.attachments.get_mut(interface as usize)
    }

    fn everyone(&self, interface: u32) -> u32 {
        self.attachments.get(interface as usize).map_or(0, |attachment| attachment.everyone)
    }

    #[inline]
    fn neighbour(&self, interface: u32, link: u64) -> Option<Neighbour> {
        let address = self.attachments.get(interface as usize)?.directory.address(link)?;
        Some(Neighbour { address, interface })
    }

    #[inline]
    fn frame(&self, frame: &FrameInfo) -> Frame {
        let sender = self.neighbour(frame.interface, frame.link).map(|neighbour| neighbour.address);
        Frame { interface: frame.interface, sender, signal_dbm: known(frame.signal_dbm) }
    }

    fn has_routing_header(&self, packet: &PacketInfo) -> bool {
        self.needs.header.is_some_and(|header| header.ip_protocol == packet.protocol)
    }

    /// None for data.
    fn message_port(&self, packet: &PacketInfo) -> Option<u16> {
        let port = if self.has_routing_header(packet) {
            packet.next_protocol().is_none().then_some(BARE)
        } else {
            Some(packet.ports()[1]).filter(|&port| packet.protocol == UDP && port != BARE)
        };
        port.filter(|port| self.needs.ports.contains(port))
    }

    pub fn is_data(&self, packet: &PacketInfo) -> bool {
        self.message_port(packet).is_none()
    }

    pub fn bytes_to_read(&self, start: &[u8]) -> usize {
        match Head(start).info() {
            info if self.has_routing_header(&info) => Head(start).end_of_routing_header(),
            info if self.is_data(&info) => 0,
            _ => Head(start).end_of_udp(),
        }
    }

    pub fn set_interface(&mut self, now: i64, info: &ffi::InterfaceInfo) {
        let &ffi::InterfaceInfo { index, everyone, feedback, threshold_dbm, .. } = info;
        let mut addresses = info.addresses.iter().map(|&address| Ipv4Addr::from(address));
        self.attachments.resize_with(self.attachments.len().max(index as usize + 1), Attachment::default);
        self.attachments[index as usize].everyone = everyone;
        self.attachments[index as usize].has_feedback = feedback;
        let Some(address) = addresses.next() else { return self.handle(now, Input::InterfaceDown(index)) };
        let (aliases, threshold_dbm) = (addresses.collect(), known(threshold_dbm));
        self.handle(now, Input::InterfaceUp(Interface { index, address, aliases, feedback, threshold_dbm }));
        let rates = info.rates.iter().map(|&ffi::Rate { bits_per_second, needed_dbm, overhead }| Rate {
            bits_per_second,
            needed_dbm,
            overhead: time(overhead),
        });
        self.handle(now, Input::Rates { interface: index, rates: rates.collect() });
    }

    pub fn packet(
        &mut self,
        now: i64,
        event: PacketEvent,
        info: &PacketInfo,
        header: &[u8],
        frame: &FrameInfo,
    ) {
        let packet = packet(info, header);
        let input = match event {
            PacketEvent::Local => Input::Data(packet, Arrival::Local),
            PacketEvent::Received => Input::Data(packet, Arrival::Received(self.frame(frame))),
            PacketEvent::Delivered => Input::Delivered(packet, self.frame(frame)),
            _ => Input::Data(packet, Arrival::Returned),
        };
        if event != PacketEvent::Delivered {
            let interface = (info.bound_to != 0).then_some(info.bound_to);
            self.handle(
                now,
                Input::Facts(Facts { bytes: info.bytes, ports: info.ports(), interface, ttl: info.ttl }),
            );
        }
        self.handle_and_bind(now, frame, input);
    }

    pub fn overheard(&mut self, now: i64, frame: &FrameInfo, start: &[u8]) {
        let mut info = Head(start).info();
        let has_header = self.has_routing_header(&info);
        if self.everyone(frame.interface) == 0 || !(has_header || self.is_data(&info)) {
            return;
        }
        let header = if has_header { Head(start).routing_header() } else { &[] };
        if !header.is_empty() {
            info.protocol = info.first_bytes[0];
        }
        let input = Input::Overheard(packet(&info, header), self.frame(frame));
        self.handle_and_bind(now, frame, input);
    }

    pub fn take_message(&mut self, now: i64, frame: &FrameInfo, start: &[u8]) -> bool {
        let (head, info) = (Head(start), Head(start).info());
        let everyone = self.everyone(frame.interface);
        match self.message_port(&info).filter(|_| everyone != 0) {
            Some(BARE) => {
                let source = self.frame(frame).sender.map_or(0, u32::from);
                self.control(
                    now,
                    frame,
                    source,
                    BARE,
                    head.ttl(),
                    &[&head.addresses(), head.routing_header()].concat(),
                );
            }
            Some(port) if info.destination == everyone && !head.is_fragment() => {
                self.control(now, frame, info.source, port, head.ttl(), head.udp_payload());
            }
            _ => return false,
        }
        true
    }

    pub fn control(&mut self, now: i64, frame: &FrameInfo, source: u32, port: u16, ttl: u8, bytes: &[u8]) {
        let Frame { interface, sender, signal_dbm } = self.frame(frame);
        let from = Neighbour { address: source.into(), interface };
        let is_identified = sender.map_or(0, u32::from) == source;
        let message = Received { from, is_identified, port, ttl, signal_dbm, bytes };
        self.handle_and_bind(now, frame, Input::Control(message));
    }

    /// A message from the other end of a wormhole arrives as if from a neighbour that is very near.
    pub fn tunnelled(&mut self, now: i64, source: u32, port: u16, ttl: u8, bytes: &[u8]) {
        const SIGNAL_DBM: f32 = -30.0;
        if let Some(interface) = self.attachments.iter().position(|attachment| attachment.everyone != 0) {
            let frame = FrameInfo { interface: interface as u32, link: 0, signal_dbm: SIGNAL_DBM };
            self.control(now, &frame, source, port, ttl, bytes);
        }
    }

    pub fn signal(&mut self, now: i64, frame: &FrameInfo) {
        if self.needs.signal {
            let frame = self.frame(frame);
            self.handle(now, Input::Signal(frame));
        }
    }

    pub fn foreign_data(&mut self, now: i64, interface: u32, transmitter: u64, receiver: u64) {
        if let Some(attachment) = self.attachment(interface) {
            attachment.directory.hear_foreign_data(time(now), transmitter, receiver);
        }
    }

    pub fn foreign_ack(&mut self, now: i64, interface: u32, receiver: u64, signal_dbm: f32) {
        if let Some(link) = self
            .attachment(interface)
            .and_then(|attachment| attachment.directory.sender_of_ack(time(now), receiver))
        {
            self.signal(now, &FrameInfo { interface, link, signal_dbm });
        }
    }

    pub fn sent(&mut self, now: i64, interface: u32, link: u64, bits_per_second: f32, airtime: i64) {
        if let Some(to) = self.neighbour(interface, link) {
            self.handle(now, Input::Sent(Transmission { to, bits_per_second, airtime: time(airtime) }));
        }
    }

    pub fn power(&mut self, now: i64, interface: u32, dbm: f32) {
        self.handle(now, Input::Power { interface, dbm });
    }

    pub fn acknowledged(&mut self, now: i64, interface: u32, link: u64, bytes: u32) {
        if let Some(by) = self.neighbour(interface, link) {
            self.handle(now, Input::Acknowledged { by, bytes });
        }
    }

    pub fn unicast_failed(&mut self, now: i64, interface: u32, link: u64) -> bool {
        let addresses = self
            .attachment(interface)
            .map(|attachment| attachment.directory.all_addresses(link))
            .unwrap_or_default();
        for &address in &addresses {
            self.handle(now, Input::UnicastFailed(Neighbour { address, interface }, None));
        }
        !addresses.is_empty()
    }

    pub fn undelivered(&mut self, now: i64, interface: u32, link: u64) {
        if let Some(neighbour) = self.neighbour(interface, link).filter(|_| self.router.asks(Asks::ON_SENT)) {
            self.sense(now, Reading::Undelivered(neighbour));
        }
    }

    pub fn backlog(&mut self, now: i64, interface: u32, frames: u32) {
        // The router also counts the packets of outputs that the device has yet to get.
        if !self.router.has_output() && self.router.backlog(interface) != Some(frames) {
            self.handle(now, Input::Backlog { interface, frames });
        }
    }

    pub fn wake(&mut self, now: i64) {
        self.handle(now, Input::Wake);
    }

    /// Only news is passed on, which keeps recordings small.
    fn sense(&mut self, now: i64, reading: Reading) {
        match &mut self.tape {
            _ if !self.router.is_news(time(now), reading) => {}
            Some(tape) => tape.sense(&mut self.router, time(now), reading),
            None => self.router.sense(time(now), reading),
        }
    }

    pub fn own_state(&mut self, now: i64, position: &Vector, velocity: &Vector, energy: f64) {
        self.sense(now, Reading::Course(*position, *velocity));
        self.sense(now, Reading::Energy(energy));
    }

    pub fn locate(&mut self, now: i64, node: u32, position: &Vector) {
        self.sense(now, Reading::Location(node.into(), Some(*position).filter(|at| !at[0].is_nan())));
    }
}
