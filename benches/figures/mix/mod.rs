//! The mix: one protocol beside its rivals and the oracle, on many ordinary networks.

mod network;

use std::ops::RangeInclusive;
use std::path::Path;

use routemend::parallel::on_all_cores;
use statrs::statistics::Statistics;

use crate::measure::{Runs, print_heading, print_row, run};
use network::{Network, Traffic};

const RIVALS: [&str; 5] = ["aodv", "aodv+airtime", "dsr+shortcut+repair", "olsrv2", "gpsr"];
/// For the comparison of the radios, since WifiPhy is slow.
const FEW_RIVALS: [&str; 3] = ["aodv", "dsr+shortcut+repair", "olsrv2"];
const FIGURES: [&str; 2] = ["delivery_percent", "on_time_percent"];
const FOLDER: &str = "target/mix";
const WORST_SHOWN: usize = 10;

/// `NETWORKS=1001-1200` takes others than these.
pub fn networks(numbers: RangeInclusive<u32>) -> Vec<Network> {
    let numbers = std::env::var("NETWORKS").map_or(numbers, |text| {
        let ends = text.split_once('-').and_then(|(first, last)| first.parse().ok().zip(last.parse().ok()));
        let (first, last) = ends.expect("NETWORKS is a first and a last number, such as 1001-1200");
        first..=last
    });
    std::fs::create_dir_all(FOLDER).expect("the folder can be made");
    numbers.map(|number| Network::draw(number, Path::new(FOLDER))).collect()
}

/// One result for each network.
fn run_on(networks: &[Network], options: &str) -> Runs {
    Runs(on_all_cores(networks, |network| run(&format!("{} {options}", network.arguments), network.number)))
}

/// The protocol, its rivals, and last the oracle.
struct Contest {
    networks: Vec<Network>,
    specs: Vec<String>,
    runs: Vec<Runs>,
}

impl Contest {
    /// `PROTOCOL=aomdv` measures another than `mend`.
    fn hold(networks: Vec<Network>, rivals: &[&str], options: &str) -> Self {
        let spec = std::env::var("PROTOCOL").unwrap_or_else(|_| "mend".to_owned());
        let others = rivals.iter().copied().filter(|rival| *rival != spec).chain(["oracle"]);
        let specs: Vec<_> = [spec.as_str()].into_iter().chain(others).map(str::to_owned).collect();
        let runs = specs.iter().map(|spec| run_on(&networks, &format!("{options} -p {spec}"))).collect();
        Self { networks, specs, runs }
    }

    fn figure(&self, protocol: usize, network: usize, key: &str) -> f64 {
        self.runs[protocol].0[network][key].as_f64().expect("every network has traffic")
    }

    /// The most points by which a rival is ahead in either figure, and that rival.
    fn shortfall(&self, network: usize) -> (f64, usize) {
        let lead = |rival, key| self.figure(rival, network, key) - self.figure(0, network, key);
        let leads = (1..self.specs.len() - 1).flat_map(|rival| FIGURES.map(|key| (lead(rival, key), rival)));
        leads.max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are rivals")
    }

    fn print_means(&self) {
        print_heading(&format!("delivered / on time (%) | networks | `{}`", self.specs.join("` | `")));
        let print = |title: &str, places: &[usize], cell: &dyn Fn(usize) -> String| {
            let start = [title.to_owned(), places.len().to_string()];
            print_row(&start.into_iter().chain((0..self.specs.len()).map(cell)).collect::<Vec<_>>());
        };
        let print_figures = |title: &str, places: &[usize]| {
            print(title, places, &|protocol| {
                let mean = |key| places.iter().map(|&at| self.figure(protocol, at, key)).mean();
                FIGURES.map(|key| format!("{:.1}", mean(key))).join(" / ")
            });
        };
        let all: Vec<_> = (0..self.networks.len()).collect();
        for (traffic, title) in Traffic::ALL {
            let places: Vec<_> =
                all.iter().copied().filter(|&at| self.networks[at].traffic == traffic).collect();
            if !places.is_empty() {
                print_figures(title, &places);
            }
        }
        print_figures("all", &all);
        // Where the oracle sends nothing, no source could ever reach its destination.
        let oracle = self.specs.len() - 1;
        let joined: Vec<_> =
            all.into_iter().filter(|&at| self.figure(oracle, at, "airtime_s") > 0.0).collect();
        print("airtime, times the oracle's", &joined, &|protocol| {
            let ratio =
                |&at: &usize| self.figure(protocol, at, "airtime_s") / self.figure(oracle, at, "airtime_s");
            format!("{:.2}", joined.iter().map(ratio).geometric_mean())
        });
    }

    fn print_shortfalls(&self, options: &str) {
        let mut worst: Vec<_> = (0..self.networks.len()).map(|at| (self.shortfall(at), at)).collect();
        worst.sort_by(|a, b| b.0.0.total_cmp(&a.0.0));
        let behind = |points| worst.iter().filter(|((shortfall, _), _)| *shortfall > points).count();
        let (spec, count) = (&self.specs[0], worst.len());
        println!(
            "\n`{spec}` is over 2 points behind a rival in {} of {count} networks, and over 10 points in {}.\n",
            behind(2.0),
            behind(10.0)
        );
        print_heading("points behind | network | command");
        for &((points, rival), at) in worst.iter().take(WORST_SHOWN).filter(|((points, _), _)| *points > 0.0)
        {
            let Network { number, summary, arguments, .. } = &self.networks[at];
            let rival = &self.specs[rival];
            let command =
                format!("`scripts/run run {arguments}{options} --seed {number} -p {spec} -p {rival}`");
            print_row(&[format!("{points:.1}"), summary.clone(), command]);
        }
    }
}

fn print_contest(numbers: RangeInclusive<u32>, rivals: &[&str], options: &str) {
    let contest = Contest::hold(networks(numbers), rivals, options);
    contest.print_means();
    contest.print_shortfalls(options);
}

pub fn print() {
    print_contest(1..=200, &RIVALS, "");
}

pub fn print_radios() {
    for radio in ["fast", "wifi"] {
        println!("### --radio {radio}\n");
        print_contest(1..=20, &FEW_RIVALS, &format!(" --radio {radio}"));
        println!();
    }
}
