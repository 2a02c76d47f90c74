//! The JSON files of a result folder, and what may be wrong with one.

use std::fmt;
use std::path::{Path, PathBuf};

use routemend_core::files::text;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::error::Error;
use crate::inputs;

#[derive(Debug)]
pub struct Flaw {
    pub path: PathBuf,
    pub kind: FlawKind,
    pub problem: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FlawKind {
    /// A later release wrote it, so it must be left as it is.
    Newer,
    Damaged,
    /// It can be read, but contradicts its name or itself.
    Untrue,
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {}", self.path.display(), self.problem)
    }
}

impl Flaw {
    /// The advice says how to go on from a damaged file.
    pub fn refusal(&self, advice: &str) -> Error {
        let advice =
            if self.kind == FlawKind::Newer { "Use a later routemend, or another folder" } else { advice };
        Error::BadInput(format!("{self}. {advice}"))
    }
}

/// For a file whose key `format` is at most `newest`.
pub fn read<T: DeserializeOwned>(path: &Path, newest: u32) -> Result<T, Flaw> {
    #[derive(Deserialize)]
    struct Version {
        format: u32,
    }
    let flaw = |kind, problem| Flaw { path: path.to_owned(), kind, problem };
    let damaged =
        |error| flaw(FlawKind::Damaged, format!("the file is damaged, or not routemend's: {error}"));
    let text = text::read(path, inputs::MAX_BYTES).map_err(|problem| flaw(FlawKind::Damaged, problem))?;
    let Version { format } = serde_json::from_str(&text).map_err(damaged)?;
    if format > newest {
        let problem = format!("it has format {format}, and this routemend reads formats up to {newest}");
        return Err(flaw(FlawKind::Newer, problem));
    }
    serde_json::from_str(&text).map_err(damaged)
}

/// In the order of their names, without hidden files.
pub fn list(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let is_ours = |name: &str| name.ends_with(".json") && !name.starts_with('.');
    let ours = entries.filter(|entry| entry.file_name().to_str().is_some_and(is_ours));
    let mut paths: Vec<PathBuf> = ours.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}
