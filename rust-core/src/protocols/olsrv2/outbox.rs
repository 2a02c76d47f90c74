//! When messages leave: with the jitter of RFC 5148, and as many in one packet as fit.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::Time;
use crate::parts::{MAX_LISTED, rfc5444};
use crate::router::{Bytes, Context, Message, MessageKind, Recipient};

/// What Ethernet leaves after the IP and UDP headers.
const MAX_PACKET_BYTES: usize = 1472;

/// The times of a periodic message. Two are at least a quarter of the interval apart.
pub struct Schedule {
    interval: Duration,
    jitter: Duration,
    last: Option<Time>,
    pub next: Option<Time>,
}

impl Schedule {
    pub fn new(interval: Duration, jitter: Duration) -> Self {
        Self { interval, jitter: jitter.min(interval / 4), last: None, next: None }
    }

    /// It runs while any interface is up.
    pub fn follow_interfaces(&mut self, cx: &mut Context) {
        let due = self.next.unwrap_or_else(|| cx.now() + cx.jitter(self.interval));
        self.next = (!cx.interfaces().is_empty()).then_some(due);
    }

    /// RFC 5148, 5.1: jitter shortens the interval.
    pub fn is_due(&mut self, cx: &mut Context) -> bool {
        let is_due = self.next.is_some_and(|due| due <= cx.now());
        if is_due {
            (self.last, self.next) =
                (Some(cx.now()), Some(cx.now() + self.interval - cx.jitter(self.jitter)));
        }
        is_due
    }

    /// RFC 5148, 5.2.
    pub fn hasten(&mut self, cx: &mut Context) {
        let allowed = self.last.map_or(Time::ZERO, |last| last + self.interval / 4).max(cx.now());
        if self.next.is_some_and(|due| due > allowed + self.jitter) {
            self.next = Some(allowed + cx.jitter(self.jitter));
        }
    }
}

/// TCs that wait to go out on every interface. They all leave with the first whose time has come (RFC 5148, 5.3).
#[derive(Default)]
pub struct Outbox {
    waiting: Vec<Bytes>,
    pub due: Option<Time>,
    /// Of the last packet on each interface. olsrd2 rates a link by the gaps in them (RFC 7779).
    numbers: BTreeMap<u32, u16>,
}

impl Outbox {
    pub fn push(&mut self, message: Bytes, due: Time) {
        if self.waiting.len() < MAX_LISTED {
            self.waiting.push(message);
            self.due = Some(self.due.map_or(due, |first| first.min(due)));
        }
    }

    /// `hello` gives an interface's HELLO, if one is due. A packet that holds one counts as a HELLO.
    pub fn flush(&mut self, cx: &mut Context, hello: impl Fn(&Context, u32) -> Option<Bytes>) {
        for position in 0..cx.interfaces().len() {
            let interface = cx.interfaces()[position].index;
            let hello = hello(cx, interface);
            let mut name = if hello.is_some() { "hello" } else { "tc" };
            let mut messages = hello.iter().chain(&self.waiting).peekable();
            while let Some(first) = messages.next() {
                let number = self.numbers.entry(interface).or_default();
                *number = number.wrapping_add(1);
                let mut bytes = rfc5444::numbered_packet(*number);
                bytes.extend_from_slice(first);
                while let Some(next) = messages.next_if(|next| bytes.len() + next.len() <= MAX_PACKET_BYTES) {
                    bytes.extend_from_slice(next);
                }
                let kind = MessageKind::maintenance(std::mem::replace(&mut name, "tc"));
                cx.send(
                    Message { kind, port: rfc5444::PORT, ttl: 1, bytes },
                    Recipient::All(interface),
                    Duration::ZERO,
                );
            }
        }
        self.waiting.clear();
        self.due = None;
    }
}
