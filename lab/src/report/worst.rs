//! For each case, the command that shows its worst run.

use std::path::Path;

use routemend_core::router::parameters::{self, Parameter};

use super::data::Data;
use super::metrics::Metric;
use super::rows::{Row, Settings, settings_of};
use crate::scenario::Draft;
use crate::sweep::shell;

/// The first that a run has decides. A result of an earlier release lacks the first, and one of TCP alone both.
const MEASURES: [&str; 3] = ["on_time_ratio", "delivery_ratio", "goodput_kbps"];

/// The key of each file, and of its digest.
const FILES: [(&str, &str); 3] = [
    ("mobility.file", "mobility.digest"),
    ("mobility.activity", "mobility.activity_digest"),
    ("traffic.file", "traffic.digest"),
];

/// With what it is worst by, and that figure. Of equals, the lowest seed.
pub fn find(rows: &[Row]) -> Option<(&Row, &'static Metric, f64)> {
    MEASURES.into_iter().find_map(|key| {
        let (metric, position) = Metric::find(key).zip(Metric::position(key))?;
        let figures =
            rows.iter().filter_map(|row| Some((row, metric, metric.scale() * row.figures[position]?)));
        figures.min_by(|a, b| a.2.total_cmp(&b.2))
    })
}

fn is_settable(key: &str, row: &Row) -> bool {
    let is_from_a_file = |counted, file| key == counted && row.settings.contains_key(file);
    !(key.ends_with("version")
        || key.ends_with("digest")
        || row.overruled.contains(key)
        || is_from_a_file("nodes", "mobility.file")
        || is_from_a_file("traffic.flows", "traffic.file"))
}

/// As a run's settings have it: a time has no unit.
fn default_text(parameter: &Parameter) -> String {
    parameter.format(parameter.default).trim_end_matches(" s").to_owned()
}

/// A folder may hold runs of earlier sweeps, so the command is made from the run's own settings.
pub fn command(data: &Data, row: &Row) -> Option<String> {
    let can_lead_there = |start: &Settings| {
        start.keys().all(|key| {
            row.settings.contains_key(key) || data.parameters.contains(key) || parameters::find(key).is_ok()
        })
    };
    let last_sweep = data
        .base
        .clone()
        .filter(|base| can_lead_there(&settings_of(base.unchecked())) && base.is_repeatable());
    let base = last_sweep.or_else(|| Draft::open(Path::new("prm")).ok())?;
    let start = settings_of(base.unchecked());
    let differs = |(key, value): &(&String, &String)| {
        let default = || parameters::find(key).ok().map(default_text);
        is_settable(key, row) && start.get(*key).cloned().or_else(default).as_ref() != Some(value)
    };
    let mut settings = Settings::clone(&row.settings);
    for (file, digest) in FILES {
        settings.extend(
            data.stand_ins.get(row.setting(digest)).map(|copy| (file.to_owned(), copy.display().to_string())),
        );
    }
    let mut words = vec!["routemend".to_owned(), "run".to_owned()];
    words.extend(base.arguments());
    words.extend(
        settings
            .iter()
            .filter(differs)
            .flat_map(|(key, value)| ["--set".to_owned(), format!("{key}={value}")]),
    );
    words.extend(
        ["--protocol", &row.protocol, "--seed", &row.seed.to_string(), "--view", "worst.html"]
            .map(str::to_owned),
    );
    Some(words.iter().map(|word| shell::quote(word).ok()).collect::<Option<Vec<_>>>()?.join(" "))
}
