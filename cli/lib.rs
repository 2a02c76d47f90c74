//! The `routemend` command. It is a library so that a crate with protocols of its own can be that command too.

mod commands;
mod dissector;
mod table;
mod terminal;

#[cfg(not(feature = "mimalloc"))]
pub use std::alloc::System as Allocator;
use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use commands::plugins::{self, Plugins};
use commands::{catalogue, help, new, replay, rerun, run, sweep, view};
/// It also replaces malloc, on which ns-3 spends a tenth of a run.
#[cfg(feature = "mimalloc")]
pub use mimalloc::MiMalloc as Allocator;
use routemend_core::extend::Register;
use routemend_lab::{Error, Lab, Worker};
// Released paths.
#[doc(hidden)]
pub use routemend_lab::{inputs, parallel, readers, statistics};
use terminal::print;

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
    Sweep(Box<sweep::SweepArguments>),
    /// Repeats a paper's experiments, and gives a verdict on each of its claims
    Reproduce(Box<sweep::StudyArguments>),
    /// Writes report.html, results.csv and figures/ for a result folder
    Report {
        #[arg(value_name = "DIR")]
        folder: std::path::PathBuf,
    },
    /// Runs a result folder again from what it holds, and says what differs
    Rerun(rerun::Arguments),
    /// Writes one page that plays traces side by side
    View(view::Arguments),
    /// Prints a Wireshark plug-in, in Lua, for the protocols' own messages and headers
    Dissector,
    /// Lists the protocols, or the parameters of one
    Protocols {
        /// A protocol, such as aodv+prm
        spec: Option<String>,
        #[command(flatten)]
        plugins: Plugins,
    },
    /// Runs one router of `run --record` again, checks its outputs and prints its trace
    Replay {
        file: std::path::PathBuf,
        #[command(flatten)]
        plugins: Plugins,
    },
    /// Writes a crate with a small working protocol or policy, its tests and its own command
    New(new::Arguments),
    /// Prints the completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Prints the man page
    Man,
    /// Does a part of the runs that --slurm or --print-commands handed out
    #[command(hide = true)]
    Work(sweep::WorkArguments),
}

/// The command, with the parts of this register.
pub fn main_with(register: Register) -> ExitCode {
    register.install();
    main()
}

pub fn main() -> ExitCode {
    routemend_lab::serve_if_worker(std::env::args_os().skip(1));
    // Without /proc, the name by which it was started is the best that it knows.
    let program =
        std::env::current_exe().unwrap_or_else(|_| std::env::args_os().next().unwrap_or_default().into());
    let outcome = obey_arguments(Worker::new(program), &std::env::args_os().collect::<Vec<_>>());
    outcome.map_or_else(|error| error.exit_code(), |()| ExitCode::SUCCESS)
}

/// The command, for a program that starts its workers in another way. The error has been printed.
#[doc(hidden)]
pub fn obey_arguments(worker: Worker, arguments: &[OsString]) -> Result<(), Error> {
    let mut lab = Lab::new(worker);
    let outcome = plugins::load(&lab, Arguments::command(), arguments).and_then(|()| {
        let command = Arguments::parse_from(arguments).command;
        Register::installed().warnings().for_each(|warning| eprintln!("routemend: {warning}"));
        obey(&mut lab, command)
    });
    terminal::show_warnings(&lab);
    outcome.inspect_err(|error| eprintln!("routemend: {error}"))
}

fn obey(lab: &mut Lab, command: Command) -> Result<(), Error> {
    match command {
        Command::Run(arguments) => run::run(lab, *arguments),
        Command::Sweep(arguments) => sweep::sweep(lab, *arguments),
        Command::Reproduce(arguments) => sweep::reproduce(lab, *arguments),
        Command::Work(arguments) => sweep::work(lab, arguments),
        Command::Report { folder } => sweep::report(lab, &folder),
        Command::Rerun(arguments) => rerun::rerun(lab, arguments),
        Command::View(arguments) => view::view(lab, &arguments),
        Command::Protocols { spec, .. } => print(&catalogue::describe(spec.as_deref())?),
        Command::Dissector => print(&dissector::plug_in()),
        Command::New(arguments) => new::write_crate(&arguments),
        Command::Replay { file, .. } => replay::replay(&file),
        Command::Completions { shell } => print(&help::completions(Arguments::command(), shell)),
        Command::Man => print(&help::man_page(&Arguments::command())),
    }
}
