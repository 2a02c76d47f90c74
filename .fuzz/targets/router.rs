//! Three routers of any spec, fed any inputs, among them each other's outputs with bytes changed.

#![no_main]

use std::collections::{HashSet, VecDeque};
use std::net::Ipv4Addr;
use std::time::Duration;

use arbitrary::Arbitrary;
use routemend_core::Time;
use routemend_core::extend::{Reading, Register};
use routemend_core::router::{
    Arrival, Bytes, Facts, Frame, Input, Interface, Neighbour, Output, Packet, Parameters, Rate, Received,
    Router, Transmission,
};
use routemend_core::testing;

const PARTS: [&str; 8] =
    ["+airtime", "+battery", "+arbitrary", "+watchdog", "+blackhole", "+greyhole", "+flooder", "+wormhole"];
const ROUTERS: usize = 3;
const MAX_FLIGHTS: usize = 64;
/// For each router in one wait.
const MAX_WAKES: usize = 20;

#[derive(Arbitrary, Debug)]
struct Case {
    spec: u8,
    /// One bit for each of `PARTS`, which counts if the base takes it.
    parts: u8,
    /// A parameter, and whether it is at its greatest or its least.
    extreme: Option<(u8, bool)>,
    feedback: bool,
    steps: Vec<(u8, Step)>,
}

#[derive(Arbitrary, Debug)]
enum Step {
    Wait(u16),
    Send {
        to: u8,
        tos: u8,
    },
    /// The oldest output of any router reaches this one.
    Pass {
        patch: Option<(u8, u8)>,
        is_kept: bool,
        is_overheard: bool,
        dbm: i8,
    },
    Fail,
    Control {
        from: u8,
        port: u8,
        ttl: u8,
        bytes: Vec<u8>,
    },
    Data {
        from: u8,
        source: u8,
        to: u8,
        header: Vec<u8>,
        is_overheard: bool,
    },
    Signal {
        from: u8,
        dbm: f32,
    },
    Backlog(u8),
    Rates(Vec<(f32, f32, Duration)>),
    Facts(u32, [u16; 2], Option<u8>, u8),
    Power(f32),
    Course([f64; 3], [f64; 3]),
    Energy(f64),
    Location(u8, [f64; 3]),
    Sent(u8, f32, Duration),
    Acknowledged(u8, u32),
    Interface {
        index: bool,
        is_up: bool,
    },
}

fn address(node: impl Into<usize>) -> Ipv4Addr {
    Ipv4Addr::new(10, 0, 0, (node.into() % 10) as u8)
}

fn neighbour(node: impl Into<usize>) -> Neighbour {
    Neighbour { address: address(node), interface: 1 }
}

fn frame(from: impl Into<usize>, dbm: f32) -> Frame {
    Frame { interface: 1, sender: Some(address(from)), signal_dbm: Some(dbm) }
}

#[derive(Default)]
struct Network {
    now: Time,
    routers: Vec<Router>,
    flights: VecDeque<(usize, Output)>,
    feedback: bool,
    handles: u64,
    /// The packets on which a router has yet to decide.
    open: HashSet<u64>,
}

impl Network {
    fn input(&mut self, node: usize, input: Input) {
        let router = &mut self.routers[node];
        router.handle(self.now, input);
        while let Some(output) = router.poll() {
            std::hint::black_box(router.trace_line(&output));
            if let Output::Forward(packet, _) | Output::Deliver(packet) | Output::Drop(packet, _) = &output {
                assert!(self.open.remove(&packet.handle), "a packet has two fates");
            }
            if matches!(output, Output::Forward(..) | Output::Send(..)) && self.flights.len() < MAX_FLIGHTS {
                self.flights.push_back((node, output));
            }
        }
    }

    fn reopen(&mut self, packet: Packet) -> Packet {
        self.handles += 1;
        self.open.insert(self.handles);
        Packet { handle: self.handles, ..packet }
    }

    fn packet(&mut self, source: Ipv4Addr, destination: Ipv4Addr, tos: u8, header: Bytes) -> Packet {
        let id = self.handles as u16;
        self.reopen(Packet {
            handle: 0,
            source,
            destination,
            id,
            protocol: 17,
            fragment_offset: 0,
            tos,
            header,
        })
    }

    fn arrive(&mut self, node: usize, packet: Packet, frame: Frame, is_overheard: bool) {
        let input = if is_overheard {
            Input::Overheard(packet, frame)
        } else if packet.destination == address(node) && packet.header.is_empty() {
            Input::Delivered(packet, frame)
        } else {
            Input::Data(self.reopen(packet), Arrival::Received(frame))
        };
        self.input(node, input);
    }

    fn receive(&mut self, node: usize, frame: Frame, port: u16, ttl: u8, bytes: &[u8]) {
        let Some(from) = frame.neighbour() else { return };
        self.input(
            node,
            Input::Control(Received {
                from,
                is_identified: true,
                port,
                ttl,
                signal_dbm: frame.signal_dbm,
                bytes,
            }),
        );
    }

    fn set_up(&mut self, node: usize, index: u32) {
        let (feedback, threshold_dbm) = (self.feedback, self.feedback.then_some(-64.0));
        let address = if index == 1 { address(node) } else { Ipv4Addr::new(10, 0, 1, node as u8) };
        self.input(
            node,
            Input::InterfaceUp(Interface { index, address, aliases: Vec::new(), feedback, threshold_dbm }),
        );
    }

    fn wait(&mut self, end: Time) {
        for _ in 0..MAX_WAKES * ROUTERS {
            let deadlines =
                self.routers.iter().enumerate().filter_map(|(node, router)| Some((router.deadline()?, node)));
            let Some((time, node)) = deadlines.min().filter(|&(time, _)| time <= end) else { break };
            self.now = self.now.max(time);
            let is_stuck = (0..MAX_WAKES).all(|_| {
                self.input(node, Input::Wake);
                self.routers[node].deadline().is_some_and(|deadline| deadline <= self.now)
            });
            assert!(!is_stuck, "the router stops the clock");
        }
        self.now = end;
    }

    fn step(&mut self, node: usize, step: Step) {
        match step {
            Step::Wait(milliseconds) => self.wait(self.now + Duration::from_millis(milliseconds.into())),
            Step::Send { to, .. } if address(to) == address(node) => {}
            Step::Send { to, tos } => {
                let packet = self.packet(address(node), address(to), tos, Bytes::new());
                self.input(node, Input::Data(packet, Arrival::Local));
            }
            Step::Pass { patch, is_kept, is_overheard, dbm } => {
                let flight = if is_kept { self.flights.front().cloned() } else { self.flights.pop_front() };
                let damage = |bytes: &mut Bytes| {
                    if let Some((place, byte)) =
                        patch.and_then(|(at, byte)| Some((bytes.get_mut(usize::from(at))?, byte)))
                    {
                        *place = byte;
                    }
                };
                match flight {
                    Some((from, Output::Forward(mut packet, _))) => {
                        damage(&mut packet.header);
                        self.arrive(node, packet, frame(from, dbm.into()), is_overheard);
                    }
                    Some((from, Output::Send(mut message, _))) => {
                        damage(&mut message.bytes);
                        self.receive(
                            node,
                            frame(from, dbm.into()),
                            message.port,
                            message.ttl,
                            &message.bytes,
                        );
                    }
                    _ => {}
                }
            }
            Step::Fail => match self.flights.pop_front() {
                Some((from, Output::Forward(packet, to))) => {
                    let packet = self.reopen(packet);
                    self.input(from, Input::UnicastFailed(to, Some(packet)));
                }
                Some((from, _)) => self.input(from, Input::UnicastFailed(neighbour(node), None)),
                None => {}
            },
            Step::Control { from, port, ttl, bytes } => {
                let ports = self.routers[node].needs().ports;
                self.receive(node, frame(from, -60.0), ports[usize::from(port) % ports.len()], ttl, &bytes);
            }
            Step::Data { from, source, to, header, is_overheard } => {
                let packet = self.packet(address(source), address(to), 0x20, header.into());
                self.arrive(node, packet, frame(from, -60.0), is_overheard);
            }
            Step::Signal { from, dbm } => self.input(node, Input::Signal(frame(from, dbm))),
            Step::Rates(rates) => {
                let rate =
                    |(bits_per_second, needed_dbm, overhead)| Rate { bits_per_second, needed_dbm, overhead };
                self.input(node, Input::Rates { interface: 1, rates: rates.into_iter().map(rate).collect() });
            }
            Step::Course(at, velocity) => self.routers[node].sense(self.now, Reading::Course(at, velocity)),
            Step::Energy(share) => self.routers[node].sense(self.now, Reading::Energy(share)),
            Step::Location(of, at) => {
                self.routers[node].sense(self.now, Reading::Location(address(of), Some(at)))
            }
            Step::Power(dbm) => self.input(node, Input::Power { interface: 1, dbm }),
            Step::Facts(bytes, ports, interface, ttl) => {
                self.input(
                    node,
                    Input::Facts(Facts { bytes, ports, interface: interface.map(u32::from), ttl }),
                );
            }
            Step::Sent(to, bits_per_second, airtime) => {
                self.input(node, Input::Sent(Transmission { to: neighbour(to), bits_per_second, airtime }));
            }
            Step::Acknowledged(by, bytes) => {
                self.input(node, Input::Acknowledged { by: neighbour(by), bytes })
            }
            Step::Backlog(frames) => self.input(node, Input::Backlog { interface: 1, frames: frames.into() }),
            Step::Interface { index, is_up: true } => self.set_up(node, 1 + u32::from(index)),
            Step::Interface { index, .. } => self.input(node, Input::InterfaceDown(1 + u32::from(index))),
        }
    }
}

libfuzzer_sys::fuzz_target!(|case: Case| {
    let register = Register::default().with(testing::Arbitrary::part()).expect("its name is free");
    let specs = register.variants();
    let plain = &specs[usize::from(case.spec) % specs.len()];
    let chosen = PARTS.iter().enumerate().filter(|(bit, _)| case.parts >> bit & 1 == 1);
    let spec = chosen
        .fold(plain.clone(), |spec, (_, name)| register.variant(&format!("{spec}{name}")).unwrap_or(spec));
    let mut parameters = Parameters::default();
    if let Some((position, is_greatest)) = case.extreme
        && let Some(parameter) = spec.parameters().nth(position.into())
    {
        parameters
            .set(parameter.key, if is_greatest { parameter.max } else { parameter.min })
            .expect("its range holds its ends");
    }
    let routers = (0..ROUTERS).map(|node| spec.router(&parameters, node as u64)).collect();
    let mut network = Network { routers, feedback: case.feedback, ..Network::default() };
    (0..ROUTERS).for_each(|node| network.set_up(node, 1));
    for (node, step) in case.steps {
        network.step(usize::from(node) % ROUTERS, step);
    }
    std::hint::black_box(network.routers[0].routes(network.now));
});
