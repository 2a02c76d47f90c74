//! ns-2's traffic files, as cbrgen writes them: agents on nodes, and applications on agents.

mod objects;

use std::collections::{BTreeSet, HashMap};

use objects::{Class, Object};

use super::tcl::{self, Command, is_simulator};
use super::{Details, Fault, Flow, TrafficFile, shown};
use crate::scenario::{MAX_FLOWS, MAX_SECONDS};

/// A flow has two agents and an application.
const MAX_OBJECTS: usize = 3 * MAX_FLOWS as usize;
const MAX_ORDERS: usize = 20 * MAX_FLOWS as usize;

/// What a command does to an object.
enum Action {
    Start,
    Stop,
    Attach { node: u32 },
    Join { peer: usize },
    Set { name: String, variable: String, value: String },
}

/// An action that waits for its time.
struct Order {
    line: usize,
    time: f64,
    object: usize,
    action: Action,
}

#[derive(Default)]
struct Reader {
    names: HashMap<String, usize>,
    objects: Vec<Object>,
    orders: Vec<Order>,
    file: TrafficFile,
    /// The application of each flow.
    owners: Vec<usize>,
    /// For each application that runs, its flow.
    running: HashMap<usize, usize>,
    /// For each object, the applications whose flows have been made from it.
    users: HashMap<usize, BTreeSet<usize>>,
    /// The names of settings that ns-2 would not read either.
    skipped: BTreeSet<String>,
}

pub fn parse(text: &str) -> Result<TrafficFile, Fault> {
    let mut reader = Reader::default();
    tcl::for_each_command(text, |command| reader.read(command))?;
    reader.finish()
}

impl Reader {
    fn read(&mut self, command: &Command) -> Result<(), String> {
        if let Some(switch) = command.as_switch()? {
            self.file.name_node(switch.node, command.line);
            self.file.traffic.switches.push(switch);
            return Ok(());
        }
        let (object, action) = match (command.words, command.time) {
            (&[name, "start"], _) => (self.find(name, Class::APPLICATIONS)?, Action::Start),
            (&[name, "stop"], _) => (self.find(name, Class::APPLICATIONS)?, Action::Stop),
            (&["set", name, "new", kind], None) => return self.create(Some(name), kind).map(drop),
            (&["set", name, simulator, "create-connection", kind, from, sink, to, _], None)
                if is_simulator(simulator) =>
            {
                let (agent, sink) = (self.create(Some(name), kind)?, self.create(None, sink)?);
                self.objects[agent].node = Some(self.node(from, command)?);
                self.objects[sink].node = Some(self.node(to, command)?);
                (agent, Action::Join { peer: sink })
            }
            (&["set", name, agent, "attach-source" | "attach-app", kind], None) => {
                let peer = self.find(agent, Class::SENDERS)?;
                (self.create(Some(name), kind)?, Action::Join { peer })
            }
            (&[simulator, "attach-agent", node, agent], _) if is_simulator(simulator) => {
                (self.find(agent, Class::AGENTS)?, Action::Attach { node: self.node(node, command)? })
            }
            (&[simulator, "connect", one, other], _) if is_simulator(simulator) => {
                let is_sink_first = self.find(one, &[Class::Sink]).is_ok();
                let (agent, sink) = if is_sink_first { (other, one) } else { (one, other) };
                (
                    self.find(agent, Class::SENDERS)?,
                    Action::Join { peer: self.find(sink, &[Class::Sink, Class::Udp])? },
                )
            }
            (&[name, "attach-agent", agent], _) => (
                self.find(name, Class::APPLICATIONS)?,
                Action::Join { peer: self.find(agent, Class::SENDERS)? },
            ),
            (&[name, "set", variable, value], _) if !name.starts_with("$node") => {
                // A rate's capital B means bytes.
                let at = command.text.to_ascii_lowercase().rfind(value).unwrap_or_default();
                let [name, variable, value] =
                    [name, variable, &command.text[at..at + value.len()]].map(str::to_owned);
                (
                    self.find(&name, &[Class::AGENTS, Class::APPLICATIONS].concat())?,
                    Action::Set { name, variable, value },
                )
            }
            _ => return Err(command.not_understood("ns-2 traffic (agents, CBR, FTP, shutdown or startup)")),
        };
        let order = Order { line: command.line, time: command.time.unwrap_or(0.0), object, action };
        if command.time.is_none() && !matches!(order.action, Action::Start | Action::Stop) {
            return self.obey(&order);
        }
        self.orders.push(order);
        if self.orders.len() > MAX_ORDERS {
            Err(format!("the limit is {MAX_ORDERS} timed commands"))
        } else {
            Ok(())
        }
    }

    fn create(&mut self, name: Option<&str>, class: &str) -> Result<usize, String> {
        let index = self.objects.len();
        if index >= MAX_OBJECTS {
            return Err(format!("the limit is {MAX_FLOWS} flows"));
        }
        self.objects.push(Object::new(Class::named(class)?));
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

    fn node(&mut self, word: &str, command: &Command) -> Result<u32, String> {
        tcl::node(word).inspect(|&node| self.file.name_node(node, command.line))
    }

    fn obey(&mut self, &Order { time, object, ref action, .. }: &Order) -> Result<(), String> {
        match action {
            Action::Start if !self.running.contains_key(&object) => return self.begin_flow(object, time),
            Action::Start => return Ok(()),
            Action::Stop => {
                self.running
                    .remove(&object)
                    .into_iter()
                    .for_each(|flow| self.file.traffic.flows[flow].stop = time);
                return Ok(());
            }
            Action::Attach { node } => self.objects[object].node = Some(*node),
            Action::Join { peer } => self.objects[object].peer = Some(*peer),
            Action::Set { name, variable, value } => {
                let is_read = self.objects[object].set(name, variable, value)?;
                self.skipped.extend((!is_read).then(|| variable.clone()));
            }
        }
        Ok(())
    }

    /// Nothing changes if the application runs, and its flow is the same.
    fn begin_flow(&mut self, index: usize, start: f64) -> Result<(), String> {
        let application = &self.objects[index];
        let agent = application.peer.ok_or("this application is attached to no agent")?;
        let sink = self.objects[agent].peer.ok_or("this application's agent is connected to no sink")?;
        let ends = self.objects[agent].node.zip(self.objects[sink].node);
        let (source, destination) = ends.ok_or("an agent of this flow is attached to no node")?;
        let (load, timing) = application.load(&self.objects[agent])?;
        let (flow, details) =
            (Flow { source, destination, start, stop: MAX_SECONDS, load }, Details { tos: None, timing });
        for object in [index, agent, sink] {
            self.users.entry(object).or_default().insert(index);
        }
        if let Some(&number) = self.running.get(&index) {
            let earlier = &mut self.file.traffic.flows[number];
            if (Flow { start, ..*earlier }, self.file.details[number]) == (flow, details) {
                return Ok(());
            }
            earlier.stop = start;
        }
        self.running.insert(index, self.owners.len());
        self.owners.push(index);
        self.file.add(flow, details)
    }

    /// A flow lasts from a start to a stop, or to a change of its ends or its load.
    fn play(&mut self, orders: &[Order]) -> Result<(), Fault> {
        let (switches, changes): (Vec<_>, Vec<_>) =
            orders.iter().partition(|order| matches!(order.action, Action::Start | Action::Stop));
        let mut changed = HashMap::new();
        for order in changes {
            self.obey(order).map_err(Fault::at(order.line))?;
            changed.insert(order.object, order.line);
        }
        switches.iter().try_for_each(|order| self.obey(order).map_err(Fault::at(order.line)))?;
        let users =
            |(object, &line)| self.users.get(object).into_iter().flatten().map(move |&user| (user, line));
        let affected: BTreeSet<(usize, usize)> = changed.iter().flat_map(users).collect();
        for (application, line) in affected {
            if self.running.contains_key(&application) {
                self.begin_flow(application, orders[0].time).map_err(Fault::at(line))?;
            }
        }
        Ok(())
    }

    /// Flows are numbered as their applications are.
    fn finish(mut self) -> Result<TrafficFile, Fault> {
        let mut orders = std::mem::take(&mut self.orders);
        orders.sort_by(|a, b| a.time.total_cmp(&b.time));
        orders.chunk_by(|a, b| a.time == b.time).try_for_each(|together| self.play(together))?;
        let Self { mut file, owners, skipped, .. } = self;
        let mut flows: Vec<_> =
            owners.into_iter().zip(file.traffic.flows.into_iter().zip(file.details)).collect();
        flows.sort_by_key(|&(owner, _)| owner);
        (file.traffic.flows, file.details) = flows.into_iter().map(|(_, flow)| flow).unzip();
        if !skipped.is_empty() {
            let names = Vec::from_iter(skipped).join(", ");
            file.notes.push(format!("these settings do nothing in ns-2, and are skipped: {}", shown(&names)));
        }
        Ok(file)
    }
}
