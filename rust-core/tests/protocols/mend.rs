//! mend: each mechanism on a network small enough to follow by eye.

use routemend_core::protocols::mend::wire::{Cost, MendMessage, Offer, Standing};
use routemend_core::router::DropReason;
use routemend_core::testing::{Network, address};

/// A flow from s to d that has run for a while.
fn flowing(links: &str, settings: &[(&str, f64)]) -> Network {
    let mut network = Network::new("mend", links, settings);
    assert!(network.stream('s', 'd', 3).iter().all(|journey| journey.delivered));
    network.trace.clear();
    network
}

#[test]
fn it_is_silent_without_traffic_and_after_it() {
    let mut network = Network::new("mend", "sabd", &[]);
    network.run(100.0);
    assert_eq!(network.text(), "");
    network.stream('s', 'd', 3);
    network.trace.clear();
    network.run(100.0);
    assert_eq!(network.text(), "");
}

#[test]
fn a_search_asks_the_neighbours_and_then_everyone() {
    let mut network = Network::new("mend", "sabd", &[]);
    assert_eq!(network.probe('s', 'd', 1.0).path, "sabd");
    insta::assert_snapshot!(network.text());
}

#[test]
fn a_listener_takes_the_place_of_a_relay_before_its_link_breaks() {
    for offers in [true, false] {
        let mut network = flowing("sabd x", &[("mend.offers", offers.into())]);
        network.join("sxb");
        let mut last = Default::default();
        for step in 0..40 {
            match 8.0 - 0.25 * step as f32 {
                margin if margin > 0.0 => network.set_margin("sa", margin),
                _ => network.cut("sa"),
            }
            last = network.probe('s', 'd', 0.25);
            assert!(last.delivered);
        }
        assert_eq!(last.path, "sxbd");
        assert_eq!(
            network.count("link_break") + network.count("mend_search") == 0,
            offers,
            "{}",
            network.text()
        );
    }
}

#[test]
fn a_listener_offers_a_shortcut_but_not_over_a_link_at_its_edge() {
    for (margin, path) in [(10.0, "sxcd"), (0.01, "sabcd")] {
        let mut network = flowing("sabcd x", &[]);
        network.set_margin("sxc", margin);
        assert_eq!(network.stream('s', 'd', 2).pop().unwrap().path, path);
    }
}

#[test]
fn a_longer_detour_fits_between_two_ranks_and_the_source_hears_nothing() {
    let mut network = flowing("sabcd x y", &[]);
    let before = ['a', 'b'].map(|node| network.label(node, 'd').unwrap());
    network.join("axyb");
    network.probe('s', 'd', 0.5);
    network.probe('s', 'd', 0.25);
    network.cut("ab");
    assert_eq!(network.probe('s', 'd', 1.0).path, "saxybcd");
    assert_eq!(['a', 'b'].map(|node| network.label(node, 'd').unwrap()), before);
    assert_eq!((network.count("a repair"), network.count("discovery")), (1, 0));
    insta::assert_snapshot!(network.text_without(&["forward"]));
}

#[test]
fn when_the_ranks_run_out_a_search_fetches_a_new_number() {
    let spare = "efghijklmnop";
    let nodes: String = spare.chars().flat_map(|node| [' ', node]).collect();
    let mut network = flowing(&format!("sad{nodes}"), &[]);
    let first = network.label('s', 'd').unwrap();
    let mut after = 'a';
    for node in spare.chars() {
        network.join(&format!("s{node}{after}"));
        network.stream('s', 'd', 1);
        network.cut(&format!("s{after}"));
        assert!(network.probe('s', 'd', 1.5).delivered, "{}", network.text());
        after = node;
    }
    assert!(network.label('s', 'd').unwrap().number.is_newer_than(first.number));
}

#[test]
fn a_flow_over_sound_links_needs_no_message_and_no_new_number() {
    let mut network = flowing("sabd", &[]);
    let before = network.label('s', 'd');
    assert!(network.stream('s', 'd', 30).iter().all(|journey| journey.delivered));
    assert_eq!((network.label('s', 'd'), network.count("control")), (before, 0));
}

#[test]
fn a_link_that_fades_deeply_is_left_for_two_strong_ones() {
    for (heeds_fading, share) in [(true, 0.9..=1.0), (false, 0.0..=0.7)] {
        let mut network = flowing("sad x", &[("mend.fading", heeds_fading.into())]);
        let mut detours = 0;
        let mut random = fastrand::Rng::with_seed(1);
        for step in 0..200 {
            let packet = network.send('s', 'd');
            for _ in 0..50 {
                network.set_margin("sa", 8.0 * random.f32().powi(3));
                network.set_margin("sxad", 15.0 + 8.0 * random.f32());
                network.run(0.001);
            }
            network.run(0.2);
            detours += u32::from(network.journeys[packet].path == "sxad" && step >= 100);
        }
        assert!(share.contains(&(f64::from(detours) / 100.0)), "{detours}");
    }
}

#[test]
fn a_lost_acknowledgement_makes_no_second_copy() {
    // s hears a pass the packet on; a cannot hear the destination do so, and tries again.
    for (node, forwards) in [('s', 2), ('a', 3)] {
        let mut network = flowing("sad", &[]);
        network.lost_acks.insert(node, 1);
        assert!(network.probe('s', 'd', 1.0).delivered);
        assert_eq!(
            (network.count("reason=duplicate"), network.count("forward")),
            (1, forwards),
            "{}",
            network.text()
        );
    }
}

#[test]
fn packets_wait_out_a_split() {
    let mut network = flowing("sabd", &[]);
    network.cut("bd");
    let first = network.journeys.len();
    network.stream('s', 'd', 20);
    network.join("bd");
    network.run(4.0);
    assert!(network.journeys[first..].iter().all(|journey| journey.delivered));
    network.cut("bd");
    assert_eq!(network.probe('s', 'd', 31.0).dropped, Some(DropReason::BufferTimeout));
}

#[test]
fn data_waits_in_the_router_for_a_busy_device() {
    let mut network = flowing("sad", &[]);
    network.report_backlog('a', 2);
    let packets = [(); 3].map(|()| network.send('s', 'd'));
    network.run(0.5);
    assert_eq!(network.count("a forward"), 0);
    network.report_backlog('a', 0);
    network.run(1.0);
    assert_eq!(packets.map(|index| network.journeys[index].delivered), [true, true, false]);
    network.report_backlog('a', 0);
    network.run(0.1);
    assert!(network.journeys[packets[2]].delivered);
}

#[test]
fn without_feedback_hellos_show_a_break() {
    let mut network = Network::build("mend", "sad sxyd", &[], false, 1);
    assert!(network.stream('s', 'd', 10).iter().all(|journey| journey.delivered));
    assert_eq!(network.count("discovery"), 1);
    network.cut("ad");
    assert!(network.stream('s', 'd', 8)[20..].iter().all(|journey| journey.delivered));
}

#[test]
fn a_relay_that_acknowledges_but_does_not_forward_is_given_up() {
    let mut network = flowing("sad x y", &[("mend.offers", 0.0)]);
    network.join("sxyd");
    network.set_up('a', false);
    let journeys = network.stream('s', 'd', 5);
    assert!(journeys[10..].iter().all(|journey| journey.path == "sxyd" && journey.delivered), "{journeys:?}");
}

#[test]
fn a_packet_that_keeps_coming_back_still_ends_after_its_time() {
    let mut network = flowing("sad", &[]);
    network.cut_one_way('s', 'a');
    let packet = network.send('s', 'd');
    let standing = Standing { label: network.label('a', 'd').unwrap(), cost: Cost::new(1.0) };
    let hello = MendMessage::Offer(Offer { destination: address('d'), standing, to: None, search: None });
    for _ in 0..330 {
        network.inject('a', 's', &hello.message());
        network.run(0.1);
    }
    assert_eq!(network.journeys[packet].dropped, Some(DropReason::BufferTimeout));
}

#[test]
fn rare_packets_in_a_still_network_need_one_search() {
    for (lasts, searches) in [(true, 1), (false, 5)] {
        let mut network = Network::new("mend", "sabcd", &[("mend.lasting_routes", lasts.into())]);
        assert!((0..5).all(|_| network.probe('s', 'd', 60.0).delivered));
        assert_eq!(network.count("s discovery"), searches);
    }
}
