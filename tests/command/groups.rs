//! Groups of nodes, each with its own movement, power, battery or protocol.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::{
    BASES_AND_REFERENCES, Folder, ONE_FLOW, assert_accounted, count, course, events, list, real,
};

/// Two vans from a file, which only the group joins.
fn vans(group: &str) -> Folder {
    let folder = Folder::new();
    let scenario = "duration = 8\nmobility.file = 'vans.csv'\ntraffic.file = 'f.csv'\n\
                    [[groups]]\nname = 'rsu'\npositions = [[220, 0], [440, 0]]\n";
    folder.write("vans.csv", "time,id,x,y\n0,0,0,0\n0,1,660,0\n9,0,9,0\n9,1,650,0\n");
    folder.write("f.csv", ONE_FLOW).write("s.toml", format!("{scenario}{group}"));
    folder
}

fn ends(result: &Value) -> Vec<(u64, u64)> {
    list(&result["flows"]).iter().map(|flow| (count(flow, "source"), count(flow, "destination"))).collect()
}

#[test]
fn a_group_relays_beside_a_movement_file_under_every_protocol() {
    let folder = vans("");
    for radio in ["fast", "wifi"] {
        let late = "--set duration=25";
        for result in folder.results(&format!("run s.toml --radio {radio} {late} -p {BASES_AND_REFERENCES}"))
        {
            assert_accounted(&result);
            assert!(count(&result, "delivered") > 30, "{result}");
            assert!(
                result["protocol"] != "aodv" || (result["delivered"] == 96 && result["hops_mean"] == 3.0)
            );
        }
    }
    folder.assert_refused("run prm --movement vans.csv --set mobility.positions=[[1,2],[3,4]]", "[[groups]]");
}

#[test]
fn a_group_has_its_own_power() {
    let folder = vans("");
    for radio in ["fast", "wifi"] {
        let delivered = |power| {
            let run = format!("run s.toml --radio {radio} -p aodv,oracle --set groups.rsu.power={power}");
            folder.results(&run).iter().map(|result| count(result, "delivered")).collect::<Vec<_>>()
        };
        assert_eq!([delivered(25), delivered(15)], [[28, 28], [0, 0]], "{radio}");
    }
}

#[test]
fn a_group_has_its_own_battery() {
    for radio in ["fast", "wifi"] {
        let run = format!("run s.toml --radio {radio} -p aodv --set energy.idle_watts=1");
        let small = vans("initial_joules = 4").result(&run);
        assert!(count(&small, "nodes_exhausted") == 2 && (3.9..4.3).contains(&real(&small, "lifetime_s")));
        assert!((11..=14).contains(&count(&small, "delivered")), "{small}");
        let mains =
            vans("initial_joules = 'unlimited'").result(&format!("{run} --set energy.initial_joules=6"));
        assert!(count(&mains, "nodes_exhausted") == 2 && (5.9..6.3).contains(&real(&mains, "lifetime_s")));
        assert!(vans("").result(&run)["lifetime_s"].is_null());
    }
}

#[test]
fn a_group_has_its_own_protocol() {
    for radio in ["fast", "wifi"] {
        for (group, others, delivered) in
            [("ns3-aodv", "aodv", 28), ("aodv", "ns3-aodv", 28), ("dsr", "aodv", 0), ("dsr", "oracle", 28)]
        {
            let result = vans(&format!("protocol = '{group}'"))
                .result(&format!("run s.toml --radio {radio} -p {others}"));
            assert_accounted(&result);
            assert_eq!(count(&result, "delivered"), delivered, "{group} among {others}");
        }
    }
}

#[test]
fn a_group_is_an_end_only_where_it_is_named() {
    let folder = Folder::new();
    let scenario = "nodes = 4\nduration = 1\nradio.model = 'fast'\ntraffic.flows = 12\n\
                    [[groups]]\nname = 'cars'\nnodes = 3\n[[groups]]\nname = 'masts'\npositions = [[0, 0], [9, 9]]";
    folder.write("s.toml", scenario);
    let ends_with = |settings| ends(&folder.result(&format!("run s.toml -p oracle {settings}")));
    assert!(ends_with("").iter().all(|ends| ends.0 < 4 && ends.1 < 4));
    assert!(ends_with("--set nodes=0").iter().any(|ends| ends.0 >= 3 || ends.1 >= 3));
    let named = ends_with("--set traffic.from=cars --set traffic.sink=masts");
    assert_eq!(Vec::from_iter(named.iter().map(|ends| ends.1)), [7, 8].repeat(6));
    assert_eq!(BTreeSet::from_iter(named.iter().map(|ends| ends.0)), [4, 5, 6].into());
    folder.assert_refused("run s.toml --set traffic.sink=mast", "the groups are: cars, masts");
    folder.assert_refused("run s.toml --set groups.cars.powr=3", "unknown key 'groups.cars.powr'");
    folder
        .write("bad.toml", "[[groups]]\nname = '=cmd()'\nnodes = 2")
        .assert_refused("run bad.toml", "must be a letter");
}

#[test]
fn a_group_moves_in_its_own_area_and_leaves_the_others_as_they_were() {
    let folder = Folder::new();
    let scenario = "nodes = 3\nduration = 300\nradio.model = 'fast'\ntraffic.start = 1e5\n";
    let group =
        "[[groups]]\nname = 'far'\nnodes = 3\narea = [50, 50]\ncorner = [2000, 3000]\nmobility.max_speed = 2";
    let moves = |text: String| {
        folder.write("s.toml", text).succeed("run s.toml -p oracle --trace run.tr");
        events(&folder.read("run.tr"), "move")
    };
    let (own, others): (Vec<_>, Vec<_>) =
        moves(format!("{scenario}{group}")).into_iter().partition(|line| line.1 >= 3);
    assert_eq!(others, moves(scenario.to_owned()));
    assert!(own.len() > 10);
    for (_, _, fields) in own {
        let [x, y, _, vx, vy, _] = course(&fields);
        assert!((2000.0..=2050.0).contains(&x) && (3000.0..=3050.0).contains(&y) && vx.hypot(vy) < 2.001);
    }
}

#[test]
fn on_each_built_in_with_groups_all_packets_are_accounted_for_and_none_beats_the_oracle() {
    for scenario in ["city", "swarm", "sensors --set duration=60"] {
        let results = Folder::new().results(&format!("run {scenario} --radio fast -p oracle,aodv,mend"));
        let best = real(&results[0], "on_time_ratio");
        for result in &results {
            assert_accounted(result);
            assert!((0.5..=best + 0.01).contains(&real(result, "on_time_ratio")), "{scenario}: {result}");
        }
    }
}

#[test]
fn what_may_not_be_meant_draws_a_warning_or_a_refusal() {
    let folder = vans("");
    folder.write("geo.csv", "lon,lat\n9,50\n9.001,50\n").write("feet.csv", "x,y,height_ft\n0,0,9\n5,5,9\n");
    let warnings =
        |arguments: &str| folder.succeed(&format!("run {arguments} --radio fast -p oracle")).stderr;
    for (arguments, warning) in [
        ("s.toml --set groups.rus.nodes=1", "'rus' is new in groups, where the scenario has rsu"),
        ("swarm --set duration=1 --set traffic.classes=vidoe", "'vidoe' is new in traffic.classes"),
        ("swarm --set duration=16 --set traffic.classes.video.start=20", "sent nothing of the class video"),
        (
            "s.toml --set mobility.start=1 --set groups.rsu.mobility.file=vans.csv",
            "groups.rsu.mobility.start",
        ),
        ("s.toml --movement geo.csv --set groups.rsu.positions=[[50,9]]", "give the longitude first"),
        ("s.toml --movement feet.csv", "the column 'height_ft' is not read"),
        ("s.toml --set groups.rsu.power=-50", "a group with its own power"),
        ("city --set duration=1 --set mobility.block=200", "node 80 stands inside a building"),
    ] {
        assert!(warnings(arguments).contains(warning), "{arguments}");
    }
    assert_eq!(warnings("s.toml --movement geo.csv --set groups.rsu.positions=[[9.002,50]]"), "");
    assert_eq!(warnings("city --set duration=16"), "");
    folder.assert_refused("run swarm --set mobility.radius=300", "a quarter of the longer side");
    folder.assert_refused("run city --set traffic.from=rsu", "are the same node");
}
