//! Deadlines by key.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::{MAX_ENTRIES, Table};
use crate::Time;

pub fn earliest(deadlines: impl IntoIterator<Item = Option<Time>>) -> Option<Time> {
    deadlines.into_iter().flatten().min()
}

/// Room for several timers for each entry of a table.
const MAX_TIMERS: usize = 8 * MAX_ENTRIES;

/// At most one deadline for each key. When it is full, it ignores new keys.
#[derive(Clone, Debug)]
pub struct Timers<K> {
    by_key: FxHashMap<K, Time>,
    by_time: BTreeSet<(Time, K)>,
    /// A host asks for it after every input.
    first: Option<Time>,
}

impl<K> Default for Timers<K> {
    fn default() -> Self {
        Self { by_key: FxHashMap::default(), by_time: BTreeSet::new(), first: None }
    }
}

impl<K: Ord + Hash + Copy> Timers<K> {
    pub fn set(&mut self, key: K, due: Time) {
        self.cancel(key);
        if self.by_key.len() < MAX_TIMERS {
            self.by_key.insert(key, due);
            self.by_time.insert((due, key));
            self.first = earliest([self.first, Some(due)]);
        }
    }

    /// Returns whether the timer was running.
    pub fn cancel(&mut self, key: K) -> bool {
        let Some(due) = self.by_key.remove(&key) else { return false };
        self.by_time.remove(&(due, key));
        self.first = self.by_time.first().map(|&(due, _)| due);
        true
    }

    pub fn get(&self, key: K) -> Option<Time> {
        self.by_key.get(&key).copied()
    }

    pub fn deadline(&self) -> Option<Time> {
        self.first
    }

    pub fn pop_due(&mut self, now: Time) -> Option<K> {
        let &(_, key) = self.first.filter(|&due| due <= now).and_then(|_| self.by_time.first())?;
        self.cancel(key);
        Some(key)
    }
}

/// Keys that are remembered for a while, such as floods already seen. It needs no wake-up.
#[derive(Clone, Debug)]
pub struct Recent<K> {
    until: Table<K, Time>,
    /// The size at which expired keys are next swept out.
    sweep_at: usize,
    /// No key expires before this, so a sweep would be in vain.
    first_expiry: Time,
}

impl<K> Default for Recent<K> {
    fn default() -> Self {
        Self { until: Table::default(), sweep_at: 0, first_expiry: Time::ZERO }
    }
}

impl<K: Eq + Hash + Copy> Recent<K> {
    pub fn contains(&self, key: K, now: Time) -> bool {
        self.until.get(&key).is_some_and(|&until| now < until)
    }

    pub fn insert(&mut self, key: K, now: Time, lifetime: Duration) {
        if self.until.len() >= self.sweep_at && now >= self.first_expiry {
            self.until.retain(|_, until| now < *until);
            self.sweep_at = MAX_ENTRIES.min(2 * self.until.len() + 8);
            self.first_expiry = self.until.values().copied().min().unwrap_or(Time::MAX);
        }
        self.first_expiry = self.first_expiry.min(now + lifetime);
        self.until.insert(key, now + lifetime);
    }

    /// Remembers the key unless it is known. Returns whether it was new, and there was room for it.
    pub fn insert_new(&mut self, key: K, now: Time, lifetime: Duration) -> bool {
        let is_new = !self.contains(key, now);
        if is_new {
            self.insert(key, now, lifetime);
        }
        is_new && self.until.contains_key(&key)
    }

    pub fn remove(&mut self, key: K) {
        self.until.remove(&key);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_memory_takes_no_key_for_new_until_old_ones_expire() {
        let (mut recent, second) = (Recent::default(), Duration::from_secs(1));
        assert!((0..MAX_ENTRIES).all(|key| recent.insert_new(key, Time::ZERO, second)));
        assert!(!recent.insert_new(MAX_ENTRIES, second / 2, second));
        assert!(recent.insert_new(MAX_ENTRIES, second, second));
    }
}
