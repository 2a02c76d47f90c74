//! The bases with standards behind them, beside ns-3's own and the oracle, on the PRM paper's set-up.

use crate::measure::{Runs, print_heading, print_row};

pub fn print() {
    print_heading(
        "protocol | delivery (%) | mean delay (ms) | discoveries | discovery packets | control packets for each delivered | CPU (s) | peak memory (MB)",
    );
    for protocol in ["aodv", "aodv+prm", "dymo", "aomdv", "olsrv2", "mend", "oracle", "ns3-olsr", "ns3-aodv"]
    {
        let runs = Runs::of(&format!("prm -p {protocol}"), 1..=5);
        print_row(&[
            format!("`{protocol}`"),
            runs.cell("delivery_percent", 2),
            runs.cell("delay_mean_ms", 1),
            runs.cell("discoveries", 0),
            runs.cell("discovery_packets", 0),
            format!("{:.2}", runs.mean("routing_load")),
            format!("{:.1}", runs.mean("cpu_seconds")),
            format!("{:.0}", runs.max("peak_megabytes")),
        ]);
    }
}
