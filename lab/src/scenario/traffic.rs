//! What is sent, and between whom.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{DEADLINE_SECONDS, Scenario};
use crate::inputs::Timing;

const BURST_PACKETS: u32 = 20;
/// ns-2's, for the time on and the time off.
const PERIOD_SECONDS: f64 = 0.5;
/// A key frame each second, as live video has it.
const FRAMES: u32 = 25;
const KEY_FRAME_SIZE: f64 = 8.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Pattern {
    #[default]
    Constant,
    Poisson,
    OnOff,
    Burst,
    Video,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum End {
    Node(u32),
    Group(String),
}

#[serde_with::skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Traffic {
    pub flows: u32,
    /// `flows = "all"`, until the number of nodes is known. It stays if that number is another for each seed.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_from_all: bool,
    pub rate: f64,
    pub bytes: u32,
    pub start: [f64; 2],
    pub reactive_share: f64,
    #[serde(default = "deadline")]
    pub deadline: f64,
    pub sink: Option<End>,
    pub disjoint: Option<bool>,
    pub echo: Option<bool>,
    pub tcp_flows: Option<u32>,
    pub file: Option<PathBuf>,
    /// Of what the file says, however it was saved.
    pub digest: Option<String>,
    pub from: Option<End>,
    pub tos: Option<u32>,
    pub pattern: Option<Pattern>,
    pub burst: Option<u32>,
    pub on_time: Option<f64>,
    pub off_time: Option<f64>,
    pub shape: Option<f64>,
    pub frame_rate: Option<f64>,
    pub key_interval: Option<u32>,
    pub key_size: Option<f64>,
    /// With any, the keys above are only their defaults.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub classes: Vec<Class>,
}

fn deadline() -> f64 {
    DEADLINE_SECONDS
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Class {
    pub name: String,
    /// With the defaults filled in.
    #[serde(flatten)]
    pub traffic: Traffic,
    /// The keys that it sets itself, as `[traffic]` would.
    #[serde(skip)]
    pub own: BTreeSet<String>,
}

/// The nodes among which a flow's ends are drawn.
pub struct Ends {
    pub sources: Vec<u32>,
    /// They take turns. If there are none, the destination is any of `ordinary`.
    pub sinks: Vec<u32>,
    pub ordinary: Vec<u32>,
}

impl Ends {
    /// How many sources have a destination other than themselves.
    pub fn senders(&self) -> usize {
        let destinations = if self.sinks.is_empty() { &self.ordinary } else { &self.sinks };
        self.sources.iter().filter(|&source| destinations.iter().any(|other| other != source)).count()
    }
}

impl Traffic {
    pub fn timing(&self) -> Timing {
        match self.pattern.unwrap_or_default() {
            Pattern::Constant => Timing::Steady,
            Pattern::Poisson => Timing::Poisson,
            Pattern::OnOff => Timing::OnOff {
                on: self.on_time.unwrap_or(PERIOD_SECONDS),
                off: self.off_time.unwrap_or(PERIOD_SECONDS),
                shape: self.shape,
            },
            Pattern::Burst => Timing::Bursts { packets: self.burst.unwrap_or(BURST_PACKETS) },
            Pattern::Video => Timing::Video {
                frame_rate: self.frame_rate.unwrap_or(FRAMES.into()),
                key_interval: self.key_interval.unwrap_or(FRAMES),
                key_size: self.key_size.unwrap_or(KEY_FRAME_SIZE),
            },
        }
    }

    /// Each that sends, with its name if it is a class.
    pub fn kinds(&self) -> Vec<(Option<&str>, &Self)> {
        let classes = self.classes.iter().map(|class| (Some(class.name.as_str()), &class.traffic));
        classes.chain(self.classes.is_empty().then_some((None, self))).collect()
    }

    /// The same, each with the start of its keys.
    pub(super) fn kinds_mut(&mut self) -> Vec<(String, &mut Self)> {
        if self.classes.is_empty() {
            return vec![(Self::prefix(None), self)];
        }
        self.classes.iter_mut().map(|class| (Self::prefix(Some(&class.name)), &mut class.traffic)).collect()
    }

    pub fn prefix(class: Option<&str>) -> String {
        class
            .map_or_else(|| "traffic.".to_owned(), |name| format!("traffic.classes.{}.", name.to_lowercase()))
    }
}

impl Scenario {
    /// An error begins with the key, without its section.
    pub fn ends(&self, traffic: &Traffic) -> Result<Ends, String> {
        let named = |key, end: &Option<End>| end.as_ref().map(|end| self.nodes_of(key, end)).transpose();
        let (from, sinks) =
            (named("from", &traffic.from)?, named("sink", &traffic.sink)?.unwrap_or_default());
        let ordinary: Vec<u32> = (0..if self.nodes > 0 { self.nodes } else { self.total_nodes() }).collect();
        let others: Vec<u32> = ordinary.iter().copied().filter(|node| !sinks.contains(node)).collect();
        let sources =
            from.map_or(if others.is_empty() { ordinary.clone() } else { others }, Iterator::collect);
        Ok(Ends { sources, sinks: sinks.collect(), ordinary })
    }

    fn nodes_of(&self, key: &str, end: &End) -> Result<Range<u32>, String> {
        let (total, crowds) = (self.total_nodes(), self.crowds());
        match end {
            &End::Node(node) if node < total => Ok(node..node + 1),
            End::Node(node) if self.groups.is_empty() => {
                Err(format!("{key} is {node}, but with nodes = {total} the last is {}", total - 1))
            }
            End::Node(node) => Err(format!("{key} is {node}, but the last node is {}", total - 1)),
            End::Group(name) => {
                let is_meant = |own: &str| own.eq_ignore_ascii_case(name);
                match crowds.iter().find(|crowd| crowd.group.is_some_and(|group| is_meant(&group.name))) {
                    Some(crowd) if crowd.nodes.is_empty() => {
                        Err(format!("{key} is \"{name}\", which has no nodes"))
                    }
                    Some(crowd) => Ok(crowd.nodes.clone()),
                    None => {
                        let names: Vec<&str> = self.groups.iter().map(|group| group.name.as_str()).collect();
                        let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
                        Err(format!(
                            "{key} is \"{name}\", which is no node's number and no group; the groups are: {known}"
                        ))
                    }
                }
            }
        }
    }
}
