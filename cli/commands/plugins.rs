//! `--plugin`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Arg, Command, value_parser};
use routemend_lab::{Error, Lab};

const FILES: &str = "plugins";

#[derive(clap::Args)]
pub struct Plugins {
    /// Adds the policies and protocols of a Python file; only the command that pip installs can
    #[arg(id = FILES, long = "plugin", value_name = "FILE.py")]
    _files: Vec<PathBuf>,
}

/// It comes before the arguments are read in earnest, since a spec may name a plugin's parts.
pub fn load(lab: &Lab, command: Command, arguments: &[OsString]) -> Result<(), Error> {
    let as_text = |argument: Arg| match argument.get_id().as_str() {
        "protocols" => argument.value_parser(value_parser!(String)),
        _ => argument,
    };
    let Ok(matches) = command.mut_subcommands(|own| own.mut_args(as_text)).try_get_matches_from(arguments)
    else {
        return Ok(());
    };
    let files = matches.subcommand().and_then(|(_, own)| own.try_get_many::<PathBuf>(FILES).ok()?);
    files.into_iter().flatten().try_for_each(|file| lab.load_plugin(file))
}
