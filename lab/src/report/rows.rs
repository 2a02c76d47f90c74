//! A folder's results, each as a row of settings and figures.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::rc::Rc;

use serde_json::Value;

use super::metrics::METRICS;
use crate::error::Error;
use crate::result::RunResult;
use crate::scenario::{InputFile, Role, Scenario};
use crate::sweep::folder::Folder;
use crate::sweep::json::{Flaw, FlawKind};

pub const ADVICE: &str = "Delete it; the same sweep does any run that is then missing";

/// By dotted key.
pub type Settings = BTreeMap<String, String>;

pub struct Row {
    pub series: String,
    pub protocol: String,
    pub seed: u64,
    pub settings: Rc<Settings>,
    /// The keys of those that change nothing in this run.
    pub overruled: Rc<BTreeSet<String>>,
    /// In the order of `METRICS`.
    pub figures: Vec<Option<f64>>,
    pub control: BTreeMap<String, u64>,
    pub drops: BTreeMap<String, u64>,
}

impl Row {
    pub fn setting(&self, key: &str) -> &str {
        self.settings.get(key).map_or("", String::as_str)
    }

    pub fn point(&self, axes: &[String]) -> Vec<String> {
        axes.iter().map(|key| self.setting(key).to_owned()).collect()
    }
}

#[derive(Default)]
pub struct Reading {
    pub rows: Vec<Row>,
    pub parameters: BTreeSet<String>,
    pub inputs: BTreeSet<InputFile>,
    pub left_out: Vec<Flaw>,
    pub has_old_rates: bool,
    /// One path for each content, so that a file that has moved stays one case.
    paths: BTreeMap<(Role, String), PathBuf>,
    /// Each distinct set of settings, with its overruled keys.
    kinds: BTreeMap<Rc<Settings>, Rc<BTreeSet<String>>>,
}

impl Reading {
    /// A content goes by its path among the `planned` files, if it has one.
    pub fn of(folder: &Folder, planned: &[InputFile]) -> Result<Self, Error> {
        let paths = planned.iter().rev().map(|file| ((file.role, file.digest.clone()), file.path.clone()));
        let mut reading = Self { paths: paths.collect(), ..Self::default() };
        for (_, result) in folder.runs().all() {
            match result {
                Ok(result) => reading.add(result),
                Err(flaw) if flaw.kind == FlawKind::Untrue => reading.left_out.push(flaw),
                Err(flaw) => return Err(flaw.refusal(ADVICE)),
            }
        }
        Ok(reading)
    }

    fn add(&mut self, mut result: RunResult) {
        // Earlier releases ran a case for each path, which may have the same seeds.
        if result.is_before_0_3() {
            self.has_old_rates |= result.throughput_bps.is_some() || result.goodput_kbps().is_some();
        } else {
            result.scenario.rename_files(|InputFile { role, path, digest }| {
                self.paths.entry((*role, digest.clone())).or_insert_with(|| path.clone()).clone()
            });
        }
        self.inputs.extend(result.scenario.input_files());
        self.parameters.extend(result.scenario.settings().map(|(key, _)| key));
        let mut settings = settings_of(&result.scenario);
        settings.insert("version".to_owned(), result.version.clone());
        settings.insert("ns3_version".to_owned(), result.ns3_version.clone());
        let entry = self.kinds.entry(Rc::new(settings));
        let settings = entry.key().clone();
        // A file sets these two, so they tell of the run.
        let is_overruled = |key: &&String| {
            !matches!(key.as_str(), "nodes" | "traffic.flows") && result.scenario.overruled_by(key).is_some()
        };
        let overruled =
            entry.or_insert_with(|| Rc::new(settings.keys().filter(is_overruled).cloned().collect())).clone();
        self.rows.push(Row {
            figures: METRICS.iter().map(|metric| (metric.read)(&result)).collect(),
            series: result.series.unwrap_or_else(|| result.protocol.to_string()),
            protocol: result.protocol.to_string(),
            seed: result.seed,
            settings,
            overruled,
            control: result.control,
            drops: result.drops,
        });
    }
}

pub fn settings_of(scenario: &Scenario) -> Settings {
    let mut settings = Settings::new();
    flatten("", &serde_json::to_value(scenario).expect("a scenario is plain data"), &mut settings);
    settings.retain(|key, _| key != "protocols" && key != "format");
    settings
}

fn flatten(key: &str, value: &Value, settings: &mut Settings) {
    match value.as_object() {
        Some(members) => {
            let prefix =
                if matches!(key, "" | "parameters" | "ns3") { String::new() } else { format!("{key}.") };
            members.iter().for_each(|(name, member)| flatten(&format!("{prefix}{name}"), member, settings));
        }
        None => drop(settings.insert(key.to_owned(), text(value))),
    }
}

fn text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => format!("[{}]", items.iter().map(text).collect::<Vec<_>>().join(", ")),
        _ => value.as_f64().map_or_else(|| value.to_string(), |number| number.to_string()),
    }
}
