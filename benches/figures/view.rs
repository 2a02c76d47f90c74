//! What `--view` adds to a run, and how quick its page is.

use std::process::Command;

use crate::measure::{execute, print_heading, print_row, routemend};

const THOUSAND: &str =
    "ira --set nodes=1000 --set area=7590,2530 --set traffic.start=10,20 --set duration=60";

pub fn print() {
    print_heading("run | CPU (s) | with `--view` | page (MB) | first picture (ms) | frames a second");
    for (title, scenario) in [("`prm`", "prm"), ("`lrcn`", "lrcn"), ("1,000 nodes, 20 flows, 60 s", THOUSAND)]
    {
        let folder = tempfile::tempdir().expect("a scratch folder");
        let page = folder.path().join("run.html");
        let run = format!("run {scenario} --radio fast -p aodv,mend");
        let [plain, viewed] = [&run, &format!("{run} --view {}", page.display())].map(|line| routemend(line));
        let megabytes = page.metadata().expect("there is a page").len() as f64 / 1e6;
        let mut cells = vec![title.to_owned()];
        cells.extend([plain.cpu_seconds, viewed.cpu_seconds, megabytes].map(|figure| format!("{figure:.2}")));
        let browsed = execute(Command::new("node").arg("viewer/test/speed.js").arg(&page));
        cells.extend(browsed.stdout.split_whitespace().map(str::to_owned));
        print_row(&cells);
    }
}
