//! A folder's results, each as a row of settings and figures.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::rc::Rc;

use serde_json::Value;

use super::metrics::{CLASS_METRICS, METRICS, Metric};
use crate::code::Digests;
use crate::error::Error;
use crate::result::{ClassResult, RunResult, Timeline};
use crate::scenario::{FileKeys, InputFile, Role, Scenario};
use crate::sweep::json::{Flaw, FlawKind};

pub const ADVICE: &str = "Delete it; the same sweep does any run that is then missing";

/// With a part's name, the key of the digest of its code.
pub const CODE: &str = "code:";
const SHOWN_DIGITS: usize = 6;

/// By dotted key.
pub type Settings = BTreeMap<String, String>;

pub type Results<'a> = &'a mut dyn Iterator<Item = (PathBuf, Result<RunResult, Flaw>)>;

pub struct Row {
    /// That of its file, without the extension.
    pub name: String,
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
    pub classes: BTreeMap<String, ClassResult>,
    pub timeline: Option<Timeline>,
    /// The files that are another for each seed. What follows from them sets no run apart from its other seeds.
    per_seed: Vec<FileKeys>,
    /// The keys of the digests of those that have been changed since.
    outdated: Vec<String>,
}

impl Row {
    pub fn setting(&self, key: &str) -> &str {
        self.settings.get(key).map_or("", String::as_str)
    }

    /// Its setting, as far as that tells its case from another.
    pub fn case(&self, key: &str) -> &str {
        let follows = |file: &FileKeys| file.digest == key || file.count.as_deref() == Some(key);
        if self.per_seed.iter().any(follows) && !self.outdated.iter().any(|own| own == key) {
            ""
        } else {
            self.setting(key)
        }
    }

    pub fn point(&self, axes: &[String]) -> Vec<String> {
        axes.iter().map(|key| self.case(key).to_owned()).collect()
    }

    pub fn of_class(&self, class: &str, metric: &Metric) -> Option<f64> {
        CLASS_METRICS.iter().find(|own| own.0 == metric.key)?.1(self.classes.get(class)?)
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
    pub fn of(results: Results, planned: &[InputFile]) -> Result<Self, Error> {
        let paths = planned.iter().rev().map(|file| ((file.role, file.digest.clone()), file.path.clone()));
        let mut reading = Self { paths: paths.collect(), ..Self::default() };
        for (path, result) in results {
            match result {
                Ok(result) => reading.add(path.file_stem().unwrap_or_default().display().to_string(), result),
                Err(flaw) if flaw.kind == FlawKind::Untrue => reading.left_out.push(flaw),
                Err(flaw) => return Err(flaw.refusal(ADVICE)),
            }
        }
        reading.set_apart_changed_files(planned);
        Ok(reading)
    }

    /// Runs of code that has been edited since become a series of their own. So they share no mean with the new
    /// runs, and both can still be paired with other protocols.
    pub fn set_apart_earlier_code(&mut self, planned: &Digests) {
        let mut versions: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
        for (part, digest) in self.kinds.keys().flat_map(|settings| code_in(settings)) {
            versions.entry(part).or_default().insert(digest);
        }
        for row in &mut self.rows {
            for (part, digest) in code_in(&row.settings) {
                if planned.get(part).map_or(versions[part].len() > 1, |current| current != digest) {
                    row.series += &format!(" (code {digest:.SHOWN_DIGITS$})");
                }
            }
        }
    }

    /// If one seed's file has been changed, the runs on its earlier content are a case of their own.
    fn set_apart_changed_files(&mut self, planned: &[InputFile]) {
        let planned: BTreeSet<&str> = planned.iter().map(|file| file.digest.as_str()).collect();
        let place = |row: &Row, keys: &FileKeys| (row.setting(&keys.file).to_owned(), row.seed);
        let mut current = BTreeMap::new();
        for (row, keys) in self.rows.iter().flat_map(|row| row.per_seed.iter().map(move |keys| (row, keys))) {
            let digest = row.setting(&keys.digest);
            let known = current.entry(place(row, keys)).or_insert_with(|| digest.to_owned());
            if planned.contains(digest) {
                digest.clone_into(known);
            }
        }
        for row in &mut self.rows {
            let is_outdated = |keys: &&FileKeys| current[&place(row, keys)] != row.setting(&keys.digest);
            row.outdated = row.per_seed.iter().filter(is_outdated).map(|keys| keys.digest.clone()).collect();
        }
    }

    fn add(&mut self, name: String, mut result: RunResult) {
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
        for (part, digest) in &result.code {
            self.parameters.insert(format!("{CODE}{part}"));
            settings.insert(format!("{CODE}{part}"), digest.clone());
        }
        let entry = self.kinds.entry(Rc::new(settings));
        let settings = entry.key().clone();
        // A file sets these two, so they tell of the run.
        let is_overruled = |key: &&String| {
            !matches!(key.rsplit('.').next(), Some("nodes" | "flows"))
                && result.scenario.overruled_by(key).is_some()
        };
        let overruled =
            entry.or_insert_with(|| Rc::new(settings.keys().filter(is_overruled).cloned().collect())).clone();
        self.rows.push(Row {
            name,
            per_seed: result.scenario.per_seed.keys().filter_map(|key| FileKeys::of(key)).collect(),
            outdated: Vec::new(),
            figures: METRICS.iter().map(|metric| (metric.read)(&result)).collect(),
            series: result.series.unwrap_or_else(|| result.protocol.to_string()),
            protocol: result.protocol.to_string(),
            seed: result.seed,
            settings,
            overruled,
            control: result.control,
            drops: result.drops,
            classes: result.classes,
            timeline: result.timeline,
        });
    }
}

/// Each part with its digest.
fn code_in(settings: &Settings) -> impl Iterator<Item = (&str, &str)> {
    settings.iter().filter_map(|(key, digest)| Some((key.strip_prefix(CODE)?, digest.as_str())))
}

pub fn settings_of(scenario: &Scenario) -> Settings {
    let mut settings = Settings::new();
    flatten("", &serde_json::to_value(scenario).expect("a scenario is plain data"), &mut settings);
    settings.retain(|key, _| key != "protocols" && key != "format" && !key.starts_with("per_seed."));
    settings.extend(scenario.patterns().into_iter().map(|(key, path)| (key, path.display().to_string())));
    let from_all: Vec<String> =
        settings.keys().filter_map(|key| Some(key.strip_suffix("is_from_all")?.to_owned())).collect();
    for start in from_all {
        settings.remove(&format!("{start}is_from_all"));
        settings.insert(format!("{start}flows"), "all".to_owned());
    }
    settings
}

fn flatten(key: &str, value: &Value, settings: &mut Settings) {
    // Groups and classes, whose keys go by their names.
    if let Some(parts) = value.as_array().filter(|parts| parts.iter().any(Value::is_object)) {
        let names: Vec<String> = parts.iter().map(|part| text(&part["name"])).collect();
        for (name, part) in names.iter().map(|name| name.to_lowercase()).zip(parts) {
            flatten(&format!("{key}.{name}"), part, settings);
            settings.remove(&format!("{key}.{name}.name"));
        }
        settings.insert(key.to_owned(), names.join(","));
        return;
    }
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
