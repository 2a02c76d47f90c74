//! Attackers in a run: who they are, what they cost, and what the outputs say of them.

use std::collections::{BTreeMap, HashMap};

use serde_json::json;

use crate::support::{Folder, ONE_FLOW, SMALL, assert_accounted, count, events, list, page_data, real};

/// Node 0 reaches node 1 through 2 and 3. Nodes 4 and 5 are dead ends, beside 0 and beside 1.
const DEAD_ENDS: &str = "duration = 12\ntraffic.file = 'f.csv'\nradio.model = 'fast'\n\
                         mobility.positions = [[0, 0], [600, 0], [200, 0], [400, 0], [-150, 100], [750, 100]]";

fn with_dead_ends() -> Folder {
    let folder = Folder::new();
    folder.write("s.toml", DEAD_ENDS).write("f.csv", ONE_FLOW);
    folder
}

fn total(rows: &[HashMap<String, String>], node: u32, column: &str) -> u64 {
    let own = rows.iter().filter(|row| row["node"] == node.to_string());
    own.map(|row| row[column].parse::<u64>().unwrap()).sum()
}

#[test]
fn a_black_hole_draws_the_flow_of_ns3s_aodv_too_and_the_watchdog_wins_it_back() {
    for radio in ["fast", "wifi"] {
        let run = format!(
            "run s.toml --radio {radio} --set faults.black_holes=[4] -p aodv,ns3-aodv,aodv+watchdog,mend,oracle"
        );
        let results = with_dead_ends().results(&run);
        for (result, is_defended) in results.iter().zip([false, false, true, true, true]) {
            assert_accounted(result);
            let (swallowed, is_oracle) =
                (result["drops"]["black_hole"].as_u64().unwrap_or(0), result["protocol"] == "oracle");
            assert!(
                if is_defended { swallowed <= 5 } else { swallowed == count(result, "sent") },
                "{result}"
            );
            let accusations = ["true_accusations", "false_accusations"].map(|key| count(result, key));
            assert_eq!(accusations, [u64::from(is_defended && !is_oracle), 0], "{result}");
        }
    }
}

#[test]
fn a_wormholes_messages_cross_the_tunnel_and_its_data_does_not() {
    let folder = with_dead_ends();
    let far =
        "--set mobility.positions=[[0,0],[1000,0],[200,0],[400,0],[-150,100],[1150,100],[600,0],[800,0]]";
    for result in
        folder.results(&format!("run s.toml {far} --set faults.wormholes=[[4,5]] -p aodv,dsr,ns3-aodv"))
    {
        assert_eq!(result["drops"], json!({ "wormhole": 44 }), "{result}");
    }
    let late = folder
        .result(&format!("run s.toml {far} --set faults.wormholes=[[4,5]] --set wormhole.start=6 -p aodv"));
    assert_eq!(real(&late, "delivery_ratio"), 1.0);
}

#[test]
fn a_grey_hole_drops_its_share_of_packets_however_many_fragments_they_have() {
    let folder = with_dead_ends();
    folder.write("f.csv", "source,destination,start,stop,rate,bytes\n0,1,1,101,2,6000\n");
    let result = folder.result("run s.toml -p aodv --set duration=101 --set faults.grey_holes=[3]");
    assert_accounted(&result);
    assert!((0.4..0.6).contains(&real(&result, "delivery_ratio")), "{result}");
}

#[test]
fn one_seed_gives_every_protocol_the_same_attackers_and_no_packet_goes_astray() {
    let attacks = "--set faults.black_holes=1 --set faults.grey_holes=2 --set faults.wormholes=1 --set faults.selfish=1";
    let mut casts = Vec::new();
    for spec in
        "aodv+prm,dsr+watchdog,ssa,zrp,ira,mend,aomdv,dymo,olsrv2+watchdog,gpsr,ns3-aodv,oracle".split(',')
    {
        let folder = Folder::new();
        let flooders = u32::from(!spec.starts_with("olsrv2") && spec != "gpsr");
        let run =
            format!("{SMALL} --radio fast --set nodes=20 --set duration=20 -p {spec} {attacks} --trace t");
        let watch = if ["oracle", "ns3-aodv"].contains(&spec) { "" } else { "--watch-loops" };
        let more = format!("--set faults.flooders={flooders} --set flooder.rate=2 {watch}");
        assert_accounted(&folder.result(&format!("{run} {more}")));
        let roles =
            events(&folder.read("t"), "fault").into_iter().map(|fault| (fault.1, fault.2["kind"].clone()));
        let roles: BTreeMap<_, _> = roles.collect();
        assert_eq!(roles.len() as u32, 6 + flooders, "{spec}");
        casts.extend((flooders > 0).then_some(roles));
    }
    assert!(casts.iter().all(|cast| *cast == casts[0]), "{casts:?}");
}

#[test]
fn attackers_that_never_begin_change_nothing() {
    let run = format!("{SMALL} --radio fast -p aodv,dsr");
    let dormant = "--set faults.grey_holes=3 --set greyhole.start=1000";
    let figures = |run: &str| {
        let results = Folder::new().results(run);
        results.iter().map(|result| json!([result["flows"], result["control"]])).collect::<Vec<_>>()
    };
    assert_eq!(figures(&run), figures(&format!("{run} {dormant}")));
}

#[test]
fn a_listed_node_is_no_flows_end_unless_the_traffic_names_it() {
    let folder = Folder::new();
    let run = format!("{SMALL} --radio fast -p aodv --set duration=12");
    let source = folder.result(&run)["flows"][0]["source"].clone();
    let result = folder.result(&format!("{run} --set faults.grey_holes=[{source}]"));
    assert_eq!(list(&result["flows"]).len(), 4);
    assert!(
        list(&result["flows"]).iter().all(|flow| flow["source"] != source && flow["destination"] != source)
    );
    for result in with_dead_ends().results("run s.toml --set faults.selfish=[0,1] -p aodv,ns3-aodv,oracle") {
        assert_eq!(real(&result, "delivery_ratio"), 1.0, "{result}");
    }
}

#[test]
fn bad_attacks_are_refused_by_name() {
    let folder = with_dead_ends();
    for (options, message) in [
        (
            "-p aodv,olsrv2 --set faults.flooders=1",
            "faults.flooders: olsrv2 cannot have the filter 'flooder'",
        ),
        (
            "-p ns3-olsr --set faults.black_holes=1",
            "faults.black_holes: no attacker speaks the messages of ns3-olsr",
        ),
        ("--set faults.black_holes=[6]", "faults.black_holes names node 6, and the nodes are 0 to 5"),
        (
            "--set faults.selfish=[4] --set faults.grey_holes=[4]",
            "faults.selfish and faults.grey_holes both name node 4",
        ),
        ("--set faults.wormholes=[[4,4]]", "faults.wormholes names node 4 twice"),
        ("--set faults.wormholes=[4,5]", "or a list of pairs such as [[3, 9]]"),
        ("--set faults.wormholes=3", "faults.wormholes would take 6 nodes"),
        ("-p aodv+greyhole --set faults.black_holes=1", "every node already has 'greyhole'"),
        ("--set greyhole.share=2", "greyhole.share must be from 0 to 1"),
    ] {
        folder.assert_refused(&format!("run s.toml {options}"), message);
    }
    folder.assert_refused(
        "sweep s.toml -p gpsr --vary faults.flooders=0,1 --out o",
        "faults.flooders: gpsr cannot",
    );
}

#[test]
fn the_table_of_nodes_has_what_listeners_saw_and_changes_nothing() {
    for case in
        ["-p aodv", "-p ns3-aodv", "-p aodv --radio wifi --set radio.standard=ax --set radio.range=250"]
    {
        let folder = with_dead_ends();
        let run = format!("run s.toml {case} --set faults.grey_holes=[3]");
        let result = folder.result(&format!("{run} --nodes n.csv"));
        assert_eq!(result, folder.result(&run), "{case}");
        let rows = folder.table("n.csv");
        let seen = |node| ["data_entrusted", "data_overheard"].map(|column| total(&rows, node, column));
        assert_eq!(
            [seen(2), seen(3), seen(1)],
            [[44, 44], [44, count(&result, "delivered")], [0, 0]],
            "{case}"
        );
        let all = |column| (0..6).map(|node| total(&rows, node, column)).sum::<u64>();
        let sent = ["rreq", "rrep"].map(|kind| count(&result["control"], kind));
        assert_eq!(["requests_sent", "replies_sent"].map(all), sent, "{case}");
        assert_eq!(all("requests_started"), total(&rows, 0, "requests_sent"), "{case}");

        folder.succeed(&format!(
            "run s.toml {case} --set faults.black_holes=[4] --set blackhole.start=0.5 --nodes n.csv"
        ));
        let rows = folder.table("n.csv");
        let liar: Vec<_> = rows.iter().filter(|row| row["role"] == "black_hole").collect();
        let columns = ["node", "cheating", "replies_per_request", "sequence_jump", "overheard_share"];
        assert_eq!(columns.map(|column| liar[1][column].as_str()), ["4", "1", "1", "1000", "0"], "{case}");
    }
}

#[test]
fn an_interval_that_ends_as_the_attack_begins_is_labelled_honest() {
    let folder = with_dead_ends();
    folder.succeed(
        "run s.toml -p aodv --set faults.grey_holes=[3] --set greyhole.start=4 --nodes n.csv --interval 4",
    );
    let rows = folder.table("n.csv");
    let labels = rows.iter().filter(|row| row["node"] == "3").map(|row| row["cheating"].as_str());
    assert_eq!(labels.take(2).collect::<Vec<_>>(), ["0", "1"]);
}

#[test]
fn the_page_and_a_sweep_tell_of_attackers_and_accusations() {
    let folder = with_dead_ends();
    folder.succeed("run s.toml -p aodv+watchdog --set faults.black_holes=[4] --view v.html --record r");
    let run = &page_data(&folder, "v.html")["runs"][0];
    assert_eq!(run["nodes"][4]["states"], json!([[0, "black_hole"]]));
    let shuns: Vec<_> = list(&run["shuns"]).iter().map(|shun| json!(list(shun)[2..])).collect();
    assert_eq!(shuns[..2], [json!([0, 4, true]), json!([2, 4, false])]);
    folder.succeed("replay r/node-0.rec");
    folder.succeed("replay r/node-4.rec");

    let sweep = "sweep s.toml -p mend --vary faults.black_holes=[],[4] --set blackhole.sequence_jump=7 --seeds 1 --out o";
    assert!(!folder.succeed(sweep).stderr.contains("no effect"));
    let rows = folder.table("o/results.csv");
    assert_eq!(rows.iter().map(|row| row["true_accusations"].as_str()).collect::<Vec<_>>(), ["0", "1"]);
    folder.succeed("rerun o");
}
