//! How nodes move.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Point;
use crate::inputs::Reading;

const BLOCK_METRES: f64 = 150.0;
const STREET_METRES: f64 = 20.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum MobilityModel {
    #[default]
    Waypoint,
    Walk,
    GaussMarkov,
    Highway,
    Grid,
    Rpgm,
    Manhattan,
}

#[serde_with::skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mobility {
    pub model: Option<MobilityModel>,
    pub min_speed: f64,
    pub max_speed: f64,
    pub pause: f64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub positions: Vec<Point>,
    /// Each way.
    pub lanes: Option<u32>,
    pub spacing: Option<f64>,
    pub columns: Option<u32>,
    pub file: Option<PathBuf>,
    /// Of what the file says, however it was saved.
    pub digest: Option<String>,
    pub activity: Option<PathBuf>,
    pub activity_digest: Option<String>,
    pub cluster_size: Option<u32>,
    pub radius: Option<f64>,
    pub block: Option<f64>,
    pub street_width: Option<f64>,
    #[serde(flatten)]
    pub reading: Reading,
}

/// A Manhattan grid, whose outer streets are the edges of the area. Each pair is along x and along y.
pub struct Streets {
    pub blocks: [u32; 2],
    /// From one street's middle to the next one's.
    pub pitch: [f64; 2],
    pub width: f64,
}

impl Mobility {
    /// None if a file or a list of places overrules it.
    pub fn model_in_use(&self) -> Option<MobilityModel> {
        (self.file.is_none() && self.positions.is_empty()).then(|| self.model.unwrap_or_default())
    }

    /// What a group takes from it: the model and its keys, but no file and no places.
    pub fn inherited(&self) -> Self {
        Self {
            positions: Vec::new(),
            file: None,
            digest: None,
            activity: None,
            activity_digest: None,
            reading: Reading::default(),
            ..self.clone()
        }
    }

    /// The blocks are stretched or shrunk a little, so that whole ones fill the area.
    pub fn streets(&self, Point([length, width, _]): Point) -> Streets {
        let blocks = [length, width].map(|side| (side / self.block.unwrap_or(BLOCK_METRES)).round().max(1.0));
        Streets {
            blocks: blocks.map(|count| count as u32),
            pitch: [length / blocks[0], width / blocks[1]],
            width: self.street_width.unwrap_or(STREET_METRES),
        }
    }
}
