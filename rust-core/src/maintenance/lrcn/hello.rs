//! Hellos, from which neighbours learn who is on an active route and how its signal changes.

use super::Config;
use super::wire::LrcnMessage;
use crate::Time;
use crate::router::{Context, Recipient};

/// Data gives the signal but not the sender's address, so those who send data still say hello now and then.
const MOST_SKIPPED: u32 = 3;

#[derive(Default)]
pub(super) struct Hellos {
    next: Option<Time>,
    has_seen_data: bool,
    has_sent_data: bool,
    skipped: u32,
}

impl Hellos {
    pub fn on_data(&mut self, cx: &mut Context, config: &Config, is_sent_on: bool) {
        self.has_seen_data = true;
        self.has_sent_data |= is_sent_on;
        if self.next.is_none() {
            self.next = Some(cx.now() + cx.jitter(config.hello_interval));
            self.skipped = MOST_SKIPPED;
        }
    }

    pub fn on_wake(&mut self, cx: &mut Context, config: &Config) {
        if self.next.is_none_or(|due| cx.now() < due) {
            return;
        }
        self.next = std::mem::take(&mut self.has_seen_data).then(|| cx.now() + config.hello_interval);
        if std::mem::take(&mut self.has_sent_data) && self.skipped < MOST_SKIPPED {
            self.skipped += 1;
        } else if self.next.is_some() {
            self.skipped = 0;
            let with_signal = cx.interfaces().iter().filter(|interface| interface.threshold_dbm.is_some());
            for index in with_signal.map(|interface| interface.index).collect::<Vec<_>>() {
                let delay = cx.jitter(config.volunteer_delay);
                cx.send(LrcnMessage::Hello.message(), Recipient::All(index), delay);
            }
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        self.next
    }
}
