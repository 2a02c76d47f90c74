//! mend against the oracle and AODV.

use crate::measure::{Runs, print_heading, print_row};
use crate::w;

fn run(case: &str, options: &str) -> Runs {
    Runs::of(&format!("{} {options}", w::arguments(case)), 1..=5)
}

fn control_per_packet(runs: &Runs) -> String {
    format!("{:.2}", runs.mean("control_packets") / runs.mean("delivered"))
}

pub fn print_oracle() {
    print_heading(
        "case | on time (%): `mend` | `oracle` | delivered (%): `mend` | `oracle` | airtime, ratio",
    );
    for case in ["ax", "g54", "n7", "disc", "spread", "shadow", "drones", "p", "highway", "selfish"] {
        let [mend, oracle] = ["-p mend", "-p oracle"].map(|protocol| run(case, protocol));
        let mut cells = vec![case.to_owned()];
        for key in ["on_time_percent", "delivery_percent"] {
            cells.extend([mend.cell(key, 1), oracle.cell(key, 1)]);
        }
        cells.push(format!("{:.2}", mend.mean("airtime_s") / oracle.mean("airtime_s")));
        print_row(&cells);
    }
}

pub fn print_load() {
    print_heading(
        "case | protocol | on time (%) | delivered (%) | worst flow (%) | fairness | TCP goodput (Mb/s)",
    );
    let protocols = [
        ("`aodv`", "-p aodv"),
        ("with `link.queue`", "-p aodv --set link.queue=true"),
        ("`mend`", "-p mend"),
    ];
    for case in ["overload", "overload-minstrel", "tcp", "mesh"] {
        let limit = (case == "tcp").then_some(("`oracle`", "-p oracle"));
        for (title, protocol) in protocols.into_iter().chain(limit) {
            let seeds = if case.starts_with("overload") { 10 } else { 5 };
            let runs = Runs::of(&format!("{} {protocol}", w::arguments(case)), 1..=seeds);
            let figures = [
                ("on_time_percent", 1),
                ("delivery_percent", 1),
                ("worst_flow_percent", 0),
                ("fairness", 2),
                ("goodput_mbps", 2),
            ];
            let mut cells = vec![case.to_owned(), title.to_owned()];
            cells.extend(figures.map(|(key, decimals)| runs.cell(key, decimals)));
            print_row(&cells);
        }
    }
}

/// Each case is a title and its arguments.
fn print_beside_aodv(cases: &[(&str, &str)]) {
    print_heading(
        "case | on time (%): `mend` | `aodv` | delivered (%): `mend` | `aodv` | control packets for each delivered: `mend` | `aodv`",
    );
    for &(title, case) in cases {
        let both = ["mend", "aodv"].map(|spec| run(case, &format!("--radio fast -p {spec}")));
        let mut cells = vec![title.to_owned()];
        for (key, decimals) in [("on_time_percent", 1), ("delivery_percent", 2)] {
            cells.extend(both.iter().map(|runs| runs.cell(key, decimals)));
        }
        cells.extend(both.iter().map(control_per_packet));
        print_row(&cells);
    }
}

pub fn print_papers() {
    print_beside_aodv(&[
        ("`prm`", "prm"),
        ("`prm`, fading", "prm --set radio.fading=1"),
        ("`ira`", "ira"),
        ("`ira`, fading", "ira --set radio.fading=1"),
        ("`lrcn`", "lrcn"),
        ("`lrcn`, fading", "lrcn --set radio.fading=1"),
        ("`lrcn`, 15 packets/s", "lrcn --set traffic.rate=15"),
    ]);
}

pub fn print_aodv() {
    let folder = tempfile::tempdir().expect("there is a scratch folder");
    let flows = (0..100).map(|flow| {
        format!("{},{},{},{},4,512\n", flow % 50, (flow + 1 + flow * 7 % 49) % 50, 10 + flow, 13 + flow)
    });
    let path = folder.path().join("short");
    std::fs::write(&path, format!("source,destination,start,stop,rate,bytes\n{}", flows.collect::<String>()))
        .expect("the scratch folder takes a file");
    print_beside_aodv(&[
        ("no movement", "prm --set mobility.pause=1000"),
        ("50 m/s on 1000 x 1000 m", "prm --set area=1000,1000 --set mobility.max_speed=50"),
        ("30 nodes on 1400 x 1400 m", "prm --set nodes=30 --set area=1400,1400"),
        ("100 flows of 3 s", &format!("prm --set area=1000,1000 --traffic {}", path.display())),
    ]);
}

pub fn print_scale() {
    print_heading(
        "nodes | flows | delivered (%) | control packets for each node and flow | CPU (s) | peak memory (MB)",
    );
    for (nodes, area, flows) in [(2_000, "10733,3578", 50), (10_000, "24000,8000", 100)] {
        let size = format!("--set nodes={nodes} --set area={area} --set traffic.flows={flows}");
        let runs = Runs::of(
            &format!("ira -p mend --radio fast {size} --set traffic.start=1,5 --set duration=20"),
            1..=1,
        );
        print_row(&[
            nodes.to_string(),
            flows.to_string(),
            format!("{:.1}", runs.mean("delivery_percent")),
            format!("{:.2}", runs.mean("control_packets") / f64::from(nodes * flows)),
            format!("{:.0}", runs.mean("cpu_seconds")),
            format!("{:.0}", runs.mean("peak_megabytes")),
        ]);
    }
}
