//! The CSV of `--nodes`: a row for each interval and node.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use routemend_core::ledger::{NodeInterval, Observed, Series};
use routemend_core::router::Misconduct;

use super::bridge::ffi::Plan;

const HEADER: &str = "time,node,group,role,x,y,z,joules_left,data_sent,data_received,data_forwarded,data_dropped,\
                      control_sent,alive,cheating,requests_started,requests_sent,replies_sent,errors_sent,\
                      requests_heard,replies_per_request,sequence_jump,data_entrusted,data_overheard,\
                      overheard_share,accusations";

/// Empty if the whole is 0.
fn share(part: u32, whole: u32) -> String {
    let share = (whole > 0).then(|| (f64::from(part) / f64::from(whole) * 1e4).round() / 1e4);
    share.map(|share| share.to_string()).unwrap_or_default()
}

/// Those on messages are empty unless the ledger can read the node's.
fn observed_cells(seen: &Observed, is_readable: bool) -> String {
    let &Observed { requests_started, requests_sent, replies_sent, errors_sent, requests_heard, .. } = seen;
    let &Observed { sequence_jump, entrusted, overheard, accusations, .. } = seen;
    let messages = if is_readable {
        let per_request = share(replies_sent, requests_heard);
        format!(
            "{requests_started},{requests_sent},{replies_sent},{errors_sent},{requests_heard},{per_request},{sequence_jump}"
        )
    } else {
        ",".repeat(6)
    };
    format!("{messages},{entrusted},{overheard},{},{accusations}", share(overheard, entrusted))
}

/// `readable` says for each node whether the ledger can read its messages.
pub fn write(
    path: &Path,
    plan: &Plan,
    intervals: &Series<Vec<NodeInterval>>,
    readable: &[bool],
) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    // A group's name has no character that needs quotes, or that starts a formula.
    let groups = plan.crowds.iter().flat_map(|crowd| std::iter::repeat_n(&crowd.name, crowd.count as usize));
    let at_end = intervals.parts.last().into_iter().flatten();
    let name = |(node, (group, last)): (usize, (_, &NodeInterval))| {
        format!("{node},{group},{}", last.conduct.map_or("honest", Misconduct::name))
    };
    let names: Vec<String> = groups.zip(at_end).enumerate().map(name).collect();
    writeln!(file, "{HEADER}")?;
    for (index, nodes) in intervals.parts.iter().enumerate() {
        let time = intervals.end_of(index).as_nanos() as f64 / 1e9;
        for ((name, interval), &is_readable) in names.iter().zip(nodes).zip(readable) {
            let NodeInterval { place, joules_left, sent, received, forwarded, dropped, control, .. } =
                interval;
            let [x, y, z] = place.map(|metres| (metres * 1000.0).round() / 1000.0 + 0.0);
            let joules = joules_left.map(|joules| joules.to_string()).unwrap_or_default();
            let [alive, cheating] = [interval.is_alive, interval.conduct.is_some()].map(u8::from);
            let observed = observed_cells(&interval.observed, is_readable);
            writeln!(
                file,
                "{time},{name},{x},{y},{z},{joules},{sent},{received},{forwarded},{dropped},{control},{alive},\
                 {cheating},{observed}"
            )?;
        }
    }
    file.flush()
}
