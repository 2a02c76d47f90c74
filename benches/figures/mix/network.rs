//! The generator of ordinary networks. A network's number decides all of it, and is the seed of its run.

use std::f64::consts::PI;
use std::fmt::Write;
use std::path::Path;

use fastrand::Rng;

/// Traffic begins once a proactive protocol has had time to converge. In seconds.
const START: f64 = 10.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Traffic {
    Steady,
    Stream,
    Rare,
    ManyToOne,
    Video,
    Bursts,
    Voice,
    Brief,
}

impl Traffic {
    pub const ALL: [(Self, &str); 8] = [
        (Self::Steady, "steady flows"),
        (Self::Stream, "one fast stream"),
        (Self::Rare, "rare packets"),
        (Self::ManyToOne, "many to one"),
        (Self::Video, "video"),
        (Self::Bursts, "bursts"),
        (Self::Voice, "voice"),
        (Self::Brief, "brief flows"),
    ];
}

pub struct Network {
    pub number: u32,
    pub traffic: Traffic,
    pub summary: String,
    /// What follows `routemend run`.
    pub arguments: String,
}

fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

fn one_of<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

struct Radio {
    summary: String,
    keys: String,
    range: f64,
    /// What a try takes besides its bytes, in seconds, and the rate of a link of middling length.
    overhead: f64,
    bits_per_second: f64,
    /// The tries that a hop takes, roughly.
    tries: f64,
}

impl Radio {
    fn draw(random: &mut Rng) -> Self {
        let (standard, rates, overhead) = one_of(
            random,
            &[
                ("b", [2.0, 5.5, 11.0], 900e-6),
                ("a", [6.0, 12.0, 24.0], 200e-6),
                ("g", [6.0, 18.0, 54.0], 350e-6),
                ("p", [3.0, 6.0, 12.0], 350e-6),
            ],
        );
        let fixed = one_of(random, &rates);
        let (rate, megabits) =
            if random.u8(..3) == 0 { ("\"ideal\"".to_owned(), rates[1]) } else { (fixed.to_string(), fixed) };
        // Plain log-distance loss has a disc of reception too, within which the signal tells the distance.
        let (channel, key, tries) = match random.u8(..6) {
            0 => ("disc", "loss = \"disc\"".to_owned(), 1.0),
            1 => ("log-distance", String::new(), 1.0),
            2 | 3 => ("shadowing", format!("shadowing = {}", random.u8(3..=6)), 1.0),
            _ => ("fading", format!("fading = {}", random.u8(1..=3)), 1.8),
        };
        let range = one_of(random, &[150.0, 250.0, 400.0]);
        Self {
            summary: format!("{standard} {}, {channel}", rate.trim_matches('"')),
            keys: format!("standard = \"{standard}\"\nrate = {rate}\nrange = {range}\n{key}"),
            range,
            overhead,
            bits_per_second: megabits * 1e6,
            tries,
        }
    }
}

/// The name, the keys of `[mobility]`, and the area's height.
fn draw_movement(random: &mut Rng) -> (&'static str, &'static str, f64) {
    one_of(
        random,
        &[
            ("still", "max_speed = 0", 0.0),
            ("walking", "min_speed = 0.5\nmax_speed = 2\npause = 5", 0.0),
            ("cars", "model = \"manhattan\"\nblock = 100\nmin_speed = 8\nmax_speed = 20", 0.0),
            ("flight", "model = \"gauss-markov\"\nmin_speed = 10\nmax_speed = 40", 60.0),
        ],
    )
}

/// The keys of `[traffic]`. `room` is the packets a second, of so many bytes, that all flows together may send.
fn draw_flows(random: &mut Rng, traffic: Traffic, nodes: u32, room: impl Fn(f64) -> f64) -> String {
    let (flows, bytes, wanted, more) = match traffic {
        Traffic::Steady => (random.u32(2..=8), 512.0, between(random, 4.0, 20.0), String::new()),
        Traffic::Stream => (1, 1200.0, between(random, 100.0, 400.0), String::new()),
        Traffic::Rare => (random.u32(15..=40), 128.0, 1.0 / between(random, 4.0, 30.0), String::new()),
        Traffic::ManyToOne => {
            (nodes - 1, 200.0, between(random, 0.5, 3.0), "sink = 0\npattern = \"poisson\"".to_owned())
        }
        Traffic::Video => {
            (random.u32(1..=2), 1200.0, between(random, 60.0, 250.0), "pattern = \"video\"".to_owned())
        }
        Traffic::Bursts => {
            let burst = random.u32(10..=50);
            let rate = f64::from(burst) / between(random, 1.0, 5.0);
            (random.u32(1..=4), 1000.0, rate, format!("pattern = \"burst\"\nburst = {burst}"))
        }
        Traffic::Voice => {
            let calls = random.u32(1..=4).min((room(160.0) / 100.0) as u32).max(1);
            return format!("flows = {calls}\nbytes = 160\nrate = 50\necho = true\nstart = [{START}, 15]");
        }
        Traffic::Brief => unreachable!("they come from a file"),
    };
    let rate = wanted.min(room(bytes) / f64::from(flows));
    let last_start = START + (1.0 / rate).max(5.0);
    format!("flows = {flows}\nbytes = {bytes}\nrate = {rate:.4}\nstart = [{START}, {last_start:.1}]\n{more}")
}

/// A table of flows that last a second each.
fn draw_brief_flows(random: &mut Rng, nodes: u32, duration: f64, room: f64) -> String {
    let flows = random.u32(40..=120);
    let rate = between(random, 5.0, 20.0).min(room * (duration - START) / f64::from(flows));
    let mut table = "source,destination,start,stop,rate,bytes\n".to_owned();
    for _ in 0..flows {
        let source = random.u32(..nodes);
        let destination = (source + random.u32(1..nodes)) % nodes;
        let start = between(random, START, duration - 1.0);
        _ = writeln!(table, "{source},{destination},{start:.3},{:.3},{rate:.2},512", start + 1.0);
    }
    table
}

impl Network {
    /// Writes its scenario into the folder.
    pub fn draw(number: u32, folder: &Path) -> Self {
        let random = &mut Rng::with_seed(number.into());
        let radio = Radio::draw(random);
        let nodes = random.u32(10..=60);
        let square_metres = f64::from(nodes) * PI * radio.range.powi(2) / between(random, 7.0, 20.0);
        let (shape, aspect) = one_of(random, &[("square", 1.0), ("strip", 4.0)]);
        let (length, width) = ((square_metres * aspect).sqrt(), (square_metres / aspect).sqrt());
        let (movement, mobility, height) = draw_movement(random);
        let (traffic, kind) = one_of(random, &Traffic::ALL);
        let duration = if traffic == Traffic::Rare { 120.0 } else { 60.0 };

        // Two random places are about a third of the sides apart, and a hop covers some 70% of the range.
        let hops = 0.5 + length.hypot(width) / 3.0 / (0.7 * radio.range);
        let busy_share = between(random, 0.15, 0.4);
        let room = |bytes: f64| {
            busy_share / (hops * radio.tries * (radio.overhead + 8.0 * bytes / radio.bits_per_second))
        };
        let write = |name: String, text: String| {
            std::fs::write(folder.join(name), text).expect("the folder takes a file");
        };
        let flows = if traffic == Traffic::Brief {
            write(format!("{number}.csv"), draw_brief_flows(random, nodes, duration, room(512.0)));
            format!("file = \"{number}.csv\"")
        } else {
            draw_flows(random, traffic, nodes, room)
        };
        let height = if height > 0.0 { format!(", {height}") } else { String::new() };
        write(
            format!("{number}.toml"),
            format!(
                "nodes = {nodes}\narea = [{length:.0}, {width:.0}{height}]\nduration = {duration}\n\n\
                 [mobility]\n{mobility}\n\n[traffic]\n{flows}\n\n[radio]\nmodel = \"fast\"\n{}\n",
                radio.keys
            ),
        );
        Self {
            number,
            traffic,
            summary: format!("{kind}; {nodes} nodes on a {shape}, {movement}; {}", radio.summary),
            arguments: format!("{}/{number}.toml", folder.display()),
        }
    }
}
