//! Bad input ends with status 2 and a message that helps, before anything is simulated.

use crate::support::{Folder, LINE, ONE_FLOW};

#[test]
fn arguments() {
    let cases = [
        ("run pmr", "pmr is no file and no built-in scenario; those are prm"),
        ("run prm --protocol adov", "unknown protocol 'adov'; the nearest are aodv"),
        ("run prm --protocol ns3-oslr", "the nearest are ns3-olsr"),
        ("run prm --protocol aodv+pmr", "the nearest valid specs are aodv+prm"),
        ("protocols aodv+prm+prm", "named twice"),
        ("run prm --plugin mine.py -p aodv+mine", "use the routemend command that pip installs"),
        ("run {node=3}", "the given scenario: unknown key 'node'; the nearest are nodes"),
        ("run {nodes=1}", "the given scenario: nodes must be a whole number from 2"),
        ("run {nodes=", "the given scenario: "),
        ("run prm --set node=3", "unknown key 'node'; the nearest are nodes"),
        ("run prm --set prm.window=3", "prm.active_window"),
        ("run prm --set nodes", "'nodes' is not KEY=VALUE"),
        ("run prm --set nodes=10001", "nodes must be a whole number from 0 to 10000, not 10001"),
        ("run prm --set nodes=1", "nodes must be a whole number from 2 to 10000, not 1"),
        ("run prm --set duration=nan", "duration must be from 0.001 to 1000000"),
        ("run prm --set aodv.ttl_start=0", "aodv.ttl_start must be a whole number from 1 to 254, not 0"),
        ("run prm --set mobility.min_speed=11", "must not exceed mobility.max_speed (10)"),
        ("run prm --set radio.fading=0.2", "radio.fading must be 0, or from 0.5 to 1000"),
        ("run prm -p olsr", "the nearest are ns3-olsr"),
        (
            "run prm --set mobility.diges=1",
            "the nearest are mobility.lanes, mobility.file, mobility.radius\n",
        ),
        ("run prm --set mobility.model=drive", "must be \"waypoint\" or \"walk\" or \"gauss-markov\""),
        ("run prm --set area=1,2,3,4", "or three with a height"),
        ("run prm -p aodv --trace missing/run.tr", "cannot write missing/run.tr"),
        ("run prm -p aodv --flowmon .", "cannot write ."),
        ("run prm -p aodv --pcap /dev/null/captures", "cannot write /dev/null/captures"),
    ];
    for (arguments, message) in cases {
        Folder::new().assert_refused(arguments, message);
    }
}

#[test]
fn keys_that_contradict_each_other_are_both_named() {
    let cases = [
        ("prm --set radio.power=9 --set radio.range=90", ["radio.power", "radio.range"]),
        ("prm --set radio.standard=a --set radio.rate=11", ["radio.rate", "radio.standard"]),
        ("prm --set radio.rate=HtMcs7", ["radio.rate", "radio.standard"]),
        ("drones --set radio.rate=HtMcs8", ["radio.rate", "radio.standard"]),
        ("highway --set radio.broadcast_rate=1", ["radio.broadcast_rate", "radio.standard"]),
        ("highway --set radio.rate=ideal --set radio.rts=true", ["radio.rts", "radio.rate"]),
        ("drones --radio fast", ["radio.model", "radio.standard"]),
        ("mesh --radio fast --set radio.rate=minstrel", ["radio.model", "radio.rate"]),
        ("prm --set traffic.flows=all", ["traffic.flows", "traffic.sink"]),
        ("prm --set traffic.sink=50", ["traffic.sink", "nodes"]),
        ("drones --set traffic.disjoint=true", ["traffic.sink", "traffic.disjoint"]),
        ("compare --set nodes=19", ["traffic.disjoint", "nodes"]),
        ("drones --set faults.selfish=1", ["faults.selfish", "traffic.flows"]),
        ("prm --set faults.failures=49", ["faults.failures", "nodes"]),
    ];
    for (arguments, keys) in cases {
        keys.iter().for_each(|key| Folder::new().assert_refused(&format!("run {arguments}"), key));
    }
    Folder::new()
        .write("s.toml", "radio = { power = 9, range = 90 }")
        .assert_refused("run s.toml", "not both");
}

#[test]
fn a_key_that_is_overruled_is_refused_in_vary_and_warned_of_in_set() {
    let folder = Folder::new();
    folder.write("f.csv", ONE_FLOW).write("m.txt", "0 0 0\n0 100 0\n");
    let cases = [
        ("prm --traffic f.csv", "traffic.rate", "the traffic file"),
        ("prm --traffic f.csv", "traffic.flows", "the traffic file"),
        ("prm --movement m.txt", "mobility.max_speed", "the movement file"),
        ("mesh --set nodes=4", "mobility.pause", "mobility.model \"grid\""),
        ("prm --set mobility.max_speed=0", "mobility.min_speed", "mobility.max_speed = 0"),
        ("prm", "ns3::FriisPropagationLossModel::SystemLoss", "radio.loss"),
        ("prm", "mobility.lanes", "mobility.model \"waypoint\""),
    ];
    for (case, key, rival) in cases {
        let case = format!("{case} -p oracle --set duration=0.1");
        folder.assert_refused(
            &format!("sweep {case} --vary {key}=1,20 --out o"),
            &format!("{rival} overrules {key}"),
        );
        let warning = format!("--set {key} has no effect: {rival}");
        assert!(folder.succeed(&format!("run {case} --set {key}=20")).stderr.contains(&warning), "{case}");
    }
    folder.assert_refused(
        "sweep prm --movement m.txt --vary nodes=20,40 --out o",
        "the movement file overrules nodes",
    );
    assert!(folder.list("o").is_empty());
    let partly =
        "sweep prm -p oracle --set duration=0.1 --vary mobility.model=walk,waypoint --seeds 1 --out o";
    assert!(!folder.succeed(&format!("{partly} --set mobility.pause=3")).stderr.contains("no effect"));
    folder.succeed(&format!("{partly} --vary mobility.pause=1..2"));
}

#[test]
fn scenario_files() {
    let cases: [(&[u8], &str); 10] = [
        (b"format = \"1\"\n", "a number is written without quotes"),
        (b"area = [\"5\", 5]\n", "a number is written without quotes"),
        (
            b"nodes = 5\n\n[traffic]\nflow = 3\n",
            "s.toml, line 4: unknown key 'traffic.flow'; the nearest are traffic.flows",
        ),
        (b"nodes = 5\narea = [1, \n", "s.toml, line 2"),
        (b"nodes = 5\nNodes = 6\n", "line 2: nodes is set twice"),
        (b"later_key = 1\nformat = 2\n", "reads formats up to 1"),
        (
            b"nodes = 3\nmobility.positions = [[0, 0], [1, 1]]\n",
            "nodes is 3, but mobility.positions places 2",
        ),
        (b"protocols = ['aodv', 'orcale']\n", "the nearest are oracle"),
        (b"nodes\xc2\xa0= 5\n", "(U+00A0) is not a plain space"),
        (b"PK\x03\x04\0\0", "not a text file"),
    ];
    for (content, message) in cases {
        Folder::new().write("s.toml", content).assert_refused("run s.toml", message);
    }
}

#[test]
fn a_refused_run_spoils_no_file() {
    let folder = Folder::new();
    folder.write("s.toml", LINE).write("old.tr", "kept");
    folder.assert_refused("run s.toml -p aodv --trace s.toml", "already uses that file");
    folder.assert_refused("run s.toml -p aodv --trace old.tr --flowmon no/f.xml", "cannot write no/f.xml");
    assert_eq!((folder.read("s.toml"), folder.read("old.tr")), (LINE.into(), "kept".into()));
}

#[test]
fn a_file_as_people_save_it_gives_the_clean_result() {
    let folder = Folder::new();
    let result = |content: &[u8]| folder.write("s.toml", content).result("run s.toml -p aodv");
    let clean = result(LINE.as_bytes());
    let utf16 =
        |to_bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{LINE}").encode_utf16().flat_map(to_bytes).collect();
    let variants: [Vec<u8>; 6] = [
        format!("\u{feff}{LINE}").into(),
        LINE.replace('\n', "\r\n\r\n").into(),
        LINE.to_uppercase().into(),
        [b"# caf\xe9\n", LINE.as_bytes()].concat(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for variant in variants {
        assert_eq!(result(&variant), clean);
    }
}
