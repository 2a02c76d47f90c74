//! Running simulations. Each gets a child process, since ns-3 is a singleton and may abort.

mod bridge;
mod child;
mod oracle;
mod summary;

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Command, Stdio};

pub use child::serve;
use serde::{Deserialize, Serialize};

use crate::outputs::Outputs;
use crate::parallel::on_all_cores;
use crate::protocol::Protocol;
use crate::result::RunResult;
use crate::scenario::Scenario;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub protocol: Protocol,
    pub seed: u64,
    pub scenario: Scenario,
    pub outputs: Outputs,
}

/// A line from the child to its parent.
#[derive(Serialize, Deserialize)]
enum Report {
    /// The share of the run that was done since the last report.
    Progress(f64),
    Done(Box<RunResult>),
}

/// Runs the jobs on all cores. The outcomes are in the jobs' order.
pub fn run_all(jobs: &[Job], progress: &(dyn Fn(f64) + Sync)) -> Vec<Result<RunResult, String>> {
    on_all_cores(jobs, |job| run_one(job, progress).map_err(|error| error.to_string()))
}

fn run_one(job: &Job, progress: &dyn Fn(f64)) -> io::Result<RunResult> {
    let mut child = Command::new(std::env::current_exe()?)
        .arg("simulate")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    // If the child dies before it has read this, its status tells more than the broken pipe.
    let _ = child.stdin.take().expect("stdin is piped").write_all(&serde_json::to_vec(job)?);
    let mut result = None;
    for line in BufReader::new(child.stdout.take().expect("stdout is piped")).lines().map_while(Result::ok) {
        match serde_json::from_str(&line) {
            Ok(Report::Progress(fraction)) => progress(fraction),
            Ok(Report::Done(done)) => result = Some(*done),
            // The user has sent a trace to /dev/stdout.
            Err(_) => drop(writeln!(io::stdout(), "{line}")),
        }
    }
    let status = child.wait()?;
    result
        .filter(|_| status.success())
        .ok_or_else(|| io::Error::other(format!("the simulation ended with {status}")))
}
