//! Users' movement and traffic files.

use std::fmt::Write as _;
use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use routemend::inputs::{Flow, Load, Movement, Traffic};
use serde_json::Value;

use crate::support::{Folder, count, sum};

const CHAIN: &str = "# caf\u{e9}\n$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$node_(1) set X_ 200\n$node_(1) set Y_ 0\n\
                     $node_(2) set X_ 400\n$node_(2) set Y_ 0\n$ns_ at 1.5 \"$node_(1) setdest 200 30 10\"\n";
const TABLE: &str = "source,destination,start,stop,rate,bytes\n0,2,1.5,3.5,2.5,100\n2,1,2,,1,64\n";
const CBR: &str = "set udp_(0) [new Agent/UDP]\n$ns_ attach-agent $node_(0) $udp_(0)\nset null_(0) [new Agent/Null]\n\
                   $ns_ attach-agent $node_(2) $null_(0)\nset cbr_(0) [new Application/Traffic/CBR]\n\
                   $cbr_(0) attach-agent $udp_(0)\n$ns_ connect $udp_(0) $null_(0)\n$ns_ at 1 \"$cbr_(0) start\"\n";
const TCP: &str = "set tcp_(0) [$ns_ create-connection  TCP $node_(0) TCPSink $node_(2) 0]\n$tcp_(0) set window_ 32\n\
                   $tcp_(0) set packetSize_ 512\nset ftp_(0) [$tcp_(0) attach-source FTP]\n$ns_ at 2 \"$ftp_(0) start\"\n";
const RUN: &str = "run prm --set radio.model=fast --movement m --traffic t --set duration=10";

fn position(movement: &Movement, node: usize, time: f64) -> [f64; 3] {
    let leg = movement.legs[node].iter().rfind(|leg| leg.start <= time).unwrap();
    leg.position_at(time).map(|part| (part * 1e6).round() / 1e6)
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn result(movement: impl AsRef<[u8]>, traffic: impl AsRef<[u8]>, options: &str) -> Value {
    let mut result =
        Folder::new().write("m", movement).write("t", traffic).result(&format!("{RUN} {options}"));
    ["mobility", "traffic"].iter().for_each(|section| drop(result["scenario"][section]["file"].take()));
    assert_eq!(
        count(&result, "sent"),
        count(&result, "delivered") + sum(&result, "drops") + count(&result, "in_flight")
    );
    result
}

#[test]
fn ns2_movement_is_read_in_all_its_forms() {
    let text = r#"set god_ [God instance]
        $ns_ at 20 "$node_(0) setdest 0 0 0"
        $ns_ at 10.0 "$node_(0) setdest 100 -10 5"
        $ns_ at 5 "$god_ set-dist 0 1 16777215"
        # $ns_ at 12 "$node_(0) setdest 7 7 7"
        $ns_ at 30 "$node_(0) setdest 50 30 10"; $ns_ at 32 {$node_(0) setdest 80 10 10} ;# turns early
        $ns_ at 40 "$node_(0) set X_ -5"
        $ns_ at 50 "$node_(0) setdest -5 10 8 2"
        $node_(0) set X_ 0.0
        $NODE_(0) SET y_ -10"#;
    let movement = Movement::parse(text, String::new).unwrap();
    let expected = [
        (9.0, [0.0, -10.0, 0.0]),
        (12.0, [10.0, -10.0, 0.0]),
        (29.0, [50.0, -10.0, 0.0]),
        (33.0, [60.0, 10.0, 0.0]),
        (39.0, [80.0, 10.0, 0.0]),
        (41.0, [-5.0, 10.0, 0.0]),
        (99.0, [-5.0, 10.0, 8.0]),
    ];
    assert_eq!(expected.map(|(time, _)| (time, position(&movement, 0, time))), expected);
}

#[test]
fn bonnmotion_waypoints_have_three_numbers_or_what_the_parameters_say() {
    let flat = Movement::parse("0.0 10 20 10.0 110 20 15 110 20 25 110 0\n5 1 2\n", String::new).unwrap();
    assert_eq!(
        [5.0, 12.0, 20.0, 99.0].map(|time| position(&flat, 0, time)[..2].to_vec()),
        [[60.0, 20.0], [110.0, 20.0], [110.0, 10.0], [110.0, 0.0]]
    );
    assert_eq!(position(&flat, 1, 0.0), [1.0, 2.0, 0.0]);

    let folder = Folder::new();
    let read = || Movement::read(&folder.path("a.movements.gz")).map(|movement| position(&movement, 0, 5.0));
    folder.write("a.movements.gz", gzipped(b"0 0 0 2 10 100 0 1\n"));
    assert!(read().unwrap_err().to_string().contains("keep the .params file beside"));
    folder.write("a.params", "model=RandomWaypoint\r\nJ=3D\r\n");
    assert_eq!(read().unwrap(), [50.0, 0.0, 1.5]);
    folder.write("a.params", "model=DisasterArea\n");
    assert_eq!(read().unwrap(), [50.0, 0.0, 0.0]);
}

/// `ROUTEMEND_MOVEMENT` may name another file, whose nodes stay within 2 km of the origin.
#[test]
fn simulated_positions_agree_with_ns2() {
    let mut text = String::new();
    for node in 0..5 {
        writeln!(text, "$node_({node}) set X_ {}\n$node_({node}) set Y_ 50.5", 100 * node + 1).unwrap();
        for leg in 0..25 {
            let [time, x, y, speed] = [(37, 900), (211, 660), (83, 660), (7, 20)]
                .map(|(step, limit)| (leg * step + node * 13) % limit);
            writeln!(text, "$ns_ at {time}.25 \"$node_({node}) setdest {x}.5 {y}.5 {speed}\"").unwrap();
        }
    }
    let text =
        std::env::var("ROUTEMEND_MOVEMENT").map_or(text, |path| std::fs::read_to_string(path).unwrap());
    let folder = Folder::new();
    folder.write("m", text).write("positions.tcl", include_str!("positions.tcl"));
    let result =
        folder.result("run prm -p oracle --radio fast --movement m --set duration=900 --trace run.tr");
    let nodes = count(&result["scenario"], "nodes");
    let numbers =
        |line: &str| line.split([' ', '=']).filter_map(|word| word.parse().ok()).collect::<Vec<f64>>();
    let turns: Vec<_> =
        folder.read("run.tr").lines().filter(|line| line.contains(" move ")).map(numbers).collect();
    let theirs = folder.execute("ns", &format!("positions.tcl {nodes}")).stdout;
    let theirs: Vec<_> = theirs.lines().filter_map(|line| line.strip_prefix("at ")).map(numbers).collect();
    assert_eq!(theirs.len() as u64, 901 * nodes);
    let error = |sample: &Vec<f64>| {
        let turn = turns.iter().rfind(|turn| turn[1] == sample[1] && turn[0] <= sample[0]).unwrap();
        let [dx, dy] = [2, 3].map(|axis| turn[axis] + turn[axis + 2] * (sample[0] - turn[0]) - sample[axis]);
        dx.hypot(dy)
    };
    let worst = theirs.iter().map(error).fold(0.0, f64::max);
    println!("the largest distance is {worst} m");
    assert!(worst < 0.01);
}

#[test]
fn cbr_settings_mean_what_they_do_in_ns2() {
    let rate = |settings: &str| {
        let lines: String = settings.split(", ").map(|setting| format!("$cbr_(0) set {setting}\n")).collect();
        match Traffic::parse(&format!("{CBR}{lines}")).unwrap().flows[..] {
            [Flow { load: Load::Udp { rate, .. }, .. }] => rate,
            _ => panic!("not one UDP flow"),
        }
    };
    assert_eq!(rate("packetSize_ 512, interval_ 4.0"), 0.25);
    assert_eq!(rate("interval_ 0.5, packetSize_ 420"), 1.0);
    assert_eq!(rate("packetSize_ 512, interval_ 1, rate_ 81920"), 20.0);
    assert_eq!(
        ["256.0kb", "1Mb", "2KB"].map(|text| rate(&format!("packetSize_ 1000, rate_ {text}"))),
        [32.0, 125.0, 2.0]
    );

    let sent = |more: &str| {
        count(&result(CHAIN, format!("{CBR}$cbr_(0) set interval_ 0.1\n{more}"), "-p oracle"), "sent")
    };
    assert_eq!(sent(""), 90);
    assert_eq!(sent("$cbr_(0) set maxpkts_ 7"), 7);
    assert_eq!(sent("$ns_ at 5 \"$cbr_(0) start\"\n$ns_ at 3 \"$cbr_(0) stop\""), 20 + 50);
    assert_eq!(sent("$cbr_(0) set packetSize_ 2100"), 9 * 3);
    let jittered = sent("$cbr_(0) set random_ 1");
    assert!(jittered != 90 && (80..100).contains(&jittered), "{jittered}");
}

#[test]
fn a_tcp_flow_has_bytes_and_stays_out_of_the_packet_counts() {
    for radio in ["fast", "wifi"] {
        let result = result(CHAIN, TCP, &format!("-p aodv --set radio.model={radio}"));
        let flow = &result["flows"][0];
        assert_eq!((count(&result, "sent"), flow["goodput"].as_f64()), (0, flow["bytes"].as_f64()));
        assert!((300_000..700_000).contains(&count(flow, "bytes")), "{flow}");
    }
}

#[test]
fn a_node_that_is_off_neither_relays_nor_sends() {
    let outage = |node| {
        format!("{CHAIN}$ns_ at 3.1 \"$node_({node}) shutdown\"\n$ns_ at 6.1 \"$node_({node}) startup\"\n")
    };
    let flow = "source,destination,start,stop,rate,bytes\n0,2,1,10,2,64\n";
    for options in ["-p aodv", "-p dsr", "-p oracle", "-p ns3-aodv"] {
        let own = result(outage(0), flow, options);
        // The oracle has no path from a node that is off, and so holds its packets.
        let is_lost = (10..18).contains(&count(&own, "delivered")) && own["drops"]["node_off"].is_u64();
        assert_eq!(is_lost, options != "-p oracle", "{own}");
        let relayed = result(outage(1), flow, options);
        assert!(
            count(&relayed, "delivered") >= 10 && relayed["delay_p99_ms"].as_f64() > Some(2000.0),
            "{relayed}"
        );
    }
    assert_eq!(result(outage(0), flow, "-p aodv")["drops"]["node_off"], 6);
    let undone = format!("{CHAIN}$ns_ at 0 \"$node_(1) shutdown\"\n$ns_ at 0 \"$node_(1) startup\"\n");
    assert_eq!(count(&result(undone, flow, "-p aodv"), "delivered"), 18);
}

#[test]
fn every_generators_way_to_switch_a_node_means_the_same() {
    let movement = |off: &str, on: &str| {
        let orders = format!("$ns_ at 3 \"$node_(1) {off}\"\n$ns at 6 \"$node_(1) {on}\"\n");
        Movement::parse(&format!("{CHAIN}{orders}"), String::new).unwrap()
    };
    let expected = movement("shutdown", "startup");
    assert_eq!(expected.switches.len(), 2);
    assert!(movement("switch OFF", "switch ON") == expected && movement("off", "on") == expected);
}

#[test]
fn a_huge_speed_is_a_jump() {
    let text = format!("{CHAIN}$ns_ at 2 \"$node_(1) setdest 900 50 1000000000.0\"");
    let movement = Movement::parse(&text, String::new).unwrap();
    assert_eq!([2.0, 9.0].map(|time| position(&movement, 1, time)), [[900.0, 50.0, 0.0]; 2]);
}

#[test]
fn comments_and_what_does_nothing_in_ns2_are_skipped() {
    let drawn = "$ns_ initial_node_pos $node_(0) 20\n$ns_ at 1 \"$node_(0) label \\\"car #1\\\"\"\n$node_(0) random-motion 0\n";
    let commented = CHAIN.replace("X_ 200", "X_ 200 # it's the \"relay; [sic") + drawn;
    assert_eq!(Movement::parse(&commented, String::new), Movement::parse(CHAIN, String::new));
    let idle = format!("{CBR}$cbr_(0) set type_ CBR\n$cbr_(0) set packetsize 9\n$udp_(0) set rate_ 1Mb\n");
    assert_eq!(Traffic::parse(&idle), Traffic::parse(CBR));
    let said = Folder::new().write("m", CHAIN).write("t", idle).succeed(&format!("{RUN} -p oracle")).stderr;
    assert!(said.contains("are skipped: packetsize, rate_, type_"), "{said}");
    assert!(
        Traffic::parse(&format!("{CBR}$udp_(0) set ttl_ 2")).unwrap_err().problem.contains("not supported")
    );
}

#[test]
fn a_tcl_program_is_refused_as_one() {
    let programs = [
        "for {set n 0} {$n < 9} {incr n} {\n  $node_($n) set X_ 1\n}",
        "set val(x) 500\n$node_(0) set X_ [expr rand() * $val(x)]",
        "proc stop {} {\n}",
    ];
    for program in programs {
        for fault in
            [Movement::parse(program, String::new).unwrap_err(), Traffic::parse(program).unwrap_err()]
        {
            assert!(fault.problem.contains("a Tcl program, not a trace"), "{program}: {}", fault.problem);
        }
    }
}

#[test]
fn a_file_gives_one_result_however_it_was_saved() {
    let savings: [fn(&str) -> Vec<u8>; 6] = [
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|character| character as u8).collect(),
        |text| format!("\n{text}").replace('\n', " \r\n\r\n").into(),
        |text| gzipped(text.as_bytes()),
    ];
    for traffic in [TABLE, CBR] {
        let clean = result(CHAIN, traffic, "-p aodv");
        savings.iter().for_each(|save| assert_eq!(result(save(CHAIN), save(traffic), "-p aodv"), clean));
    }
    let clean = result(CHAIN, TABLE, "-p aodv");
    assert_eq!([0, 1].map(|flow| count(&clean["flows"][flow], "delivered")), [5, 8]);
    let tables = [
        TABLE.replace(',', "\t"),
        TABLE.replace(',', ";").replace('.', ","),
        format!("sep=;\nFlows of $5 nodes;;\n;;;;;\n{};;;;;\n", TABLE.replace(',', " ; ")),
        "Note,BYTES, Rate,\"Stop\",start,destination,source\n\"a, b\",100,\"2,5\",3.50,1.5,2,0\n,64.0,1,,2,1,2".to_owned(),
    ];
    tables.iter().for_each(|table| assert_eq!(result(CHAIN, table, "-p aodv"), clean, "{table}"));
}

#[test]
fn a_bad_file_is_refused_with_its_line() {
    let header = TABLE.lines().next().unwrap();
    let movements = [
        (" \n# nothing\n".to_owned(), "m: the file is empty"),
        (format!("{CHAIN}$node_(1) fly 1 2"), "m, line 9: cannot understand this as ns-2 movement"),
        (format!("{CHAIN}$ns_ at 5 \"$node_(1) setdest 1 2 3"), "line 9: a quote or bracket is not closed"),
        (format!("{CHAIN}$ns_ at 5 \"$node_(1) setdest 1 nan 3\""), "line 9: a coordinate must be"),
        (
            format!("{CHAIN}$ns_ at 2e6 \"$node_(1) setdest 1 2 3\""),
            "line 9: a time must be a number from 0 to 1000000",
        ),
        (format!("{CHAIN}$ns_ at 5 \"$node_(3) setdest 1 2 3\""), "line 9: node 3 is given no X_ and Y_"),
        (format!("{CHAIN}$node_(10000) set X_ 1"), "the limit is 10000 nodes"),
        ("0 1 1\n0 1 1 5 2 2 4 3 3\n".to_owned(), "line 2: the waypoint at 4 s comes after one at 5 s"),
        ("0 1 1\n".repeat(10_001), "line 10001: the limit is 10000 nodes"),
        (CBR.to_owned(), "m, line 1: cannot understand"),
    ];
    let traffics = [
        (String::new(), "t: the file is empty"),
        (header.to_owned(), "t: the file starts no flow"),
        (format!("{header}\n\n\n0,3,1,2,1,64"), "t, line 4: there is no node 3: the nodes are 0 to 2"),
        (format!("title\n{header}\n0,1,5,2,1,64"), "line 3: stop must be a number from 5"),
        (format!("{header}\n0,0,1,2,1,64"), "line 2: the flow goes from node 0 to itself"),
        (format!("{header}\n0,1,1,5,2,1,64"), "line 2: the row has more cells than the header"),
        (format!("{header}\n0,1,1,\"1,000\",1,64"), "line 2: stop is '1,000', which is ambiguous"),
        (
            format!("{header}\n# a note\n#REF!,1,1,2,1,64\n0,1,1,2,1,64"),
            "line 3: a node must be a whole number",
        ),
        (header.replace("rate", "pace"), "line 1: the header has no column 'rate'"),
        (CBR.replace("(2)", "(3)"), "line 4: there is no node 3"),
        (CBR.replace("Traffic/CBR", "Traffic/Trace"), "line 5: 'application/traffic/trace' is not supported"),
        (CBR.replace("$ns_ connect", "#"), "line 8: this application's agent is connected to no sink"),
        (CHAIN.to_owned(), "t, line 2: cannot understand this as ns-2 traffic"),
    ];
    for (movement, message) in movements {
        Folder::new().write("m", movement).write("t", TABLE).assert_refused(RUN, message);
    }
    for (traffic, message) in traffics {
        Folder::new().write("m", CHAIN).write("t", traffic).assert_refused(RUN, message);
    }
    let folder = Folder::new();
    folder
        .write("t", TABLE)
        .write("m", &gzipped(CHAIN.as_bytes())[..40])
        .assert_refused(RUN, "the gzip data is damaged");
    folder
        .write("m", CHAIN)
        .assert_refused(&format!("{RUN} -p aodv --trace t"), "the command already uses that file");
}

#[test]
fn a_file_past_the_limit_is_refused_in_little_memory() {
    let folder = Folder::new();
    folder.write("packed", gzipped(&vec![b'\n'; 1 << 20]).repeat(1025));
    for file in ["plain", "packed"] {
        let outcome = folder
            .shell(&format!("truncate -s 1025M plain; ulimit -v 1000000; $R run prm --movement {file}"));
        assert!(
            outcome.status == 2 && outcome.stderr.contains("over the limit of 1073741824 bytes"),
            "{}",
            outcome.stderr
        );
    }
}

#[test]
fn a_scenario_finds_its_files_beside_it_and_notices_a_change() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("in")).unwrap();
    folder
        .write("in/m", CHAIN)
        .write("in/t", TABLE)
        .write("in/s.toml", "duration = 5\nmobility.file = 'm'\ntraffic.file = 't'");
    let first = folder.result("run in/s.toml -p aodv");
    folder.write("again.toml", toml::to_string(&first["scenario"]).unwrap());
    assert_eq!(folder.result("run again.toml"), first);
    folder.write("in/t", CBR).assert_refused("run again.toml", "in/t: the file has changed");
}
