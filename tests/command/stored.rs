//! What users stored with format 1 still opens. The files in tests/stored never change.

use crate::support::{Folder, count, in_checkout};

fn copy() -> Folder {
    let folder = Folder::new();
    let stored = in_checkout("tests/stored/format-1/.");
    assert!(
        std::process::Command::new("cp")
            .arg("-r")
            .arg(stored)
            .arg(folder.path(""))
            .status()
            .unwrap()
            .success()
    );
    folder
}

#[test]
fn a_scenario_runs_with_all_its_keys() {
    let folder = copy();
    let [aodv, mend] = folder.results("run scenario.toml").try_into().unwrap();
    assert_eq!(aodv["scenario"]["parameters"]["aodv"]["ttl_start"], 2);
    assert_eq!((count(&mend, "sent"), count(&mend, "delivered")), (22, 22));
    assert!(mend["energy_joules"].is_f64());
    let other = folder.result("run scenario.toml -p mend --movement paths.movements --traffic transfers.tcl");
    assert!(count(&other, "delivered") > 0 && count(&other["flows"][1], "bytes") > 0);
}

#[test]
fn a_result_folder_gives_its_csv_again_with_the_later_columns_empty() {
    let folder = copy();
    let stored = folder.read("results/results.csv");
    folder.write("results/results.csv", "").succeed("report results");
    let added =
        ",on_time_ratio,throughput_bps,routing_load,worst_flow_ratio,fairness,goodput_bps,airtime_s,range_m";
    let ends = [added].into_iter().chain(std::iter::repeat(",,,,,,,,"));
    let expected: String = stored.lines().zip(ends).map(|(line, end)| format!("{line}{end}\n")).collect();
    assert_eq!(folder.read("results/results.csv"), expected);
}

#[test]
fn a_recording_replays() {
    let folder = copy();
    for spec in ["aodv", "mend"] {
        // A protocol may have changed since, which is reported but keeps no input from being read.
        let outcome = folder.routemend(&format!("replay {spec}.rec"));
        assert!(
            outcome.status == 0 || outcome.stderr.contains("the outputs first differ"),
            "{}",
            outcome.stderr
        );
        assert!(outcome.stdout.contains(" forward "));
        assert!(spec != "aodv" || outcome.status != 0 || outcome.stdout == folder.read("aodv.trace"));
    }
}
