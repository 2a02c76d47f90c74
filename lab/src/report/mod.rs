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

use std::collections::{BTreeMap, HashMap};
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

/// Some of a folder's runs.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Table {
    /// As `results.csv` would be if the folder had no others. Empty if none is done.
    pub csv: Vec<u8>,
    /// For each of its rows, the result's `values`.
    pub values: Vec<BTreeMap<String, Vec<serde_json::Value>>>,
}

pub fn table(folder: &Folder, runs: &[String]) -> Result<Table, Error> {
    let (stored, mut values) = (folder.runs(), HashMap::new());
    let results = runs.iter().filter_map(|name| {
        let mut result = stored.read(name)?.ok()?;
        values.insert(name, std::mem::take(&mut result.values));
        Some((stored.path_of(name), Ok(result)))
    });
    let mut results = results.peekable();
    if results.peek().is_none() {
        return Ok(Table::default());
    }
    let data = Data::of(folder, &mut results)?;
    let values = data.rows().map(|row| values.remove(&row.name).unwrap_or_default()).collect();
    Ok(Table { csv: csv_file::render(&[&data]), values })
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
