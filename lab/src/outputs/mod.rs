//! What a run gives besides its result.

mod written;

use std::ffi::OsString;
use std::fs::{self, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::protocol::Protocol;

const INTERVAL_SECONDS: f64 = 1.0;
const LEAST_INTERVAL_SECONDS: f64 = 0.001;
/// Of the table of nodes, which a run holds in memory: a packet's loss is known only at the end.
const MAX_NODE_ROWS: f64 = 1e7;

/// With several protocols, the name of each is added to every path but the page's.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outputs {
    /// Writes a page that plays the run, with its protocols side by side
    pub view: Option<PathBuf>,
    /// Writes one event a line: time, node, event, fields
    pub trace: Option<PathBuf>,
    /// Writes a CSV with a row for each node and interval
    pub nodes: Option<PathBuf>,
    /// The length of that interval, in seconds; 1 by default
    pub interval: Option<f64>,
    /// Writes a capture for each node into this folder
    pub pcap: Option<PathBuf>,
    /// Writes FlowMonitor's XML
    pub flowmon: Option<PathBuf>,
    /// Writes NetAnim's XML
    pub netanim: Option<PathBuf>,
    /// Writes each router's inputs into this folder, for `replay`
    pub record: Option<PathBuf>,
    /// Checks for a forwarding loop at each route change, and stops with the cycle
    pub watch_loops: bool,
}

impl Outputs {
    /// The paths for one of several protocols: `run.tr` becomes `run-aodv.tr`.
    pub(crate) fn named_for(&self, protocol: &Protocol) -> Self {
        let renamed = |path: &Path, stem: Option<&std::ffi::OsStr>, extension: Option<&std::ffi::OsStr>| {
            let Some(stem) = stem else { return path.join(protocol.to_string()) };
            let mut name = OsString::from(stem);
            name.push(format!("-{protocol}"));
            if let Some(extension) = extension {
                name.push(".");
                name.push(extension);
            }
            path.with_file_name(name)
        };
        let file = |path: &PathBuf| renamed(path, path.file_stem(), path.extension());
        let folder = |path: &PathBuf| renamed(path, path.file_name(), None);
        Self {
            view: self.view.clone(),
            trace: self.trace.as_ref().map(file),
            nodes: self.nodes.as_ref().map(file),
            interval: self.interval,
            pcap: self.pcap.as_ref().map(folder),
            record: self.record.as_ref().map(folder),
            watch_loops: self.watch_loops,
            flowmon: self.flowmon.as_ref().map(file),
            netanim: self.netanim.as_ref().map(file),
        }
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.trace, &self.nodes, &self.flowmon, &self.netanim].into_iter().flatten()
    }

    pub(crate) fn interval_seconds(&self) -> f64 {
        self.interval.unwrap_or(INTERVAL_SECONDS)
    }

    /// For a run of this many nodes and seconds.
    pub(crate) fn check_interval(&self, nodes: u32, seconds: f64) -> Result<(), Error> {
        let interval = self.interval_seconds();
        let rows = f64::from(nodes) * (seconds / interval).ceil();
        let problem = match self.nodes {
            None if self.interval.is_some() => "--interval needs --nodes, or --keep nodes".to_owned(),
            _ if !(interval >= LEAST_INTERVAL_SECONDS && interval.is_finite()) => {
                format!("--interval must be at least {LEAST_INTERVAL_SECONDS} s, not {interval}")
            }
            Some(_) if rows > MAX_NODE_ROWS => {
                format!(
                    "the table of nodes would have {rows} rows, and the limit is {MAX_NODE_ROWS}; raise --interval"
                )
            }
            _ => return Ok(()),
        };
        Err(Error::BadInput(problem))
    }

    /// Refuses a path that cannot be written, or that is an input's. No existing file is changed.
    pub(crate) fn check<'a>(&self, inputs: impl Iterator<Item = &'a PathBuf>) -> Result<(), Error> {
        if let Some(path) = [&self.trace, &self.nodes, &self.pcap, &self.record, &self.flowmon, &self.netanim]
            .into_iter()
            .flatten()
            .find(|path| path.to_str().is_none())
        {
            return Err(refuse(path, &"the path is not valid UTF-8"));
        }
        check_files(self.files(), inputs)?;
        for (folder, first_file) in [(&self.pcap, "node-0-0.pcap"), (&self.record, "node-0.rec")] {
            let Some(folder) = folder else { continue };
            fs::create_dir_all(folder)
                .and_then(|()| probe(&folder.join(first_file)))
                .map_err(|error| refuse(folder, &error))?;
        }
        Ok(())
    }

    /// After a run of this many nodes: fails if ns-3 could not write a file.
    pub(crate) fn check_written(&self, nodes: u32, has_succeeded: bool) -> Result<(), String> {
        if let Some(folder) = &self.pcap {
            let is_whole = has_succeeded.then_some(written::is_whole_capture as _);
            (0..nodes)
                .try_for_each(|node| written::check(&folder.join(format!("node-{node}-0.pcap")), is_whole))?;
        }
        let is_whole = has_succeeded.then_some(written::is_whole_animation as _);
        self.netanim.iter().try_for_each(|path| written::check(path, is_whole))
    }
}

fn refuse(path: &Path, cause: &dyn std::fmt::Display) -> Error {
    Error::BadInput(format!("cannot write {}: {cause}", path.display()))
}

/// Refuses a file that cannot be written, that is named twice, or that is an input.
pub fn check_files<'a, 'b>(
    files: impl IntoIterator<Item = &'a PathBuf>,
    inputs: impl IntoIterator<Item = &'b PathBuf>,
) -> Result<(), Error> {
    let mut taken: Vec<PathBuf> = inputs.into_iter().flat_map(fs::canonicalize).collect();
    for path in files {
        let real_path = probe(path).map_err(|error| refuse(path, &error))?;
        if taken.contains(&real_path) && !real_path.starts_with("/dev") {
            return Err(refuse(path, &"the command already uses that file"));
        }
        taken.push(real_path);
    }
    Ok(())
}

/// Returns the file's real path.
fn probe(path: &Path) -> io::Result<PathBuf> {
    let existing = fs::metadata(path).ok();
    // Opening a pipe and closing it again would end its reader.
    if existing.as_ref().is_some_and(|found| !found.is_file() && !found.is_dir()) {
        return Ok(path.to_owned());
    }
    OpenOptions::new().append(true).create(true).open(path)?;
    let real_path = fs::canonicalize(path)?;
    if existing.is_none() {
        fs::remove_file(&real_path)?;
    }
    Ok(real_path)
}
