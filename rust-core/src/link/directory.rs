//! Who sent a frame: link-layer addresses beside IP addresses, for one interface.

use std::net::Ipv4Addr;
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::Time;

/// SIFS and the slowest ACK. No other exchange fits in that time.
const ANSWER_TIME: Duration = Duration::from_micros(330);

/// Addresses differ in their last bytes, to which alone the quick hash is nearly blind.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Mixed(u64);

impl Mixed {
    fn of(link: u64) -> Self {
        Self(link ^ link >> 32)
    }
}

/// A link-layer address is a number here. It is this node's ARP table, and so lasts as long.
#[derive(Debug, Default)]
pub struct Directory {
    addresses: FxHashMap<Mixed, Ipv4Addr>,
    links: FxHashMap<Ipv4Addr, u64>,
    /// When the last data frame between two other nodes ended, with its transmitter and receiver.
    foreign: Option<(Time, u64, u64)>,
}

impl Directory {
    pub fn bind(&mut self, address: Ipv4Addr, link: u64) {
        if let Some(old) = self.links.insert(address, link).filter(|&old| self.address(old) == Some(address))
        {
            self.addresses.remove(&Mixed::of(old));
        }
        self.addresses.insert(Mixed::of(link), address);
    }

    #[inline]
    pub fn address(&self, link: u64) -> Option<Ipv4Addr> {
        self.addresses.get(&Mixed::of(link)).copied()
    }

    pub fn link(&self, address: Ipv4Addr) -> Option<u64> {
        self.links.get(&address).copied()
    }

    /// In order. A neighbour that has changed its address may still be a next hop under the old one.
    pub fn all_addresses(&self, link: u64) -> Vec<Ipv4Addr> {
        let known = self.links.iter().filter(|(_, known)| **known == link);
        let mut addresses: Vec<_> = known.map(|(&address, _)| address).collect();
        addresses.sort_unstable();
        addresses
    }

    pub fn hear_foreign_data(&mut self, now: Time, transmitter: u64, receiver: u64) {
        self.foreign = Some((now, transmitter, receiver));
    }

    /// An ACK names only its receiver. Its sender is the one that this receiver has just sent data to.
    pub fn sender_of_ack(&self, now: Time, receiver: u64) -> Option<u64> {
        let answered =
            self.foreign.filter(|&(at, transmitter, _)| transmitter == receiver && now <= at + ANSWER_TIME);
        answered.map(|(_, _, sender)| sender)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_ack_is_credited_only_just_after_its_data() {
        let mut directory = Directory::default();
        directory.hear_foreign_data(Time::ZERO, 1, 2);
        let senders = [(300, 1), (300, 3), (400, 1)].map(|(microseconds, receiver)| {
            directory.sender_of_ack(Time::from_micros(microseconds), receiver)
        });
        assert_eq!(senders, [Some(2), None, None]);
    }

    #[test]
    fn an_address_may_move_to_another_device_and_a_device_may_take_another_address() {
        let (mut directory, [a, b]) = (Directory::default(), [1, 2].map(Ipv4Addr::from_bits));
        [(a, 7), (b, 7)].into_iter().for_each(|(address, link)| directory.bind(address, link));
        assert_eq!((directory.address(7), directory.all_addresses(7)), (Some(b), vec![a, b]));
        directory.bind(b, 8);
        assert_eq!((directory.address(7), directory.address(8), directory.link(a)), (None, Some(b), Some(7)));
    }
}
