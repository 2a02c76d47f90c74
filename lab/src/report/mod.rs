//! A folder's results as a page, figures and a CSV.

mod charts;
mod csv_file;
mod data;
mod figures;
mod metrics;
mod over_time;
mod page;
mod rows;
mod tables;
mod verdict;
mod worst;

use std::path::{Path, PathBuf};

use data::Data;
use page::{Page, Section};

use crate::context::Context;
use crate::error::Error;
use crate::sweep::folder::{CSV, FIGURES, Folder, PAGE};

/// What a report that was written says first. Each table begins with its header.
#[derive(Debug)]
#[non_exhaustive]
pub struct Report {
    /// `results.csv` and `figures/` are beside it.
    pub page: PathBuf,
    pub title: String,
    /// What a reader of the figures must know, such as that runs are missing.
    pub cautions: Vec<String>,
    pub means: Vec<Vec<String>>,
    /// Empty unless it is a study's.
    pub verdicts: Vec<Vec<String>>,
}

/// A folder that has no plan of its own may hold a folder for each of `parts`.
pub fn report(context: &Context, path: &Path, parts: &[&'static str]) -> Result<Vec<Report>, Error> {
    let folder = Folder::at(path)?;
    let studies = folder.studies(parts)?;
    if studies.is_empty() || folder.plan()?.is_some() {
        if folder.plan()?.is_none() {
            folder.check_spares_files(|| Ok(true))?;
        }
        return Ok(vec![write(context, &folder)?]);
    }
    let reports = studies.iter().map(|(_, study)| write(context, study)).collect::<Result<_, _>>()?;
    write_overview(&folder, parts).map(|()| reports)
}

pub fn page(folder: &Folder) -> Result<String, Error> {
    Ok(Page::of(&Data::load(folder)?, &folder.failures()).html())
}

pub fn write(context: &Context, folder: &Folder) -> Result<Report, Error> {
    let data = Data::load(folder)?;
    data.left_out.iter().for_each(|flaw| context.warn(format!("{flaw}; it is in no figure")));
    folder.write(CSV, &csv_file::render(&[&data]))?;
    let page = Page::of(&data, &folder.failures());
    for figure in page.sections.iter().flat_map(|section| &section.figures) {
        folder.write(&format!("{FIGURES}/{}", figure.file), figure.svg.as_bytes())?;
    }
    folder.write(PAGE, page.html().as_bytes())?;
    Ok(Report {
        page: folder.path().join(PAGE),
        title: page.title,
        cautions: page.warnings,
        means: tables::means(&data).into_text(),
        verdicts: tables::verdicts(&data).map(tables::Table::into_text).unwrap_or_default(),
    })
}

/// For the folder of `reproduce all`: every verdict, with a link to each study's page.
pub fn write_overview(folder: &Folder, parts: &[&'static str]) -> Result<(), Error> {
    let load = |(name, study): (&'static str, Folder)| Ok((name, Data::load(&study)?));
    let studies: Vec<(&str, Data)> =
        folder.studies(parts)?.into_iter().map(load).collect::<Result<_, Error>>()?;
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
