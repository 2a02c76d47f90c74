//! From a built-in name or a TOML file, and `--set`, to a checked scenario.

use std::collections::BTreeSet;
use std::path::Path;

use serde::{Deserialize, Serialize};
use toml::Value;
use toml::de::DeTable;

use super::{Files, Scenario, attributes, keys};
use crate::context::Context;
use crate::error::Error;
use crate::text_file;

const BUILT_IN: &[(&str, &str)] = &[
    ("prm", include_str!("../../scenarios/prm.toml")),
    ("lrcn", include_str!("../../scenarios/lrcn.toml")),
    ("ira", include_str!("../../scenarios/ira.toml")),
    ("compare", include_str!("../../scenarios/compare.toml")),
    ("highway", include_str!("../../scenarios/highway.toml")),
    ("drones", include_str!("../../scenarios/drones.toml")),
    ("mesh", include_str!("../../scenarios/mesh.toml")),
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
    /// Its file sets nothing.
    #[serde(skip)]
    pub is_blank: bool,
}

/// As text, which a result or a command line can hold.
#[doc(hidden)]
pub fn absolute(path: &Path) -> Result<String, String> {
    let whole = std::path::absolute(path).map_err(|error| format!("{}: {error}", path.display()))?;
    whole
        .into_os_string()
        .into_string()
        .map_err(|_| format!("the path {} is not valid UTF-8", path.display()))
}

/// In lower case; but an attribute of ns-3 keeps its spelling.
fn spell(key: &str) -> String {
    attributes::named_by(key.trim()).unwrap_or_else(|| key.trim().to_lowercase())
}

/// As it is spelled, and without `parameters.`.
pub fn normal_key(key: &str) -> String {
    spell(key).trim_start_matches("parameters.").to_owned()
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
            let built_in = BUILT_IN.iter().map(|&(name, _)| name).collect::<Vec<_>>().join(", ");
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

    /// Whether those arguments still give it: its file may have been moved or changed.
    pub fn is_repeatable(&self) -> bool {
        let source = Path::new(&self.source);
        let opened = (source.is_relative() || source.is_file()).then(|| Self::open(source).ok());
        opened.flatten().is_some_and(|mut again| {
            self.settings.iter().all(|setting| again.apply(setting).is_ok())
                && again.scenario == self.scenario
        })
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
        self.is_blank = table.get_ref().is_empty();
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
            if self.given.contains(&normal_key(&key).to_lowercase()) {
                return Err(at(span.start, &format!("{key} is set twice")));
            }
            self.set(&key, &text[span.clone()]).map_err(|problem| at(span.start, &problem))?;
        }
        let folder = Path::new(&self.source).parent().unwrap_or(Path::new(""));
        let Scenario { mobility, traffic, .. } = &mut self.scenario;
        for file in [&mut mobility.file, &mut mobility.activity, &mut traffic.file].into_iter().flatten() {
            *file = folder.join(&file);
        }
        Ok(())
    }

    pub fn apply(&mut self, setting: &str) -> Result<(), String> {
        let (key, value) = setting.split_once('=').ok_or_else(|| format!("'{setting}' is not KEY=VALUE"))?;
        let (key, value) = (spell(key), value.trim());
        self.make_way_for(&key);
        let Scenario { mobility, traffic, .. } = &mut self.scenario;
        let (file, digest) = match key.as_str() {
            "mobility.file" => {
                mobility.positions.clear();
                (&mut mobility.file, &mut mobility.digest)
            }
            "mobility.activity" => (&mut mobility.activity, &mut mobility.activity_digest),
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

    /// The keys that were applied since the file was read.
    pub fn applied_keys(&self) -> impl Iterator<Item = &str> {
        self.settings.iter().filter_map(|setting| Some(setting.split_once('=')?.0))
    }

    /// Of each that changes nothing in any of the scenarios made from this draft.
    pub fn warn_of_overruled_settings(&self, context: &Context, scenarios: &[&Scenario]) {
        // A movement file's own note covers the nodes, and gives their number.
        for key in self.applied_keys().filter(|&key| key != "nodes").collect::<BTreeSet<_>>() {
            if let Some(rival) = Scenario::overruled_in_all(scenarios, key) {
                context.warn(format!("--set {key} has no effect: {rival} overrules that key"));
            }
        }
        let is_in_file = |name: &&String| !self.applied_keys().any(|key| key.eq_ignore_ascii_case(name));
        for name in self.scenario.ns3.keys().filter(is_in_file) {
            if let Some(rival) = Scenario::overruled_in_all(scenarios, name) {
                context.warn(format!("{name} has no effect: {rival} overrules it"));
            }
        }
        for key in scenarios.iter().flat_map(|scenario| scenario.idle_on_a_disc()).collect::<BTreeSet<_>>() {
            context.warn(format!("{key} does not move the edge of radio.loss \"disc\""));
        }
    }

    /// A setting takes the place of its rival in the file. Two rivals in settings stay, to be refused.
    fn make_way_for(&mut self, key: &str) {
        let is_in_file = |rival| !self.applied_keys().any(|applied| applied == rival);
        match key {
            "radio.power" if is_in_file("radio.range") => self.scenario.radio.range = None,
            "radio.range" if is_in_file("radio.power") => self.scenario.radio.power = None,
            "traffic.sink" if is_in_file("traffic.disjoint") => self.scenario.traffic.disjoint = None,
            _ => {}
        }
    }

    /// On a command line, a list needs no brackets and a word no quotes.
    fn set(&mut self, key: &str, text: &str) -> Result<(), String> {
        self.given.insert(normal_key(key).to_lowercase());
        if let Some(name) = attributes::named_by(key) {
            return attributes::set(&mut self.scenario, name, text);
        }
        let as_list = || format!("[{text}]").parse().ok().filter(|_| text.contains(','));
        let value = text.parse().ok().or_else(as_list).unwrap_or_else(|| Value::String(text.to_owned()));
        keys::set(&mut self.scenario, key, &value)
    }

    pub fn finish(mut self, files: &Files) -> Result<Scenario, Error> {
        let refuse = |problem| Error::BadInput(format!("{}: {problem}", self.source));
        let (scenario, nodes_are_given) = (&mut self.scenario, self.given.contains("nodes"));
        scenario.settle_movement(nodes_are_given).map_err(refuse)?;
        let listed_ends = files.complete(scenario, nodes_are_given)?;
        scenario.settle_traffic(listed_ends).map_err(refuse)?;
        attributes::settle(scenario, files).map_err(refuse)?;
        scenario.radio.settle(&scenario.ns3).map_err(refuse)?;
        attributes::check_against_keys(scenario).map_err(refuse)?;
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

/// Each value's dotted key, in lower case outside `[ns3]`, and where its text is.
fn flatten(prefix: &str, table: &DeTable, entries: &mut Vec<(String, std::ops::Range<usize>)>) {
    for (name, value) in table {
        let key = spell(&format!("{prefix}{}", name.get_ref().trim()));
        match value.get_ref().as_table() {
            Some(inner) => flatten(&format!("{key}."), inner, entries),
            None => entries.push((key, value.span())),
        }
    }
}
