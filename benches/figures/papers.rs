//! The claims of the 100-node papers and of the optimization paper.

use std::ops::RangeInclusive;

use crate::measure::{Runs, print_heading, print_row};

const COLUMNS: &str = "case | delivery (%) | mean delay (ms) | median delay (ms) | hops | discoveries | repairs | control packets | peak memory (MB)";
const SHORT_IRA: &str = "ira --set traffic.start=100,120 --set duration=160";

fn print_case(title: &str, arguments: &str, seeds: RangeInclusive<u32>) {
    let runs = Runs::of(arguments, seeds);
    let mut cells = vec![title.to_owned(), runs.cell("delivery_percent", 2)];
    let means = [
        ("delay_mean_ms", 1),
        ("delay_p50_ms", 1),
        ("hops_mean", 2),
        ("discoveries", 0),
        ("repairs", 0),
        ("control_packets", 0),
    ];
    cells.extend(means.map(|(key, decimals)| format!("{:.decimals$}", runs.mean(key))));
    cells.push(format!("{:.0}", runs.max("peak_megabytes")));
    print_row(&cells);
}

pub fn print_optimization() {
    print_heading(COLUMNS);
    for schemes in ["", "+shortcut", "+repair", "+shortcut+repair", "+lrcn", "+prm+lrcn+shortcut+repair"] {
        print_case(&format!("`aodv{schemes}`"), &format!("prm --radio fast -p aodv{schemes}"), 1..=5);
    }
    print_case("`oracle`", "prm --radio fast -p oracle", 1..=5);
}

fn print_lrcn_pair(title: &str, options: &str, seeds: &RangeInclusive<u32>) {
    for protocol in ["aodv", "aodv+lrcn"] {
        print_case(
            &format!("{title}, `{protocol}`"),
            &format!("lrcn -p {protocol} {options}"),
            seeds.clone(),
        );
    }
}

pub fn print_lrcn() {
    print_heading(COLUMNS);
    print_lrcn_pair("20 m/s", "--radio fast", &(1..=5));
    let paper = "--set lrcn.repair_horizon=0 --set lrcn.repair_wait=0 --set lrcn.extra_hops=2 --set lrcn.source_extra_hops=2 --set lrcn.avoid_margin=0";
    print_case(
        "20 m/s, `aodv+lrcn` with the paper's fallback",
        &format!("lrcn -p aodv+lrcn --radio fast {paper}"),
        1..=5,
    );
    print_lrcn_pair(
        "20 m/s, fading m = 1, 60 s",
        "--radio fast --set radio.fading=1 --set duration=60",
        &(1..=5),
    );
}

pub fn print_lrcn_on_wifi() {
    print_heading(COLUMNS);
    print_case("5 m/s, `aodv+lrcn`", "lrcn -p aodv+lrcn --set duration=60 --set mobility.max_speed=5", 1..=3);
    print_lrcn_pair("20 m/s", "--set duration=60", &(1..=3));
}

fn print_ira_services(scenario: &str, seeds: &RangeInclusive<u32>) {
    let services = [
        ("reactive", ""),
        ("reactive, no background", "--set ira.background=false"),
        ("proactive", "--set traffic.reactive_share=0"),
    ];
    for (title, options) in services {
        print_case(title, &format!("{scenario} -p ira {options}"), seeds.clone());
    }
}

pub fn print_ira() {
    print_heading(COLUMNS);
    print_ira_services("ira --radio fast", &(1..=5));
    for speed in [1, 20] {
        let options = format!("--set traffic.reactive_share=0 --set mobility.max_speed={speed}");
        print_case(&format!("proactive, {speed} m/s"), &format!("ira --radio fast -p ira {options}"), 1..=5);
    }
    print_case("`aodv`", "ira --radio fast -p aodv", 1..=5);
}

pub fn print_ira_on_wifi() {
    print_heading(COLUMNS);
    print_ira_services(SHORT_IRA, &(1..=3));
}

/// One minute, since ns-3's OLSR takes longer than that to simulate it.
pub fn print_olsr() {
    print_heading("protocol | delivery (%) | control packets | CPU (s) | peak memory (MB)");
    for (title, options) in [
        ("`olsrv2`", "olsrv2"),
        ("`olsrv2` without link feedback", "olsrv2 --set olsrv2.link_feedback=false"),
        ("`ns3-olsr`", "ns3-olsr"),
    ] {
        let runs = Runs::of(
            &format!("ira --radio fast --set traffic.start=30,33 --set duration=60 -p {options}"),
            1..=3,
        );
        print_row(&[
            title.to_owned(),
            runs.cell("delivery_percent", 1),
            format!("{:.0}", runs.mean("control_packets")),
            format!("{:.2}", runs.mean("cpu_seconds")),
            format!("{:.0}", runs.max("peak_megabytes")),
        ]);
    }
}

const BASES: [&str; 4] = ["aodv", "dsr", "ssa", "zrp"];

pub fn print_bases() {
    print_heading(COLUMNS);
    let specs = BASES.iter().flat_map(|base| [base.to_string(), format!("{base}+shortcut+repair")]);
    for spec in specs.skip(2).chain(["dsr+prm".to_owned()]) {
        print_case(&format!("`{spec}`"), &format!("prm --radio fast -p {spec}"), 1..=5);
    }
}

pub fn print_long_routes() {
    print_heading(COLUMNS);
    for spec in
        BASES.iter().flat_map(|base| ["", "+shortcut", "+repair"].map(|scheme| format!("{base}{scheme}")))
    {
        let arguments = format!("ira --radio fast --set traffic.start=100,120 --set duration=300 -p {spec}");
        print_case(&format!("`{spec}`"), &arguments, 1..=5);
    }
}
