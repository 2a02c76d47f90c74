//! The figures of a result, against values worked out by hand.

use crate::support::{Folder, count, list, real};

/// Node 2 is two hops from node 0, node 1 is one, and node 3 is out of reach.
fn network() -> Folder {
    let folder = Folder::new();
    let scenario =
        "duration = 21\ntraffic.file = 'f.csv'\nmobility.positions = [[0, 0], [200, 0], [400, 0], [900, 0]]";
    let flows =
        "source,destination,start,stop,rate,bytes\n0,1,1,11,4,500\n0,2,1.1,21.1,2,100\n0,3,1,,1,500\n";
    folder.write("s.toml", scenario).write("f.csv", flows);
    folder
}

#[test]
fn each_figure_is_what_its_definition_gives() {
    let folder = network();
    let result = folder.result("run s.toml -p aodv");
    assert_eq!([count(&result, "sent"), count(&result, "delivered")], [100, 80]);
    let expected = [
        ("throughput_bps", (40.0 * 4000.0 + 40.0 * 800.0) / 20.0),
        ("routing_load", real(&result, "control_packets") / 80.0),
        ("worst_flow_ratio", 0.0),
        ("fairness", 2.0 / 3.0),
    ];
    for (key, value) in expected {
        assert!((real(&result, key) - value).abs() < 1e-6, "{key}: {}", result[key]);
    }
    // 500 bytes take 2.5 ms for a hop, and 100 bytes under 1 ms.
    let on_time = |deadline| {
        real(
            &folder.result(&format!("run s.toml -p oracle --set traffic.deadline={deadline}")),
            "on_time_ratio",
        )
    };
    assert_eq!([on_time(0.15), on_time(0.0005)], [0.8, 0.0]);
    assert!((0.2..=0.4).contains(&on_time(0.0024)));
}

#[test]
fn flows_that_follow_one_another_share_their_time() {
    let folder = network();
    let result = folder
        .write(
            "f.csv",
            "source,destination,start,stop,rate,bytes\n0,1,1,2,10,500\n0,1,10,11,10,500\n0,1,30,40,10,500",
        )
        .result("run s.toml -p oracle");
    assert_eq!(real(&result, "throughput_bps"), 20.0 * 4000.0 / 10.0);

    let transfers = "run s.toml -p oracle --radio fast --set traffic.tcp_flows=2 --set traffic.start=12,20 --set radio.range=1000";
    let result = folder.result(transfers);
    let goodput = real(&result, "goodput_bps");
    assert!(goodput < list(&result["flows"])[3..].iter().map(|flow| real(flow, "goodput")).sum(), "{result}");
    assert!(folder.succeed(transfers).stdout.contains(&format!(" {:.2}\n", goodput / 1000.0)));
}

#[test]
fn a_flow_of_one_packet_has_the_throughput_of_its_rate() {
    let result = network()
        .write("f.csv", "source,destination,start,stop,rate,bytes\n0,1,1,1.001,4,500")
        .result("run s.toml -p aodv");
    assert_eq!(real(&result, "throughput_bps"), 16_000.0);
}

#[test]
fn a_lone_burst_has_no_more_throughput_than_the_radio() {
    let result = network()
        .write("f.csv", "source,destination,start,stop,rate,bytes\n0,1,1,1.004,10000,1000")
        .result("run s.toml -p oracle");
    assert!((1.4e6..2e6).contains(&real(&result, "throughput_bps")), "{result}");
}

#[test]
fn a_figure_with_nothing_to_go_on_is_null() {
    let result = Folder::new().result("run prm -p aodv --set duration=1");
    for key in ["routing_load", "worst_flow_ratio", "fairness", "goodput_bps"] {
        assert!(result.get(key).unwrap().is_null(), "{key}");
    }
}

#[test]
fn a_report_has_them_in_its_csv_and_its_plots() {
    let folder = network();
    let sweep = "sweep s.toml -p aodv --radio fast --set traffic.tcp_flows=1 --set traffic.sink=1 --set traffic.start=15";
    folder.succeed(&format!("{sweep} --vary radio.range=250..350:100 --seeds 1-2 --out o"));
    let mut table = csv::Reader::from_path(folder.path("o/results.csv")).unwrap();
    let row: std::collections::HashMap<String, String> = table.deserialize().next().unwrap().unwrap();
    let result = folder.result(&format!("{} --set radio.range=250", sweep.replace("sweep", "run")));
    for key in [
        "on_time_ratio",
        "throughput_bps",
        "routing_load",
        "worst_flow_ratio",
        "fairness",
        "airtime_s",
        "goodput_bps",
    ] {
        assert_eq!(row[key].parse::<f64>().unwrap(), real(&result, key), "{key}");
        let plot = key.replace('_', "-").replace("goodput-bps", "goodput-kbps");
        assert!(folder.read(&format!("o/figures/{plot}.svg")).contains("Range (m)"), "{key}");
    }
}
