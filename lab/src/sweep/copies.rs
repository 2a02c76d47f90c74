//! A result folder's copies of its input files, each named by its content.

use std::fs;
use std::path::{Path, PathBuf};

use super::atomic;
use crate::digest;
use crate::error::Error;
use crate::inputs::parameters_file;
use crate::scenario::{InputFile, Role, Sources};

/// Of a larger file the folder holds only the digest.
pub const MAX_COPIED_BYTES: u64 = 100_000_000;

fn read_if_small(path: &Path) -> Option<Vec<u8>> {
    let is_small = path.metadata().is_ok_and(|found| found.is_file() && found.len() <= MAX_COPIED_BYTES);
    is_small.then(|| fs::read(path).ok())?
}

fn keep(path: &Path, content: &[u8]) -> Result<(), Error> {
    if read_if_small(path).is_some_and(|kept| kept == content) {
        Ok(())
    } else {
        atomic::write(path, content)
    }
}

pub struct Copies(pub PathBuf);

impl Copies {
    /// None for a digest that no file has, such as a forged path.
    fn place(&self, input: &InputFile) -> Option<PathBuf> {
        digest::has_form(&input.digest)
            .then(|| self.0.join(format!("{}-{}", input.role.name(), input.digest)))
    }

    pub fn copy_of(&self, input: &InputFile) -> Option<PathBuf> {
        self.place(input).filter(|copy| copy.is_file())
    }

    /// The copy, if the file itself has since been moved or changed.
    pub fn stand_in_for(&self, input: &InputFile) -> Option<PathBuf> {
        self.copy_of(input).filter(|copy| read_if_small(copy) != read_if_small(&input.path))
    }

    pub fn sources(&self, inputs: &[InputFile]) -> Sources {
        inputs.iter().filter_map(|input| Some((input.digest.clone(), self.copy_of(input)?))).collect()
    }

    pub fn add(&self, input: &InputFile) -> Result<(), Error> {
        let Some((copy, content)) = self.place(input).zip(read_if_small(&input.path)) else { return Ok(()) };
        let parameters = (input.role == Role::Movement).then(|| read_if_small(&parameters_file(&input.path)));
        if let Some(parameters) = parameters.flatten() {
            keep(&parameters_file(&copy), &parameters)?;
        }
        keep(&copy, &content)
    }

    /// For people to read: the plan and each result hold all that it says.
    pub fn add_scenario(&self, path: &Path) -> Result<(), Error> {
        let Some(content) = read_if_small(path).filter(|_| path.is_absolute()) else { return Ok(()) };
        keep(&self.0.join(format!("scenario-{}.toml", digest::of(&content))), &content)
    }
}
