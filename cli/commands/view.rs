//! `routemend view`.

use std::path::PathBuf;

use crate::error::Error;
use crate::{outputs, view};

#[derive(clap::Args)]
pub struct Arguments {
    /// From `run --trace` or RoutemendHelper::EnableTrace; several play side by side
    #[arg(value_name = "TRACE", required = true)]
    traces: Vec<PathBuf>,
    /// The page to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

pub fn view(arguments: &Arguments) -> Result<(), Error> {
    outputs::check_files([&arguments.out], &arguments.traces)?;
    view::write(&arguments.out, &view::page(&arguments.traces, None, Vec::new())?)
}
