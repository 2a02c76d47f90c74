//! Which figures a report has.

use std::collections::BTreeMap;

use super::charts::{self, Curve, MAX_KINDS, Scale};
use super::data::Data;
use super::metrics::Metric;
use super::over_time;
use super::rows::Row;
use crate::scenario::FileKeys;
use crate::statistics::Sample;

const COMPARED: [&str; 14] = [
    "delivery_ratio",
    "on_time_ratio",
    "throughput_bps",
    "delay_mean_ms",
    "routing_load",
    "worst_flow_ratio",
    "fairness",
    "airtime_s",
    "delay_p50_ms",
    "hops_mean",
    "control_packets",
    "goodput_kbps",
    "energy_joules",
    "lifetime_s",
];
pub const OF_CLASSES: [&str; 5] =
    ["delivery_ratio", "on_time_ratio", "throughput_bps", "delay_mean_ms", "goodput_bps"];
/// Of a panel's points, so many have figures over time.
const MAX_TIMELINES: usize = 5;
/// More lines than this cannot be told apart.
const MAX_CURVES: usize = 8;
const MAX_ROWS: usize = 200;
pub const MAX_PANELS: usize = 24;

pub struct Figure {
    /// Its file's name, which holds nothing of the user's but a class's name.
    pub file: String,
    pub caption: String,
    pub svg: String,
}

/// The points that differ only on the first axis.
pub struct Panel<'a> {
    data: &'a Data,
    points: Vec<usize>,
    /// The values of the other axes.
    pub title: String,
    /// Of its figures' files.
    suffix: String,
}

pub fn axis_title(key: &str) -> &str {
    match key {
        "mobility.max_speed" => "Top speed (m/s)",
        "mobility.pause" => "Pause (s)",
        "nodes" => "Nodes",
        "duration" => "Duration (s)",
        "traffic.flows" => "Flows",
        "traffic.rate" => "Packets a second, each flow",
        "traffic.bytes" => "Payload (bytes)",
        "radio.fading" => "Nakagami m",
        "radio.rate" => "Rate (Mb/s)",
        "radio.power" => "Transmit power (dBm)",
        "radio.range" => "Range (m)",
        "radio.shadowing" => "Shadowing (dB)",
        "radio.power_spread" => "Power spread (dB)",
        "mobility.spacing" => "Spacing (m)",
        "traffic.tcp_flows" => "TCP flows",
        "traffic.deadline" => "Deadline (s)",
        "traffic.burst" => "Packets in a burst",
        "radio.wall_loss" => "Loss at a wall (dB)",
        "energy.initial_joules" => "Battery (J)",
        "faults.selfish" => "Selfish nodes",
        "faults.failures" => "Failing nodes",
        "faults.black_holes" => "Black holes",
        "faults.grey_holes" => "Grey holes",
        "faults.flooders" => "Flooders",
        "faults.wormholes" => "Wormholes",
        _ => key,
    }
}

pub fn describe_value(key: &str, value: &str) -> String {
    match key {
        "mobility.max_speed" => format!("{value} m/s"),
        _ if FileKeys::of(key).is_some() => value.rsplit('/').next().unwrap_or(value).to_owned(),
        _ => format!("{} {value}", key.rsplit(['.', ':']).next().unwrap_or(key)),
    }
}

pub fn panels(data: &Data) -> Vec<Panel<'_>> {
    let mut panels: Vec<Panel> = Vec::new();
    let mut places = BTreeMap::new();
    for (point, values) in data.points.iter().enumerate() {
        let place = *places.entry(values.get(1..)).or_insert(panels.len());
        if place == panels.len() {
            let others = data.axes.iter().zip(values).skip(1).map(|(key, value)| format!("{key} = {value}"));
            let suffix = if data.axes.len() > 1 { format!("-{}", place + 1) } else { String::new() };
            panels.push(Panel {
                data,
                points: Vec::new(),
                title: others.collect::<Vec<_>>().join(", "),
                suffix,
            });
        }
        panels[place].points.push(point);
    }
    panels
}

impl Panel<'_> {
    pub fn of_the_paper(&self) -> Vec<Figure> {
        let figures = self.data.study.iter().flat_map(|study| &study.figures);
        let drawn = figures.filter_map(|figure| {
            let metric = Metric::find(&figure.metric)?;
            let caption = format!("{}: {}", figure.name.split(',').next().unwrap_or_default(), metric.title);
            Some(self.figure(&figure.name, &caption, self.compare(metric, &figure.curves, None)?))
        });
        drawn.collect()
    }

    pub fn comparisons(&self) -> Vec<Figure> {
        let metrics = COMPARED.into_iter().filter_map(Metric::find);
        metrics
            .filter_map(|metric| {
                Some(self.figure(metric.key, metric.title, self.compare(metric, &self.data.series, None)?))
            })
            .collect()
    }

    pub fn by_class(&self) -> Vec<Figure> {
        let of_class = |class| {
            OF_CLASSES.into_iter().filter_map(Metric::find).filter_map(move |metric| {
                let svg = self.compare(metric, &self.data.series, Some(class))?;
                // A name's signs stay, so that a-b and a_b get two files.
                let name: String =
                    str::chars(class).filter(|c| c.is_ascii_alphanumeric() || "-_".contains(*c)).collect();
                let figure = self.figure(metric.key, &format!("{class}: {}", metric.title), svg);
                Some(Figure { file: format!("class-{name}-{}", figure.file), ..figure })
            })
        };
        self.data.classes().into_iter().flat_map(of_class).collect()
    }

    /// For the first point, the last, and some between. A study has its paper's figures instead.
    pub fn over_time(&self) -> Vec<Figure> {
        let (data, count) = (self.data, self.points.len().min(MAX_TIMELINES));
        let chosen = (0..count).map(|turn| turn * (self.points.len() - 1) / (count - 1).max(1));
        let at = |index: usize| {
            let point = self.points[index];
            let value =
                data.axes.first().map(|key| format!(", {}", describe_value(key, &data.points[point][0])));
            let number = if self.points.len() > 1 { format!(" {}", index + 1) } else { String::new() };
            over_time::charts(data, point, MAX_CURVES).into_iter().map(move |(name, caption, svg)| {
                self.figure(
                    &format!("{name}{number}"),
                    &format!("{caption}{}", value.as_deref().unwrap_or("")),
                    svg,
                )
            })
        };
        chosen.filter(|_| data.study.is_none()).flat_map(at).collect()
    }

    pub fn breakdowns(&self) -> Vec<Figure> {
        let messages =
            |row: &Row| row.control.iter().map(|(kind, &count)| (kind.clone(), count as f64)).collect();
        let fates = |row: &Row| {
            let figure =
                |key| Metric::position(key).and_then(|position| row.figures[position]).unwrap_or(0.0);
            let drops = row.drops.iter().map(|(reason, &count)| (reason.clone(), count as f64));
            let all = drops.chain([("in_flight".to_owned(), figure("in_flight"))]);
            all.map(|(fate, count)| (fate, 100.0 * count / figure("sent").max(1.0))).collect()
        };
        let drawn = [
            (
                "delay spread",
                "The spread of delay: each run's figure, averaged over seeds",
                self.delay_spread(),
            ),
            ("overhead", "Control packets by message type", self.stack("Control packets in a run", messages)),
            ("losses", "Where the lost packets went", self.stack("Share of packets sent (%)", fates)),
        ];
        drawn.into_iter().filter_map(|(name, caption, svg)| Some(self.figure(name, caption, svg?))).collect()
    }

    fn figure(&self, name: &str, caption: &str, svg: String) -> Figure {
        let words: Vec<&str> =
            name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
        Figure {
            file: format!("{}{}.svg", words.join("-").to_lowercase(), self.suffix),
            caption: caption.to_owned(),
            svg,
        }
    }

    /// Each curve at each point, with the label of its row.
    fn rows<'c>(&self, curves: &'c [String]) -> Vec<(String, usize, &'c str)> {
        let row = |point: usize, curve: &'c String| {
            let value =
                self.data.axes.first().map(|key| describe_value(key, &self.data.points[point][0]) + ": ");
            (value.unwrap_or_default() + &self.data.label(curve), point, curve.as_str())
        };
        self.points
            .iter()
            .flat_map(|&point| curves.iter().map(move |curve| row(point, curve)))
            .take(MAX_ROWS)
            .collect()
    }

    fn compare(&self, metric: &Metric, curves: &[String], class: Option<&str>) -> Option<String> {
        let data = self.data;
        let sample = |point, curve: &str| -> Sample {
            class.map_or_else(
                || data.sample(point, curve, metric),
                |class| data.class_sample(point, curve, class, metric),
            )
        };
        let scale = Scale { title: metric.title, is_share: metric.is_share() };
        // A series looks the same in every figure, unless there are too many for that.
        let views = data.study.iter().flat_map(|study| study.views.keys());
        let known: Vec<&String> = if data.series.len() <= MAX_CURVES {
            data.series.iter().chain(views).collect()
        } else {
            curves.iter().collect()
        };
        let style = |curve: &str| known.iter().position(|name| *name == curve).unwrap_or(0);
        let place = |&point: &usize| {
            Some((data.points[point].first()?.parse::<f64>().ok().filter(|x| x.is_finite())?, point))
        };
        let places: Option<Vec<(f64, usize)>> = self.points.iter().map(place).collect();
        if let Some(places) = places.filter(|places| places.len() > 1 && curves.len() <= MAX_CURVES) {
            let curve = |name: &String| {
                let points =
                    places.iter().filter_map(|&(x, point)| Some((x, sample(point, name).estimate()?)));
                Curve { label: data.label(name), style: style(name), points: points.collect() }
            };
            let curves: Vec<Curve> =
                curves.iter().map(curve).filter(|curve| !curve.points.is_empty()).collect();
            return (!curves.is_empty()).then(|| charts::lines(axis_title(&data.axes[0]), &scale, &curves));
        }
        let row = |(label, point, curve)| Some((label, (style(curve), sample(point, curve).estimate()?)));
        let (labels, rows): (Vec<_>, Vec<_>) = self.rows(curves).into_iter().filter_map(row).unzip();
        (!rows.is_empty()).then(|| charts::intervals(&scale, &labels, &rows))
    }

    fn delay_spread(&self) -> Option<String> {
        let row = |(label, point, series)| {
            let mean = |key| {
                Some(self.data.sample(point, series, Metric::find(key)?).estimate()?.mean)
                    .filter(|&mean| mean > 0.0)
            };
            Some((
                label,
                ["delay_p50_ms", "delay_mean_ms", "delay_p99_ms"]
                    .into_iter()
                    .map(mean)
                    .collect::<Option<Vec<_>>>()?,
            ))
        };
        let (labels, rows): (Vec<_>, Vec<_>) =
            self.rows(&self.data.series).into_iter().filter_map(row).unzip();
        (!rows.is_empty())
            .then(|| charts::spreads("Delay (ms)", &["median", "mean", "99th percentile"], &labels, &rows))
    }

    /// The largest kinds come first, and those for which no colour is left are joined.
    fn stack(&self, title: &str, parts: impl Fn(&Row) -> Vec<(String, f64)>) -> Option<String> {
        let mut totals: BTreeMap<String, f64> = BTreeMap::new();
        let (mut labels, mut means) = (Vec::new(), Vec::new());
        for (label, point, series) in self.rows(&self.data.series) {
            let runs = self.data.cell(point, series);
            let mut mean: BTreeMap<String, f64> = BTreeMap::new();
            for (kind, amount) in runs.iter().flat_map(&parts).filter(|part| part.1 > 0.0) {
                *totals.entry(kind.clone()).or_default() += amount;
                *mean.entry(kind).or_default() += amount / runs.len() as f64;
            }
            if !runs.is_empty() {
                labels.push(label);
                means.push(mean);
            }
        }
        let mut kinds: Vec<&str> = totals.keys().map(String::as_str).collect();
        kinds.sort_by(|a, b| totals[*b].total_cmp(&totals[*a]));
        let amounts = |mean: &BTreeMap<String, f64>| {
            let mut amounts = vec![0.0; kinds.len().min(MAX_KINDS)];
            for (rank, &kind) in kinds.iter().enumerate() {
                amounts[rank.min(MAX_KINDS - 1)] += mean.get(kind).unwrap_or(&0.0);
            }
            amounts
        };
        let rows: Vec<Vec<f64>> = means.iter().map(amounts).collect();
        if kinds.len() > MAX_KINDS {
            kinds.splice(MAX_KINDS - 1.., ["other"]);
        }
        (!kinds.is_empty()).then(|| charts::stacks(title, &kinds, &labels, &rows))
    }
}
