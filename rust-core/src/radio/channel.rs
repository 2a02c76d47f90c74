//! The channel's calls and its events.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rand_pcg::Pcg64Mcg;

use super::phy::{DATA_OVERHEAD_BYTES, Phy};
use super::propagation::Propagation;
use super::station::{Queued, Station};
use super::{Airtime, Attenuation, Buildings, Config, Course, Models, Nanos};

/// In place of a station's number.
pub const BROADCAST: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrameKind {
    Data,
    Rts,
    Cts,
    Ack,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct AirFrame {
    pub kind: FrameKind,
    pub from: u32,
    pub to: u32,
    pub mode: u8,
    pub bytes: u32,
    pub airtime: Nanos,
    /// How long after its end the exchange still needs the medium.
    pub reserves: Nanos,
    /// These three describe the packet that the exchange is about.
    pub handle: u64,
    pub sequence: u16,
    pub is_retry: bool,
    /// In an answer: how well the frame before it arrived. Only the ideal manager may know that.
    pub(super) echo: f32,
}

/// How a packet left a station's queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Broadcast,
    Acknowledged,
    RetryLimit,
    Expired,
    QueueFull,
    SwitchedOff,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Notice {
    /// `is_new` is false for a control frame, and for data that the station has had before.
    Decoded { station: u32, frame: AirFrame, watts: f32, is_new: bool },
    /// Only from a station that is a monitor, or after [`Channel::report_tries`].
    Transmitted(AirFrame),
    /// Comes once for each packet that was not taken back, after all else about it.
    Finished { station: u32, handle: u64, fate: Fate },
}

/// At equal times, events occur in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Event {
    End(u32),
    /// Only if a receiver may have lost that header.
    HeaderEnd(u32),
    /// The station's backoff, or its wait for an answer, runs out.
    Timer(u32),
    /// The station sends the frame that follows another after SIFS.
    FollowUp(u32),
}

/// The host calls [`Channel::advance`] at each [`Channel::deadline`], and after any call takes
/// every notice from [`Channel::poll`]. Time never goes back.
pub struct Channel {
    pub(super) phy: Phy,
    pub(super) propagation: Propagation,
    pub(super) stations: Vec<Station>,
    pub(super) now: Nanos,
    /// A timer that was stopped stays here, and is skipped.
    events: BinaryHeap<Reverse<(Nanos, Event)>>,
    /// The stations whose frames have begun, and when others notice that.
    pub(super) starting: Vec<u32>,
    pub(super) onset: Nanos,
    /// Whether a frame that is detected may still lose its header.
    are_headers_at_risk: bool,
    pub(super) notices: VecDeque<Notice>,
    pub(super) random: Pcg64Mcg,
    pub(super) frames: u64,
}

impl Channel {
    pub fn new(config: Config, models: Box<dyn Models>, seed: u64) -> Self {
        let propagation = Propagation::new(config.losses.as_deref());
        let mut phy = Phy::new(config, models);
        let header_modes: Vec<u8> = phy.config.modes.iter().map(|mode| mode.header_mode).collect();
        Self {
            are_headers_at_risk: header_modes
                .into_iter()
                .any(|mode| phy.flawless_ratio(mode) > phy.preamble_ratio),
            phy,
            propagation,
            stations: Vec::new(),
            now: 0,
            events: BinaryHeap::new(),
            starting: Vec::new(),
            onset: Nanos::MAX,
            notices: VecDeque::new(),
            random: rand::SeedableRng::seed_from_u64(seed),
            frames: 0,
        }
    }

    pub fn config(&self) -> &Config {
        &self.phy.config
    }

    /// At a unicast packet of `bytes`, with its ACK and its gaps, but no backoff.
    pub fn time_of_a_try(&mut self, mode: u8, bytes: u32) -> Nanos {
        self.phy.airtime(mode, bytes + DATA_OVERHEAD_BYTES)
            + self.phy.answer_time(mode)
            + self.phy.config.difs
    }

    /// Stations are numbered from 0. They start at the origin, and mute.
    pub fn add_station(&mut self) -> u32 {
        self.stations.push(Station::default());
        self.propagation.add_station();
        self.stations.len() as u32 - 1
    }

    /// The power includes the antenna's gain.
    pub fn set_antenna(&mut self, station: u32, transmit_dbm: f64, receive_gain_db: f64) {
        self.propagation.set_antenna(station, transmit_dbm, receive_gain_db);
    }

    /// Beside the configuration's losses. A channel that asks [`Models::received_dbm`] does not use them.
    pub(crate) fn add_buildings(&mut self, buildings: Buildings, attenuation: Attenuation) {
        self.propagation.add_buildings(buildings, attenuation);
    }

    pub fn set_course(&mut self, station: u32, course: Course) {
        self.propagation.space.set_course(station, course);
    }

    /// A monitor reports every frame that it decodes or sends, and not only data for itself.
    pub fn make_monitor(&mut self, station: u32) {
        self.stations[station as usize].is_monitor = true;
    }

    /// The station reports each try at a unicast packet, even if it is no monitor.
    pub fn report_tries(&mut self, station: u32) {
        self.stations[station as usize].reports_tries = true;
    }

    /// Queues a packet of `bytes`, not counting 802.11's own headers. `to` need not exist.
    pub fn send(&mut self, now: Nanos, station: u32, to: u32, bytes: u32, handle: u64) {
        self.catch_up(now);
        self.now = now;
        if self.stations[station as usize].queue.len() >= self.phy.config.queue_packets {
            self.discard_expired(station);
        }
        let sender = &mut self.stations[station as usize];
        if sender.is_off || sender.queue.len() >= self.phy.config.queue_packets {
            let fate = if sender.is_off { Fate::SwitchedOff } else { Fate::QueueFull };
            return self.notices.push_back(Notice::Finished { station, handle, fate });
        }
        sender.queue.push_back(Queued { to, bytes, handle, expires: now + self.phy.config.queue_lifetime });
        if sender.queue.len() == 1 && sender.exchange.is_none() {
            sender.prepare_access(now, &self.phy.config, &mut self.random);
            self.contend(station);
        }
    }

    /// Removes the packets queued for a neighbour, but not one that is on the air.
    pub fn take_back(&mut self, station: u32, to: u32) -> Vec<u64> {
        let mut handles = Vec::new();
        self.stations[station as usize]
            .remove_queued(|packet| packet.to == to, |handle| handles.push(handle));
        handles
    }

    /// The packets in the station's queue.
    pub fn backlog(&self, station: u32) -> usize {
        self.stations[station as usize].queue.len()
    }

    pub fn airtime(&mut self, now: Nanos, station: u32) -> Airtime {
        self.catch_up(now);
        let station = &mut self.stations[station as usize];
        station.account(now);
        station.airtime
    }

    /// A frame that is on the air is finished.
    pub fn set_off(&mut self, station: u32, is_off: bool) {
        self.stations[station as usize].is_off = is_off;
    }

    pub fn advance(&mut self, now: Nanos) {
        loop {
            let next = self.next_event();
            if self.onset <= now && self.onset < next {
                self.spread_signals();
                continue;
            }
            let Some(Reverse((time, event))) = (next <= now).then(|| self.events.pop()).flatten() else {
                return;
            };
            self.now = time;
            match event {
                Event::End(station) => self.end_transmission(station),
                Event::HeaderEnd(station) => self.end_header(station),
                Event::Timer(station) => self.on_timer(station),
                Event::FollowUp(station) => self.send_follow_up(station),
            }
        }
    }

    /// An onset that can only hold stations back is no deadline, and is made up for by the next call.
    pub fn deadline(&mut self) -> Option<Nanos> {
        let onset = if self.are_headers_at_risk { self.onset } else { Nanos::MAX };
        Some(self.next_event().min(onset)).filter(|&time| time != Nanos::MAX)
    }

    fn catch_up(&mut self, now: Nanos) {
        if self.onset < now {
            self.spread_signals();
        }
    }

    fn next_event(&mut self) -> Nanos {
        while let Some(&Reverse((time, event))) = self.events.peek() {
            if !matches!(event, Event::Timer(station) if self.stations[station as usize].timer != Some(time))
            {
                return time;
            }
            self.events.pop();
        }
        Nanos::MAX
    }

    pub fn poll(&mut self) -> Option<Notice> {
        self.notices.pop_front()
    }

    /// All that [`Channel::poll`] would give.
    pub fn drain(&mut self) -> impl Iterator<Item = Notice> {
        self.notices.drain(..)
    }

    /// All transmissions so far, control frames and retries included.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    pub(super) fn schedule(&mut self, time: Nanos, event: Event) {
        self.events.push(Reverse((time, event)));
    }

    pub(super) fn set_timer(&mut self, station: u32, time: Nanos) {
        self.stations[station as usize].timer = Some(time);
        self.schedule(time, Event::Timer(station));
    }

    /// Starts the station's backoff timer, if it has a packet and finds the medium idle.
    #[inline]
    pub(super) fn contend(&mut self, station: u32) {
        if let Some(time) = self.stations[station as usize].access_time(&self.phy.config) {
            self.set_timer(station, time.max(self.now));
        }
    }

    pub(super) fn discard_expired(&mut self, station: u32) {
        let (now, sender) = (self.now, &mut self.stations[station as usize]);
        let (is_off, fate) = (sender.is_off, if sender.is_off { Fate::SwitchedOff } else { Fate::Expired });
        let is_stale = |packet: &Queued| is_off || packet.expires <= now;
        if sender.queue.iter().take(2).any(is_stale) {
            let report = |handle| self.notices.push_back(Notice::Finished { station, handle, fate });
            sender.remove_queued(is_stale, report);
        }
    }
}
