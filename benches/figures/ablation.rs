//! What each of mend's mechanisms earns: the same runs with it and without it.

use routemend::parallel::on_all_cores;
use routemend::statistics::Sample;
use serde_json::Value;
use statrs::statistics::Statistics;

use crate::measure::{print_heading, print_row, run};
use crate::{mix, w};

/// Each switches one mechanism off.
const SETTINGS: [&str; 25] = [
    "horizon=0",
    "fading=false",
    "uncertainty=false",
    "acknowledgements=false",
    "hysteresis=false",
    "stamp_interval=0",
    "offers=false",
    "offer_order=false",
    "lasting_routes=false",
    "fresh_detours=false",
    "neighbour_search=false",
    "enough_copies=0",
    "relay_order=false",
    "ways_back=1",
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
    "route_timeout=0.1",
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

/// A case's name, the arguments of its run, and its seed.
type Job = (String, String, u32);

fn jobs(cases: &[&str], options: &str, seeds: u32) -> Vec<Job> {
    let job = |case: &str, seed| {
        let name = case.split(' ').next().unwrap_or(case);
        (name.to_owned(), format!("{} {options}", w::arguments(case)), seed)
    };
    cases.iter().flat_map(|case| (1..=seeds).map(move |seed| job(case, seed))).collect()
}

fn groups() -> [(&'static str, Vec<Job>); 5] {
    let mix = mix::networks(1..=200)
        .into_iter()
        .map(|network| ("mix".to_owned(), network.arguments, network.number));
    let no_feedback = "--radio fast --set ns3::routemend::RoutingProtocol::DeviceFeedback=false";
    let deaf = jobs(&["a6"], no_feedback, 10).into_iter().map(|job| ("no feedback".to_owned(), job.1, job.2));
    [
        ("the mix", mix.collect()),
        ("built-ins", jobs(&BUILT_INS, "--radio fast", 3)),
        ("W", jobs(&FAST_W, "--radio fast", 5)),
        ("WifiPhy's cases", jobs(&WIFI_ONLY, "--set traffic.start=2,4 --set duration=12", 1)),
        ("no feedback", deaf.collect()),
    ]
}

/// One job's results with the mechanism and without it.
type Pair<'a> = (&'a Value, &'a Value);

/// In points, with its 95% interval.
fn change(pairs: &[Pair], key: &str) -> String {
    let differences =
        pairs.iter().filter_map(|(with, without)| Some(without[key].as_f64()? - with[key].as_f64()?));
    let sample: Sample = (0..).zip(differences).collect();
    sample.estimate().map_or_else(|| "-".to_owned(), |estimate| estimate.text(1))
}

fn airtime_change(pairs: &[Pair]) -> String {
    let ratios = pairs
        .iter()
        .filter_map(|(with, without)| Some(without["airtime_s"].as_f64()? / with["airtime_s"].as_f64()?));
    format!("{:+.0}%", 100.0 * (ratios.geometric_mean() - 1.0))
}

/// `WITHOUT=offers=false,pacing=0` measures only those rows.
pub fn print() {
    let groups = groups();
    let all: Vec<&Job> = groups.iter().flat_map(|(_, jobs)| jobs).collect();
    let measure = |option: &str| {
        on_all_cores(&all, |(_, arguments, seed)| run(&format!("{arguments} -p mend {option}"), *seed))
    };
    let with = measure("");
    let titles: Vec<_> = groups.iter().map(|&(title, _)| title).collect();
    print_heading(&format!(
        "setting | on time: {} | the mix: delivered | airtime | the case that loses most on time",
        titles.join(" | ")
    ));
    let chosen = std::env::var("WITHOUT").unwrap_or_else(|_| SETTINGS.join(","));
    for setting in chosen.split(',') {
        let without = measure(&format!("--set mend.{setting}"));
        let pairs: Vec<Pair> = with.iter().zip(&without).collect();
        let (mut cells, mut rest) = (vec![format!("`{setting}`")], &pairs[..]);
        for (_, jobs) in &groups {
            cells.push(change(
                rest.split_off(..jobs.len()).expect("each job has a result"),
                "on_time_percent",
            ));
        }
        let mix = &pairs[..groups[0].1.len()];
        cells.extend([change(mix, "delivery_percent"), airtime_change(mix)]);

        let of_case = |name: &str| -> Vec<Pair> {
            all.iter().zip(&pairs).filter(|(job, _)| job.0 == name).map(|(_, &pair)| pair).collect()
        };
        let loss = |name: &str| {
            let on_time = |result: &Value| result["on_time_percent"].as_f64().unwrap_or_default();
            of_case(name).iter().map(|(with, without)| on_time(with) - on_time(without)).mean()
        };
        let worst = &all.iter().max_by(|a, b| loss(&a.0).total_cmp(&loss(&b.0))).expect("there are jobs").0;
        cells.push(format!("{worst}: {}", change(&of_case(worst), "on_time_percent")));
        print_row(&cells);
    }
}
