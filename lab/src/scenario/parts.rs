//! The groups and the classes of a draft. Each holds only the keys that it sets, until the scenario's are final.

use std::collections::BTreeMap;

use routemend_core::suggest::nearest;
use serde::{Deserialize, Serialize};
use toml::Value;

use super::values::{self, POWERS_DBM};
use super::{Class, Group, MAX_NODES, Scenario, keys};

const MAX_PARTS: usize = 100;
const MAX_NAME_BYTES: usize = 40;
const GROUP_KEYS: [&str; 7] = ["nodes", "positions", "area", "corner", "power", "initial_joules", "protocol"];

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Group,
    Class,
}

impl Kind {
    pub const ALL: [Self; 2] = [Self::Group, Self::Class];

    /// The key of their list.
    pub fn key(self) -> &'static str {
        match self {
            Self::Group => "groups",
            Self::Class => "traffic.classes",
        }
    }

    pub fn listed_by(key: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.key() == key)
    }

    /// Splits `groups.rsu.power` into the kind, the name and the part's own key.
    pub fn split(key: &str) -> Option<(Self, &str, &str)> {
        Self::ALL.into_iter().find_map(|kind| {
            let rest = key.strip_prefix(kind.key())?.strip_prefix('.')?;
            let (name, key) = rest.split_once('.').unwrap_or((rest, ""));
            Some((kind, name, key))
        })
    }

    /// It becomes part of keys, of a CSV's header and of a trace.
    pub fn check_name(self, name: &str) -> Result<(), String> {
        let is_plain = name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
        if is_plain && name.len() <= MAX_NAME_BYTES && !name.eq_ignore_ascii_case("none") {
            return Ok(());
        }
        Err(format!(
            "a name in {} must be a letter and up to {} more letters, digits, - or _, and not \"none\"; this is {:?}",
            self.key(),
            MAX_NAME_BYTES - 1,
            routemend_core::files::shown(name)
        ))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Part {
    kind: Kind,
    name: String,
    settings: BTreeMap<String, Value>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Parts(Vec<Part>);

impl Parts {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn names(&self, kind: Kind) -> Vec<&str> {
        self.0.iter().filter(|part| part.kind == kind).map(|part| part.name.as_str()).collect()
    }

    /// Warnings of those that are new beside others of their kind, since their names may be misspelt.
    pub fn additions_to(&self, earlier: &Self) -> Vec<String> {
        let doubt = |Part { kind, name, .. }: &Part| {
            let names = earlier.names(*kind).join(", ");
            (earlier.position(*kind, name).is_none() && !names.is_empty())
                .then(|| format!("'{name}' is new in {}, where the scenario has {names}", kind.key()))
        };
        self.0.iter().filter_map(doubt).collect()
    }

    fn position(&self, kind: Kind, name: &str) -> Option<usize> {
        self.0.iter().position(|part| part.kind == kind && part.name.eq_ignore_ascii_case(name))
    }

    /// Its place, where it is added if it is new.
    pub fn open(&mut self, kind: Kind, name: &str) -> Result<usize, String> {
        if let Some(position) = self.position(kind, name) {
            return Ok(position);
        }
        kind.check_name(name)?;
        if self.names(kind).len() >= MAX_PARTS {
            return Err(format!("{} is over the limit of {MAX_PARTS}", kind.key()));
        }
        self.0.push(Part { kind, name: name.to_owned(), settings: BTreeMap::new() });
        Ok(self.0.len() - 1)
    }

    /// Leaves these of the kind, in this order. One that it has already keeps its keys.
    pub fn choose<'a>(&mut self, kind: Kind, names: impl IntoIterator<Item = &'a str>) -> Result<(), String> {
        let earlier = Self(self.0.extract_if(.., |part| part.kind == kind).collect());
        for name in names {
            let position = self.open(kind, name)?;
            earlier.position(kind, name).into_iter().for_each(|at| self.0[position] = earlier.0[at].clone());
        }
        Ok(())
    }

    /// Checks the value alone.
    pub fn set(&mut self, (kind, name, key): (Kind, &str, &str), value: Value) -> Result<(), String> {
        let position = self.open(kind, name)?;
        let part = &mut self.0[position];
        if key == "name" {
            let spelled = value.as_str().map(str::trim).filter(|own| own.eq_ignore_ascii_case(name));
            part.name =
                spelled.ok_or_else(|| format!("{}.{name}.name cannot be changed", kind.key()))?.to_owned();
            return Ok(());
        }
        let alone = Part { settings: [(key.to_owned(), value)].into(), kind, name: part.name.clone() };
        alone.add_to(&mut Scenario::default())?;
        part.settings.extend(alone.settings);
        Ok(())
    }

    pub fn unset(&mut self, (kind, name, key): (Kind, &str, &str)) {
        self.position(kind, name).and_then(|position| self.0[position].settings.remove(key));
    }

    /// Each takes what it does not set from the scenario.
    pub fn add_to(&self, scenario: &mut Scenario) -> Result<(), String> {
        self.0.iter().try_for_each(|part| part.add_to(scenario))
    }
}

impl Part {
    fn add_to(&self, scenario: &mut Scenario) -> Result<(), String> {
        let prefix = format!("{}.{}.", self.kind.key(), self.name.to_lowercase());
        let offered: Vec<&str> = match self.kind {
            Kind::Group => keys::in_section("mobility.").chain(GROUP_KEYS).collect(),
            Kind::Class => keys::in_section("traffic.").map(|key| &key["traffic.".len()..]).collect(),
        };
        if let Some(key) = self.settings.keys().find(|key| !offered.contains(&key.as_str())) {
            let offered = offered.into_iter().filter(|key| !key.ends_with("digest"));
            return Err(format!("unknown key '{prefix}{key}'; the nearest are {}", nearest(key, offered)));
        }
        match self.kind {
            Kind::Group => self.group(scenario).map(|group| scenario.groups.push(group)),
            Kind::Class => self.class(scenario).map(|class| scenario.traffic.classes.push(class)),
        }
        .map_err(|problem| format!("{prefix}{}", problem.trim_start_matches("traffic.")))
    }

    fn class(&self, scenario: &Scenario) -> Result<Class, String> {
        let mut own = Scenario { traffic: scenario.traffic.clone(), ..Scenario::default() };
        own.traffic.classes.clear();
        if self.settings.contains_key("file") {
            own.traffic.digest = None;
        }
        let settings = self.settings.iter().map(|(key, value)| (format!("traffic.{key}"), value));
        settings.clone().try_for_each(|(key, value)| keys::set(&mut own, &key, value))?;
        Ok(Class {
            name: self.name.clone(),
            traffic: own.traffic,
            own: settings.map(|(key, _)| key).collect(),
        })
    }

    fn group(&self, scenario: &Scenario) -> Result<Group, String> {
        let mut own =
            Scenario { area: scenario.area, mobility: scenario.mobility.inherited(), ..Scenario::default() };
        let mut group = Group {
            name: self.name.clone(),
            nodes: 0,
            area: own.area,
            mobility: own.mobility.clone(),
            corner: None,
            power: None,
            initial_joules: None,
            protocol: None,
            own: self.settings.keys().cloned().collect(),
        };
        for (key, value) in &self.settings {
            let outcome = match key.as_str() {
                "nodes" => values::count(value, 0..=MAX_NODES).map(|nodes| group.nodes = nodes),
                "corner" => values::place(value).map(|corner| group.corner = Some(corner)),
                "power" => values::real(value, POWERS_DBM).map(|dbm| group.power = Some(dbm)),
                "initial_joules" => {
                    values::battery(value).map(|battery| group.initial_joules = Some(battery))
                }
                "protocol" => values::own_protocol(value).map(|protocol| group.protocol = Some(protocol)),
                _ => Ok(keys::set(&mut own, key, value)?),
            };
            outcome.map_err(|problem| format!("{key} {problem}"))?;
        }
        // A speed that it gives wins over one that it only inherits.
        let mobility = &mut own.mobility;
        match ["mobility.min_speed", "mobility.max_speed"].map(|key| group.own.contains(key)) {
            [false, true] => mobility.min_speed = mobility.min_speed.min(mobility.max_speed),
            [true, false] => mobility.max_speed = mobility.max_speed.max(mobility.min_speed),
            _ => {}
        }
        Ok(Group { area: own.area, mobility: own.mobility, ..group })
    }
}
