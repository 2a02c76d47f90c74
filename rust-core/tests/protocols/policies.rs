//! What each base does with a policy's answers.

use std::net::Ipv4Addr;
use std::sync::{Arc, Mutex};

use routemend_core::extend::*;
use routemend_core::router::Spec;
use routemend_core::testing::{Network, Step, address, name};

/// A policy of closures. Nodes are letters.
#[derive(Clone, Copy)]
struct Rules {
    asks: Asks,
    /// By node and neighbour.
    cost: fn(char, char) -> f64,
    relays: fn(char) -> bool,
    accepts: fn(char, char) -> bool,
    next_hop: fn(char, &[Link]) -> Option<&Link>,
}

const RULES: Rules = Rules {
    asks: Asks::empty(),
    cost: |_, _| 1.0,
    relays: |_| true,
    accepts: |_, _| true,
    next_hop: |_, links| links.first(),
};

impl Policy for Rules {
    fn asks(&self) -> Asks {
        self.asks
    }

    fn link_cost(&mut self, node: &mut Node, link: &Link) -> f64 {
        (self.cost)(name(node.id), name(link.neighbour))
    }

    fn relay_search(&mut self, node: &mut Node, _search: &Search) -> bool {
        (self.relays)(name(node.id))
    }

    fn accept_route(&mut self, node: &mut Node, route: &OfferedRoute) -> bool {
        (self.accepts)(name(node.id), name(route.link.neighbour))
    }

    fn next_hop<'a>(&mut self, node: &mut Node, _packet: &Data, candidates: &'a [Link]) -> Option<&'a Link> {
        (self.next_hop)(name(node.id), candidates)
    }
}

fn pricing(cost: fn(char, char) -> f64) -> Rules {
    Rules { asks: Asks::LINK_COST, cost, ..RULES }
}

/// It has run until beacons have settled.
fn under(policies: &[Rules], base: &str, links: &str, seed: u64) -> Network {
    let (mut register, mut spec) = (Register::default(), base.to_owned());
    for (&rules, name) in policies.iter().zip(["one", "two"]) {
        register = register.with(Part::policy(name, "", move |_| rules)).unwrap();
        spec += &format!("+{name}");
    }
    let mut network = Network::build_from(&register, &spec, links, &[], true, seed);
    network.run(20.0);
    network
}

/// Of the packets of a flow's third second, on each of ten seeds.
fn assert_path(policies: &[Rules], base: &str, links: &str, path: &str) {
    for seed in 1..=10 {
        let mut network = under(policies, base, links, seed);
        for journey in &network.stream('s', 'd', 3)[8..] {
            assert_eq!(journey.path, path, "{base} with seed {seed}\n{}", network.text());
        }
    }
}

fn is_link(node: char, neighbour: char, link: &str) -> bool {
    link.contains(node) && link.contains(neighbour)
}

const WITH_SCHEMES: [&str; 5] =
    ["aodv+prm", "aodv+lrcn", "aodv+shortcut", "aodv+repair", "aodv+prm+lrcn+shortcut+repair"];

#[test]
fn a_cheaper_way_wins_though_it_is_longer_and_comes_later() {
    let dear_relay = pricing(|node, _| if node == 'a' { 6.0 } else { 1.0 });
    let dear_link = pricing(|node, other| if is_link(node, other, "sd") { 9.0 } else { 1.0 });
    let dear_middle = pricing(|node, other| if is_link(node, other, "sm") { 9.0 } else { 1.0 });
    for base in ["aodv", "aodv+repair", "aodv+lrcn", "aodv+shortcut", "dymo", "olsrv2"] {
        assert_path(&[dear_relay], base, "sad sxyd", "sxyd");
        assert_path(&[dear_link], base, "sd sxyd", "sxyd");
        assert_path(&[dear_middle], base, "smd sxym", "sxymd");
    }
    for base in ["aomdv", "mend"] {
        assert_path(&[dear_relay], base, "sad sxyd", "sxyd");
    }
}

#[test]
fn costs_below_one_count_and_those_of_two_policies_multiply() {
    let cheap_detour =
        pricing(|node, other| if "xy".contains(node) || "xy".contains(other) { 0.25 } else { 1.0 });
    assert_path(&[cheap_detour], "aodv", "sad sxyd", "sxyd");
    let relay = pricing(|node, _| if node == 'a' { 1.6 } else { 1.0 });
    assert_path(&[relay], "aodv", "sad sxyd", "sad");
    assert_path(&[relay, relay], "aodv", "sad sxyd", "sxyd");
    let mut network = under(&[relay, relay], "aodv", "sad", 1);
    network.probe('s', 'd', 1.0);
    assert!(
        network.lines("a control type=rreq")[0]
            .ends_with("bytes=30 dst=d wants=any origin=s label=2/1 cost=2.56")
    );
}

#[test]
fn no_packet_crosses_a_forbidden_link() {
    let forbidding = pricing(|node, other| if is_link(node, other, "sd") { f64::INFINITY } else { 1.0 });
    let free = pricing(|_, _| 0.0);
    for base in ["aodv", "aomdv", "dymo", "olsrv2", "mend", "gpsr"].into_iter().chain(WITH_SCHEMES) {
        assert_path(&[forbidding, free], base, "sad sd", "sad");
        let mut network = under(&[forbidding], base, "sd", 1);
        assert!(network.stream('s', 'd', 3).iter().all(|journey| journey.path == "s"), "{base}");
    }
}

/// It prices links as one hop, until its battery is low.
struct Threshold(f64);

impl Policy for Threshold {
    fn asks(&self) -> Asks {
        Asks::LINK_COST
    }

    fn link_cost(&mut self, node: &mut Node, _link: &Link) -> f64 {
        if node.energy < 0.2 { self.0 } else { 1.0 }
    }
}

#[test]
fn a_flow_leaves_a_relay_whose_links_become_dear_or_forbidden_while_it_runs() {
    // `mend` needs to overhear acknowledgements for that, which only a real radio tells it.
    let dear = ["aodv", "aomdv", "olsrv2", "gpsr"].map(|base| (base, 9.0));
    let forbidden = ["aodv", "aomdv", "dymo", "olsrv2", "mend", "gpsr"].map(|base| (base, f64::INFINITY));
    for (base, cost) in dear.into_iter().chain(forbidden) {
        let register = Register::default().with(Part::policy("low", "", move |_| Threshold(cost))).unwrap();
        let mut network = Network::build_from(&register, &format!("{base}+low"), "sad sbd ab", &[], true, 1);
        network.place('b', [90.0, 50.0, 0.0]);
        network.run(20.0);
        let relay = network.stream('s', 'd', 3)[11].path.chars().nth(1).unwrap();
        network.set_energy(relay, 0.1);
        let last = network.stream('s', 'd', 8).pop().unwrap();
        assert!(last.delivered && !last.path.contains(relay), "{base} at {cost}: {last:?}");
    }
}

#[test]
fn under_aomdv_a_cheaper_path_takes_the_place_of_the_dearest() {
    let dear_link = pricing(|node, other| if is_link(node, other, "ad") { 2.0 } else { 1.0 });
    let register = Register::default().with(Part::policy("one", "", move |_| dear_link)).unwrap();
    for seed in 1..=10 {
        let mut network =
            Network::build_from(&register, "aomdv+one", "sad sbd", &[("aomdv.max_paths", 1.0)], true, seed);
        network.probe('s', 'd', 0.5);
        assert_eq!(network.next_hops('s', 'd'), "b", "seed {seed}");
    }
}

#[test]
fn mend_leaves_a_next_hop_that_a_policy_has_come_to_refuse() {
    struct Doubter;
    impl Policy for Doubter {
        fn asks(&self) -> Asks {
            Asks::ACCEPT_ROUTE
        }

        fn accept_route(&mut self, node: &mut Node, route: &OfferedRoute) -> bool {
            node.now < 3.0 || name(route.link.neighbour) != 'a'
        }
    }
    let register = Register::default().with(Part::policy("doubter", "", |_| Doubter)).unwrap();
    let mut network = Network::build_from(&register, "mend+doubter", "sad sxyd", &[], true, 1);
    let journeys = network.stream('s', 'd', 8);
    assert_eq!([&journeys[10].path, &journeys[31].path], ["sad", "sxyd"]);
}

#[test]
fn a_node_that_relays_no_search_relays_no_data() {
    let idle = Rules { asks: Asks::RELAY_SEARCH, relays: |node| node != 'a', ..RULES };
    for base in ["aodv", "aomdv", "dymo", "dsr", "mend", "aodv+repair"] {
        let mut network = under(&[idle, RULES], base, "sabd", 1);
        assert!(!network.probe('s', 'd', 5.0).delivered, "{base}");
        assert!(network.probe('a', 'd', 5.0).delivered, "{base}");
    }
    assert_path(&[idle], "aodv", "sad sxyd", "sxyd");
}

#[test]
fn a_refused_route_is_not_taken_whichever_policy_refuses() {
    let wary = Rules { asks: Asks::ACCEPT_ROUTE, accepts: |_, neighbour| neighbour != 'a', ..RULES };
    let trusting = Rules { asks: Asks::ACCEPT_ROUTE, ..RULES };
    for base in ["aodv", "aomdv", "dymo", "dsr", "mend"].into_iter().chain(WITH_SCHEMES) {
        for policies in [[wary, trusting], [trusting, wary]] {
            assert!(!under(&policies, base, "sad", 1).probe('s', 'd', 5.0).delivered, "{base}");
        }
    }
    // The schemes hear of the shorter way, again and again.
    for base in ["aodv", "aomdv"].into_iter().chain(WITH_SCHEMES) {
        assert_path(&[wary], base, "sad sxyd", "sxyd");
    }
}

#[test]
fn a_policy_picks_among_the_bases_next_hops_or_drops_the_packet() {
    let highest = Rules {
        asks: Asks::NEXT_HOP,
        next_hop: |_, links| links.iter().max_by_key(|link| link.neighbour),
        ..RULES
    };
    let lowest = Rules { next_hop: |_, links| links.iter().min_by_key(|link| link.neighbour), ..highest };
    assert_path(&[highest], "aomdv", "sad sbd", "sbd");
    assert_path(&[lowest], "aomdv", "sad sbd", "sad");
    let none = Rules { next_hop: |_, _| None, ..highest };
    for base in ["aodv", "aomdv", "mend", "gpsr"] {
        assert_eq!(
            under(&[none], base, "sad", 1).probe('s', 'd', 2.0).dropped,
            Some(DropReason::NoRoute),
            "{base}"
        );
    }
}

#[test]
fn under_gpsr_every_neighbour_is_a_candidate_with_its_position() {
    let backwards = |node, links: &[Link]| {
        let at = |link: &Link| link.position.unwrap()[0];
        links.iter().position(|link| node != 's' || at(link) < 100.0)
    };
    struct Chooser(fn(char, &[Link]) -> Option<usize>);
    impl Policy for Chooser {
        fn asks(&self) -> Asks {
            Asks::NEXT_HOP
        }

        fn next_hop<'a>(&mut self, node: &mut Node, _: &Data, candidates: &'a [Link]) -> Option<&'a Link> {
            candidates.get(self.0(name(node.id), candidates)?)
        }
    }
    let register = Register::default().with(Part::policy("back", "", move |_| Chooser(backwards))).unwrap();
    let mut network = Network::build_from(&register, "gpsr+back", "bsd bd", &[], true, 1);
    network.run(2.0);
    assert_eq!(network.probe('s', 'd', 1.0).path, "sbd");
}

#[test]
fn a_link_that_is_no_candidate_is_not_taken() {
    struct Stubborn(Option<&'static Link>);
    impl Policy for Stubborn {
        fn asks(&self) -> Asks {
            Asks::NEXT_HOP
        }

        fn next_hop<'a>(&mut self, _: &mut Node, _: &Data, candidates: &'a [Link]) -> Option<&'a Link> {
            Some(self.0.get_or_insert_with(|| Box::leak(Box::new(candidates[0]))))
        }
    }
    let register = Register::default().with(Part::policy("stubborn", "", |_| Stubborn(None))).unwrap();
    let mut network = Network::build_from(&register, "aodv+stubborn", "asb", &[], true, 1);
    assert!(network.probe('s', 'a', 1.0).delivered);
    let journey = network.probe('s', 'b', 1.0);
    assert_eq!((journey.path.as_str(), journey.dropped), ("s", Some(DropReason::NoRoute)));
}

/// It notes what it is told at node a.
struct Witness(Arc<Mutex<Vec<String>>>);

impl Witness {
    fn note(&self, node: &Node, text: String) {
        self.0.lock().unwrap().extend((name(node.id) == 'a').then_some(text));
    }
}

impl Policy for Witness {
    fn asks(&self) -> Asks {
        Asks::all()
    }

    fn link_cost(&mut self, node: &mut Node, link: &Link) -> f64 {
        let (own, margin) = ((node.position, node.energy, node.queue_length), link.margin_db.unwrap());
        self.note(node, format!("cost {own:?} {} {margin} {:.4}", name(link.neighbour), link.airtime));
        2.0
    }

    fn relay_search(&mut self, node: &mut Node, search: &Search) -> bool {
        let Search { origin, destination, hops, cost, link, .. } = *search;
        self.note(
            node,
            format!(
                "search {} {hops} {cost}",
                String::from_iter([origin, destination, link.neighbour].map(name))
            ),
        );
        true
    }

    fn accept_route(&mut self, node: &mut Node, route: &OfferedRoute) -> bool {
        let OfferedRoute { destination, sequence_number, hops, cost, link, .. } = *route;
        self.note(
            node,
            format!("route {}{} {sequence_number} {hops} {cost}", name(destination), name(link.neighbour)),
        );
        true
    }

    fn next_hop<'a>(&mut self, node: &mut Node, packet: &Data, candidates: &'a [Link]) -> Option<&'a Link> {
        self.note(
            node,
            format!(
                "packet {}{} {} {}",
                name(packet.source),
                name(packet.destination),
                packet.bytes,
                packet.tos
            ),
        );
        candidates.first()
    }

    fn on_sent(&mut self, node: &mut Node, link: &Link, arrived: bool) {
        self.note(node, format!("sent {} {arrived}", name(link.neighbour)));
    }
}

#[test]
fn aodv_asks_all_five_questions_and_tells_the_facts() {
    let notes = Arc::new(Mutex::new(Vec::new()));
    let shared = notes.clone();
    let register =
        Register::default().with(Part::policy("witness", "", move |_| Witness(shared.clone()))).unwrap();
    let mut network =
        Network::build_from(&register, "aodv+witness", "sxabd", &[("aodv.ttl_start", 35.0)], true, 1);
    network.set_margin("xa", 7.0);
    network.set_energy('a', 0.25);
    network.report_backlog('a', 3);
    network.tos = 32;
    network.probe('s', 'd', 1.0);
    network.cut("ab");
    network.probe('s', 'd', 0.01);
    let expected = [
        "cost ([200.0, 0.0, 0.0], 0.25, 3) x 7 0.0028",
        "search sdx 2 4",
        "cost ([200.0, 0.0, 0.0], 0.25, 3) b 20 0.0028",
        "cost ([200.0, 0.0, 0.0], 0.25, 3) b 20 0.0028",
        "route db 1 2 4",
        "sent x true",
        "packet sd 540 32",
        "sent b true",
        "packet sd 540 32",
        "sent b false",
        "sent x true",
        "sent b false",
    ];
    let (now, to) = (network.now, Neighbour { address: address('b'), interface: 1 });
    network.routers.get_mut(&'a').unwrap().sense(now, Reading::Undelivered(to));
    assert_eq!(*notes.lock().unwrap(), expected);
}

#[test]
fn a_policy_with_only_defaults_changes_nothing() {
    struct Defaults;
    impl Policy for Defaults {
        fn asks(&self) -> Asks {
            Asks::all()
        }
    }
    let register = Register::default().with(Part::policy("defaults", "", |_| Defaults)).unwrap();
    let asking = Spec::all().into_iter().filter(|spec| !Variant::from(spec).asks().is_empty());
    for (spec, seed) in asking.flat_map(|spec| [1, 2].map(|seed| (spec.to_string(), seed))) {
        let history = |spec: &str| {
            let mut network = Network::build_from(&register, spec, "a b c d e f", &[], true, seed);
            network.endure((0..80).map(|step| Step::random(100 * seed + step)), 0.1);
            network.trace
        };
        let (plain, under_policy) = (history(&spec), history(&format!("{spec}+defaults")));
        assert_eq!(plain.iter().zip(&under_policy).find(|(a, b)| a != b), None, "{spec}");
        assert_eq!(plain.len(), under_policy.len(), "{spec}");
    }
}

#[test]
fn a_cost_from_the_network_that_is_no_cost_is_passed_over() {
    for (stated, passed_on) in
        [(2.5, "cost=4.5"), (f32::NAN, "cost=3"), (-7.0, "cost=3"), (f32::INFINITY, "cost=3")]
    {
        let mut network = under(&[pricing(|_, _| 2.0)], "aodv", "ab", 1);
        let [origin, sought]: [Ipv4Addr; 2] = ['s', 'd'].map(address);
        let words = [[1, 0x08, 0, 1], [0, 0, 0, 1], sought.octets(), [0; 4], origin.octets(), [0, 0, 0, 1]];
        let bytes = words.concat().into_iter().chain([122, 4]).chain(stated.to_be_bytes()).collect();
        network.inject('z', 'a', &Message { kind: MessageKind::discovery("rreq"), port: 654, ttl: 9, bytes });
        network.run(0.1);
        assert!(network.lines("a control type=rreq")[0].ends_with(passed_on), "{}", network.text());
    }
}
