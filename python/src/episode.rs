//! A steered run, as the environments see it.

use std::num::NonZero;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use routemend_core::ledger::{self, Outcome};
use routemend_lab::bindings::{self, Pause, Question};

use crate::arguments::{Link, Node, number};
use crate::experiments::to_json;
use crate::instance::generator;
use crate::observation::Choice;
use crate::supervision::exception;

/// The fields of a `routemend.env.Fate`.
type Fate = ((u32, u32, Option<u16>), bool, bool, Option<f64>, f64, Option<u32>, Option<&'static str>);

fn fields(ledger::Fate { source, destination, id, deadline, outcome }: ledger::Fate) -> Fate {
    let packet = (number(source), number(destination), id);
    match outcome {
        Outcome::Delivered { delay, is_on_time, hops } => {
            (packet, true, is_on_time, Some(delay), deadline, Some(hops), None)
        }
        Outcome::Lost(reason) => (packet, false, false, None, deadline, None, Some(reason.name())),
        Outcome::InFlight => (packet, false, false, None, deadline, None, Some("in_flight")),
    }
}

#[pyclass(module = "routemend._native")]
pub struct Episode {
    /// None once the run is over.
    run: Option<bindings::Episode>,
    #[pyo3(get)]
    nodes: u32,
    /// The one that waits for an action.
    #[pyo3(get)]
    choice: Option<Py<Choice>>,
    /// In JSON, after the end.
    #[pyo3(get)]
    result: Option<String>,
    random: Py<PyAny>,
    max_candidates: NonZero<usize>,
}

impl Episode {
    pub fn new(
        py: Python,
        run: bindings::Episode,
        seed: u64,
        max_candidates: NonZero<usize>,
    ) -> PyResult<Self> {
        let (nodes, random) = (run.nodes(), generator(py, seed)?);
        Ok(Self { run: Some(run), nodes, choice: None, result: None, random, max_candidates })
    }

    fn choice_of(&self, py: Python, Question { node, packet, candidates }: Question) -> PyResult<Py<Choice>> {
        let node = Py::new(py, Node::new(number(node.id), node, self.random.clone_ref(py)))?;
        Py::new(
            py,
            Choice::of(node, (&packet).into(), candidates.iter().map(Link::from), self.max_candidates),
        )
    }
}

#[pymethods]
impl Episode {
    /// Answers the choice that waits, if one does, and runs to the next. Returns the fates that became known.
    fn advance(&mut self, py: Python, action: i64) -> PyResult<Vec<Fate>> {
        // After an exception it stays taken, which ends the worker: the caller has missed a step.
        let mut run =
            self.run.take().ok_or_else(|| PyRuntimeError::new_err("the episode is over; call reset()"))?;
        if let Some(choice) = self.choice.take() {
            run.answer(choice.get().index_of(action));
        }
        loop {
            match py.detach(|| run.advance()).map_err(exception)? {
                Pause::Interrupted => {
                    py.check_signals()?;
                    continue;
                }
                Pause::Question(question) => self.choice = Some(self.choice_of(py, *question)?),
                Pause::End(result) => self.result = Some(to_json(&result)),
            }
            let fates = run.take_fates().into_iter().map(fields).collect();
            self.run = self.choice.is_some().then_some(run);
            return Ok(fates);
        }
    }

    fn close(&mut self) {
        (self.run, self.choice) = (None, None);
    }
}
