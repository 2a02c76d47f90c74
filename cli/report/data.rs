//! A folder's results, sorted into series and points, so that unlike runs never share a mean.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use routemend_core::router::parameters;
use serde_json::Value;

use super::metrics::{METRICS, Metric};
use crate::error::Error;
use crate::result::RunResult;
use crate::scenario::{Draft, Scenario};
use crate::statistics::Sample;
use crate::sweep::folder::Folder;
use crate::sweep::outline::Study;
use crate::sweep::plan::Series;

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

pub struct Data {
    /// The last sweep's scenario.
    pub base: Option<Draft>,
    pub study: Option<Study>,
    pub series: Vec<String>,
    /// The keys that tell the points apart.
    pub axes: Vec<String>,
    /// A value for each axis.
    pub points: Vec<Vec<String>>,
    /// By point, then by series; in the order of their seeds.
    cells: BTreeMap<(usize, usize), Vec<Row>>,
    /// How many runs the last sweep or study was to have.
    pub expected_runs: usize,
}

impl Row {
    pub fn setting(&self, key: &str) -> &str {
        self.settings.get(key).map_or("", String::as_str)
    }

    fn point(&self, axes: &[String]) -> Vec<String> {
        axes.iter().map(|key| self.setting(key).to_owned()).collect()
    }
}

impl Data {
    pub fn load(folder: &Folder) -> Result<Self, Error> {
        let plan = folder.plan()?;
        let mut rows = read_rows(folder)?;
        if rows.is_empty() {
            return Err(Error::BadInput(format!(
                "{} holds no results; sweep or reproduce makes them",
                folder.path().display()
            )));
        }
        rows.sort_by_key(|row| row.seed);
        let mut series: Vec<String> = plan.iter().flat_map(|plan| &plan.series).map(Series::name).collect();
        let earlier: BTreeSet<String> =
            rows.iter().map(|row| row.series.clone()).filter(|name| !series.contains(name)).collect();
        series.extend(earlier);

        let study = plan.as_ref().and_then(|plan| plan.study.clone());
        let varied = plan.iter().flat_map(|plan| &plan.axes).map(|axis| axis.key.clone());
        let axes = find_axes(&rows, varied.collect(), study.is_some());
        let mut points = Vec::from_iter(rows.iter().map(|row| row.point(&axes)).collect::<BTreeSet<_>>());
        points.sort_by(|a, b| {
            a.iter().zip(b).map(|(a, b)| in_natural_order(a, b)).fold(Ordering::Equal, Ordering::then)
        });
        let places: HashMap<&Vec<String>, usize> = points.iter().zip(0..).collect();
        let mut cells: BTreeMap<_, Vec<Row>> = BTreeMap::new();
        for row in rows {
            let column = series.iter().position(|name| *name == row.series).unwrap_or_default();
            cells.entry((places[&row.point(&axes)], column)).or_default().push(row);
        }
        Ok(Self {
            base: plan.as_ref().map(|plan| plan.base.clone()),
            study,
            series,
            axes,
            points,
            cells,
            expected_runs: plan.map_or(0, |plan| plan.runs()),
        })
    }

    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.cells.values().flatten()
    }

    /// Each point and series that has runs.
    pub fn cells(&self) -> impl Iterator<Item = (usize, &str, &[Row])> {
        self.cells.iter().map(|(&(point, series), rows)| (point, self.series[series].as_str(), &rows[..]))
    }

    pub fn cell(&self, point: usize, series: &str) -> &[Row] {
        let column = self.series.iter().position(|name| name == series);
        column.and_then(|column| self.cells.get(&(point, column))).map_or(&[], Vec::as_slice)
    }

    /// A curve is a series, or a study's view of one. It is in the units of the page.
    pub fn sample(&self, point: usize, curve: &str, metric: &Metric) -> Sample {
        let view = self.study.as_ref().and_then(|study| study.views.get(curve));
        let (series, prefix) = view.map_or((curve, ""), |view| (&view.series, &view.prefix));
        let position = Metric::position(&format!("{prefix}{}", metric.key));
        self.cell(point, series)
            .iter()
            .filter_map(|row| Some((row.seed, metric.scale() * row.figures[position?]?)))
            .collect()
    }

    pub fn has(&self, metric: &Metric) -> bool {
        Metric::position(metric.key)
            .is_some_and(|position| self.rows().any(|row| row.figures[position].is_some()))
    }

    /// A curve's name, as it is shown.
    pub fn label(&self, curve: &str) -> String {
        let is_short = self.study.iter().flat_map(|study| &study.shortened).any(|name| name == curve);
        format!("{curve}{}", if is_short { ", shortened" } else { "" })
    }
}

/// Each key with the values that the rows have for it.
pub fn values_by_key<'a>(rows: impl Iterator<Item = &'a Row>) -> BTreeMap<&'a str, BTreeSet<&'a str>> {
    let mut values: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    let mut seen = BTreeSet::new();
    for (key, value) in
        rows.filter(|row| seen.insert(Rc::as_ptr(&row.settings))).flat_map(|row| row.settings.iter())
    {
        values.entry(key).or_default().insert(value);
    }
    values
}

fn read_rows(folder: &Folder) -> Result<Vec<Row>, Error> {
    let mut known: BTreeMap<Rc<Settings>, Rc<BTreeSet<String>>> = BTreeMap::new();
    let mut row = |result: RunResult| {
        let mut settings = settings_of(&result.scenario);
        settings.insert("version".to_owned(), result.version.clone());
        settings.insert("ns3_version".to_owned(), result.ns3_version.clone());
        let entry = known.entry(Rc::new(settings));
        let settings = entry.key().clone();
        // A file sets these two, so they tell of the run.
        let is_overruled = |key: &&String| {
            !matches!(key.as_str(), "nodes" | "traffic.flows") && result.scenario.overruled_by(key).is_some()
        };
        let overruled =
            entry.or_insert_with(|| Rc::new(settings.keys().filter(is_overruled).cloned().collect())).clone();
        Row {
            figures: METRICS.iter().map(|metric| (metric.read)(&result)).collect(),
            series: result.series.unwrap_or_else(|| result.protocol.to_string()),
            protocol: result.protocol.to_string(),
            seed: result.seed,
            settings,
            overruled,
            control: result.control,
            drops: result.drops,
        }
    };
    folder.results().map(|result| result.map(&mut row)).collect()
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

fn in_natural_order(a: &str, b: &str) -> Ordering {
    let numbers = |text: &str| {
        text.split(['[', ']', ',']).filter_map(|part| part.trim().parse::<f64>().ok()).collect::<Vec<_>>()
    };
    let (first, second) = (numbers(a), numbers(b));
    let by_value = first.iter().zip(&second).map(|(a, b)| a.total_cmp(b));
    by_value.fold(first.len().cmp(&second.len()), Ordering::then).then(a.cmp(b))
}

/// Adds to the varied keys any other in which runs differ, as they may after several sweeps.
fn find_axes(rows: &[Row], mut axes: Vec<String>, series_have_own_settings: bool) -> Vec<String> {
    let mut kinds = BTreeSet::new();
    let rows: Vec<&Row> =
        rows.iter().filter(|row| kinds.insert((&row.series, Rc::as_ptr(&row.settings)))).collect();
    let mut keys: Vec<&str> = values_by_key(rows.iter().copied()).into_keys().collect();
    // A file's name says more than what follows from it.
    keys.sort_by_key(|key| (!key.ends_with(".file"), key.ends_with("digest")));
    for key in keys {
        let is_per_series = series_have_own_settings || parameters::find(key).is_ok();
        let mut first_values = HashMap::new();
        let splits = rows.iter().any(|row| {
            let group = (is_per_series.then_some(&row.series), row.point(&axes));
            *first_values.entry(group).or_insert(row.setting(key)) != row.setting(key)
        });
        axes.extend(splits.then(|| key.to_owned()));
    }
    axes
}
