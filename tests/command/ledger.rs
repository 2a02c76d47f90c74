//! The result, the trace and the page tell one story of every packet.

use std::collections::{BTreeMap, HashMap, HashSet};

use routemend::parallel::on_all_cores;
use serde_json::{Value, json};

use crate::support::{
    BASES_AND_REFERENCES, Folder, SMALL, assert_accounted, count, events, list, page_data, real, sample_specs,
};

type Fields = HashMap<String, String>;
/// The node, and the hops of a delivery, the reason for a loss, or nothing.
type Fates = BTreeMap<(u64, u64), (u64, Value)>;

fn number(fields: &Fields, key: &str) -> u64 {
    fields[key].parse().unwrap()
}

fn name_of(fields: &Fields) -> (u64, u64) {
    (number(fields, "flow"), number(fields, "seq"))
}

/// Small, and harsh in a few ways at once.
fn draw_scenario(seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let is_wifi = random.u8(..4) == 0;
    let mut pick = |choices: &[&str]| choices[random.usize(..choices.len())].to_owned();
    let settings = [
        pick(if is_wifi { &["duration=9"] } else { &["duration=12", "duration=40"] }),
        pick(&["nodes=8 area=800,200", "nodes=14 area=1100,250", "nodes=12 area=600,600"]),
        pick(&["mobility.max_speed=10", "mobility.max_speed=50"]),
        pick(&["traffic.rate=3", "traffic.rate=3 traffic.echo=true", "traffic.rate=20"]),
        pick(&["", "", "traffic.bytes=2260", "traffic.bytes=3000", "traffic.bytes=9000"]),
        // Fading loses ACKs, which makes copies.
        pick(&["", "radio.fading=1", "radio.fading=3"]),
        pick(&["", "", "faults.selfish=2", "faults.failures=2", "faults.selfish=1 faults.failures=1"]),
        pick(&["", "", "energy.initial_joules=0.2", "energy.initial_joules=1"]),
        pick(&[
            "",
            "ns3::Ipv4L3Protocol::DefaultTtl=128",
            "ns3::Ipv4L3Protocol::DefaultTtl=255",
            "ns3::Ipv4L3Protocol::DefaultTtl=3",
        ]),
        pick(&[
            "",
            "radio.standard=a radio.range=250",
            if is_wifi { "radio.standard=n radio.range=250" } else { "" },
        ]),
        pick(&["", if is_wifi { "ns3::WifiMacQueue::MaxSize=5p" } else { "" }]),
        "traffic.flows=3 traffic.start=4,7 mobility.min_speed=5 max_memory=2000".to_owned(),
    ];
    let settings: String =
        settings.join(" ").split_whitespace().map(|setting| format!(" --set {setting}")).collect();
    format!("run prm --seed {seed} --radio {}{settings}", if is_wifi { "wifi" } else { "fast" })
}

/// It also holds each delivery and loss to the arrivals that led to it.
fn fates_in_the_trace(trace: &str) -> Fates {
    let mut reached: HashSet<_> =
        events(trace, "send").iter().map(|(_, node, sent)| (name_of(sent), *node, 0)).collect();
    let packets = reached.len();
    for (_, node, fields) in events(trace, "receive") {
        let (name, hops) = (name_of(&fields), number(&fields, "hops"));
        assert!(reached.contains(&(name, number(&fields, "from"), hops - 1)), "{name:?} came from nowhere");
        reached.insert((name, node, hops));
    }
    let visited: HashSet<_> = reached.iter().map(|&(name, node, _)| (name, node)).collect();
    let mut fates = Fates::new();
    for (_, node, fields) in
        ["deliver", "lost", "in_flight"].into_iter().flat_map(|event| events(trace, event))
    {
        let (name, hops) = (name_of(&fields), fields.get("hops").map(|_| number(&fields, "hops")));
        assert!(
            visited.contains(&(name, node)) && hops.is_none_or(|hops| reached.contains(&(name, node, hops))),
            "{fields:?}"
        );
        assert_ne!(fields.get("to"), Some(&node.to_string()), "{fields:?}");
        let detail = hops.map_or_else(|| json!(fields.get("reason")), Value::from);
        assert_eq!(fates.insert(name, (node, detail)), None, "{name:?} has two fates");
    }
    assert_eq!(fates.len(), packets);
    fates
}

fn fates_on_the_page(page: &Value) -> Fates {
    let fate = |packet: &Value| {
        let [flow, seq] = [0, 1].map(|index| packet[index].as_u64().unwrap());
        let ends = list(&page["flows"]).iter().find(|known| known["id"] == flow).unwrap();
        let hops =
            list(&packet[5]).iter().zip(1..).map(|(hop, place)| (hop[4].as_u64().unwrap_or(place), hop));
        let path: BTreeMap<u64, &Value> = hops.filter(|&(step, _)| step > 0).collect();
        let end = path.values().fold(&ends["source"], |node, hop| {
            assert_eq!(node, &hop[0], "{packet} has a gap in its path");
            &hop[1]
        });
        let (node, detail) = match &packet[6] {
            Value::Null => (&ends["destination"], path.len().into()),
            loss => (&loss[0], loss[1].clone()),
        };
        assert_eq!(node, end, "{packet} ends elsewhere");
        ((flow, seq), (node.as_u64().unwrap(), detail))
    };
    list(&page["runs"][0]["packets"]).iter().map(fate).collect()
}

fn assert_one_story(arguments: &str) {
    let folder = Folder::new();
    let result = folder.result(&format!("{arguments} --trace t --view v.html"));
    let fates = fates_in_the_trace(&folder.read("t"));
    assert!(fates_on_the_page(&page_data(&folder, "v.html")) == fates, "the page differs");

    let (mut drops, mut delivered, mut hop_sum) =
        (BTreeMap::<&str, u64>::new(), vec![0; list(&result["flows"]).len()], 0);
    for (&(flow, _), (_, detail)) in &fates {
        detail.as_str().into_iter().for_each(|reason| *drops.entry(reason).or_default() += 1);
        delivered[flow as usize] += u64::from(detail.is_u64());
        hop_sum += detail.as_u64().unwrap_or(0);
    }
    let hops_mean = hop_sum as f64 / delivered.iter().sum::<u64>() as f64;
    assert_eq!(
        json!([fates.len(), drops, hops_mean]),
        json!([result["sent"], result["drops"], result["hops_mean"]])
    );
    assert_eq!(delivered, Vec::from_iter(list(&result["flows"]).iter().map(|flow| count(flow, "delivered"))));
    assert_accounted(&result);
    let is_ours = result["protocol"].as_str().is_some_and(|name| !name.starts_with("ns3-"));
    assert!(!is_ours || result["drops"]["arp"].is_null(), "data waited for ARP");
}

#[test]
fn the_result_the_trace_and_the_page_agree_on_every_packet() {
    let mut protocols = sample_specs();
    protocols.extend(
        BASES_AND_REFERENCES.split(',').skip_while(|name| !name.starts_with("ns3-")).map(str::to_owned),
    );
    let rounds = if std::env::var_os("ROUTEMEND_ALL_SPECS").is_some() { 40 } else { 6 };
    let cases: Vec<_> = (0..rounds).flat_map(|_| &protocols).zip(1..).collect();
    let failures = on_all_cores(&cases, |&(protocol, seed)| {
        let arguments = format!("{} -p {protocol}", draw_scenario(seed));
        std::panic::catch_unwind(|| assert_one_story(&arguments)).err().map(|_| arguments)
    });
    assert_eq!(failures.into_iter().flatten().collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn fragments_under_a_routing_header_have_a_fate() {
    let run = "run prm --radio fast --set duration=30 --set traffic.bytes=20000 --set traffic.rate=2";
    Folder::new().results(&format!("{run} -p mend,dsr,zrp")).iter().for_each(assert_accounted);
}

#[test]
fn a_long_line_has_its_hops() {
    let positions: Vec<_> = (0..=80).map(|node| [200 * node, 0]).collect();
    let folder = Folder::new();
    folder.write("f.csv", "source,destination,start,stop,rate,bytes\n0,80,1,5,1,64");
    folder
        .write("s.toml", format!("duration = 5\ntraffic.file = 'f.csv'\nmobility.positions = {positions:?}"));
    let result = folder.result("run s.toml --radio fast -p oracle --set ns3::Ipv4L3Protocol::DefaultTtl=128");
    assert_eq!((count(&result, "delivered"), real(&result, "hops_mean")), (4, 80.0));
}

#[test]
fn a_selfish_node_drops_in_the_trace_and_relays_nothing_on_the_page() {
    for protocol in ["aodv", "ns3-aodv"] {
        let folder = Folder::new();
        let result = folder
            .result(&format!("{SMALL} --radio fast -p {protocol} --set faults.selfish=6 --trace t --view v"));
        let (trace, page) = (folder.read("t"), page_data(&folder, "v"));
        let selfish: Vec<u64> = events(&trace, "fault").iter().map(|fault| fault.1).collect();
        let lines = |event| events(&trace, event).into_iter().filter(|line| selfish.contains(&line.1));
        let dropped: HashSet<_> =
            lines("drop").filter(|drop| drop.2["reason"] == "selfish").map(|drop| name_of(&drop.2)).collect();
        assert_eq!(dropped.len() as u64, count(&result["drops"], "selfish"));
        assert_eq!(lines("forward").chain(lines("transmit")).count(), 0);
        let mut hops = list(&page["runs"][0]["packets"]).iter().flat_map(|packet| list(&packet[5]));
        assert!(hops.all(|hop| !selfish.contains(&hop[0].as_u64().unwrap())));
    }
}

#[test]
fn under_fading_a_loss_is_that_of_one_copy() {
    assert_one_story("run highway --radio fast -p aodv");
}

#[test]
fn dsr_loses_nothing_to_arp_on_the_highway() {
    let seeds: Vec<u64> = (1..=10).collect();
    on_all_cores(&seeds, |seed| {
        let result = Folder::new().result(&format!("run highway --radio fast -p dsr --seed {seed}"));
        assert_eq!(result["drops"].get("arp"), None, "seed {seed}");
    });
}
