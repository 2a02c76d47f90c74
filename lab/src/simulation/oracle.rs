//! The oracle's rules: when a packet is sent, held, sent again or given up.

use std::collections::HashMap;

use routemend_core::radio::Nanos;
use routemend_core::router::Misconduct::{self, BlackHole, GreyHole, Selfish};

use super::bridge::ffi::{Cheat, OracleAction, OracleInput, OraclePacket, OracleStep, Plan};
use super::budget::LinkBudget;
use super::paths::PathFinder;

/// How often a node looks for a path for what it holds, and for how long.
const RETRY: Nanos = 100_000_000;
const HOLD: Nanos = 30_000_000_000;
/// For one packet at one node, after the MAC has given up on it.
const MAX_RESENDS: u32 = 8;

/// What IP tells packets and fragments apart by.
type Identity = (u32, u32, u8, u16, u16);

fn identify(packet: &OraclePacket) -> Identity {
    (packet.source, packet.destination, packet.protocol, packet.id, packet.offset)
}

fn step(action: OracleAction, handle: u64) -> OracleStep {
    OracleStep { action, handle, next_hop: 0, delay: 0 }
}

struct Holder {
    node: u32,
    failures: u32,
}

#[derive(Clone, Copy)]
struct Waiting {
    handle: u64,
    destination: u32,
    expires: Nanos,
}

pub struct Oracle {
    paths: PathFinder,
    /// On the papers' clean radio a margin in range serves instead.
    resends: bool,
    /// The node that got each packet last, until it is delivered.
    holders: HashMap<Identity, Holder>,
    /// For each node, the packets that have no path.
    waiting: Vec<Vec<Waiting>>,
}

pub fn new_oracle(plan: &Plan) -> Box<Oracle> {
    // It floods nothing and takes no tunnel, so the other cheats do it no harm.
    let drops =
        |cheat: &&Cheat| matches!(Misconduct::named(&cheat.conduct), Some(Selfish | BlackHole | GreyHole));
    let droppers: Vec<u32> = plan.cheats.iter().filter(drops).map(|cheat| cheat.node).collect();
    Box::new(Oracle::new(plan.nodes, &droppers, !plan.radio.is_plain))
}

impl Oracle {
    fn new(nodes: u32, droppers: &[u32], resends: bool) -> Self {
        let waiting = vec![Vec::new(); nodes as usize];
        Self { paths: PathFinder::new(nodes, droppers), resends, holders: HashMap::new(), waiting }
    }

    /// Whether it wants to hear of frames that the MAC gives up on.
    pub fn resends(&self) -> bool {
        self.resends
    }

    pub fn set_course(&mut self, now: Nanos, node: u32, position: &[f64; 3], velocity: &[f64; 3]) {
        self.paths.set_course(now, node, position, velocity);
    }

    pub fn set_present(&mut self, node: u32, is_present: bool) {
        self.paths.set_present(node, is_present);
    }

    pub fn deliver(&mut self, packet: &OraclePacket) {
        self.holders.remove(&identify(packet));
    }

    pub fn route(
        &mut self,
        budget: &LinkBudget,
        now: Nanos,
        node: u32,
        input: OracleInput,
        packet: &OraclePacket,
    ) -> Vec<OracleStep> {
        match input {
            OracleInput::Arrived if self.resends => {
                self.holders.insert(identify(packet), Holder { node, failures: 0 });
            }
            // The MAC has reported this loss itself.
            OracleInput::GivenUp if !self.may_resend(node, packet, 1) => {
                return vec![step(OracleAction::Forget, packet.handle)];
            }
            OracleInput::TakenBack if !self.may_resend(node, packet, 0) => {
                return vec![step(OracleAction::Drop, packet.handle)];
            }
            _ => {}
        }
        let waiting = Waiting { handle: packet.handle, destination: packet.destination, expires: now + HOLD };
        self.send_or_hold(budget, now, node, waiting).into_iter().collect()
    }

    pub fn wake(&mut self, budget: &LinkBudget, now: Nanos, node: u32) -> Vec<OracleStep> {
        let waiting = std::mem::take(&mut self.waiting[node as usize]);
        let retry = |packet: Waiting| {
            if now >= packet.expires {
                Some(step(OracleAction::Drop, packet.handle))
            } else {
                self.send_or_hold(budget, now, node, packet)
            }
        };
        waiting.into_iter().filter_map(retry).collect()
    }

    /// False if the packet did arrive, and only its ACKs were lost.
    fn may_resend(&mut self, node: u32, packet: &OraclePacket, failures: u32) -> bool {
        // IP cut it after it had arrived.
        if packet.is_fragment {
            self.holders.entry(identify(packet)).or_insert(Holder { node, failures: 0 });
        }
        self.holders.get_mut(&identify(packet)).filter(|holder| holder.node == node).is_some_and(|holder| {
            holder.failures += failures;
            holder.failures <= MAX_RESENDS
        })
    }

    fn send_or_hold(
        &mut self,
        budget: &LinkBudget,
        now: Nanos,
        node: u32,
        packet: Waiting,
    ) -> Option<OracleStep> {
        if let Some(next_hop) = self.paths.next_hop(budget, now, node, packet.destination) {
            return Some(OracleStep { next_hop, ..step(OracleAction::Send, packet.handle) });
        }
        let waiting = &mut self.waiting[node as usize];
        waiting.push(packet);
        (waiting.len() == 1).then_some(OracleStep { delay: RETRY, ..step(OracleAction::Wake, 0) })
    }
}

#[cfg(test)]
mod tests {
    use super::super::budget::tests::{budget, radio};
    use super::*;

    const PACKET: OraclePacket = OraclePacket {
        handle: 7,
        source: 0,
        destination: 2,
        protocol: 17,
        id: 1,
        offset: 0,
        is_fragment: false,
    };

    fn on_a_line(places: [f64; 3]) -> (Oracle, LinkBudget) {
        let mut oracle = Oracle::new(3, &[], true);
        (0..).zip(places).for_each(|(node, x)| oracle.set_course(0, node, &[x, 0.0, 0.0], &[0.0; 3]));
        (oracle, budget(&radio(), &[(-80.0, 900)]))
    }

    fn actions(steps: Vec<OracleStep>) -> Vec<OracleAction> {
        steps.iter().map(|step| step.action).collect()
    }

    #[test]
    fn a_packet_is_sent_again_eight_times_and_never_once_it_has_arrived() {
        let (mut oracle, budget) = on_a_line([0.0, 200.0, 400.0]);
        let mut tell = |node, input| actions(oracle.route(&budget, 0, node, input, &PACKET));
        assert_eq!(tell(0, OracleInput::Arrived), [OracleAction::Send]);
        let resent = (0..20).take_while(|_| tell(0, OracleInput::GivenUp) == [OracleAction::Send]).count();
        assert_eq!(resent, 8);
        assert_eq!(tell(0, OracleInput::TakenBack), [OracleAction::Drop]);
        tell(0, OracleInput::Arrived);
        tell(1, OracleInput::Arrived);
        assert_eq!(tell(0, OracleInput::GivenUp), [OracleAction::Forget]);
    }

    #[test]
    fn a_packet_waits_for_a_path_for_thirty_seconds() {
        for (joined, last) in [(HOLD - RETRY, OracleAction::Send), (HOLD, OracleAction::Drop)] {
            let (mut oracle, budget) = on_a_line([0.0, 200.0, 900.0]);
            let mut steps = oracle.route(&budget, 0, 0, OracleInput::Arrived, &PACKET);
            let mut now = 0;
            while steps[0].action == OracleAction::Wake {
                now += steps[0].delay;
                if now == joined {
                    oracle.set_course(now, 2, &[400.0, 0.0, 0.0], &[0.0; 3]);
                }
                steps = oracle.wake(&budget, now, 0);
            }
            assert_eq!((now, steps[0].handle, actions(steps)), (joined, 7, vec![last]));
        }
    }
}
