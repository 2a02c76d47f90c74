//! Movement as lists and tables of places, in degrees, and in the variants of SUMO's FCD.

use routemend::inputs::Movement;

use crate::support::{Folder, count, events, real};

const RUN: &str = "run prm --radio fast -p aodv --movement m --traffic t --set duration=9";
/// 20 packets along the chain.
const FLOW: &str = "source,destination,start,stop,rate,bytes\n0,3,2,7,4,256\n";
/// Of a degree along the 48th parallel.
const METRES_EAST: f64 = 74_403.9;

/// The text of each node of a chain, from its number and its x.
fn chain(node: impl Fn(u32, u32) -> String) -> String {
    (0..4).map(|number| node(number, 30 + 210 * number)).collect()
}

/// The same at the times 0 and 10.
fn timed_chain(node: impl Fn(u32, u32, u32) -> String) -> String {
    [0, 10].map(|time| chain(|number, x| node(time, number, x))).concat()
}

fn fcd(head: &str, times: std::ops::Range<u32>, node: impl Fn(u32, u32) -> String) -> String {
    let steps = times.map(|time| format!("<timestep time=\"{time}\">\n{}</timestep>\n", chain(&node)));
    format!("<fcd-export>\n{head}{}</fcd-export>\n", steps.collect::<String>())
}

fn vehicle(number: u32, x: u32) -> String {
    format!("<vehicle id=\"v{number}\" x=\"{x}\" y=\"70\"/>\n")
}

fn longitude(x: u32) -> f64 {
    11.5 + f64::from(x) / METRES_EAST
}

fn with(movement: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::new();
    folder.write("m", movement).write("t", FLOW);
    folder
}

/// Returns the warnings.
fn assert_is_the_chain(movement: &str, options: &str) -> String {
    let folder = with(movement);
    let outcome = folder.succeed(&format!("{RUN} {options} --json --trace run.tr"));
    let result = outcome.stdout.parse().unwrap();
    let figures = (count(&result, "sent"), count(&result, "delivered"), real(&result, "hops_mean"));
    assert_eq!(figures, (20, 20, 3.0), "{movement}");
    let moves = events(&folder.read("run.tr"), "move");
    let x = |node| moves.iter().rfind(|line| line.1 == node).unwrap().2["x"].parse::<f64>().unwrap();
    assert!((x(3) - x(0) - 630.0).abs() < 1.0, "{movement}");
    outcome.stderr
}

#[test]
fn lists_and_tables_in_each_form_give_the_chain() {
    let forms = [
        chain(|_, x| format!("{x} 70\n")),
        chain(|_, x| format!("{x} 70 0.5\n")),
        chain(|number, x| format!("{number}\t{x}\t70\n")),
        "Y (m);Name;X (m)\n".to_owned() + &chain(|number, x| format!("70,5;mote {number};{x},25\n")),
        "# id x y\n".to_owned() + &chain(|number, x| format!("{number} {x} 70\n")),
        "time,id,x,y\n".to_owned() + &timed_chain(|time, number, x| format!("{time},{number},{x},70\n")),
        timed_chain(|time, number, x| format!("{time} car{number} {x} 70\n")),
        "vehicle_y;vehicle_id;timestep_time;vehicle_speed;vehicle_x\n".to_owned()
            + &timed_chain(|time, number, x| format!("70;v{number};{time};0;{x}\n")),
        "0 10 0 700 0 100\n".to_owned() + &timed_chain(|time, number, x| format!("{time} {number} {x} 70\n")),
        "node,lat,lon\n".to_owned() + &chain(|number, x| format!("{number},48,{}\n", longitude(x))),
    ];
    for form in forms {
        assert_eq!(assert_is_the_chain(&form, ""), "", "{form}");
        let as_windows_saves_it = format!("\u{feff}{}\r\n", form.to_uppercase().replace('\n', "\r\n"));
        assert_is_the_chain(&as_windows_saves_it, "");
    }
}

#[test]
fn rows_with_two_readings_are_refused_until_a_key_settles_them() {
    let places = chain(|number, x| format!("{x} {} 0\n", 70 + number));
    with(&places).assert_refused(RUN, "\"x y z\" or \"id x y\" or \"t x y\"");
    with(&places).assert_refused(RUN, "mobility.fields");
    assert_is_the_chain(&places, "--set mobility.fields=x,y,z");
}

#[test]
fn waypoints_of_four_numbers_are_known_by_their_rising_times() {
    let text = "0,500,40,30,2,520,20,30,4,540,10,30\n0,700,40,20,2,700,60,30,4,700,80,40\n";
    let movement = Movement::parse(text, String::new).unwrap();
    assert_eq!(
        [0, 1].map(|node| movement.legs[node][0].position_at(1.0)),
        [[510.0, 30.0, 30.0], [700.0, 50.0, 25.0]]
    );
}

#[test]
fn degrees_are_never_taken_for_metres() {
    let node = |number, x| format!("$node_({number}) set X_ {}\n$node_({number}) set Y_ 48\n", longitude(x));
    with(chain(node)).assert_refused(RUN, "look like degrees");
    assert_is_the_chain(&chain(node), "--set mobility.units=degrees");
    let head = "<metadata><output><fcd-output.geo value=\"true\"/></output></metadata>\n";
    let in_degrees = |number, x| format!("<vehicle id=\"{number}\" x=\"{}\" y=\"48\"/>\n", longitude(x));
    assert_is_the_chain(&fcd(head, 0..10, in_degrees), "");
    // A network without a projection gives metres all the same.
    assert_is_the_chain(&fcd(head, 0..10, vehicle), "");
    assert_is_the_chain(&fcd(&head.replace("fcd-output", "emission-output"), 0..10, vehicle), "");
}

#[test]
fn a_roads_elevation_is_no_mast() {
    for z in [350, -20] {
        let trace = fcd("", 0..10, |number, x| vehicle(number, x).replace("/>", &format!(" z=\"{z}\"/>")));
        assert!(assert_is_the_chain(&trace, "").contains("mobility.z"));
    }
    let flying = fcd("", 0..10, |number, x| vehicle(number, x).replace("/>", " z=\"80\"/>"));
    assert_eq!(real(&with(flying).result(&format!("{RUN} --set mobility.z=height")), "hops_mean"), 1.0);
}

#[test]
fn persons_and_a_late_start_need_their_keys() {
    let walkers = fcd("", 0..10, |number, x| vehicle(number, x).replace("vehicle", "person"));
    let morning = fcd("", 25_000..25_010, vehicle);
    for (trace, setting) in [(walkers, "mobility.persons = true"), (morning, "mobility.start = 25000")] {
        with(&trace).assert_refused(RUN, setting);
        assert_is_the_chain(&trace, &format!("--set {}", setting.replace(' ', "")));
    }
}

#[test]
fn a_stay_ends_one_usual_step_after_the_last_sighting() {
    let late = format!("<timestep time=\"40\">\n{}</timestep>\n</fcd-export>", vehicle(9, 0));
    let outcome = with(fcd("", 0..2, vehicle).replace("</fcd-export>", &late)).succeed(RUN);
    assert!(outcome.stderr.contains("20 dropped (node_off)"), "{}", outcome.stderr);
    assert!(outcome.stderr.contains("left the road"), "{}", outcome.stderr);
}

#[test]
fn what_is_no_movement_is_named_beside_the_forms_that_are_read() {
    let files: [(&[u8], &str); 4] = [
        (b"{\"nodes\": [{\"id\": 1}], \"links\": []}", "a graph's links"),
        (b"48.1371 11.5754 0 1400000000\n48.1372 11.5761 1 1400000060\n", "GPS log of one vehicle"),
        (b"PAR1\x15\x04\x15\x00\x00\x00PAR1", "Parquet"),
        (b"time,x,y\n0,1,2\n1,2,3\n", "the log of one node"),
    ];
    for (file, what) in files {
        with(file).assert_refused(RUN, what);
        with(file).assert_refused(RUN, "a list of places");
    }
}

#[test]
fn a_bad_table_is_refused_with_its_line() {
    let crowd: String = (0..=10_000).map(|node| format!("{node},{node},0\n")).collect();
    for (table, message) in [
        ("time,id,x,y\n0,a,1,2\n0,b,3,4\n0,a,5,6\n", "m, line 4: node 'a' has two places at 0 s"),
        ("id,x,y\n0,1,2\n1,east,4\n", "m, line 3:"),
        ("id,x,y\n0,1,2\n1,3,5,4\n", "m, line 3: the row has 4 cells"),
        ("name,x,y\na,1,2\nb,3,4\nTotal,4,6\n", "m, line 4: the row 'Total' seems to sum up"),
        ("#DIV/0!,2\n3,4\n5,6\n", "m, line 1: '#DIV/0!' is a spreadsheet's error"),
        ("about 1 2\n3 4\n5 6\n", "m, line 1: the row has 3 cells"),
        ("id;x;y\n0;1.000,5;2\n1;3;4\n", "not '1.000,5'"),
        ("t,id,x_km,y_km\n0,0,1,2\n0,1,3,4\n", "no x and y in metres"),
        (&format!("id,x,y\n{crowd}"), "the limit is 10000 nodes"),
    ] {
        with(table).assert_refused(RUN, message);
    }
}

#[test]
fn each_seed_has_a_file_of_its_own() {
    let folder = with("");
    folder.write("m1", chain(|_, x| format!("{x} 0\n"))).write("m2", chain(|_, x| format!("{} 0\n", x / 2)));
    folder.write("t1", FLOW).write("t2", FLOW.replace(",4,", ",2,"));
    let sweep =
        "sweep prm --radio fast -p aodv --movement m{seed} --traffic t{seed} --set duration=9 --out out";
    folder.assert_refused(&format!("{sweep} --seeds 1-3"), "m3");
    folder.succeed(&format!("{sweep} --seeds 1-2"));
    let rows = folder.table("out/results.csv");
    let figures: Vec<_> = rows.iter().map(|row| [&*row["sent"], &*row["hops_mean"]]).collect();
    assert_eq!(figures, [["20", "3"], ["10", "2"]]);
    // Both are seeds of one case, so they share a mean.
    assert!(folder.read("out/report.html").contains("2.5"));
    folder.write("m2", chain(|_, x| format!("{} 5\n", x / 2)));
    let table = folder.succeed(&format!("{sweep} --seeds 1-2")).stdout;
    assert!(table.contains("digest") && !table.contains("Nodes"), "{table}");
    assert_eq!(folder.shell("rm m1 m2 t1 t2 && $R rerun out").status, 0);
}
