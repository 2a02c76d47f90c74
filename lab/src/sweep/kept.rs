//! The files that a sweep keeps of each run, beside its result.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::outputs::Outputs;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kept {
    /// The table of nodes, as `run --nodes` writes it
    Nodes,
    /// The trace, as `run --trace` writes it
    Trace,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Keeping {
    pub files: Vec<Kept>,
    pub interval: Option<f64>,
}

impl Keeping {
    pub fn is_unset(&self) -> bool {
        *self == Self::default()
    }

    /// Where a result folder has them for the run of this name.
    pub fn outputs(&self, folder: &Path, run: &str) -> Outputs {
        // Tables of different intervals must not stand in for each other.
        let interval = self.interval.filter(|&seconds| seconds != Outputs::default().interval_seconds());
        let interval = interval.map(|seconds| format!("-{seconds}s")).unwrap_or_default();
        let path = |kept, name: String| self.files.contains(&kept).then(|| folder.join(name));
        Outputs {
            nodes: path(Kept::Nodes, format!("nodes/{run}{interval}.csv")),
            trace: path(Kept::Trace, format!("traces/{run}.trace")),
            interval: self.interval,
            ..Outputs::default()
        }
    }
}

pub fn are_there(outputs: &Outputs) -> bool {
    outputs.files().all(|path| path.is_file())
}

/// A run writes under hidden names, so that a file that is there is whole. What it leaves is removed.
pub struct Unfinished {
    pub outputs: Outputs,
    finished: Outputs,
}

fn refuse(path: &Path) -> impl Fn(std::io::Error) -> Error {
    move |error| Error::Failed(format!("cannot write {}: {error}", path.display()))
}

impl Unfinished {
    pub fn of(finished: Outputs) -> Result<Self, Error> {
        let hide = |path: &PathBuf| {
            let (folder, name) = (path.parent().unwrap_or(path), path.file_name().unwrap_or_default());
            fs::create_dir_all(folder).map_err(refuse(folder))?;
            Ok::<_, Error>(folder.join(format!(".{}.{}", name.display(), std::process::id())))
        };
        let [nodes, trace] =
            [&finished.nodes, &finished.trace].map(|path| path.as_ref().map(hide).transpose());
        Ok(Self { outputs: Outputs { nodes: nodes?, trace: trace?, ..finished.clone() }, finished })
    }

    pub fn finish(self) -> Result<(), Error> {
        let mut pairs = self.outputs.files().zip(self.finished.files());
        pairs.try_for_each(|(hidden, path)| fs::rename(hidden, path).map_err(refuse(path)))
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        self.outputs.files().for_each(|hidden| drop(fs::remove_file(hidden)));
    }
}
