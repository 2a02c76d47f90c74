//! The files that a run writes.

use std::collections::BTreeSet;

use crate::support::{Folder, LINE, SMALL, count, sum};

#[test]
fn tshark_reads_every_aodv_message() {
    assert_readable_captures("--radio wifi");
    assert_readable_captures("--radio fast --set radio.rts=true");
}

fn assert_readable_captures(radio: &str) {
    let folder = Folder::new();
    let options = "--set aodv.reply_ack=true --set aodv.enable_hello=true --set aodv.local_repair=true";
    folder.result(&format!("{SMALL} -p aodv+prm --pcap captures {options} {radio}"));
    let read = folder.merge_captures();
    let types = read("-Y aodv -T fields -e aodv.type");
    assert_eq!(types.lines().collect::<BTreeSet<_>>(), BTreeSet::from(["1", "2", "3", "4"]));
    assert_eq!(read("-Y _ws.malformed"), "");
}

#[test]
fn tshark_reads_dsr_and_its_source_routes() {
    let folder = Folder::new();
    folder.result(&format!(
        "{SMALL} -p dsr+prm+repair --pcap captures --set area=1000,200 --set traffic.bytes=3000"
    ));
    let read = folder.merge_captures();
    let options = read("-Y dsr -T fields -e dsr.option.type");
    let types: BTreeSet<_> = options.split([',', '\n']).collect();
    assert!(types.is_superset(&BTreeSet::from(["1", "2", "3", "96"])), "{types:?}");
    assert_ne!(read("-Y dsr.option.ack.address&&udp"), "");
    assert_eq!(read("-Y _ws.malformed"), "");
}

#[test]
fn tshark_reads_every_packet_of_dymo_olsrv2_and_aomdv() {
    let cases = [
        ("dymo --set dymo.reply_ack=true", "packetbb.msg.type", &["224", "225", "226", "227"][..]),
        ("olsrv2", "packetbb.msg.type", &["0", "1"]),
        ("olsrv2 --set olsrv2.airtime=true --set radio.fading=2", "packetbb.msg.type", &["0", "1"]),
        ("aomdv", "aodv.type", &["1", "2", "3"]),
    ];
    for (protocol, field, types) in cases {
        let folder = Folder::new();
        folder.result(&format!("{SMALL} --radio fast --pcap captures -p {protocol}"));
        let read = folder.merge_captures();
        let found = read(&format!("-Y {field} -T fields -e {field}"));
        assert_eq!(found.trim().split([',', '\n']).collect::<BTreeSet<_>>(), types.iter().copied().collect());
        assert_eq!(read("-Y _ws.malformed||packetbb.error||(udp.port==269&&!packetbb)"), "", "{protocol}");
    }
}

#[test]
fn the_trace_agrees_with_the_result() {
    let folder = Folder::new();
    let result = folder.result(&format!("{SMALL} -p aodv --trace run.tr"));
    let trace = folder.read("run.tr");
    let events = |name| trace.lines().filter(|line| line.split(' ').nth(2) == Some(name)).count() as u64;
    for (event, key) in [
        ("send", "sent"),
        ("deliver", "delivered"),
        ("control", "control_packets"),
        ("discovery", "discoveries"),
    ] {
        assert_eq!(events(event), count(&result, key), "{event}");
    }
    assert_eq!(events("lost"), sum(&result, "drops"));
    assert!(trace.lines().all(|line| line.split(' ').skip(3).all(|field| field.contains('='))));
}

#[test]
fn with_several_protocols_each_name_gets_the_spec() {
    let folder = Folder::new();
    folder.write("s.toml", LINE).results("run s.toml --trace run.tr --flowmon flows.xml --pcap captures");
    for spec in ["aodv", "aodv+prm"] {
        assert!(folder.read(&format!("run-{spec}.tr")).contains(" deliver "));
        assert!(folder.read(&format!("flows-{spec}.xml")).contains("txPackets=\"3\" rxPackets=\"3\""));
        assert!(folder.path(&format!("captures-{spec}/node-3-0.pcap")).metadata().unwrap().len() > 100);
    }
}

#[test]
fn a_full_disk_fails_the_run_with_its_cause() {
    let folder = Folder::new();
    for option in ["--trace", "--flowmon", "--netanim"] {
        let outcome =
            folder.write("s.toml", LINE).routemend(&format!("run s.toml -p aodv {option} /dev/full"));
        assert!(
            outcome.status == 1 && outcome.stderr.contains("cannot write /dev/full: No space"),
            "{}",
            outcome.stderr
        );
    }
    for options in ["--pcap a", "--pcap b --radio fast", "--netanim c", "--record d", "--trace e"] {
        let outcome = folder
            .shell(&format!("trap '' XFSZ; ulimit -f 2; $R {SMALL} -p aodv --set duration=12 {options}"));
        let has_cause = outcome.stderr.contains("cannot write") && outcome.stderr.contains("File too large");
        assert!(
            outcome.status == 1 && has_cause && !outcome.stderr.contains("SIGABRT"),
            "{options}: {}",
            outcome.stderr
        );
    }
    let outcome = folder.shell(&format!("ulimit -f 2; $R {SMALL} -p aodv --set duration=12 --pcap f"));
    assert!(outcome.status == 1 && outcome.stderr.contains("File too large"), "{}", outcome.stderr);
}

#[test]
fn an_interrupted_view_leaves_nothing_behind() {
    let folder = Folder::new();
    let run = "TMPDIR=$PWD/scratch timeout -s $signal 1 $R run prm --set duration=5000 --view v.html";
    let outcome = folder.shell(&format!("mkdir scratch; for signal in INT KILL; do {run}; echo $?; done"));
    assert_eq!((outcome.stdout.as_str(), folder.list("scratch")), ("124\n137\n", vec![]));
}
