//! The lab, with Python's values for arguments. Results go back as JSON, as the command prints them.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;
use std::str::FromStr;

use clap::ValueEnum;
use pyo3::prelude::*;
use routemend_lab::{self as lab, Placement, Worker};

use crate::episode::Episode;
use crate::supervision::{BadInput, exception, supervise};

/// A `routemend._launch.Launcher`.
#[derive(FromPyObject)]
pub struct Launcher {
    program: PathBuf,
    arguments: Vec<OsString>,
    variables: Vec<(OsString, OsString)>,
}

impl From<Launcher> for Worker {
    fn from(Launcher { program, arguments, variables }: Launcher) -> Self {
        let worker = Self::new(program).with_arguments(arguments);
        variables.into_iter().fold(worker, |worker, (name, value)| worker.with_variable(name, value))
    }
}

fn parse<T: FromStr<Err = String>>(text: &str) -> PyResult<T> {
    text.parse().map_err(BadInput::new_err)
}

fn choose<T: ValueEnum>(option: &str, text: &str) -> PyResult<T> {
    T::from_str(text, true).map_err(|_| {
        let names = T::value_variants()
            .iter()
            .filter_map(|value| Some(value.to_possible_value()?.get_name().to_owned()));
        let names = names.collect::<Vec<_>>().join(", ");
        BadInput::new_err(format!("invalid value '{text}' for {option}; the possible values are {names}"))
    })
}

/// A `routemend._setup.Setup`.
#[derive(FromPyObject)]
struct Setup {
    scenario: PathBuf,
    protocols: Vec<String>,
    settings: Vec<String>,
    radio: Option<String>,
    movement: Option<String>,
    traffic: Option<String>,
}

impl Setup {
    fn parse(self) -> PyResult<lab::Setup> {
        let mut setup = lab::Setup::new(self.scenario);
        setup.protocols = self.protocols.iter().map(|spec| parse(spec)).collect::<PyResult<_>>()?;
        setup.radio = self.radio.map(|radio| choose("radio", &radio)).transpose()?;
        (setup.settings, setup.movement, setup.traffic) = (self.settings, self.movement, self.traffic);
        Ok(setup)
    }
}

/// A `routemend._setup.Grid`.
#[derive(FromPyObject)]
struct Grid {
    seeds: String,
    vary: Vec<String>,
    keep: Vec<String>,
    interval: Option<f64>,
    slurm: bool,
    tasks: Option<NonZero<usize>>,
}

pub fn to_json(result: &lab::RunResult) -> String {
    serde_json::to_string(result).expect("a result is plain data")
}

/// Each is for one call, so that it takes the classes as they are then.
#[pyclass(frozen, module = "routemend._native")]
pub struct Lab {
    lab: lab::Lab,
    progress: Py<PyAny>,
}

#[pymethods]
impl Lab {
    #[new]
    fn new(worker: Launcher, progress: Py<PyAny>, jobs: Option<NonZero<usize>>, trusts_code: bool) -> Self {
        let mut lab = lab::Lab::new(Worker::from(worker).apart_from_the_terminal());
        lab.set_jobs(jobs);
        lab.set_trusts_code(trusts_code);
        Self { lab, progress }
    }

    fn protocols(&self, setup: Setup) -> PyResult<Vec<String>> {
        Ok(setup.parse()?.chosen_protocols().map_err(exception)?.iter().map(ToString::to_string).collect())
    }

    /// Returns the results and the failures.
    fn run(
        &self,
        py: Python,
        setup: Setup,
        seed: u64,
        outputs: &str,
    ) -> PyResult<(Vec<String>, Vec<String>)> {
        let outputs = serde_json::from_str(outputs).map_err(|error| BadInput::new_err(error.to_string()))?;
        let setup = setup.parse()?;
        let done = supervise(py, &self.lab, &self.progress, |listener| {
            self.lab.run(&setup, seed, &outputs, listener)
        })?;
        Ok((done.results.iter().map(to_json).collect(), done.failures))
    }

    /// Returns the CSV of the sweep's runs that are done, their values, and the report's page if it was written.
    fn sweep(
        &self,
        py: Python,
        setup: Setup,
        grid: Grid,
        out: PathBuf,
    ) -> PyResult<(Vec<u8>, String, Option<PathBuf>)> {
        let mut sweep = lab::Sweep::new(setup.parse()?, parse(&grid.seeds)?);
        sweep.vary = grid.vary.iter().map(|axis| parse(axis)).collect::<PyResult<_>>()?;
        sweep.keep = grid.keep.iter().map(|kept| choose("keep", kept)).collect::<PyResult<_>>()?;
        sweep.interval = grid.interval;
        let placement = if grid.slurm { Placement::Slurm { tasks: grid.tasks } } else { Placement::Here };
        supervise(py, &self.lab, &self.progress, |listener| {
            let outcome = self.lab.sweep(&sweep, &out, placement, listener)?;
            let table = self.lab.table(&out, &outcome.runs)?;
            let values = serde_json::to_string(&table.values).expect("values are plain data");
            Ok((table.csv, values, outcome.report.map(|report| report.page)))
        })
    }

    fn report(&self, py: Python, folder: PathBuf) -> PyResult<()> {
        supervise(py, &self.lab, &self.progress, |_| self.lab.report(&folder)).map(drop)
    }

    fn rerun(
        &self,
        py: Python,
        folder: PathBuf,
        inputs: Vec<PathBuf>,
    ) -> PyResult<Vec<(PathBuf, Vec<String>)>> {
        let all =
            supervise(py, &self.lab, &self.progress, |listener| self.lab.rerun(&folder, &inputs, listener))?;
        Ok(all.into_iter().map(|repetition| (repetition.file, repetition.differences)).collect())
    }

    fn episode(
        &self,
        py: Python,
        setup: Setup,
        seed: u64,
        max_candidates: NonZero<usize>,
    ) -> PyResult<Episode> {
        let setup = setup.parse()?;
        let episode = supervise(py, &self.lab, &self.progress, |_| self.lab.episode(&setup, seed))?;
        Episode::new(py, episode, seed, max_candidates)
    }
}
