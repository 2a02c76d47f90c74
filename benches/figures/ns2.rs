//! Replays the movement and the traffic of a run in ns-2.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::ops::RangeInclusive;
use std::process::{Command, Stdio};

use routemend::parallel::on_all_cores;
use serde_json::{Value, json};

use crate::measure::{Runs, execute};

const SCRIPT: &str = "benches/figures/aodv.tcl";

pub fn is_installed() -> bool {
    Command::new("ns").arg("/dev/null").stdin(Stdio::null()).output().is_ok()
}

pub fn replay(arguments: &str, seeds: RangeInclusive<u32>) -> Runs {
    Runs(on_all_cores(&seeds.collect::<Vec<_>>(), |&seed| {
        let folder = tempfile::tempdir().expect("a scratch folder");
        let [trace, plan] = ["run.tr", "plan.tcl"].map(|name| folder.path().join(name));
        let result = Runs::of(&format!("{arguments} --trace {}", trace.display()), seed..=seed).0.remove(0);
        let scenario = &result["scenario"];
        let end = scenario["duration"].as_f64().unwrap_or_default() + 2.0;
        let movement = movement(&fs::read_to_string(trace).expect("the trace"), end);
        fs::write(&plan, movement + &traffic(&result)).expect("room for the plan");
        let sizes = [&scenario["nodes"], &scenario["area"][0], &scenario["area"][1], &scenario["duration"]];
        let usage = execute(
            Command::new("ns").arg(SCRIPT).arg(&plan).args(sizes.map(Value::to_string)).stderr(Stdio::null()),
        );
        let delivered =
            usage.stdout.lines().find_map(|line| line.strip_prefix("delivered ")?.parse::<f64>().ok());
        let percent =
            delivered.zip(result["sent"].as_f64()).map(|(delivered, sent)| 100.0 * delivered / sent);
        json!({ "delivery_percent": percent.expect("ns-2 finishes"), "cpu_seconds": usage.cpu_seconds })
    }))
}

/// Each `move` event becomes a leg that lasts until the node's next.
fn movement(trace: &str, end: f64) -> String {
    let mut turns: BTreeMap<&str, Vec<Vec<f64>>> = BTreeMap::new();
    for line in trace.lines() {
        if let [time, node, "move", ref fields @ ..] = line.split(' ').collect::<Vec<_>>()[..] {
            let numbers =
                [time].into_iter().chain(fields.iter().filter_map(|field| Some(field.split_once('=')?.1)));
            turns
                .entry(node)
                .or_default()
                .push(numbers.map(|number| number.parse().expect("a number")).collect());
        }
    }
    let mut text = String::new();
    for (node, turns) in turns {
        let _ =
            writeln!(text, "$node_({node}) set X_ {}\n$node_({node}) set Y_ {}", turns[0][1], turns[0][2]);
        for (index, turn) in turns.iter().enumerate() {
            let [time, x, y, vx, vy] = turn[..] else { panic!("a move has four fields") };
            let lasts = turns.get(index + 1).map_or(end, |next| next[0]) - time;
            if vx.hypot(vy) * lasts > 0.0 {
                let _ = writeln!(
                    text,
                    "$ns_ at {time} \"$node_({node}) setdest {} {} {}\"",
                    x + vx * lasts,
                    y + vy * lasts,
                    vx.hypot(vy)
                );
            }
        }
    }
    text
}

fn traffic(result: &Value) -> String {
    let load = &result["scenario"]["traffic"];
    let line = |flow: &Value| {
        format!(
            "add_flow {} {} {} {} {}\n",
            flow["source"], flow["destination"], flow["start"], load["rate"], load["bytes"]
        )
    };
    result["flows"].as_array().into_iter().flatten().map(line).collect()
}
