//! Frame exchanges: RTS, CTS, data and ACK, with their timeouts and retries.

use super::channel::Event;
use super::phy::{ACK_BYTES, DATA_OVERHEAD_BYTES, RTS_BYTES};
use super::station::{Exchange, Failures};
use super::{AirFrame, BROADCAST, Channel, Fate, FrameKind, Notice};

const SEQUENCE_NUMBERS: u16 = 4096;

impl Channel {
    pub(super) fn on_timer(&mut self, station: u32) {
        let owner = &mut self.stations[station as usize];
        owner.timer = None;
        let Some(Exchange::Awaiting(answer)) = owner.exchange else { return self.start_exchange(station) };
        owner.exchange = Some(Exchange::Overdue(answer));
        if !owner.receiver.is_past_a_header(self.now, &self.phy) {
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
        let first = if self.needs_rts(station) { self.rts_for(data) } else { data };
        self.transmit(first);
        self.stations[station as usize].exchange = Some(Exchange::Sending);
    }

    fn needs_rts(&self, station: u32) -> bool {
        let packet = self.stations[station as usize].queue.front().filter(|packet| packet.to != BROADCAST);
        packet.is_some_and(|packet| packet.bytes + DATA_OVERHEAD_BYTES > self.phy.config.rts_above_bytes)
    }

    fn data_frame(&mut self, station: u32) -> Option<AirFrame> {
        let sender = &self.stations[station as usize];
        let packet = sender.queue.front()?;
        let is_broadcast = packet.to == BROADCAST;
        let config = &self.phy.config;
        let mode =
            if is_broadcast { config.broadcast_mode } else { sender.echoes.data_mode(config, packet.to) };
        let bytes = packet.bytes + DATA_OVERHEAD_BYTES;
        Some(AirFrame {
            kind: FrameKind::Data,
            from: station,
            to: packet.to,
            mode,
            bytes,
            airtime: self.phy.airtime(mode, bytes),
            reserves: if is_broadcast { 0 } else { self.phy.answer_time(mode) },
            handle: packet.handle,
            sequence: sender.sequence,
            is_retry: sender.is_retry,
            echo: 0.0,
        })
    }

    fn rts_for(&mut self, data: AirFrame) -> AirFrame {
        let sender = &mut self.stations[data.from as usize];
        // The CTS may change the mode of later data, but not of this.
        sender.announced = Some(data);
        let mode = sender.echoes.rts_mode(&self.phy.config, data.to);
        let reserves = self.phy.answer_time(mode) + self.phy.config.sifs + data.airtime + data.reserves;
        let airtime = self.phy.airtime(mode, RTS_BYTES);
        AirFrame { kind: FrameKind::Rts, mode, bytes: RTS_BYTES, airtime, reserves, is_retry: false, ..data }
    }

    /// Sends the CTS for an RTS, or the ACK for data.
    fn answer(&mut self, frame: &AirFrame, ratio: f64) {
        let mode = self.phy.mode(frame.mode).answer_mode;
        let answer = AirFrame {
            kind: if frame.kind == FrameKind::Rts { FrameKind::Cts } else { FrameKind::Ack },
            from: frame.to,
            to: frame.from,
            mode,
            bytes: ACK_BYTES,
            airtime: self.phy.airtime(mode, ACK_BYTES),
            reserves: frame.reserves - self.phy.answer_time(frame.mode),
            is_retry: false,
            echo: (ratio * self.phy.mode(frame.mode).megahertz) as f32,
            ..*frame
        };
        self.follow_up(answer);
    }

    /// Frames travel in no time here, but a sender waits only so long.
    fn comes_too_late(&self, answer: &AirFrame) -> bool {
        let [here, there] =
            [answer.to, answer.from].map(|end| self.propagation.space.position(end, self.now));
        (0..3).map(|axis| (here[axis] - there[axis]).powi(2)).sum::<f64>()
            > self.phy.config.longest_link_metres.powi(2)
    }

    pub(super) fn on_sent(&mut self, frame: &AirFrame) {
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
        let header = self.phy.mode(self.phy.mode(frame.mode).answer_mode).payload_start;
        self.set_timer(frame.from, self.now + self.phy.config.sifs + self.phy.config.slot + header);
    }

    pub(super) fn on_decoded(&mut self, station: u32, frame: &AirFrame, watts: f32, ratio: f64) {
        let hearer = &mut self.stations[station as usize];
        let is_data = frame.kind == FrameKind::Data;
        if hearer.is_monitor || (is_data && [station, BROADCAST].contains(&frame.to)) {
            let is_new = is_data && (frame.to == BROADCAST || !hearer.is_duplicate(frame));
            self.notices.push_back(Notice::Decoded { station, frame: *frame, watts, is_new });
        }
        if frame.to != station {
            return hearer.defer_to(frame, self.now, &mut self.phy);
        }
        match (frame.kind, hearer.exchange) {
            (FrameKind::Data, _) => self.answer(frame, ratio),
            (FrameKind::Rts, _) if hearer.is_nav_clear(self.now) => self.answer(frame, ratio),
            (kind, Some(Exchange::Awaiting(awaited) | Exchange::Overdue(awaited))) if kind == awaited => {
                self.on_answer(frame);
            }
            _ => {}
        }
    }

    fn on_answer(&mut self, answer: &AirFrame) {
        if self.comes_too_late(answer) {
            return;
        }
        let sender = &mut self.stations[answer.to as usize];
        sender.echoes.note(&self.phy.config, answer.from, answer.echo);
        if answer.kind == FrameKind::Ack {
            return self.end_exchange(answer.to, Some(Fate::Acknowledged));
        }
        (sender.exchange, sender.timer, sender.failures.short) = (Some(Exchange::Sending), None, 0);
        sender.announced.take().into_iter().for_each(|data| self.follow_up(data));
    }

    fn follow_up(&mut self, frame: AirFrame) {
        self.stations[frame.from as usize].follow_up = Some(frame);
        self.schedule(self.now + self.phy.config.sifs, Event::FollowUp(frame.from));
    }

    pub(super) fn send_follow_up(&mut self, station: u32) {
        if let Some(frame) = self.stations[station as usize].follow_up.take() {
            self.transmit(frame);
        }
    }

    #[inline]
    pub(super) fn fail_if_overdue(&mut self, station: u32) {
        let Some(Exchange::Overdue(answer)) = self.stations[station as usize].exchange else { return };
        let is_long = answer == FrameKind::Ack && self.needs_rts(station);
        let failures = &mut self.stations[station as usize].failures;
        failures.all += 1;
        if is_long {
            failures.long += 1;
        } else {
            failures.short += 1;
        }
        let gives_up =
            failures.short >= self.phy.config.short_tries || failures.long >= self.phy.config.long_tries;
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
            if fate == Fate::RetryLimit {
                sender.echoes.forget(packet.to);
            }
            self.notices.push_back(Notice::Finished { station, handle: packet.handle, fate });
        }
        sender.draw_backoff(self.now, &self.phy.config, &mut self.random);
    }
}
