//! The bases on radios whose data reaches less far than their broadcasts, or that aggregate.

use crate::measure::{Runs, print_heading, print_row};
use crate::w;

const CASES: [&str; 4] = ["g54", "n7", "n-minstrel", "ax"];

pub fn print() {
    print_heading(&format!("delivery (%) | {}", CASES.join(" | ")));
    for base in ["aodv", "dsr"] {
        let cases = w::cases().filter(|(name, _)| CASES.contains(name));
        let cells =
            cases.map(|(_, case)| Runs::of(&format!("{case} -p {base}"), 1..=5).cell("delivery_percent", 1));
        print_row(&[format!("`{base}`")].into_iter().chain(cells).collect::<Vec<_>>());
    }
}
