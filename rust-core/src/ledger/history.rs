//! A run over time: of the whole network, and of each node.

use super::census::Census;
use super::observer::Observed;
use crate::Time;
use crate::router::Misconduct;

/// The network in one step of time. Packets belong to the step in which they were sent.
#[derive(Clone, Copy, Debug, Default)]
pub struct Step {
    pub sent: u64,
    pub delivered: u64,
    pub on_time: u64,
    /// These two are from the step's end. The energy is that of all batteries.
    pub alive: u32,
    pub joules_left: f64,
}

/// A node in one interval. Its place, its energy and its state are from the interval's end.
#[derive(Clone, Copy, Debug, Default)]
pub struct NodeInterval {
    pub place: [f64; 3],
    pub joules_left: Option<f32>,
    pub is_alive: bool,
    pub conduct: Option<Misconduct>,
    pub sent: u32,
    pub received: u32,
    pub forwarded: u32,
    pub dropped: u32,
    pub control: u32,
    pub observed: Observed,
}

/// A span of time in equal parts, of which the last may be cut short. Each includes its start.
#[derive(Debug, Default)]
pub struct Series<T> {
    pub parts: Vec<T>,
    length: Time,
    end: Time,
    /// How many have had their ends noted.
    closed: usize,
}

impl<T: Clone> Series<T> {
    pub fn new(length: Time, end: Time, blank: T) -> Self {
        let parts = vec![blank; end.as_nanos().div_ceil(length.as_nanos().max(1)) as usize];
        Self { parts, length, end, closed: 0 }
    }

    pub fn end_of(&self, part: usize) -> Time {
        (self.length * (part as u32 + 1)).min(self.end)
    }

    /// The last part also has what comes after it.
    fn at(&mut self, time: Time) -> Option<&mut T> {
        let last = self.parts.len().checked_sub(1)?;
        self.parts.get_mut(last.min((time.as_nanos() / self.length.as_nanos().max(1)) as usize))
    }

    fn close_before(&mut self, now: Time, close: impl Fn(&mut T, Time)) {
        while self.closed < self.parts.len() && self.end_of(self.closed) < now {
            let end = self.end_of(self.closed);
            close(&mut self.parts[self.closed], end);
            self.closed += 1;
        }
    }
}

/// Either series is empty unless it was asked for.
#[derive(Debug, Default)]
pub struct History {
    pub steps: Series<Step>,
    /// Each part has all nodes.
    pub intervals: Series<Vec<NodeInterval>>,
}

impl History {
    pub(super) fn count(&mut self, sent: Time, count: impl FnOnce(&mut Step)) {
        if let Some(step) = self.steps.at(sent) {
            count(step);
        }
    }

    pub(super) fn count_at(&mut self, time: Time, node: u32, count: impl FnOnce(&mut NodeInterval)) {
        if let Some(interval) = self.intervals.at(time).and_then(|nodes| nodes.get_mut(node as usize)) {
            count(interval);
        }
    }

    pub(super) fn observe(&mut self, time: Time, node: u32, observe: impl FnOnce(&mut Observed)) {
        self.count_at(time, node, |interval| observe(&mut interval.observed));
    }

    /// Notes how the nodes were at each end before `now`. It is called before any of them changes.
    pub(super) fn advance(&mut self, now: Time, census: &Census) {
        self.steps.close_before(now, |step, _| {
            step.alive = census.nodes().iter().filter(|node| node.outage.is_none()).count() as u32;
            step.joules_left = census.gauges().iter().filter_map(|gauges| gauges.joules_left).sum();
        });
        self.intervals.close_before(now, |nodes, end| {
            for ((interval, gauges), node) in nodes.iter_mut().zip(census.gauges()).zip(census.nodes()) {
                (interval.is_alive, interval.conduct) = (node.outage.is_none(), node.conduct);
                let (since, course) = gauges.course;
                let seconds = end.saturating_sub(since).as_secs_f64();
                interval.place = [0, 1, 2].map(|axis| course.place[axis] + course.velocity[axis] * seconds);
                interval.joules_left = gauges.joules_left.map(|joules| joules as f32);
            }
        });
    }
}
