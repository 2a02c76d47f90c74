//! Frame exchanges: RTS, CTS, data and ACK, with their timeouts and retries.

use super::frame::{ACK_BYTES, ANSWER_TIMEOUT, DATA_OVERHEAD_BYTES, PLCP, SIFS};
use super::station::{Exchange, Failures};
use super::{BROADCAST, Event, Fate, Frame, FrameKind, Medium, Report};

/// Attempts at an RTS, or at data that has none.
const SHORT_RETRY_LIMIT: u32 = 7;
/// Attempts at data that follows a CTS.
const LONG_RETRY_LIMIT: u32 = 4;
const SEQUENCE_NUMBERS: u16 = 4096;

impl Medium {
    pub(super) fn on_timer(&mut self, station: u32) {
        let owner = &mut self.stations[station as usize];
        owner.timer = None;
        let Some(Exchange::Awaiting(answer)) = owner.exchange else { return self.start_exchange(station) };
        owner.exchange = Some(Exchange::Overdue(answer));
        if owner.receiver.locked_since().is_none_or(|start| self.now < start + PLCP) {
            owner.idle_since = self.now;
            self.fail_if_overdue(station);
            self.contend(station);
        }
    }

    fn start_exchange(&mut self, station: u32) {
        self.discard_expired(station);
        let sender = &mut self.stations[station as usize];
        if !sender.is_retry {
            sender.sequence = (sender.sequence + 1) % SEQUENCE_NUMBERS;
        }
        let Some(data) = self.data_frame(station) else { return };
        self.transmit(if self.settings.rts && data.to != BROADCAST { data.rts() } else { data });
        self.stations[station as usize].exchange = Some(Exchange::Sending);
    }

    fn data_frame(&self, station: u32) -> Option<Frame> {
        let sender = &self.stations[station as usize];
        let packet = sender.queue.front()?;
        let (rate, reserves) = match packet.to {
            BROADCAST => (self.settings.broadcast_rate, 0),
            _ => (self.settings.data_rate, SIFS + self.settings.data_rate.airtime(ACK_BYTES)),
        };
        Some(Frame {
            kind: FrameKind::Data,
            from: station,
            to: packet.to,
            rate,
            bytes: packet.bytes + DATA_OVERHEAD_BYTES,
            reserves,
            handle: packet.handle,
            sequence: sender.sequence,
            is_retry: sender.is_retry,
        })
    }

    pub(super) fn on_sent(&mut self, frame: &Frame) {
        let sender = &mut self.stations[frame.from as usize];
        let answer = match frame.kind {
            FrameKind::Cts | FrameKind::Ack => return,
            FrameKind::Data if frame.to == BROADCAST => {
                return self.end_exchange(frame.from, Some(Fate::Broadcast));
            }
            FrameKind::Data => FrameKind::Ack,
            FrameKind::Rts => FrameKind::Cts,
        };
        sender.is_retry |= frame.kind == FrameKind::Data;
        sender.exchange = Some(Exchange::Awaiting(answer));
        self.set_timer(frame.from, self.now + ANSWER_TIMEOUT);
    }

    pub(super) fn on_decoded(&mut self, station: u32, frame: &Frame, watts: f32) {
        let hearer = &mut self.stations[station as usize];
        let is_data = frame.kind == FrameKind::Data;
        if hearer.is_monitor || (is_data && [station, BROADCAST].contains(&frame.to)) {
            let is_new = is_data && (frame.to == BROADCAST || !hearer.is_duplicate(frame));
            self.reports.push_back(Report::Decoded { station, frame: *frame, watts, is_new });
        }
        if frame.to != station {
            return hearer.defer_to(frame, self.now);
        }
        let is_awaited = matches!(hearer.exchange, Some(Exchange::Awaiting(kind) | Exchange::Overdue(kind)) if kind == frame.kind);
        match frame.kind {
            FrameKind::Data => self.follow_up(frame.answer()),
            FrameKind::Rts if hearer.is_nav_clear(self.now) => self.follow_up(frame.answer()),
            FrameKind::Cts if is_awaited => {
                (hearer.exchange, hearer.timer, hearer.failures.short) = (Some(Exchange::Sending), None, 0);
                self.data_frame(station).into_iter().for_each(|data| self.follow_up(data));
            }
            FrameKind::Ack if is_awaited => self.end_exchange(station, Some(Fate::Acknowledged)),
            _ => {}
        }
    }

    fn follow_up(&mut self, frame: Frame) {
        self.stations[frame.from as usize].follow_up = Some(frame);
        self.schedule(self.now + SIFS, Event::FollowUp(frame.from));
    }

    pub(super) fn send_follow_up(&mut self, station: u32) {
        if let Some(frame) = self.stations[station as usize].follow_up.take() {
            self.transmit(frame);
        }
    }

    pub(super) fn fail_if_overdue(&mut self, station: u32) {
        let sender = &mut self.stations[station as usize];
        let Some(Exchange::Overdue(answer)) = sender.exchange else { return };
        let failures = &mut sender.failures;
        failures.all += 1;
        if self.settings.rts && answer == FrameKind::Ack {
            failures.long += 1;
        } else {
            failures.short += 1;
        }
        let gives_up = failures.short >= SHORT_RETRY_LIMIT || failures.long >= LONG_RETRY_LIMIT;
        self.end_exchange(station, gives_up.then_some(Fate::RetryLimit));
    }

    /// Without a fate, the packet is tried again.
    fn end_exchange(&mut self, station: u32, fate: Option<Fate>) {
        let sender = &mut self.stations[station as usize];
        (sender.exchange, sender.timer) = (None, None);
        if let Some(fate) = fate
            && let Some(packet) = sender.queue.pop_front()
        {
            sender.is_retry = false;
            if fate != Fate::Broadcast {
                sender.failures = Failures::default();
            }
            self.reports.push_back(Report::Finished { station, handle: packet.handle, fate });
        }
        sender.draw_backoff(self.now, &mut self.random);
    }
}
