//! What users stored with each release still opens. The files in tests/stored never change.

use serde_json::Value;

use crate::support::{Folder, count, events, has_snapshots, in_checkout, list, page_data};

fn copy(release: &str) -> Folder {
    let folder = Folder::new();
    let stored = in_checkout(&format!("tests/stored/{release}/."));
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
    let folder = copy("format-1");
    let [aodv, mend] = folder.results("run scenario.toml").try_into().unwrap();
    assert_eq!(aodv["scenario"]["parameters"]["aodv"]["ttl_start"], 2);
    assert_eq!((count(&mend, "sent"), count(&mend, "delivered")), (22, 22));
    assert!(mend["energy_joules"].is_f64());
    let other = folder.result("run scenario.toml -p mend --movement paths.movements --traffic transfers.tcl");
    assert!(count(&other, "delivered") > 0 && count(&other["flows"][1], "bytes") > 0);
}

#[test]
fn a_result_folder_gives_its_csv_again_with_the_later_columns_empty() {
    let folder = copy("format-1");
    let stored = folder.read("results/results.csv");
    folder.write("results/results.csv", "").succeed("report results");
    let added =
        ",on_time_ratio,throughput_bps,routing_load,worst_flow_ratio,fairness,goodput_bps,airtime_s,range_m";
    let ends = [added].into_iter().chain(std::iter::repeat(",,,,,,,,"));
    let expected: String = stored.lines().zip(ends).map(|(line, end)| format!("{line}{end}\n")).collect();
    assert_eq!(folder.read("results/results.csv"), expected);
}

/// A protocol that changes on purpose moves its recordings to the next test.
#[test]
fn the_recordings_of_unchanged_protocols_replay_to_the_letter() {
    assert_eq!(copy("format-1").succeed("replay aodv.rec").stdout, copy("format-1").read("aodv.trace"));
    let folder = copy("version-0.2");
    for spec in ["aodv", "ira"] {
        assert_eq!(
            folder.succeed(&format!("replay {spec}.rec")).stdout,
            folder.read(&format!("{spec}.replay"))
        );
    }
}

#[test]
fn the_recording_of_a_changed_protocol_is_read_to_its_end_and_says_where_it_differs() {
    for (release, input, forwards) in [("format-1", 85, 12), ("version-0.2", 7, 3)] {
        let outcome = copy(release).routemend("replay mend.rec");
        let difference = format!("first differ at input {input},");
        assert!(outcome.status == 1 && outcome.stderr.contains(&difference), "{}", outcome.stderr);
        assert_eq!(outcome.stdout.matches(" forward ").count(), forwards);
    }
}

#[test]
fn a_scenario_of_0_2_gives_its_results_but_for_the_throughput() {
    let folder = copy("version-0.2");
    let results = folder.results("run scenario.toml");
    assert_eq!(results.len(), 2);
    for (result, stored) in results.iter().zip(folder.read("results.jsonl").lines()) {
        let stored: Value = stored.parse().unwrap();
        let keys = stored.as_object().unwrap().keys();
        let changed: Vec<_> = keys.filter(|&key| stored[key] != result[key]).collect();
        assert_eq!(result["sent"], stored["sent"]);
        // mend has changed since, and has more parameters.
        let is_same = result["protocol"] != "mend";
        for (key, value) in stored["scenario"].as_object().unwrap() {
            assert!(result["scenario"][key] == *value || (key == "parameters" && !is_same), "{key}");
        }
        assert!(!has_snapshots() || !is_same || changed == ["throughput_bps", "version"], "{changed:?}");
    }
}

#[test]
fn a_result_folder_of_0_2_opens_whole_and_shares_no_mean_with_new_runs() {
    let folder = copy("version-0.2");
    let stored = folder.read("results/results.csv");
    assert!(folder.write("results/results.csv", "").succeed("report results").stdout.contains("Before 0.3"));
    assert_eq!(folder.read("results/results.csv"), stored);

    let again = folder.routemend("rerun results").stdout;
    let (of_aodv, _) = again.split_once("runs/mend-").unwrap();
    let mut differences = of_aodv.lines().filter(|line| line.starts_with("  "));
    assert!(of_aodv.contains("throughput_bps was"));
    assert!(!has_snapshots() || differences.all(|line| line.starts_with("  throughput_bps")), "{again}");

    let table = folder
        .succeed("sweep prm --radio fast --set nodes=8 --set duration=12 -p aodv --seeds 1 --out results");
    assert!(
        table.stdout.contains("0.2.0") && table.stdout.matches("\naodv ").count() == 3,
        "{}",
        table.stdout
    );
}

#[test]
fn traces_of_0_2_give_each_packet_its_path() {
    let folder = copy("version-0.2");
    folder.succeed("view aodv.trace ns3-aodv.trace --out v.html");
    let page = page_data(&folder, "v.html");
    for (run, file) in list(&page["runs"]).iter().zip(["aodv.trace", "ns3-aodv.trace"]) {
        let deliveries = events(&folder.read(file), "deliver");
        let hops: usize = deliveries.iter().map(|line| line.2["hops"].parse::<usize>().unwrap()).sum();
        let on_paths =
            list(&run["packets"]).iter().flat_map(|packet| list(&packet[5])).filter(|hop| hop[4] != 0);
        assert_eq!((count(&run["counts"], "delivered"), on_paths.count()), (52, hops));
    }
}
