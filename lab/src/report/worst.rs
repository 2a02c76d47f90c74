//! For each case, the command that shows its worst run.

use std::path::Path;

use routemend_core::router::parameters::{self, Parameter};

use super::data::Data;
use super::metrics::Metric;
use super::rows::{CODE, Row, Settings, settings_of};
use crate::scenario::{Draft, FileKeys};
use crate::sweep::shell;

/// The first that a run has decides. A result of an earlier release lacks the first, and one of TCP alone both.
const MEASURES: [&str; 3] = ["on_time_ratio", "delivery_ratio", "goodput_kbps"];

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
    let is_from_a_file =
        || row.settings.keys().filter_map(|key| FileKeys::of(key)?.count).any(|count| count == key);
    !(key.ends_with("version") || key.ends_with("digest") || row.overruled.contains(key) || is_from_a_file())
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
        .filter(|base| can_lead_there(&settings_of(&base.unchecked())) && base.is_repeatable());
    let mut draft = last_sweep.or_else(|| Draft::open(Path::new("prm")).ok())?;
    let mut words = vec!["routemend".to_owned(), "run".to_owned()];
    words.extend(draft.arguments());
    let mut settings: Vec<(&String, String)> =
        row.settings.iter().map(|(key, value)| (key, value.clone())).collect();
    // Groups and classes come last, since they take their defaults from the other keys.
    settings.sort_by_key(|(key, _)| key.starts_with("groups") || key.starts_with("traffic.classes"));
    let mut start = settings_of(&draft.unchecked());
    for (key, value) in settings.into_iter().filter(|(key, _)| is_settable(key, row)) {
        if let Some(part) = key.strip_prefix(CODE) {
            words.extend(data.code.arguments(part, &value));
            continue;
        }
        let copy = FileKeys::of(key).and_then(|keys| data.stand_ins.get(row.setting(&keys.digest)));
        let value = copy.map_or(value, |copy| copy.display().to_string());
        if start.get(key).cloned().or_else(|| parameters::find(key).ok().map(default_text)).as_ref()
            != Some(&value)
        {
            let setting = format!("{key}={value}");
            // It fails for a parameter that only another program has, which changes no other key.
            if draft.apply(&setting).is_ok() {
                start = settings_of(&draft.unchecked());
            }
            words.extend(["--set".to_owned(), setting]);
        }
    }
    words.extend(
        ["--protocol", &row.protocol, "--seed", &row.seed.to_string(), "--view", "worst.html"]
            .map(str::to_owned),
    );
    Some(words.iter().map(|word| shell::quote(word).ok()).collect::<Option<Vec<_>>>()?.join(" "))
}
