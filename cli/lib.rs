//! The `routemend` command. It is a library so that a crate with protocols of its own can be that command too.

mod commands;
mod digest;
mod dissector;
mod error;
pub mod inputs;
mod outputs;
pub mod parallel;
mod protocol;
pub mod readers;
mod report;
mod result;
mod scenario;
mod simulation;
pub mod statistics;
mod studies;
mod sweep;
mod table;
mod text_file;
mod view;

#[cfg(not(feature = "mimalloc"))]
pub use std::alloc::System as Allocator;
use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use commands::{catalogue, help, new, replay, run};
use error::Error;
/// It also replaces malloc, on which ns-3 spends a tenth of a run.
#[cfg(feature = "mimalloc")]
pub use mimalloc::MiMalloc as Allocator;
use routemend_core::register::Register;

/// Runs and compares MANET routing protocols in ns-3.
#[derive(Parser)]
#[command(version = concat!(env!("CARGO_PKG_VERSION"), " (ns-", env!("NS3_VERSION"), ")"))]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Simulates a scenario once for each protocol, and prints the results side by side
    Run(Box<run::Arguments>),
    /// Runs protocols by values by seeds into a folder, and reports on them
    Sweep(Box<commands::sweep::Arguments>),
    /// Repeats a paper's experiments, and gives a verdict on each of its claims
    Reproduce(Box<studies::Arguments>),
    /// Writes report.html, results.csv and figures/ for a result folder
    Report {
        #[arg(value_name = "DIR")]
        folder: std::path::PathBuf,
    },
    /// Writes one page that plays traces side by side
    View(commands::view::Arguments),
    /// Prints a Wireshark plug-in, in Lua, for the protocols' own messages and headers
    Dissector,
    /// Lists the protocols, or the parameters of one
    Protocols {
        /// A protocol, such as aodv+prm
        spec: Option<String>,
    },
    /// Runs one router of `run --record` again, checks its outputs and prints its trace
    Replay { file: std::path::PathBuf },
    /// Writes a crate with a small working protocol, its tests and its own command
    New(new::Arguments),
    /// Prints the completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Prints the man page
    Man,
    /// Runs the one simulation that standard input describes
    #[command(hide = true)]
    Simulate,
    /// Says whether ns-3 takes this default for an attribute
    #[command(hide = true)]
    CheckAttribute { name: String, value: String },
    /// Does a part of the runs that --slurm or --print-commands handed out
    #[command(hide = true)]
    Work(sweep::batch::WorkArguments),
}

/// Writes results to standard output. A reader that has had enough, such as `head`, is no error.
fn print(text: &str) -> Result<(), Error> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("cannot write the results: {error}")))
        }
        _ => Ok(()),
    }
}

/// The command, with the protocols of this register.
pub fn main_with(register: Register) -> ExitCode {
    register.install();
    main()
}

pub fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Run(arguments) => run::run(&arguments),
        Command::Protocols { spec } => catalogue::describe(spec.as_deref()).and_then(|text| print(&text)),
        Command::Sweep(arguments) => commands::sweep::sweep(&arguments),
        Command::Reproduce(arguments) => studies::reproduce(&arguments),
        Command::Report { folder } => report::report(&folder, &studies::names()),
        Command::View(arguments) => commands::view::view(&arguments),
        Command::Dissector => print(&dissector::plug_in()),
        Command::Work(arguments) => sweep::batch::work(&arguments),
        Command::New(arguments) => new::write_crate(&arguments),
        Command::Replay { file } => replay::replay(&file),
        Command::Completions { shell } => print(&help::completions(Arguments::command(), shell)),
        Command::Man => print(&help::man_page(&Arguments::command())),
        Command::Simulate => simulation::serve(),
        Command::CheckAttribute { name, value } => simulation::check_attribute(&name, &value),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("routemend: {error}");
            error.exit_code()
        }
    }
}
