//! Parts from outside: how specs name them, and what is refused.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use routemend_core::extend::*;
use routemend_core::protocols::{BaseEntry, aodv};
use routemend_core::testing::{Network, address};

struct Answering(Asks);

impl Policy for Answering {
    fn asks(&self) -> Asks {
        self.0
    }
}

const PORT: u16 = 7000;

/// Greets the next hop of each packet, and counts the greetings of all nodes.
struct Greeter(Arc<AtomicU32>);

impl Agent for Greeter {
    fn port(&self) -> u16 {
        PORT
    }

    fn on_control(&mut self, _: &mut Context, _: &mut RouteTable, _: &Received) -> Result<(), Malformed> {
        self.0.fetch_add(1, Ordering::Relaxed);
        Ok(())
    }

    fn on_data(&mut self, cx: &mut Context, _: &mut RouteTable, passage: Passage) {
        passage.to.into_iter().for_each(|to| cx.unicast(message("greeting"), to));
    }

    fn describe(&self, _: &Message) -> Option<String> {
        None
    }
}

impl Scheme for Greeter {}

fn message(name: &'static str) -> Message {
    Message { kind: MessageKind::maintenance(name), port: PORT, ttl: 1, bytes: codec::encode(&0u8) }
}

parameters! {
    "fussy"
    /// The type of service whose packets it does not pass on.
    tos: u8 = 8.0, 0.0..=255.0;
}

/// Sends no route errors, drops some data, and shouts once, where only it can hear.
struct Fussy {
    config: Config,
    shouts_at: Option<Time>,
}

impl Filter for Fussy {
    fn add_needs(&self, needs: &mut Needs) {
        needs.ports.push(PORT + 1);
    }

    fn on_control(&mut self, _: &mut Context, message: &Received) -> bool {
        message.port != PORT + 1
    }

    fn on_data(&mut self, cx: &mut Context, packet: Packet, _: Arrival) -> Option<Packet> {
        if packet.destination != address('z') {
            return Some(packet);
        }
        cx.drop_packet(packet, DropReason::BufferFull);
        None
    }

    fn on_send(&mut self, _: &mut Context, message: Message, _: Recipient) -> Option<Message> {
        (message.kind.name != "rerr" && message.port != PORT + 1).then_some(message)
    }

    fn on_forward(&mut self, cx: &mut Context, packet: Packet, _: Neighbour) -> Option<Packet> {
        if packet.tos != self.config.tos || cx.is_own(packet.source) {
            return Some(packet);
        }
        cx.drop_packet(packet, DropReason::Congestion);
        None
    }

    fn on_wake(&mut self, cx: &mut Context) {
        if self.shouts_at.take_if(|due| *due <= cx.now()).is_some() {
            cx.broadcast(&Message { port: PORT + 1, ..message("shout") }, Duration::from_millis(5));
        }
    }

    fn deadline(&self) -> Option<Time> {
        self.shouts_at
    }
}

fn register(greetings: &Arc<AtomicU32>) -> Register {
    let greetings = greetings.clone();
    let fussy =
        |values: &Parameters| Fussy { config: Config::new(values), shouts_at: Some(Time::from_secs(1)) };
    let parts = [
        Part::scheme("greeter", "", move |_| Greeter(greetings.clone())),
        Part::filter("fussy", "", fussy).with_parameters(Config::TABLE),
        Part::policy("picky", "", |_| Answering(Asks::NEXT_HOP | Asks::RELAY_SEARCH)),
        Part::policy("choosy", "", |_| Answering(Asks::NEXT_HOP)),
    ];
    parts.into_iter().try_fold(Register::default(), Register::with).unwrap()
}

fn read(spec: &str) -> Result<String, String> {
    register(&Arc::default())
        .variant(spec)
        .map(|variant| variant.to_string())
        .map_err(|error| error.to_string())
}

#[test]
fn the_canonical_form_has_the_base_then_the_schemes_then_the_others_by_name() {
    let canonical = read("Picky+fussy+greeter+battery+AODV+repair+prm+airtime");
    assert_eq!(canonical.unwrap(), "aodv+prm+repair+greeter+airtime+battery+fussy+picky");
}

#[test]
fn parts_that_do_not_go_together_are_refused_by_name() {
    let cases = [
        (
            "dsr+battery",
            "dsr would never ask the policy 'battery', which answers link_cost; it goes with aodv, mend, aomdv, dymo, olsrv2, gpsr",
        ),
        ("ssa+picky", "ssa would never ask the policy 'picky', which answers relay_search, next_hop"),
        ("aodv+picky+choosy", "the policies 'choosy' and 'picky' both choose next hops, and only one may"),
        ("mend+greeter", "mend has no scheme 'greeter'"),
        ("aodv+batery", "the nearest valid specs are aodv+battery"),
        ("aodv+battery+battery", "'battery' is named twice"),
        ("aodv+dsr", "aodv has no scheme 'dsr'"),
        ("battery", "unknown protocol 'battery'"),
    ];
    for (spec, message) in cases {
        assert!(read(spec).unwrap_err().contains(message), "{:?}", read(spec));
    }
    let warnings = |spec| register(&Arc::default()).variant(spec).unwrap().warnings();
    assert_eq!(warnings("dsr+picky"), ["dsr never asks the policy 'picky' for next_hop"]);
    assert_eq!(warnings("aodv+picky"), [""; 0]);
}

#[test]
fn a_scheme_from_a_factory_with_state_joins_every_next_hop_base() {
    for base in ["aodv+repair", "aomdv", "dymo", "ssa", "ira"] {
        let greetings = Arc::default();
        let mut network =
            Network::build_from(&register(&greetings), &format!("{base}+greeter"), "sabd", &[], true, 1);
        network.tos = 0x20;
        network.run(10.0);
        assert!(network.probe('s', 'd', 3.0).delivered, "{base}");
        assert_eq!(greetings.load(Ordering::Relaxed), 3, "{base}");
    }
}

#[test]
fn a_filter_drops_and_adds_round_an_unchanged_protocol() {
    for base in ["aodv", "dsr", "mend", "gpsr"] {
        let spec = format!("{base}+fussy");
        let mut network =
            Network::build_from(&register(&Arc::default()), &spec, "sabd", &[("fussy.tos", 4.0)], true, 1);
        network.run(2.0);
        assert!(network.probe('s', 'd', 1.0).delivered, "{base}");
        assert_eq!(network.probe('s', 'z', 0.0).dropped, Some(DropReason::BufferFull));
        network.tos = 4;
        let journey = network.probe('s', 'd', 0.1);
        assert_eq!((journey.path.as_str(), journey.dropped), ("sa", Some(DropReason::Congestion)), "{base}");
        network.tos = 0;
        network.cut("bd");
        network.probe('s', 'd', 1.0);
        let counts = ["b link_break", "type=rerr", "type=shout", "malformed"].map(|text| network.count(text));
        assert_eq!(counts, [1, 0, 4, 0], "{base}");
    }
}

#[test]
fn an_outside_part_wins_a_name_that_we_added_later_with_a_warning() {
    const THEIRS: BaseEntry = BaseEntry { name: "gpsr", parameters: &[], ..aodv::ENTRY };
    const BATTERY: BaseEntry = BaseEntry { name: "battery", ..THEIRS };
    let register =
        Register::default().with_base(&THEIRS).and_then(|register| register.with_base(&BATTERY)).unwrap();
    assert_eq!(
        register.warnings().filter(|line| line.contains("'gpsr'") || line.contains("'battery'")).count(),
        2
    );
    assert!(register.parameter("gpsr.beacon_interval").is_err() && register.variant("aodv+battery").is_err());
    let mut network = Network::build_from(&register, "gpsr+prm", "sad", &[], true, 1);
    assert!(network.probe('s', 'd', 1.0).delivered && network.count("type=rreq") > 0);
    assert_eq!(register.clone().with_base(&THEIRS).unwrap_err().to_string(), "the name 'gpsr' is taken");
    assert_eq!(Register::default().warnings().count(), 0);
}
