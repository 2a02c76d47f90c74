//! `[ns3]`: the defaults of ns-3's attributes.

use crate::support::{Folder, LINE, count, real};

const HELLO: &str = "ns3::aodv::RoutingProtocol::HelloInterval";

#[test]
fn an_attribute_tunes_a_protocol_of_ns3_and_is_kept_in_the_result() {
    let folder = Folder::new();
    folder
        .write("s.toml", LINE)
        .write("slow.toml", format!("{LINE}[NS3]\n\"{}\" = 4\n", HELLO.to_lowercase()));
    let run = |arguments: &str| folder.result(&format!("run {arguments} -p ns3-aodv --set duration=38"));
    let (plain, from_file, set) =
        (run("s.toml"), run("slow.toml"), run(&format!("slow.toml --set {HELLO}=2s")));
    let hellos = [&plain, &set, &from_file].map(|result| (count(&result["control"], "hello") + 10) / 40);
    assert_eq!(hellos, [4, 2, 1]);
    assert_eq!(set["scenario"]["ns3"], serde_json::json!({ HELLO: "2s" }));
    assert!(folder.succeed("run slow.toml -p aodv").stderr.contains(&format!("{HELLO} has no effect")));
}

#[test]
fn an_attribute_chooses_the_tcp_and_changes_the_link_budget() {
    let folder = Folder::new();
    let run = |setting| {
        let transfer = "--set traffic.flows=0 --set traffic.tcp_flows=1 --set duration=5";
        folder.write("s.toml", LINE).result(&format!("run s.toml -p aodv {transfer} --set ns3::{setting}"))
    };
    let [reno, vegas] =
        ["TcpL4Protocol::SocketType=ns3::TcpNewReno", "TcpL4Protocol::SocketType=ns3::TcpVegas"].map(run);
    assert!(real(&reno, "goodput_bps") > 0.0 && reno["goodput_bps"] != vegas["goodput_bps"]);
    // 12 dB more, at the fourth power of the distance.
    assert_eq!(real(&run("WifiPhy::TxGain=12"), "range_m"), 499.0);
}

#[test]
fn unusual_attributes_still_give_a_run_that_adds_up() {
    let folder = Folder::new();
    folder.write("s.toml", LINE);
    let run = |settings: &str| {
        folder.result(&format!("run s.toml -p oracle --set {}", settings.replace(' ', " --set ")))
    };
    assert_eq!(run("ns3::UdpSocket::RcvBufSize=100")["drops"]["socket_full"], 3);
    assert!(real(&run("traffic.tcp_flows=1 ns3::TcpSocket::SndBufSize=1000"), "goodput_bps") > 0.0);
    let streams = ["Antennas", "MaxSupportedTxSpatialStreams", "MaxSupportedRxSpatialStreams"]
        .map(|name| format!("ns3::WifiPhy::{name}=2"));
    for radio in [
        "n radio.rate=HtMcs3 ns3::WifiPhy::ChannelSettings={0,20,BAND_5GHZ,0}",
        "ax radio.rate=HeMcs3 ns3::WifiPhy::ChannelSettings={0,20,BAND_2_4GHZ,0}",
        &format!("n radio.rate=HtMcs15 {}", streams.join(" ")),
    ] {
        assert_eq!(
            run(&format!("radio.rts=true radio.range=250 radio.standard={radio}"))["delivered"],
            3,
            "{radio}"
        );
    }
}

#[test]
fn a_sweep_varies_an_attribute() {
    let folder = Folder::new();
    folder
        .write("s.toml", LINE)
        .succeed(&format!("sweep s.toml -p ns3-aodv --vary {}=1..2 --seeds 1 --out o", HELLO.to_lowercase()));
    let table = folder.read("o/results.csv");
    let columns: Vec<_> = table.lines().map(|line| line.split(',').nth(2).unwrap()).collect();
    assert_eq!(columns, [HELLO, "1", "2"]);
}

#[test]
fn a_bad_attribute_is_refused_before_the_run() {
    let cases = [
        ("prm", "aodv::RoutingProtocol::HeloInterval=2s", format!("the nearest are {HELLO}")),
        ("prm", "YansWifiPhy::TxGain=1", "the nearest are ns3::WifiPhy::TxGain".to_owned()),
        (
            "prm",
            "aodv::RoutingProtocol::HelloInterval=soon",
            format!("{HELLO} cannot be 'soon': it takes a time"),
        ),
        ("prm", "TcpL4Protocol::SocketType=Vegas", "SocketType cannot be 'Vegas'".to_owned()),
        ("prm", "WifiRemoteStationManager::NonUnicastMode=Quick", "cannot be 'Quick'".to_owned()),
        ("prm", "TcpL4Protocol::SocketType=ns3::Node", "of the right kind".to_owned()),
        ("prm", "WifiRemoteStationManager::FragmentationThreshold=256", "is not supported".to_owned()),
        (
            "drones --set radio.rate=HtMcs15",
            "WifiPhy::MaxSupportedTxSpatialStreams=2",
            "radio.rate is".to_owned(),
        ),
        ("prm", "WifiPhy::Antennas=300", "cannot be '300'".to_owned()),
        ("compare", "WifiPhy::TxPowerStart=3", "TxPowerStart contradicts radio.power".to_owned()),
        ("highway", "NakagamiPropagationLossModel::m0=3", "contradicts radio.fading".to_owned()),
        (
            "prm",
            "RandomWaypointMobilityModel::Pause=ns3::ConstantRandomVariable",
            "contradicts mobility.pause".to_owned(),
        ),
        (
            "prm --radio fast",
            "WifiMacQueue::MaxSize=9p",
            "cannot honour ns3::WifiMacQueue::MaxSize".to_owned(),
        ),
        ("prm --radio fast", "routemend::FastChannel::TxPower=3", "is routemend's own".to_owned()),
    ];
    for (scenario, setting, message) in cases {
        Folder::new().assert_refused(&format!("run {scenario} --set ns3::{setting}"), &message);
    }
}

#[test]
fn an_attribute_that_the_run_overwrites_draws_a_warning_and_cannot_be_varied() {
    let folder = Folder::new();
    let plain = folder.write("s.toml", LINE).result("run s.toml -p aodv");
    for (name, value) in [
        ("ns3::YansWifiChannel::PropagationLossModel", "ns3::RandomPropagationLossModel"),
        ("ns3::YansWifiChannel::PropagationDelayModel", "ns3::RandomPropagationDelayModel"),
        ("ns3::WifiPhy::Sifs", "100us"),
        ("ns3::WifiPhy::Slot", "100us"),
        ("ns3::WifiPhy::PreambleDetectionModel", "ns3::ThresholdPreambleDetectionModel[MinimumRssi=-20]"),
        ("ns3::MinstrelWifiManager::LookAroundRate", "50"),
    ] {
        folder.write("own.toml", format!("{LINE}[ns3]\n'{name}' = '{value}'"));
        for source in ["own.toml".to_owned(), format!("s.toml --set {name}={value}")] {
            let outcome = folder.succeed(&format!("run {source} -p aodv --json"));
            assert_eq!(
                outcome.stderr.matches(&format!("{name} has no effect")).count(),
                1,
                "{}",
                outcome.stderr
            );
            assert_eq!(
                outcome.stdout.parse::<serde_json::Value>().unwrap()["flows"],
                plain["flows"],
                "{name}"
            );
        }
        folder.assert_refused(
            &format!("sweep s.toml --vary {name}={value} --out o"),
            "would give the same runs",
        );
    }
}
