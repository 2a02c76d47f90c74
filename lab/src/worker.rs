//! The processes that simulate.

use std::ffi::OsString;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard};

use rustix::process::{Pid, Signal, kill_process, kill_process_group};

use crate::error::Error;

const STOPPED: &str = "the work was stopped";

/// The program that is started for each simulation: the `routemend` command, or any that calls
/// [`serve_if_worker`](crate::serve_if_worker). Runs that are handed to other machines need the command.
#[derive(Clone, Debug)]
pub struct Worker {
    pub(crate) program: PathBuf,
    pub(crate) arguments: Vec<OsString>,
    environment: Vec<(OsString, OsString)>,
    is_apart: bool,
}

impl Worker {
    pub fn new(program: impl Into<PathBuf>) -> Self {
        Self { program: program.into(), arguments: Vec::new(), environment: Vec::new(), is_apart: false }
    }

    /// They come before those that say what to do, as `-m routemend` would after `python`.
    pub fn with_arguments(mut self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        self.arguments.extend(arguments.into_iter().map(Into::into));
        self
    }

    /// Sets a variable in the environment of the workers on this machine.
    pub fn with_variable(mut self, name: impl Into<OsString>, value: impl Into<OsString>) -> Self {
        self.environment.push((name.into(), value.into()));
        self
    }

    /// The terminal's Ctrl-C then reaches only the program that starts them, which calls
    /// [`Lab::stop`](crate::Lab::stop). Otherwise a run that it ends could be stored as one that failed.
    pub fn apart_from_the_terminal(self) -> Self {
        Self { is_apart: true, ..self }
    }

    pub(crate) fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(&self.arguments).envs(self.environment.iter().cloned());
        if self.is_apart {
            command.process_group(0);
        }
        command
    }

    /// With pipes to its standard input and output.
    pub(crate) fn start(&self, task: &str, errors: Stdio) -> io::Result<Child> {
        let child =
            self.command().arg(task).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(errors).spawn();
        child.map_err(|error| io::Error::other(format!("cannot start {}: {error}", self.program.display())))
    }
}

#[derive(Debug, Default)]
struct State {
    workers: Vec<Pid>,
    is_stopped: bool,
}

/// The workers that are under way, so that another thread can end them.
#[derive(Debug, Default)]
pub struct Running(Mutex<State>);

impl Running {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().expect("no holder panics")
    }

    pub fn start(&self, worker: &Worker, task: &str) -> io::Result<Child> {
        let mut state = self.state();
        if state.is_stopped {
            return Err(io::Error::other(STOPPED));
        }
        let child = worker.start(task, Stdio::piped())?;
        state.workers.push(Pid::from_child(&child));
        Ok(child)
    }

    /// It is forgotten first, since the system may then give its number to another process.
    pub fn wait_for(&self, mut child: Child) -> io::Result<ExitStatus> {
        self.state().workers.retain(|&worker| worker != Pid::from_child(&child));
        child.wait()
    }

    pub fn stop(&self) {
        let mut state = self.state();
        state.is_stopped = true;
        for &worker in &state.workers {
            // One that leads a group takes along what it has started.
            let _ = kill_process_group(worker, Signal::KILL).or_else(|_| kill_process(worker, Signal::KILL));
        }
    }

    pub fn check_not_stopped(&self) -> Result<(), Error> {
        if self.state().is_stopped { Err(Error::Failed(STOPPED.to_owned())) } else { Ok(()) }
    }
}
