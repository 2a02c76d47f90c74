//! A filter stands between a protocol and its host.

use super::own_state::Senses;
use super::{
    Arrival, Context, DropReason, Frame, Message, Misconduct, Needs, Neighbour, Packet, Received, Recipient,
};
use crate::Time;
use crate::link::Handover;

/// May drop, change or add what passes between any protocol and its host. Each default lets everything pass.
///
/// What a filter sends through its [`Context`] passes no filter. A filter that keeps a packet must, now or later,
/// forward or drop it. Unlike a policy, a filter can make a loop.
pub trait Filter: Send + Sync {
    /// Adds what it wants of the host, such as a UDP port of its own.
    fn add_needs(&self, _needs: &mut Needs) {}

    /// Whether it reads the node's position or battery.
    fn senses(&self) -> Senses {
        Senses::Nothing
    }

    /// Whether it wants [`Filter::on_relayed`].
    fn watches_relays(&self) -> bool {
        false
    }

    /// How it cheats, if it is one of our attackers.
    #[doc(hidden)]
    fn misconduct(&self) -> Option<Misconduct> {
        None
    }

    /// A message has arrived. Returns whether the protocol gets it.
    fn on_control(&mut self, _cx: &mut Context, _message: &Received) -> bool {
        true
    }

    /// A packet needs routing. Returns it, if the protocol is to get it.
    fn on_data(&mut self, _cx: &mut Context, packet: Packet, _arrival: Arrival) -> Option<Packet> {
        Some(packet)
    }

    /// The protocol sends a message. Returns what is to go out.
    fn on_send(&mut self, _cx: &mut Context, message: Message, _to: Recipient) -> Option<Message> {
        Some(message)
    }

    /// The protocol forwards a packet. Returns it, if it is to go out.
    fn on_forward(&mut self, _cx: &mut Context, packet: Packet, _to: Neighbour) -> Option<Packet> {
        Some(packet)
    }

    /// The protocol drops a packet.
    fn on_drop(&mut self, _cx: &mut Context, _packet: &Packet, _reason: DropReason) {}

    /// A packet between two other nodes was heard. See [`Needs::overhearing`].
    fn on_overheard(&mut self, _cx: &mut Context, _packet: &Packet, _frame: Frame) {}

    /// It is known whether a relay was overheard to pass on a packet that it took from this node.
    fn on_relayed(&mut self, _cx: &mut Context, _handover: Handover) {}

    /// Its deadline has come. It may also be called earlier.
    fn on_wake(&mut self, _cx: &mut Context) {}

    /// When it next wants [`Filter::on_wake`].
    fn deadline(&self) -> Option<Time> {
        None
    }
}

impl Context {
    /// Hands an item from filter to filter, until one keeps it.
    #[inline]
    pub(super) fn filter<T>(
        &mut self,
        item: T,
        mut pass: impl FnMut(&mut dyn Filter, &mut Self, T) -> Option<T>,
    ) -> Option<T> {
        if self.filters.is_empty() {
            return Some(item);
        }
        let mut filters = std::mem::take(&mut *self.filters);
        let passed = filters.iter_mut().try_fold(item, |item, filter| pass(filter.as_mut(), self, item));
        *self.filters = filters;
        passed
    }

    #[inline]
    pub(super) fn tell_filters(&mut self, mut tell: impl FnMut(&mut dyn Filter, &mut Self)) {
        self.filter((), |filter, cx, ()| {
            tell(filter, cx);
            Some(())
        });
    }
}
