//! [`Silences`] behind the flat types of the bridge.

use super::time;
use crate::link;

#[derive(Default)]
pub struct Silences(link::Silences);

pub fn new_silences() -> Box<Silences> {
    Box::default()
}

impl Silences {
    pub fn unanswered(&mut self, now: i64, neighbour: u64, extra_db: f32) -> bool {
        self.0.unanswered(time(now), neighbour, extra_db)
    }

    pub fn answered(&mut self, now: i64, neighbour: u64, margin_db: f32) {
        self.0.answered(time(now), neighbour, margin_db);
    }

    pub fn heard(&mut self, neighbour: u64, margin_db: f32) {
        self.0.heard(neighbour, margin_db);
    }

    pub fn forget(&mut self, neighbour: u64) {
        self.0.forget(neighbour);
    }
}
