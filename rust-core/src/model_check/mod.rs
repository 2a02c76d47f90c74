//! Checks with stateright that no forwarding loop can be reached, on the real routers.
//!
//! It explores every run with at most a given number of faults, each at any step. docs/trust.md has the bounds.

mod node;
mod world;

use std::time::Duration;

use stateright::{Checker, Model, Property};
use world::{Action, World};

use crate::Time;
use crate::maintenance::prm;
use crate::parts::IS_RULE_OFF;
use crate::protocols::{Spec, dsr, zrp};
use crate::register::{Register, Variant};
use crate::router::Parameters;
use crate::testing::Arbitrary;

const LINE: &[(usize, usize)] = &[(0, 1), (1, 2)];
/// PRM's Figure 3: two relays that hear each other, one of which is the source's only neighbour.
const KITE: &[(usize, usize)] = &[(0, 1), (1, 2), (1, 3), (2, 3)];
const RING: &[(usize, usize)] = &[(0, 1), (1, 3), (3, 2), (2, 0)];
/// By then beacons have made neighbours known.
const FIRST_PACKET: Time = Time::from_secs(3);
/// By then the flow has its route, and schemes are active.
const WARM: Time = Time::from_millis(5400);
/// A run ends this long after its faults begin.
const SPAN: Duration = Duration::from_millis(600);
/// Frames take no time here, so a router that retries for ever would never let a run end.
const MAX_STEPS: usize = 400;

struct Network {
    spec: Variant,
    /// Of the routers' random draws, and so of a policy's.
    seed: u64,
    links: &'static [(usize, usize)],
    /// Faults begin at this time.
    start: Time,
    faults: u32,
    is_rule_off: bool,
}

impl Model for Network {
    type State = World;
    type Action = Action;

    fn init_states(&self) -> Vec<World> {
        IS_RULE_OFF.set(self.is_rule_off);
        let mut world = World::new(&self.spec, self.seed, self.links, FIRST_PACKET);
        while world.now < self.start {
            world.apply(Action::Proceed);
        }
        vec![world]
    }

    fn actions(&self, world: &World, actions: &mut Vec<Action>) {
        if world.now < self.start + SPAN {
            world.actions(world.faults < self.faults, actions);
        }
    }

    fn next_state(&self, world: &World, action: Action) -> Option<World> {
        IS_RULE_OFF.set(self.is_rule_off);
        let mut next = world.clone();
        next.apply(action);
        Some(next)
    }

    fn properties(&self) -> Vec<Property<Self>> {
        let mut properties = vec![Property::always("no loop", |_, world: &World| !world.has_loop())];
        if !self.is_rule_off {
            properties
                .push(Property::sometimes("a route", |_, world: &World| world.has_route_of_several_hops()));
        }
        properties
    }
}

fn under_arbitrary_answers(spec: &str) -> Variant {
    Register::default().with(Arbitrary::part()).unwrap().variant(&format!("{spec}+arbitrary")).unwrap()
}

fn next_hop_specs() -> impl Iterator<Item = Spec> {
    let specs = Spec::all().into_iter().filter(|spec| !spec.build(&Parameters::default()).may_loop());
    specs
        .filter(|spec| ![dsr::ENTRY.name, zrp::ENTRY.name].contains(&spec.base.name) || spec.has(&prm::ENTRY))
}

/// Panics at a loop. The faults are for three nodes and for four. Returns the states explored, and in how many of
/// the networks and starts no run found a route.
fn check(spec: &Variant, seed: u64, faults: [u32; 2], starts: &[Time]) -> (usize, usize) {
    let (mut states, mut routeless) = (0, 0);
    for (links, faults) in [(LINE, faults[0]), (KITE, faults[1]), (RING, faults[1])] {
        for &start in starts {
            let network = Network { spec: spec.clone(), seed, links, start, faults, is_rule_off: false };
            let checker = network.checker().target_max_depth(MAX_STEPS).spawn_dfs().join();
            let case = format!("on {links:?} from {start:?} with seed {seed}");
            assert!(checker.max_depth() < MAX_STEPS, "{spec} never rests {case}");
            if let Some(path) = checker.discovery("no loop") {
                panic!("{spec} loops {case}: {:?}", path.into_actions());
            }
            states += checker.unique_state_count();
            routeless += usize::from(checker.discovery("a route").is_none());
        }
    }
    (states, routeless)
}

fn check_all(faults: [u32; 2]) {
    for spec in next_hop_specs() {
        // Over a source-routed base, the mesh takes a while to form.
        let starts = if spec.base.name == dsr::ENTRY.name { &[WARM][..] } else { &[FIRST_PACKET, WARM] };
        let (states, routeless) = check(&(&spec).into(), 0, faults, starts);
        assert_eq!(routeless, 0, "{spec} routes nothing");
        println!("no loop in {spec}: {states} states");
    }
}

fn check_under_arbitrary_answers(faults: [u32; 2], seeds: u64) {
    for base in ["aodv", "aodv+prm+lrcn+shortcut+repair", "aomdv", "dymo", "mend"] {
        let (spec, starts) = (under_arbitrary_answers(base), [FIRST_PACKET, WARM]);
        let runs = (0..seeds).map(|seed| check(&spec, seed, faults, &starts));
        let (states, routeless) = runs.fold((0, 0), |sum, run| (sum.0 + run.0, sum.1 + run.1));
        // Its refusals may keep a few networks without a route. If they kept many, little would be checked.
        assert!(routeless <= 2 * seeds as usize, "{spec} routes nothing in {routeless} networks");
        println!("no loop in {spec}: {states} states");
    }
}

#[test]
fn no_loop_within_the_quick_bound() {
    check_all([2, 1]);
}

#[test]
fn no_policy_makes_a_loop_within_the_quick_bound() {
    check_under_arbitrary_answers([2, 1], 3);
}

#[test]
#[ignore = "scripts/check-model runs it"]
fn no_loop_within_the_deep_bound() {
    check_all([3, 2]);
    check_under_arbitrary_answers([3, 2], 2);
}

#[test]
fn without_the_label_rule_it_finds_a_loop() {
    let plain = ["aodv+prm", "mend"].map(|spec| spec.parse().unwrap());
    for spec in plain.into_iter().chain(["aodv+prm", "mend"].map(under_arbitrary_answers)) {
        let loops = |seed| {
            let network =
                Network { spec: spec.clone(), seed, links: KITE, start: WARM, faults: 1, is_rule_off: true };
            network.checker().spawn_dfs().join().discovery("no loop").is_some()
        };
        assert!((0..3).any(loops), "{spec}");
    }
}
