//! SUMO's traces: FCD, and ns-2 movement with an activity file.

use std::io::Write;

use routemend::inputs::{Movement, Switch};

use crate::support::{BASES_AND_REFERENCES, Folder, ONE_FLOW, assert_accounted, count, events, list, real};

const RUN: &str = "run prm --set duration=20";

/// A step a second. Each vehicle is a name, where it stands at 0 s, its speed, and when it is on the road.
fn fcd(vehicles: &[(&str, f64, f64, std::ops::Range<u32>)]) -> String {
    let mut text =
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!-- made by a test -->\n<fcd-export>\n".to_owned();
    for time in 0..30 {
        text += &format!("  <timestep time=\"{time}.00\">\n");
        for (id, x, speed, _) in vehicles.iter().filter(|vehicle| vehicle.3.contains(&time)) {
            let x = x + speed * f64::from(time);
            text += &format!(
                "    <vehicle id=\"{id}\" x=\"{x:.2}\" y=\"-1.60\" angle=\"90\" speed=\"{speed}\"/>\n"
            );
        }
        text += "  </timestep>\n";
    }
    text + "</fcd-export>\n"
}

/// The relay between the first two is on the road from 5 s to 12 s.
fn relayed() -> String {
    fcd(&[("relay", 200.0, 1.0, 5..12), ("z", 0.0, 1.0, 0..30), ("a", 400.0, 1.0, 0..30)])
}

#[test]
fn vehicles_are_numbered_as_they_appear_and_are_there_only_in_their_steps() {
    let movement = Movement::parse(&relayed(), String::new).unwrap();
    let x = |node: usize, time| {
        movement.legs[node].iter().rfind(|leg| leg.start <= time).unwrap().position_at(time)[0]
    };
    assert_eq!([x(0, 2.5), x(1, 0.0), x(2, 1.0), x(2, 7.25), x(2, 20.0)], [2.5, 400.0, 205.0, 207.25, 211.0]);
    let switches: Vec<_> =
        movement.switches.iter().map(|&Switch { time, node, is_on }| (node, time, is_on)).collect();
    assert_eq!(
        switches,
        [(0, 30.0, false), (1, 30.0, false), (2, 0.0, false), (2, 5.0, true), (2, 12.0, false)]
    );
}

#[test]
fn a_vehicle_that_is_not_on_the_road_does_nothing_under_any_protocol() {
    let folder = Folder::new();
    let parked = (0..)
        .zip([0, 400, 200])
        .map(|(node, x)| format!("$node_({node}) set X_ {x}\n$node_({node}) set Y_ 0\n"));
    folder.write("f.csv", ONE_FLOW).write("m.xml", relayed()).write("m.tcl", parked.collect::<String>());
    folder.write(
        "a.tcl",
        "$ns_ at 12.0 \"$g(2) stop\"; # SUMO-ID: relay\n$ns_ at 5.0 \"$g(2) start\"; # SUMO-ID: relay\n",
    );
    for movement in ["m.xml", "m.tcl --set mobility.activity=a.tcl --radio fast"] {
        let arguments =
            format!("{RUN} --traffic f.csv --movement {movement} -p {BASES_AND_REFERENCES} --trace run.tr");
        for result in folder.results(&arguments) {
            assert_accounted(&result);
            let protocol = result["protocol"].as_str().unwrap();
            let trace = folder.read(&format!("run-{protocol}.tr"));
            let sent_by_relay = events(&trace, "control").into_iter().filter(|event| event.1 == 2);
            assert!(
                sent_by_relay.chain(events(&trace, "deliver")).all(|event| (5.0..12.01).contains(&event.0)),
                "{protocol}"
            );
            assert!(protocol != "oracle" || count(&result, "delivered") == 44, "{result}");
        }
    }
}

#[test]
fn a_source_that_is_not_on_the_road_loses_its_packets() {
    let folder = Folder::new();
    folder
        .write("f.csv", ONE_FLOW.replace("0,1,1", "1,0,1"))
        .write("m.xml", fcd(&[("a", 0.0, 1.0, 0..30), ("b", 50.0, 1.0, 11..30)]));
    for result in folder.results(&format!("{RUN} --traffic f.csv --movement m.xml -p aodv,ns3-aodv,oracle")) {
        assert_eq!([count(&result["drops"], "node_off"), count(&result, "delivered")], [40, 36], "{result}");
    }
}

#[test]
fn random_flows_run_between_vehicles_while_both_are_there() {
    let folder = Folder::new();
    let names: Vec<String> = (0..14).map(|car| car.to_string()).collect();
    let stay = |car: u32| 2 * car..2 * car + 5;
    let cars: Vec<_> =
        (0..).zip(&names).map(|(car, name)| (name.as_str(), f64::from(car), 3.0, stay(car))).collect();
    let arguments =
        format!("{RUN} --movement m.xml --radio fast -p oracle --set traffic.start=1,2 --trace run.tr");
    let result = folder.write("m.xml", fcd(&cars)).result(&arguments);
    let sends = events(&folder.read("run.tr"), "send");
    for (time, _, fields) in &sends {
        let flow = &result["flows"][fields["flow"].parse::<usize>().unwrap()];
        assert!(
            ["source", "destination"]
                .iter()
                .all(|end| stay(count(flow, end) as u32).contains(&(*time as u32))),
            "{flow}"
        );
    }
    assert!(sends.len() > 40 && real(&result, "worst_flow_ratio") == 1.0, "{result}");
    let alone =
        folder.write("m.xml", fcd(&[("a", 0.0, 1.0, 0..9), ("b", 0.0, 1.0, 9..30)])).routemend(&arguments);
    assert!(alone.status == 0 && alone.stderr.contains("has 0 of its 10 flows"), "{}", alone.stderr);
}

#[test]
fn a_vehicle_that_is_never_there_has_no_flow_to_the_sink_and_uses_no_energy() {
    let cars = [
        ("sink", 0.0, 1.0, 0..30),
        ("a", 9.0, 1.0, 0..30),
        ("b", 20.0, 1.0, 12..17),
        ("c", 30.0, 1.0, 25..30),
    ];
    let settings =
        "--set traffic.sink=0 --set traffic.flows=all --set traffic.start=1 --set energy.idle_watts=1";
    let result = Folder::new()
        .write("m.xml", fcd(&cars))
        .result(&format!("{RUN} --movement m.xml -p oracle {settings}"));
    assert_eq!(result["flows"].as_array().unwrap().len(), 2);
    assert!((real(&result, "energy_joules") - (22.0 + 22.0 + 5.0)).abs() < 0.5, "{result}");
}

#[test]
fn late_vehicles_without_an_activity_file_draw_a_warning() {
    let folder = Folder::new();
    let trace = |time| {
        let car = |node, time| {
            format!(
                "$node_({node}) set X_ 5.0\n$node_({node}) set Y_ 7.0\n$ns_ at {time} \"$node_({node}) setdest 5.0 7.0 0.00\"\n"
            )
        };
        car(0, 0) + &car(1, time)
    };
    let warns = |time, more| {
        folder
            .write("m.tcl", trace(time))
            .succeed(&format!("{RUN} -p oracle --movement m.tcl {more}"))
            .stderr
            .contains("mobility.activity")
    };
    folder.write("a.tcl", "$ns_ at 8.0 \"$g(1) start\"\n");
    assert!(warns(8, "") && !warns(0, "") && !warns(8, "--set mobility.activity=a.tcl"));
}

#[test]
fn fcd_as_people_save_it_gives_the_clean_result() {
    let folder = Folder::new();
    let result = |content: &[u8]| {
        folder.write("m", content).result(&format!("{RUN} --movement m --radio fast -p aodv"))
    };
    let text = relayed().replace("\"z\"", "\"\u{e9}\"").replace("\"a\"", "\"\u{e8}\"");
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(text.as_bytes()).unwrap();
    let clock = (0..30).fold(text.clone(), |text, time| {
        text.replace(&format!("time=\"{time}.00"), &format!("time=\"00:00:{time:02}.00"))
    });
    let variants: [Vec<u8>; 7] = [
        packed.finish().unwrap(),
        format!("\u{feff}{text}").replace('\n', "\r\n\r\n").into(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|latin| latin as u8).collect(),
        text.replace("vehicle", "VEHICLE").replace(" x=", " X=").replace('"', "'").into(),
        clock.into(),
    ];
    let clean = result(text.as_bytes());
    assert!(count(&clean, "delivered") > 0);
    variants.iter().for_each(|variant| assert_eq!(result(variant), clean));
}

#[test]
fn bad_fcd_is_refused_with_its_line() {
    let good = relayed();
    let laughs =
        (1..10).map(|level| format!("<!ENTITY e{level} \"{}\">", format!("&e{};", level - 1).repeat(10)));
    let bomb =
        format!("<!DOCTYPE a [<!ENTITY e0 \"ha\">{}]>\n<fcd-export a=\"&e9;\"/>", laughs.collect::<String>());
    let in_degrees = good.replace("speed=\"1\"", "speed=\"99999\"");
    let cases = [
        (bomb, "line 1: a DOCTYPE is refused"),
        (good[..good.find("  <timestep time=\"9").unwrap()].to_owned(), "is it cut short?"),
        (good.replacen("x=\"2.00\"", "x=\"2,00\"", 1), "line 13: a coordinate must be a number"),
        (good.replacen(" y=\"-1.60\"", "", 1), "line 5: a vehicle needs an id, an x and a y"),
        (good.replacen("id=\"a\"", "id=\"z\"", 1), "line 6: this vehicle is in the timestep twice"),
        (good.replacen("<vehicle", "vehicle", 1), "FCD has no text between its tags"),
        (good.replace("time=\"2.00", "time=\"0.50"), "line 12: the timestep at 0.5 s comes after one at 1 s"),
        (in_degrees, "places in degrees must be within 5 degrees"),
        ("<routes>\n</routes>".to_owned(), "this XML is <routes>"),
        ("<fcd-export/>".to_owned(), "the file has no vehicle"),
        (format!("<fcd-export a=\"{}\"/>", "a".repeat(2 << 20)), "over the limit of 1048576 bytes"),
        (good.replacen("/>", &format!(">{}", "<a>".repeat(99)), 1), "nest past the limit"),
    ];
    for (text, message) in cases {
        Folder::new().write("m.xml", text).assert_refused("run prm --movement m.xml", message);
    }
}

#[test]
fn a_bad_activity_file_is_refused() {
    let folder = Folder::new();
    folder.write("m.xml", relayed());
    for (line, more, message) in [
        ("$ns_ at 1 \"$g(0) pause\"", "", "a.tcl, line 1: cannot understand this as SUMO's activity"),
        ("$ns_ at 1 \"$g(50) start\"", "", "there is no node 50"),
        ("# nothing", "", "the file starts no node"),
        ("$ns_ at 1 \"$g(0) start\"", "--movement m.xml", "leave out mobility.activity"),
    ] {
        folder
            .write("a.tcl", line)
            .assert_refused(&format!("run prm --set mobility.activity=a.tcl {more}"), message);
    }
}

#[test]
fn the_flows_of_vehicles_that_enter_late_do_not_send_in_step() {
    let names: Vec<String> = (0..9).map(|number| number.to_string()).collect();
    let vehicles =
        (0..).zip(&names).map(|(number, name)| (name.as_str(), f64::from(20 * number), 1.0, 2 * number..30));
    let settings =
        "--set traffic.sink=0 --set traffic.flows=all --set traffic.rate=1 --set traffic.start=0,1";
    let result = Folder::new()
        .write("a.xml", fcd(&vehicles.collect::<Vec<_>>()))
        .result(&format!("{RUN} --radio fast -p oracle --movement a.xml {settings}"));
    let flows = list(&result["flows"]);
    assert!(flows.iter().all(|flow| real(flow, "start").floor() == 2.0 * real(flow, "source")), "{result}");
    let phases: std::collections::HashSet<_> =
        flows.iter().map(|flow| real(flow, "start").fract().to_bits()).collect();
    assert_eq!((phases.len(), real(&result, "on_time_ratio")), (8, 1.0));
}
