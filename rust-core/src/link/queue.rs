//! What waits for a busy device: by class, then fair between flows by airtime, and for a bounded time.
//!
//! The order is that of self-clocked fair queueing (Golestani, 1994).

use std::collections::VecDeque;
use std::time::Duration;

use crate::Time;

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    pub packets: usize,
    pub wait: Duration,
    /// A flow that has had packets waiting for this long is no burst.
    pub burst: Duration,
    /// In place of `wait` for a flow whose queue does not empty, since waiting then gains it nothing.
    pub standing_wait: Duration,
    /// So many of a flow's packets are spared that shorter limit, or a slow link would carry nothing.
    pub spared_packets: usize,
}

impl Limits {
    pub const fn new(packets: usize, wait: Duration) -> Self {
        Self { packets, wait, burst: Duration::from_millis(100), standing_wait: wait, spared_packets: 1 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    Priority,
    Plain,
}

/// What the queue knows of a packet. `F` names a flow.
#[derive(Clone, Copy, Debug)]
pub struct Ticket<F> {
    pub flow: F,
    pub class: Class,
    pub airtime: Duration,
    /// It has had its turn once, and goes ahead of its flow's others.
    pub is_returned: bool,
}

#[derive(Clone, Debug)]
struct Entry<T> {
    item: T,
    since: Time,
    airtime: Duration,
    is_returned: bool,
}

#[derive(Clone, Debug)]
struct Flow<F, T> {
    name: F,
    class: Class,
    /// Never empty, and the oldest is first.
    entries: VecDeque<Entry<T>>,
    since: Time,
    /// On its class's clock.
    served_to: Duration,
}

#[derive(Clone, Debug)]
pub struct Queue<F, T> {
    limits: Limits,
    flows: Vec<Flow<F, T>>,
    packets: usize,
    /// For each class, the airtime that a flow has had which was always waiting.
    clocks: [Duration; 2],
}

impl<F: PartialEq, T> Queue<F, T> {
    pub fn new(limits: Limits) -> Self {
        Self { limits, flows: Vec::new(), packets: 0, clocks: Default::default() }
    }

    pub fn len(&self) -> usize {
        self.packets
    }

    pub fn is_empty(&self) -> bool {
        self.packets == 0
    }

    /// If it is full, returns the oldest packet of the longest flow in the lowest class.
    pub fn push(&mut self, now: Time, ticket: Ticket<F>, item: T) -> Option<T> {
        let Ticket { flow: name, class, airtime, is_returned } = ticket;
        let known = self.flows.iter().position(|flow| flow.name == name && flow.class == class);
        let position = known.unwrap_or_else(|| {
            let served_to = self.clocks[class as usize];
            self.flows.push(Flow { name, class, entries: VecDeque::new(), since: now, served_to });
            self.flows.len() - 1
        });
        let entries = &mut self.flows[position].entries;
        let place =
            if is_returned { entries.partition_point(|entry| entry.is_returned) } else { entries.len() };
        let since = entries.get(place).map_or(now, |next| next.since);
        entries.insert(place, Entry { item, since, airtime, is_returned });
        self.packets += 1;
        if self.packets <= self.limits.packets {
            return None;
        }
        let longest =
            (0..self.flows.len()).max_by_key(|&at| (self.flows[at].class, self.flows[at].entries.len()));
        self.remove_first(longest?)
    }

    /// The packet whose turn it is.
    pub fn pop(&mut self) -> Option<T> {
        let end = |flow: &Flow<F, T>| flow.served_to.saturating_add(flow.entries[0].airtime);
        let (position, flow) =
            self.flows.iter_mut().enumerate().min_by_key(|(_, flow)| (flow.class, end(flow)))?;
        flow.served_to = end(flow);
        let clock = &mut self.clocks[flow.class as usize];
        *clock = flow.served_to.max(*clock);
        self.remove_first(position)
    }

    /// A packet that has waited too long.
    pub fn pop_late(&mut self, now: Time) -> Option<T> {
        self.remove_first(self.flows.iter().position(|flow| self.expiry(flow) <= now)?)
    }

    pub fn deadline(&self) -> Option<Time> {
        self.flows.iter().map(|flow| self.expiry(flow)).min()
    }

    /// How long the oldest packet has waited.
    pub fn wait(&self, now: Time) -> Duration {
        self.flows.iter().map(|flow| now.saturating_sub(flow.entries[0].since)).max().unwrap_or_default()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.flows.iter_mut().flat_map(|flow| flow.entries.iter_mut().map(|entry| &mut entry.item))
    }

    fn expiry(&self, flow: &Flow<F, T>) -> Time {
        let since = flow.entries[0].since;
        let standing = (since + self.limits.standing_wait).max(flow.since + self.limits.burst);
        (since + self.limits.wait).min(if flow.entries.len() > self.limits.spared_packets {
            standing
        } else {
            Time::MAX
        })
    }

    fn remove_first(&mut self, position: usize) -> Option<T> {
        let entry = self.flows[position].entries.pop_front()?;
        if self.flows[position].entries.is_empty() {
            self.flows.remove(position);
        }
        self.packets -= 1;
        Some(entry.item)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ms(milliseconds: u64) -> Duration {
        Duration::from_millis(milliseconds)
    }

    /// A letter is its flow. Capitals have priority, and an `s` takes three times the airtime.
    fn fill(queue: &mut Queue<char, char>, now: Time, packets: &str) -> String {
        let push = |flow: char| {
            let class = if flow.is_uppercase() { Class::Priority } else { Class::Plain };
            let airtime = ms(if flow == 's' { 3 } else { 1 });
            queue.push(now, Ticket { flow, class, airtime, is_returned: false }, flow)
        };
        packets.chars().filter_map(push).collect()
    }

    fn take(queue: &mut Queue<char, char>, count: usize) -> String {
        std::iter::from_fn(|| queue.pop()).take(count).collect()
    }

    fn order(packets: &str) -> String {
        let mut queue = Queue::new(Limits::new(100, ms(500)));
        fill(&mut queue, Time::ZERO, packets);
        take(&mut queue, 100)
    }

    #[test]
    fn flows_get_equal_airtime_within_a_class_and_priority_goes_first() {
        assert_eq!(order("aaabbb"), "ababab");
        assert_eq!(order("aaaaaass"), "aaasaaas");
        assert_eq!(order("aaBBC"), "BCBaa");
    }

    #[test]
    fn a_late_comer_neither_waits_for_a_backlog_nor_catches_up() {
        let mut queue = Queue::new(Limits::new(100, ms(500)));
        fill(&mut queue, Time::ZERO, &"a".repeat(20));
        take(&mut queue, 10);
        fill(&mut queue, Time::ZERO, "bbb");
        assert_eq!(take(&mut queue, 7), "abababa");
    }

    #[test]
    fn a_full_queue_drops_from_the_longest_plain_flow() {
        let mut queue = Queue::new(Limits::new(6, ms(500)));
        assert_eq!(fill(&mut queue, Time::ZERO, "BBBaacd"), "a");
    }

    #[test]
    fn a_burst_may_wait_but_a_standing_queue_is_cut_to_its_last_packet() {
        let mut queue = Queue::new(Limits { standing_wait: ms(20), ..Limits::new(100, ms(500)) });
        fill(&mut queue, Time::ZERO, "aaa");
        fill(&mut queue, ms(90), "aa");
        let late = [99, 100, 110, 589, 590].map(|now| {
            let is_due = queue.deadline().is_some_and(|deadline| deadline <= ms(now));
            (is_due, std::iter::from_fn(|| queue.pop_late(ms(now))).count())
        });
        assert_eq!(late, [(false, 0), (true, 3), (true, 1), (false, 0), (true, 1)]);
        assert!(queue.is_empty());
    }

    #[test]
    fn returned_packets_go_first_in_their_order() {
        let mut queue = Queue::new(Limits::new(100, ms(500)));
        for (item, is_returned) in [('c', false), ('a', true), ('b', true)] {
            queue.push(
                Time::ZERO,
                Ticket { flow: 'f', class: Class::Plain, airtime: ms(1), is_returned },
                item,
            );
        }
        assert_eq!(take(&mut queue, 3), "abc");
    }
}
