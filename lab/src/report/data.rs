//! A folder's results, sorted into series and points, so that unlike runs never share a mean.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;
use std::rc::Rc;

use super::metrics::Metric;
use super::rows::{ADVICE, Reading, Results, Row};
use crate::error::Error;
use crate::scenario::{Draft, FileKeys, InputFile};
use crate::statistics::Sample;
use crate::sweep::folder::Folder;
use crate::sweep::json::Flaw;
use crate::sweep::outline::Study;
use crate::sweep::plan::Series;
use crate::sweep::stored_code::StoredCode;

pub struct Data {
    /// The last sweep's scenario.
    pub base: Option<Draft>,
    /// The keys of the protocols' parameters and of their code, also of those that this program lacks.
    pub parameters: BTreeSet<String>,
    /// By digest, the folder's copy of each input file that has been moved or changed.
    pub stand_ins: BTreeMap<String, PathBuf>,
    pub code: StoredCode,
    /// The files that contradict their names or themselves.
    pub left_out: Vec<Flaw>,
    pub has_old_rates: bool,
    /// The last sweep kept files of its runs.
    pub keeps_files: bool,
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

impl Data {
    pub fn load(folder: &Folder) -> Result<Self, Error> {
        Self::of(folder, &mut folder.runs().all())
    }

    /// Of some of the folder's results.
    pub fn of(folder: &Folder, results: Results) -> Result<Self, Error> {
        let plan = folder.plan()?;
        let planned = plan.as_ref().map_or(&[][..], |plan| &plan.files);
        let mut reading = Reading::of(results, planned)?;
        reading.set_apart_earlier_code(&plan.as_ref().map(|plan| plan.code.clone()).unwrap_or_default());
        let Reading { mut rows, parameters, inputs, left_out, has_old_rates, .. } = reading;
        if rows.is_empty() {
            return Err(left_out
                .first()
                .map_or_else(|| folder.holds_no_results(), |flaw| flaw.refusal(ADVICE)));
        }
        let stand_in = |input: InputFile| Some((input.digest.clone(), folder.inputs().stand_in_for(&input)?));
        let stand_ins = inputs.into_iter().filter_map(stand_in).collect();
        rows.sort_by_key(|row| row.seed);
        let mut series: Vec<String> = plan.iter().flat_map(|plan| &plan.series).map(Series::name).collect();
        let earlier: BTreeSet<String> =
            rows.iter().map(|row| row.series.clone()).filter(|name| !series.contains(name)).collect();
        series.extend(earlier);

        let study = plan.as_ref().and_then(|plan| plan.study.clone());
        let varied = plan.iter().flat_map(|plan| &plan.axes).map(|axis| axis.key.clone());
        let axes = find_axes(&rows, varied.collect(), |key| study.is_some() || parameters.contains(key));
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
            parameters,
            stand_ins,
            code: folder.code(),
            left_out,
            has_old_rates,
            keeps_files: plan.as_ref().is_some_and(|plan| !plan.keep.files.is_empty()),
            study,
            series,
            axes,
            points,
            cells,
            expected_runs: plan.map_or(0, |plan| plan.distinct_runs()),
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

    pub fn class_sample(&self, point: usize, series: &str, class: &str, metric: &Metric) -> Sample {
        let rows = self.cell(point, series).iter();
        rows.filter_map(|row| Some((row.seed, metric.scale() * row.of_class(class, metric)?))).collect()
    }

    pub fn classes(&self) -> BTreeSet<&str> {
        self.rows().flat_map(|row| row.classes.keys()).map(String::as_str).collect()
    }

    /// A verdict averages over points, so it takes only those of the latest versions in the folder.
    pub fn points_to_judge(&self) -> Vec<usize> {
        let versions = |point: usize| -> Vec<Vec<u32>> {
            let values =
                self.axes.iter().zip(&self.points[point]).filter(|(key, _)| key.ends_with("version"));
            values.rev().map(|(_, value)| value.split('.').flat_map(str::parse).collect()).collect()
        };
        let latest = (0..self.points.len()).map(versions).max();
        (0..self.points.len()).filter(|&point| Some(versions(point)) == latest).collect()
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

fn in_natural_order(a: &str, b: &str) -> Ordering {
    let numbers = |text: &str| {
        text.split(['[', ']', ',']).filter_map(|part| part.trim().parse::<f64>().ok()).collect::<Vec<_>>()
    };
    let (first, second) = (numbers(a), numbers(b));
    let by_value = first.iter().zip(&second).map(|(a, b)| a.total_cmp(b));
    by_value.fold(first.len().cmp(&second.len()), Ordering::then).then(a.cmp(b))
}

/// Adds to the varied keys any other in which runs differ, as they may after several sweeps.
fn find_axes(rows: &[Row], mut axes: Vec<String>, is_per_series: impl Fn(&str) -> bool) -> Vec<String> {
    let mut kinds = BTreeSet::new();
    let rows: Vec<&Row> =
        rows.iter().filter(|row| kinds.insert((&row.series, Rc::as_ptr(&row.settings)))).collect();
    let mut keys: Vec<&str> = values_by_key(rows.iter().copied()).into_keys().collect();
    // Versions are never hidden behind another key. A file's name says more than what follows from it.
    keys.sort_by_key(|key| (!key.ends_with("version"), FileKeys::of(key).is_none(), key.ends_with("digest")));
    let varied = axes.len();
    for key in keys {
        let is_per_series = is_per_series(key);
        let known = if key.ends_with("version") { &axes[..varied] } else { &axes };
        let mut first_values = HashMap::new();
        let splits = rows.iter().any(|row| {
            let group = (is_per_series.then_some(&row.series), row.point(known));
            *first_values.entry(group).or_insert(row.case(key)) != row.case(key)
        });
        axes.extend(splits.then(|| key.to_owned()));
    }
    axes
}
