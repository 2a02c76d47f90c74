//! Python's classes as parts of the register, and their code as the lab carries it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use pyo3::call::PyCallArgs;
use pyo3::conversion::FromPyObjectOwned;
use pyo3::prelude::*;
use routemend_core::extend::{Part, Register};
use routemend_core::files::text;
use routemend_core::router::parameters::{Kind, Parameter};
use routemend_lab::bindings::{Code, Interpreter};
use serde_json::Value;

use crate::instance::{Class, Recipe, explain, parts_module};
use crate::policy::Policy;
use crate::protocol::Protocol;
use crate::supervision::BadInput;

const MAX_PLUGIN_BYTES: u64 = 10_000_000;

/// A `routemend._parts.Description`.
#[derive(FromPyObject)]
pub struct Description {
    name: String,
    summary: String,
    is_base: bool,
    methods: Vec<String>,
    /// Each with its name, its default, its least and greatest value, and whether it is a flag.
    parameters: Vec<(String, f64, f64, f64, bool)>,
}

impl From<Description> for Part {
    fn from(Description { name, summary, is_base, methods, parameters }: Description) -> Self {
        let parameter = |(own, default, min, max, is_flag): (String, _, _, _, _)| Parameter {
            key: format!("{name}.{}", own.to_lowercase()).leak(),
            kind: if is_flag { Kind::Flag } else { Kind::Real },
            default,
            min,
            max,
            help: format!("The attribute {own} of its class in Python.").leak(),
        };
        let parameters: &[Parameter] = parameters.into_iter().map(parameter).collect::<Vec<_>>().leak();
        let (name, summary): (&str, &str) = (name.leak(), summary.leak());
        let class = Arc::new(Class { name, methods, parameters });
        let part = if is_base {
            Self::base(name, summary, move |values| Protocol::new(Recipe::new(&class, values)))
        } else {
            Self::policy(name, summary, move |values| Policy::new(Recipe::new(&class, values)))
        };
        part.with_parameters(parameters)
    }
}

/// Raises an exception unless a class may have this name.
#[pyfunction]
pub fn check_name(name: &str) -> PyResult<()> {
    Register::default().check_name(name).map_err(|error| BadInput::new_err(error.to_string()))
}

/// Makes these the program's parts, beside routemend's own. Returns the warnings.
#[pyfunction]
pub fn install(classes: Vec<Description>) -> PyResult<Vec<String>> {
    let register = classes.into_iter().map(Part::from).try_fold(Register::default(), Register::with);
    register.map_err(|error| BadInput::new_err(error.to_string()))?.reinstall();
    Ok(Register::installed().warnings().collect())
}

pub struct Classes;

fn call<T: for<'py> FromPyObjectOwned<'py>>(
    function: &str,
    arguments: impl for<'py> PyCallArgs<'py>,
) -> Result<T, String> {
    Python::attach(|py| {
        let answer = parts_module(py).and_then(|module| module.call_method1(function, arguments));
        answer.and_then(|answer| answer.extract().map_err(Into::into)).map_err(|error| explain(py, &error))
    })
}

fn order(function: &str, arguments: impl for<'py> PyCallArgs<'py>) -> Result<(), String> {
    call::<Option<bool>>(function, arguments).map(drop)
}

impl Interpreter for Classes {
    fn open(&self, file: &Path) -> Result<(), String> {
        order("open_plugin", (routemend_lab::absolute(file)?, text::read(file, MAX_PLUGIN_BYTES)?))
    }

    fn code_of(&self, part: &str) -> Result<Option<Code>, String> {
        let Some((fingerprint, body)) = call::<Option<(String, String)>>("code_of", (part,))? else {
            return Ok(None);
        };
        Ok(Some(Code::new(
            part,
            &fingerprint,
            serde_json::from_str(&body).map_err(|error| error.to_string())?,
        )))
    }

    fn load(&self, code: &Code) -> Result<(), String> {
        order("load", (code.part.as_str(), code.body.to_string()))
    }

    fn begin_run(&self, seed: u64) -> Result<(), String> {
        order("begin_run", (seed,))
    }

    fn end_run(&self) -> Result<BTreeMap<String, BTreeMap<u32, Value>>, String> {
        serde_json::from_str(&call::<String>("end_run", ())?).map_err(|error| format!("hand_back: {error}"))
    }
}
