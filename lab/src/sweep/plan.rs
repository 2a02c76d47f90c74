//! What a sweep is to run: series by values by seeds.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use serde::{Deserialize, Serialize};

pub use super::axis::Axis;
use super::kept::Keeping;
use super::outline::Study;
use super::runs;
use crate::code::{self, Digests};
use crate::error::Error;
use crate::outputs::Outputs;
use crate::protocol::Protocol;
use crate::result::OWN_VERSIONS;
use crate::scenario::{Draft, Files, InputFile, Scenario};
use crate::simulation::Job;

pub const MAX_RUNS: u64 = 1_000_000;
/// The version of a result folder's format.
pub const FORMAT: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Series {
    /// Its name, where that is not the protocol's.
    pub label: Option<String>,
    pub protocol: Protocol,
    #[serde(default)]
    pub settings: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub format: u32,
    pub base: Draft,
    pub series: Vec<Series>,
    pub axes: Vec<Axis>,
    pub seeds: Vec<u64>,
    pub study: Option<Study>,
    /// What its files held when it was made.
    #[serde(default)]
    pub files: Vec<InputFile>,
    /// How many of each seed's runs are the same as another, as with two files of one content.
    #[serde(default)]
    repeats: usize,
    /// The same for all seeds together, if each has files of its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    all_repeats: Option<usize>,
    #[serde(default, skip_serializing_if = "Keeping::is_unset")]
    pub keep: Keeping,
    /// Of its parts that are written in another language.
    #[serde(default, skip_serializing_if = "Digests::is_empty")]
    pub code: Digests,
}

pub struct Run {
    pub job: Job,
    pub label: Option<String>,
    pub name: String,
    /// Those of `routemend` that do it alone.
    pub arguments: Vec<String>,
}

impl Series {
    pub fn name(&self) -> String {
        self.label.clone().unwrap_or_else(|| self.protocol.to_string())
    }
}

/// Parsed from text such as `1-10` or `1,4,7-9`.
#[derive(Clone, Debug)]
pub struct Seeds(pub(crate) Vec<u64>);

impl std::str::FromStr for Seeds {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut seeds = Vec::new();
        for part in text.split(',') {
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            let ends = first.trim().parse::<u64>().ok().zip(last.trim().parse::<u64>().ok());
            let (first, last) =
                ends.filter(|(first, last)| first <= last).ok_or("write seeds as 1-10 or 1,4,7-9")?;
            if last - first >= MAX_RUNS - seeds.len() as u64 {
                return Err(format!("the limit is {MAX_RUNS} runs a sweep"));
            }
            seeds.extend(first..=last);
        }
        seeds.sort_unstable();
        seeds.dedup();
        Ok(Self(seeds))
    }
}

impl Plan {
    pub fn new(base: Draft, series: Vec<Series>, axes: Vec<Axis>, seeds: Vec<u64>) -> Self {
        Self {
            format: FORMAT,
            base,
            series,
            axes,
            seeds,
            study: None,
            files: Vec::new(),
            repeats: 0,
            all_repeats: None,
            keep: Keeping::default(),
            code: Digests::new(),
        }
    }

    fn runs_a_seed(&self) -> usize {
        self.axes.iter().fold(self.series.len(), |runs, axis| runs.saturating_mul(axis.values.len()))
    }

    pub fn runs(&self) -> usize {
        self.runs_a_seed().saturating_mul(self.seeds.len())
    }

    pub fn distinct_runs(&self) -> usize {
        self.runs().saturating_sub(self.all_repeats.unwrap_or(self.repeats.saturating_mul(self.seeds.len())))
    }

    /// Finds every bad setting before anything is simulated, and notes what the files hold.
    pub fn settle(&mut self, files: &Files) -> Result<(), Error> {
        if self.runs() as u64 > MAX_RUNS {
            return Err(Error::BadInput(format!(
                "the sweep has {} runs, and the limit is {MAX_RUNS}",
                self.runs()
            )));
        }
        for (position, axis) in self.axes.iter().enumerate() {
            if self.axes[..position].iter().any(|earlier| earlier.key.eq_ignore_ascii_case(&axis.key)) {
                return Err(Error::BadInput(format!("--vary: {} is varied twice", axis.key)));
            }
        }
        let mut kinds: Vec<Scenario> = Vec::new();
        let (mut names, mut inputs) = (HashSet::new(), BTreeSet::new());
        // One seed stands for all, unless each has files of its own.
        let (mut index, mut checked) = (0, self.runs_a_seed());
        while index < checked {
            let Run { job: Job { scenario, code, .. }, name, .. } = self.run(index, files)?;
            self.code.extend(code::digests(&code));
            (index, checked) = (index + 1, if scenario.per_seed.is_empty() { checked } else { self.runs() });
            self.keep.outputs(Path::new(""), &name).check_interval(scenario.total_nodes(), scenario.end())?;
            names.insert(name);
            inputs.extend(scenario.input_files());
            // A few scenarios stand for all that agree in what they overrule.
            let keys = || self.base.applied_keys().chain(self.axes.iter().map(|axis| axis.key.as_str()));
            let is_new = |key| {
                scenario.overruled_by(key).is_none()
                    && kinds.iter().all(|kind| kind.overruled_by(key).is_some())
            };
            if kinds.is_empty() || keys().any(is_new) {
                kinds.push(scenario);
            }
        }
        let kinds: Vec<&Scenario> = kinds.iter().collect();
        for Axis { key, .. } in &self.axes {
            if let Some(rival) = Scenario::overruled_in_all(&kinds, key) {
                return Err(Error::BadInput(format!(
                    "--vary: {rival} overrules {key}, so every value would give the same runs"
                )));
            }
        }
        self.base.warn_of_overruled_settings(files.context, &kinds);
        (self.files, self.repeats) = (inputs.into_iter().collect(), checked - names.len());
        self.all_repeats = (checked > self.runs_a_seed()).then_some(self.repeats);
        if self.repeats > 0 {
            files
                .context
                .warn("--vary: some values give the same runs, which are done and counted once".to_owned());
        }
        Ok(())
    }

    /// The seed changes most slowly, so that a sweep that is cut short has whole seeds.
    pub fn run(&self, index: usize, files: &Files) -> Result<Run, Error> {
        files.context.running.check_not_stopped()?;
        let seed = self.seeds[index / self.runs_a_seed()];
        let series = &self.series[index % self.series.len()];
        let mut rest = index / self.series.len();
        let mut draft = self.base.clone();
        let mut apply = |setting: &str| {
            draft.apply(setting).map_err(|problem| Error::BadInput(format!("--vary: {problem}")))
        };
        for Axis { key, values } in &self.axes {
            apply(&format!("{key}={}", values[rest % values.len()]))?;
            rest /= values.len();
        }
        series.settings.iter().try_for_each(|setting| apply(setting))?;

        let mut arguments = vec!["run".to_owned()];
        arguments.extend(draft.arguments());
        arguments.extend([
            "--protocol".to_owned(),
            series.protocol.to_string(),
            "--seed".to_owned(),
            seed.to_string(),
        ]);
        let given = draft.finish(files, seed)?;
        given.check_attacks(&series.protocol).map_err(Error::BadInput)?;
        let mut scenario = given.for_protocol(&series.protocol);
        // A protocol that lacks a varied parameter still has a run at each of its values.
        for (group, name) in self.axes.iter().filter_map(|axis| axis.key.split_once('.')) {
            if let Some(&value) = given.parameters.get(group).and_then(|values| values.get(name)) {
                scenario.set_parameter(&format!("{group}.{name}"), value);
            }
        }
        let code = files.context.code_for(&given.protocols_with(&series.protocol))?;
        let (label, digests) = (series.label.as_deref(), code::digests(&code));
        let job = Job::new(&series.protocol, seed, scenario, Outputs::default(), code);
        let name = runs::name(OWN_VERSIONS, label, &job.protocol, seed, &job.scenario, &digests);
        Ok(Run { job, label: series.label.clone(), name, arguments })
    }
}
