//! ns-2's traffic files, as cbrgen writes them: agents on nodes, and applications on agents.

use std::collections::{BTreeSet, HashMap};

use super::tcl::{self, Command, is_simulator};
use super::{Fault, Flow, Load, Traffic, number, shown, whole};
use crate::scenario::{MAX_FLOWS, MAX_SECONDS, MAX_UDP_PAYLOAD, PACKET_RATES};

/// A flow has two agents and an application.
const MAX_OBJECTS: usize = 3 * MAX_FLOWS as usize;

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Udp,
    Tcp,
    Sink,
    Cbr,
    Ftp,
}

/// The defaults are ns-2's.
struct Object {
    class: Class,
    node: Option<u32>,
    /// An agent's sink, or an application's agent.
    peer: Option<usize>,
    bytes: u32,
    bits_a_second: f64,
    is_jittered: bool,
    max_packets: u64,
    window: u32,
}

struct Order {
    line: usize,
    time: f64,
    application: usize,
    starts: bool,
}

#[derive(Default)]
struct Reader {
    names: HashMap<String, usize>,
    objects: Vec<Object>,
    orders: Vec<Order>,
    traffic: Traffic,
    /// The names of settings that ns-2 would not read either.
    skipped: BTreeSet<String>,
}

pub fn parse(text: &str, notes: &mut Vec<String>) -> Result<Traffic, Fault> {
    let mut reader = Reader::default();
    tcl::for_each_command(text, |command| reader.obey(command))?;
    if !reader.skipped.is_empty() {
        let names = Vec::from_iter(std::mem::take(&mut reader.skipped)).join(", ");
        notes.push(format!("these settings do nothing in ns-2, and are skipped: {}", shown(&names)));
    }
    reader.finish()
}

fn class(name: &str) -> Result<Class, String> {
    match name.trim_start_matches("agent/").trim_start_matches("application/") {
        "udp" => Ok(Class::Udp),
        "tcp" | "tcp/reno" | "tcp/newreno" | "tcp/sack1" => Ok(Class::Tcp),
        "null" | "lossmonitor" | "tcpsink" | "tcpsink/delack" | "tcpsink/sack1" => Ok(Class::Sink),
        "traffic/cbr" => Ok(Class::Cbr),
        "ftp" => Ok(Class::Ftp),
        _ => Err(format!("'{}' is not supported; CBR over UDP and FTP over TCP are", shown(name))),
    }
}

/// `448Kb`, `1Mb`, `64kB`: a capital B means bytes.
fn bits_a_second(text: &str) -> Result<f64, String> {
    let (text, unit) = text.strip_suffix('B').map_or((text.trim_end_matches('b'), 1.0), |rest| (rest, 8.0));
    let prefixes = [(['k', 'K'], 1e3), (['m', 'M'], 1e6), (['g', 'G'], 1e9)];
    let prefixed = prefixes.iter().find_map(|&(letters, scale)| Some((text.strip_suffix(letters)?, scale)));
    let (digits, scale) = prefixed.unwrap_or((text, 1.0));
    Ok(number("rate_", digits, 1e-6..=1e12)? * scale * unit)
}

impl Reader {
    fn obey(&mut self, command: &Command) -> Result<(), String> {
        if let Some(switch) = command.as_switch()? {
            self.traffic.name_node(switch.node, command.line);
            self.traffic.switches.push(switch);
            return Ok(());
        }
        match (command.words, command.time) {
            (&[name, order @ ("start" | "stop")], time) => {
                let application = self.find(name, &[Class::Cbr, Class::Ftp])?;
                let (line, time) = (command.line, time.unwrap_or(0.0));
                self.orders.push(Order { line, time, application, starts: order == "start" });
            }
            (&["set", name, "new", kind], None) => drop(self.create(Some(name), class(kind)?)?),
            (&["set", name, simulator, "create-connection", kind, from, sink, to, _], None)
                if is_simulator(simulator) =>
            {
                let (agent, sink) =
                    (self.create(Some(name), class(kind)?)?, self.create(None, class(sink)?)?);
                self.objects[agent].peer = Some(sink);
                self.attach(agent, from, command)?;
                self.attach(sink, to, command)?;
            }
            (&["set", name, agent, "attach-source" | "attach-app", kind], None) => {
                let agent = self.find(agent, &[Class::Udp, Class::Tcp])?;
                let application = self.create(Some(name), class(kind)?)?;
                self.objects[application].peer = Some(agent);
            }
            (&[simulator, "attach-agent", node, agent], None) if is_simulator(simulator) => {
                self.attach(self.find(agent, &[Class::Udp, Class::Tcp, Class::Sink])?, node, command)?;
            }
            (&[simulator, "connect", one, other], None) if is_simulator(simulator) => {
                let is_sink_first = self.find(one, &[Class::Sink]).is_ok();
                let (agent, sink) = if is_sink_first { (other, one) } else { (one, other) };
                let agent = self.find(agent, &[Class::Udp, Class::Tcp])?;
                self.objects[agent].peer = Some(self.find(sink, &[Class::Sink, Class::Udp])?);
            }
            (&[name, "attach-agent", agent], None) => {
                let application = self.find(name, &[Class::Cbr, Class::Ftp])?;
                self.objects[application].peer = Some(self.find(agent, &[Class::Udp, Class::Tcp])?);
            }
            (&[name, "set", variable, value], None) if !name.starts_with("$node") => {
                self.set(name, variable, value, command)?;
            }
            _ => return Err(command.not_understood("ns-2 traffic (agents, CBR, FTP, shutdown or startup)")),
        }
        Ok(())
    }

    fn create(&mut self, name: Option<&str>, class: Class) -> Result<usize, String> {
        let index = self.objects.len();
        if index >= MAX_OBJECTS {
            return Err(format!("the limit is {MAX_FLOWS} flows"));
        }
        self.objects.push(Object {
            class,
            node: None,
            peer: None,
            bytes: if class == Class::Cbr { 210 } else { 1000 },
            bits_a_second: 448e3,
            is_jittered: false,
            max_packets: u64::MAX,
            window: 20,
        });
        self.names.extend(name.map(|name| (format!("${name}"), index)));
        Ok(index)
    }

    fn find(&self, name: &str, classes: &[Class]) -> Result<usize, String> {
        match self.names.get(name) {
            Some(&index) if classes.contains(&self.objects[index].class) => Ok(index),
            Some(_) => Err(format!("{} is the wrong kind of agent or application here", shown(name))),
            None => Err(format!("no earlier line creates {}", shown(name))),
        }
    }

    fn attach(&mut self, agent: usize, node: &str, command: &Command) -> Result<(), String> {
        let node = tcl::node(node)?;
        self.traffic.name_node(node, command.line);
        self.objects[agent].node = Some(node);
        Ok(())
    }

    fn set(&mut self, name: &str, variable: &str, value: &str, command: &Command) -> Result<(), String> {
        let index = self.find(name, &[Class::Udp, Class::Tcp, Class::Sink, Class::Cbr, Class::Ftp])?;
        let object = &mut self.objects[index];
        match (object.class, variable) {
            (Class::Cbr | Class::Udp | Class::Tcp, "packetsize_" | "packet_size_") => {
                object.bytes = whole("packetSize_", value, 1..=MAX_UDP_PAYLOAD)?;
            }
            // As in ns-2 it becomes a rate at once, which a later packetSize_ keeps.
            (Class::Cbr, "interval_") => {
                object.bits_a_second =
                    8.0 * f64::from(object.bytes) / number("interval_", value, 1e-9..=MAX_SECONDS)?;
            }
            (Class::Cbr, "rate_") => {
                let as_written = command.text.split_whitespace().last().unwrap_or(value);
                object.bits_a_second = bits_a_second(as_written.trim_matches('"'))?;
            }
            (Class::Cbr, "random_") => {
                object.is_jittered =
                    value.parse().or_else(|_| whole("random_", value, 0..=u32::MAX).map(|set| set > 0))?;
            }
            (Class::Cbr, "maxpkts_") => object.max_packets = number("maxpkts_", value, 0.0..=1e18)? as u64,
            (Class::Tcp, "window_") => object.window = whole("window_", value, 1..=10_000)?,
            // These only colour a flow in nam.
            (_, "fid_" | "class_") => {}
            // Tcl sets any variable. An application reads only those above, and an agent has no timing of its own.
            (Class::Cbr | Class::Ftp, _) | (_, "type_" | "interval_" | "rate_" | "random_" | "maxpkts_")
                if (object.class, variable) != (Class::Sink, "interval_") =>
            {
                self.skipped.insert(variable.to_owned());
            }
            _ => return Err(format!("the setting {} is not supported on {}", shown(variable), shown(name))),
        }
        Ok(())
    }

    fn flow(&self, order: &Order) -> Result<Flow, String> {
        let application = &self.objects[order.application];
        let agent = &self.objects[application.peer.ok_or("this application is attached to no agent")?];
        let sink = &self.objects[agent.peer.ok_or("this application's agent is connected to no sink")?];
        let (source, destination) =
            agent.node.zip(sink.node).ok_or("an agent of this flow is attached to no node")?;
        let load = match (application.class, agent.class) {
            (Class::Cbr, Class::Udp) => {
                let Object { bytes, is_jittered, max_packets, .. } = *application;
                let rate = application.bits_a_second / (8.0 * f64::from(bytes));
                number("the flow's packets a second", &rate.to_string(), PACKET_RATES)?;
                Load::Udp { rate, bytes, datagram_bytes: agent.bytes, is_jittered, max_packets }
            }
            (Class::Ftp, Class::Tcp) => Load::Tcp { segment_bytes: agent.bytes, window: agent.window },
            _ => return Err("only CBR over UDP and FTP over TCP are supported".to_owned()),
        };
        Ok(Flow { source, destination, start: order.time, stop: MAX_SECONDS, load })
    }

    /// Each span from a start to a stop is a flow. They are numbered as their applications are.
    fn finish(mut self) -> Result<Traffic, Fault> {
        let mut orders = std::mem::take(&mut self.orders);
        orders.sort_by(|a, b| a.application.cmp(&b.application).then(a.time.total_cmp(&b.time)));
        let mut running = None;
        for order in &orders {
            match (order.starts, running == Some(order.application)) {
                (true, false) => {
                    self.flow(order)
                        .and_then(|flow| self.traffic.add(flow))
                        .map_err(Fault::at(order.line))?;
                }
                (false, true) => {
                    self.traffic.flows.iter_mut().rev().take(1).for_each(|flow| flow.stop = order.time)
                }
                _ => {}
            }
            running = order.starts.then_some(order.application);
        }
        Ok(self.traffic)
    }
}
