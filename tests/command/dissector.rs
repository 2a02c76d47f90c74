//! The Wireshark plug-in, against the captures and traces of real runs.

use std::collections::BTreeSet;

use crate::support::{Folder, SMALL, events, sample_specs};

const PLUG_IN: &str = "-X lua_script:routemend.lua";
const OURS: &str = "(udp.dstport>=6540&&udp.dstport<=6550)||ip.proto==253||ip.proto==254";

fn capture(options: &str) -> Folder {
    let folder = Folder::new();
    folder.write("routemend.lua", folder.succeed("dissector").stdout);
    folder.succeed(&format!(
        "{SMALL} --radio fast --set area=1000,200 --set duration=20 --set traffic.start=3,4 --set traffic.rate=2 --pcap captures --trace t {options}"
    ));
    folder
}

#[test]
fn no_message_of_any_spec_is_undecoded_or_malformed() {
    for spec in sample_specs()
        .into_iter()
        .chain(["aodv+airtime", "aomdv+airtime", "dymo+airtime", "olsrv2+watchdog"].map(String::from))
    {
        let folder = capture(&format!("-p {spec} --set faults.selfish=3"));
        // The payloads are the only data.
        let faults = format!(
            "_ws.malformed||_ws.lua.error||routemend.malformed||(({OURS})&&!routemend)||(data&&data.len!=512)"
        );
        let read = folder.merge_captures();
        assert_eq!(read(&format!("{PLUG_IN} -Y {faults}")), "", "{spec}");
    }
}

/// Each key of a message's line in the trace, with the field that must hold its values.
const FIELDS: [(&str, &str, &str, &str); 13] = [
    ("mend", "mend_search", "origin", "mend.search.id.origin"),
    ("mend", "mend_search", "hops_left", "mend.search.hops_left"),
    ("mend", "mend_answer mend_offer", "for", "mend.offer.to.neighbour"),
    ("aodv+prm+lrcn+shortcut+repair", "prm_watermark prm_offer prm_solicit", "dst", "prm.destination"),
    ("aodv+prm+lrcn+shortcut+repair", "help", "previous", "lrcn.help.previous"),
    ("ssa+shortcut+repair", "shortcut", "dst", "shortcut.offer.destination"),
    ("ssa+shortcut+repair", "repair_query", "origin", "repair.query.asker"),
    ("ssa+shortcut+repair", "ssa_search", "origin", "ssa.search.origin"),
    ("ssa+shortcut+repair", "ssa_reply", "dst", "ssa.reply.destination"),
    ("ira", "beacon", "number", "ira.beacon.number"),
    ("ira", "beacon", "routes", "ira.beacon.routes.count"),
    ("zrp", "zrp_hello", "nodes", "zrp.hello.count"),
    ("zrp", "zrp_query", "dst", "zrp.query.targets"),
];

#[test]
fn the_fields_hold_what_the_routers_sent() {
    for cases in FIELDS.chunk_by(|a, b| a.0 == b.0) {
        let folder = capture(&format!("-p {}", cases[0].0));
        let fields: String = cases.iter().map(|case| format!(" -e routemend.{}", case.3)).collect();
        let table = folder.merge_captures()(&format!("{PLUG_IN} -Y routemend -T fields{fields}"));
        let messages = events(&folder.read("t"), "control");
        for (column, &(spec, types, key, field)) in cases.iter().enumerate() {
            let of_type = messages.iter().filter(|line| types.split(' ').any(|name| name == line.2["type"]));
            let sent: BTreeSet<_> = of_type.filter_map(|line| Some(line.2.get(key)?.as_str())).collect();
            let shown =
                table.lines().filter_map(|row| row.split('\t').nth(column)).filter(|value| !value.is_empty());
            assert!(!sent.is_empty(), "{spec} sent no {types}");
            assert_eq!(shown.collect::<BTreeSet<_>>(), sent, "{field}");
        }
    }
}

#[test]
fn stamps_and_extensions_are_named_and_the_data_behind_them_is_read() {
    let cases = [
        ("mend", "routemend.mend.stamp.standing.cost&&routemend.mend.stamp.power&&udp"),
        ("aodv+shortcut", "routemend.shortcut.stamp.label.distance==1&&udp"),
        ("zrp", "routemend.zrp.header.route.nodes==ip.dst&&udp"),
        ("aomdv", "routemend.aomdv.last_hop==ip.src&&routemend.aomdv.request_id==aodv.rreq_id"),
        ("aodv+lrcn --set lrcn.avoid_margin=5", "routemend.aodv.avoid_below_db==5&&aodv.type==1"),
        ("aodv+airtime", "routemend.aodv.way.cost>1&&aodv.type==1"),
        ("dsr+prm", "routemend.dsr.on_mesh&&udp"),
        ("dsr+prm", "routemend.dsr.bound.distance&&udp"),
    ];
    for (options, filter) in cases {
        assert_ne!(
            capture(&format!("-p {options}")).merge_captures()(&format!("{PLUG_IN} -Y {filter}")),
            "",
            "{filter}"
        );
    }
}

#[test]
fn bytes_that_fit_no_layout_are_called_malformed() {
    let folder = Folder::new();
    folder.write("routemend.lua", folder.succeed("dissector").stdout);
    // A complaint, the same cut short, a type that does not exist, and a list that claims four billion items.
    folder.write("mend", "0 02 0a 01 00 07\n0 02 0a 01\n0 09\n").write("zrp", "0 00 fc ff ff ff ff\n");
    let made = folder.shell("mkdir captures && text2pcap -u 6548,6548 mend captures/a.pcap && text2pcap -u 6547,6547 zrp captures/b.pcap");
    assert_eq!(made.status, 0);
    let read = folder.merge_captures();
    assert_eq!(read(&format!("{PLUG_IN} -Y routemend.malformed")).lines().count(), 3);
    assert_eq!(read(&format!("{PLUG_IN} -T fields -e routemend.mend.complaint.relay")).trim(), "10.1.0.7");
}
