//! results.csv: a row for each run.

use std::collections::BTreeSet;

use super::data::{Data, values_by_key};
use super::metrics::{CLASS_METRICS, FIRST_APPENDED, METRICS, Metric};
use super::rows::Row;

const ALWAYS: [&str; 3] = ["radio.model", "version", "ns3_version"];

/// A spreadsheet would take text that starts like a formula for one.
fn as_text(cell: &str) -> String {
    let is_formula = cell.starts_with(['=', '+', '-', '@', '\t', '\r']) && cell.parse::<f64>().is_err();
    format!("{}{cell}", if is_formula { "'" } else { "" })
}

pub fn render(folders: &[&Data]) -> Vec<u8> {
    let rows = || folders.iter().flat_map(|data| data.rows());
    let differing =
        values_by_key(rows()).into_iter().filter(|(_, values)| values.len() > 1).map(|(key, _)| key);
    let mut keys: Vec<&str> = Vec::new();
    for key in folders.iter().flat_map(|data| &data.axes).map(String::as_str).chain(differing).chain(ALWAYS) {
        if !keys.contains(&key) {
            keys.push(key);
        }
    }
    let first_appended = Metric::position(FIRST_APPENDED).unwrap_or(METRICS.len());
    // An empty lifetime says that no battery ran out, which a result without a timeline does not tell.
    let tells_lifetime = rows().any(|row| row.timeline.is_some());
    let appended = (first_appended..METRICS.len()).filter(|&at| match METRICS[at].key {
        "lifetime_s" => tells_lifetime,
        "true_accusations" | "false_accusations" => folders.iter().any(|data| data.has(&METRICS[at])),
        _ => true,
    });
    let metrics: Vec<usize> =
        (0..first_appended).filter(|&at| folders.iter().any(|data| data.has(&METRICS[at]))).collect();
    let messages: BTreeSet<&String> = rows().flat_map(|row| row.control.keys()).collect();
    let reasons: BTreeSet<&String> = rows().flat_map(|row| row.drops.keys()).collect();

    let mut header: Vec<String> = ["protocol", "seed"].iter().chain(&keys).map(|key| as_text(key)).collect();
    header.extend(metrics.iter().map(|&at| METRICS[at].key.to_owned()));
    header.extend(messages.iter().map(|kind| format!("control.{kind}")));
    header.extend(reasons.iter().map(|reason| format!("drops.{reason}")));
    let has_study = folders.iter().any(|data| data.study.is_some());
    header.extend(["series", "study"].map(str::to_owned).into_iter().filter(|_| has_study));
    header.extend(appended.clone().map(|at| METRICS[at].key.to_owned()));
    let classes: BTreeSet<&str> = folders.iter().flat_map(|data| data.classes()).collect();
    let of_classes = || classes.iter().flat_map(|&class| CLASS_METRICS.map(|metric| (class, metric)));
    header.extend(of_classes().map(|(class, (key, _))| as_text(&format!("classes.{class}.{key}"))));
    let names_runs = folders.iter().any(|data| data.keeps_files);
    header.extend(names_runs.then(|| "run".to_owned()));

    let record = |data: &Data, row: &Row| {
        let mut cells = vec![row.protocol.clone(), row.seed.to_string()];
        cells.extend(keys.iter().map(|key| as_text(row.setting(key))));
        let figure = |at: usize| row.figures[at].map(|value| value.to_string()).unwrap_or_default();
        cells.extend(metrics.iter().copied().map(figure));
        cells.extend(messages.iter().map(|&kind| row.control.get(kind).unwrap_or(&0).to_string()));
        cells.extend(reasons.iter().map(|&reason| row.drops.get(reason).unwrap_or(&0).to_string()));
        let study = data.study.as_ref().map_or("", |study| &study.variant);
        cells
            .extend([data.label(&row.series).as_str(), study].map(as_text).into_iter().filter(|_| has_study));
        cells.extend(appended.clone().map(figure));
        let figures = of_classes().map(|(class, (_, read))| row.classes.get(class).and_then(read));
        cells.extend(figures.map(|figure| figure.map(|value| value.to_string()).unwrap_or_default()));
        cells.extend(names_runs.then(|| as_text(&row.name)));
        cells
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    let records = folders.iter().flat_map(|data| data.rows().map(|row| record(data, row)));
    for cells in [header].into_iter().chain(records) {
        writer.write_record(cells).expect("rows are as long as the header");
    }
    writer.into_inner().expect("memory takes every write")
}
