//! Running simulations. Each gets a child process, since ns-3 is a singleton and may abort.

mod bridge;
mod child;
mod oracle;
mod plan;
mod summary;

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Command, Stdio};

pub use child::serve;
use serde::{Deserialize, Serialize};

use crate::outputs::Outputs;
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

/// What becomes of the child's standard error.
#[derive(Clone, Copy, PartialEq)]
pub enum Messages {
    Shown,
    /// Its end becomes part of the error, if the run fails.
    Kept,
}

const KEPT_MESSAGE_BYTES: usize = 2000;

pub fn run(job: &Job, progress: &dyn Fn(f64), messages: Messages) -> io::Result<RunResult> {
    let mut child = Command::new(std::env::current_exe()?)
        .arg("simulate")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(if messages == Messages::Kept { Stdio::piped() } else { Stdio::inherit() })
        .spawn()?;
    let listener = child.stderr.take().map(|stderr| std::thread::spawn(|| io::read_to_string(stderr)));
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
    let said = listener.and_then(|listener| listener.join().ok()?.ok()).unwrap_or_default();
    result.filter(|_| status.success()).ok_or_else(|| {
        let end = String::from_utf8_lossy(&said.as_bytes()[said.len().saturating_sub(KEPT_MESSAGE_BYTES)..]);
        io::Error::other(format!("the simulation ended with {status}\n{end}").trim_end())
    })
}
