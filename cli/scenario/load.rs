//! From a built-in name or a TOML file, and `--set`, to a checked scenario.

use std::collections::BTreeSet;
use std::path::Path;

use routemend_core::suggest::nearest;
use serde::{Deserialize, Serialize};
use toml::Value;
use toml::de::DeTable;

use super::{Files, Scenario, keys};
use crate::error::Error;
use crate::text_file;

const BUILT_IN: &[(&str, &str)] = &[
    ("prm", include_str!("../../examples/scenarios/prm.toml")),
    ("lrcn", include_str!("../../examples/scenarios/lrcn.toml")),
    ("ira", include_str!("../../examples/scenarios/ira.toml")),
];
const MAX_FILE_BYTES: u64 = 4 << 20;

/// A scenario whose keys are each valid, but not yet checked against one another.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Draft {
    scenario: Scenario,
    /// The keys that the user's file or `--set` gave.
    given: BTreeSet<String>,
    /// A built-in name or an absolute path.
    source: String,
    /// What was applied since, with absolute paths.
    settings: Vec<String>,
}

pub fn absolute(path: &Path) -> Result<String, String> {
    let whole = std::path::absolute(path).map_err(|error| format!("{}: {error}", path.display()))?;
    whole
        .into_os_string()
        .into_string()
        .map_err(|_| format!("the path {} is not valid UTF-8", path.display()))
}

impl Draft {
    pub fn open(source: &Path) -> Result<Self, Error> {
        let name = source.display().to_string();
        let mut draft = Self::default();
        if let Some((built_in, text)) =
            BUILT_IN.iter().find(|(built_in, _)| name.eq_ignore_ascii_case(built_in))
        {
            draft.read(&name, text).map_err(Error::BadInput)?;
            draft.given.clear();
            draft.source = (*built_in).to_owned();
        } else if source.exists() {
            draft.source = absolute(source).map_err(Error::BadInput)?;
            draft.read(&name, &text_file::read(source, MAX_FILE_BYTES)?).map_err(Error::BadInput)?;
        } else {
            let built_in = nearest(&name, BUILT_IN.iter().map(|&(name, _)| name));
            return Err(Error::BadInput(format!(
                "{name} is no file and no built-in scenario; those are {built_in}"
            )));
        }
        Ok(draft)
    }

    pub fn unchecked(&self) -> &Scenario {
        &self.scenario
    }

    pub fn source(&self) -> &str {
        &self.source
    }

    /// The arguments of `routemend run` that give this scenario from any folder.
    pub fn arguments(&self) -> Vec<String> {
        let settings = self.settings.iter().flat_map(|setting| ["--set".to_owned(), setting.clone()]);
        [self.source.clone()].into_iter().chain(settings).collect()
    }

    pub fn read(&mut self, name: &str, text: &str) -> Result<(), String> {
        let at = |offset: usize, problem: &str| {
            let line = text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1;
            format!("{name}, line {line}: {problem}")
        };
        let table = DeTable::parse(text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            at(offset, &odd_character(text, offset).unwrap_or_else(|| error.message().to_owned()))
        })?;
        let mut entries = Vec::new();
        flatten("", table.get_ref(), &mut entries);
        if entries.is_empty() && table.get_ref().is_empty() {
            eprintln!("routemend: {name} sets nothing, so every key has its default");
        }
        // A section with no keys is on too.
        if table
            .get_ref()
            .iter()
            .any(|(name, value)| name.get_ref().eq_ignore_ascii_case("energy") && value.get_ref().is_table())
        {
            self.scenario.energy.get_or_insert_default();
        }
        // The format comes first: a newer file's other keys would only confuse.
        entries.sort_by_key(|(key, span)| (key != "format", span.start));
        for (key, span) in entries {
            if self.given.contains(key.trim_start_matches("parameters.")) {
                return Err(at(span.start, &format!("{key} is set twice")));
            }
            self.set(&key, &text[span.clone()]).map_err(|problem| at(span.start, &problem))?;
        }
        let folder = Path::new(&self.source).parent().unwrap_or(Path::new(""));
        for file in [&mut self.scenario.mobility.file, &mut self.scenario.traffic.file].into_iter().flatten()
        {
            *file = folder.join(&file);
        }
        Ok(())
    }

    pub fn apply(&mut self, setting: &str) -> Result<(), String> {
        let (key, value) = setting.split_once('=').ok_or_else(|| format!("'{setting}' is not KEY=VALUE"))?;
        let (key, value) = (key.trim().to_lowercase(), value.trim());
        let Scenario { mobility, traffic, .. } = &mut self.scenario;
        let (file, digest) = match key.as_str() {
            "mobility.file" => {
                mobility.positions.clear();
                (&mut mobility.file, &mut mobility.digest)
            }
            "traffic.file" => (&mut traffic.file, &mut traffic.digest),
            _ => {
                self.settings.push(format!("{key}={value}"));
                return self.set(&key, value);
            }
        };
        let quoted = value.parse::<Value>().ok().and_then(|value| value.as_str().map(str::to_owned));
        let path = absolute(Path::new(quoted.as_deref().unwrap_or(value)))?;
        self.settings.push(format!("{key}={}", Value::from(path.as_str())));
        (*file, *digest) = (Some(path.into()), None);
        Ok(())
    }

    /// On a command line, a list needs no brackets and a word no quotes.
    fn set(&mut self, key: &str, text: &str) -> Result<(), String> {
        let as_list = || format!("[{text}]").parse().ok().filter(|_| text.contains(','));
        let value = text.parse().ok().or_else(as_list).unwrap_or_else(|| Value::String(text.to_owned()));
        self.given.insert(key.trim_start_matches("parameters.").to_owned());
        keys::set(&mut self.scenario, key, &value)
    }

    pub fn finish(mut self, files: &Files) -> Result<Scenario, Error> {
        self.check().map_err(|problem| Error::BadInput(format!("{}: {problem}", self.source)))?;
        files.complete(&mut self.scenario, self.given.contains("nodes"))?;
        Ok(self.scenario)
    }

    /// The rules that span several keys.
    fn check(&mut self) -> Result<(), String> {
        let mobility = &self.scenario.mobility;
        if mobility.max_speed > 0.0 && mobility.min_speed > mobility.max_speed {
            return Err(format!(
                "mobility.min_speed ({}) must not exceed mobility.max_speed ({})",
                mobility.min_speed, mobility.max_speed
            ));
        }
        let placed = mobility.positions.len() as u32;
        if placed > 0 {
            if mobility.file.is_some() {
                return Err("give mobility.file or mobility.positions, not both".to_owned());
            }
            if self.given.contains("nodes") && self.scenario.nodes != placed {
                return Err(format!(
                    "nodes is {}, but mobility.positions places {placed}",
                    self.scenario.nodes
                ));
            }
            self.scenario.nodes = placed;
        }
        Ok(())
    }
}

/// Word processors put in spaces and quotes that look like TOML's.
fn odd_character(text: &str, offset: usize) -> Option<String> {
    let start = text.get(..offset)?.rfind('\n').map_or(0, |newline| newline + 1);
    let odd = text[start..]
        .chars()
        .take_while(|character| !['#', '\n'].contains(character))
        .find(|character| !character.is_ascii())?;
    Some(format!("'{odd}' (U+{:04X}) is not a plain space, quote, letter or digit", u32::from(odd)))
}

/// Each value's lower-case dotted key, and where its text is.
fn flatten(prefix: &str, table: &DeTable, entries: &mut Vec<(String, std::ops::Range<usize>)>) {
    for (name, value) in table {
        let key = format!("{prefix}{}", name.get_ref().trim().to_lowercase());
        match value.get_ref().as_table() {
            Some(inner) => flatten(&format!("{key}."), inner, entries),
            None => entries.push((key, value.span())),
        }
    }
}
