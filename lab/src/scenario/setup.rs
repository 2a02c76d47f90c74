//! What a run and a sweep are asked to simulate.

use std::path::PathBuf;

use super::{Draft, RadioModel};
use crate::context::Context;
use crate::error::Error;
use crate::protocol::Protocol;
use crate::worker::Worker;

/// A scenario, and what to change in it. Errors name a field by its option in the command.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Setup {
    /// A TOML file, the name of a built-in scenario, or an inline table such as `{nodes = 20}`.
    pub scenario: PathBuf,
    /// If there are none, the scenario's are run.
    pub protocols: Vec<Protocol>,
    pub radio: Option<RadioModel>,
    /// Each is `KEY=VALUE`, as after `--set`.
    pub settings: Vec<String>,
    /// A file of movement.
    pub movement: Option<String>,
    /// A file of flows.
    pub traffic: Option<String>,
}

impl Setup {
    pub fn new(scenario: impl Into<PathBuf>) -> Self {
        Self { scenario: scenario.into(), ..Self::default() }
    }

    /// Those that a run of it would have.
    #[doc(hidden)]
    pub fn chosen_protocols(&self) -> Result<Vec<Protocol>, Error> {
        // The run itself gives the warnings.
        let unheard = Context::new(Worker::new(""));
        Ok(self.draft(&unheard)?.unchecked().choose_protocols(&self.protocols))
    }

    pub(crate) fn draft(&self, context: &Context) -> Result<Draft, Error> {
        let mut draft = Draft::open(&self.scenario)?;
        if draft.is_blank {
            context.warn(format!("{} sets nothing, so every key has its default", self.scenario.display()));
        }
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
