//! A map that the network cannot grow without bound.

use std::collections::hash_map;
use std::hash::Hash;
use std::ops::Deref;
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::Time;

/// More than a scenario has nodes. Fuzzing needs tables that fill.
pub const MAX_ENTRIES: usize = if cfg!(fuzzing) { 6 } else { 16_384 };

/// For a list within an entry, such as the next hops of one destination.
pub const MAX_LISTED: usize = if cfg!(fuzzing) { 3 } else { 512 };

const SWEEP_INTERVAL: Duration = Duration::from_secs(10);

/// When it is full it refuses new keys. It forgets nothing unasked: a forgotten label would allow loops.
#[derive(Clone, Debug)]
pub struct Table<K, V> {
    entries: FxHashMap<K, V>,
    /// Stands in for the entry of a refused key.
    spare: Option<Box<V>>,
    next_sweep: Time,
}

impl<K, V> Default for Table<K, V> {
    fn default() -> Self {
        Self { entries: FxHashMap::default(), spare: None, next_sweep: Time::ZERO }
    }
}

impl<K, V> Deref for Table<K, V> {
    type Target = FxHashMap<K, V>;

    fn deref(&self) -> &Self::Target {
        &self.entries
    }
}

impl<K: Eq + Hash, V> Table<K, V> {
    pub fn has_room_for(&self, key: &K) -> bool {
        self.entries.len() < MAX_ENTRIES || self.entries.contains_key(key)
    }

    /// Returns whether there was room.
    pub fn insert(&mut self, key: K, value: V) -> bool {
        let has_room = self.has_room_for(&key);
        if has_room {
            self.entries.insert(key, value);
        }
        has_room
    }

    /// For a refused key, a new value that is not kept.
    pub fn entry_or(&mut self, key: K, new: impl FnOnce() -> V) -> &mut V {
        if self.has_room_for(&key) {
            self.entries.entry(key).or_insert_with(new)
        } else {
            self.spare.insert(Box::new(new()))
        }
    }

    pub fn entry(&mut self, key: K) -> &mut V
    where
        V: Default,
    {
        self.entry_or(key, V::default)
    }

    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        self.entries.get_mut(key)
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        self.entries.remove(key)
    }

    pub fn retain(&mut self, keeps: impl FnMut(&K, &mut V) -> bool) {
        self.entries.retain(keeps);
    }

    /// [`Table::retain`], but only every few seconds, so that it can go before each insertion. It needs no wake-up.
    pub fn sweep(&mut self, now: Time, keeps: impl FnMut(&K, &mut V) -> bool) {
        if now >= self.next_sweep {
            self.entries.retain(keeps);
            self.next_sweep = now + SWEEP_INTERVAL;
        }
    }

    /// In no order that anything may depend on.
    pub fn iter_mut(&mut self) -> hash_map::IterMut<'_, K, V> {
        self.entries.iter_mut()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_table_keeps_its_old_keys_and_refuses_new_ones() {
        let mut table = Table::default();
        assert!((0..MAX_ENTRIES).all(|key| table.insert(key, 1)));
        assert!(!table.insert(MAX_ENTRIES, 1) && table.insert(0, 2));
        *table.entry(MAX_ENTRIES) += 5;
        assert_eq!((*table.entry(MAX_ENTRIES), table.len(), table[&0]), (0, MAX_ENTRIES, 2));
    }
}
