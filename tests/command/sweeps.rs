//! A sweep ends with the same results, whatever befalls it.

use std::os::unix::fs::MetadataExt;
use std::sync::LazyLock;

use crate::support::Folder;

const SWEEP: &str = "sweep prm --radio fast --set duration=25 -p aodv,dsr --vary nodes=20,30 --seeds 1-3";

static UNDISTURBED: LazyLock<String> = LazyLock::new(|| {
    let folder = Folder::new();
    folder.succeed(&format!("{SWEEP} --out o --jobs 1"));
    folder.read("o/results.csv")
});

fn assert_complete(folder: &Folder, script: &str) {
    let outcome = folder.shell(script);
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    assert_eq!(folder.read("o/results.csv"), *UNDISTURBED);
}

#[test]
fn a_run_of_a_sweep_is_the_run_of_the_command() {
    let folder = Folder::new();
    folder.succeed(&format!("{SWEEP} --out o"));
    let alone = folder.result("run prm --radio fast --set duration=25 --set nodes=30 -p dsr --seed 2");
    let stored = folder.list("o/runs").into_iter().map(|name| folder.read(&format!("o/runs/{name}")));
    assert_eq!(
        stored.filter(|text| serde_json::from_str::<serde_json::Value>(text).unwrap() == alone).count(),
        1
    );
    assert_eq!(UNDISTURBED.lines().count(), 1 + 2 * 2 * 3);
}

#[test]
fn only_what_is_missing_is_run() {
    let folder = Folder::new();
    folder.succeed(&format!("{} --out o", SWEEP.replace("1-3", "1,3")));
    let names = folder.list("o/runs");
    let inodes = || {
        Vec::from_iter(
            names[1..].iter().map(|name| folder.path(&format!("o/runs/{name}")).metadata().unwrap().ino()),
        )
    };
    let before = inodes();
    folder
        .write(&format!("o/runs/{}", names[0]), "{\"format\":1,\"vers")
        .assert_refused("report o", &names[0]);
    assert!(folder.succeed(&format!("{SWEEP} --out o")).stderr.contains("5 of 12 runs are missing"));
    assert_eq!((inodes(), folder.read("o/results.csv")), (before, UNDISTURBED.clone()));
}

#[test]
fn a_changed_file_makes_new_runs_that_share_no_mean_with_the_old() {
    let folder = Folder::new();
    for rate in [2, 4] {
        folder.write("t.csv", format!("source,destination,start,stop,rate,bytes\n0,1,1,5,{rate},64"));
        folder.succeed("sweep prm --radio fast --set duration=5 -p aodv --traffic t.csv --seeds 1-2 --out o");
    }
    let table = folder.succeed("report o").stdout;
    assert!(table.contains("traffic.digest") && table.matches("\naodv ").count() == 2, "{table}");
}

#[test]
fn it_survives_sigkill() {
    let kills = format!(
        "for wait in 0.01 0.03 0.05 0.08 0.11 0.15 0.2; do timeout -s KILL $wait $R {SWEEP} --out o; done"
    );
    assert_complete(&Folder::new(), &format!("{kills}; $R {SWEEP} --out o"));
}

#[test]
fn two_can_share_a_folder() {
    assert_complete(&Folder::new(), &format!("$R {SWEEP} --out o & $R {SWEEP} --out o && wait $!"));
}

#[test]
fn a_disk_without_room_gives_an_error_and_spoils_nothing() {
    let folder = Folder::new();
    folder.succeed(&format!("{} --out o", SWEEP.replace("1-3", "1")));
    let before = (folder.list("o/runs"), folder.read("o/results.csv"));
    // The plan fits into this limit on a file's size, and no result does.
    let outcome = folder.shell(&format!("trap '' XFSZ; ulimit -f 1; $R {SWEEP} --out o"));
    assert!(outcome.status == 1 && outcome.stderr.contains("/o/runs/"), "{}", outcome.stderr);
    assert_eq!((folder.list("o/runs"), folder.read("o/results.csv")), before);
    assert_complete(&folder, &format!("$R {SWEEP} --out o"));
}

#[test]
fn a_crashed_run_is_reported_left_out_and_tried_again() {
    let folder = Folder::new();
    let sweep = "$R sweep prm --set duration=60 -p oracle --vary radio.model=fast,wifi --set traffic.flows=15 --seeds 1 --out o";
    let outcome = folder.shell(&format!("ulimit -t 1; {sweep}"));
    assert_eq!((outcome.status, folder.read("o/results.csv").lines().count()), (1, 2));
    assert!(outcome.stderr.contains("SIGKILL") && folder.read("o/report.html").contains("Failed runs"));
    let command = outcome.stderr.lines().find(|line| line.ends_with("--protocol oracle --seed 1")).unwrap();
    assert!(command.contains("radio.model=wifi"));
    assert_eq!(folder.shell(&format!("cd /; {command} --set duration=1")).status, 0);
    assert_eq!((folder.shell(sweep).status, folder.read("o/results.csv").lines().count()), (0, 3));
    assert!(!folder.read("o/report.html").contains("Failed runs"));
}

#[test]
fn gnu_parallel_runs_the_printed_commands_from_anywhere() {
    let folder = Folder::new();
    let script = format!(
        r#"HOME=$PWD; out="it's \$(touch expanded) \`x\` {{}}"
           $R {SWEEP} --out "$out" --print-commands >lines && mkdir away && (cd away && parallel --will-cite <../lines) &&
           $R {SWEEP} --out "$out" --print-commands >none && $R report "$out" && mv "$out" o"#
    );
    assert_complete(&folder, &script);
    assert_eq!(
        (folder.read("lines").lines().count(), folder.read("none"), folder.list("away")),
        (12, String::new(), vec![])
    );
}

#[test]
fn a_bad_sweep_is_refused_before_it_makes_its_folder() {
    let cases = [
        ("--seeds 1-1000001", "the limit is 1000000 runs"),
        ("--seeds 0-18446744073709551615", "the limit is 1000000 runs"),
        (
            "--seeds 1-1000 --vary nodes=2,3,4,5,6,7,8,9,10,11,12 --vary duration=1,2,3,4,5,6,7,8,9,10 --vary traffic.flows=1,2,3,4,5",
            "has 1100000 runs",
        ),
        ("--seeds 5-2", "write seeds as 1-10"),
        ("--vary nodes=10,10001", "nodes must be a whole number from 0 to 10000"),
        ("--vary node=10", "the nearest are nodes"),
        ("--vary nodes=5 --vary Nodes=6", "nodes is varied twice"),
        ("--vary area=[5,5],[6]", "area must be two numbers"),
        ("--vary mobility.max_speed=5,0.01", "must not exceed"),
        ("--movement absent", "absent: No such file"),
    ];
    let folder = Folder::new();
    cases.iter().for_each(|(options, message)| {
        folder.assert_refused(&format!("sweep prm --out o {options}"), message)
    });
    assert!(folder.list("").is_empty());
    folder.assert_refused("report .", "holds no results");
}
