//! What the page says, and in which order.

use std::collections::BTreeSet;

use askama::Template;

use super::data::Data;
use super::figures::{self, Figure, MAX_PANELS};
use super::metrics::Metric;
use super::tables::{self, Cell, Table};
use crate::sweep::folder::Failure;
use crate::sweep::json::Flaw;

#[derive(Default, Template)]
#[template(path = "page.html")]
pub struct Page {
    pub title: String,
    pub warnings: Vec<String>,
    pub paragraphs: Vec<String>,
    pub sections: Vec<Section>,
}

#[derive(Default)]
pub struct Section {
    pub heading: String,
    pub text: String,
    pub link: Option<String>,
    pub figures: Vec<Figure>,
    pub table: Option<Table>,
    pub is_folded: bool,
}

pub fn title(data: &Data) -> String {
    let source = data.base.as_ref().map_or("results", |base| base.title());
    data.study.as_ref().map_or_else(|| format!("A sweep of {source}"), |study| study.title.clone())
}

pub fn shortfalls(data: &Data) -> Vec<String> {
    let cuts = data.study.as_ref().map(|study| study.cuts.join("; ")).filter(|cuts| !cuts.is_empty());
    let (runs, expected) = (data.rows().count(), data.expected_runs);
    let missing = (runs < expected).then(|| format!("Incomplete: {runs} of {expected} runs have a result."));
    cuts.map(|cuts| format!("Cut down from the full size: {cuts}.")).into_iter().chain(missing).collect()
}

fn with_table(heading: &str, text: &str, table: Table) -> Option<Section> {
    let section = Section { heading: heading.to_owned(), text: text.to_owned(), ..Section::default() };
    (!table.rows.is_empty()).then_some(Section { table: Some(table), ..section })
}

fn introduction(data: &Data) -> String {
    let seeds: BTreeSet<u64> = data.rows().map(|row| row.seed).collect();
    let values =
        |key| Vec::from_iter(data.rows().map(|row| row.setting(key)).collect::<BTreeSet<_>>()).join(" and ");
    format!(
        "{} runs over {} seeds, on the {} radio, by routemend {} on ns-{}. Each figure is a mean over seeds, with its \
         95% interval by Student's t. One seed gives every protocol the same movement and traffic.",
        data.rows().count(),
        seeds.len(),
        values("radio.model"),
        values("version"),
        values("ns3_version")
    )
}

/// A mean that leaves out the longest lifetimes is too short.
fn outlived(data: &Data) -> Option<String> {
    let position = Metric::position("lifetime_s")?;
    let lasting = data.rows().filter(|row| row.figures[position].is_none());
    let count =
        lasting.filter(|row| row.timeline.as_ref().is_some_and(|own| own.joules_left.is_some())).count();
    (count > 0 && data.has(Metric::find("lifetime_s")?)).then(|| {
        format!("In {count} of the runs no battery ran out. The lifetime is a mean over the others, and so too short.")
    })
}

fn failed_runs(failures: &[Failure]) -> Option<Section> {
    let row = |failure: &Failure| {
        [&failure.command, &failure.error].map(|text| Cell { text: text.clone(), class: "code" }).into()
    };
    let table = Table {
        header: vec!["Command".to_owned(), "Error".to_owned()],
        rows: failures.iter().map(row).collect(),
    };
    with_table("Failed runs", "They are in no mean. The same sweep tries them again.", table)
}

fn files_left_out(data: &Data) -> Option<Section> {
    let row = |flaw: &Flaw| {
        let name = flaw.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        vec![Cell { text: name, class: "code" }, Cell { text: flaw.problem.clone(), class: "words" }]
    };
    let table = Table {
        header: vec!["File".to_owned(), "Cause".to_owned()],
        rows: data.left_out.iter().map(row).collect(),
    };
    with_table("Files left out", "Delete them. The same sweep does any run that is then missing.", table)
}

impl Page {
    pub fn of(data: &Data, failures: &[Failure]) -> Self {
        let mut paragraphs = vec![introduction(data)];
        paragraphs.extend(data.study.iter().flat_map(|study| study.notes.clone()));
        let mut warnings = shortfalls(data);
        warnings.extend((!failures.is_empty()).then(|| format!("{} of the runs failed.", failures.len())));
        if data.has_old_rates {
            warnings.push(
                "Before 0.3, throughput and goodput were sums of each flow's own rate, which is too high unless all \
                 flows ran together."
                    .to_owned(),
            );
        }
        if data.study.is_some() && data.points_to_judge().len() < data.points.len() {
            warnings.push("The verdicts are from the runs of the latest version alone.".to_owned());
        }
        warnings.extend(outlived(data));
        let left_out = data.left_out.len();
        warnings
            .extend((left_out > 0).then(|| format!("{left_out} of the files in runs/ are in no figure.")));
        let panels = figures::panels(data);
        if panels.len() > MAX_PANELS {
            paragraphs.push(format!(
                "Figures are drawn for the first {MAX_PANELS} of {} cases; the tables have all.",
                panels.len()
            ));
        }

        let mut sections: Vec<Section> =
            failed_runs(failures).into_iter().chain(files_left_out(data)).collect();
        for panel in panels.iter().take(MAX_PANELS) {
            let groups = [
                ("The paper's figures", panel.of_the_paper()),
                ("All protocols", panel.comparisons()),
                ("Each class of traffic", panel.by_class()),
                ("Over time", panel.over_time()),
                ("Delay, overhead and losses", panel.breakdowns()),
            ];
            sections.extend(groups.into_iter().filter(|(_, figures)| !figures.is_empty()).map(
                |(heading, figures)| Section {
                    heading: heading.to_owned(),
                    text: panel.title.clone(),
                    figures,
                    ..Section::default()
                },
            ));
        }
        sections.extend(with_table("Means", "", tables::means(data)));
        sections.extend(with_table("Means of each class", "", tables::classes(data)));
        sections.extend(with_table(
            &format!("Paired differences against {}", data.label(&data.series[0])),
            "Taken seed by seed, over the seeds that both have. Where the interval leaves out zero, the figure is bold.",
            tables::differences(data),
        ));
        let how = "Each command runs the case's worst seed again, and writes a page that plays it. Add another \
                   --protocol to see that beside it.";
        sections.extend(with_table("Worst runs", how, tables::worst_runs(data)));
        sections.extend(
            with_table("Settings", "", tables::settings(data))
                .map(|section| Section { is_folded: true, ..section }),
        );
        let method = "A claim holds if the 95% interval of the paired difference, in brackets, is wholly on its side, and does \
                      not hold if that is wholly on the other. Figures are means over the speeds; a claim about every speed \
                      shows its weakest.";
        sections.extend(tables::verdicts(data).and_then(|table| with_table("Verdicts", method, table)));
        Self { title: title(data), warnings, paragraphs, sections }
    }

    pub fn html(&self) -> String {
        self.render().expect("the template only prints")
    }
}
