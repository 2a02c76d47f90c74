//! Traces as one page that plays them. Its script is in `viewer/`.

mod buildings;
mod data;
mod thinning;
mod tracks;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use askama::Template;
use routemend_core::files::text;
use routemend_core::trace::{self, Fate, Trace};

use crate::error::Error;
use crate::parallel::on_all_cores;
use buildings::Maps;
use data::FlowNumbers;
use thinning::Thinning;

pub const MAX_RUNS: usize = 16;

macro_rules! modules {
    ($($name:literal)*) => { [$(include_str!(concat!("../../viewer/", $name, ".js"))),*] };
}

/// Each after those that it imports.
const MODULES: [&str; 17] = modules!(
    "run" "address" "camera" "marks" "buildings" "words" "attacks" "scene" "timeline" "packet-story" "story" "paint" "picture" "dom"
    "sidebar" "maps" "main"
);

#[derive(Template)]
#[template(path = "viewer.html")]
struct Page<'a> {
    title: &'a str,
    version: &'static str,
    notes: Vec<String>,
    style: &'static str,
    data: String,
    script: String,
}

/// The modules as one, so that building needs no bundler. No two may declare the same name.
fn script() -> String {
    let without_imports = |module: &str| {
        let mut is_import = false;
        let is_kept = |line: &&str| {
            let is_kept = !(is_import || line.starts_with("import "));
            is_import = !is_kept && !line.ends_with(";\n");
            is_kept
        };
        module.split_inclusive('\n').filter(is_kept).collect::<String>()
    };
    MODULES.map(without_imports).concat()
}

fn notes_on(name: &str, trace: &Trace) -> impl Iterator<Item = String> {
    let unplaced = trace.nodes.values().filter(|node| node.courses.is_empty()).count();
    let untold = trace.packets.iter().filter(|packet| matches!(packet.fate, Fate::Unknown)).count();
    let has_no_paths = !trace.logs_arrivals && trace.packets.iter().all(|packet| packet.hops.is_empty());
    [
        (
            unplaced > 0,
            format!("the trace gives no place for {unplaced} of the nodes, so they stand on a ring"),
        ),
        (untold > 0, format!("the trace gives no fate for {untold} of the packets, so it may be cut short")),
        (
            trace.packets.is_empty(),
            "the trace follows no packet; the command follows UDP flows only".to_owned(),
        ),
        (
            has_no_paths && !trace.packets.is_empty(),
            "this trace of format 1 has no hops, so no paths are drawn".to_owned(),
        ),
    ]
    .into_iter()
    .filter_map(move |(applies, note)| applies.then(|| format!("{name}: {note}.")))
}

/// By its protocol, and by its file where that does not tell it from the others.
fn name_runs(paths: &[PathBuf], traces: &[Trace]) -> Vec<String> {
    let name = |(path, trace): (&PathBuf, &Trace)| {
        let is_alone =
            traces.iter().filter(|other| other.heading.protocol == trace.heading.protocol).count() == 1;
        let is_name_shared = paths.iter().filter(|other| other.file_name() == path.file_name()).count() > 1;
        let file = path.file_name().filter(|_| !is_name_shared).unwrap_or(path.as_os_str()).display();
        match &trace.heading.protocol {
            Some(protocol) if is_alone => protocol.clone(),
            Some(protocol) => format!("{protocol} ({file})"),
            None => file.to_string(),
        }
    };
    paths.iter().zip(traces).map(name).collect()
}

fn read(path: &Path) -> Result<Trace, Error> {
    let checked = if path.is_file() { text::open_within(path, trace::MAX_BYTES).map(drop) } else { Ok(()) };
    let source = checked.and_then(|()| text::stream(path)).map_err(|error| error.to_string());
    source.and_then(trace::read).map_err(|problem| {
        let joint = if problem.starts_with("line ") { ',' } else { ':' };
        Error::BadInput(format!("{}{joint} {problem}", path.display()))
    })
}

pub fn check_count(runs: usize) -> Result<(), Error> {
    if runs > MAX_RUNS {
        return Err(Error::BadInput(format!("a page shows at most {MAX_RUNS} runs, and these are {runs}")));
    }
    Ok(())
}

/// The title names the runs, after `subject` if there is one.
pub fn page(paths: &[PathBuf], subject: Option<&str>, mut notes: Vec<String>) -> Result<String, Error> {
    check_count(paths.len())?;
    let mut traces: Vec<Trace> =
        on_all_cores(paths, |path| read(path)).into_iter().collect::<Result<_, _>>()?;
    let mut flows = FlowNumbers::default();
    traces.iter_mut().for_each(|trace| flows.adopt(trace));
    let thinning = Thinning::of(&traces.iter().collect::<Vec<_>>());
    let maps = Maps::of(&traces);
    notes.extend(maps.note.clone());
    let seeds: BTreeSet<u64> = traces.iter().filter_map(|trace| trace.heading.seed).collect();
    let names = name_runs(paths, &traces);
    let mut title = subject.map(|subject| format!("{subject}: ")).unwrap_or_default() + &names.join(", ");
    match seeds.first() {
        Some(seed) if seeds.len() == 1 => title += &format!("; seed {seed}"),
        Some(_) => {
            notes.push("The runs have different seeds, so their movement and traffic differ.".to_owned())
        }
        None => {}
    }
    let runs: Vec<_> = names.into_iter().zip(traces).collect();
    notes.extend(runs.iter().flat_map(|(name, trace)| notes_on(name, trace)).chain(thinning.note()));
    let page = Page {
        title: &title,
        version: env!("CARGO_PKG_VERSION"),
        notes,
        style: include_str!("../../viewer/viewer.css"),
        data: data::describe(&runs, &flows, &maps, &thinning),
        script: script(),
    };
    Ok(page.render().expect("the template only prints"))
}

pub fn write(path: &Path, page: &str) -> Result<(), Error> {
    std::fs::write(path, page)
        .map_err(|error| Error::Failed(format!("cannot write {}: {error}", path.display())))
}
