//! A shared 802.11b channel under the distributed coordination function, as one state machine.
//!
//! It knows nothing of routing, and never sees a payload. Start at [`Medium`].

mod air;
mod exchange;
mod frame;
mod propagation;
mod receiver;
mod shadowing;
mod space;
mod station;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

pub use frame::{BROADCAST, Frame, FrameKind, Rate};
use propagation::Propagation;
use rand_pcg::Pcg64Mcg;
pub use shadowing::Shadowing;
pub use space::{Course, Space};
pub use station::Airtime;
use station::{Queued, Station};

/// A time or a duration. The medium does too much arithmetic on them for `Duration`.
pub type Nanos = u64;

/// The same for every station. The defaults are ns-2's WaveLAN card, which reaches 250 m.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub transmit_dbm: f64,
    pub receive_dbm: f64,
    /// In 20 MHz. A weaker signal neither holds a station back nor interferes.
    pub sense_dbm: f64,
    pub frequency_hz: f64,
    /// Added to each station's z.
    pub antenna_metres: f64,
    /// Nakagami's m, from 0.5; 0 is no fading.
    pub fading: f64,
    pub data_rate: Rate,
    pub broadcast_rate: Rate,
    pub rts: bool,
    pub queue_packets: usize,
    pub queue_lifetime: Nanos,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            transmit_dbm: 24.5,
            receive_dbm: -64.38,
            sense_dbm: -78.5,
            frequency_hz: 914e6,
            antenna_metres: 1.5,
            fading: 0.0,
            data_rate: Rate::TwoMbps,
            broadcast_rate: Rate::OneMbps,
            rts: false,
            queue_packets: 500,
            queue_lifetime: 500_000_000,
        }
    }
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
pub enum Report {
    /// `is_new` is false for a control frame, and for data that the station has had before.
    Decoded { station: u32, frame: Frame, watts: f32, is_new: bool },
    /// Only from a station that is a monitor, or after [`Medium::report_sending`].
    Transmitted(Frame),
    /// Comes once for each packet that was not taken back, after all else about it.
    Finished { station: u32, handle: u64, fate: Fate },
}

/// At equal times, events occur in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    End(u32),
    /// The station's backoff, or its wait for an answer, runs out.
    Timer(u32),
    /// The station sends the frame that follows another after SIFS.
    FollowUp(u32),
    /// Others notice the frames that have just started.
    Onset,
}

/// The host calls [`Medium::advance`] at each [`Medium::deadline`], and after any call takes
/// every report from [`Medium::poll`]. Time never goes back.
pub struct Medium {
    settings: Settings,
    propagation: Propagation,
    space: Space,
    stations: Vec<Station>,
    now: Nanos,
    /// A timer that was stopped stays here, and is skipped.
    events: BinaryHeap<Reverse<(Nanos, Event)>>,
    /// The stations whose frames wait for [`Event::Onset`].
    starting: Vec<u32>,
    reports: VecDeque<Report>,
    random: Pcg64Mcg,
    frames: u64,
}

impl Medium {
    pub fn new(settings: Settings, seed: u64) -> Self {
        Self {
            propagation: Propagation::new(&settings),
            space: Space::default(),
            stations: Vec::new(),
            now: 0,
            events: BinaryHeap::new(),
            starting: Vec::new(),
            reports: VecDeque::new(),
            random: rand::SeedableRng::seed_from_u64(seed),
            frames: 0,
            settings,
        }
    }

    /// Stations are numbered from 0, and start at the origin.
    pub fn add_station(&mut self) -> u32 {
        self.stations.push(Station::default());
        self.space.add();
        self.stations.len() as u32 - 1
    }

    pub fn set_course(&mut self, station: u32, mut course: Course) {
        course.position[2] += self.settings.antenna_metres;
        self.space.set_course(station, course);
    }

    /// A monitor reports every frame that it decodes or sends, and not only data for itself.
    pub fn make_monitor(&mut self, station: u32) {
        self.stations[station as usize].is_monitor = true;
    }

    /// The station reports each try at a unicast packet, even if it is no monitor.
    pub fn report_sending(&mut self, station: u32) {
        self.stations[station as usize].reports_sending = true;
    }

    /// Queues a packet of `bytes`, not counting 802.11's own headers. `to` need not exist.
    pub fn send(&mut self, now: Nanos, station: u32, to: u32, bytes: u32, handle: u64) {
        self.now = now;
        if self.stations[station as usize].queue.len() >= self.settings.queue_packets {
            self.discard_expired(station);
        }
        let sender = &mut self.stations[station as usize];
        if sender.is_off || sender.queue.len() >= self.settings.queue_packets {
            let fate = if sender.is_off { Fate::SwitchedOff } else { Fate::QueueFull };
            return self.reports.push_back(Report::Finished { station, handle, fate });
        }
        sender.queue.push_back(Queued { to, bytes, handle, expires: now + self.settings.queue_lifetime });
        if sender.queue.len() == 1 && sender.exchange.is_none() {
            sender.prepare_access(now, &mut self.random);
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
        let station = &mut self.stations[station as usize];
        station.account(now);
        station.airtime
    }

    /// A frame that is on the air is finished.
    pub fn set_off(&mut self, station: u32, is_off: bool) {
        self.stations[station as usize].is_off = is_off;
    }

    pub fn advance(&mut self, now: Nanos) {
        while let Some(time) = self.deadline().filter(|&time| time <= now) {
            self.now = time;
            match self.events.pop() {
                Some(Reverse((_, Event::End(station)))) => self.end_transmission(station),
                Some(Reverse((_, Event::Timer(station)))) => self.on_timer(station),
                Some(Reverse((_, Event::FollowUp(station)))) => self.send_follow_up(station),
                Some(Reverse((_, Event::Onset))) | None => self.spread_signals(),
            }
        }
    }

    pub fn deadline(&mut self) -> Option<Nanos> {
        loop {
            match self.events.peek()?.0 {
                (time, Event::Timer(station)) if self.stations[station as usize].timer != Some(time) => {
                    self.events.pop()
                }
                (time, _) => return Some(time),
            };
        }
    }

    pub fn poll(&mut self) -> Option<Report> {
        self.reports.pop_front()
    }

    /// All transmissions so far, control frames and retries included.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    fn schedule(&mut self, time: Nanos, event: Event) {
        self.events.push(Reverse((time, event)));
    }

    fn set_timer(&mut self, station: u32, time: Nanos) {
        self.stations[station as usize].timer = Some(time);
        self.schedule(time, Event::Timer(station));
    }

    /// Starts the station's backoff timer, if it has a packet and finds the medium idle.
    fn contend(&mut self, station: u32) {
        if let Some(time) = self.stations[station as usize].access_time() {
            self.set_timer(station, time.max(self.now));
        }
    }

    fn discard_expired(&mut self, station: u32) {
        let (now, sender) = (self.now, &mut self.stations[station as usize]);
        let (is_off, fate) = (sender.is_off, if sender.is_off { Fate::SwitchedOff } else { Fate::Expired });
        let is_stale = |packet: &Queued| is_off || packet.expires <= now;
        if sender.queue.iter().take(2).any(is_stale) {
            let report = |handle| self.reports.push_back(Report::Finished { station, handle, fate });
            sender.remove_queued(is_stale, report);
        }
    }
}
