//! What a steered worker and its parent say to each other. It is binary, since there is one exchange for each hop.

use std::io::{self, Read, Write};

use routemend_core::extend::{Data, Link, Node, Vector};
use routemend_core::ledger::Fate;
use serde::{Deserialize, Serialize};

/// What begins a turn. No line of the worker's other messages does.
pub const MARK: u8 = 0;
/// The answer that takes no candidate.
pub const NONE: u32 = u32::MAX;

/// A [`Node`] without its generator.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct NodeState {
    pub id: std::net::Ipv4Addr,
    pub now: f64,
    pub position: Vector,
    pub velocity: Vector,
    pub energy: f64,
    pub queue_length: usize,
}

impl From<&Node<'_>> for NodeState {
    fn from(&Node { id, now, position, velocity, energy, queue_length, .. }: &Node) -> Self {
        Self { id, now, position, velocity, energy, queue_length }
    }
}

/// The arguments of one `next_hop`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Question {
    pub node: NodeState,
    pub packet: Data,
    pub candidates: Vec<Link>,
}

#[derive(Serialize, Deserialize)]
pub struct Turn {
    /// Those that became known since the last turn.
    pub fates: Vec<Fate>,
    /// None after the run's end.
    pub question: Option<Question>,
}

impl Turn {
    pub fn write(&self, mut pipe: impl Write) -> io::Result<()> {
        let body =
            bincode::serde::encode_to_vec(self, bincode::config::legacy()).map_err(io::Error::other)?;
        pipe.write_all(&[&[MARK][..], &(body.len() as u32).to_le_bytes(), &body].concat())
    }

    pub fn read(mut pipe: impl Read) -> io::Result<Self> {
        let mut start = [0; 5];
        pipe.read_exact(&mut start)?;
        let [_mark, length @ ..] = start;
        let mut body = Vec::new();
        pipe.take(u32::from_le_bytes(length).into()).read_to_end(&mut body)?;
        Ok(bincode::serde::decode_from_slice(&body, bincode::config::legacy()).map_err(io::Error::other)?.0)
    }
}
