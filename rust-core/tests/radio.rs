//! The fast radio against 802.11's rules, with times worked out from the standard.

use routemend_core::radio::{BROADCAST, Course, Fate, Frame, FrameKind, Medium, Nanos, Report, Settings};

const MICROSECOND: Nanos = 1000;
const START: Nanos = 1_000_000;

struct Air {
    medium: Medium,
    log: Vec<(Nanos, Report)>,
}

impl Air {
    /// Stations on a line.
    fn new(settings: Settings, places: &[f64]) -> Self {
        let mut medium = Medium::new(settings, 7);
        for &x in places {
            let station = medium.add_station();
            medium.set_course(station, Course { position: [x, 0.0, 0.0], ..Course::default() });
            medium.make_monitor(station);
        }
        Self { medium, log: Vec::new() }
    }

    fn run_until(&mut self, end: Nanos) -> &mut Self {
        while let Some(now) = self.medium.deadline().filter(|&deadline| deadline <= end) {
            self.medium.advance(now);
            self.log.extend(std::iter::from_fn(|| self.medium.poll()).map(|report| (now, report)));
        }
        self
    }

    fn finish(&mut self) -> &mut Self {
        self.run_until(Nanos::MAX)
    }

    fn send(&mut self, micros: Nanos, from: u32, to: u32, bytes: u32) -> &mut Self {
        let now = START + micros * MICROSECOND;
        self.run_until(now).medium.send(now, from, to, bytes, micros);
        self
    }

    /// With the start of each, in microseconds.
    fn sent(&self) -> Vec<(Nanos, Frame)> {
        let frames = self.log.iter().filter_map(|(now, report)| match report {
            Report::Transmitted(frame) => Some(((now - START) / MICROSECOND, *frame)),
            _ => None,
        });
        frames.collect()
    }

    fn first_start(&self, station: u32) -> Nanos {
        self.sent().iter().find(|(_, frame)| frame.from == station).unwrap().0
    }

    /// The senders of the new data that a station decoded.
    fn received(&self, receiver: u32) -> Vec<u32> {
        let senders = self.log.iter().filter_map(|(_, report)| match report {
            Report::Decoded { station, frame, is_new: true, .. } if *station == receiver => Some(frame.from),
            _ => None,
        });
        senders.collect()
    }

    fn fates(&self, wanted: Fate) -> usize {
        self.log
            .iter()
            .filter(|(_, report)| matches!(report, Report::Finished { fate, .. } if *fate == wanted))
            .count()
    }
}

fn plain(places: &[f64]) -> Air {
    Air::new(Settings::default(), places)
}

fn with_rts() -> Settings {
    Settings { rts: true, ..Settings::default() }
}

/// Stations sense only what they could receive.
fn short_sighted(settings: Settings) -> Settings {
    Settings { sense_dbm: -64.9, ..settings }
}

#[test]
fn an_exchange_keeps_the_standards_times() {
    let timeline = |settings| {
        let sent = Air::new(settings, &[0.0, 100.0]).send(0, 0, 1, 464).finish().sent();
        sent.iter()
            .map(|(start, frame)| (*start, frame.kind, frame.reserves / MICROSECOND))
            .collect::<Vec<_>>()
    };
    // 192 us of PLCP, then 500 bytes at 2 Mb/s. An RTS takes 352 us, a CTS 304 and this ACK 248.
    assert_eq!(timeline(Settings::default()), [(50, FrameKind::Data, 258), (2252, FrameKind::Ack, 0)]);
    let protected = [
        (50, FrameKind::Rts, 2774),
        (412, FrameKind::Cts, 2460),
        (726, FrameKind::Data, 258),
        (2928, FrameKind::Ack, 0),
    ];
    assert_eq!(timeline(with_rts()), protected);
}

#[test]
fn frames_are_received_to_250_metres_and_sensed_to_550() {
    let mut air = plain(&[0.0, 249.0, -251.0]);
    air.send(0, 0, BROADCAST, 100).finish();
    assert_eq!((air.received(1), air.received(2)), (vec![0], vec![]));
    let start_at =
        |x| plain(&[0.0, x]).send(0, 0, BROADCAST, 1000).send(100, 1, BROADCAST, 100).finish().first_start(1);
    assert!(start_at(549.0) > 8000);
    assert_eq!(start_at(552.0), 150);
}

#[test]
fn a_silent_neighbour_gets_seven_tries_with_doubling_windows() {
    for settings in [Settings::default(), with_rts()] {
        let mut air = Air::new(settings, &[0.0, 300.0]);
        (0..200).for_each(|packet| _ = air.send(packet * 200_000, 0, 1, 100));
        let sent = air.finish().sent();
        assert_eq!((sent.len(), air.fates(Fate::RetryLimit)), (1400, 200));
        for (retry, window) in [64, 128, 256, 512, 1024, 1024].into_iter().enumerate() {
            let slots = |tries: &[(Nanos, Frame)]| {
                (tries[retry + 1].0 - tries[retry].0 - tries[0].1.airtime() / MICROSECOND - 222 - 50) / 20
            };
            let longest = sent.chunks(7).map(slots).max().unwrap();
            assert!((window * 9 / 10..window).contains(&longest), "{longest} of {window}");
        }
    }
}

#[test]
fn of_two_frames_at_once_only_a_much_stronger_one_is_captured() {
    let heard = |x| {
        plain(&[100.0, x, 0.0]).send(0, 0, BROADCAST, 100).send(2, 1, BROADCAST, 100).finish().received(2)
    };
    assert_eq!((heard(-110.0), heard(-200.0), heard(-40.0)), (vec![], vec![0], vec![1]));
}

#[test]
fn a_hidden_terminal_spoils_a_frame_and_the_receiver_then_waits_eifs() {
    let mut air = Air::new(short_sighted(Settings::default()), &[-240.0, 0.0, 30.0]);
    air.send(0, 0, BROADCAST, 1000).send(1000, 2, BROADCAST, 100);
    // The first frame ends at 8530 us.
    air.send(8531, 1, BROADCAST, 100).finish();
    assert_eq!(air.received(1), []);
    assert_eq!(air.first_start(1), 8530 + 364);
}

#[test]
fn a_cts_holds_back_a_hidden_terminal() {
    let start = |settings| {
        Air::new(short_sighted(settings), &[-200.0, 0.0, 200.0])
            .send(0, 0, 1, 464)
            .send(1000, 2, 1, 464)
            .finish()
            .first_start(2)
    };
    assert_eq!(start(Settings::default()), 1050);
    assert!(start(with_rts()) >= 2928 + 248 + 50);
}

#[test]
fn an_rts_that_nothing_follows_reserves_nothing() {
    let mut air = Air::new(with_rts(), &[0.0, 100.0]);
    air.send(0, 0, 9, 2000).send(100, 1, BROADCAST, 10).run_until(START + 700 * MICROSECOND);
    assert_eq!(air.medium.take_back(0, 9), [0]);
    // The RTS ends at 402 us, and would reserve 9 ms.
    assert!((402 + 556 + 50..402 + 556 + 50 + 32 * 20).contains(&air.finish().first_start(1)));
}

#[test]
fn fading_follows_its_distribution_and_retries_are_passed_up_once() {
    let fading = || Settings { fading: 1.0, ..Settings::default() };
    let mut air = Air::new(fading(), &[0.0, 250.0, -300.0]);
    (0..4000).for_each(|packet| _ = air.send(packet * 5000, 0, BROADCAST, 10));
    air.finish();
    // With m = 1 the power is exponential.
    for (station, chance) in [(1, (-1.0f64).exp()), (2, (-1.2f64.powi(4)).exp())] {
        assert!((air.received(station).len() as f64 / 4000.0 - chance).abs() < 0.025);
    }

    let mut air = Air::new(fading(), &[0.0, 200.0]);
    (0..300).for_each(|packet| _ = air.send(packet * 200_000, 0, 1, 10));
    let acks = air.finish().sent().iter().filter(|(_, frame)| frame.kind == FrameKind::Ack).count();
    assert!(acks > 350 && (air.fates(Fate::Acknowledged)..=300).contains(&air.received(1).len()));
}

#[test]
fn the_queue_is_bounded_in_length_and_time() {
    let mut air = plain(&[0.0, 100.0]);
    (0..600).for_each(|_| _ = air.send(0, 0, 1, 464));
    air.finish();
    // A packet takes 2.81 ms on average.
    assert!((174..182).contains(&air.fates(Fate::Acknowledged)));
    assert_eq!(
        (air.fates(Fate::QueueFull), air.fates(Fate::Acknowledged) + air.fates(Fate::Expired)),
        (100, 500)
    );
}

#[test]
fn taking_back_spares_other_neighbours_and_the_frame_on_the_air() {
    let mut air = plain(&[0.0, 100.0, 200.0]);
    air.send(0, 0, 1, 100).send(60, 0, 1, 100).send(61, 0, 2, 100).send(62, 0, 1, 100);
    assert_eq!(air.medium.take_back(0, 1), [60, 62]);
    assert_eq!(air.finish().fates(Fate::Acknowledged), 2);
}
