//! SSA, and what the optimization paper adds to it.

use routemend_core::testing::Network;

/// `weak` has 3 dB, under the 4 that a strong link needs.
fn settled(spec: &str, strong: &str, weak: &str) -> Network {
    let mut network = Network::new(spec, strong, &[]);
    network.set_margin(weak, 3.0);
    network.run(6.0);
    network.trace.clear();
    network
}

#[test]
fn a_long_strong_route_beats_a_short_weak_one() {
    let mut network = settled("ssa", "sabd", "sd");
    assert_eq!(network.probe('s', 'd', 0.1).path, "sabd");
    assert_eq!(network.count("strong_only=false"), 0);
}

#[test]
fn weak_links_serve_when_the_strong_search_has_failed() {
    let mut network = settled("ssa", "sa d", "ad");
    assert!(!network.probe('s', 'd', 0.49).delivered);
    network.run(0.1);
    assert_eq!(network.journeys[0].path, "sad");
    assert_eq!((network.count("a control type=ssa_reply"), network.count("strong=false")), (1, 1));
    assert_eq!(network.count("discovery"), 1);
}

#[test]
fn a_link_is_strong_only_after_three_strong_clicks() {
    let path_after = |seconds| {
        let mut network = settled("ssa", "sad", "");
        network.join("sd");
        network.run(seconds);
        network.probe('s', 'd', 0.1).path
    };
    assert_eq!([path_after(1.8), path_after(4.3)], ["sad", "sd"]);
}

#[test]
fn the_error_goes_to_the_source_and_its_erase_to_the_break() {
    let mut network = settled("ssa", "sabcd", "");
    network.probe('s', 'd', 0.1);
    network.cut("cd");
    network.probe('s', 'd', 0.1);
    assert!("sabc".chars().all(|node| network.next_hops(node, 'd').is_empty()));
    insta::assert_snapshot!(network.text_without(&["beacon", "forward"]));
}

#[test]
fn silence_breaks_a_link_that_gives_no_feedback() {
    let mut network = Network::build("ssa", "sad sbcd", &[], false, 1);
    network.run(6.0);
    let used = network.stream('s', 'd', 2).pop().unwrap().path;
    network.cut(&used[used.len() - 2..]);
    let journeys = network.stream('s', 'd', 8);
    assert!(!journeys[4].delivered && journeys[24..].iter().all(|journey| journey.delivered));
}

#[test]
fn a_shortcut_saves_a_hop_only_at_no_loss_of_quality() {
    let path_with = |margin_db| {
        let mut network = settled("ssa+shortcut", "abcxd f", "");
        network.stream('a', 'd', 2);
        network.set_margin("afx", margin_db);
        network.stream('a', 'd', 8).pop().unwrap().path
    };
    assert_eq!([path_with(10.0), path_with(3.0)], ["afxd", "abcxd"]);
}

#[test]
fn a_weak_route_takes_a_strong_one_of_the_same_length() {
    let mut network = settled("ssa+shortcut", "a bxd f", "ab");
    assert_eq!(network.stream('a', 'd', 2).pop().unwrap().path, "abxd");
    network.join("afx");
    assert_eq!(network.stream('a', 'd', 8).pop().unwrap().path, "afxd");
}

#[test]
fn a_repair_uses_strong_links_only() {
    for (margin_db, is_saved) in [(10.0, true), (3.0, false)] {
        let mut network = settled("ssa+repair", "sabcd p", "");
        network.stream('s', 'd', 1);
        network.set_margin("apc", margin_db);
        network.stream('s', 'd', 5);
        network.cut("ab");
        assert_eq!(network.probe('s', 'd', 0.5).delivered, is_saved);
    }
}
