//! mend against the oracle and AODV, and without each of its mechanisms.

use std::ops::RangeInclusive;

use crate::measure::{Runs, print_heading, print_row};

const FADING: &str = "--set radio.fading=1";
const LOAD: &str = "--set traffic.rate=15";
const SHORT_IRA: &str = "ira --set traffic.start=100,120 --set duration=160";

fn control_per_packet(runs: &Runs) -> f64 {
    runs.mean("control_packets") / runs.mean("delivered")
}

/// Each case is a title and its arguments.
fn compare(peer: &str, radio: &str, seeds: RangeInclusive<u32>, cases: &[(&str, String)]) {
    print_heading(&format!(
        "case | `mend` delivers (%) | `{peer}` delivers (%) | mean delay, ratio | median delay, ratio | control packets for each delivered | CPU time, ratio"
    ));
    for (title, arguments) in cases {
        let [mend, other] = ["mend", peer]
            .map(|spec| Runs::of(&format!("{arguments} --radio {radio} -p {spec}"), seeds.clone()));
        let ratio = |key| format!("{:.2}", mend.mean(key) / other.mean(key));
        let [ours, theirs] = [&mend, &other].map(|runs| runs.cell("delivery_percent", 2));
        let control = format!("{:.3}", control_per_packet(&mend));
        print_row(&[
            (*title).to_owned(),
            ours,
            theirs,
            ratio("delay_mean_ms"),
            ratio("delay_p50_ms"),
            control,
            ratio("cpu_seconds"),
        ]);
    }
}

fn papers_cases(lrcn: &str, hard_lrcn: &str, ira: &str) -> Vec<(&'static str, String)> {
    vec![
        ("`prm`", "prm".to_owned()),
        ("`lrcn`", lrcn.to_owned()),
        ("`ira`", ira.to_owned()),
        ("`prm`, fading", format!("prm {FADING}")),
        ("`ira`, fading", format!("{ira} {FADING}")),
        ("`lrcn`, fading", format!("{hard_lrcn} {FADING}")),
        ("`lrcn`, 15 packets/s", format!("{hard_lrcn} {LOAD}")),
    ]
}

fn other_areas() -> [(&'static str, String); 3] {
    [
        ("50 nodes, 1500 x 300 m, 20 m/s", "prm --set area=1500,300 --set mobility.max_speed=20"),
        (
            "the same, fading m = 3",
            "prm --set area=1500,300 --set mobility.max_speed=20 --set radio.fading=3",
        ),
        ("80 nodes, 1200 x 900 m, m = 5", "prm --set nodes=80 --set area=1200,900 --set radio.fading=5"),
    ]
    .map(|(title, arguments)| (title, arguments.to_owned()))
}

pub fn print_oracle() {
    let mut cases = papers_cases("lrcn", "lrcn", "ira");
    cases.extend(other_areas());
    compare("oracle", "fast", 1..=10, &cases);
}

pub fn print_wifi() {
    let mut cases = papers_cases("lrcn --set duration=60", "lrcn --set duration=40", SHORT_IRA);
    cases.extend(other_areas());
    compare("oracle", "wifi", 1..=3, &cases);
    println!();
    compare("aodv", "wifi", 1..=3, &cases[..1]);
}

pub fn print_still() {
    let cases = [
        ("`prm`", "prm"),
        ("`lrcn`", "lrcn"),
        ("`lrcn`, 13 packets/s, 60 s", "lrcn --set traffic.rate=13 --set duration=60"),
    ];
    compare(
        "aodv",
        "fast",
        1..=10,
        &cases.map(|(title, scenario)| (title, format!("{scenario} --set mobility.pause=1000"))),
    );
}

/// Writes a traffic file, and returns the option that reads it.
fn traffic(folder: &tempfile::TempDir, name: &str, lines: impl Iterator<Item = String>) -> String {
    let path = folder.path().join(name);
    std::fs::write(&path, lines.collect::<String>()).expect("the scratch folder takes a file");
    format!("--traffic {}", path.display())
}

pub fn print_aodv() {
    let folder = tempfile::tempdir().expect("there is a scratch folder");
    let short = (0..100).map(|flow| {
        format!("{},{},{},{},4,512\n", flow % 50, (flow + 1 + flow * 7 % 49) % 50, 10 + flow, 13 + flow)
    });
    let short = traffic(
        &folder,
        "short",
        ["source,destination,start,stop,rate,bytes\n".to_owned()].into_iter().chain(short),
    );
    let cases = [
        ("50 m/s", "prm --set area=1000,1000 --set mobility.max_speed=50".to_owned()),
        ("30 nodes on 1400 x 1400 m", "prm --set nodes=30 --set area=1400,1400".to_owned()),
        ("100 flows of 3 s", format!("prm --set area=1000,1000 {short}")),
        (
            "1,000 nodes on 3000 x 3000 m, 40 s",
            "prm --set nodes=1000 --set area=3000,3000 --set duration=40".to_owned(),
        ),
    ];
    compare("aodv", "fast", 1..=10, &cases);

    println!();
    print_heading("TCP flows | area (m) | `mend` (kb/s) | `aodv` (kb/s)");
    for (flows, area) in [(1, "670,670"), (1, "1500,300"), (5, "670,670"), (5, "1500,300")] {
        let lines = (0..flows).map(|flow| {
            format!(
                "set tcp_({flow}) [$ns_ create-connection TCP $node_({flow}) TCPSink $node_({}) 0]\n\
                 set ftp_({flow}) [$tcp_({flow}) attach-source FTP]\n$ns_ at {} \"$ftp_({flow}) start\"\n",
                flow + 10,
                flow + 10
            )
        });
        let arguments = format!(
            "prm --radio fast --set area={area} --set duration=100 {}",
            traffic(&folder, "tcp", lines)
        );
        let goodput = |spec| Runs::of(&format!("{arguments} -p {spec}"), 1..=10).cell("goodput_kbps", 0);
        print_row(&[flows.to_string(), area.replace(',', " x "), goodput("mend"), goodput("aodv")]);
    }
}

pub fn print_ablation() {
    let cases = [
        "prm".to_owned(),
        "lrcn --set duration=100".to_owned(),
        format!("{SHORT_IRA} {FADING}"),
        format!("lrcn --set duration=60 {FADING}"),
        format!("lrcn --set duration=80 {LOAD}"),
    ];
    print_heading(
        "setting | `prm` | `lrcn`, 100 s | `ira` cut, fading | `lrcn`, 60 s, fading | `lrcn`, 80 s, 15 packets/s | `prm`, control bytes for each delivered",
    );
    let settings = [
        "",
        "horizon=0",
        "fading=false",
        "acknowledgements=false",
        "offers=false",
        "enough_copies=0",
        "stamp_interval=0",
        "drop_copies=false",
        "own_queue=false",
        "pacing=0",
        "load_price=0",
        "number_interval=2",
        "hello_interval=12",
    ];
    for setting in settings {
        let (title, option) = match setting {
            "" => ("defaults".to_owned(), String::new()),
            _ => (format!("`{setting}`"), format!("--set mend.{setting}")),
        };
        let runs =
            cases.each_ref().map(|case| Runs::of(&format!("{case} --radio fast -p mend {option}"), 1..=10));
        let cells = runs.iter().map(|runs| {
            format!(
                "{:.2} / {:.1} / {:.2}",
                runs.mean("delivery_percent"),
                runs.mean("delay_mean_ms"),
                control_per_packet(runs)
            )
        });
        let bytes = format!("{:.1}", runs[0].mean("control_bytes") / runs[0].mean("delivered"));
        print_row(&[title].into_iter().chain(cells).chain([bytes]).collect::<Vec<_>>());
    }
}
