//! AOMDV against Marina and Das's rules.

use routemend_core::protocols::aodv::wire::{AodvMessage, Reply};
use routemend_core::protocols::aomdv::wire::PathTag;
use routemend_core::testing::{Network, address, label};

/// Jitter decides which copies come first, so each case runs with several seeds.
fn after_a_search(links: &str, settings: &[(&str, f64)]) -> impl Iterator<Item = Network> {
    (1..=20).map(move |seed| {
        let mut network = Network::build("aomdv", links, settings, true, seed);
        assert!(network.probe('s', 'd', 1.0).delivered);
        network
    })
}

fn tell(network: &mut Network, from: char, (number, hops): (u32, u16), last_hop: char) {
    let lifetime = std::time::Duration::from_secs(9);
    let reply = Reply {
        ack_required: false,
        destination: address('d'),
        label: label(number, hops),
        originator: address('s'),
        lifetime,
    };
    let message = PathTag { last_hop: address(last_hop), request_id: 258 }.on(&AodvMessage::Reply(reply), 1);
    assert_eq!(message.bytes[20..], [121, 8, 10, 0, 0, last_hop as u8, 0, 0, 1, 2]);
    network.inject(from, 's', &message);
}

#[test]
fn one_search_leaves_three_paths_which_serve_one_after_another() {
    for mut network in after_a_search("sabd sefd sghd sijd", &[]) {
        assert_eq!(network.next_hops('s', 'd').len(), 3);
        for _ in 0..3 {
            let journeys = network.stream('s', 'd', 2);
            assert!(journeys.iter().all(|journey| journey.delivered && journey.path == journeys[0].path));
            network.cut(&journeys[0].path[..2]);
        }
        assert_eq!(network.count("discovery"), 1);
        assert!(network.probe('s', 'd', 1.0).delivered && network.count("discovery") == 2);
    }
}

#[test]
fn paths_may_share_a_node() {
    for network in after_a_search("samxd sbmyd", &[]) {
        assert_eq!([network.next_hops('s', 'd'), network.next_hops('m', 'd')], ["ab", "xy"]);
    }
}

#[test]
fn paths_share_no_link() {
    for links in ["samnxd sbm nyd", "samd sbm", "smxd myd"] {
        assert!(after_a_search(links, &[]).all(|network| network.next_hops('s', 'd').len() == 1), "{links}");
    }
}

#[test]
fn a_path_needs_a_last_hop_of_its_own_and_a_newer_number_ends_all_others() {
    let mut network = Network::new("aomdv", "sa sb sc", &[]);
    for (from, label, last_hop, expected) in [
        ('a', (5, 2), 'x', "a"),
        ('b', (5, 2), 'x', "a"),
        ('b', (5, 4), 'y', "a"),
        ('b', (5, 3), 'y', "ab"),
        ('c', (4, 1), 'z', "ab"),
        ('c', (6, 9), 'x', "c"),
    ] {
        tell(&mut network, from, label, last_hop);
        assert_eq!(network.next_hops('s', 'd'), expected);
    }
}

#[test]
fn a_node_advertises_its_longest_path_and_then_takes_no_longer_one() {
    let mut network = Network::new("aomdv", "sa sb sc qs", &[]);
    tell(&mut network, 'a', (5, 1), 'a');
    tell(&mut network, 'b', (5, 2), 'y');
    network.muted.insert(('a', "rerr"));
    network.probe('q', 'd', 0.1);
    assert_eq!(network.count("s control type=rrep to=q ttl=35 bytes=30 dst=d label=5/3"), 1);
    tell(&mut network, 'c', (5, 3), 'z');
    assert_eq!(network.next_hops('s', 'd'), "ab");
}

#[test]
fn an_error_goes_back_only_when_the_last_path_is_gone() {
    for mut network in after_a_search("samxd sbmyd", &[]) {
        network.cut("mx");
        assert!(
            network.stream('s', 'd', 1).iter().all(|journey| journey.delivered) && network.count("rerr") == 0
        );
        network.cut("my");
        network.probe('s', 'd', 0.1);
        assert_eq!(network.next_hops('s', 'd'), "");
    }
}
