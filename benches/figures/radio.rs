//! The fast radio beside WifiPhy and ns-2.

use std::ops::RangeInclusive;
use std::process::Command;

use routemend::parallel::on_all_cores;
use serde_json::Value;
use statrs::statistics::Statistics;

use crate::measure::{Runs, execute, print_heading, print_row};
use crate::{ns2, w};

const TWINNED: [&str; 7] = ["b11", "a6", "g54", "g-ideal", "disc", "shadow", "p"];

/// `scripts/bench` has built the program.
pub fn print_saturation() {
    print!("{}", execute(&mut Command::new("build/routemend-saturation")).stdout);
}

/// `run` takes a protocol, whether the radio is the fast one, the seconds to run, and seeds.
fn print_twins(title: &str, run: impl Fn(&str, bool, u32, RangeInclusive<u32>) -> Runs) {
    for protocol in ["aodv", "mend"] {
        let [wifi, fast] = [false, true].map(|is_fast| run(protocol, is_fast, 60, 1..=5));
        let mut cells = vec![title.to_owned(), format!("`{protocol}`")];
        cells.extend(
            [wifi, fast]
                .iter()
                .flat_map(|runs| [runs.cell("delivery_percent", 1), runs.cell("delay_p50_ms", 2)]),
        );
        let cpu_seconds = |is_fast| run(protocol, is_fast, 200, 1..=1).mean("cpu_seconds");
        // A short run is more easily disturbed.
        let [slow, quick] = [cpu_seconds(false), [true; 3].map(cpu_seconds).mean()];
        cells.extend([format!("{slow:.1}"), format!("{quick:.2}"), format!("{:.0}", slow / quick)]);
        print_row(&cells);
    }
}

const TWINS_HEADING: &str = "case | protocol | WifiPhy: delivery (%) | median delay (ms) | fast: delivery (%) | median delay (ms) | CPU (s), WifiPhy | fast | times faster";

pub fn print_standards() {
    print_heading(TWINS_HEADING);
    for (name, case) in w::cases().filter(|(name, _)| TWINNED.contains(name)) {
        print_twins(name, |protocol, is_fast, seconds, seeds| {
            let radio = if is_fast { "fast" } else { "wifi" };
            Runs::of(&format!("{case} -p {protocol} --radio {radio} --set duration={seconds}"), seeds)
        });
    }
}

pub fn print_scripts() {
    print_heading(TWINS_HEADING);
    for (title, has_own_loss) in [("no preamble model", false), ("a user's loss model", true)] {
        print_twins(title, |protocol, is_fast, seconds, seeds| {
            Runs(on_all_cores(&seeds.collect::<Vec<_>>(), |seed| {
                let options = format!(
                    "--protocol={protocol} --fast={is_fast} --ownLoss={has_own_loss} --duration={seconds} --RngRun={seed}"
                );
                let usage = execute(Command::new("build/routemend-script").args(options.split(' ')));
                let mut result: Value = serde_json::from_str(&usage.stdout).expect("it prints its figures");
                result["cpu_seconds"] = usage.cpu_seconds.into();
                result
            }))
        });
    }
}

pub fn print_default_wifi() {
    print_heading("protocol | delivery (%) | least (%)");
    let runs = Runs(on_all_cores(&[1, 2, 3, 4, 5], |seed| {
        let usage = execute(
            Command::new("build/routemend-script").args(["--defaultWifi", &format!("--RngRun={seed}")]),
        );
        serde_json::from_str(&usage.stdout).expect("it prints its figures")
    }));
    print_row(&[
        "`aodv`".to_owned(),
        runs.cell("delivery_percent", 1),
        format!("{:.1}", runs.min("delivery_percent")),
    ]);
}

pub fn print_agreement() {
    let cases = [
        ("`prm`, fading m = 3", "aodv", "prm --set radio.fading=3"),
        ("`prm`, RTS/CTS, 100 s", "aodv", "prm --set radio.rts=true --set duration=100"),
        (
            "`prm` on 1500 x 300 m, 20 m/s, 100 s",
            "aodv",
            "prm --set area=1500,300 --set mobility.max_speed=20 --set duration=100",
        ),
        (
            "`prm`, 20 flows of 64 B, 60 s",
            "aodv",
            "prm --set traffic.flows=20 --set traffic.bytes=64 --set duration=60",
        ),
        ("`lrcn`, 60 s", "aodv", "lrcn --set duration=60"),
    ];
    print_heading(
        "scenario | protocol | delivery (%), WifiPhy | fast | median delay (ms), WifiPhy | fast | CPU (s), WifiPhy | fast | times faster",
    );
    for (title, protocol, scenario) in cases {
        let [wifi, fast] = ["wifi", "fast"]
            .map(|radio| Runs::of(&format!("{scenario} -p {protocol} --radio {radio}"), 1..=5));
        let mut cells = vec![title.to_owned(), format!("`{protocol}`")];
        cells.extend(
            ["delivery_percent", "delay_p50_ms"]
                .iter()
                .flat_map(|key| [wifi.cell(key, 2), fast.cell(key, 2)]),
        );
        let [slow, quick] = [wifi.mean("cpu_seconds"), fast.mean("cpu_seconds")];
        cells.extend([format!("{slow:.1}"), format!("{quick:.2}"), format!("{:.0}", slow / quick)]);
        print_row(&cells);
    }
}

pub fn print_ns2() {
    if !ns2::is_installed() {
        return println!("ns-2 is not installed; Debian's package is ns2.");
    }
    // ns-2 uses RTS/CTS by default.
    let scenario = "prm -p aodv --radio fast --set radio.rts=true";
    print_heading("simulator | delivery (%) | CPU (s)");
    for (name, runs) in [
        ("ns-2's AODV", ns2::replay(scenario, 1..=5)),
        ("`aodv` on the fast radio", Runs::of(scenario, 1..=5)),
    ] {
        print_row(&[name.to_owned(), runs.cell("delivery_percent", 2), runs.cell("cpu_seconds", 2)]);
    }
}

pub fn print_scale() {
    print_heading(
        "protocol | nodes | flows | CPU (s) | route requests (%) | µs a frame handed to the MAC | µs a transmission | peak memory (MB)",
    );
    for protocol in ["oracle", "aodv"] {
        for (nodes, area, flows) in [(100, "2400,800", 20), (1000, "7590,2530", 20), (1000, "7590,2530", 200)]
        {
            let size = format!("--set nodes={nodes} --set area={area} --set traffic.flows={flows}");
            let runs = Runs::of(
                &format!("ira -p {protocol} --radio fast {size} --set traffic.start=10,20 --set duration=60"),
                1..=2,
            );
            let seconds = runs.mean("cpu_seconds");
            let handed = runs.mean("control_packets") + runs.mean("hop_count");
            let floods = 100.0 * runs.mean("requests") / handed;
            let figures = [
                (seconds, 1),
                (floods, 0),
                (1e6 * seconds / handed, 1),
                (1e6 * seconds / runs.mean("frames"), 1),
                (runs.max("peak_megabytes"), 0),
            ];
            let mut cells = vec![format!("`{protocol}`"), nodes.to_string(), flows.to_string()];
            cells.extend(figures.map(|(figure, decimals)| format!("{figure:.decimals$}")));
            print_row(&cells);
        }
    }
}
