//! Random draws for a run's plan.

use super::bridge::ffi;

/// The numbers are those of `streams` in routemend-network.h.
#[derive(Clone, Copy)]
pub enum Stream {
    Traffic = 0,
    Placement = 1,
    Faults = 10,
    Phases = 11,
}

/// It draws as ns-3's UniformRandomVariable does, so that a script on the same stream gets the same flows.
pub struct Random(Box<dyn FnMut() -> f64>);

impl Random {
    pub fn new(seed: u64, stream: Stream) -> Self {
        let mut source = ffi::open_stream(seed, stream as u64);
        Self(Box::new(move || source.pin_mut().uniform()))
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
