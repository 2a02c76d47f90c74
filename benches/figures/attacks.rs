//! The figures of docs/attacks.md and docs/watchdog.md.

use routemend::statistics::Sample;
use routemend_core::extend::Variant;

use crate::measure::{Runs, print_heading, print_row};
use crate::w;

const WATCHED: [&str; 6] = ["aodv", "aomdv", "dymo", "dsr", "olsrv2", "gpsr"];
/// A title, and the setting.
const ATTACKS: [(&str, &str); 6] = [
    ("no attack", "selfish=0"),
    ("3 selfish", "selfish=3"),
    ("3 black holes", "black_holes=3"),
    ("8 grey holes", "grey_holes=8"),
    ("3 flooders", "flooders=3"),
    ("2 wormholes", "wormholes=2"),
];

/// None for an attack that the protocol cannot suffer.
fn suffer(spec: &str, setting: &str, radio: &str, last_seed: u32) -> Option<Runs> {
    let has_searches =
        spec.parse::<Variant>().is_err() || format!("{spec}+flooder").parse::<Variant>().is_ok();
    let arguments = format!("{} --radio {radio} -p {spec} --set faults.{setting}", w::arguments("a6"));
    (has_searches || !setting.starts_with("flooders")).then(|| Runs::of(&arguments, 1..=last_seed))
}

fn print_table(title: &str, rows: &[(&str, Vec<Option<Runs>>)], cell: impl Fn(&Runs) -> String) {
    let titles: Vec<_> = ATTACKS[..rows[0].1.len()].iter().map(|&(title, _)| title).collect();
    print_heading(&format!("{title} | {}", titles.join(" | ")));
    for (spec, row) in rows {
        let cells = row.iter().map(|runs| runs.as_ref().map_or("refused".to_owned(), &cell));
        print_row(&[format!("`{spec}`")].into_iter().chain(cells).collect::<Vec<_>>());
    }
}

fn delivery(runs: &Runs) -> String {
    format!("{} ({:.1})", runs.cell("delivery_percent", 1), runs.mean("on_time_percent"))
}

pub fn print() {
    let watched = WATCHED.into_iter().flat_map(|base| [base.to_owned(), format!("{base}+watchdog")]);
    let specs: Vec<_> =
        watched.chain(["mend", "ssa", "zrp", "ira", "ns3-aodv", "oracle"].map(String::from)).collect();
    let row = |spec| Vec::from(ATTACKS.map(|(_, setting)| suffer(spec, setting, "fast", 10)));
    let mut rows: Vec<_> = specs.iter().map(|spec| (spec.as_str(), row(spec))).collect();
    print_table("delivered (on time), %", &rows, delivery);
    println!();
    rows.retain(|(spec, _)| spec.ends_with("+watchdog") || *spec == "mend");
    print_table("accusations, true / false", &rows, |runs| {
        format!("{:.1} / {:.1}", runs.mean("true_accusations"), runs.mean("false_accusations"))
    });
}

/// Where the flooders fill the air.
pub fn print_floods() {
    let specs = ["aodv", "aodv+watchdog", "mend"];
    print_heading(&format!("searches a second | `{}`", specs.join("` | `")));
    for rate in [50, 100] {
        let setting = format!("flooders=3 --set flooder.rate={rate}");
        let cells = specs.map(|spec| delivery(&suffer(spec, &setting, "fast", 10).expect("it has searches")));
        print_row(&[&[rate.to_string()][..], &cells].concat());
    }
}

pub fn print_on_wifi() {
    let row = |spec| ATTACKS[..4].iter().map(|(_, setting)| suffer(spec, setting, "wifi", 3)).collect();
    let rows = ["aodv", "dsr", "ns3-aodv", "aodv+watchdog", "mend"].map(|spec| (spec, row(spec)));
    print_table("on WifiPhy", &rows, |runs| {
        format!("{:.1} ({:.1})", runs.mean("delivery_percent"), runs.mean("on_time_percent"))
    });
}

/// Where overhearing is hard.
pub fn print_on_other_radios() {
    let specs = ["aodv", "aodv+watchdog", "mend"];
    print_heading(&format!(
        "delivered (%): no attack / 3 black holes / 8 grey holes | `{}`",
        specs.join("` | `")
    ));
    for case in ["p", "shadow", "g-ideal"] {
        let cell = |spec| {
            let arguments = format!("{} --radio fast -p {spec}", w::arguments(case));
            let runs = [0, 2, 3]
                .map(|attack| Runs::of(&format!("{arguments} --set faults.{}", ATTACKS[attack].1), 1..=10));
            runs.map(|runs| format!("{:.1}", runs.mean("delivery_percent"))).join(" / ")
        };
        print_row(&[&[case.to_owned()][..], &specs.map(cell)].concat());
    }
}

/// What the watchdog changes without attackers, paired by seed.
pub fn print_cost() {
    const SCENARIOS: [&str; 4] = ["prm", "lrcn", "highway", "city"];
    print_heading(&format!(
        "delivered / on time, in points (false accusations) | `{}`",
        SCENARIOS.join("` | `")
    ));
    for base in WATCHED {
        let cell = |scenario| {
            let [plain, watched] = ["", "+watchdog"]
                .map(|filter| Runs::of(&format!("{scenario} --radio fast -p {base}{filter}"), 1..=30));
            let change = |key| {
                let changes = watched
                    .values(key)
                    .into_iter()
                    .zip(plain.values(key))
                    .map(|(with, without)| with - without);
                (0..).zip(changes).collect::<Sample>().estimate().expect("there are runs").text(1)
            };
            let accusations = watched.mean("false_accusations");
            format!("{} / {} ({accusations:.1})", change("delivery_percent"), change("on_time_percent"))
        };
        print_row(&[&[format!("`{base}+watchdog`")][..], &SCENARIOS.map(cell)].concat());
    }
}
