//! mend's finer rules, on one router `n` whose neighbours are scripted. The destination is `d`.

use std::time::Duration;

use routemend_core::Time;
use routemend_core::parts::codec;
use routemend_core::protocols::mend::wire::{
    Cost, Estimate, Manner, Mark, MendMessage, Offer, Search, SearchId, Stamp, Standing, Wait,
};
use routemend_core::router::{
    Arrival, DropReason, Frame, Input, Interface, Neighbour, Output, Packet, Parameters, Received, Recipient,
    Router,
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
}

impl Lone {
    fn new(own: char) -> Self {
        let router = Router::new(&"mend".parse().unwrap(), &Parameters::default(), 1);
        let now = Time::from_secs(100);
        let mut lone = Self { router, own, now, forwarded: vec![], dropped: vec![], said: vec![] };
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
                    self.said.push((MendMessage::parse(&message.bytes).unwrap(), to));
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
        let message = message.message();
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

    /// Where a new packet goes at once.
    fn next_hop(&mut self) -> Option<char> {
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
    let hops = [(0, 0.0), (2, 0.0), (1, 0.0), (0, 1.0), (0, 4.0)]
        .map(|(failures, wait)| next_hop_after(failures, wait));
    assert_eq!(hops, ['a', 'a', 'b', 'b', 'a']);
}

#[test]
fn the_third_unanswered_failure_breaks_a_link_until_it_is_heard() {
    let mut n = Lone::new('n');
    n.meet('a', 1.0);
    let hops = [(); 3].map(|()| {
        n.fail('a', None);
        n.next_hop()
    });
    assert_eq!(hops, [Some('a'), Some('a'), None]);
    n.input(Input::Signal(frame('a', STRONG)));
    assert_eq!(n.next_hop(), Some('a'));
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
fn only_a_thorough_search_crosses_a_link_at_its_edge() {
    for (manner, passed) in [(Manner::ToTheEnd, 0), (Manner::Thorough, 1)] {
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
    for (rival, offers) in [(2.0, 0), (3.0, 1)] {
        let mut n = listener(5.0, 0.0);
        let to = Some((address('s'), Estimate::default()));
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
    n.run(1.0);
    n.meet('a', 1.0);
    n.report_backlog(1);
    let stamp = Stamp::parse(&n.forwarded[0].0.header).unwrap();
    assert_eq!((stamp.standing.cost, stamp.wait), (Cost::new(2.8), Wait::new(1.0)));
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

/// `s` has a route of cost 3, whose next hop stamps this toll.
fn source(toll: f32) -> Lone {
    let mut s = Lone::new('s');
    s.meet('a', 2.0);
    s.input(Input::Data(packet(0), Arrival::Local));
    s.input(Input::Overheard(
        stamped(0, 'a', standing(256, 2.0), 0.0, Mark::new(false, toll)),
        frame('a', STRONG),
    ));
    s
}

#[test]
fn crowding_further_on_slows_a_source() {
    // The gap is 0.08 x (1 + 2) x the toll.
    for (toll, sent) in [(0.0, 21), (0.5, 9), (1.0, 5)] {
        let mut s = source(toll);
        (1..=20).for_each(|id| s.input(Input::Data(packet(id), Arrival::Local)));
        s.run(1.0);
        assert_eq!(s.forwarded.len(), sent);
    }
}

#[test]
fn a_source_yields_by_the_hops_that_a_drop_would_waste() {
    // The gap is 0.08 x 0.5 s of crowding x 0, 1, 6, 15 and again 15 hops.
    for (cost, sent) in [(0.0, 41), (1.0, 28), (3.0, 5), (5.0, 2), (20.0, 2)] {
        let mut s = Lone::new('s');
        let next_hop = stamped(0, 'a', standing(256, cost), 0.5, Mark::new(false, 0.0));
        s.input(Input::Overheard(next_hop, frame('a', STRONG)));
        (0..=40).for_each(|id| s.input(Input::Data(packet(id), Arrival::Local)));
        s.run(1.1);
        assert_eq!(s.forwarded.len(), sent, "behind a cost of {cost}");
    }
}

#[test]
fn a_toll_travels_upstream_and_grows_by_each_nodes_crowding() {
    let mut n = Lone::new('n');
    n.meet('a', 1.0);
    n.next_hop();
    n.run(0.5);
    n.input(Input::Overheard(
        stamped(0, 'a', standing(256, 1.0), 0.2, Mark::new(false, 0.4)),
        frame('a', STRONG),
    ));
    n.next_hop();
    assert_eq!(Stamp::parse(&n.forwarded[1].0.header).unwrap().mark, Mark::new(false, 0.6));
}

#[test]
fn a_paced_packet_is_dropped_at_its_source_after_five_seconds() {
    let mut s = source(1.0);
    (1..=100).for_each(|id| s.input(Input::Data(packet(id), Arrival::Local)));
    for _ in 0..49 {
        s.meet('a', 2.0);
        s.run(0.1);
    }
    assert_eq!(s.dropped, []);
    s.run(0.2);
    assert_eq!((s.forwarded.len(), &s.dropped[..]), (21, &[DropReason::Congestion; 80][..]));
}
