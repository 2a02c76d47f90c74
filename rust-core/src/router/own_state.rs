//! What a node knows of itself: its position, its velocity and its battery.

use std::net::Ipv4Addr;

use serde::{Deserialize, Serialize};

use super::Neighbour;
use crate::Time;

/// A point in metres, or a velocity in metres a second: x, y and z.
pub type Vector = [f64; 3];

/// A node that is this near to where its last course leads needs no new reading.
const TOLERANCE_METRES: f64 = 1e-4;

/// What a protocol wants to be told of the world. Each level includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Senses {
    /// The host reads no model, so that the protocol pays nothing.
    #[default]
    Nothing,
    /// The node's own position, velocity and battery.
    OwnState,
    /// Also the position of each packet's destination, from an ideal location service.
    Locations,
}

/// What a host tells a router that has [`Senses`].
// Its encoding is that of recordings: add variants at the end, and change no type within.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Reading {
    /// The node's position now, and its velocity from now on.
    Course(Vector, Vector),
    /// The share of its battery that is left.
    Energy(f64),
    /// Where the destination of the next packet is, if the location service knows.
    Location(Ipv4Addr, Option<Vector>),
    /// The device gave up on a frame, though not on its neighbour. Only a policy hears of it.
    Undelivered(Neighbour),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct OwnState {
    /// The position at `since`.
    start: Vector,
    since: Time,
    pub velocity: Vector,
    pub energy: f64,
    location: Option<(Ipv4Addr, Vector)>,
}

impl Default for OwnState {
    fn default() -> Self {
        Self { start: [0.0; 3], since: Time::ZERO, velocity: [0.0; 3], energy: 1.0, location: None }
    }
}

fn is_finite(vector: &Vector) -> bool {
    vector.iter().all(|part| part.is_finite())
}

impl OwnState {
    /// A reading that is no number is passed over.
    pub fn take(&mut self, now: Time, reading: Reading) {
        match reading {
            Reading::Course(position, velocity) if is_finite(&position) && is_finite(&velocity) => {
                (self.start, self.since, self.velocity) = (position, now, velocity);
            }
            Reading::Energy(share) if !share.is_nan() => self.energy = share.clamp(0.0, 1.0),
            Reading::Location(node, at) => self.location = at.filter(is_finite).map(|at| (node, at)),
            Reading::Course(..) | Reading::Energy(_) | Reading::Undelivered(_) => {}
        }
    }

    pub fn is_news(&self, now: Time, reading: Reading) -> bool {
        match reading {
            Reading::Course(position, velocity) => {
                let mut pairs = position.into_iter().zip(self.position(now));
                velocity != self.velocity || pairs.any(|(a, b)| (a - b).abs() > TOLERANCE_METRES)
            }
            Reading::Energy(share) => share != self.energy,
            Reading::Location(node, at) => at.map(|at| (node, at)) != self.location,
            Reading::Undelivered(_) => true,
        }
    }

    pub fn position(&self, now: Time) -> Vector {
        let seconds = now.saturating_sub(self.since).as_secs_f64();
        std::array::from_fn(|axis| self.start[axis] + seconds * self.velocity[axis])
    }

    pub fn location(&self, node: Ipv4Addr) -> Option<Vector> {
        self.location.filter(|&(known, _)| known == node).map(|(_, at)| at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_course_holds_until_the_node_turns_or_jumps() {
        let (mut own, later) = (OwnState::default(), Time::from_secs(3));
        own.take(Time::from_secs(1), Reading::Course([10.0, 0.0, 5.0], [2.0, 0.0, 0.0]));
        own.take(later, Reading::Course([f64::NAN; 3], [0.0; 3]));
        assert_eq!(own.position(later), [14.0, 0.0, 5.0]);
        let is_news = |x, speed| own.is_news(later, Reading::Course([x, 0.0, 5.0], [speed, 0.0, 0.0]));
        assert_eq!([is_news(14.0, 2.0), is_news(14.0, 1.0), is_news(14.1, 2.0)], [false, true, true]);
    }
}
