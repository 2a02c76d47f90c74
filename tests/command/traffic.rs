//! Sinks, echoes and TCP; selfish and failing nodes.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::{BASES_AND_REFERENCES, Folder, ONE_FLOW, assert_accounted, count, events, real};

const DENSE: &str =
    "run prm --radio fast --set nodes=12 --set area=400,400 --set traffic.start=1,2 --set duration=6";

fn ends(result: &Value) -> Vec<(u64, u64)> {
    result["flows"]
        .as_array()
        .unwrap()
        .iter()
        .map(|flow| (count(flow, "source"), count(flow, "destination")))
        .collect()
}

fn ends_with(settings: &str) -> Vec<(u64, u64)> {
    ends(&Folder::new().result(&format!("{DENSE} -p oracle {settings}")))
}

#[test]
fn flows_to_a_sink_come_from_each_node_in_turn() {
    for (flows, expected) in [("all", 11), ("5", 5), ("22", 22)] {
        let ends = ends_with(&format!("--set traffic.sink=3 --set traffic.flows={flows}"));
        let sources: BTreeSet<u64> = ends.iter().map(|ends| ends.0).collect();
        assert!(ends.len() == expected && ends.iter().all(|ends| ends.0 != 3 && ends.1 == 3), "{ends:?}");
        assert_eq!(sources.len(), expected.min(11));
    }
}

#[test]
fn disjoint_flows_share_no_node() {
    let ends = ends_with("--set traffic.disjoint=true --set traffic.flows=4 --set traffic.tcp_flows=2");
    assert_eq!(ends.iter().flat_map(|ends| [ends.0, ends.1]).collect::<BTreeSet<_>>().len(), 12);
}

#[test]
fn each_packet_that_arrives_is_answered_in_a_flow_of_its_own() {
    let arguments = format!(
        "{DENSE} --set area=900,300 --set traffic.flows=3 --set traffic.echo=true -p {BASES_AND_REFERENCES}"
    );
    for result in Folder::new().results(&arguments) {
        assert_accounted(&result);
        let (ends, flows) = (ends(&result), &result["flows"]);
        for flow in 0..3 {
            assert_eq!(ends[flow + 3], (ends[flow].1, ends[flow].0));
            assert_eq!(flows[flow + 3]["sent"], flows[flow]["delivered"], "{result}");
        }
        assert!(result["protocol"] != "aodv" || count(&flows[3], "delivered") > 10);
    }
}

#[test]
fn tcp_flows_run_beside_the_same_udp_flows() {
    let folder = Folder::new();
    let [without, with] = [0, 2].map(|flows| {
        folder.result(&format!("{DENSE} -p aodv --set traffic.flows=2 --set traffic.tcp_flows={flows}"))
    });
    assert!(without["goodput_bps"].is_null() && ends(&with).len() == 4);
    assert_eq!((&ends(&with)[..2], &with["sent"]), (&ends(&without)[..], &without["sent"]));
    let [first, second] = [2, 3].map(|flow| &with["flows"][flow]);
    let seconds = real(&with["scenario"], "duration") - real(first, "start").min(real(second, "start"));
    let goodput = 8.0 * (real(first, "bytes") + real(second, "bytes")) / seconds;
    assert!(real(&with, "goodput_bps") == goodput && (3e5..2e6).contains(&goodput), "{goodput}");
}

/// Node 2 is the only way from node 0 to node 1.
fn through_a_relay(settings: &str) -> Vec<Value> {
    let scenario = "duration = 20\ntraffic.file = 'f.csv'\nmobility.positions = [[0, 0], [400, 0], [200, 0]]";
    let folder = Folder::new();
    folder.write("f.csv", ONE_FLOW).write("s.toml", scenario);
    let transfer =
        "set t [$ns_ create-connection TCP $node_(0) TCPSink $node_(1) 0]\nset f [$t attach-source FTP]";
    folder.write("tcp.tcl", format!("{transfer}\n$ns_ at 1 \"$f start\""));
    folder.results(&format!("run s.toml -p {BASES_AND_REFERENCES} {settings}"))
}

const RADIOS: [&str; 3] =
    ["--radio fast", "--radio wifi", "--set radio.standard=n --set radio.rate=6.5 --set radio.range=250"];

#[test]
fn a_selfish_relay_draws_routes_and_passes_no_data() {
    for result in RADIOS.iter().flat_map(|radio| through_a_relay(&format!("{radio} --set faults.selfish=1")))
    {
        assert_accounted(&result);
        assert_eq!(count(&result, "delivered"), 0, "{result}");
        assert_eq!(result["drops"]["selfish"].is_u64(), result["protocol"] != "oracle", "{result}");
    }
    let moves_data = |selfish| {
        let results =
            through_a_relay(&format!("--radio fast --traffic tcp.tcl --set faults.selfish={selfish}"));
        results.iter().filter(|result| real(result, "goodput_bps") > 0.0).count()
    };
    assert!(moves_data(0) >= 9 && moves_data(1) == 0);
}

#[test]
fn a_relay_that_fails_ends_the_flow_and_is_named() {
    for radio in RADIOS {
        let results = through_a_relay(&format!("{radio} --set faults.failures=1 --seed 3"));
        let of = |protocol| results.iter().find(|result| result["protocol"] == protocol).unwrap();
        let oracles = count(of("oracle"), "delivered");
        assert!((20..70).contains(&oracles), "{oracles}");
        for result in &results {
            assert_accounted(result);
            assert!(count(result, "delivered") <= oracles, "{result}");
        }
        assert!(of("ns3-olsr")["drops"]["node_failed"].is_u64(), "{}", of("ns3-olsr"));
    }
}

#[test]
fn faulty_nodes_are_no_flows_end_and_the_oracle_avoids_them() {
    // With 20 flows the first draw leaves too few.
    for flows in [2, 20] {
        let folder = Folder::new();
        let faults = "--set faults.selfish=3 --set faults.failures=2";
        let result =
            folder.result(&format!("{DENSE} -p oracle --set traffic.flows={flows} {faults} --trace run.tr"));
        let faulty: BTreeSet<u64> =
            events(&folder.read("run.tr"), "fault").iter().map(|event| event.1).collect();
        assert_eq!(faulty.len(), 5);
        assert!(ends(&result).iter().all(|ends| !faulty.contains(&ends.0) && !faulty.contains(&ends.1)));
        assert!(result["drops"]["selfish"].is_null() && count(&result, "delivered") > 0);
        assert_eq!(ends(&result) == ends_with(&format!("--set traffic.flows={flows}")), flows == 2);
    }
}
