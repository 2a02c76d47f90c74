//! What each of mend's mechanisms earns: the same runs with it and without it.
//!
//! It decides what stays, so it takes the networks and seeds that are meant for tuning.

use std::collections::BTreeMap;
use std::path::Path;

use routemend::parallel::on_all_cores;
use routemend::statistics::{Estimate, Sample};
use serde_json::Value;

use crate::measure::{Runs, print_heading, print_row, run};
use crate::{mix, w};

/// Each switches one mechanism off.
const SETTINGS: [&str; 22] = [
    "horizon=0",
    "fading=false",
    "uncertainty=false",
    "acknowledgements=false",
    "stamp_interval=0",
    "offers=false",
    "offer_order=false",
    "lasting_routes=false",
    "fresh_detours=false",
    "neighbour_search=false",
    "enough_copies=0",
    "relay_order=false",
    "answer_again=false",
    "flood_limit=false",
    "last_resort=false",
    "own_queue=false",
    "pacing=0",
    "overload_test=false",
    "deferral=false",
    "drop_copies=false",
    "watchdog=false",
    "complaints=false",
];

/// The papers' long runs are cut to a minute of traffic or less.
const BUILT_INS: [&str; 9] = [
    "prm --set duration=60",
    "lrcn --set duration=40",
    "ira --set traffic.start=10,20 --set duration=60",
    "compare --set traffic.start=10,11 --set duration=60",
    "highway",
    "mesh --set duration=25",
    "city",
    "swarm --set duration=30",
    "sensors",
];
const FAST_W: [&str; 10] =
    ["a6", "b11", "g54", "g-ideal", "disc", "p", "shadow", "spread", "selfish", "overload"];
/// The fast radio has none of these, and WifiPhy is slow, so they get one short run each.
const WIFI_ONLY: [&str; 6] = ["n7", "n-minstrel", "ax", "overload-minstrel", "tcp", "drones"];

/// The mechanisms that the wide table leaves in doubt, each with a case that it is meant for.
const CLOSE_CALLS: [(&str, &str, &str, &[&str]); 8] = [
    (
        "`prm` at up to 50 m/s",
        "prm",
        "area=1000,1000 mobility.max_speed=50 duration=60",
        &["horizon=0", "acknowledgements=false", "offer_order=false", "neighbour_search=false"],
    ),
    ("`prm`, small packets", "prm", "traffic.bytes=64 traffic.rate=40 duration=20", &["stamp_interval=0"]),
    (
        "`compare`",
        "compare",
        "traffic.start=10,11 duration=60",
        &["fresh_detours=false", "relay_order=false"],
    ),
    ("`city`", "city", "", &["fresh_detours=false"]),
    ("`highway`", "highway", "", &["answer_again=false"]),
    ("W, still, rare packets", "a6", "mobility.pause=1000 traffic.rate=0.1", &["lasting_routes=false"]),
    ("W, 25 nodes, 5 grey holes", "a6", "nodes=25 faults.grey_holes=5", &["last_resort=false"]),
    ("W, bursts", "a6", "traffic.pattern=burst traffic.rate=20", &["overload_test=false"]),
];

/// A case's name, the arguments of its run, and its seed.
type Job = (String, String, u32);

fn jobs(cases: &[&str], options: &str, seeds: u32) -> Vec<Job> {
    let job = |case: &str, seed| {
        let name = case.split(' ').next().unwrap_or(case);
        (name.to_owned(), format!("{} {options}", w::arguments(case)), seed)
    };
    cases.iter().flat_map(|case| (101..=100 + seeds).map(move |seed| job(case, seed))).collect()
}

/// A grid of 25 nodes carries four flows, while the middle one polls 100 nodes that are out of everyone's reach.
fn absent_destinations(folder: &Path) -> String {
    let grid = (0..25).map(|node| [150 * (node % 5), 150 * (node / 5)]);
    let positions: Vec<_> = grid.chain((0..100).map(|node| [5000 + 1000 * node, 0])).collect();
    let flows = (0..4).map(|node| format!("{node},{},5.{node},40,20,512\n", 24 - node));
    let polls = (0..100).map(|node| format!("12,{},5.{node:02},40,0.1,64\n", 25 + node));
    let traffic =
        format!("source,destination,start,stop,rate,bytes\n{}", flows.chain(polls).collect::<String>());
    let scenario = format!(
        "duration = 40\n[mobility]\npositions = {positions:?}\n[traffic]\nfile = 'absent.csv'\n\
         [radio]\nstandard = 'b'\nrate = 11\nrange = 250\n"
    );
    for (name, text) in [("absent.csv", traffic), ("absent.toml", scenario)] {
        std::fs::write(folder.join(name), text).expect("the scratch folder takes a file");
    }
    format!("{} --radio fast", folder.join("absent.toml").display())
}

/// Those without a title have no column, and show only as a mechanism's surest case.
fn groups(folder: &Path) -> [(Option<&'static str>, Vec<Job>); 6] {
    let mix = mix::networks(1001..=1200)
        .into_iter()
        .map(|network| ("the mix".to_owned(), network.arguments, network.number));
    let alone = |name: &str, arguments: &str| {
        (101..=110).map(|seed| (name.to_owned(), arguments.to_owned(), seed)).collect()
    };
    let no_feedback = "--radio fast --set ns3::routemend::RoutingProtocol::DeviceFeedback=false";
    [
        (Some("the mix"), mix.collect()),
        (Some("built-ins"), jobs(&BUILT_INS, "--radio fast", 4)),
        (Some("W"), jobs(&FAST_W, "--radio fast", 8)),
        (Some("on WifiPhy"), jobs(&WIFI_ONLY, "--set traffic.start=2,4 --set duration=12", 1)),
        (Some("no feedback"), alone("no feedback", &format!("{} {no_feedback}", w::arguments("a6")))),
        (None, alone("absent destinations", &absent_destinations(folder))),
    ]
}

/// One job's results with the mechanism and without it.
type Pair<'a> = (&'a Value, &'a Value);

fn estimate(pairs: &[Pair], difference: impl Fn(&Value, &Value) -> Option<f64>) -> Option<Estimate> {
    (0..)
        .zip(pairs.iter().filter_map(|(with, without)| difference(with, without)))
        .collect::<Sample>()
        .estimate()
}

/// In points.
fn change(pairs: &[Pair], key: &str) -> Option<Estimate> {
    estimate(pairs, |with, without| Some(without[key].as_f64()? - with[key].as_f64()?))
}

/// In hundredths of the ratio's logarithm, which are percent while they are few.
fn airtime_change(pairs: &[Pair]) -> Option<Estimate> {
    estimate(pairs, |with, without| {
        Some(100.0 * (without["airtime_s"].as_f64()? / with["airtime_s"].as_f64()?).ln())
    })
}

fn text(estimate: Option<Estimate>, decimals: usize) -> String {
    estimate.map_or_else(|| "-".to_owned(), |estimate| estimate.text(decimals))
}

/// The case whose loss of packets on time is furthest beyond its interval.
fn surest_case(jobs: &[&Job], pairs: &[Pair]) -> Option<String> {
    let mut cases: BTreeMap<&str, Vec<Pair>> = BTreeMap::new();
    jobs.iter().zip(pairs).for_each(|(job, &pair)| cases.entry(&job.0).or_default().push(pair));
    let losses = cases.iter().filter_map(|(name, pairs)| {
        let change = change(pairs, "on_time_percent")?;
        Some((-change.mean - change.margin?, format!("{name}: {}", change.text(1))))
    });
    losses.filter(|(loss, _)| *loss > 0.0).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, text)| text)
}

/// `WITHOUT=offers=false,pacing=0` measures only those rows.
pub fn print() {
    let folder = tempfile::tempdir().expect("there is a scratch folder");
    let groups = groups(folder.path());
    let all: Vec<&Job> = groups.iter().flat_map(|(_, jobs)| jobs).collect();
    let measure = |option: &str| {
        on_all_cores(&all, |(_, arguments, seed)| run(&format!("{arguments} -p mend {option}"), *seed))
    };
    let with = measure("");
    let titles: Vec<_> = groups.iter().filter_map(|&(title, _)| title).collect();
    print_heading(&format!(
        "setting | on time: {} | surest case | the mix: delivered | airtime (%)",
        titles.join(" | ")
    ));
    let chosen = std::env::var("WITHOUT").unwrap_or_else(|_| SETTINGS.join(","));
    for setting in chosen.split(',') {
        let without = measure(&format!("--set mend.{setting}"));
        let pairs: Vec<Pair> = with.iter().zip(&without).collect();
        let (mut cells, mut rest) = (vec![format!("`{setting}`")], &pairs[..]);
        for (title, jobs) in &groups {
            let group = rest.split_off(..jobs.len()).expect("each job has a result");
            cells.extend(title.map(|_| text(change(group, "on_time_percent"), 1)));
        }
        cells.push(surest_case(&all, &pairs).unwrap_or_else(|| "-".to_owned()));
        let mix = &pairs[..groups[0].1.len()];
        cells.extend([change(mix, "delivery_percent"), airtime_change(mix)].map(|change| text(change, 1)));
        print_row(&cells);
    }
}

/// Its seeds are not those on which the cases were chosen.
pub fn print_close_calls() {
    print_heading("setting | case | on time | delivered | airtime (%)");
    for (title, case, keys, settings) in CLOSE_CALLS {
        let keys: String = keys.split_whitespace().map(|key| format!(" --set {key}")).collect();
        let arguments = format!("{}{keys} --radio fast -p mend", w::arguments(case));
        let measure = |option: &str| Runs::of(&format!("{arguments} {option}"), 301..=380).0;
        let with = measure("");
        for setting in settings {
            let without = measure(&format!("--set mend.{setting}"));
            let pairs: Vec<Pair> = with.iter().zip(&without).collect();
            let points = ["on_time_percent", "delivery_percent"].map(|key| change(&pairs, key));
            let mut cells = vec![format!("`{setting}`"), title.to_owned()];
            cells.extend(points.map(|change| text(change, 2)));
            cells.push(text(airtime_change(&pairs), 1));
            print_row(&cells);
        }
    }
}
