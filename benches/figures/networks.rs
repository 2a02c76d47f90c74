//! Today's radios and movement: their range, ns-3's own example, the oracle as a limit, and large traces.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::process::Command;

use routemend::parallel::on_all_cores;
use serde_json::{Value, json};

use crate::measure::{Runs, execute, print_heading, print_row, program, routemend};
use crate::w;

pub const BASES: [&str; 9] = ["aodv", "dsr", "ssa", "zrp", "ira", "mend", "aomdv", "dymo", "olsrv2"];
pub const STOCK: [&str; 4] = ["ns3-aodv", "ns3-olsr", "ns3-dsdv", "ns3-dsr"];
const TODAYS_BUILT_INS: [&str; 4] = ["compare", "highway", "drones", "mesh"];
const EXTREME_RATES: [(&str, [&str; 2]); 7] = [
    ("b", ["1", "11"]),
    ("a", ["6", "54"]),
    ("g", ["6", "54"]),
    ("p", ["3", "27"]),
    ("n", ["HtMcs0", "HtMcs7"]),
    ("ac", ["VhtMcs0", "VhtMcs9"]),
    ("ax", ["HeMcs0", "HeMcs11"]),
];
const LOSSES: [&str; 4] = ["log-distance", "friis", "two-ray", "disc"];

pub fn print_range() {
    print_heading(&format!(
        "standard | rate | {} | least at 85% (%) | most at 120% (%)",
        LOSSES.join(" (m) | ") + " (m)"
    ));
    for (standard, rate) in
        EXTREME_RATES.iter().flat_map(|(standard, rates)| rates.map(|rate| (standard, rate)))
    {
        let (mut cells, mut near, mut far) = (vec![standard.to_string(), rate.to_owned()], 1f64, 0f64);
        for loss in LOSSES {
            let apart = |metres: f64, seeds: &[u32]| {
                let radio = format!(
                    "--set radio.standard={standard} --set radio.rate={rate} --set radio.loss={loss}"
                );
                let flow =
                    "--set traffic.flows=1 --set traffic.rate=10 --set traffic.start=1 --set duration=51";
                let case =
                    format!("prm -p aodv {radio} {flow} --set mobility.positions=[[0,0],[{metres},0]]");
                Runs(on_all_cores(seeds, |seed| {
                    attempt(&format!("{case} --seed {seed}")).expect("two nodes run")
                }))
            };
            let range = apart(1.0, &[1]).mean("range_m");
            near = near.min(apart(0.85 * range, &[1, 2, 3, 4]).min("delivery_ratio"));
            far = far.max(apart(1.2 * range, &[1, 2, 3, 4]).max("delivery_ratio"));
            cells.push(range.to_string());
        }
        cells.extend([near, far].map(|share| format!("{:.1}", 100.0 * share)));
        print_row(&cells);
    }
}

/// `NS3_EXAMPLE` is ns-3.37's manet-routing-compare, built with logging: it prints a line for each packet received.
/// `NS3_FAST_EXAMPLE` is the same on the fast radio.
pub fn print_example() {
    print_heading(
        "protocol | packets received in `compare` | in ns-3's example | in that, on the fast radio",
    );
    for (protocol, number) in [("ns3-aodv", 2), ("ns3-olsr", 1), ("ns3-dsdv", 3)] {
        let count = |example: &std::ffi::OsStr, seed: &u32| {
            let folder = tempfile::tempdir().expect("there is a scratch folder");
            let options = [format!("--protocol={number}"), format!("--RngRun={seed}")];
            let output =
                Command::new(example).args(options).current_dir(&folder).output().expect("the example runs");
            json!({ "delivered": String::from_utf8_lossy(&output.stderr).matches("received").count() })
        };
        let [theirs, fast] = ["NS3_EXAMPLE", "NS3_FAST_EXAMPLE"].map(|variable| {
            let runs =
                |example: std::ffi::OsString| on_all_cores(&[1, 2, 3, 4, 5], |seed| count(&example, seed));
            Runs(std::env::var_os(variable).map(runs).unwrap_or_default())
        });
        let ours = Runs::of(&format!("compare -p {protocol}"), 1..=5);
        let cells = [ours, theirs, fast].map(|runs| runs.cell("delivered", 0));
        print_row(&[&[format!("`{protocol}`")], &cells[..]].concat());
    }
}

/// The result, or the last line of the message.
fn attempt(arguments: &str) -> Result<Value, String> {
    let line = format!("run {arguments} --set max_memory=2000 --json");
    let output = Command::new(program()).args(line.split_whitespace()).output().expect("the command starts");
    serde_json::from_slice(&output.stdout)
        .map_err(|_| String::from_utf8_lossy(&output.stderr).lines().last().unwrap_or_default().to_owned())
}

/// Each is cut to a few seconds of traffic.
pub fn print_accounts() {
    print_heading("case | runs that account for every packet | others");
    let built_ins =
        ["prm", "lrcn", "ira"].into_iter().chain(TODAYS_BUILT_INS).map(|name| (name, name.to_owned()));
    let protocols = [&BASES[..], &STOCK, &["oracle"]].concat();
    for (name, case) in built_ins.chain(w::cases()) {
        let faults = on_all_cores(&protocols, |protocol| {
            // A run that does not account for every packet fails.
            let outcome = attempt(&format!("{case} -p {protocol} --set traffic.start=6,7 --set duration=10"));
            outcome.err().map(|cause| format!("`{protocol}`: {cause}"))
        });
        let faults: Vec<String> = faults.into_iter().flatten().collect();
        print_row(&[name.to_owned(), (protocols.len() - faults.len()).to_string(), faults.join("; ")]);
    }
}

pub fn print_oracle() {
    print_heading(&format!("on time (%) | `{}`", TODAYS_BUILT_INS.join("` | `")));
    // ns-3's DSR takes many minutes for one run of `compare`.
    let stock = STOCK.into_iter().filter(|&protocol| protocol != "ns3-dsr");
    for protocol in ["oracle"].into_iter().chain(BASES).chain(stock) {
        let cell = |built_in| {
            let case = format!("{built_in} -p {protocol} --set traffic.tcp_flows=0 --set traffic.rate=1");
            let outcomes = on_all_cores(&[1, 2, 3], |seed| attempt(&format!("{case} --seed {seed}")));
            let on_time = |outcome: Result<Value, String>| {
                outcome
                    .ok()
                    .and_then(|result| result["on_time_ratio"].as_f64())
                    .map_or("failed".to_owned(), |share| format!("{:.1}", 100.0 * share))
            };
            outcomes.into_iter().map(on_time).collect::<Vec<_>>().join(", ")
        };
        print_row(&[&[format!("`{protocol}`")], &TODAYS_BUILT_INS.map(cell)[..]].concat());
    }
}

/// A gigabyte as SUMO writes it: 1,000 cars on the road at a time, each for 1,000 s.
fn write_trace(path: &std::path::Path) -> std::io::Result<u32> {
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "<fcd-export>")?;
    let mut time = 0;
    while file.get_ref().metadata()?.len() < 1_000_000_000 {
        writeln!(file, "    <timestep time=\"{time}.00\">")?;
        for car in time..time + 1000 {
            let (x, y) = (13.37 * f64::from(time + 1000 - car), 3.2 * f64::from(car % 4));
            writeln!(
                file,
                "        <vehicle id=\"flow.{car}\" x=\"{x:.2}\" y=\"{y:.2}\" angle=\"90.00\" type=\"DEFAULT_VEHTYPE\" \
                 speed=\"13.37\" pos=\"{x:.2}\" lane=\"road_0\" slope=\"0.00\"/>"
            )?;
        }
        writeln!(file, "    </timestep>")?;
        time += 1;
    }
    writeln!(file, "</fcd-export>").map(|()| time)
}

pub fn print_trace() {
    let folder = tempfile::tempdir().expect("there is a scratch folder");
    let path = folder.path().join("city.xml");
    let seconds = write_trace(&path).expect("the disk takes a gigabyte");
    print_heading("1 GB of FCD | CPU (s) | peak memory (MB)");
    let run = format!("run prm -p oracle --radio fast --set traffic.flows=0 --movement {}", path.display());
    let parse = "import sys, xml.parsers.expat as x; x.ParserCreate().ParseFile(open(sys.argv[1], 'rb'))";
    let rows = [
        ("a run of its first 200 s".to_owned(), routemend(&run)),
        (format!("a run of all {seconds} s"), routemend(&format!("{run} --set duration={seconds}"))),
        (
            "expat, parsing it once".to_owned(),
            execute(Command::new("python3").args(["-c", parse]).arg(&path)),
        ),
    ];
    for (what, usage) in rows {
        print_row(&[what, format!("{:.1}", usage.cpu_seconds), format!("{:.0}", usage.peak_megabytes)]);
    }
}
