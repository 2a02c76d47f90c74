//! The arguments that `run` and `sweep` share.

use std::path::PathBuf;

use super::{Draft, RadioModel};
use crate::error::Error;
use crate::protocol::Protocol;

#[derive(clap::Args)]
pub struct Options {
    /// A TOML file, or a built-in name: prm, lrcn, ira, compare, highway, drones, mesh
    pub scenario: PathBuf,
    /// A protocol to run, such as aodv+prm; name several to compare them [default: the scenario's]
    #[arg(long = "protocol", short, value_name = "SPEC", value_delimiter = ',')]
    pub protocols: Vec<Protocol>,
    /// The radio model [default: the scenario's]
    #[arg(long, ignore_case = true)]
    radio: Option<RadioModel>,
    /// Changes a key of the scenario, such as mobility.max_speed=20
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
    /// Moves the nodes as a file says: ns-2, BonnMotion, or SUMO's FCD
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    movement: Option<String>,
    /// Takes the flows from a cbrgen file, or a CSV of source,destination,start,stop,rate,bytes
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    traffic: Option<String>,
}

impl Options {
    pub fn draft(&self) -> Result<Draft, Error> {
        let mut draft = Draft::open(&self.scenario)?;
        let file = |key: &str, path: &String| format!("{key}={}", toml::Value::from(path.as_str()));
        let flags = [
            ("--radio", self.radio.map(|model| format!("radio.model={model}"))),
            ("--movement", self.movement.as_ref().map(|path| file("mobility.file", path))),
            ("--traffic", self.traffic.as_ref().map(|path| file("traffic.file", path))),
        ];
        let settings = self.settings.iter().map(|setting| ("--set", setting.clone()));
        for (flag, setting) in
            settings.chain(flags.into_iter().filter_map(|(flag, setting)| Some((flag, setting?))))
        {
            draft.apply(&setting).map_err(|problem| Error::BadInput(format!("{flag}: {problem}")))?;
        }
        Ok(draft)
    }
}
