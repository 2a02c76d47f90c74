//! A frame on the air: its start, its onset at those who sense it, and its end.

use std::mem;

use rand::RngExt;

use super::frame::{DETECTION, EIFS_EXTRA};
use super::{BROADCAST, Event, Frame, FrameKind, Medium, Report};

impl Medium {
    pub(super) fn transmit(&mut self, frame: Frame) {
        let (now, sender) = (self.now, &mut self.stations[frame.from as usize]);
        sender.freeze(now);
        sender.receiver.abandon();
        sender.error_until = 0;
        sender.on_air = Some(frame);
        if sender.is_monitor
            || (sender.reports_sending && frame.kind == FrameKind::Data && frame.to != BROADCAST)
        {
            self.reports.push_back(Report::Transmitted(frame));
        }
        let here = self.space.position(frame.from, now);
        sender.hearers.clear();
        let reach = |tallest: f64| self.propagation.reach(here[2] * tallest);
        self.space.near(now, here, reach, |other, there| {
            if other != frame.from
                && let Some(watts) = self.propagation.signal(here, there, &mut self.random)
            {
                sender.hearers.push((other, watts));
            }
        });
        self.frames += 1;
        self.schedule(now + frame.airtime(), Event::End(frame.from));
        if self.starting.is_empty() {
            self.schedule(now + DETECTION, Event::Onset);
        }
        self.starting.push(frame.from);
    }

    /// Frames that start together all interfere before any is detected, so only the strongest can be.
    pub(super) fn spread_signals(&mut self) {
        let (now, start) = (self.now, self.now - DETECTION);
        for &transmitter in &self.starting {
            let hearers = mem::take(&mut self.stations[transmitter as usize].hearers);
            for &(hearer, watts) in &hearers {
                let hearer = &mut self.stations[hearer as usize];
                hearer.freeze(now);
                hearer.receiver.add_signal(now, watts);
            }
            self.stations[transmitter as usize].hearers = hearers;
        }
        for transmitter in self.starting.drain(..) {
            let Some(frame) = self.stations[transmitter as usize].on_air else { continue };
            let hearers = mem::take(&mut self.stations[transmitter as usize].hearers);
            for &(hearer, watts) in
                hearers.iter().filter(|(_, watts)| *watts >= self.propagation.receive_watts)
            {
                let hearer = &mut self.stations[hearer as usize];
                if hearer.on_air.is_none()
                    && !hearer.is_off
                    && hearer.receiver.detect(start, transmitter, frame.rate, watts)
                {
                    hearer.confirm_nav(start);
                }
            }
            self.stations[transmitter as usize].hearers = hearers;
        }
    }

    pub(super) fn end_transmission(&mut self, transmitter: u32) {
        let (now, sender) = (self.now, &mut self.stations[transmitter as usize]);
        sender.account(now);
        let Some(frame) = sender.on_air.take() else { return };
        sender.idle_since = now;
        let hearers = mem::take(&mut sender.hearers);
        for &(station, watts) in &hearers {
            let hearer = &mut self.stations[station as usize];
            hearer.account(now);
            hearer.idle_since = now;
            if let Some(survival) = hearer.receiver.remove_signal(now, transmitter, watts) {
                let is_whole = survival == 1.0 || self.random.random::<f64>() < survival;
                hearer.error_until = if is_whole { 0 } else { now + EIFS_EXTRA };
                if is_whole {
                    self.on_decoded(station, &frame, watts);
                }
                self.fail_if_overdue(station);
            }
            self.contend(station);
        }
        self.stations[transmitter as usize].hearers = hearers;
        self.on_sent(&frame);
        self.contend(transmitter);
    }
}
