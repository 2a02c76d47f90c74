//! From a built-in name or a TOML file, and `--set`, to a checked scenario.

use std::collections::BTreeSet;
use std::path::Path;

use routemend_core::suggest::nearest;
use toml::Value;
use toml::de::DeTable;

use super::{Scenario, keys};
use crate::error::Error;
use crate::text_file;

const BUILT_IN: &[(&str, &str)] = &[
    ("prm", include_str!("../../examples/scenarios/prm.toml")),
    ("lrcn", include_str!("../../examples/scenarios/lrcn.toml")),
    ("ira", include_str!("../../examples/scenarios/ira.toml")),
];
const MAX_FILE_BYTES: u64 = 4 << 20;

#[derive(Default)]
struct Loader {
    scenario: Scenario,
    /// The keys that the user's file or `--set` gave.
    given: BTreeSet<String>,
}

pub fn load(source: &Path, settings: &[String]) -> Result<Scenario, Error> {
    let mut loader = Loader::default();
    let name = source.display().to_string();
    if let Some((_, text)) = BUILT_IN.iter().find(|(built_in, _)| name.eq_ignore_ascii_case(built_in)) {
        loader.read(&name, text).map_err(Error::BadInput)?;
        loader.given.clear();
    } else if source.exists() {
        loader.read(&name, &text_file::read(source, MAX_FILE_BYTES)?).map_err(Error::BadInput)?;
    } else {
        let built_in = nearest(&name, BUILT_IN.iter().map(|&(name, _)| name));
        return Err(Error::BadInput(format!(
            "{name} is no file and no built-in scenario; those are {built_in}"
        )));
    }
    for setting in settings {
        loader.apply(setting).map_err(|problem| Error::BadInput(format!("--set: {problem}")))?;
    }
    loader.finish().map_err(|problem| Error::BadInput(format!("{name}: {problem}")))
}

impl Loader {
    fn read(&mut self, name: &str, text: &str) -> Result<(), String> {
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
        Ok(())
    }

    fn apply(&mut self, setting: &str) -> Result<(), String> {
        let (key, value) = setting.split_once('=').ok_or_else(|| format!("'{setting}' is not KEY=VALUE"))?;
        self.set(&key.trim().to_lowercase(), value.trim())
    }

    /// On a command line, a list needs no brackets and a word no quotes.
    fn set(&mut self, key: &str, text: &str) -> Result<(), String> {
        let as_list = || format!("[{text}]").parse().ok().filter(|_| text.contains(','));
        let value = text.parse().ok().or_else(as_list).unwrap_or_else(|| Value::String(text.to_owned()));
        self.given.insert(key.trim_start_matches("parameters.").to_owned());
        keys::set(&mut self.scenario, key, &value)
    }

    /// The rules that span several keys.
    fn finish(mut self) -> Result<Scenario, String> {
        let mobility = &self.scenario.mobility;
        if mobility.max_speed > 0.0 && mobility.min_speed > mobility.max_speed {
            return Err(format!(
                "mobility.min_speed ({}) must not exceed mobility.max_speed ({})",
                mobility.min_speed, mobility.max_speed
            ));
        }
        let placed = mobility.positions.len() as u32;
        if placed > 0 {
            if self.given.contains("nodes") && self.scenario.nodes != placed {
                return Err(format!(
                    "nodes is {}, but mobility.positions places {placed}",
                    self.scenario.nodes
                ));
            }
            self.scenario.nodes = placed;
        }
        Ok(self.scenario)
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
