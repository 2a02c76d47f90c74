//! The files that a scenario names, which are known by their content.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Scenario;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Movement,
    Activity,
    Traffic,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Movement => "movement",
            Self::Activity => "activity",
            Self::Traffic => "traffic",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct InputFile {
    pub role: Role,
    /// Where the user had it.
    pub path: PathBuf,
    /// Of what it says, however it was saved.
    pub digest: String,
}

/// By digest, the files to read in place of those that a scenario names.
pub type Sources = BTreeMap<String, PathBuf>;

impl Scenario {
    /// For a scenario that has been completed from its files.
    pub fn input_files(&self) -> Vec<InputFile> {
        let Self { mobility, traffic, .. } = self;
        let named = [
            (Role::Movement, &mobility.file, &mobility.digest),
            (Role::Activity, &mobility.activity, &mobility.activity_digest),
            (Role::Traffic, &traffic.file, &traffic.digest),
        ];
        let file = |(role, path, digest): (_, &Option<PathBuf>, &Option<String>)| {
            Some(InputFile { role, path: path.clone()?, digest: digest.clone()? })
        };
        named.into_iter().filter_map(file).collect()
    }

    pub fn rename_files(&mut self, mut new_path: impl FnMut(&InputFile) -> PathBuf) {
        for input in self.input_files() {
            *match input.role {
                Role::Movement => &mut self.mobility.file,
                Role::Activity => &mut self.mobility.activity,
                Role::Traffic => &mut self.traffic.file,
            } = Some(new_path(&input));
        }
    }
}
