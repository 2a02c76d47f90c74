//! The figures of docs/policies.md and docs/gpsr.md.

use crate::measure::{Runs, print_heading, print_row};

const PRICED_BASES: [&str; 6] = ["aodv", "aomdv", "dymo", "olsrv2", "gpsr", "mend"];

fn delivered_and_on_time(runs: &Runs) -> [String; 2] {
    ["delivery_percent", "on_time_percent"].map(|key| runs.cell(key, 1))
}

pub fn print_airtime() {
    print_heading("base | delivered (%) | on time (%) | with `+airtime`: delivered (%) | on time (%)");
    for base in PRICED_BASES {
        let figures = |policy| {
            delivered_and_on_time(&Runs::of(&format!("highway --radio fast -p {base}{policy}"), 1..=10))
        };
        print_row(&[&[format!("`{base}`")][..], &figures(""), &figures("+airtime")].concat());
    }
}

pub fn print_airtime_on_wifi() {
    print_heading("on WifiPhy | delivered (%) | on time (%)");
    for spec in ["aodv", "aodv+airtime"] {
        let runs = Runs::of(&format!("highway --radio wifi -p {spec}"), 1..=5);
        print_row(&[&[format!("`{spec}`")][..], &delivered_and_on_time(&runs)].concat());
    }
}

pub fn print_battery() {
    print_heading("spec | `lifetime_s` | runs in which a battery ran out | delivered (%)");
    for spec in [
        "aodv",
        "aodv+battery",
        "aodv+battery --set battery.weight=0.001",
        "aodv --set aodv.destination_only=true",
    ] {
        let runs = Runs::of(&format!("sensors --radio fast -p {spec}"), 1..=10);
        let ended = runs.values("lifetime_s").len().to_string();
        print_row(&[
            format!("`{spec}`"),
            runs.cell("lifetime_s", 0),
            ended,
            runs.cell("delivery_percent", 1),
        ]);
    }
}

pub fn print_gpsr() {
    print_heading("scenario | `gpsr`: delivered (%) | on time (%) | `aodv`: delivered (%) | on time (%)");
    for (case, last_seed) in [
        ("prm --radio wifi", 5),
        ("prm --radio fast", 10),
        ("swarm --radio fast", 10),
        ("city --radio fast", 10),
    ] {
        let figures = |spec| delivered_and_on_time(&Runs::of(&format!("{case} -p {spec}"), 1..=last_seed));
        print_row(&[&[format!("`{case}`")][..], &figures("gpsr"), &figures("aodv")].concat());
    }
}
