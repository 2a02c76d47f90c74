//! What a run measures.

use crate::support::{
    Folder, LINE, SMALL, assert_accounted, count, has_snapshots, in_checkout, sample_specs, sum,
};

const RADIOS: [&str; 2] = ["wifi", "fast"];

fn all_protocols() -> String {
    sample_specs().join(",") + ",ns3-aodv,ns3-olsr,ns3-dsdv,ns3-dsr,oracle"
}

#[test]
fn every_packet_is_accounted_for() {
    let stresses = [
        "",
        "--set radio.rts=true --set radio.fading=1",
        "--set area=1800,300 --set traffic.reactive_share=0.5",
        "--set energy.initial_joules=0.4",
        "--set traffic.rate=300 --set duration=12 --set traffic.reactive_share=0.5",
        "--set traffic.bytes=5000 --set duration=20",
    ];
    for stress in stresses.iter().flat_map(|stress| RADIOS.map(|radio| format!("{stress} --radio {radio}"))) {
        let results = Folder::new().results(&format!("{SMALL} -p {} {stress}", all_protocols()));
        for result in &results {
            assert_accounted(result);
            assert_eq!(result["sent"], results[0]["sent"]);
        }
        assert!(results.iter().any(|result| sum(result, "drops") > 0), "{stress}");
    }
}

#[test]
fn every_protocol_takes_the_same_hops_on_a_line() {
    let folder = Folder::new();
    let settled = "--set traffic.start=40 --set duration=45";
    for result in
        folder.write("s.toml", LINE).results(&format!("run s.toml {settled} -p {}", all_protocols()))
    {
        let flow = &result["flows"][0];
        assert_eq!((count(flow, "source"), count(flow, "destination")), (3, 2));
        assert_eq!((count(&result, "delivered"), &result["hops_mean"]), (10, &3.0.into()), "{result}");
    }
}

#[test]
fn a_seed_decides_the_trace() {
    for (spec, radio) in sample_specs().iter().flat_map(|spec| RADIOS.map(|radio| (spec, radio))) {
        let folder = Folder::new();
        let trace = |seed| {
            folder.result(&format!("{SMALL} -p {spec} --radio {radio} --seed {seed} --trace run.tr"));
            folder.read("run.tr")
        };
        assert!(trace(4) == trace(4) && trace(4) != trace(5), "{spec}");
    }
}

#[test]
fn a_result_holds_enough_to_run_it_again() {
    let folder = Folder::new();
    let first = folder.result(&format!("{SMALL} -p aodv+prm --seed 3 --set prm.active_window=0.5"));
    assert_eq!(first["scenario"]["parameters"]["aodv"]["ttl_start"], 1);
    folder.write("again.toml", toml::to_string(&first["scenario"]).unwrap());
    assert_eq!(folder.result(&format!("run again.toml --seed {}", first["seed"])), first);
    for built_in in ["compare", "highway", "drones", "mesh"] {
        let short =
            "--set nodes=20 --set traffic.start=1 --set duration=2 --set ns3::WifiMacQueue::MaxSize=50p";
        let first = folder.result(&format!("run {built_in} -p aodv {short}"));
        folder.write("again.toml", toml::to_string(&first["scenario"]).unwrap());
        assert_eq!(folder.result("run again.toml"), first);
    }
}

#[test]
fn a_run_that_delivers_nothing_says_why() {
    let folder = Folder::new();
    let message =
        |setting| folder.routemend(&format!("run prm -p aodv --set nodes=2 --set {setting}")).stderr;
    assert!(message("duration=5").contains("no flow started before the end"));
    assert!(
        folder
            .routemend("run prm -p ira --radio fast --set ira.background=false")
            .stderr
            .contains("reactive_share")
    );
    assert!(message("traffic.flows=0").contains("no flows"));
    assert!(message("mobility.positions=[[0,0],[900,0]]").contains("No route was found"));
    assert!(folder.result("run prm -p aodv --set duration=5")["delay_mean_ms"].is_null());
}

#[test]
fn each_example_gives_its_scenarios_result() {
    for (scenario, spec, radio, duration) in
        [("prm", "aodv+prm", "wifi", 25), ("lrcn", "aodv+lrcn", "fast", 30), ("ira", "ira", "fast", 930)]
    {
        let folder = Folder::new();
        let result = folder
            .result(&format!("run {scenario} -p {spec} --radio {radio} --seed 2 --set duration={duration}"));
        let [sent, delivered, control] =
            ["sent", "delivered", "control_packets"].map(|key| count(&result, key));
        let example = in_checkout(&format!("build/routemend-{scenario}"));
        let printed = folder
            .execute(example, &format!("--RngRun=2 --duration={duration} --fast={}", radio == "fast"))
            .stdout;
        assert_eq!(printed, format!("sent {sent}, delivered {delivered}, control packets {control}\n"));
    }
}

#[test]
fn both_radios_get_the_same_movement_and_nearly_the_same_result() {
    let folder = Folder::new();
    let [wifi, fast] =
        RADIOS.map(|radio| folder.result(&format!("{SMALL} -p oracle --radio {radio} --trace {radio}.tr")));
    let turns = |radio| folder.read(&format!("{radio}.tr")).matches(" move ").count();
    assert!(turns("wifi") > 30 && turns("wifi") == turns("fast"));
    for key in ["delivered", "hops_mean", "delay_p50_ms", "frames"] {
        let ratio = fast[key].as_f64().unwrap() / wifi[key].as_f64().unwrap();
        assert!((ratio - 1.0).abs() < 0.02, "{key}: {ratio}");
    }
}

#[test]
fn energy_is_airtime_times_power_on_both_radios() {
    let folder = Folder::new();
    folder.write("s.toml", "duration = 10\nmobility.positions = [[0, 0], [100, 0]]\ntraffic = { flows = 1, start = 0 }\n[energy]\n");
    for radio in RADIOS {
        let run = |options| folder.result(&format!("run s.toml -p oracle --radio {radio} {options}"));
        // 40 frames of 2496 us and their ACKs of 248 us, each sent by one node and sensed by the other.
        let expected = 40.0 * 2744e-6 * (0.2818 + 0.395);
        assert!((run("")["energy_joules"].as_f64().unwrap() / expected - 1.0).abs() < 0.01, "{radio}");
        let drained = run("--set energy.idle_watts=1 --set energy.initial_joules=4.9");
        assert_eq!([count(&drained, "nodes_exhausted"), count(&drained, "delivered")], [2, 20], "{radio}");
    }
    assert!(folder.result("run prm -p aodv --set duration=1")["energy_joules"].is_null());
}

#[test]
fn a_run_past_its_memory_fails_alone() {
    let folder = Folder::new();
    let sweep =
        "sweep prm -p oracle --set duration=0.1 --set max_memory=200 --vary nodes=5,10000 --seeds 1 --out o";
    let outcome = folder.routemend(sweep);
    assert!(outcome.stderr.contains("it needed more than its cap of 200 MB of memory"), "{}", outcome.stderr);
    assert_eq!((outcome.status, folder.list("o/runs").len(), folder.list("o/failed").len()), (1, 1, 1));
    assert!(folder.read("o/report.html").contains("max_memory"));
    let with_more = folder.succeed(&sweep.replace("=200", "=4000").replace(",10000", "")).stderr;
    assert!(with_more.contains("0 of 1 runs are missing"), "{with_more}");
}

#[test]
fn snapshots() {
    let folder = Folder::new();
    folder.write("s.toml", LINE).result("run s.toml -p aodv+prm --trace run.tr");
    let table = folder.routemend(&format!("{SMALL} -p aodv,aodv+prm,oracle")).stdout;
    assert!(table.contains("delivery ratio (%)") && folder.read("run.tr").contains(" deliver "));
    if has_snapshots() {
        insta::assert_snapshot!("trace_of_a_line", folder.read("run.tr"));
        insta::assert_snapshot!("table", table);
    }
}

#[test]
fn a_default_for_one_protocol_of_a_comparison_draws_no_warning() {
    let run = "run prm --radio fast --set duration=21 --set ns3::aodv::RoutingProtocol::HelloInterval=2s";
    let warnings = |protocols| {
        Folder::new().succeed(&format!("{run} -p {protocols}")).stderr.matches("has no effect").count()
    };
    assert_eq!([warnings("aodv,ns3-aodv"), warnings("aodv")], [0, 1]);
}

#[test]
fn a_parameter_without_a_mechanism_is_taken_with_one_warning() {
    let folder = Folder::new();
    let run = "run prm --radio fast -p mend --set duration=21";
    let warnings = |options| {
        let outcome = folder.succeed(&format!("{run} {options}"));
        outcome.stderr.matches("mend.number_interval no longer has an effect").count()
    };
    assert_eq!([warnings("--set mend.number_interval=5"), warnings("")], [1, 0]);
}
