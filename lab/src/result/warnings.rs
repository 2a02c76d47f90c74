//! What a result says that its figures do not.

use routemend_core::router::Misconduct;

use super::RunResult;
use crate::scenario::Traffic;

impl RunResult {
    /// What the user should know beyond the figures.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.delivered == 0 && self.goodput_kbps().unwrap_or(0.0) == 0.0 {
            warnings.push(format!("delivered nothing: {}", self.cause_of_no_delivery()));
        }
        for (class, traffic) in self.scenario.traffic.kinds() {
            let udp =
                traffic.flows * if traffic.echo == Some(true) && traffic.file.is_none() { 2 } else { 1 };
            let wanted = udp.saturating_add(traffic.tcp_flows.unwrap_or(0));
            let flows = self.flows.iter().filter(|flow| flow.class.as_deref() == class);
            let found = flows.clone().count();
            let is_late = found > 0 && flows.clone().all(|flow| flow.start >= self.scenario.duration);
            if let Some(class) = class.filter(|_| is_late && self.sent > 0) {
                warnings
                    .push(format!("sent nothing of the class {class}: no flow of it started before the end"));
            }
            if found < wanted as usize {
                let prefix = Traffic::prefix(class);
                let ends = traffic
                    .sink
                    .as_ref()
                    .map_or("two free vehicles".to_owned(), |_| format!("further vehicle and {prefix}sink"));
                warnings.push(format!(
                    "has {found} of its {wanted} flows: no {ends} are on the road together between {prefix}start and duration"
                ));
            }
        }
        let (radio, range) = (&self.scenario.radio, self.range_m.unwrap_or(0.0));
        let longest = radio.standard_or_b().longest_link_metres();
        if !radio.is_built_in() && range > longest {
            warnings.push(format!(
                "has a range of {range} m, but on links over {longest} m every ACK comes too late"
            ));
        }
        warnings
    }

    fn cause_of_no_delivery(&self) -> String {
        let duration = &self.scenario.duration;
        if self.flows.is_empty() {
            return "the scenario has no flows".to_owned();
        }
        let first_start = self.flows.iter().map(|flow| flow.start).fold(f64::INFINITY, f64::min);
        if first_start >= *duration {
            return format!(
                "no flow started before the end (the first is due at {first_start:.1} s, duration is {duration})"
            );
        }
        let mut fates: Vec<String> =
            self.drops.iter().map(|(reason, count)| format!("{count} dropped ({reason})")).collect();
        fates.push(format!("{} still waiting", self.in_flight));
        let is_congested = self.drops.keys().any(|reason| reason.contains("queue"));
        let broadcasts = self
            .scenario
            .radio
            .broadcast_rate
            .as_ref()
            .map_or("", |_| " (radio.broadcast_rate may reach less far)");
        let has_powers = self.scenario.groups.iter().any(|group| group.power.is_some());
        let groups = if has_powers { " (a group with its own power may reach less far)" } else { "" };
        let no_route = format!(
            "No route was found: the radio reaches {} m on the ground{broadcasts}{groups}, so check that the nodes are connected and that \
             the run is long enough",
            self.range_m.unwrap_or(f64::NAN)
        );
        let cause = if self.nodes_exhausted > 0 {
            "Nodes ran out of energy: raise energy.initial_joules"
        } else if self.scenario.settings().any(|(key, value)| key == "ira.background" && value == 0.0)
            && self.flows.iter().all(|flow| flow.tos == 0)
        {
            "Without ira.background only reactive flows are routed: raise traffic.reactive_share"
        } else if self.scenario.faults.nodes() > 0 {
            "Perhaps every route has a faulty node: try it without [faults]"
        } else if self.drops.keys().any(|reason| Misconduct::named(reason).is_some()) {
            "Every node runs the attacker's filter: name the plain protocol, and choose attackers in [faults]"
        } else if 2 * self.drops.get("node_off").copied().unwrap_or(0) > self.sent {
            "Their nodes were switched off or had left the road: check the times of the movement and the traffic"
        } else if is_congested {
            "The queues overflowed: lower traffic.rate or traffic.bytes"
        } else if self.scenario.radio.buildings.is_some() {
            "No route was found: buildings may be in the way, so try it with radio.buildings = \"none\""
        } else {
            &no_route
        };
        format!("of {} packets, {}. {cause}", self.sent, fates.join(", "))
    }
}
