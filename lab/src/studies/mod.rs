//! The papers' experiments. Each is described by a TOML file here.

use std::path::Path;

use serde::Deserialize;

use crate::campaign::{self, Outcome, Placement};
use crate::context::{Context, Listener};
use crate::error::Error;
use crate::protocol::Protocol;
use crate::report;
use crate::scenario::{Draft, Files, RadioModel};
use crate::sweep::folder::Folder;
use crate::sweep::outline::Study;
use crate::sweep::plan::{Axis, Plan, Seeds, Series};

const STUDIES: [(&str, &str); 4] = [
    ("prm", include_str!("prm.toml")),
    ("lrcn", include_str!("lrcn.toml")),
    ("ira", include_str!("ira.toml")),
    ("optimization", include_str!("optimization.toml")),
];
/// The IRA study had these in earlier releases, so scripts name them.
const STAND_INS: [&str; 2] = ["aodv", "ns3-olsr"];
const SPEED_KEY: &str = "mobility.max_speed";
const FULL_SEEDS: u64 = 10;

/// A study of one of the papers, and how it is to differ from its full size.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reproduction {
    /// `prm`, `lrcn`, `ira` or `optimization`; or `all`, which gives each a folder of its own.
    pub study: String,
    /// Keeps every protocol, and cuts seeds, speeds and duration.
    pub quick: bool,
    pub radio: RadioModel,
    /// Other seeds than the study's.
    pub seeds: Option<Seeds>,
    /// Other top speeds than the study's.
    pub speeds: Vec<f64>,
    /// These protocols alone get the duration of `quick`.
    pub shorten: Vec<Protocol>,
    /// Each is `KEY=VALUE`, and changes every run.
    pub settings: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Definition {
    scenario: String,
    #[serde(default)]
    settings: Vec<String>,
    #[serde(default)]
    speeds: Vec<f64>,
    quick: Quick,
    series: Vec<Series>,
    report: Study,
}

#[derive(Deserialize)]
struct Quick {
    seeds: u64,
    settings: Vec<String>,
}

/// Also those of their folders, inside that of `reproduce all`.
pub fn names() -> [&'static str; 4] {
    STUDIES.map(|(name, _)| name)
}

pub fn reproduce(
    context: &Context,
    wanted: &Reproduction,
    out: &Path,
    placement: Placement,
    listener: Listener,
) -> Result<Vec<Outcome>, Error> {
    let is_all = wanted.study.eq_ignore_ascii_case("all");
    let files = Files::new(context);
    let mut plans = Vec::new();
    for (name, text) in STUDIES.iter().filter(|(name, _)| is_all || wanted.study.eq_ignore_ascii_case(name)) {
        let mut plan = wanted.plan(name, toml::from_str(text).expect("a study's file is valid"))?;
        plan.settle(&files)?;
        plans.push((plan, Folder::at(&if is_all { out.join(name) } else { out.to_owned() })?));
    }
    if plans.is_empty() {
        return Err(Error::BadInput(format!(
            "there is no study '{}'; there are {}, or all",
            wanted.study,
            names().join(", ")
        )));
    }
    let is_run =
        |protocol| plans.iter().flat_map(|(plan, _)| &plan.series).any(|series| series.protocol == protocol);
    let has_ira = plans.iter().any(|(plan, _)| plan.series.iter().any(|series| series.name() == "olsrv2"));
    for absent in wanted.shorten.iter().filter(|&protocol| !is_run(protocol.clone())) {
        let problem = format!("--shorten: the study does not run {absent}");
        if !has_ira || !STAND_INS.contains(&absent.to_string().as_str()) {
            return Err(Error::BadInput(problem));
        }
        context.warn(problem);
    }
    let top = Folder::at(out)?;
    if is_all {
        top.check_spares_files(|| Ok(top.plan()?.is_none() && !top.studies(&names())?.is_empty()))?;
    }
    plans.iter().try_for_each(|(plan, folder)| folder.check_takes(plan))?;
    let carry_out =
        |(plan, folder): &(Plan, Folder)| campaign::carry_out(plan, &files, folder, placement, listener);
    let outcomes: Vec<Outcome> = plans.iter().map(carry_out).collect::<Result<_, _>>()?;
    if is_all && placement == Placement::Here && outcomes.iter().all(|outcome| outcome.failed == 0) {
        report::write_overview(&top, &names())?;
    }
    Ok(outcomes)
}

impl Reproduction {
    /// At its full size, on the fast radio.
    pub fn new(study: impl Into<String>) -> Self {
        Self {
            study: study.into(),
            quick: false,
            radio: RadioModel::Fast,
            seeds: None,
            speeds: Vec::new(),
            shorten: Vec::new(),
            settings: Vec::new(),
        }
    }

    fn plan(&self, name: &str, definition: Definition) -> Result<Plan, Error> {
        let Definition { scenario, mut settings, speeds: all_speeds, quick, mut series, report: mut study } =
            definition;
        study.variant = format!("{name} --radio {}", self.radio);
        settings.push(format!("radio.model={}", self.radio));
        let shorter = quick.settings.join(", ");
        if self.quick {
            study.variant += " --quick";
            study.cuts.push(format!("--quick: {shorter}"));
            settings.extend_from_slice(&quick.settings);
        }
        for series in
            series.iter_mut().filter(|series| !self.quick && self.shorten.contains(&series.protocol))
        {
            study.variant += &format!(" --shorten {}", series.protocol);
            study.cuts.push(format!("{} is shortened: {shorter}", series.name()));
            study.shortened.push(series.name());
            series.settings.extend_from_slice(&quick.settings);
        }
        let seeds = self.seeds.clone().map_or_else(
            || (1..=if self.quick { quick.seeds } else { FULL_SEEDS }).collect(),
            |seeds| seeds.0,
        );
        if (seeds.len() as u64) < FULL_SEEDS {
            study.cuts.push(format!("{} of {FULL_SEEDS} seeds", seeds.len()));
        }
        let speeds = match all_speeds[..] {
            [] => Vec::new(),
            _ if !self.speeds.is_empty() => self.speeds.clone(),
            [slowest, .., fastest] if self.quick => vec![slowest, fastest],
            _ => all_speeds.clone(),
        };
        let kept = all_speeds.iter().filter(|speed| speeds.contains(speed)).count();
        if kept < all_speeds.len() {
            study.cuts.push(format!("{kept} of {} speeds", all_speeds.len()));
        }
        let mut base = Draft::open(Path::new(&scenario))?;
        settings.iter().try_for_each(|setting| base.apply(setting)).map_err(Error::BadInput)?;
        for setting in &self.settings {
            base.apply(setting).map_err(|problem| Error::BadInput(format!("--set: {problem}")))?;
            study.variant += &format!(" --set {setting}");
        }
        if !self.settings.is_empty() {
            study.notes.insert(0, format!("This is not the paper's set-up: {}.", self.settings.join(", ")));
        }
        let axis = Axis { key: SPEED_KEY.to_owned(), values: speeds.iter().map(f64::to_string).collect() };
        let axes = (!speeds.is_empty()).then_some(axis).into_iter().collect();
        let mut plan = Plan::new(base, series, axes, seeds);
        plan.study = Some(study);
        Ok(plan)
    }
}
