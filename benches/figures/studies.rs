//! What large inputs, sweeps and the quick studies cost.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::time::Instant;

use crate::measure::{Usage, print_heading, print_row, routemend};

const NODES: u64 = 100;

fn print_usage(title: &str, usage: &Usage) {
    print_row(&[
        title.to_owned(),
        format!("{:.2}", usage.cpu_seconds),
        format!("{:.0}", usage.peak_megabytes),
    ]);
}

pub fn print_load() {
    print_heading("movement file | CPU (s) | peak memory (MB)");
    for megabytes in [10, 100] {
        let folder = tempfile::tempdir().expect("a scratch folder");
        let path = folder.path().join("movement");
        let mut file = BufWriter::new(File::create(&path).expect("room for the file"));
        let places =
            (0..NODES).map(|node| format!("$node_({node}) set X_ {node}\n$node_({node}) set Y_ 1\n"));
        let moves = (0..).map(|step: u64| {
            let (time, node, x, y) = (step / NODES, step % NODES, step * 37 % 997, step * 101 % 991);
            format!("$ns_ at {time}.000000 \"$node_({node}) setdest {x}.123456 {y}.654321 12.500000\"\n")
        });
        let mut bytes = 0;
        let fits = |line: &String| {
            bytes += line.len();
            bytes <= megabytes * 1_000_000
        };
        places
            .chain(moves)
            .take_while(fits)
            .try_for_each(|line| file.write_all(line.as_bytes()))
            .and_then(|()| file.flush())
            .expect("room for the file");
        let options = "--radio fast -p oracle --set duration=1 --set traffic.start=0";
        print_usage(
            &format!("{megabytes} MB"),
            &routemend(&format!("run prm --movement {} {options}", path.display())),
        );
    }
}

fn in_scratch(arguments: &str) -> Usage {
    let folder = tempfile::tempdir().expect("a scratch folder");
    routemend(&format!("{arguments} --out {}", folder.path().display()))
}

pub fn print_cores() {
    print_heading("`--jobs` | runs a minute");
    for jobs in [1, 2] {
        let began = Instant::now();
        in_scratch(&format!("sweep prm --radio fast -p aodv,aodv+prm --seeds 1-20 --jobs {jobs}"));
        print_row(&[jobs.to_string(), format!("{:.0}", 40.0 * 60.0 / began.elapsed().as_secs_f64())]);
    }
}

pub fn print_quick() {
    print_heading("command | CPU (s) | peak memory (MB)");
    print_usage("`reproduce all --quick`", &in_scratch("reproduce all --quick"));
}
