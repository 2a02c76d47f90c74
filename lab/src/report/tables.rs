//! A report's tables, for the page and the terminal alike.

use std::collections::BTreeSet;

use super::data::{Data, values_by_key};
use super::figures::{OF_CLASSES, axis_title, describe_value};
use super::metrics::Metric;
use super::verdict::Finding;
use super::worst;
use crate::statistics::Estimate;
use crate::sweep::outline::{Claim, Rival};

const SHOWN: [&str; 15] = [
    "delivery_ratio",
    "on_time_ratio",
    "throughput_bps",
    "delay_mean_ms",
    "routing_load",
    "delay_p50_ms",
    "hops_mean",
    "discoveries",
    "discovery_packets",
    "maintenance_packets",
    "goodput_kbps",
    "energy_joules",
    "lifetime_s",
    "true_accusations",
    "false_accusations",
];

pub struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

pub struct Cell {
    pub text: String,
    /// For the page's style sheet.
    pub class: &'static str,
}

impl Table {
    pub fn into_text(self) -> Vec<Vec<String>> {
        let rows = self.rows.into_iter().map(|row| row.into_iter().map(|cell| cell.text).collect());
        [self.header].into_iter().chain(rows).collect()
    }
}

fn words(text: impl Into<String>) -> Cell {
    Cell { text: text.into(), class: "words" }
}

fn number(text: Option<String>) -> Cell {
    Cell { text: text.unwrap_or_else(|| "-".to_owned()), class: "number" }
}

fn case_titles(data: &Data) -> impl Iterator<Item = &str> {
    ["Protocol"].into_iter().chain(data.axes.iter().map(|key| axis_title(key)))
}

fn name_case(data: &Data, point: usize, series: &str) -> Vec<Cell> {
    let values =
        data.points[point].iter().map(|value| number(Some(value.clone()).filter(|value| !value.is_empty())));
    [words(data.label(series))].into_iter().chain(values).collect()
}

/// A row for each point and series that has a count, under that title.
fn by_case(
    data: &Data,
    counted: &str,
    count: impl Fn(usize, &str) -> Option<usize>,
    cell: impl Fn(usize, &str, &Metric) -> Cell,
) -> Table {
    let metrics: Vec<&Metric> =
        SHOWN.into_iter().filter_map(Metric::find).filter(|metric| data.has(metric)).collect();
    let titles = case_titles(data).chain([counted]);
    let rows = data.cells().filter_map(|(point, series, _)| {
        let mut row = name_case(data, point, series);
        row.push(number(Some(count(point, series)?.to_string())));
        row.extend(metrics.iter().map(|metric| cell(point, series, metric)));
        Some(row)
    });
    Table {
        header: titles.chain(metrics.iter().map(|metric| metric.title)).map(str::to_owned).collect(),
        rows: rows.collect(),
    }
}

pub fn means(data: &Data) -> Table {
    by_case(
        data,
        "Runs",
        |point, series| Some(data.cell(point, series).len()),
        |point, series, metric| {
            number(data.sample(point, series, metric).estimate().map(|mean| mean.text(metric.decimals)))
        },
    )
}

pub fn classes(data: &Data) -> Table {
    let has = |metric: &&Metric| {
        data.rows().any(|row| row.classes.keys().any(|class| row.of_class(class, metric).is_some()))
    };
    let metrics: Vec<&Metric> = OF_CLASSES.into_iter().filter_map(Metric::find).filter(has).collect();
    let mut rows = Vec::new();
    for class in data.classes() {
        for (point, series, _) in data.cells().filter(|(.., runs)| runs[0].classes.contains_key(class)) {
            let mean = |metric: &&Metric| {
                number(
                    data.class_sample(point, series, class, metric)
                        .estimate()
                        .map(|mean| mean.text(metric.decimals)),
                )
            };
            rows.push(
                [words(class)]
                    .into_iter()
                    .chain(name_case(data, point, series))
                    .chain(metrics.iter().map(mean))
                    .collect(),
            );
        }
    }
    let titles =
        ["Class"].into_iter().chain(case_titles(data)).chain(metrics.iter().map(|metric| metric.title));
    Table { header: titles.map(str::to_owned).collect(), rows }
}

pub fn differences(data: &Data) -> Table {
    let first = &data.series[0];
    by_case(
        data,
        "Pairs",
        |point, series| {
            let seeds: BTreeSet<u64> = data.cell(point, first).iter().map(|row| row.seed).collect();
            let pairs = data.cell(point, series).iter().filter(|row| seeds.contains(&row.seed));
            (series != first).then(|| pairs.count())
        },
        |point, series, metric| {
            let difference =
                data.sample(point, series, metric).minus(&data.sample(point, first, metric)).estimate();
            let is_clear =
                difference.and_then(Estimate::interval).is_some_and(|(low, high)| low > 0.0 || high < 0.0);
            let cell = number(difference.map(|difference| difference.signed_text(metric.decimals)));
            if is_clear { Cell { class: "number clear", ..cell } } else { cell }
        },
    )
}

pub fn worst_runs(data: &Data) -> Table {
    let rows = data.cells().filter_map(|(point, series, runs)| {
        let (run, metric, figure) = worst::find(runs)?;
        let mut row = name_case(data, point, series);
        row.push(words(format!("{}: {figure:.*}", metric.title, metric.decimals)));
        row.push(Cell { text: worst::command(data, run)?, class: "code" });
        Some(row)
    });
    Table {
        header: case_titles(data).chain(["Worst", "Command"]).map(str::to_owned).collect(),
        rows: rows.collect(),
    }
}

pub fn settings(data: &Data) -> Table {
    let values = values_by_key(data.rows());
    let is_overruled = |key: &str| data.rows().all(|row| row.overruled.contains(key));
    let rows = values.iter().filter(|(key, _)| !is_overruled(key));
    let rows =
        rows.map(|(&key, values)| vec![words(key), words(Vec::from_iter(values.iter().copied()).join("; "))]);
    Table { header: vec!["Key".to_owned(), "Values".to_owned()], rows: rows.collect() }
}

pub fn verdicts(data: &Data) -> Option<Table> {
    let points = data.points_to_judge();
    let row = |claim: &Claim| {
        let found = Metric::find(&claim.metric).and_then(|metric| {
            let curve = |name: &str| points.iter().map(|&point| data.sample(point, name, metric)).collect();
            Some((metric, claim.decide(curve)?))
        });
        let Some((metric, finding)) = found else {
            return vec![
                words(&claim.text),
                words("runs that it needs are missing"),
                words("too close to tell"),
            ];
        };
        let class = ["fails", "unsure", "holds"][finding.verdict as usize];
        vec![
            words(&claim.text),
            words(evidence(data, &points, claim, metric, &finding)),
            Cell { text: finding.verdict.to_string(), class },
        ]
    };
    Some(Table {
        header: ["The paper's claim", "Our figure", "Verdict"].map(str::to_owned).to_vec(),
        rows: data.study.as_ref()?.claims.iter().map(row).collect(),
    })
}

fn evidence(data: &Data, points: &[usize], claim: &Claim, metric: &Metric, finding: &Finding) -> String {
    let (Finding { ours, other, .. }, decimals) = (finding, metric.decimals);
    let place = |point: usize| {
        data.axes
            .first()
            .map(|key| format!(" at {}", describe_value(key, &data.points[points[point]][0])))
            .unwrap_or_default()
    };
    let curves =
        [Some(&claim.of), if let Some(Rival::Curve(name)) = &claim.than { Some(name) } else { None }];
    let is_short = curves.into_iter().flatten().any(|name| data.label(name) != *name);
    let figures = if claim.is_about_a_trend() {
        let what = if claim.than.is_some() { "a gap of " } else { "" };
        format!("{what}{other:.decimals$}{}, {ours:.decimals$}{}", place(0), place(points.len() - 1))
    } else {
        format!(
            "{ours:.decimals$} against {other:.decimals$}{}",
            finding.point.map(place).unwrap_or_default()
        )
    };
    let caveat = if is_short { ", with a shortened run" } else { "" };
    format!("{}: {figures} ({}){caveat}", metric.title, finding.difference.signed_text(decimals))
}
