//! The ledger, told what a host would see, and its trace read back.

use std::io::{self, Write};
use std::net::Ipv4Addr;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex};

use routemend_core::Time;
use routemend_core::ledger::{Event, Ledger, Outcome, Piece, Reason, Search, Totals};
use routemend_core::router::DropReason;
use routemend_core::router::Misconduct;
use routemend_core::trace::{self, Heading, IpName, State};

#[derive(Clone, Default)]
struct Text(Arc<Mutex<Vec<u8>>>);

impl Write for Text {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn address(node: u32) -> Ipv4Addr {
    (0x0a00_0001 + node).into()
}

fn link(node: u32) -> u64 {
    u64::from(node + 1) << 40
}

/// One packet from node 0 to node 9. Each event comes a second after the last.
struct Run {
    ledger: Ledger,
    text: Text,
    told: Receiver<Outcome>,
    seconds: u64,
    /// Of the fragment that the next events are about.
    offset: u16,
}

struct End {
    totals: Totals,
    text: String,
}

impl Run {
    fn new(is_silent: bool) -> Self {
        let text = Text::default();
        let mut ledger = Ledger::new(Some(Box::new(text.clone())));
        ledger.begin(Time::ZERO, &Heading::default());
        (0..100).for_each(|node| {
            ledger.add_node(Time::ZERO, node, &[address(node)], &[link(node)], is_silent, None)
        });
        let (teller, told) = channel();
        ledger.tell_fates(move |fate| teller.send(fate.outcome).unwrap());
        ledger.send(Time::ZERO, 0, 7, 0, [address(0), address(9)]);
        Self { ledger, text, told, seconds: 0, offset: 0 }
    }

    fn tick(&mut self) -> Time {
        self.seconds += 1;
        Time::from_secs(self.seconds)
    }

    fn note(&mut self, node: u32, event: Event) -> &mut Self {
        let now = self.tick();
        self.ledger.note(now, node, Piece { key: 7, offset: self.offset }, event);
        self
    }

    fn fragment(&mut self, offset: u16) -> &mut Self {
        self.offset = offset;
        self
    }

    /// With this TTL on its first hop.
    fn travel(&mut self, nodes: &[u32], ttl: u8) -> &mut Self {
        for (pair, made) in nodes.windows(2).zip(0..) {
            self.note(pair[0], Event::Transmitted)
                .note(pair[1], Event::Arrived { from: link(pair[0]), ttl: ttl - made });
        }
        self
    }

    fn give_up(&mut self, node: u32, next_hop: u32) -> &mut Self {
        self.note(node, Event::GivenUp { reason: Reason::MacRetryLimit, receiver: link(next_hop) })
    }

    fn becomes(&mut self, node: u32, state: State) -> &mut Self {
        let now = self.tick();
        self.ledger.change_state(now, node, state);
        self
    }

    fn deliver(&mut self, node: u32) -> &mut Self {
        let now = self.tick();
        self.ledger.deliver(now, node, 7, 512);
        self
    }

    /// What the listener has heard since the last call.
    fn news(&mut self) -> Vec<Outcome> {
        self.told.try_iter().collect()
    }

    fn close(&mut self, search: Search) -> End {
        let mut ledger = std::mem::replace(&mut self.ledger, Ledger::new(None));
        ledger.close(self.tick(), search);
        End {
            totals: ledger.into_totals(),
            text: String::from_utf8(self.text.0.lock().unwrap().clone()).unwrap(),
        }
    }

    /// The line that tells it, less its time and its packet.
    fn fate(&mut self) -> String {
        let text = self.close(Search::Done).text;
        let mut fates = text.lines().filter(|line| {
            ["lost", "deliver", "in_flight"].iter().any(|end| line.contains(&format!(" {end} ")))
        });
        let fate = fates.next().map_or("", |line| line.split_once(' ').unwrap().1);
        assert_eq!(fates.next(), None);
        fate.replace(" flow=0 seq=0", "").replace(".000000000", "")
    }
}

impl End {
    /// The nodes that the page would show it to have passed.
    fn path(&self) -> Vec<u32> {
        let packet = &trace::read(self.text.as_bytes()).unwrap().packets[0];
        packet.path().into_iter().map(|index| packet.hops[index].to.unwrap()).collect()
    }
}

#[test]
fn hops_are_counted_whatever_the_ttl() {
    let line: Vec<u32> = (0..=80).collect();
    let end = Run::new(false).travel(&line, 128).deliver(80).close(Search::Done);
    assert_eq!((end.totals.hop_sum, end.path()), (80, line[1..].to_vec()));
    // ns-3's DSR gives each hop a new one.
    let mut run = Run::new(true);
    assert_eq!(
        run.travel(&[0, 1], 64).travel(&[1, 2], 64).travel(&[2, 9], 64).deliver(9).fate(),
        "9 deliver hops=3"
    );
}

#[test]
fn the_hops_are_those_of_the_copy_that_arrives() {
    // Node 3 holds two copies, and sends the one that came first.
    let mut run = Run::new(false);
    run.travel(&[0, 3], 64).give_up(0, 3).travel(&[0, 1, 2, 3], 64).travel(&[3, 9], 63).deliver(9);
    let end = run.travel(&[3, 9], 61).deliver(9).close(Search::Done);
    assert_eq!((end.totals.hop_sum, end.totals.duplicates, end.path()), (2, 1, vec![3, 9]));
}

#[test]
fn a_loop_counts_in_the_hops() {
    let end = Run::new(false).travel(&[0, 1, 2, 1, 0, 9], 64).deliver(9).close(Search::Done);
    assert_eq!((end.totals.hop_sum, end.path()), (5, vec![1, 2, 1, 0, 9]));
}

#[test]
fn fragments_make_the_hops_of_the_one_that_completes_the_packet() {
    let mut run = Run::new(false);
    run.travel(&[0, 1, 9], 64).fragment(1480).travel(&[0, 1, 9], 64);
    let end = run.fragment(2960).travel(&[0, 1, 2, 9], 64).deliver(9).close(Search::Done);
    assert_eq!(
        (end.totals.hop_sum, end.path(), end.text.matches(" receive ").count()),
        (3, vec![1, 2, 9], 4)
    );
}

#[test]
fn one_fragment_going_on_does_not_save_another() {
    let mut run = Run::new(false);
    run.travel(&[0, 1], 64).note(1, Event::Dropped(Reason::Congestion));
    run.fragment(1480).travel(&[0, 1], 64).note(1, Event::Transmitted).give_up(1, 2).travel(&[1, 9], 63);
    assert_eq!(run.fate(), "1 lost reason=congestion at=3");
}

#[test]
fn a_loss_is_that_of_one_copy() {
    // Only the ACK was lost, so the sender's loss is of a spare copy, though it comes last.
    let mut run = Run::new(false);
    run.travel(&[0, 1], 64).note(1, Event::Dropped(Reason::NoRoute)).give_up(0, 1);
    assert_eq!(run.note(0, Event::Dropped(Reason::LinkBreak)).fate(), "1 lost reason=no_route at=3");
    // A second copy does not inherit the next hop of the first.
    let mut run = Run::new(false);
    run.travel(&[0, 1], 64)
        .note(1, Event::Transmitted)
        .give_up(1, 2)
        .note(1, Event::Dropped(Reason::LinkBreak));
    assert_eq!(
        run.travel(&[0, 1], 64).note(1, Event::Dropped(Reason::NoRoute)).fate(),
        "1 lost reason=no_route at=8"
    );
    let mut run = Run::new(false);
    run.travel(&[0, 1], 64)
        .note(1, Event::Transmitted)
        .give_up(1, 2)
        .note(1, Event::Dropped(Reason::LinkBreak));
    run.travel(&[0, 1], 64).note(1, Event::Dropped(Reason::Duplicate));
    assert_eq!(run.fate(), "1 lost reason=link_break at=5 to=2");
}

#[test]
fn a_fault_names_the_loss_until_the_packet_goes_on() {
    let fail = |run: &mut Run| _ = run.becomes(1, State::Failed).note(0, Event::Transmitted).give_up(0, 1);
    let [mut dropped, mut rerouted, mut exhausted] = [false; 3].map(Run::new);
    fail(&mut dropped);
    assert_eq!(
        dropped.note(0, Event::Dropped(Reason::LinkBreak)).fate(),
        "0 lost reason=node_failed at=4 to=1"
    );
    fail(&mut rerouted);
    assert_eq!(
        rerouted.note(0, Event::Transmitted).give_up(0, 2).fate(),
        "0 lost reason=mac_retry_limit at=5 to=2"
    );
    exhausted.becomes(0, State::Exhausted).note(0, Event::Dropped(Reason::NoRoute));
    assert_eq!(exhausted.fate(), "0 lost reason=out_of_energy at=2");
}

#[test]
fn a_selfish_node_drops_data_and_passes_messages() {
    let mut run = Run::new(true);
    let start = run.tick();
    run.ledger.turn(start, 1, Misconduct::Selfish);
    run.travel(&[0, 1], 64).note(1, Event::Transmitted);
    let (now, ip) = (run.tick(), IpName { source: address(0), destination: address(9), id: 0 });
    let mut withholds = |node, key| run.ledger.withholds(now, node, Piece { key, offset: 0 }, ip, 17);
    assert_eq!([withholds(2, 7), withholds(1, 8), withholds(1, 7)], [false, false, true]);
    let text = run.note(1, Event::Dropped(Reason::QueueDisc)).close(Search::Done).text;
    assert!(text.contains(" 1 drop src=10.0.0.1 dst=10.0.0.10 id=0 reason=selfish flow=0 seq=0\n"), "{text}");
    assert!(text.contains(" 1 lost flow=0 seq=0 reason=selfish") && !text.contains(" 1 transmit "), "{text}");
}

#[test]
fn what_vanishes_without_a_word_is_named_by_where_it_went_in() {
    assert_eq!(Run::new(true).travel(&[0, 1], 64).fate(), "1 lost reason=discarded_by_protocol at=2");
    assert_eq!(Run::new(true).travel(&[0, 1], 64).note(1, Event::Found).fate(), "1 in_flight");
    let sent = |events: &[Event]| {
        let mut run = Run::new(false);
        run.note(0, Event::Transmitted);
        events.iter().for_each(|&event| _ = run.note(0, event));
        run.fate()
    };
    assert_eq!(sent(&[Event::AtRisk]), "0 lost reason=mac_queue_full at=2");
    assert_eq!(
        sent(&[Event::AtRisk, Event::Queued, Event::Acknowledged]),
        "0 lost reason=mac_acked_but_lost at=4"
    );
}

#[test]
fn a_packet_that_nobody_saw_end_has_no_fate_unless_the_host_could_not_look() {
    for (search, in_flight) in [(Search::Done, 0), (Search::Impossible, 1)] {
        let mut run = Run::new(false);
        let totals = run.travel(&[0, 1], 64).note(0, Event::Acknowledged).close(search).totals;
        assert_eq!((totals.in_flight, totals.drops.len()), (in_flight, 0));
    }
}

#[test]
fn every_reason_of_a_router_is_known() {
    use DropReason::*;
    let all = [
        NoRoute,
        LinkBreak,
        DiscoveryFailed,
        BufferFull,
        BufferTimeout,
        MalformedHeader,
        Congestion,
        Duplicate,
    ];
    assert_eq!(
        all.map(|reason| Reason::named(reason.name()).map(Reason::name)),
        all.map(|reason| Some(reason.name()))
    );
}

#[test]
fn a_loss_is_told_during_the_run_when_no_copy_is_left() {
    let mut run = Run::new(false);
    // Node 2 has got it, but its acknowledgement was lost, so node 1 also sends it to node 3.
    assert_eq!(run.travel(&[0, 1, 2], 64).give_up(1, 2).travel(&[1, 3], 63).news(), []);
    assert_eq!(run.note(2, Event::Dropped(Reason::TtlExpired)).news(), []);
    assert_eq!(run.note(3, Event::Transmitted).give_up(3, 4).note(3, Event::Unroutable).news(), []);
    assert_eq!(run.note(3, Event::Dropped(Reason::LinkBreak)).news(), [Outcome::Lost(Reason::LinkBreak)]);
    run.close(Search::Done);
    assert_eq!(run.news(), []);
}

#[test]
fn a_delivery_is_told_at_once_and_a_packet_in_flight_at_the_end() {
    let news = Run::new(false).travel(&[0, 1, 9], 64).deliver(9).news();
    assert_eq!(news, [Outcome::Delivered { delay: 5.0, is_on_time: false, hops: 2 }]);
    let mut run = Run::new(false);
    run.travel(&[0, 1], 64).note(1, Event::Found).close(Search::Done);
    assert_eq!(run.news(), [Outcome::InFlight]);
}
