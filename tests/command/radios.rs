//! Standards, rates, loss models and the oracle on them.

use serde_json::Value;

use crate::support::{BASES_AND_REFERENCES, Folder, ONE_FLOW, assert_accounted, count, real};

/// 76 packets from the first of these places to the second.
fn run(options: &str, positions: &str) -> Value {
    let scenario = format!("duration = 20\ntraffic.file = 'f.csv'\nmobility.positions = {positions}");
    Folder::new().write("f.csv", ONE_FLOW).write("s.toml", scenario).result(&format!("run s.toml {options}"))
}

fn apart(options: &str, metres: f64) -> Value {
    run(options, &format!("[[0, 0], [{metres}, 0]]"))
}

fn radio(settings: &str) -> String {
    settings.split(' ').map(|setting| format!("--set radio.{setting} ")).collect()
}

#[test]
fn data_arrives_within_the_range_and_not_beyond() {
    let rates = [
        "b rate=1",
        "b rate=11",
        "a rate=6",
        "a rate=54",
        "g rate=1",
        "g rate=54",
        "p rate=3",
        "p rate=27",
        "n rate=HtMcs0",
        "n rate=65",
        "ac rate=vhtmcs0",
        "ac rate=VhtMcs9",
        "ax rate=HeMcs0",
        "ax rate=HeMcs11",
        "a rate=ideal",
        "g rate=minstrel",
        "p rate=ideal",
        "n rate=minstrel",
        "ax rate=ideal",
    ];
    let losses = ["friis", "log-distance", "two-ray range=900", "disc range=123", "friis power=7.5"];
    let standards =
        rates.iter().zip(losses.iter().cycle()).map(|(rate, loss)| format!("standard={rate} loss={loss}"));
    let papers = ["range=100", "power=10", "rate=1 range=400 model=fast", "rate=11 loss=friis range=80"];
    for settings in standards.chain(papers.map(str::to_owned)) {
        let options = format!("-p aodv {}", radio(&settings));
        let range = real(&apart(&options, 1.0), "range_m");
        if let Some((_, rest)) = settings.split_once("range=") {
            assert_eq!(range.to_string(), rest.split(' ').next().unwrap());
        }
        let delivered = [0.85, 1.2].map(|share| count(&apart(&options, share * range), "delivered"));
        assert!(delivered[0] == 76 && delivered[1] <= 3, "{settings}: {delivered:?} at {range} m");
    }
}

#[test]
fn what_is_left_out_is_the_papers_radio_or_the_default_of_ns3() {
    let range = |settings| real(&apart(&format!("-p oracle {}", radio(settings)), 1.0), "range_m");
    assert_eq!(range("rts=false"), 250.0);
    // 16.02 dBm less 46.68 dB at 1 m is 51.34 dB over the preamble's -82 dBm, and the exponent is 3.
    assert_eq!(range("standard=a"), 51.5);
    // Friis over 98.02 dB, at 5.15 and at 5.9 GHz.
    assert_eq!([range("standard=b loss=friis"), range("standard=p loss=friis")], [369.0, 322.0]);
}

#[test]
fn a_setting_takes_the_place_of_its_rival_in_the_file() {
    let radio = |arguments| {
        Folder::new().result(&format!("run {arguments} -p oracle --set duration=0.1"))["scenario"]["radio"]
            .take()
    };
    let (ranged, powered) = (radio("compare --set radio.range=100"), radio("highway --set radio.power=20"));
    assert!(ranged["power"].is_null() && ranged["range"] == 100.0);
    assert!(powered["range"].is_null() && powered["power"] == 20.0);
}

#[test]
fn airtime_follows_the_rates_of_data_and_of_broadcasts() {
    let airtime =
        |protocol, settings| real(&apart(&format!("-p {protocol} {}", radio(settings)), 10.0), "airtime_s");
    // 802.11a: 20 us of preamble, then symbols of 4 us. 576 bytes take 193 at 6 Mb/s and 22 at 54; an ACK 6, or 2 at 24.
    for (settings, microseconds) in
        [("standard=a rate=6", 792 + 44), ("standard=a rate=54", 108 + 28), ("model=fast", 2744)]
    {
        assert!((airtime("oracle", settings) - 76e-6 * f64::from(microseconds)).abs() < 1e-6, "{settings}");
    }
    let [slow, quick] = ["standard=b rate=11", "standard=b rate=11 broadcast_rate=data"]
        .map(|settings| airtime("ns3-olsr", settings));
    assert!(quick < slow - 0.01, "{quick} {slow}");
}

#[test]
fn the_odd_nodes_send_more_weakly_and_the_oracle_goes_round_them() {
    let options = format!("-p oracle {}", radio("standard=a rate=6 range=250 power_spread=6"));
    // 6 dB less reaches 158 m.
    assert_eq!([150.0, 170.0].map(|metres| count(&apart(&options, metres), "delivered")), [76, 0]);
    let relayed = run(&options, "[[0, 0], [240, 0], [120, 0]]");
    assert_eq!((count(&relayed, "delivered"), real(&relayed, "hops_mean")), (76, 2.0));
}

#[test]
fn shadowing_makes_and_breaks_the_same_links_for_the_radio_and_the_oracle() {
    let options = radio("standard=a rate=6 range=250 shadowing=8");
    let arrives = |protocol, metres, seed| {
        count(&apart(&format!("-p {protocol} {options} --seed {seed}"), metres), "delivered") == 76
    };
    for metres in [220.0, 280.0] {
        let [aodv, oracle] = ["aodv", "oracle"]
            .map(|protocol| (1..=8).map(|seed| arrives(protocol, metres, seed)).collect::<Vec<_>>());
        assert!(aodv == oracle && aodv.contains(&true) && aodv.contains(&false), "{aodv:?} {oracle:?}");
    }
}

#[test]
fn the_oracle_takes_two_short_hops_where_they_cost_less_air() {
    let hops = |settings| {
        let result = run(&format!("-p oracle {}", radio(settings)), "[[0, 0], [240, 0], [120, 0]]");
        assert_eq!((count(&result, "delivered"), count(&result, "duplicates")), (76, 0), "{settings}");
        real(&result, "hops_mean")
    };
    assert_eq!(hops("standard=a rate=6 range=250"), 1.0);
    assert_eq!(hops("standard=a rate=6 range=250 fading=1"), 2.0);
    assert_eq!(hops("model=fast fading=1"), 2.0);
}

#[test]
fn the_oracle_sends_again_what_the_mac_gave_up_on() {
    let result = apart(&format!("-p oracle {}", radio("standard=p rate=6 range=250 fading=1")), 260.0);
    assert_eq!((count(&result, "delivered"), count(&result, "duplicates")), (76, 0));
}

#[test]
fn the_oracle_accounts_for_what_it_takes_back_from_an_aggregate() {
    let network = "run prm -p oracle --set nodes=8 --set area=500,200 --set duration=2 --seed 2";
    let load = "--set traffic.flows=3 --set traffic.rate=400 --set traffic.start=1 --set traffic.echo=true";
    assert_accounted(
        &Folder::new()
            .result(&format!("{network} {load} {}", radio("standard=n rate=minstrel range=150 fading=1"))),
    );
}

#[test]
fn height_extends_a_two_ray_link_for_the_oracle_too() {
    for options in ["-p aodv", "-p oracle", "-p oracle --radio fast"] {
        let delivered =
            |height| count(&run(options, &format!("[[0, 0, {height}], [400, 0, {height}]]")), "delivered");
        assert_eq!([delivered(0), delivered(100)], [0, 76], "{options}");
    }
}

#[test]
fn a_range_that_outruns_the_acks_is_warned_of() {
    let folder = Folder::new();
    let warns = |range| {
        let arguments = format!("run mesh -p oracle --set duration=0.1 --set radio.range={range}");
        folder.succeed(&arguments).stderr.contains("on links over 1350 m")
    };
    assert!(warns(1400) && !warns(1300));
}

/// On ns-3.37 these runs lose the ACK of an ADDBA response, or get an aggregate in its place.
#[test]
fn a_half_made_block_ack_agreement_crashes_nothing() {
    let results = Folder::new().results("run drones -p aodv,ssa --set traffic.start=6,7 --set duration=10");
    assert!(results.iter().all(|result| real(result, "delivery_ratio") > 0.5));
    Folder::new().result("run drones -p aodv --set traffic.rate=1 --seed 3");
}

#[test]
fn the_built_ins_and_a_full_aggregating_radio_account_for_every_packet() {
    let full = "drones --set traffic.rate=400 --set traffic.reactive_share=0.5 --set duration=3.5";
    let merged = format!("{full} --set ns3::WifiMac::BE_MaxAmsduSize=3000");
    for case in ["compare --set traffic.flows=4", "highway --set area=1200,16", "mesh", full, &merged] {
        let (name, settings) = case.split_once(' ').unwrap_or((case, ""));
        let short = "--set nodes=10 --set traffic.start=2,3 --set duration=5 --set max_memory=1000";
        let results =
            Folder::new().results(&format!("run {name} {short} {settings} -p {BASES_AND_REFERENCES}"));
        results.iter().for_each(assert_accounted);
        assert!(
            results.iter().all(|result| count(result, "sent") > 0 && real(result, "airtime_s") > 0.0),
            "{case}"
        );
    }
}

#[test]
fn the_fast_radio_gives_wifis_answers_on_todays_built_ins() {
    for built_in in ["compare", "highway", "mesh"] {
        let traffic =
            "--set traffic.start=1,2 --set duration=8 --set traffic.rate=4 --set traffic.tcp_flows=0";
        let [wifi, fast] = ["wifi", "fast"].map(|radio| {
            Folder::new().result(&format!("run {built_in} -p oracle {traffic} --radio {radio}"))
        });
        assert_accounted(&fast);
        assert_eq!(real(&fast, "range_m"), real(&wifi, "range_m"));
        for (key, tolerance) in [("delivery_ratio", 0.02), ("airtime_s", 0.1), ("delay_p50_ms", 0.2)] {
            let ratio = real(&fast, key) / real(&wifi, key);
            assert!((ratio - 1.0).abs() <= tolerance, "{built_in}: {key} differs by a factor of {ratio}");
        }
    }
}
