//! Random draws for a run's plan.

use super::bridge::ffi;

/// Each has one of ns-3's streams, which those of `streams` in routemend-network.h leave free. Crowds and kinds of
/// traffic count from 0.
#[derive(Clone, Copy)]
pub enum Stream {
    Traffic { kind: usize },
    Placement { crowd: usize },
    Faults,
    Phases { kind: usize },
    Gaps { flow: usize },
}

impl Stream {
    fn number(self) -> usize {
        match self {
            Self::Traffic { kind } => 20 * kind,
            Self::Placement { crowd } => 20 * crowd + 1,
            Self::Faults => 10,
            Self::Phases { kind } => 20 * kind + 11,
            Self::Gaps { flow } => 10_000 + flow,
        }
    }
}

/// It draws as ns-3's UniformRandomVariable does, so that a script on the same stream gets the same flows.
pub struct Random(Box<dyn FnMut() -> f64>);

impl Random {
    pub fn new(seed: u64, stream: Stream) -> Self {
        let mut source = ffi::open_stream(seed, stream.number() as u64);
        Self(Box::new(move || source.pin_mut().uniform()))
    }

    /// A source of its own for one node, whose path then does not depend on how much the others draw.
    pub fn fork(&mut self) -> Self {
        let mut source = fastrand::Rng::with_seed((self.share() * 2f64.powi(53)) as u64);
        Self(Box::new(move || source.f64().max(f64::MIN_POSITIVE)))
    }

    /// Above 0, and below 1.
    pub fn share(&mut self) -> f64 {
        (self.0)()
    }

    pub fn exponential(&mut self, mean: f64) -> f64 {
        -mean * self.share().ln()
    }

    pub fn between(&mut self, least: f64, most: f64) -> f64 {
        least + (self.0)() * (most - least)
    }

    /// From 0 to `count` - 1.
    pub fn index(&mut self, count: usize) -> usize {
        self.between(0.0, count as f64) as usize
    }

    pub fn take_one(&mut self, nodes: &mut Vec<u32>) -> u32 {
        nodes.swap_remove(self.index(nodes.len()))
    }
}
