//! The CSV of `--nodes`: a row for each interval and node.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use routemend_core::ledger::{NodeInterval, Series};

use super::bridge::ffi::Plan;

const HEADER: &str = "time,node,group,role,x,y,z,joules_left,data_sent,data_received,data_forwarded,data_dropped,control_sent,alive";

pub fn write(path: &Path, plan: &Plan, intervals: &Series<Vec<NodeInterval>>) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    // A group's name has no character that needs quotes, or that starts a formula.
    let names = plan.crowds.iter().flat_map(|crowd| {
        (crowd.first..crowd.first + crowd.count).map(move |node| {
            format!(
                "{node},{},{}",
                crowd.name,
                if plan.selfish.contains(&node) { "selfish" } else { "honest" }
            )
        })
    });
    let names: Vec<String> = names.collect();
    writeln!(file, "{HEADER}")?;
    for (index, nodes) in intervals.parts.iter().enumerate() {
        let time = intervals.end_of(index).as_nanos() as f64 / 1e9;
        for (name, interval) in names.iter().zip(nodes) {
            let NodeInterval { place, joules_left, is_alive, sent, received, forwarded, dropped, control } =
                interval;
            let [x, y, z] = place.map(|metres| (metres * 1000.0).round() / 1000.0 + 0.0);
            let joules = joules_left.map(|joules| joules.to_string()).unwrap_or_default();
            writeln!(
                file,
                "{time},{name},{x},{y},{z},{joules},{sent},{received},{forwarded},{dropped},{control},{}",
                u8::from(*is_alive)
            )?;
        }
    }
    file.flush()
}
