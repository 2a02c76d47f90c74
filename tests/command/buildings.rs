//! Buildings, from SUMO's polygons and from the blocks of a street grid.

use crate::support::{Folder, ONE_FLOW, count, course, events, page_data, real};

const RADIOS: [&str; 2] = ["--radio fast", "--radio wifi"];
const HALL: &str = "type=\"building.hall\" shape=\"80,-20 120,-20 120,20 80,20 80,-20\"";

fn polygons(inside: &str) -> String {
    format!("<?xml version=\"1.0\"?>\n<additional>\n{inside}\n</additional>\n")
}

/// Nodes 0 and 1 are on either side of the hall, and node 2 sees both.
fn town(polygon: &str) -> Folder {
    let folder = Folder::new();
    let scenario = "duration = 6\nmobility.positions = [[0, 0], [200, 0], [100, 90]]\ntraffic.file = 'f.csv'\n\
                    [radio]\nstandard = 'p'\nrate = 6\nloss = 'friis'\nrange = 300\nbuildings = 'town.xml'";
    folder.write("s.toml", scenario).write("f.csv", ONE_FLOW).write("town.xml", polygons(polygon));
    folder
}

/// Under `aodv` and the oracle, on both radios.
fn assert_hops(folder: &Folder, settings: &str, hops: f64) {
    for radio in RADIOS {
        for result in folder.results(&format!("run s.toml -p aodv,oracle {radio} {settings}")) {
            assert_eq!(
                (count(&result, "delivered"), real(&result, "hops_mean")),
                (20, hops),
                "{radio} {settings}"
            );
        }
    }
}

#[test]
fn routes_go_round_a_building_and_across_a_lawn() {
    assert_hops(&town(&format!("<poly id=\"a\" {HALL}/>")), "", 2.0);
    assert_hops(
        &town(&format!("<poly id=\"a\" {}/>", HALL.replace("building.hall", "landuse.grass"))),
        "",
        1.0,
    );
}

#[test]
fn walls_and_metres_indoors_each_take_their_loss() {
    // At 200 m the link has 3.5 dB to spare.
    let folder = town(&format!("<poly {HALL}/>"));
    for (wall, indoor, hops) in [(0.5, 0.0, 1.0), (4.0, 0.0, 2.0), (0.0, 0.025, 1.0), (0.0, 0.2, 2.0)] {
        assert_hops(&folder, &format!("--set radio.wall_loss={wall} --set radio.indoor_loss={indoor}"), hops);
    }
}

#[test]
fn a_node_above_a_buildings_height_passes_over_it() {
    let aloft = "--set mobility.positions=[[0,0,20],[200,0,20],[100,90,20]]";
    for (height, hops) in [
        ("<param key=\"height\" value=\"15 m\"/>", 1.0),
        ("<param key=\"building:levels\" value=\"7\"/>", 2.0),
        ("", 2.0),
    ] {
        assert_hops(&town(&format!("<poly {HALL}>{height}</poly>")), aloft, hops);
    }
}

#[test]
fn buildings_in_degrees_share_the_movements_projection() {
    let degrees = |x: f64, y: f64| format!("{},{}", 9.0 + x / 55_597.5, 60.0 + y / 111_195.0);
    let shape = [(80.0, -20.0), (120.0, -20.0), (120.0, 20.0), (80.0, 20.0)].map(|(x, y)| degrees(x, y));
    let folder = town(&format!("<poly geo=\"1\" shape=\"{}\"/>", shape.join(" ")));
    folder.assert_refused("run s.toml", "the buildings are in degrees, and the movement in metres");
    let places = [(0.0, 0.0), (200.0, 0.0), (100.0, 90.0)].map(|(x, y)| degrees(x, y));
    folder.write("m.csv", format!("lon,lat\n{}\n", places.join("\n")));
    assert_hops(&folder, "--movement m.csv", 2.0);
}

#[test]
fn a_bad_file_of_polygons_is_refused_with_its_line() {
    let corners: String = (0..10_001).map(|corner| format!("{corner},{} ", corner % 2)).collect();
    for (polygon, message) in [
        ("<poly shape=\"0,0 1,0 1;1\"/>", "town.xml, line 3: a corner must be"),
        ("<poly type=\"building\"/>", "town.xml, line 3: the polygon has no shape"),
        ("<poly shape=\"0,0 1,0 1,nan\"/>", "town.xml, line 3: a corner must be"),
        (&format!("<poly shape=\"{corners}\"/>"), "10000 corners each"),
    ] {
        town(polygon).assert_refused("run s.toml", message);
    }
    town("").write("town.xml", "<net/>").assert_refused("run s.toml", "polyconvert writes that");
    town("").assert_refused("run prm --set radio.buildings=blocks", "manhattan");
    let far = town("<poly shape=\"645000,5493000 645010,5493000 645010,5493010\"/>");
    assert!(far.succeed("run s.toml -p oracle").stderr.contains("the same coordinates"));
}

#[test]
fn the_cars_of_a_grid_keep_to_the_streets_and_the_page_has_its_blocks() {
    let folder = Folder::new();
    folder
        .succeed("run city --radio fast -p oracle --set duration=200 --set traffic.start=1e5 --trace run.tr");
    let (trace, mut turns) = (folder.read("run.tr"), 0);
    assert_eq!(trace.lines().filter(|line| line.contains(" building ")).count(), 16);
    for (_, _, fields) in events(&trace, "move") {
        let [x, y, _, vx, vy, _] = course(&fields);
        assert!((vx == 0.0 || y % 150.0 == 0.0) && (vy == 0.0 || x % 150.0 == 0.0), "{fields:?}");
        assert!([x, y].iter().all(|place| (0.0..=600.0).contains(place)) && vx.abs() + vy.abs() <= 14.0);
        turns += 1;
    }
    assert!(turns > 800, "{turns}");
    folder.succeed("view run.tr --out page.html");
    assert_eq!(page_data(&folder, "page.html")["maps"][0].as_array().unwrap().len(), 16);
}
