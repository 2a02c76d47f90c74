//! One node's instance of a class, and the end of a run in which it raises an exception.

use std::sync::Arc;

use pyo3::prelude::*;
use routemend_core::extend::Parameters;
use routemend_core::router::parameters::Parameter;
use routemend_lab::bindings::fail_run;

pub fn parts_module(py: Python<'_>) -> PyResult<Bound<'_, PyModule>> {
    py.import("routemend._parts")
}

/// With its traceback, as Python prints it.
pub fn explain(py: Python, error: &PyErr) -> String {
    let text = || parts_module(py)?.call_method1("explain", (error.clone_ref(py).into_value(py),))?.extract();
    text().unwrap_or_else(|_: PyErr| error.to_string())
}

pub struct Class {
    pub name: &'static str,
    /// Those that it defines itself.
    pub methods: Vec<String>,
    pub parameters: &'static [Parameter],
}

/// Routers are also built only to be inspected, so the object is made when it is first needed.
pub struct Recipe {
    pub class: Arc<Class>,
    settings: Vec<f64>,
}

impl Recipe {
    pub fn new(class: &Arc<Class>, parameters: &Parameters) -> Self {
        let settings = class.parameters.iter().map(|parameter| parameters.get(parameter)).collect();
        Self { class: class.clone(), settings }
    }

    pub fn defines(&self, method: &str) -> bool {
        self.class.methods.iter().any(|own| own == method)
    }

    pub fn make(&self, py: Python) -> PyResult<Py<PyAny>> {
        Ok(parts_module(py)?.call_method1("instantiate", (self.class.name, &self.settings))?.unbind())
    }

    /// So that it is asked at the end for what it hands back.
    pub fn enrol(&self, object: &Bound<PyAny>, node: u32) -> PyResult<()> {
        parts_module(object.py())?.call_method1("enrol", (self.class.name, node, object)).map(drop)
    }

    /// `place` is the node and the time, once they are known.
    pub fn end_run(&self, py: Python, method: &str, place: Option<(u32, f64)>, error: &PyErr) -> ! {
        let place =
            place.map_or("before the start".to_owned(), |(node, now)| format!("at node {node}, at {now} s"));
        let cause = format!("{}.{method} failed {place}:\n{}", self.class.name, explain(py, error));
        eprintln!("routemend: {}", fail_run(cause));
        std::process::exit(1)
    }
}

/// A `random.Random`.
pub fn generator(py: Python, seed: u64) -> PyResult<Py<PyAny>> {
    Ok(py.import("random")?.call_method1("Random", (seed,))?.unbind())
}
