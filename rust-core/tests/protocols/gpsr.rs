//! GPSR against Karp and Kung's description, and its guarantee on unit-disc networks.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use routemend_core::extend::{DropReason, Malformed};
use routemend_core::protocols::gpsr::wire::{Beacon, Header};
use routemend_core::testing::{Network, address};

const RANGE: f64 = 100.0;
const LETTERS: &str = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJ";

/// Beacons have gone round.
fn placed(places: &[(char, f64, f64)], settings: &[(&str, f64)], seed: u64) -> Network {
    let nodes: String = places.iter().flat_map(|place| [place.0, ' ']).collect();
    let mut network = Network::build("gpsr", &nodes, settings, true, seed);
    places.iter().for_each(|&(node, x, y)| network.place(node, [x, y, 0.0]));
    network.join_within(RANGE);
    network.run(2.0);
    network
}

/// The paper's Figure 2: x is nearer to d than both its neighbours.
const VOID: [(char, f64, f64); 6] = [
    ('x', 0.0, 0.0),
    ('w', -90.0, 10.0),
    ('y', 90.0, 10.0),
    ('v', -80.0, 100.0),
    ('z', 80.0, 100.0),
    ('d', 0.0, 150.0),
];

#[test]
fn a_packet_goes_to_the_neighbour_that_is_nearest_its_destination() {
    let places = [('s', 0.0, 0.0), ('a', 60.0, 0.0), ('b', 90.0, 20.0), ('c', 20.0, 90.0), ('d', 150.0, 0.0)];
    let mut network = placed(&places, &[], 1);
    assert_eq!(network.probe('s', 'd', 0.1).path, "sbd");
    assert_eq!(network.count("mode=perimeter"), 0);
}

#[test]
fn figure_2_it_goes_round_a_void_by_the_right_hand_rule_and_is_then_greedy_again() {
    let mut network = placed(&VOID, &[], 1);
    assert_eq!(network.probe('x', 'd', 0.1).path, "xwvd");
    let modes: Vec<_> =
        network.lines(" forward ").iter().map(|line| line.ends_with("mode=perimeter")).collect();
    assert_eq!(modes, [true, true, false]);
}

#[test]
fn it_changes_face_at_an_edge_that_crosses_the_line_to_the_destination() {
    // The edge from b to c crosses the line from s to d. So b turns to e, on the face beyond it.
    let places = [
        ('s', 0.0, 0.0),
        ('a', -20.0, 95.0),
        ('b', 60.0, 150.0),
        ('c', 140.0, -20.0),
        ('e', 140.0, 190.0),
        ('d', 200.0, 0.0),
    ];
    let mut network = placed(&places, &[], 1);
    network.join("bc cd ed");
    network.run(2.0);
    assert_eq!(network.probe('s', 'd', 0.1).path, "sabed");
}

#[test]
fn the_two_planar_graphs_differ() {
    // Node a lies in the lune of s and b, and outside their circle.
    let places = [('s', 0.0, 0.0), ('b', 0.0, 90.0), ('a', -55.0, 45.0), ('d', 500.0, 0.0)];
    let tour =
        |is_rng| placed(&places, &[("gpsr.relative_neighbourhood", is_rng)], 1).probe('s', 'd', 0.1).path;
    assert_eq!([tour(0.0), tour(1.0)], ["sbas", "sabas"]);
}

#[test]
fn a_tour_ends_though_the_node_that_began_it_moves_meanwhile() {
    for [east, north] in [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0], [1.0, -1.0], [0.1, -1.0]] {
        let mut network =
            placed(&[('s', 0.0, 0.0), ('a', -5.0, 80.0), ('b', -60.0, 130.0), ('d', 900.0, 0.0)], &[], 1);
        let packet = network.send('s', 'd');
        for step in 1..100 {
            network.place('s', [0.03 * east * f64::from(step), 0.03 * north * f64::from(step), 0.0]);
            network.run(0.001);
        }
        let journey = &network.journeys[packet];
        assert_eq!(
            (journey.path.as_str(), journey.dropped),
            ("sabas", Some(DropReason::NoRoute)),
            "{east} {north}"
        );
    }
}

#[test]
fn a_failed_unicast_removes_the_neighbour_and_the_packet_takes_another() {
    let mut network =
        placed(&[('s', 0.0, 0.0), ('a', 60.0, 0.0), ('b', 90.0, 20.0), ('d', 150.0, 0.0)], &[], 1);
    network.cut("sb");
    assert!(network.stream('s', 'd', 1).iter().all(|journey| journey.path == "sad"));
    assert_eq!(network.count("link_break"), 1);
}

#[test]
fn beacons_are_jittered_and_a_silent_neighbour_is_forgotten() {
    let mut network = placed(&[('s', 0.0, 0.0), ('d', 50.0, 0.0)], &[("gpsr.beacon_interval", 2.0)], 1);
    network.run(200.0);
    let time = |line: &&str| line.split(' ').next().unwrap().parse::<f64>().unwrap();
    let times: Vec<_> = network.lines("d control type=gpsr_beacon").iter().map(time).collect();
    let gaps: Vec<_> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let (least, most) =
        gaps.iter().fold((f64::MAX, 0.0), |(least, most), &gap| (gap.min(least), gap.max(most)));
    assert!((0.999..1.1).contains(&least) && (2.9..3.001).contains(&most), "{least} to {most}");
    network.muted.insert(('d', "gpsr_beacon"));
    network.run(times.last().unwrap() + 9.1 - network.now.as_secs_f64());
    assert_eq!(network.probe('s', 'd', 0.1).dropped, Some(DropReason::NoRoute));
}

#[test]
fn data_tells_its_senders_position_to_all_who_hear_it_in_place_of_a_beacon() {
    let beacons_and_path = |implicit| {
        let places = [('s', 0.0, 0.0), ('d', 50.0, 0.0), ('x', 0.0, 50.0)];
        let mut network = placed(&places, &[("gpsr.implicit_beacons", implicit)], 1);
        network.trace.clear();
        network.stream('s', 'd', 10);
        (network.count("s control") > 0, network.probe('x', 's', 0.1).path)
    };
    assert_eq!(
        [beacons_and_path(1.0), beacons_and_path(0.0)],
        [(false, "xs".to_owned()), (true, "xs".to_owned())]
    );
}

#[test]
fn the_bytes_are_as_the_manual_says() {
    let (one, two) = (1f32.to_be_bytes(), 2f32.to_be_bytes());
    let beacon = Beacon::parse(&[&[one, two, [0; 4]].concat()[..], &[0, 0]].concat()).unwrap();
    assert_eq!((beacon.position.x, beacon.position.y, beacon.price), (1.0, 2.0, None));
    let greedy = |x: f32| {
        [&[address('s').octets(), x.to_be_bytes(), one, one, two, two, two].concat()[..], &[0]].concat()
    };
    let header = Header::parse(&greedy(3.0)).unwrap();
    assert_eq!((header.sender, header.position.x, header.destination.z), (address('s'), 3.0, 2.0));
    assert_eq!(Header::parse(&greedy(f32::NAN)), Err(Malformed("bad_position")));
}

/// Each node is in range of an earlier one and outside three round voids. On a grid, many are in line or on one circle.
fn connected_places(seed: u64, is_on_a_grid: bool) -> Vec<(char, f64, f64)> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut point = |step: f64| [(); 2].map(|()| (500.0 * random.f64() / step).round() * step);
    let voids = [(); 3].map(|()| point(1.0));
    let distance = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
    let mut points = vec![[250.0, 250.0]];
    while points.len() < LETTERS.len() {
        let new = point(if is_on_a_grid { 50.0 } else { 0.25 });
        let is_in_a_void =
            voids.iter().any(|&centre| distance(centre, new) < 90.0 && distance(centre, points[0]) > 110.0);
        if !is_in_a_void && !points.contains(&new) && points.iter().any(|&old| distance(old, new) <= RANGE) {
            points.push(new);
        }
    }
    LETTERS.chars().zip(points).map(|(node, [x, y])| (node, x, y)).collect()
}

fn edges(path: &str) -> Vec<(char, char)> {
    path.chars().zip(path.chars().skip(1)).collect()
}

#[test]
fn on_still_connected_unit_disc_networks_every_packet_arrives() {
    let (mut tours, mut runner) = (0, proptest::test_runner::TestRunner::new(super::properties::config()));
    for _ in 0..runner.config().cases / 4 {
        let (seed, is_on_a_grid, is_rng) =
            any::<(u64, bool, bool)>().new_tree(&mut runner).unwrap().current();
        let settings = [("gpsr.relative_neighbourhood", is_rng.into()), ("gpsr.implicit_beacons", 0.0)];
        let mut network = placed(&connected_places(seed, is_on_a_grid), &settings, seed);
        // Tours are long in a graph that is nearly a tree.
        network.ttl = 255;
        for (source, destination) in LETTERS.chars().flat_map(|a| LETTERS.chars().map(move |b| (a, b))) {
            (source != destination).then(|| network.send(source, destination));
        }
        network.run(0.3);
        let lost = network.journeys.iter().find(|journey| !journey.delivered);
        assert_eq!(lost, None, "seed {seed}, grid {is_on_a_grid}, RNG {is_rng}");
        tours += network.count("mode=perimeter");
    }
    assert!(tours > 1000, "the networks have too few voids: {tours}");
}

proptest! {
    #![proptest_config(super::properties::config())]

    #[test]
    fn a_packet_for_an_unreachable_node_is_dropped_after_one_tour_of_the_face(
        (seed, is_on_a_grid, is_rng) in any::<(u64, bool, bool)>(),
        (mut x, y) in (-100.0..600.0, -100.0..600.0),
    ) {
        // Few enough that a tour fits IP's TTL.
        let mut places = connected_places(seed, is_on_a_grid)[..16].to_vec();
        while places.iter().any(|place| f64::hypot(place.1 - x, place.2 - y) <= RANGE) {
            x += 10.0;
        }
        places.push(('Z', x, y));
        let mut network = placed(&places, &[("gpsr.relative_neighbourhood", is_rng.into())], seed);
        let journey = network.probe('a', 'Z', 0.2);
        prop_assert_eq!(journey.dropped, Some(DropReason::NoRoute));
        // The last tour starts at the node nearest to Z, crosses no edge twice in one direction, and ends there.
        let distance = |node| places.iter().find(|place| place.0 == node).map(|place| f64::hypot(place.1 - x, place.2 - y));
        let nearest = "abcdefghijklmnop".chars().min_by(|&a, &b| distance(a).partial_cmp(&distance(b)).unwrap()).unwrap();
        let tour = edges(&journey.path[journey.path.find(nearest).unwrap()..]);
        prop_assert!(journey.path.ends_with(nearest) && !tour.is_empty(), "{}", journey.path);
        prop_assert_eq!(tour.iter().collect::<BTreeSet<_>>().len(), tour.len(), "{}", journey.path);
    }
}
