//! The figures to draw and the claims to judge, which a plan may hold for its report.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// What a report needs of a study. The result folder keeps it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Study {
    pub title: String,
    pub notes: Vec<String>,
    #[serde(default)]
    pub views: BTreeMap<String, View>,
    pub figures: Vec<Figure>,
    pub claims: Vec<Claim>,
    /// The study with the options that change its runs.
    #[serde(default)]
    pub variant: String,
    /// How it falls short of the paper's size.
    #[serde(default)]
    pub cuts: Vec<String>,
    /// The series that are shorter than the others.
    #[serde(default)]
    pub shortened: Vec<String>,
}

/// Some of a series' flows, as a curve of their own.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct View {
    pub series: String,
    /// What goes before a metric's key.
    pub prefix: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Figure {
    pub name: String,
    pub metric: String,
    pub curves: Vec<String>,
}

impl Study {
    pub fn identity(&self) -> String {
        format!("the study '{}'", self.variant)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Claim {
    pub text: String,
    pub metric: String,
    pub of: String,
    pub is: Relation,
    pub than: Option<Rival>,
    /// It must hold at each speed, and not only for the mean over them.
    #[serde(default)]
    pub at_each_speed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Relation {
    More,
    Less,
    /// From the lowest speed to the highest; with a rival, the lead over it does.
    Rising,
    Falling,
    Steady,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Rival {
    Curve(String),
    Level(f64),
}
