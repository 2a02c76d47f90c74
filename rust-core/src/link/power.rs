//! A transmit power as it is told to neighbours.

/// In half dBm. It wraps, since only differences count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Power(pub u8);

impl Power {
    pub fn new(dbm: f32) -> Self {
        Self((2.0 * dbm).round() as i32 as u8)
    }

    pub(super) fn db_above(self, other: Self) -> f32 {
        f32::from(self.0.wrapping_sub(other.0).cast_signed()) / 2.0
    }
}
