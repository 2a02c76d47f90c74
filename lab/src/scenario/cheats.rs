//! The protocols that attackers and selfish nodes run.

use routemend_core::extend::Register;
use routemend_core::router::Misconduct;

use super::Scenario;
use super::faults::Fault;
use crate::protocol::Protocol;

fn filter_name(conduct: Misconduct) -> String {
    conduct.name().replace('_', "")
}

/// False if a user's crate has taken the name.
fn is_ours(filter: &str) -> bool {
    Register::installed().parts().iter().any(|part| part.name() == filter && part.gives_way())
}

/// The spec that an attacker's filter goes round.
fn disguise_among(honest: &Protocol) -> Result<String, String> {
    if honest.spec().is_some() {
        Ok(honest.to_string())
    } else if honest.language() == "aodv" {
        Ok("aodv".to_owned())
    } else {
        Err(format!(
            "no attacker speaks the messages of {honest}; of ns-3's protocols, only ns3-aodv can be attacked"
        ))
    }
}

/// What a cheat runs among nodes with `honest`. None if it runs the same, with no filter.
pub(crate) fn protocol_of_cheat(honest: &Protocol, conduct: Misconduct) -> Result<Option<Protocol>, String> {
    let filter = filter_name(conduct);
    let is_left_to_queue_disc =
        conduct == Misconduct::Selfish && (honest.spec().is_none() || !is_ours(&filter));
    if honest.is_oracle() || is_left_to_queue_disc {
        return Ok(None);
    }
    if !is_ours(&filter) {
        return Err(format!("this program's own '{filter}' has taken the attacker's place"));
    }
    let is_everyones = |name: &String| is_ours(name) && honest.part_names().any(|part| part == name);
    let mut roles = Misconduct::ALL.map(filter_name).into_iter().filter(is_everyones);
    if let Some(other) = roles.find(|name| *name != filter) {
        return Err(format!("under {honest} every node already has '{other}', and a node has one role"));
    }
    if is_everyones(&filter) {
        return Ok(Some(honest.clone()));
    }
    format!("{}+{filter}", disguise_among(honest)?).parse().map(Some)
}

impl Scenario {
    /// For each kind of cheat and each crowd that may have one, what its node would run there.
    fn cheats(&self, protocol: &Protocol) -> Vec<(Fault, Result<Option<Protocol>, String>)> {
        let mut cheats = Vec::new();
        for crowd in self.crowds() {
            for fault in self.faults.kinds() {
                let is_here = |node| crowd.nodes.contains(node);
                let may_be_here =
                    fault.listed.iter().any(is_here) || (fault.listed.is_empty() && !crowd.nodes.is_empty());
                let own = fault
                    .conduct
                    .filter(|_| may_be_here)
                    .map(|conduct| protocol_of_cheat(Self::protocol_of(&crowd, protocol), conduct));
                cheats.extend(own.map(|own| (fault, own)));
            }
        }
        cheats
    }

    /// With those of a kind whose count is 0, so that a sweep over the count has the same parameters in each run.
    pub(super) fn protocols_of_cheats(&self, protocol: &Protocol) -> impl Iterator<Item = Protocol> {
        self.cheats(protocol).into_iter().filter_map(|(_, own)| own.ok().flatten())
    }

    /// Refuses an attack that the protocol cannot suffer.
    pub fn check_attacks(&self, protocol: &Protocol) -> Result<(), String> {
        let mut cheats = self.cheats(protocol).into_iter().filter(|(fault, _)| fault.nodes() > 0);
        cheats
            .try_for_each(|(fault, own)| own.map(drop).map_err(|problem| format!("{}: {problem}", fault.key)))
    }
}
