//! Figures by node and by time.

use std::collections::HashMap;

use crate::support::{BASES_AND_REFERENCES, Folder, ONE_FLOW, SMALL, count, list, real, sum};

type Row = HashMap<String, String>;

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn the_nodes_and_the_steps_of_time_add_up_to_the_run() {
    let cases = BASES_AND_REFERENCES.split(',').map(|protocol| format!("--radio fast -p {protocol}"));
    for case in cases.chain(["--radio wifi -p aodv".to_owned(), "--radio wifi -p ns3-dsr".to_owned()]) {
        let folder = Folder::new();
        let result =
            folder.result(&format!("{SMALL} {case} --set faults.selfish=2 --nodes n.csv --interval 7"));
        let rows = folder.table("n.csv");
        let total = |column| rows.iter().map(|row| number(row, column) as u64).sum::<u64>();
        assert_eq!(
            ["data_sent", "data_received", "data_dropped", "control_sent"].map(total),
            [
                count(&result, "sent"),
                count(&result, "delivered"),
                sum(&result, "drops"),
                count(&result, "control_packets")
            ],
            "{case}"
        );
        assert_eq!(rows.iter().filter(|row| row["role"] == "selfish").count(), 2 * rows.len() / 15);
        for key in ["sent", "delivered"] {
            let steps = list(&result["timeline"][key]).iter().map(|step| step.as_u64().unwrap());
            assert_eq!(steps.sum::<u64>(), count(&result, key), "{case}");
        }
    }
}

const RELAY: &str = "duration = 10\nmobility.positions = [[0, 0], [400, 0]]\ntraffic.file = 'f.csv'\nradio.model = 'fast'\n\
                     energy.idle_watts = 1\n[[groups]]\nname = 'relay'\npositions = [[200, 5, 1]]\ninitial_joules = 6.5";

#[test]
fn a_row_has_the_end_of_its_interval_and_the_counts_of_that_interval_alone() {
    let folder = Folder::new();
    let result =
        folder.write("s.toml", RELAY).write("f.csv", ONE_FLOW).result("run s.toml -p oracle --nodes n.csv");
    let header = "time,node,group,role,x,y,z,joules_left,data_sent,data_received,data_forwarded,data_dropped,control_sent,alive,";
    assert!(folder.read("n.csv").starts_with(header));
    let relay: Vec<Row> = folder.table("n.csv").into_iter().filter(|row| row["group"] == "relay").collect();
    let column = |name| relay.iter().take(8).map(|row| number(row, name)).collect::<Vec<_>>();
    assert_eq!(column("time"), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0]);
    assert_eq!(column("alive"), [1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0]);
    assert_eq!(column("data_forwarded"), [0.0, 4.0, 4.0, 4.0, 4.0, 4.0, 3.0, 0.0]);
    assert_eq!(["node", "x", "y", "z"].map(|name| number(&relay[3], name)), [2.0, 200.0, 5.0, 1.0]);
    assert!((number(&relay[3], "joules_left") - 2.5).abs() < 0.1 && number(&relay[7], "joules_left") == 0.0);
    assert!((6.5..=6.7).contains(&real(&result, "lifetime_s")));
    folder.assert_refused("run s.toml -p oracle --nodes n.csv --interval 0", "interval");
    folder.assert_refused("run lrcn -p oracle --nodes n.csv --interval 0.001", "rows");
}

#[test]
fn a_sweep_keeps_the_files_of_each_run_and_plots_over_time() {
    let folder = Folder::new();
    folder.write("s.toml", RELAY).write("f.csv", ONE_FLOW);
    let sweep = "sweep s.toml -p aodv,mend --seeds 1-2 --out out";
    folder.succeed(sweep);
    assert!(folder.list("out/nodes").is_empty());
    // The runs are there, and are made again for their files.
    folder.succeed(&format!("{sweep} --keep nodes,trace"));
    let rows = folder.table("out/results.csv");
    assert_eq!([rows.len(), folder.list("out/nodes").len(), folder.list("out/traces").len()], [4; 3]);
    let row = rows.iter().find(|row| row["protocol"] == "mend" && row["seed"] == "2").unwrap();
    folder.succeed("run s.toml -p mend --seed 2 --nodes n.csv --trace n.tr");
    assert_eq!(folder.read(&format!("out/nodes/{}.csv", row["run"])), folder.read("n.csv"));
    assert_eq!(folder.read(&format!("out/traces/{}.trace", row["run"])), folder.read("n.tr"));
    assert!((6.5..=6.7).contains(&number(row, "lifetime_s")));
    for (plot, title) in
        [("living-nodes", "Living nodes"), ("energy", "Remaining energy"), ("delivery", "Delivery")]
    {
        let plot = folder.read(&format!("out/figures/{plot}-over-time.svg"));
        assert!([title, "Time (s)", "mend"].iter().all(|word| plot.contains(word)), "{title}");
    }
}

#[test]
fn clusters_stay_together_and_part_from_each_other() {
    let folder = Folder::new();
    folder
        .succeed("run swarm --radio fast -p oracle --set duration=200 --set traffic.start=1e5 --nodes n.csv");
    let rows = folder.table("n.csv");
    let apart = |one: &Row, other: &Row| {
        ["x", "y", "z"].map(|axis| number(one, axis) - number(other, axis)).into_iter().fold(0.0, f64::hypot)
    };
    let (mut between_leaders, mut farthest) = (0f64, 0f64);
    for nodes in rows.chunks(51) {
        between_leaders = between_leaders.max(apart(&nodes[0], &nodes[5]));
        farthest = (0..50).map(|node| apart(&nodes[node], &nodes[node / 5 * 5])).fold(farthest, f64::max);
    }
    assert!((60.0..=80.01).contains(&farthest) && between_leaders > 300.0, "{farthest} {between_leaders}");
    let fastest =
        rows.iter().zip(&rows[51..]).map(|(before, after)| apart(before, after)).fold(0.0, f64::max);
    assert!((15.0..=20.01).contains(&fastest), "{fastest}");
}
