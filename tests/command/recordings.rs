//! `run --record`, `replay` and `--watch-loops`.

use std::fs;

use routemend_core::recording::{MAGIC, Recorder, Recording};

use crate::support::{Folder, SMALL, sample_specs};

const HOST_EVENTS: [&str; 10] =
    ["begin", "node", "move", "flow", "send", "receive", "deliver", "lost", "in_flight", "end"];

#[test]
fn a_replay_gives_the_routers_lines_of_the_trace() {
    let folder = Folder::new();
    let draining = "--set energy.initial_joules=100";
    let others = [
        ("mend".into(), "wifi"),
        (format!("aodv+airtime+battery {draining}"), "fast"),
        (format!("gpsr+battery {draining}"), "wifi"),
    ];
    for (spec, radio) in sample_specs().into_iter().map(|spec| (spec, "fast")).chain(others) {
        let run = format!("{SMALL} --radio {radio} -p {spec}");
        let recorded = folder.result(&format!("{run} --record r --trace t --watch-loops"));
        assert_eq!(recorded, folder.result(&run), "recording or watching changed the run");
        assert_eq!(folder.list("r").len(), 15);
        let node = recorded["flows"][0]["source"].to_string();
        let trace = folder.read("t");
        let is_routers = |line: &&str| {
            let words: Vec<_> = line.split(' ').collect();
            words[1] == node && !HOST_EVENTS.contains(&words[2])
        };
        let replayed = folder.succeed(&format!("replay r/node-{node}.rec")).stdout;
        assert!(replayed.contains(" forward "));
        assert_eq!(
            replayed.lines().collect::<Vec<_>>(),
            // A router does not know which flow a packet belongs to.
            trace.lines().filter(is_routers).flat_map(|line| line.split(" flow=").next()).collect::<Vec<_>>(),
            "{spec}"
        );
    }
}

fn recording(folder: &Folder) -> Vec<u8> {
    folder.succeed(&format!("{SMALL} --radio fast -p aodv --record r"));
    fs::read(folder.path("r/node-0.rec")).unwrap()
}

#[test]
fn a_cut_damaged_newer_or_foreign_file_is_refused() {
    let folder = Folder::new();
    let whole = recording(&folder);
    let changed = |at: usize| [&whole[..at], &[whole[at] ^ 2], &whole[at + 1..]].concat();
    let cases = [
        (whole[..5].to_vec(), "cut short or damaged"),
        (whole[..whole.len() / 2].to_vec(), "cut short or damaged"),
        (whole[..whole.len() - 1].to_vec(), "cut short or damaged"),
        (changed(whole.len() / 2), "cut short or damaged"),
        (changed(MAGIC.len()), "has format 3"),
        (Vec::new(), "not a routemend recording"),
        (b"nodes = 50\n".repeat(9), "not a routemend recording"),
    ];
    for (bytes, message) in cases {
        folder.write("bad.rec", bytes).assert_refused("replay bad.rec", message);
    }
    folder.assert_refused("replay r", "such as node-0.rec");
    folder.assert_refused("replay /dev/zero", "not a routemend recording");
}

#[test]
fn other_outputs_than_the_recorded_ones_fail_a_replay() {
    let folder = Folder::new();
    let whole = recording(&folder);
    let original = Recording::parse(&whole).unwrap();
    // The outputs are AODV's, and the header says otherwise.
    let mut recorder = Recorder::new(0, &"ssa".parse().unwrap(), &Default::default(), original.header.seed);
    let mut router = original.router();
    for step in original.steps().map(Result::unwrap) {
        recorder.handle(&mut router, step.time, step.input);
    }
    let outcome = folder.write("other.rec", recorder.finish()).routemend("replay other.rec");
    assert!(
        outcome.status == 1 && outcome.stderr.contains("the outputs first differ at input"),
        "{}",
        outcome.stderr
    );
}

#[test]
fn a_reference_cannot_be_recorded_or_watched() {
    for option in ["--record r", "--watch-loops"] {
        Folder::new().assert_refused(&format!("{SMALL} -p oracle {option}"), "not on oracle");
    }
}
