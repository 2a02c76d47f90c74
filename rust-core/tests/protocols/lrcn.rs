//! HELP/LRCN against the paper's figures and procedures.

use routemend_core::maintenance::lrcn::wire::{Help, LrcnMessage, Notification};
use routemend_core::testing::{Journey, Network, address};

/// Streams from the first node to d, while `mover`'s links lose 1 dB a second.
fn drift_away(network: &mut Network, source: char, mover: char, seconds: u32) -> Vec<Journey> {
    let step = |_| {
        network.drift(mover, -0.25);
        network.probe(source, 'd', 0.25)
    };
    (0..4 * seconds).map(step).collect()
}

/// A route along `path`, on which c's links have 9 dB. The `others` come once it stands.
fn route(path: &str, others: &str, settings: &[(&str, f64)]) -> Network {
    let idle: String = others.chars().flat_map(|node| [' ', node]).collect();
    let mut network = Network::new("aodv+lrcn", &format!("{path}{idle}"), settings);
    network.drift('c', -11.0);
    let source = path.chars().next().unwrap();
    network.stream(source, 'd', 2);
    network.join(others);
    network.stream(source, 'd', 5);
    network.trace.clear();
    network
}

#[test]
fn figures_1_and_2_a_neighbour_takes_the_fading_relays_place() {
    let mut network = route("acbd", "aeb ec", &[]);
    let journeys = drift_away(&mut network, 'a', 'c', 4);
    assert!(journeys.iter().all(|journey| journey.delivered));
    // The red zone begins at 7 dB.
    assert_eq!((journeys[7].path.as_str(), journeys[9].path.as_str()), ("acbd", "aebd"));
    assert_eq!(network.count("rreq"), 0);
    insta::assert_snapshot!(network.text_without(&["forward", "hello"]));
}

#[test]
fn a_volunteer_later_on_the_route_keeps_its_own_next_hop() {
    let mut network = route("acbed", "ae ce", &[]);
    assert_eq!(drift_away(&mut network, 'a', 'c', 4).last().unwrap().path, "aed");
    assert_eq!(network.next_hops('e', 'd'), "d");
}

#[test]
fn a_steady_link_in_the_red_zone_needs_no_help() {
    let mut network = route("acbd", "", &[]);
    network.drift('c', -4.0);
    network.stream('a', 'd', 2);
    network.trace.clear();
    network.stream('a', 'd', 10);
    assert_eq!(network.count("type=help"), 0);
}

#[test]
fn nobody_volunteers_over_a_link_that_fades_too() {
    let mut network = route("acbd", "aeb ec", &[]);
    network.set_margin("ae", 6.9);
    network.drift('c', -2.5);
    for _ in 0..12 {
        network.drift('e', -0.1);
        network.drift('c', -0.25);
        network.probe('a', 'd', 0.25);
    }
    assert!(network.count("c control type=help") > 0);
    assert_eq!(network.count("type=lrcn "), 0);
}

#[test]
fn unanswered_helps_come_ever_more_slowly() {
    let mut network = route("acd", "", &[]);
    network.drift('c', -2.5);
    for _ in 0..4 * 25 {
        network.drift('c', -0.03);
        network.probe('a', 'd', 0.25);
    }
    let times: Vec<f64> = network
        .lines("c control type=help")
        .iter()
        .map(|line| line.split(' ').next().unwrap().parse().unwrap())
        .collect();
    assert_eq!(
        times.windows(2).map(|pair| (pair[1] - pair[0]).round()).collect::<Vec<_>>(),
        [1.0, 2.0, 4.0, 8.0, 8.0]
    );
}

#[test]
fn with_no_volunteer_a_local_repair_finds_another_way_in_time() {
    let mut network = route("sacbd", "axyd", &[]);
    let journeys = drift_away(&mut network, 's', 'c', 9);
    assert!(journeys.iter().all(|journey| journey.delivered));
    assert_eq!(journeys.last().unwrap().path, "saxyd");
    assert_eq!((network.count("a repair"), network.count("discovery"), network.count("rerr")), (1, 0, 0));
}

#[test]
fn a_failed_repair_keeps_the_route_and_warns_the_source() {
    let mut network = route("sacd", "sxyzd", &[]);
    let journeys = drift_away(&mut network, 's', 'c', 9);
    assert!(journeys.iter().all(|journey| journey.delivered));
    assert_eq!(journeys.last().unwrap().path, "sxyzd");
    assert_eq!((network.count("a control type=lrcn_warning to=s"), network.count("rerr")), (1, 0));
}

#[test]
fn without_signal_power_it_says_so_once_and_aodv_routes() {
    let mut network = Network::build("aodv+lrcn+shortcut", "abd", &[], false, 1);
    [false, true].into_iter().for_each(|up| network.set_up('a', up));
    assert!(network.stream('a', 'd', 3).iter().skip(1).all(|journey| journey.delivered));
    assert_eq!((network.count("a no_signal"), network.count("lrcn")), (1, 0));
}

#[test]
fn a_volunteer_that_lost_to_another_can_take_over_later() {
    let mut network = route("acbd", "aeb ec afb fc ef", &[]);
    let first = drift_away(&mut network, 'a', 'c', 4).pop().unwrap().path;
    let winner = first.chars().nth(1).unwrap();
    assert_eq!(network.count("type=lrcn "), 2);
    network.cut("acb ecf");
    network.stream('a', 'd', 4);
    let second = drift_away(&mut network, 'a', winner, 16).pop().unwrap().path;
    assert_eq!([first.min(second.clone()), second.max(format!("a{winner}bd"))], ["aebd", "afbd"]);
    assert_eq!(network.count("rreq"), 0);
}

#[test]
fn an_lrcn_counts_although_its_help_was_not_heard() {
    let mut network = route("acbd", "aeb", &[]);
    let label = network.label('c', 'd').unwrap();
    let lrcn = Notification { destination: address('d'), replaces: address('c'), label };
    network.inject('e', 'a', &LrcnMessage::Lrcn(lrcn).message());
    assert_eq!(network.next_hops('a', 'd'), "e");
}

#[test]
fn the_fallback_starts_whatever_the_signal_in_the_other_direction() {
    let mut network = route("sacbd", "", &[]);
    let help =
        Help { destination: address('d'), previous: address('a'), next: None, margin_db: 1.0, trend: -2.0 };
    network.inject('c', 'a', &LrcnMessage::Help(help).message());
    network.run(0.15);
    assert_eq!(network.count("a repair"), 1);
}
