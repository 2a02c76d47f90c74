//! `routemend view`.

use std::path::{Path, PathBuf};

use routemend_lab::{Error, Lab};

#[derive(clap::Args)]
pub struct Arguments {
    /// From `run --trace` or RoutemendHelper::EnableTrace; several play side by side
    #[arg(value_name = "TRACE", required = true)]
    traces: Vec<PathBuf>,
    /// The page to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

pub fn view(lab: &Lab, arguments: &Arguments) -> Result<(), Error> {
    lab.view(&arguments.traces, &arguments.out).map(|()| announce(&arguments.out))
}

pub fn announce(page: &Path) {
    eprintln!("routemend: wrote {}; open it in a browser", page.display());
}
