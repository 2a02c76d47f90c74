//! When a neighbour's silence is a break.

use std::time::Duration;

use crate::Time;
use crate::parts::Table;

/// 802.11's short retry limit.
const TRIES: u32 = 7;
/// On a crowded channel seven tries in a row can collide. More than this, and the link is one way.
const TRIES_WHILE_HEARD: u32 = 3 * TRIES;
/// How long rate control may take to come down from a rate that no longer gets through.
const PATIENCE: Duration = Duration::from_millis(400);
/// A link with this margin does not fade away within [`PATIENCE`].
const STRONG_DB: f32 = 10.0;
/// Tries that lie further back say nothing.
const MEMORY: Duration = Duration::from_secs(60);
/// Thresholds are no more exact than this.
const TOLERANCE_DB: f32 = 1.0;

#[derive(Clone, Copy, Debug)]
struct Silence {
    since: Time,
    last_try: Time,
    tries: u32,
    /// Those at a rate that reaches as far as data ever does.
    robust_tries: u32,
    /// [`TRIES`], or more if the neighbour was heard meanwhile, or strongly just before.
    limit: u32,
}

/// The unanswered frames to each link-layer address, since its last answer.
#[derive(Debug, Default)]
pub struct Silences {
    silences: Table<u64, Silence>,
    last_strong_answers: Table<u64, Time>,
}

impl Silences {
    /// A frame got no answer. It needed `extra_db` more signal than data at the lowest rate that data may use.
    /// Returns whether the link is broken.
    pub fn unanswered(&mut self, now: Time, neighbour: u64, extra_db: f32) -> bool {
        self.silences.sweep(now, |_, silence| now < silence.last_try + MEMORY);
        let was_strong = self.last_strong_answers.get(&neighbour).is_some_and(|&last| now < last + PATIENCE);
        let silence = self.silences.entry_or(neighbour, || Silence {
            since: now,
            last_try: now,
            tries: 0,
            robust_tries: 0,
            limit: if was_strong { TRIES_WHILE_HEARD } else { TRIES },
        });
        if now > std::mem::replace(&mut silence.last_try, now) + PATIENCE {
            silence.since = now;
        }
        silence.tries = silence.tries.saturating_add(1);
        silence.robust_tries = silence.robust_tries.saturating_add(u32::from(extra_db <= TOLERANCE_DB));
        silence.robust_tries >= silence.limit
            || (silence.tries >= silence.limit && now >= silence.since + PATIENCE)
    }

    /// A block ack came, with this margin over what data needs. A weak one may cross a link that data cannot.
    pub fn answered(&mut self, now: Time, neighbour: u64, margin_db: f32) {
        if margin_db >= STRONG_DB {
            self.last_strong_answers.sweep(now, |_, &mut last| now < last + PATIENCE);
            self.last_strong_answers.insert(neighbour, now);
        }
        if margin_db >= -TOLERANCE_DB {
            self.forget(neighbour);
        }
    }

    /// Any other frame of the neighbour's was decoded.
    pub fn heard(&mut self, neighbour: u64, margin_db: f32) {
        if let Some(silence) = self.silences.get_mut(&neighbour).filter(|_| margin_db >= -TOLERANCE_DB) {
            silence.limit = TRIES_WHILE_HEARD;
        }
    }

    /// Its data was acknowledged, or its break reported.
    pub fn forget(&mut self, neighbour: u64) {
        self.silences.remove(&neighbour);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The number of the try, a millisecond after the last, that breaks the link.
    fn breaks_at(extra_db: f32, after_each: impl Fn(&mut Silences)) -> Option<u64> {
        let mut silences = Silences::default();
        (1..1000).find(|&milliseconds| {
            let is_broken = silences.unanswered(Time::from_millis(milliseconds), 9, extra_db);
            after_each(&mut silences);
            is_broken
        })
    }

    #[test]
    fn seven_robust_tries_break_a_link_and_quick_ones_take_longer() {
        assert_eq!([breaks_at(0.0, |_| ()), breaks_at(8.0, |_| ())], [Some(7), Some(401)]);
    }

    #[test]
    fn only_an_answer_of_that_neighbour_that_data_could_match_ends_a_silence() {
        assert_eq!(breaks_at(0.0, |silences| silences.answered(Time::ZERO, 9, 0.0)), None);
        assert_eq!(breaks_at(0.0, |silences| silences.answered(Time::ZERO, 9, -3.0)), Some(7));
        assert_eq!(breaks_at(0.0, |silences| silences.answered(Time::ZERO, 8, 20.0)), Some(7));
    }

    #[test]
    fn a_neighbour_that_is_heard_gets_more_tries_but_not_without_end() {
        assert_eq!(breaks_at(0.0, |silences| silences.heard(9, 5.0)), Some(21));
        assert_eq!(breaks_at(0.0, |silences| silences.heard(9, -3.0)), Some(7));
    }

    #[test]
    fn so_does_one_whose_answer_was_strong_a_moment_ago() {
        let tries = |margin_db, later| {
            let mut silences = Silences::default();
            silences.answered(Time::ZERO, 9, margin_db);
            (1_u64..).find(|&tries| silences.unanswered(Time::from_millis(later + tries), 9, 0.0))
        };
        assert_eq!([tries(20.0, 50), tries(5.0, 50), tries(20.0, 500)], [Some(21), Some(7), Some(7)]);
    }

    #[test]
    fn a_pause_in_the_traffic_is_no_silence() {
        let mut silences = Silences::default();
        assert!(!(0..20).any(|second| silences.unanswered(Time::from_secs(second), 9, 8.0)));
    }
}
