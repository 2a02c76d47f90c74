//! From a built-in name, a TOML file or an inline table, and `--set`, to a checked scenario.

use std::collections::BTreeSet;
use std::path::Path;

use serde::{Deserialize, Serialize};
use toml::Value;

use super::entries::{self, Entry, spell};
use super::parts::{Kind, Parts};
use super::radio::BLOCKS;
use super::values::NONE;
use super::{Files, Role, Scenario, attributes, keys};
use crate::context::Context;
use crate::error::Error;
use crate::inputs::read_text;

const BUILT_IN: &[(&str, &str)] = &[
    ("prm", include_str!("../../scenarios/prm.toml")),
    ("lrcn", include_str!("../../scenarios/lrcn.toml")),
    ("ira", include_str!("../../scenarios/ira.toml")),
    ("compare", include_str!("../../scenarios/compare.toml")),
    ("highway", include_str!("../../scenarios/highway.toml")),
    ("drones", include_str!("../../scenarios/drones.toml")),
    ("mesh", include_str!("../../scenarios/mesh.toml")),
    ("city", include_str!("../../scenarios/city.toml")),
    ("swarm", include_str!("../../scenarios/swarm.toml")),
    ("sensors", include_str!("../../scenarios/sensors.toml")),
];
const MAX_FILE_BYTES: u64 = 4 << 20;
const TITLE_OF_A_TABLE: &str = "the given scenario";

/// A scenario whose keys are each valid, but not yet checked against one another.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Draft {
    scenario: Scenario,
    #[serde(default, skip_serializing_if = "Parts::is_empty")]
    parts: Parts,
    /// The keys that the user's file or `--set` gave.
    given: BTreeSet<String>,
    /// A built-in name, an absolute path or an inline table.
    source: String,
    /// What was applied since, with absolute paths.
    settings: Vec<String>,
    /// Its file sets nothing.
    #[serde(skip)]
    pub is_blank: bool,
    /// Of what a setting has done to its file's keys, groups and classes.
    #[serde(skip)]
    warnings: BTreeSet<String>,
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
            draft.read(&name, &read_text(source, MAX_FILE_BYTES)?).map_err(Error::BadInput)?;
        } else if name.starts_with('{') {
            draft
                .read_table(&name)
                .map_err(|problem| Error::BadInput(format!("{TITLE_OF_A_TABLE}: {problem}")))?;
            draft.source = name;
        } else {
            let built_in = BUILT_IN.iter().map(|&(name, _)| name).collect::<Vec<_>>().join(", ");
            return Err(Error::BadInput(format!(
                "{name} is no file and no built-in scenario; those are {built_in}"
            )));
        }
        Ok(draft)
    }

    pub fn unchecked(&self) -> Scenario {
        let mut scenario = self.scenario.clone();
        // Each key was checked when it was set, and `finish` refuses a draft that was changed on disk.
        let _ = self.parts.add_to(&mut scenario);
        scenario
    }

    pub fn source(&self) -> &str {
        &self.source
    }

    /// What messages and pages call it.
    pub fn title(&self) -> &str {
        if self.source.starts_with('{') { TITLE_OF_A_TABLE } else { &self.source }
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
                && (&again.scenario, &again.parts) == (&self.scenario, &self.parts)
        })
    }

    pub fn read(&mut self, name: &str, text: &str) -> Result<(), String> {
        let folder = Path::new(&self.source).parent().unwrap_or(Path::new("")).to_owned();
        self.read_entries(text, &folder).map_err(|(offset, problem)| {
            let line = text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1;
            format!("{name}, line {line}: {problem}")
        })
    }

    /// All keys in one inline table, such as `{nodes = 20, radio.model = "fast"}`.
    fn read_table(&mut self, text: &str) -> Result<(), String> {
        if text.len() as u64 > MAX_FILE_BYTES {
            return Err(format!("it is over the limit of {MAX_FILE_BYTES} bytes"));
        }
        let table: Value = text.parse().map_err(|error: toml::de::Error| error.message().to_owned())?;
        let document = table.as_table().map(ToString::to_string).unwrap_or_default();
        self.read_entries(&document, Path::new(&absolute(Path::new("."))?)).map_err(|(_, problem)| problem)
    }

    /// Paths are relative to `folder`.
    fn read_entries(&mut self, text: &str, folder: &Path) -> Result<(), (usize, String)> {
        let (entries, mut keys) = (entries::list(text)?, BTreeSet::new());
        self.is_blank = entries.is_none();
        for entry in entries.into_iter().flatten() {
            match entry {
                Entry::Energy => drop(self.scenario.energy.get_or_insert_default()),
                Entry::Part { kind, name, at } => {
                    self.parts.open(kind, &name).map_err(|problem| (at, problem))?;
                }
                Entry::Value { key, text: span } => {
                    let (at, mut text) = (span.start, text[span].to_owned());
                    if !keys.insert(normal_key(&key).to_lowercase()) {
                        return Err((at, format!("{key} is set twice")));
                    }
                    if let Some(path) = quoted(&text).filter(|path| names_a_file(&key, path)) {
                        text = Value::from(folder.join(path).to_string_lossy().as_ref()).to_string();
                    }
                    self.set(&key, &text).map_err(|problem| (at, problem))?;
                }
            }
        }
        Ok(())
    }

    pub fn apply(&mut self, setting: &str) -> Result<(), String> {
        let (key, value) = setting.split_once('=').ok_or_else(|| format!("'{setting}' is not KEY=VALUE"))?;
        let (key, mut value) = (spell(key), value.trim().to_owned());
        if let Some((Kind::Class, name, _)) = Kind::split(&key) {
            self.check_has_class(name)?;
        }
        self.make_way_for(&key);
        let path = quoted(&value).unwrap_or_else(|| value.clone());
        if names_a_file(&key, &path) {
            value = Value::from(absolute(Path::new(&path))?).to_string();
        }
        self.settings.push(format!("{key}={value}"));
        let earlier = self.parts.clone();
        match Kind::listed_by(&key).filter(|_| value.contains('{')) {
            Some(kind) => {
                self.parts.choose(kind, [])?;
                let here = absolute(Path::new("."))?;
                self.read_entries(&format!("{key}={value}"), Path::new(&here)).map_err(|(_, problem)| problem)
            }
            None => self.set(&key, &value).map(|()| self.warnings.extend(self.parts.additions_to(&earlier))),
        }
    }

    /// A misspelt name would else add a class with every default.
    fn check_has_class(&self, name: &str) -> Result<(), String> {
        let names = self.parts.names(Kind::Class);
        if names.iter().any(|own| own.eq_ignore_ascii_case(name)) {
            return Ok(());
        }
        Err(format!(
            "there is no class '{name}' among [{}]; the key traffic.classes lists them",
            names.join(", ")
        ))
    }

    /// The keys that were applied since the file was read.
    pub fn applied_keys(&self) -> impl Iterator<Item = &str> {
        self.settings.iter().filter_map(|setting| Some(setting.split_once('=')?.0))
    }

    /// Of each that changes nothing in any of the scenarios made from this draft.
    pub fn warn_of_overruled_settings(&self, context: &Context, scenarios: &[&Scenario]) {
        self.warnings.iter().for_each(|warning| context.warn(warning.clone()));
        // A movement file's own note covers the nodes, and gives their number.
        for key in self
            .applied_keys()
            .filter(|&key| key.rsplit('.').next() != Some("nodes"))
            .collect::<BTreeSet<_>>()
        {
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
        for doubt in scenarios.iter().flat_map(|scenario| scenario.doubts()).collect::<BTreeSet<_>>() {
            context.warn(doubt);
        }
    }

    /// A setting takes the place of its rival in the file. Two rivals in settings stay, to be refused.
    fn make_way_for(&mut self, key: &str) {
        let applied: Vec<String> = self.applied_keys().map(str::to_owned).collect();
        let is_in_file = |rival: &str| !applied.iter().any(|applied| applied == rival);
        let Scenario { mobility, traffic, radio, .. } = &mut self.scenario;
        match key {
            "radio.power" if is_in_file("radio.range") => radio.range = None,
            "radio.range" if is_in_file("radio.power") => radio.power = None,
            "radio.buildings" => radio.buildings_digest = None,
            "traffic.sink" if is_in_file("traffic.disjoint") => traffic.disjoint = None,
            "mobility.activity" => mobility.activity_digest = None,
            "mobility.file" => {
                mobility.digest = None;
                if is_in_file("mobility.positions") && !std::mem::take(&mut mobility.positions).is_empty() {
                    let warning = "the movement file takes the place of mobility.positions; to have both, put the \
                                   positions in [[groups]]";
                    self.warnings.insert(warning.to_owned());
                }
            }
            "traffic.file" => {
                traffic.digest = None;
                let is_untouched = !applied.iter().any(|applied| applied.starts_with(Kind::Class.key()));
                if is_untouched && !self.parts.names(Kind::Class).is_empty() {
                    self.parts.choose(Kind::Class, []).expect("an empty list has no bad name");
                    self.warnings.insert("the traffic file takes the place of traffic.classes".to_owned());
                }
            }
            _ => {}
        }
        if let Some((kind, name, "mobility.file")) = Kind::split(key)
            && is_in_file(&key.replace(".file", ".positions"))
        {
            self.parts.unset((kind, name, "mobility.positions"));
        }
    }

    /// On a command line, a list needs no brackets and a word no quotes.
    fn set(&mut self, key: &str, text: &str) -> Result<(), String> {
        self.given.insert(normal_key(key).to_lowercase());
        if let Some(name) = attributes::named_by(key) {
            return attributes::set(&mut self.scenario, name, text);
        }
        if let Some(kind) = Kind::listed_by(key) {
            let names = text.split(['[', ']', ',', '"', '\'']).map(str::trim);
            return self.parts.choose(kind, names.filter(|name| !name.is_empty() && *name != NONE));
        }
        let as_list = || format!("[{text}]").parse().ok().filter(|_| text.contains(','));
        let value = text.parse().ok().or_else(as_list).unwrap_or_else(|| Value::String(text.to_owned()));
        match Kind::split(key) {
            Some(part) => self.parts.set(part, value),
            None => keys::set(&mut self.scenario, key, &value),
        }
    }

    /// The seed chooses among files that are another for each.
    pub fn finish(mut self, files: &Files, seed: u64) -> Result<Scenario, Error> {
        let title = self.title().to_owned();
        let refuse = |problem| Error::BadInput(format!("{title}: {problem}"));
        let scenario = &mut self.scenario;
        self.parts.add_to(scenario).map_err(refuse)?;
        let mut counted = BTreeSet::from_iter(self.given.contains("nodes").then(String::new));
        counted.extend(
            scenario.groups.iter().filter(|group| group.own.contains("nodes")).map(|group| group.prefix()),
        );
        scenario.settle_movement(&counted).map_err(refuse)?;
        scenario.choose_files(seed);
        files.complete_movement(scenario, &counted)?;
        scenario.check_network().map_err(refuse)?;
        files.complete_buildings(scenario)?;
        let listed_ends = files.complete_traffic(scenario)?;
        scenario.settle_traffic(&listed_ends).map_err(refuse)?;
        attributes::settle(scenario, files).map_err(refuse)?;
        scenario.radio.settle(&scenario.ns3).map_err(refuse)?;
        attributes::check_against_keys(scenario).map_err(refuse)?;
        Ok(self.scenario)
    }
}

fn quoted(text: &str) -> Option<String> {
    text.parse::<Value>().ok()?.as_str().map(str::to_owned)
}

fn names_a_file(key: &str, value: &str) -> bool {
    let is_word = [BLOCKS, NONE].iter().any(|word| value.trim().eq_ignore_ascii_case(word));
    !value.is_empty() && Role::of_key(key).is_some_and(|role| role != Role::Buildings || !is_word)
}
