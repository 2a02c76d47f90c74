//! The files that a scenario names, which are known by their content.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Scenario;
use super::parts::Kind;
use crate::inputs::Reading;

/// In a path, it stands for the run's seed.
const SEED: &str = "{seed}";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Movement,
    Activity,
    Traffic,
    Buildings,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Movement => "movement",
            Self::Activity => "activity",
            Self::Traffic => "traffic",
            Self::Buildings => "buildings",
        }
    }

    /// None if the key names no file.
    pub fn of_key(key: &str) -> Option<Self> {
        match Kind::split(key).map_or((None, key), |(kind, _, key)| (Some(kind), key)) {
            (None | Some(Kind::Group), "mobility.file") => Some(Self::Movement),
            (None | Some(Kind::Group), "mobility.activity") => Some(Self::Activity),
            (None, "traffic.file") | (Some(Kind::Class), "file") => Some(Self::Traffic),
            (None, "radio.buildings") => Some(Self::Buildings),
            _ => None,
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

/// The keys that belong to the key of a file.
#[derive(Clone, Debug)]
pub struct FileKeys {
    pub file: String,
    pub digest: String,
    /// That of the number of nodes or flows, if the file sets one.
    pub count: Option<String>,
}

impl FileKeys {
    pub fn of(key: &str) -> Option<Self> {
        let (digest, count) = match (Role::of_key(key)?, key.strip_suffix("file")) {
            (Role::Movement, Some(start)) => {
                (format!("{start}digest"), Some(key.replace("mobility.file", "nodes")))
            }
            (_, Some(start)) => (format!("{start}digest"), Some(format!("{start}flows"))),
            (_, None) => (format!("{key}_digest"), None),
        };
        Some(Self { file: key.to_owned(), digest, count })
    }
}

/// Where a scenario names a file.
struct Slot<'a> {
    key: String,
    role: Role,
    path: &'a mut PathBuf,
    digest: Option<String>,
    reading: Reading,
}

impl Slot<'_> {
    fn input(&self) -> Option<InputFile> {
        Some(InputFile { role: self.role, path: self.path.clone(), digest: self.digest.clone()? })
    }
}

impl Scenario {
    fn slots(&mut self) -> Vec<Slot<'_>> {
        let Self { mobility, traffic, radio, groups, .. } = self;
        let mut slots = Vec::new();
        let mut add = |key: String, path, digest: &Option<String>, reading: &Reading| {
            if let Some((role, path)) = Role::of_key(&key).zip(path) {
                slots.push(Slot { key, role, path, digest: digest.clone(), reading: reading.clone() });
            }
        };
        let of_groups = groups.iter_mut().map(|group| (group.prefix(), &mut group.mobility));
        for (prefix, own) in [(String::new(), mobility)].into_iter().chain(of_groups) {
            add(format!("{prefix}mobility.file"), own.file.as_mut(), &own.digest, &own.reading);
            add(
                format!("{prefix}mobility.activity"),
                own.activity.as_mut(),
                &own.activity_digest,
                &Reading::default(),
            );
        }
        for (prefix, own) in traffic.kinds_mut() {
            add(format!("{prefix}file"), own.file.as_mut(), &own.digest, &Reading::default());
        }
        if !radio.has_blocks() {
            add(
                "radio.buildings".to_owned(),
                radio.buildings.as_mut(),
                &radio.buildings_digest,
                &Reading::default(),
            );
        }
        slots
    }

    /// Puts the seed into each path that asks for it.
    pub(super) fn choose_files(&mut self, seed: u64) {
        // Each class has its own copy.
        if !self.traffic.classes.is_empty() {
            (self.traffic.file, self.traffic.digest) = (None, None);
        }
        let choose = |Slot { key, path, .. }: Slot| {
            let text = path.to_str().filter(|text| text.contains(SEED))?;
            let tail = path.iter().skip_while(|part| !part.to_string_lossy().contains(SEED)).collect();
            *path = text.replace(SEED, &seed.to_string()).into();
            Some((key, tail))
        };
        self.per_seed = self.slots().into_iter().filter_map(choose).collect();
    }

    /// Each key whose file is another for each seed, with its path as the user would give it.
    pub fn patterns(&self) -> Vec<(String, PathBuf)> {
        let pattern = |Slot { key, path, .. }: Slot| {
            let tail = self.per_seed.get(&key)?;
            Some((key, path.ancestors().nth(tail.iter().count()).unwrap_or(Path::new("")).join(tail)))
        };
        if self.per_seed.is_empty() {
            Vec::new()
        } else {
            self.clone().slots().into_iter().filter_map(pattern).collect()
        }
    }

    /// For a scenario that has been completed from its files. Each comes with how it is read.
    pub fn inputs(&self) -> Vec<(InputFile, Reading)> {
        self.clone().slots().into_iter().filter_map(|slot| Some((slot.input()?, slot.reading))).collect()
    }

    pub fn input_files(&self) -> Vec<InputFile> {
        self.inputs().into_iter().map(|(input, _)| input).collect()
    }

    pub fn rename_files(&mut self, mut new_path: impl FnMut(&InputFile) -> PathBuf) {
        for slot in self.slots() {
            if let Some(input) = slot.input() {
                *slot.path = new_path(&input);
            }
        }
    }
}
