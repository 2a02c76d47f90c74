//! `routemend report`: a folder's results as a page, figures and a CSV.

mod charts;
mod csv_file;
mod data;
mod figures;
mod metrics;
mod page;
mod tables;
mod verdict;
mod worst;

use std::path::Path;

use data::Data;
use page::{Page, Section};

use crate::error::Error;
use crate::sweep::folder::Folder;
use crate::table::Align;

const PAGE: &str = "report.html";
const CSV: &str = "results.csv";

/// A folder that has no plan of its own may hold a folder for each of `parts`.
pub fn report(path: &Path, parts: &[&'static str]) -> Result<(), Error> {
    let folder = Folder::at(path)?;
    let studies = studies_in(&folder, parts)?;
    if studies.is_empty() || folder.plan()?.is_some() {
        return write(&folder);
    }
    studies.iter().try_for_each(|(_, study)| write(study))?;
    write_overview(&folder, parts)
}

pub fn page(folder: &Folder) -> Result<String, Error> {
    Ok(Page::of(&Data::load(folder)?, &folder.failures()).html())
}

/// Writes the files, and prints the means and the verdicts.
pub fn write(folder: &Folder) -> Result<(), Error> {
    let data = Data::load(folder)?;
    folder.write(CSV, &csv_file::render(&[&data]))?;
    let page = Page::of(&data, &folder.failures());
    for figure in page.sections.iter().flat_map(|section| &section.figures) {
        folder.write(&format!("figures/{}", figure.file), figure.svg.as_bytes())?;
    }
    folder.write(PAGE, page.html().as_bytes())?;
    let warnings: String = page.warnings.iter().map(|warning| format!("{warning}\n")).collect();
    let verdicts =
        tables::verdicts(&data).map(|table| format!("\n{}", table.text(Align::Left))).unwrap_or_default();
    crate::print(&format!(
        "{}\n{warnings}\n{}{verdicts}\n",
        page.title,
        tables::means(&data).text(Align::Right)
    ))?;
    eprintln!("routemend: wrote {}, with {CSV} and figures/", folder.path().join(PAGE).display());
    Ok(())
}

/// For the folder of `reproduce all`: every verdict, with a link to each study's page.
pub fn write_overview(folder: &Folder, parts: &[&'static str]) -> Result<(), Error> {
    let load = |(name, study): (&'static str, Folder)| Ok((name, Data::load(&study)?));
    let studies: Vec<(&str, Data)> =
        studies_in(folder, parts)?.into_iter().map(load).collect::<Result<_, Error>>()?;
    folder.write(CSV, &csv_file::render(&studies.iter().map(|(_, data)| data).collect::<Vec<_>>()))?;
    let section = |(name, data): &(&str, Data)| Section {
        heading: page::title(data),
        text: page::shortfalls(data).join(" "),
        link: Some(format!("{name}/{PAGE}")),
        table: tables::verdicts(data),
        ..Section::default()
    };
    let page = Page {
        title: "The papers' claims".to_owned(),
        sections: studies.iter().map(section).collect(),
        ..Page::default()
    };
    folder.write(PAGE, page.html().as_bytes())
}

fn studies_in(folder: &Folder, parts: &[&'static str]) -> Result<Vec<(&'static str, Folder)>, Error> {
    let mut studies = Vec::new();
    for &name in parts {
        let inner = Folder::at(&folder.path().join(name))?;
        studies.extend(inner.plan()?.map(|_| (name, inner)));
    }
    Ok(studies)
}
