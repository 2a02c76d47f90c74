//! What routers make of links with high rates, rate control and aggregates.

use crate::support::{Folder, ONE_FLOW, assert_accounted, count, events, real};

const BASES: [&str; 9] = ["aodv", "dsr", "ssa", "zrp", "ira", "mend", "aomdv", "dymo", "olsrv2"];

/// Six nodes within 10 m. From 8 s each sends the next a burst of 20 packets every 20 ms, far more than the air takes.
fn crowd() -> Folder {
    let flow = |from: u32| {
        format!(
            "set u{from} [new Agent/UDP]\nset n{from} [new Agent/Null]\n$ns_ attach-agent $node_({from}) $u{from}\n\
             $ns_ attach-agent $node_({}) $n{from}\n$ns_ connect $u{from} $n{from}\n\
             set c{from} [new Application/Traffic/CBR]\n$c{from} attach-agent $u{from}\n\
             $c{from} set packetSize_ 20000\n$c{from} set interval_ 0.02\n$ns_ at 8.00{from} \"$c{from} start\"\n",
            (from + 1) % 6
        )
    };
    let folder = Folder::new();
    let places = "mobility.positions = [[0, 0], [4, 0], [8, 0], [0, 5], [4, 5], [8, 5]]";
    let scenario =
        format!("duration = 14\n{places}\ntraffic.file = 't'\nradio = {{ standard = 'n', rate = 'HtMcs1' }}");
    folder.write("s.toml", scenario).write("t", (0..6).map(flow).collect::<String>());
    folder
}

#[test]
fn congestion_under_aggregates_breaks_no_link_and_its_recordings_replay() {
    let folder = crowd();
    for result in folder.results(&format!("run s.toml -p {} --trace run.tr --record rec", BASES.join(","))) {
        assert_accounted(&result);
        let base = result["protocol"].as_str().unwrap();
        let trace = folder.read(&format!("run-{base}.tr"));
        assert_eq!(events(&trace, "link_break").len(), 0, "{base}");
        assert!(count(&result, "delivered") > 2000 && real(&result, "hops_mean") < 1.5, "{result}");
        folder.succeed(&format!("replay rec-{base}/node-1.rec"));
    }
}

#[test]
fn a_sender_learned_from_an_aggregate_makes_no_loop() {
    let network = "run prm -p mend,dsr --set nodes=8 --set area=500,200 --set duration=2 --seed 2";
    let radio = "--set radio.standard=n --set radio.rate=minstrel --set radio.range=150 --set radio.fading=1";
    let load = "--set traffic.flows=3 --set traffic.rate=400 --set traffic.start=1 --set traffic.echo=true";
    for result in Folder::new().results(&format!("{network} {radio} {load}")) {
        assert!(result["drops"]["ttl_expired"].is_null(), "{result}");
    }
}

#[test]
fn rate_control_gets_time_to_come_down() {
    let folder = Folder::new();
    folder.write("f.csv", ONE_FLOW.replace(",4,", ",100,")).write("m", "0 0 0\n0 2 0 12 2 0 12 40 0\n");
    let run = "run prm --set duration=16 --set radio.standard=n --set radio.rate=minstrel --movement m --traffic f.csv";
    for result in folder.results(&format!("{run} -p {} --trace run.tr", BASES.join(","))) {
        let trace = folder.read(&format!("run-{}.tr", result["protocol"].as_str().unwrap()));
        assert_eq!(events(&trace, "link_break").len(), 0, "{result}");
        assert!(events(&trace, "deliver").iter().filter(|event| event.0 > 13.0).count() >= 295, "{result}");
    }
}

#[test]
fn a_reply_crosses_a_new_link_that_rate_control_overestimates() {
    let folder = Folder::new();
    let places = "mobility.positions = [[0, 0], [960, 0], [240, 0], [480, 0], [720, 0]]";
    folder
        .write("f.csv", ONE_FLOW)
        .write("s.toml", format!("duration = 4\ntraffic.file = 'f.csv'\n{places}"));
    for seed in 1..=8 {
        let radio =
            "--set radio.standard=n --set radio.rate=minstrel --set radio.range=250 --set aodv.ttl_start=9";
        let result = folder.result(&format!("run s.toml -p aodv {radio} --seed {seed}"));
        assert_eq!([count(&result["control"], "rreq"), count(&result, "delivered")], [4, 12], "{result}");
    }
}

#[test]
fn at_a_high_rate_no_route_takes_a_link_that_only_broadcasts_cross() {
    let folder = Folder::new();
    let places = "mobility.positions = [[0, 0], [320, 0], [160, 0]]";
    folder
        .write("f.csv", ONE_FLOW.replace("0,1,1,", "0,1,11,"))
        .write("s.toml", format!("duration = 30\ntraffic.file = 'f.csv'\n{places}"));
    for radio in ["g --set radio.rate=54", "n --set radio.rate=HtMcs7"] {
        let run =
            format!("run s.toml --set radio.range=250 --set radio.standard={radio} -p {}", BASES.join(","));
        for result in folder.results(&run) {
            assert_eq!((count(&result, "delivered"), real(&result, "hops_mean")), (76, 2.0), "{result}");
        }
    }
}

#[test]
fn mend_delivers_every_burst_on_an_idle_chain() {
    let scenario = "duration = 8\n[mobility]\npositions = [[0, 0], [180, 0], [360, 0], [540, 0], [720, 0]]\n\
        [traffic]\nflows = 1\nfrom = 0\nsink = 4\npattern = \"burst\"\nburst = 40\nrate = 20\nbytes = 1200\nstart = [1, 1]\n\
        [radio]\nstandard = \"a\"\nrate = 6\nrange = 250\n";
    for radio in ["fast", "wifi"] {
        let result =
            Folder::new().write("s.toml", scenario).result(&format!("run s.toml -p mend --radio {radio}"));
        assert_eq!((count(&result, "sent"), count(&result, "delivered")), (160, 160), "{radio}");
    }
}

#[test]
fn without_device_feedback_mend_says_hello_and_makes_no_offers() {
    let run = "run prm -p mend --radio fast --set duration=40 --set ns3::routemend::RoutingProtocol::DeviceFeedback";
    let [with, without] =
        [true, false].map(|is_on| Folder::new().result(&format!("{run}={is_on}"))["control"].clone());
    assert!(with["mend_offer"].is_u64() && without["mend_offer"].is_null(), "{with} and {without}");
    assert!(count(&without, "mend_hello") > 10 * count(&with, "mend_hello"), "{with} and {without}");
}
