//! Sequence numbers that wrap (RFC 3561, 6.1).

use std::fmt;

use serde::{Deserialize, Serialize};

/// It has no `Ord`: "newer" is not transitive round the wrap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SeqNo(pub u32);

impl SeqNo {
    pub fn is_newer_than(self, other: Self) -> bool {
        self.0.wrapping_sub(other.0).cast_signed() > 0
    }

    #[must_use]
    pub fn next(self) -> Self {
        Self(self.0.wrapping_add(1))
    }

    #[must_use]
    pub fn newest(self, other: Self) -> Self {
        if other.is_newer_than(self) { other } else { self }
    }
}

impl fmt::Display for SeqNo {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::SeqNo;

    #[test]
    fn zero_follows_the_largest_number() {
        assert_eq!(SeqNo(u32::MAX).next(), SeqNo(0));
        assert!(SeqNo(0).is_newer_than(SeqNo(u32::MAX)));
        assert!(!SeqNo(u32::MAX).is_newer_than(SeqNo(0)));
    }

    #[test]
    fn at_half_the_range_neither_is_newer() {
        assert!(SeqNo((1 << 31) - 1).is_newer_than(SeqNo(0)));
        assert!(!SeqNo(1 << 31).is_newer_than(SeqNo(0)));
        assert!(!SeqNo(0).is_newer_than(SeqNo(1 << 31)));
    }
}
