//! Result folders can be trusted, moved, and run again.

use routemend_lab::{Lab, Outputs, Placement, Setup, Sweep, Worker};
use serde_json::{Value, json};

use crate::support::{Folder, LINE, ONE_FLOW};

const SWEEP: &str = "sweep s.toml --radio fast -p aodv --out o";

/// Two results of 76 packets each, and their files.
fn swept() -> (Folder, [String; 2]) {
    let folder = Folder::new();
    folder
        .write("f.csv", ONE_FLOW)
        .write("s.toml", "duration = 20\nnodes = 8\narea = [400, 400]\ntraffic.file = 'f.csv'");
    folder.succeed(&format!("{SWEEP} --seeds 1-2"));
    let runs = Vec::from_iter(folder.list("o/runs").iter().map(|name| format!("o/runs/{name}")));
    (folder, runs.try_into().unwrap())
}

fn edit(folder: &Folder, file: &str, key: &str, value: Value) {
    let mut result: Value = folder.read(file).parse().unwrap();
    *result.pointer_mut(key).unwrap() = value;
    folder.write(file, result.to_string());
}

fn seeds_counted(folder: &Folder) -> Vec<String> {
    folder
        .read("o/results.csv")
        .lines()
        .skip(1)
        .map(|row| row.split(',').nth(1).unwrap().to_owned())
        .collect()
}

#[test]
fn a_copied_result_is_named_and_counts_once() {
    let (folder, [first, second]) = swept();
    let other_digest = format!("o/runs/aodv-seed1-{}.json", "0".repeat(20));
    for (copy, seeds) in
        [("o/runs/copy.json", &["1", "2"][..]), (&other_digest, &["1", "2"]), (&second, &["1"])]
    {
        let name = &copy["o/runs/".len()..];
        assert!(folder.write(copy, folder.read(&first)).succeed("report o").stderr.contains(name));
        assert!(folder.read("o/report.html").contains(name));
        assert_eq!(seeds_counted(&folder), seeds);
    }
    assert!(folder.succeed(&format!("{SWEEP} --seeds 1-2")).stderr.contains("1 of 2 runs are missing"));
    assert_eq!(seeds_counted(&folder), ["1", "2"]);
}

#[test]
fn a_result_that_contradicts_itself_or_its_name_is_named_and_left_out() {
    let (folder, [first, _]) = swept();
    let sound = folder.read(&first);
    for (key, value, message) in [
        ("/delivery_ratio", json!(7.5), "delivery_ratio is 7.5"),
        ("/on_time_ratio", json!(1.2), "on_time_ratio is 1.2"),
        ("/delivered", json!(99), "it sent 76 packets"),
        ("/control_packets", json!(1_000_000), "control_packets is 1000000"),
        ("/hops_mean", json!(0.2), "hops_mean is 0.2"),
        ("/delay_mean_ms", json!(1e6), "delay_mean_ms is 1000000"),
        ("/scenario/nodes", json!(9), "its name is not that of the run"),
        ("/protocol", json!("mend"), "the run of mend with seed 1"),
    ] {
        edit(folder.write(&first, &sound), &first, key, value);
        let said = folder.succeed("report o").stderr;
        assert!(said.contains(&first) && said.contains(message), "{said}");
        assert_eq!(seeds_counted(&folder), ["2"]);
    }
}

#[test]
fn a_moved_folder_runs_only_the_new_seed_as_the_same_case() {
    let (folder, _) = swept();
    let outcome =
        folder.shell(&format!("mkdir away && mv s.toml f.csv o away && cd away && $R {SWEEP} --seeds 1-3"));
    assert!(outcome.stderr.contains("1 of 3 runs are missing"), "{}", outcome.stderr);
    assert_eq!(outcome.stdout.matches("\naodv ").count(), 1, "{}", outcome.stdout);
}

#[test]
fn two_files_of_one_content_are_one_case() {
    let (folder, _) = swept();
    let outcome = folder
        .write("g.csv", ONE_FLOW)
        .succeed(&format!("{SWEEP} --seeds 1-3 --vary traffic.file=f.csv,g.csv"));
    assert!(outcome.stderr.contains("1 of 3 runs are missing") && !outcome.stdout.contains("Incomplete"));
}

#[test]
fn commands_that_were_handed_out_use_the_files_as_planned() {
    let (folder, _) = swept();
    let commands = folder.succeed(&format!("{SWEEP} --seeds 1-3 --print-commands")).stdout;
    assert_eq!(folder.write("f.csv", ONE_FLOW.replace(",4,", ",8,")).shell(&commands).status, 0);
    let runs = folder.list("o/runs");
    assert!(
        runs.len() == 3
            && runs.iter().all(|run| folder.read(&format!("o/runs/{run}")).contains("\"sent\":76,"))
    );
    // Without a copy, as of a very large file, the change is refused.
    let outcome = folder.shell(&format!("rm -r o/inputs o/runs/*seed3*; {commands}"));
    assert!(
        outcome.status == 2 && outcome.stderr.contains("f.csv: the file has changed"),
        "{}",
        outcome.stderr
    );
}

#[test]
fn a_sweep_replaces_neither_a_users_file_nor_a_later_releases() {
    let (folder, [first, _]) = swept();
    edit(&folder, &first, "/format", json!(2));
    let newer = folder.read(&first);
    folder.assert_refused(&format!("{SWEEP} --seeds 1-2"), "it has format 2");
    assert_eq!(folder.read(&first), newer);
    folder.shell(&format!("rm o/sweep.json {first}"));
    folder.write("o/results.csv", "mine").assert_refused("report o", "results.csv is not from a report");
    for file in ["results.csv", "report.html"] {
        let folder = Folder::new();
        folder.write(file, "protocol,seed,mine\n");
        for command in ["sweep prm", "reproduce prm", "reproduce all"] {
            folder.assert_refused(&format!("{command} --out ."), file);
        }
        assert_eq!(
            (folder.list(""), folder.read(file).as_str()),
            (vec![file.to_owned()], "protocol,seed,mine\n")
        );
    }
}

#[test]
fn differences_give_their_number_of_pairs() {
    let (folder, _) = swept();
    folder.succeed(&format!("{} --seeds 1-5", SWEEP.replace("aodv", "dsr")));
    folder.succeed(&format!("{} --seeds 1-2", SWEEP.replace("aodv", "aodv,dsr")));
    let page = folder.read("o/report.html");
    let table =
        page.split("Paired differences against aodv").nth(1).unwrap().split("</table>").next().unwrap();
    assert!(
        table.contains("<th>Pairs</th>") && table.contains(">dsr</td><td class=\"number\">2<"),
        "{table}"
    );
}

#[test]
fn a_verdict_takes_no_run_of_an_earlier_version() {
    let folder = Folder::new();
    let verdicts = |command: &str| {
        let said = folder.shell(command).stdout;
        said[said.find("The paper's claim").expect(&said)..].to_owned()
    };
    let study = "$R reproduce prm --quick --set duration=25 --out o";
    let alone = verdicts(&format!("{study} --seeds 1-2"));
    folder.shell(&format!(
        r#"{study} --seeds 3-4 && sed -i 's/"version":"[^"]*"/"version":"0.2.0"/' o/runs/*seed[34]-*"#
    ));
    assert_eq!(verdicts("$R report o"), alone);
}

#[test]
fn a_cut_plan_says_how_to_go_on() {
    let (folder, _) = swept();
    folder.write("o/sweep.json", &folder.read("o/sweep.json")[..50]);
    folder.assert_refused(&format!("{SWEEP} --seeds 1-2"), "delete it and give the same command again");
    let outcome = folder.shell(&format!("rm o/sweep.json && $R {SWEEP} --seeds 1-2"));
    assert!(outcome.status == 0 && outcome.stderr.contains("0 of 2 runs are missing"), "{}", outcome.stderr);
}

#[test]
fn a_folder_alone_is_run_again_and_a_changed_figure_is_found() {
    let (folder, [first, _]) = swept();
    assert_eq!(folder.shell("mv f.csv kept.csv && rm s.toml").status, 0);
    assert_eq!(folder.succeed("rerun o").stdout, "2 of 2 runs gave the same result again\n");

    // The report's command for the worst run takes the copy too.
    folder.succeed("report o");
    let page = folder.read("o/report.html").replace("&#39;", "'");
    let worst = page.split(">routemend run").nth(1).unwrap().split('<').next().unwrap();
    assert!(folder.shell(&format!("$R run {worst} --json")).stdout.contains("\"sent\":76,"), "{worst}");

    edit(&folder, &first, "/jitter_ms", json!(0.5));
    let (before, outcome) = (folder.read(&first), folder.routemend("rerun o"));
    assert!(outcome.stdout.contains(&format!("{first}\n  jitter_ms was 0.5, and is ")), "{}", outcome.stdout);
    assert_eq!((outcome.status, folder.read(&first)), (1, before));

    assert_eq!(folder.shell(&format!("rm -r o/inputs {first}")).status, 0);
    folder.assert_refused("rerun o", "name one that has with --input");
    let outcome = folder.routemend("rerun o --input kept.csv");
    assert!(outcome.stdout.ends_with("only 1 have a sound result\n1 of 1 runs gave the same result again\n"));
    assert_eq!(outcome.status, 1);
}

#[test]
fn a_copy_of_bonnmotions_file_keeps_its_parameters() {
    let folder = Folder::new();
    // Twelve numbers are three waypoints with a height, or four without.
    folder.write("a.movements", "0 1 2 3 4 5 6 7 8 9 10 11\n".repeat(2)).write("a.params", "J=3D\n");
    folder
        .succeed("sweep prm --radio fast -p aodv --set duration=22 --movement a.movements --seeds 1 --out o");
    assert_eq!(folder.shell("rm a.* && $R rerun o").status, 0);
}

#[test]
fn a_report_needs_none_of_its_protocols() {
    let (folder, _) = swept();
    folder.succeed(&format!("{} --seeds 1-2", SWEEP.replace("aodv", "aodv,dymo")));
    // As if from a crate's own command, of a release whose names this one cannot check.
    let rename = r#"sed -i 's/dymo/slope/g; s/"version":"[^"]*"/"version":"99.0.0"/' o/sweep.json o/runs/*
                    for file in o/runs/dymo*; do mv $file ${file/dymo/slope}; done"#;
    assert_eq!(folder.shell(rename).status, 0);
    let table = folder.succeed("report o").stdout;
    assert!(
        table.contains("\nslope ") && table.matches("\naodv ").count() == 1 && !table.contains("slope."),
        "{table}"
    );
    assert!(folder.read("o/report.html").contains("Paired differences against aodv"));
    folder.assert_refused("rerun o", "lacks the protocol slope");
}

#[test]
fn a_run_that_does_not_balance_fails_in_a_sweep_too() {
    let folder = Folder::new();
    let script = format!("'{}' \"$@\" | sed 's/\"sent\":3,/\"sent\":4,/'", env!("CARGO_BIN_EXE_routemend"));
    let lab = Lab::new(Worker::new("sh").with_arguments([folder.write("worker", script).path("worker")]));
    let setup = Setup::new(folder.write("s.toml", LINE).path("s.toml"));

    let alone = lab.run(&setup, 1, &Outputs::default(), &|_| {}).unwrap();
    assert!(
        alone.results.is_empty() && alone.failures[0].contains("it sent 4 packets, and gives a fate for 3")
    );
    let outcome = lab
        .sweep(&Sweep::new(setup, "1".parse().unwrap()), &folder.path("o"), Placement::Here, &|_| {})
        .unwrap();
    assert_eq!((outcome.failed, folder.list("o/runs").len(), folder.list("o/failed").len()), (2, 0, 2));
}
