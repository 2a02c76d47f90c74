//! Our protocols beside ns-3's, on the built-in scenarios of today's radios.

use crate::measure::{Runs, print_heading, print_row};

const PROTOCOLS: [&str; 4] = ["mend", "aodv", "ns3-aodv", "ns3-olsr"];
/// The fast radio has no 802.11n.
const SCENARIOS: [(&str, &str); 4] =
    [("compare", "fast"), ("highway", "fast"), ("drones", "wifi"), ("mesh", "fast")];

pub fn print() {
    print_heading(
        "scenario | protocol | on time (%) | worst flow (%) | control packets for each delivered | TCP goodput (Mb/s)",
    );
    for (scenario, radio) in SCENARIOS {
        for protocol in PROTOCOLS {
            let runs = Runs::of(&format!("{scenario} --radio {radio} -p {protocol}"), 1..=5);
            print_row(&[
                format!("`{scenario}`"),
                format!("`{protocol}`"),
                runs.cell("on_time_percent", 1),
                runs.cell("worst_flow_percent", 0),
                format!("{:.2}", runs.mean("routing_load")),
                runs.cell("goodput_mbps", 2),
            ]);
        }
    }
}
