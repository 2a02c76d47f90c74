//! Data that waits for a busy device. In the router it can still change its next hop, and messages overtake it.

use std::collections::VecDeque;
use std::time::Duration;

use super::config::k;
use crate::Time;
use crate::router::Packet;

/// One frame on the air and one ready keep a device busy.
const LEAST_WINDOW: f32 = 2.0;
/// A faster device gets this much time's worth of frames, so that it can aggregate them.
const WINDOW_TIME: Duration = Duration::from_millis(5);

#[derive(Clone, Debug, Default)]
pub struct Line {
    /// The frames in the device; none if it does not say.
    backlog: Option<u32>,
    /// How many left the device in about the last `WINDOW_TIME`, as of `counted`.
    pace: f32,
    counted: Time,
    /// With the time at which each came.
    relayed: VecDeque<(Time, Packet)>,
    own: VecDeque<(Time, Packet)>,
}

impl Line {
    pub fn report(&mut self, now: Time, frames: u32) {
        let gone = self.backlog.replace(frames).unwrap_or(0).saturating_sub(frames);
        if gone > 0 {
            let age = (now - std::mem::replace(&mut self.counted, now)).div_duration_f32(WINDOW_TIME);
            self.pace = self.pace * (-age).exp() + gone as f32;
        }
    }

    pub fn has_room(&self) -> bool {
        self.backlog.is_none_or(|frames| (frames as f32) < k(58, 2.0).max(self.pace.floor()))
    }

    pub fn note_sent(&mut self) {
        self.backlog = self.backlog.map(|frames| frames.saturating_add(1));
    }

    pub fn len(&self) -> usize {
        self.relayed.len() + self.own.len()
    }

    pub fn push(&mut self, now: Time, packet: Packet, is_own: bool) {
        if is_own && k(16, 0.0) > 0.0 { &mut self.own } else { &mut self.relayed }.push_back((now, packet));
    }

    /// Relayed packets go first: the network has already paid for part of their way.
    pub fn pop(&mut self) -> Option<Packet> {
        self.relayed.pop_front().or_else(|| self.own.pop_front()).map(|(_, packet)| packet)
    }

    pub fn pop_cheapest_loss(&mut self) -> Option<Packet> {
        self.own.pop_front().or_else(|| self.relayed.pop_front()).map(|(_, packet)| packet)
    }

    pub fn oldest(&self) -> Option<Time> {
        [self.relayed.front(), self.own.front()].into_iter().flatten().map(|&(came, _)| came).min()
    }

    pub fn pop_oldest(&mut self) -> Option<Packet> {
        let is_own = self.own.front().map(|&(came, _)| came) == self.oldest();
        if is_own { &mut self.own } else { &mut self.relayed }.pop_front().map(|(_, packet)| packet)
    }
}
