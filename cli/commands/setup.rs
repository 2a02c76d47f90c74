//! The arguments that `run` and `sweep` share.

use std::path::PathBuf;

use routemend_lab::{Protocol, RadioModel, Setup};

use super::plugins::Plugins;

#[derive(clap::Args)]
pub struct Options {
    /// A TOML file, or a built-in name: prm, lrcn, ira, compare, highway, drones, mesh, city, swarm, sensors
    scenario: PathBuf,
    /// A protocol to run, such as aodv+prm; name several to compare them [default: the scenario's]
    #[arg(long = "protocol", short, value_name = "SPEC", value_delimiter = ',')]
    protocols: Vec<Protocol>,
    /// The radio model [default: the scenario's]
    #[arg(long, ignore_case = true)]
    radio: Option<RadioModel>,
    /// Changes a key of the scenario, such as mobility.max_speed=20
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
    /// Moves the nodes as a file says: ns-2, BonnMotion, The ONE, SUMO's FCD, a list of places, or a table
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    movement: Option<String>,
    /// Takes the flows from a cbrgen file, or a CSV of source,destination,start,stop,rate,bytes
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    traffic: Option<String>,
    #[command(flatten)]
    _plugins: Plugins,
}

impl From<Options> for Setup {
    fn from(Options { scenario, protocols, radio, settings, movement, traffic, .. }: Options) -> Self {
        let mut setup = Self::new(scenario);
        (setup.protocols, setup.radio, setup.settings) = (protocols, radio, settings);
        (setup.movement, setup.traffic) = (movement, traffic);
        setup
    }
}
