//! Checks with stateright that no forwarding loop can be reached, on the real routers.
//!
//! It explores every run with at most a given number of faults, each at any step. docs/trust.md has the bounds.

mod node;
mod world;

use std::time::Duration;

use stateright::{Checker, Model, Property};
use world::{Action, World};

use crate::Time;
use crate::parts::IS_RULE_OFF;
use crate::protocols::Spec;
use crate::router::Parameters;

const LINE: &[(usize, usize)] = &[(0, 1), (1, 2)];
/// PRM's Figure 3: two relays that hear each other, one of which is the source's only neighbour.
const KITE: &[(usize, usize)] = &[(0, 1), (1, 2), (1, 3), (2, 3)];
const RING: &[(usize, usize)] = &[(0, 1), (1, 3), (3, 2), (2, 0)];
/// By then beacons have made neighbours known.
const FIRST_PACKET: Time = Time::from_secs(3);
/// By then the flow has its route, and schemes are active.
const WARM: Time = Time::from_millis(5400);
/// Frames take no time here, so a router that retries for ever would never let a run end.
const MAX_STEPS: usize = 400;

struct Network {
    spec: Spec,
    links: &'static [(usize, usize)],
    /// Faults begin at this time, and the run ends `span` later.
    start: Time,
    span: Duration,
    faults: u32,
    is_rule_off: bool,
}

impl Model for Network {
    type State = World;
    type Action = Action;

    fn init_states(&self) -> Vec<World> {
        IS_RULE_OFF.set(self.is_rule_off);
        let mut world = World::new(&self.spec, self.links, FIRST_PACKET);
        while world.now < self.start {
            world.apply(Action::Proceed);
        }
        vec![world]
    }

    fn actions(&self, world: &World, actions: &mut Vec<Action>) {
        if world.now < self.start + self.span {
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

fn next_hop_specs() -> impl Iterator<Item = Spec> {
    let has_mesh = |spec: &Spec| spec.schemes.iter().any(|scheme| scheme.name == "prm");
    let specs = Spec::all().into_iter().filter(|spec| !spec.build(&Parameters::default()).may_loop());
    specs.filter(move |spec| !["dsr", "zrp"].contains(&spec.base.name) || has_mesh(spec))
}

/// The faults are for three nodes and for four.
fn check_all(faults: [u32; 2], span: Duration) {
    let (mut states, mut depth) = (0, 0);
    for spec in next_hop_specs() {
        for (links, faults) in [(LINE, faults[0]), (KITE, faults[1]), (RING, faults[1])] {
            // Over a source-routed base, the mesh takes a while to form.
            for start in
                [FIRST_PACKET, WARM].into_iter().filter(|&start| start == WARM || spec.base.name != "dsr")
            {
                let network = Network { spec: spec.clone(), links, start, span, faults, is_rule_off: false };
                let checker = network.checker().target_max_depth(MAX_STEPS).spawn_dfs().join();
                assert!(checker.max_depth() < MAX_STEPS, "{spec} never rests on {links:?} from {start:?}");
                if let Some(path) = checker.discovery("no loop") {
                    panic!("{spec} loops on {links:?} from {start:?}: {:?}", path.into_actions());
                }
                assert!(
                    checker.discovery("a route").is_some(),
                    "{spec} routes nothing on {links:?} from {start:?}"
                );
                (states, depth) = (states + checker.unique_state_count(), checker.max_depth().max(depth));
            }
        }
        println!("no loop up to {spec}: {states} states, depth {depth}");
    }
}

#[test]
fn no_loop_within_the_quick_bound() {
    check_all([2, 1], Duration::from_millis(600));
}

#[test]
#[ignore = "scripts/check-model runs it"]
fn no_loop_within_the_deep_bound() {
    check_all([3, 2], Duration::from_millis(600));
}

#[test]
fn without_the_label_rule_it_finds_a_loop() {
    for spec in ["aodv+prm", "mend"] {
        let span = Duration::from_millis(600);
        let network = Network {
            spec: spec.parse().unwrap(),
            links: KITE,
            start: WARM,
            span,
            faults: 1,
            is_rule_off: true,
        };
        assert!(network.checker().spawn_dfs().join().discovery("no loop").is_some(), "{spec}");
    }
}
