//! `routemend._native`: the lab and the routers' traits, translated for Python. It decides nothing.

// Only `context` has an exception.
#![deny(unsafe_code)]

mod arguments;
mod context;
mod episode;
mod experiments;
mod instance;
mod observation;
mod packets;
mod parts;
mod policy;
mod protocol;
mod supervision;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Does what the arguments ask of a worker, and ends the process. Returns if they ask nothing of one.
#[pyfunction]
fn serve_if_worker(arguments: Vec<OsString>) {
    routemend_lab::serve_if_worker(arguments);
}

/// The `routemend` command. Returns its exit status.
#[pyfunction]
fn command(py: Python, worker: experiments::Launcher, arguments: Vec<OsString>) -> u8 {
    match py.detach(|| routemend::obey_arguments(worker.into(), &arguments)) {
        Ok(()) => 0,
        Err(error) => error.exit_status(),
    }
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::arguments::{Data, Link, Node, OfferedRoute, Search};
    #[pymodule_export]
    use super::context::Context;
    #[pymodule_export]
    use super::episode::Episode;
    #[pymodule_export]
    use super::experiments::Lab;
    #[pymodule_export]
    use super::observation::Choice;
    #[pymodule_export]
    use super::packets::{Arrival, Facts, Frame, Packet, Received, Signal};
    #[pymodule_export]
    use super::parts::{check_name, install};
    #[pymodule_export]
    use super::{command, serve_if_worker};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    const FEATURES: [&str; super::observation::FEATURES.len()] = super::observation::FEATURES;

    #[pymodule_init]
    fn init(_module: &pyo3::Bound<pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        routemend_lab::bindings::install_interpreter(&super::parts::Classes);
        Ok(())
    }
}
