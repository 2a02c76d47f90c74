//! The way of data out of a router: straight to a device, or through a queue in front of it.

use std::net::Ipv4Addr;
use std::time::Duration;

use smallvec::SmallVec;

use super::{Facts, Neighbour, Packet};
use crate::Time;
use crate::link::{Class, Limits, Queue, Ticket, Window};

crate::parameters! {
    "link"
    /// Data waits for a busy device in a queue that is fair between flows by airtime, with the limits below. Without it, `mend` and `ira` use that queue with limits of their own, and the others use the device's.
    queue: bool = 0.0, 0.0..=1.0;
    /// The most packets in that queue.
    max_queue_len: usize = 500.0, 1.0..=100000.0;
    /// The longest wait in it.
    max_queue_time: Duration = 0.5, 0.001..=3600.0;
    /// The longest wait in a flow that has had packets waiting for 0.1 s.
    standing_time: Duration = 0.03, 0.001..=3600.0;
}

/// For a protocol that asks only for priority: those of ns-3's Wi-Fi.
pub(super) const DEVICE_LIMITS: Limits = Limits::new(500, Duration::from_millis(500));

impl Config {
    pub(crate) fn limits(&self) -> Option<Limits> {
        let mut limits = Limits::new(self.max_queue_len, self.max_queue_time);
        limits.standing_wait = self.standing_time;
        self.queue.then_some(limits)
    }
}

type Flow = (Ipv4Addr, Ipv4Addr, u8, [u16; 2]);

/// A packet, with its next hop unless that has been taken back.
pub(super) type Waiting = (Packet, Option<Neighbour>);

struct Line {
    interface: u32,
    window: Window,
    queue: Queue<Flow, Waiting>,
    is_down: bool,
}

#[derive(Default)]
pub(super) struct Outlet {
    /// None if data goes straight to the devices.
    limits: Option<Limits>,
    priority_tos: u8,
    /// One for each interface whose backlog is told.
    lines: SmallVec<[Line; 1]>,
}

impl Outlet {
    pub fn new(limits: Option<Limits>, priority_tos: u8) -> Self {
        Self { limits, priority_tos, lines: SmallVec::new() }
    }

    pub fn has_queues(&self) -> bool {
        self.limits.is_some()
    }

    fn line(&self, interface: u32) -> Option<&Line> {
        self.lines.iter().find(|line| line.interface == interface && !line.is_down)
    }

    fn line_mut(&mut self, interface: u32) -> Option<&mut Line> {
        self.lines.iter_mut().find(|line| line.interface == interface && !line.is_down)
    }

    pub fn report_backlog(&mut self, now: Time, interface: u32, frames: u32) {
        if let Some(limits) = self.limits.filter(|_| self.line(interface).is_none()) {
            self.lines.push(Line {
                interface,
                window: Window::default(),
                queue: Queue::new(limits),
                is_down: false,
            });
        }
        self.line_mut(interface).into_iter().for_each(|line| line.window.report(now, frames));
    }

    pub fn backlog(&self, interface: u32) -> Option<u32> {
        self.line(interface)?.window.backlog()
    }

    pub fn is_busy(&self, interface: u32) -> bool {
        self.line(interface).is_some_and(|line| !line.window.has_room())
    }

    pub fn note_sent(&mut self, interface: u32) {
        self.line_mut(interface).into_iter().for_each(|line| line.window.note_sent());
    }

    /// Returns a packet for which there is no room.
    pub fn push(
        &mut self,
        now: Time,
        (packet, to): (Packet, Neighbour),
        facts: Facts,
        airtime: Duration,
        is_returned: bool,
    ) -> Option<Packet> {
        let class = if packet.tos & self.priority_tos == 0 { Class::Plain } else { Class::Priority };
        let flow = (packet.source, packet.destination, packet.protocol, facts.ports);
        let Some(line) = self.line_mut(to.interface) else { return Some(packet) };
        let ticket = Ticket { flow, class, airtime, is_returned };
        line.queue.push(now, ticket, (packet, Some(to))).map(|(packet, _)| packet)
    }

    pub fn take_back(&mut self, neighbour: Neighbour) {
        let waiting = self.line_mut(neighbour.interface).into_iter().flat_map(|line| line.queue.iter_mut());
        waiting.for_each(|(_, to)| _ = to.take_if(|to| *to == neighbour));
    }

    /// Its packets come out of [`Outlet::pop`] at once, with no next hop.
    pub fn close(&mut self, interface: u32) {
        if let Some(line) = self.line_mut(interface) {
            line.queue.iter_mut().for_each(|(_, to)| *to = None);
            line.is_down = true;
        }
        self.lines.retain(|line| !line.is_down || !line.queue.is_empty());
    }

    /// A packet whose turn has come.
    pub fn pop(&mut self) -> Option<Waiting> {
        let mut open = self.lines.iter_mut().filter(|line| line.is_down || line.window.has_room());
        open.find_map(|line| line.queue.pop())
    }

    pub fn pop_late(&mut self, now: Time) -> Option<Packet> {
        self.lines.iter_mut().find_map(|line| line.queue.pop_late(now)).map(|(packet, _)| packet)
    }

    pub fn len(&self) -> usize {
        self.lines.iter().map(|line| line.queue.len()).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.lines.iter().all(|line| line.queue.is_empty())
    }

    pub fn wait(&self, interface: u32, now: Time) -> Duration {
        self.line(interface).map_or(Duration::ZERO, |line| line.queue.wait(now))
    }

    pub fn deadline(&self) -> Option<Time> {
        self.lines.iter().filter_map(|line| line.queue.deadline()).min()
    }
}
