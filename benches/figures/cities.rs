//! What buildings cost, and the built-ins with groups on both radios and beside the oracle.

use std::fmt::Write;
use std::fs;

use crate::measure::{Runs, print_heading, print_row};
use crate::networks::{BASES, STOCK};

const PITCH_METRES: i32 = 50;

/// ERLANGEN is a folder with `erlangen.poly.xml` and `cars.xml`, which docs/buildings.md makes.
pub fn print_erlangen() {
    let Ok(folder) = std::env::var("ERLANGEN") else {
        return println!("This needs the folder that ERLANGEN names; see docs/buildings.md.");
    };
    let on_roads = format!("--movement {folder}/cars.xml");
    let anywhere = "--set nodes=0 --set groups.cars.nodes=100 --set groups.cars.corner=644500,5492586 --set area=2350,1584 \
                    --set mobility.model=waypoint --set mobility.min_speed=5 --set mobility.max_speed=14";
    let cases = [
        ("on the roads, 250 m", format!("{on_roads} --set radio.fading=0 --set radio.range=250")),
        ("on the roads, 500 m", format!("{on_roads} --set radio.fading=0")),
        ("on the roads, 500 m, fading", on_roads),
        ("anywhere, 500 m", format!("{anywhere} --set radio.fading=0")),
    ];
    print_heading(
        "cars and range | protocol | CPU without buildings (s) | with (s) | ratio | ratio of frames",
    );
    for (name, case) in cases {
        for protocol in ["aodv", "mend", "oracle"] {
            let run = format!(
                "highway --radio fast {case} --set duration=120 --set traffic.start=20,25 -p {protocol}"
            );
            let [without, with] = ["none".to_owned(), format!("{folder}/erlangen.poly.xml")]
                .map(|buildings| Runs::of(&format!("{run} --set radio.buildings={buildings}"), 1..=5));
            let seconds = |runs: &Runs| format!("{:.2}", runs.mean("cpu_seconds"));
            let ratio = |key| format!("{:.1}", with.mean(key) / without.mean(key));
            let title = [name.to_owned(), format!("`{protocol}`")];
            print_row(
                &[&title[..], &[seconds(&without), seconds(&with), ratio("cpu_seconds"), ratio("frames")]]
                    .concat(),
            );
        }
    }
}

/// L-shaped houses on a grid, of which the first lie round the same middle however many there are.
fn town(houses: usize) -> String {
    let mut lots: Vec<(i32, i32)> = (-120..120).flat_map(|x| (-120..120).map(move |y| (x, y))).collect();
    lots.sort_by_key(|(x, y)| x.abs().max(y.abs()));
    let mut text = "<additional>\n".to_owned();
    for (column, row) in &lots[..houses] {
        let corners = [(0, 0), (30, 0), (30, 15), (15, 15), (15, 30), (0, 30)].map(|(x, y)| {
            format!("{}.25,{}.25", 600 + PITCH_METRES * column + x, 600 + PITCH_METRES * row + y)
        });
        writeln!(text, "<poly type=\"building\" shape=\"{}\"/>", corners.join(" ")).expect("it is a string");
    }
    text + "</additional>\n"
}

pub fn print_scale() {
    print_heading(
        "buildings | CPU of a run with no traffic (s) | CPU for each frame (µs) | peak memory (MB)",
    );
    let folder = tempfile::tempdir().expect("there is a scratch folder");
    for houses in [743, 50_000] {
        let file = folder.path().join("town.xml");
        fs::write(&file, town(houses)).expect("the scratch folder takes it");
        let run = format!(
            "city --radio fast -p aodv --set nodes=100 --set area=1200,1200 --set duration=300 --set radio.buildings={}",
            file.display()
        );
        let [idle, busy] =
            ["--set traffic.start=1e5", ""].map(|traffic| Runs::of(&format!("{run} {traffic}"), 1..=5));
        let seconds = idle.mean("cpu_seconds");
        print_row(&[
            houses.to_string(),
            format!("{seconds:.2}"),
            format!("{:.1}", 1e6 * (busy.mean("cpu_seconds") - seconds) / busy.mean("frames")),
            format!("{:.0}", busy.mean("peak_megabytes")),
        ]);
    }
}

pub fn print_radios() {
    print_heading("protocol | delivered (%): WifiPhy | fast radio | on time (%): WifiPhy | fast radio");
    for protocol in ["aodv", "mend"] {
        let runs =
            ["wifi", "fast"].map(|radio| Runs::of(&format!("city --radio {radio} -p {protocol}"), 1..=10));
        let cells =
            ["delivery_percent", "on_time_percent"].map(|key| runs.each_ref().map(|runs| runs.cell(key, 1)));
        print_row(&[&[format!("`{protocol}`")], cells.as_flattened()].concat());
    }
}

pub fn print_oracle() {
    const BUILT_INS: [&str; 3] = ["city", "swarm", "sensors"];
    print_heading(&format!("on time (%) | `{}` | most above `oracle` in one run", BUILT_INS.join("` | `")));
    let runs =
        |protocol| BUILT_INS.map(|name| Runs::of(&format!("{name} --radio fast -p {protocol}"), 1..=5));
    let oracle = runs("oracle");
    for protocol in ["oracle"].into_iter().chain(BASES).chain(STOCK) {
        let own = runs(protocol);
        let on_time = |all: &[Runs; 3]| all.each_ref().map(|runs| runs.values("on_time_percent")).concat();
        let lead =
            on_time(&own).iter().zip(on_time(&oracle)).map(|(own, best)| own - best).fold(0.0, f64::max);
        let cells = own.each_ref().map(|runs| runs.cell("on_time_percent", 1));
        print_row(&[&[format!("`{protocol}`")], &cells[..], &[format!("{lead:.1}")]].concat());
    }
}
