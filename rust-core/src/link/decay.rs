//! A sum that forgets.

use crate::Time;

const HALF_LIFE_MILLISECONDS: f32 = 2000.0;

/// What is added halves in 2 s. It is small, since each link has several.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Decaying {
    value: f32,
    /// In milliseconds, which wrap.
    at: u32,
}

impl Decaying {
    pub fn new(now: Time, value: f32) -> Self {
        Self { value, at: now.as_millis() as u32 }
    }

    pub fn get(self, now: Time) -> f32 {
        if self.value == 0.0 {
            return 0.0;
        }
        let age = (now.as_millis() as u32).wrapping_sub(self.at);
        self.value * (age as f32 / -HALF_LIFE_MILLISECONDS).exp2()
    }

    /// What is added in a second, if that is steady.
    pub fn rate(self, now: Time) -> f32 {
        self.get(now) * std::f32::consts::LN_2 * 1000.0 / HALF_LIFE_MILLISECONDS
    }

    pub fn add(&mut self, now: Time, amount: f32) {
        *self = Self::new(now, self.get(now) + amount);
    }
}
