//! What the tests of mend's parts share. The node is `n`, and the flow goes from `s` to `d`.
#![cfg(test)]

use super::wire::{Cost, Manner, Search, SearchId, Standing};
use super::{Config, Switches};
use crate::Time;
use crate::link::Neighbours;
use crate::router::{Context, Interface, Neighbour, Packet, Parameters};
use crate::testing::{address, label};

pub fn at(milliseconds: u64) -> Time {
    Time::from_millis(milliseconds)
}

pub fn config() -> Config {
    Config::new(&Parameters::default())
}

pub fn switches() -> Switches {
    Switches::new(&Parameters::default())
}

pub fn neighbour(node: char) -> Neighbour {
    Neighbour { address: address(node), interface: 1 }
}

pub fn standing(rank: u16, cost: f32) -> Standing {
    Standing { label: label(1, rank), cost: Cost::new(cost) }
}

pub fn packet(id: u16) -> Packet {
    let (source, destination, header) = (address('s'), address('d'), Default::default());
    Packet { handle: id.into(), source, destination, id, protocol: 17, fragment_offset: 0, tos: 0, header }
}

pub fn search(cost: f32) -> Search {
    let (id, cost) = (SearchId { origin: address('s'), serial: 1 }, Cost::new(cost));
    Search { id, destination: address('d'), bound: None, cost, hops_left: 9, manner: Manner::Quick }
}

/// A node that has just heard these neighbours well.
pub fn hearing(nodes: &str, now: u64) -> Context {
    let mut links = Neighbours::default();
    nodes.chars().for_each(|node| links.hear(neighbour(node), at(now), Some(20.0)));
    let interface = Interface {
        index: 1,
        address: address('n'),
        aliases: vec![],
        feedback: true,
        threshold_dbm: Some(0.0),
    };
    Context::with_links(interface, links, at(now))
}
