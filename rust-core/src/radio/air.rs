//! A frame on the air: its start, its onset at those whom it reaches, and its end.

use std::mem;

use rand::RngExt;

use super::channel::Event;
use super::receiver::Onset;
use super::{AirFrame, BROADCAST, Channel, FrameKind, Notice};

impl Channel {
    pub(super) fn transmit(&mut self, frame: AirFrame) {
        let (now, sender) = (self.now, &mut self.stations[frame.from as usize]);
        sender.freeze(now, &self.phy.config);
        sender.receiver.abandon();
        sender.is_busy = sender.receiver.is_busy(&self.phy);
        sender.error_until = 0;
        sender.on_air = Some(frame);
        if sender.is_monitor
            || (sender.reports_tries && frame.kind == FrameKind::Data && frame.to != BROADCAST)
        {
            self.notices.push_back(Notice::Transmitted(frame));
        }
        sender.hearers.clear();
        let least_watts = self.phy.sensitivity_watts[usize::from(frame.mode)];
        let models = self.phy.models.as_ref();
        self.propagation.spread(
            (now, frame.from),
            least_watts,
            models,
            &mut self.random,
            &mut sender.hearers,
        );
        self.frames += 1;
        self.schedule(now + frame.airtime, Event::End(frame.from));
        if self.starting.is_empty() {
            self.onset = now + self.phy.config.detection;
        }
        self.starting.push(frame.from);
    }

    /// Frames that start together all interfere before any is detected, so only the strongest can be.
    pub(super) fn spread_signals(&mut self) {
        let now = mem::replace(&mut self.onset, u64::MAX);
        let start = now - self.phy.config.detection;
        let mut starting = mem::take(&mut self.starting);
        for &transmitter in &starting {
            let hearers = mem::take(&mut self.stations[transmitter as usize].hearers);
            for &(hearer, watts) in &hearers {
                self.stations[hearer as usize].receiver.add_signal(now, watts, &mut self.phy);
            }
            self.stations[transmitter as usize].hearers = hearers;
        }
        for transmitter in starting.drain(..) {
            let Some(frame) = self.stations[transmitter as usize].on_air else { continue };
            let hearers = mem::take(&mut self.stations[transmitter as usize].hearers);
            let mut is_header_doubted = false;
            let onset = Onset::new(&frame, start, &mut self.phy);
            for &(hearer, watts) in &hearers {
                let (hearer, phy) = (&mut self.stations[hearer as usize], &self.phy);
                let is_locked = watts >= phy.preamble_watts
                    && hearer.on_air.is_none()
                    && !hearer.is_off
                    && hearer.receiver.detect(&onset, watts, phy);
                if !hearer.is_busy && hearer.receiver.is_busy(phy) {
                    hearer.freeze(now, &phy.config);
                    hearer.is_busy = true;
                }
                if is_locked {
                    hearer.confirm_nav(onset.header_end);
                    is_header_doubted |= hearer.receiver.doubts_header(&onset, watts, phy);
                }
            }
            self.stations[transmitter as usize].hearers = hearers;
            if is_header_doubted {
                self.schedule(onset.header_end, Event::HeaderEnd(transmitter));
            }
        }
        self.starting = starting;
    }

    /// A receiver that has lost the header lets go of the frame.
    pub(super) fn end_header(&mut self, transmitter: u32) {
        let hearers = mem::take(&mut self.stations[transmitter as usize].hearers);
        for &(station, _) in &hearers {
            let risk =
                self.stations[station as usize].receiver.take_risk(self.now, transmitter, &mut self.phy);
            if risk.is_some_and(|risk| !self.survives(risk)) {
                self.stations[station as usize].receiver.abandon();
                self.sense_again(station);
                self.fail_if_overdue(station);
                self.contend(station);
            }
        }
        self.stations[transmitter as usize].hearers = hearers;
    }

    pub(super) fn end_transmission(&mut self, transmitter: u32) {
        let (now, sender) = (self.now, &mut self.stations[transmitter as usize]);
        sender.account(now);
        let Some(frame) = sender.on_air.take() else { return };
        sender.idle_since = now;
        let hearers = mem::take(&mut sender.hearers);
        for &(station, watts) in &hearers {
            let hearer = &mut self.stations[station as usize];
            if !hearer.is_busy {
                hearer.receiver.subtract(watts);
                continue;
            }
            let reception = hearer.receiver.remove_signal(now, transmitter, watts, &mut self.phy);
            let has_fallen_idle = self.sense_again(station);
            if let Some(reception) = reception {
                let is_whole = self.survives(reception.risk);
                // EIFS leaves room for the ACK of a frame that could not be decoded.
                self.stations[station as usize].error_until =
                    if is_whole { 0 } else { now + self.phy.answer_time(0) };
                if is_whole {
                    self.on_decoded(station, &frame, watts, reception.ratio);
                }
                self.fail_if_overdue(station);
            }
            if has_fallen_idle {
                self.contend(station);
            }
        }
        self.stations[transmitter as usize].hearers = hearers;
        self.on_sent(&frame);
        self.contend(transmitter);
    }

    fn survives(&mut self, risk: f32) -> bool {
        risk == 0.0 || self.random.random::<f32>() < (-risk).exp()
    }

    /// Returns whether the medium has fallen idle for the station.
    #[inline]
    fn sense_again(&mut self, station: u32) -> bool {
        let hearer = &mut self.stations[station as usize];
        let has_fallen_idle = hearer.is_busy && !hearer.receiver.is_busy(&self.phy);
        if has_fallen_idle {
            hearer.account(self.now);
            (hearer.is_busy, hearer.idle_since) = (false, self.now);
        }
        has_fallen_idle
    }
}
