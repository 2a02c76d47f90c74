//! The ledger's account of cheats: who they are, who has accused whom, and what listeners saw.

use super::{Glimpse, Ledger};
use crate::Time;
use crate::dialects::Dialect;
use crate::router::{Misconduct, Notice};
use crate::trace::{Label, NodeId, State};

impl Ledger {
    /// The node cheats from now on, with none of our routers. If it is selfish, see [`Ledger::withholds`].
    pub fn turn(&mut self, now: Time, node: NodeId, conduct: Misconduct) {
        self.census.node_mut(node).is_withholding = conduct == Misconduct::Selfish;
        self.change_state(now, node, State::Cheats(conduct));
    }

    pub(crate) fn router_notice(&mut self, now: Time, node: NodeId, notice: &Notice) {
        match *notice {
            Notice::Turns(conduct) => return self.change_state(now, node, State::Cheats(conduct)),
            Notice::Shuns { node: other, is_accusation: true, .. } => {
                let cheats = |node| self.census.node(node).conduct.is_some();
                let accused = self.census.holder(other);
                match (cheats(node), accused.is_some_and(cheats)) {
                    (true, _) => {}
                    (false, true) => self.totals.true_accusations += 1,
                    (false, false) => self.totals.false_accusations += 1,
                }
                // A listener cannot tell which accusers are honest.
                accused.into_iter().for_each(|accused| {
                    self.totals.history.observe(now, accused, |seen| seen.accusations += 1)
                });
            }
            _ => {}
        }
        if self.is_tracing() {
            self.trace.router(now, node, &notice.trace_line(), Label::default());
        }
    }

    /// Before the run: the base of each node. Returns, for each, whether the ledger can read its messages.
    pub fn learn_bases<'a>(&mut self, bases: impl Iterator<Item = &'a str>) -> Vec<bool> {
        self.observer.dialects = bases.map(Dialect::of).collect();
        self.observer.dialects.iter().map(Option::is_some).collect()
    }

    /// The node's IP has handed a packet to its device.
    pub(crate) fn observe_sent(&mut self, now: Time, node: NodeId, glimpse: &Glimpse) {
        let is_own = |address| self.census.holder(address) == Some(node);
        self.observer.sent(&mut self.totals.history, now, node, glimpse, is_own);
    }

    /// The node's radio has decoded a packet from this link-layer address. A broadcast is for every node.
    pub(crate) fn observe_heard(
        &mut self,
        now: Time,
        node: NodeId,
        from: u64,
        is_for_node: bool,
        glimpse: &Glimpse,
    ) {
        let Some(pair) = self.census.owner(from).map(|sender| [sender, node]) else { return };
        let (history, name) = (&mut self.totals.history, glimpse.name);
        let is_for_another = self.census.holder(name.destination).is_some_and(|holder| holder != node);
        let is_data = !glimpse.is_bare;
        if is_data {
            self.observer.overhear(history, now, pair, name);
        }
        if is_for_node && is_for_another && is_data {
            self.observer.entrust(history, now, pair, name);
        } else if is_for_node {
            self.observer.received(history, now, pair, glimpse);
        }
    }
}
