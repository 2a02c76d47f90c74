//! mend's finer rules, on one router `n` whose neighbours are scripted. The destination is `d`.

use std::time::Duration;

use routemend_core::Time;
use routemend_core::link::{Power, Rate};
use routemend_core::parts::codec;
use routemend_core::protocols::mend::wire::{
    Complaint, Cost, Estimate, Manner, Mark, MendMessage, Offer, Search, SearchId, Stamp, Standing, Wait,
    parse_with_power, with_power,
};
use routemend_core::router::{
    Arrival, DropReason, Facts, Frame, Input, Interface, Message, Neighbour, Output, Packet, Parameters,
    Received, Recipient, Router,
};
use routemend_core::testing::{address, label, name};

const STRONG: f32 = 20.0;
/// The neighbour on the second interface.
const FAR_SIDE: char = 'w';

fn neighbour(node: char) -> Neighbour {
    Neighbour { address: address(node), interface: if node == FAR_SIDE { 2 } else { 1 } }
}

fn frame(from: char, margin: f32) -> Frame {
    Frame { interface: neighbour(from).interface, sender: Some(address(from)), signal_dbm: Some(margin) }
}

fn standing(rank: u16, cost: f32) -> Standing {
    Standing { label: label(1, rank), cost: Cost::new(cost) }
}

fn hello(standing: Standing) -> Offer {
    Offer { destination: address('d'), standing, to: None, search: None }
}

fn search(origin: char, cost: f32, manner: Manner) -> MendMessage {
    let id = SearchId { origin: address(origin), serial: 1 };
    let (destination, cost) = (address('d'), Cost::new(cost));
    MendMessage::Search(Search { id, destination, bound: None, cost, hops_left: 9, manner })
}

fn packet(id: u16) -> Packet {
    let (source, destination, header) = (address('s'), address('d'), Default::default());
    Packet { handle: id.into(), source, destination, id, protocol: 17, fragment_offset: 0, tos: 0, header }
}

fn stamped(id: u16, from: char, standing: Standing, wait: f32, mark: Mark) -> Packet {
    let stamp = Stamp { sender: address(from), standing, wait: Wait::new(wait), mark };
    Packet { header: codec::encode(&stamp), ..packet(id) }
}

struct Lone {
    router: Router,
    own: char,
    now: Time,
    forwarded: Vec<(Packet, char)>,
    dropped: Vec<DropReason>,
    /// With the receiver of a unicast.
    said: Vec<(MendMessage, Option<char>)>,
    complaints: String,
}

impl Lone {
    fn new(own: char) -> Self {
        let router = Router::new(&"mend".parse().unwrap(), &Parameters::default(), 1);
        let now = Time::from_secs(100);
        let mut lone = Self {
            router,
            own,
            now,
            forwarded: vec![],
            dropped: vec![],
            said: vec![],
            complaints: String::new(),
        };
        lone.bring_up(1);
        lone
    }

    fn bring_up(&mut self, index: u32) {
        let (address, threshold_dbm) = (address(self.own), Some(0.0));
        self.input(Input::InterfaceUp(Interface {
            index,
            address,
            aliases: vec![],
            feedback: true,
            threshold_dbm,
        }));
    }

    fn input(&mut self, input: Input) {
        self.router.handle(self.now, input);
        while let Some(output) = self.router.poll() {
            match output {
                Output::Forward(packet, to) => self.forwarded.push((packet, name(to.address))),
                Output::Drop(_, reason) => self.dropped.push(reason),
                Output::Send(message, recipient) => {
                    let to = if let Recipient::One(to) = recipient { Some(name(to.address)) } else { None };
                    match Complaint::parse(&message.bytes).unwrap() {
                        Some(complaint) => self.complaints.push(name(complaint.relay)),
                        None => self
                            .said
                            .push((parse_with_power(&message.bytes, MendMessage::parse).unwrap().0, to)),
                    }
                }
                _ => {}
            }
        }
    }

    fn run(&mut self, seconds: f32) {
        let end = self.now + Duration::from_secs_f32(seconds);
        while let Some(due) = self.router.deadline().filter(|&due| due <= end) {
            self.now = self.now.max(due);
            self.input(Input::Wake);
        }
        self.now = end;
    }

    fn hear(&mut self, from: char, margin: f32, message: MendMessage) {
        self.hear_bytes(from, margin, &message.message());
    }

    fn hear_bytes(&mut self, from: char, margin: f32, message: &Message) {
        self.input(Input::Control(Received {
            from: neighbour(from),
            is_identified: true,
            port: message.port,
            ttl: 1,
            signal_dbm: Some(margin),
            bytes: &message.bytes,
        }));
    }

    /// A strong neighbour states its cost.
    fn meet(&mut self, from: char, cost: f32) {
        self.hear(from, STRONG, MendMessage::Offer(hello(standing(256, cost))));
    }

    fn receive(&mut self, packet: Packet) {
        self.input(Input::Data(packet, Arrival::Received(frame('s', STRONG))));
    }

    /// Where a new packet goes at once. The neighbour is heard to pass it on.
    fn next_hop(&mut self) -> Option<char> {
        let next_hop = self.entrust()?;
        self.input(Input::Overheard(packet(0), Frame { signal_dbm: None, ..frame(next_hop, 0.0) }));
        Some(next_hop)
    }

    fn entrust(&mut self) -> Option<char> {
        let before = self.forwarded.len();
        self.receive(packet(1000 + before as u16));
        self.forwarded.get(before).map(|&(_, to)| to)
    }

    fn fail(&mut self, to: char, packet: Option<Packet>) {
        self.input(Input::UnicastFailed(neighbour(to), packet));
    }

    fn report_backlog(&mut self, frames: u32) {
        self.input(Input::Backlog { interface: 1, frames });
    }

    fn count(&self, kind: &str) -> usize {
        self.said.iter().filter(|(message, _)| message.message().kind.name == kind).count()
    }

    fn forwarded_ids(&self) -> Vec<u16> {
        self.forwarded.iter().map(|(packet, _)| packet.id).collect()
    }
}

#[test]
fn strikes_move_a_route_and_wear_off() {
    let mut n = Lone::new('n');
    let mut next_hop_after = |failures, seconds| {
        n.run(seconds);
        (0..failures).for_each(|_| n.fail('a', None));
        n.meet('a', 1.0);
        n.meet('b', 1.5);
        n.next_hop().unwrap()
    };
    let hops = [(0, 0.0), (6, 0.0), (2, 0.0), (0, 1.0), (0, 4.0)]
        .map(|(failures, wait)| next_hop_after(failures, wait));
    assert_eq!(hops, ['a', 'a', 'b', 'b', 'a']);
}

#[test]
fn the_second_unanswered_failure_breaks_a_link_until_it_is_heard() {
    let mut n = Lone::new('n');
    n.meet('a', 1.0);
    let hops = [(); 2].map(|()| {
        n.fail('a', None);
        n.entrust()
    });
    assert_eq!(hops, [Some('a'), None]);
    n.input(Input::Signal(frame('a', STRONG)));
    assert_eq!(n.next_hop(), Some('a'));
}

/// A packet takes five times as long at the first as at the second, which needs 10 dB more.
fn two_rates() -> Input<'static> {
    let rate = |bits_per_second, needed_dbm| Rate { bits_per_second, needed_dbm, overhead: Duration::ZERO };
    Input::Rates { interface: 1, rates: vec![rate(6e6, 0.0), rate(30e6, 10.0)] }
}

#[test]
fn two_quick_hops_beat_a_slow_one() {
    for (margin, expected) in [(STRONG, 'd'), (8.0, 'a')] {
        let mut n = Lone::new('n');
        n.input(two_rates());
        n.meet('a', 1.0);
        n.input(Input::Signal(frame('d', margin)));
        assert_eq!(n.next_hop(), Some(expected));
    }
}

#[test]
fn a_neighbour_with_more_power_is_used_only_if_it_can_hear_this_node() {
    for (own_dbm, expected, passed) in [(20.0, 'a', 1), (14.0, 'b', 0)] {
        let mut n = Lone::new('n');
        n.input(Input::Power { interface: 1, dbm: own_dbm });
        let mut hear_loud = |message: MendMessage| {
            let bytes = with_power(message.message().bytes, Some(Power::new(20.0)));
            n.hear_bytes('a', 4.0, &Message { bytes, ..message.message() });
        };
        hear_loud(MendMessage::Offer(hello(standing(256, 1.0))));
        hear_loud(search('s', 1.0, Manner::Thorough));
        n.meet('b', 3.0);
        assert_eq!(n.next_hop(), Some(expected));
        n.run(1.0);
        assert_eq!(n.count("mend_search"), passed);
    }
}

/// `a` has offered a cheaper way than `b`, and neither was heard to relay.
fn with_strangers() -> Lone {
    let mut n = Lone::new('n');
    let to = Some((address('x'), Estimate::default()));
    for (from, cost) in [('a', 1.0), ('b', 2.0)] {
        n.hear(from, 9.0, MendMessage::Offer(Offer { to, ..hello(standing(256, cost)) }));
    }
    n
}

fn next_hops_of_four(n: &mut Lone, before_each: impl Fn(&mut Lone)) -> String {
    let mut next = || {
        n.run(0.2);
        before_each(n);
        n.entrust()
    };
    (0..4).filter_map(|_| next()).collect()
}

#[test]
fn a_stranger_that_swallows_two_packets_is_shunned_though_it_goes_on_offering() {
    let mut n = with_strangers();
    let offer = Offer { to: Some((address('x'), Estimate::default())), ..hello(standing(256, 1.0)) };
    assert_eq!(next_hops_of_four(&mut n, |n| n.hear('a', 9.0, MendMessage::Offer(offer))), "aabb");
    assert_eq!(n.complaints, "a");
}

#[test]
fn a_relay_is_not_blamed_if_it_is_heard_or_cannot_be_or_the_ttl_ends_there() {
    let excuses: [fn(&mut Lone); 3] = [
        |n| n.input(Input::Overheard(packet(0), frame('a', 9.0))),
        |n| n.input(two_rates()),
        |n| n.input(Input::Facts(Facts { ttl: 2, ..Facts::default() })),
    ];
    for excuse in excuses {
        let mut n = with_strangers();
        assert_eq!((next_hops_of_four(&mut n, excuse), n.complaints), ("aaaa".to_owned(), String::new()));
    }
}

#[test]
fn a_complaint_is_believed_and_passed_on_once_unless_the_relay_was_heard() {
    for (is_heard, expected, complaints) in [(false, 'b', "a"), (true, 'a', "")] {
        let mut n = with_strangers();
        if is_heard {
            n.input(Input::Overheard(packet(0), frame('a', 9.0)));
        }
        for _ in 0..2 {
            n.hear_bytes('x', STRONG, &Complaint { relay: address('a') }.message());
        }
        n.run(0.1);
        assert_eq!((n.entrust(), &n.complaints[..]), (Some(expected), complaints));
    }
}

#[test]
fn a_shunned_relay_serves_when_a_second_flood_finds_no_other() {
    let mut n = with_strangers();
    "ab".chars().for_each(|relay| n.hear_bytes('x', STRONG, &Complaint { relay: address(relay) }.message()));
    assert_eq!(n.entrust(), None);
    n.run(1.5);
    assert_eq!(n.forwarded_ids(), [1000]);
}

#[test]
fn packets_for_an_unreachable_destination_evict_only_their_own() {
    let mut n = Lone::new('n');
    n.receive(packet(0));
    (1..=600).for_each(|id| n.receive(Packet { destination: address('z'), ..packet(id) }));
    n.meet('a', 1.0);
    assert_eq!((n.forwarded_ids(), n.dropped.len()), (vec![0], 601 - 512));
}

#[test]
fn after_a_long_wait_the_newest_packets_go_first_and_the_rest_follow_slowly() {
    let mut n = Lone::new('n');
    (0..12).for_each(|id| n.receive(packet(id)));
    n.input(Input::Signal(frame('d', STRONG)));
    n.run(0.07);
    assert_eq!(n.forwarded_ids(), [4, 5, 6, 7, 8, 9, 10, 11]);
    n.run(0.2);
    assert_eq!(n.forwarded_ids()[8..], [0, 1, 2, 3]);
}

#[test]
fn a_flood_is_not_repeated_before_it_can_have_crossed_a_wide_network() {
    for (hops_left, floods) in [(245, 3), (150, 1)] {
        let mut n = Lone::new('n');
        n.receive(packet(0));
        n.run(0.1);
        let MendMessage::Search(far) = search('x', 5.0, Manner::Quick) else { unreachable!() };
        n.hear('a', STRONG, MendMessage::Search(Search { destination: address('z'), hops_left, ..far }));
        n.run(1.0);
        let is_flood = |message| matches!(message, MendMessage::Search(Search { hops_left: 250, .. }));
        assert_eq!(n.said.iter().filter(|&&(message, _)| is_flood(message)).count(), floods);
    }
}

#[test]
fn a_link_that_works_one_way_only_rests_for_two_seconds() {
    let mut n = Lone::new('n');
    for _ in 0..10 {
        n.meet('a', 1.0);
        n.fail('a', None);
    }
    let hops = [1.9, 0.2].map(|seconds| {
        n.run(seconds);
        n.meet('a', 1.0);
        n.next_hop()
    });
    assert_eq!(hops, [None, Some('a')]);
}

#[test]
fn an_interface_that_is_down_forgets_its_links_and_learns_none() {
    let mut n = Lone::new('n');
    n.meet('b', 1.0);
    n.input(Input::InterfaceDown(1));
    n.input(Input::Overheard(
        stamped(0, 'a', standing(256, 1.0), 0.0, Mark::new(false, 0.0)),
        frame('a', STRONG),
    ));
    n.input(Input::Signal(frame('d', STRONG)));
    n.bring_up(1);
    assert_eq!(n.next_hop(), None);
}

#[test]
fn an_asker_adopts_the_trend_that_an_offer_states() {
    for (trend, expected) in [(0, 'a'), (-100, 'b')] {
        let mut n = Lone::new('n');
        n.meet('b', 2.0);
        let to = Some((address('n'), Estimate { margin: 8, trend }));
        n.hear('a', 2.0, MendMessage::Offer(Offer { to, ..hello(standing(256, 1.0)) }));
        assert_eq!(n.next_hop(), Some(expected));
    }
}

#[test]
fn a_closing_link_is_swapped_for_an_equal_one_seconds_before_its_end() {
    let mut n = Lone::new('n');
    let margins = (1..=32).rev().map(|step| 0.25 * step as f32);
    let left_at = margins.into_iter().find(|&margin| {
        n.run(0.25);
        n.hear('a', margin, MendMessage::Offer(hello(standing(256, 1.0))));
        n.meet('b', 1.0625);
        n.next_hop() == Some('b')
    });
    // At 1 dB a second, six horizons are 2.4 dB.
    assert_eq!(left_at, Some(2.25));
}

#[test]
fn a_next_hop_that_searches_is_left_for_a_dearer_one() {
    let mut n = Lone::new('n');
    n.meet('a', 1.0);
    n.meet('b', 4.0);
    assert_eq!(n.next_hop(), Some('a'));
    n.hear('a', STRONG, search('a', 0.0, Manner::ToTheEnd));
    assert_eq!(n.next_hop(), Some('b'));
}

#[test]
fn a_destination_that_states_a_rank_has_lost_the_address() {
    let mut n = Lone::new('n');
    n.hear('a', STRONG, MendMessage::Offer(hello(standing(0, 0.0))));
    n.meet('b', 1.0);
    n.hear('a', STRONG, MendMessage::Offer(hello(standing(512, 2.0))));
    assert_eq!(n.next_hop(), Some('b'));
}

#[test]
fn three_copies_silence_a_relay_unless_the_search_is_thorough() {
    for (senders, manner, passed) in
        [("ab", Manner::Quick, 1), ("abc", Manner::Quick, 0), ("abc", Manner::Thorough, 1)]
    {
        let mut n = Lone::new('n');
        senders.chars().for_each(|from| n.hear(from, STRONG, search('s', 1.0, manner)));
        n.run(1.0);
        assert_eq!(n.count("mend_search"), passed);
    }
}

#[test]
fn only_a_repeated_search_crosses_a_link_at_its_edge() {
    for (manner, passed) in [(Manner::Quick, 0), (Manner::ToTheEnd, 1)] {
        let mut n = Lone::new('n');
        n.hear('a', 0.01, search('s', 1.0, manner));
        n.run(1.0);
        assert_eq!(n.count("mend_search"), passed);
    }
}

#[test]
fn an_answer_that_fails_goes_again_by_the_way_that_is_then_cheapest() {
    let mut d = Lone::new('d');
    d.hear('a', STRONG, search('s', 1.0, Manner::Quick));
    d.hear('b', STRONG, search('s', 1.5, Manner::Quick));
    d.run(0.1);
    d.fail('a', None);
    d.fail('a', None);
    d.run(2.0);
    d.fail('b', None);
    assert_eq!(d.said.iter().map(|&(_, to)| to.unwrap()).collect::<String>(), "aab");
}

/// `n`, whose next hop costs 1, overhears `s` at this cost and queueing delay.
fn listener(cost: f32, wait: f32) -> Lone {
    let mut n = Lone::new('n');
    n.meet('a', 1.0);
    n.input(Input::Overheard(
        stamped(0, 's', standing(1024, cost), wait, Mark::new(false, 0.0)),
        frame('s', STRONG),
    ));
    n
}

#[test]
fn a_listener_keeps_quiet_after_a_rival_that_it_cannot_beat() {
    for (asker, rival, offers) in [('s', 2.0, 0), ('s', 3.0, 1), ('x', 2.0, 1)] {
        let mut n = listener(5.0, 0.0);
        let to = Some((address(asker), Estimate::default()));
        n.hear('b', STRONG, MendMessage::Offer(Offer { to, ..hello(standing(900, rival)) }));
        n.run(1.0);
        assert_eq!(n.count("mend_offer"), offers);
    }
}

#[test]
fn an_offer_cannot_save_the_askers_own_queue() {
    for (wait, offers) in [(0.0, 1), (0.4, 0)] {
        let mut n = listener(3.75, wait);
        n.run(1.0);
        assert_eq!(n.count("mend_offer"), offers);
    }
}

#[test]
fn a_long_queue_is_priced_in_stamps_and_offers() {
    let mut n = Lone::new('n');
    n.meet('a', 1.0);
    n.report_backlog(2);
    (0..2).for_each(|id| n.receive(packet(id)));
    n.run(0.75);
    n.meet('a', 1.0);
    n.report_backlog(1);
    let stamp = Stamp::parse(&n.forwarded[0].0.header).unwrap();
    assert_eq!((stamp.standing.cost, stamp.wait), (Cost::new(2.8), Wait::new(0.75)));
    n.hear('s', STRONG, search('s', 0.0, Manner::Quick));
    n.run(0.1);
    assert!(matches!(n.said[..], [(MendMessage::Offer(offer), _)] if offer.standing.cost == Cost::new(2.8)));
}

#[test]
fn a_destination_says_hello_often_only_while_its_link_is_about_to_break() {
    for (margin, hellos) in [(STRONG, 1), (0.01, 4)] {
        let mut d = Lone::new('d');
        for id in 0..12 {
            d.input(Input::Signal(frame('a', margin)));
            d.input(Input::Delivered(packet(id), frame('a', margin)));
            d.run(0.25);
        }
        assert_eq!(d.count("mend_hello"), hellos);
    }
}

#[test]
fn a_relay_to_another_interface_says_hello_since_nobody_overhears_it() {
    for (next_hop, hellos) in [('a', 0), (FAR_SIDE, 4)] {
        let mut n = Lone::new('n');
        n.bring_up(2);
        for _ in 0..12 {
            n.meet(next_hop, 1.0);
            assert_eq!(n.next_hop(), Some(next_hop));
            n.run(0.25);
        }
        assert_eq!(n.count("mend_hello"), hellos);
    }
}

fn repeat(id: u16) -> Packet {
    stamped(id, 's', standing(1024, 9.0), 0.0, Mark::new(true, 0.0))
}

#[test]
fn a_second_arrival_is_a_copy_unless_the_label_has_changed() {
    let mut n = Lone::new('n');
    n.meet('a', 1.0);
    n.receive(packet(7));
    n.receive(repeat(7));
    assert_eq!((n.forwarded_ids(), &n.dropped[..]), (vec![7], &[DropReason::Duplicate][..]));
    n.hear('a', STRONG, MendMessage::Offer(hello(Standing { label: label(2, 256), cost: Cost::new(1.0) })));
    n.receive(packet(8));
    n.receive(repeat(7));
    assert_eq!(n.forwarded_ids(), [7, 8, 7]);
}

#[test]
fn a_copy_is_known_however_long_the_queue() {
    let mut n = Lone::new('n');
    n.meet('a', 1.0);
    n.report_backlog(2);
    (0..300).for_each(|id| n.receive(packet(id)));
    n.receive(repeat(0));
    assert_eq!(n.dropped, [DropReason::Duplicate]);
}

#[test]
fn a_packet_that_comes_back_keeps_its_place() {
    let mut n = Lone::new('n');
    n.meet('a', 1.0);
    n.report_backlog(1);
    (0..3).for_each(|id| n.receive(packet(id)));
    n.fail('a', Some(packet(0)));
    (0..3).for_each(|_| n.report_backlog(1));
    assert_eq!(n.forwarded_ids(), [0, 0, 1, 2]);
}

#[test]
fn held_packets_go_before_a_new_one_that_finds_a_way() {
    let mut n = Lone::new('n');
    n.receive(packet(0));
    n.input(Input::Signal(frame('d', STRONG)));
    n.receive(packet(1));
    assert_eq!(n.forwarded_ids(), [0, 1]);
}

/// The packets that `s` sends of 200 in 1 s, if its next hop has this cost and stamps this delay and toll.
fn paced(cost: f32, wait: f32, toll: f32, bytes: u32) -> Lone {
    let mut s = Lone::new('s');
    for id in 0..200 {
        let next_hop = stamped(0, 'a', standing(256, cost), wait, Mark::new(false, 4.0 * toll));
        s.input(Input::Overheard(Packet { source: address('x'), ..next_hop }, frame('a', STRONG)));
        s.input(Input::Facts(Facts { bytes, ..Facts::default() }));
        s.input(Input::Data(packet(id), Arrival::Local));
        s.run(0.005);
    }
    s
}

fn assert_sends(s: &Lone, gap: f32) {
    let expected = (1.0 / gap).min(200.0);
    assert!(
        (0.0..6.0).contains(&(s.forwarded.len() as f32 - expected)),
        "{} for {expected}",
        s.forwarded.len()
    );
}

#[test]
fn a_source_yields_by_its_toll_and_its_cost_but_keeps_a_least_share() {
    assert_sends(&paced(1.0, 0.0, 0.0, 540), 0.0);
    assert_sends(&paced(1.0, 0.0, 0.02, 540), 0.9 * 0.02);
    assert_sends(&paced(4.0, 0.0, 0.01, 540), 0.9 * 8.0 * 0.01);
    assert_sends(&paced(0.0, 0.5, 0.5, 540), 0.0);
    assert_sends(&paced(20.0, 0.5, 0.5, 540), 0.18);
}

#[test]
fn a_short_packet_counts_by_its_airtime() {
    // At 2 Mb/s with 650 µs of overhead.
    assert_sends(&paced(1.0, 0.0, 0.05, 52), 0.9 * 0.05 * 858.0 / 2810.0);
}

#[test]
fn a_packet_that_cannot_leave_soon_is_dropped_at_its_source() {
    let mut s = paced(4.0, 0.0, 0.01, 540);
    s.run(0.04);
    assert_eq!(s.dropped, vec![DropReason::Congestion; 200 - s.forwarded.len()]);
}

#[test]
fn a_toll_travels_upstream_and_ends_with_time_or_with_the_next_hop() {
    let toll_after = |change: fn(&mut Lone)| {
        let mut n = Lone::new('n');
        n.meet('a', 1.0);
        n.next_hop();
        n.run(0.5);
        let next_hop = stamped(0, 'a', standing(256, 1.0), 0.0, Mark::new(false, 0.4));
        n.input(Input::Overheard(next_hop, frame('a', STRONG)));
        change(&mut n);
        n.next_hop();
        Stamp::parse(&n.forwarded[1].0.header).unwrap().mark
    };
    let changes: [fn(&mut Lone); 3] = [|_| (), |n| n.run(1.6), |n| n.meet('b', 0.5)];
    assert_eq!(changes.map(toll_after), [0.4, 0.0, 0.0].map(|toll| Mark::new(false, toll)));
}

#[test]
fn a_relays_queue_does_not_stand() {
    let mut n = Lone::new('n');
    n.meet('a', 1.0);
    n.report_backlog(2);
    (0..100).for_each(|id| n.receive(packet(id)));
    let dropped = [0.49, 0.02, 0.5].map(|seconds| {
        n.run(seconds);
        n.dropped.len()
    });
    assert_eq!(dropped, [0, 92, 100]);
}
