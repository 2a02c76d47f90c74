//! The figures of a run, as a table for the terminal.

use std::collections::BTreeSet;

use routemend_lab::{ClassResult, RunResult};

use crate::table::{self, Align};

/// A column for each result.
pub fn side_by_side(results: &[RunResult]) -> String {
    let row = |title: &str, cell: &dyn Fn(&RunResult) -> String| {
        [title.to_owned()].into_iter().chain(results.iter().map(cell)).collect::<Vec<_>>()
    };
    let real = |value: Option<f64>| value.map_or_else(|| "-".to_owned(), |value| format!("{value:.2}"));
    let per_cent = |result: &RunResult, share: Option<f64>| {
        real(share.filter(|_| result.sent > 0).map(|share| 100.0 * share))
    };
    let mut rows = vec![
        row("", &|result| result.protocol.to_string()),
        row("delivery ratio (%)", &|result| per_cent(result, Some(result.delivery_ratio))),
        row("on time (%)", &|result| per_cent(result, result.on_time_ratio)),
        row("throughput (kb/s)", &|result| real(result.throughput_bps.map(|bits| bits / 1000.0))),
        row("mean delay (ms)", &|result| real(result.delay_mean_ms)),
        row("routing load", &|result| real(result.routing_load)),
        Vec::new(),
        row("worst flow (%)", &|result| per_cent(result, result.worst_flow_ratio)),
        row("fairness", &|result| real(result.fairness)),
        row("airtime (s)", &|result| real(result.airtime_s)),
        row("discovery packets", &|result| result.discovery_packets.to_string()),
        row("maintenance packets", &|result| result.maintenance_packets.to_string()),
        row("median delay (ms)", &|result| real(result.delay_p50_ms)),
        row("99th percentile (ms)", &|result| real(result.delay_p99_ms)),
        row("jitter (ms)", &|result| real(result.jitter_ms)),
        row("mean hops", &|result| real(result.hops_mean)),
        row("discoveries", &|result| {
            result.discoveries.map_or_else(|| "-".to_owned(), |count| count.to_string())
        }),
        row("repairs", &|result| result.repairs.to_string()),
        row("control bytes", &|result| result.control_bytes.to_string()),
        Vec::new(),
        row("sent", &|result| result.sent.to_string()),
        row("delivered", &|result| result.delivered.to_string()),
    ];
    if results.iter().any(|result| result.goodput_kbps().is_some()) {
        rows.insert(6, row("TCP goodput (kb/s)", &|result| real(result.goodput_kbps())));
    }
    if results.iter().any(|result| result.energy_joules.is_some()) {
        let energy = [
            row("energy used (J)", &|result| real(result.energy_joules)),
            row("nodes exhausted", &|result| result.nodes_exhausted.to_string()),
            row("lifetime (s)", &|result| real(result.lifetime_s)),
        ];
        let before_totals = rows.len() - 3;
        rows.splice(before_totals..before_totals, energy);
    }
    let reasons: BTreeSet<&String> = results.iter().flat_map(|result| result.drops.keys()).collect();
    for reason in reasons {
        rows.push(row(&format!("dropped: {reason}"), &|result| {
            result.drops.get(reason).unwrap_or(&0).to_string()
        }));
    }
    rows.push(row("in flight", &|result| result.in_flight.to_string()));
    if results.iter().any(|result| result.accusations().is_some()) {
        let count = |count: Option<u64>| count.unwrap_or(0).to_string();
        rows.push(row("true accusations", &|result| count(result.true_accusations)));
        rows.push(row("false accusations", &|result| count(result.false_accusations)));
    }
    for name in results.iter().take(1).flat_map(|result| result.classes.keys()) {
        let of_class = |title: &str, figure: fn(&ClassResult) -> Option<f64>| {
            row(&format!("{name}: {title}"), &|result| real(result.classes.get(name).and_then(figure)))
        };
        rows.extend([
            Vec::new(),
            of_class("delivery ratio (%)", |class| (class.sent > 0).then_some(100.0 * class.delivery_ratio)),
            of_class("on time (%)", |class| (class.sent > 0).then_some(100.0 * class.on_time_ratio)),
            of_class("throughput (kb/s)", |class| {
                Some((class.throughput_bps + class.goodput_bps.unwrap_or(0.0)) / 1000.0)
            }),
            of_class("mean delay (ms)", |class| class.delay_mean_ms),
        ]);
    }
    table::render(&rows, Align::Right)
}
