//! Running simulations. Each gets a child process, since ns-3 is a singleton and may abort.

mod attribute_check;
mod bridge;
mod budget;
mod child;
mod faults;
mod flows;
mod layout;
pub mod memory;
mod oracle;
mod plan;
mod random;
mod summary;

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Command, Stdio};

pub use attribute_check::check_attribute;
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
    /// In MB.
    pub max_memory: Option<u64>,
}

impl Job {
    pub fn new(protocol: &Protocol, seed: u64, mut scenario: Scenario, outputs: Outputs) -> Self {
        let max_memory = scenario.max_memory.take().map(u64::from);
        Self { protocol: protocol.clone(), seed, scenario, outputs, max_memory }
    }
}

/// A line from the child to its parent.
#[derive(Serialize, Deserialize)]
enum Report {
    /// The share of the run that was done since the last report.
    Progress(f64),
    Done(Box<RunResult>),
    Failed(String),
}

/// What becomes of the child's standard error.
#[derive(Clone, Copy, PartialEq)]
pub enum Messages {
    Shown,
    /// Its end becomes part of the error, if the run fails.
    Kept,
}

const KEPT_MESSAGE_BYTES: usize = 2000;

/// `memory_share` caps a job that has no cap of its own.
pub fn run(
    job: &Job,
    memory_share: u64,
    progress: &dyn Fn(f64),
    messages: Messages,
) -> io::Result<RunResult> {
    let job = &Job { max_memory: job.max_memory.or(Some(memory_share)), ..job.clone() };
    let mut child = Command::new(std::env::current_exe()?)
        .arg("simulate")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(if messages == Messages::Kept { Stdio::piped() } else { Stdio::inherit() })
        .spawn()?;
    let listener = child.stderr.take().map(|stderr| std::thread::spawn(|| io::read_to_string(stderr)));
    // If the child dies before it has read this, its status tells more than the broken pipe.
    let _ = child.stdin.take().expect("stdin is piped").write_all(&serde_json::to_vec(job)?);
    let (mut result, mut cause) = (None, None);
    for line in BufReader::new(child.stdout.take().expect("stdout is piped")).lines().map_while(Result::ok) {
        match serde_json::from_str(&line) {
            Ok(Report::Progress(fraction)) => progress(fraction),
            Ok(Report::Done(done)) => result = Some(*done),
            Ok(Report::Failed(failure)) => cause = Some(failure),
            // The user has sent a trace to /dev/stdout.
            Err(_) => drop(writeln!(io::stdout(), "{line}")),
        }
    }
    let status = child.wait()?;
    let said = listener.and_then(|listener| listener.join().ok()?.ok()).unwrap_or_default();
    result.filter(|_| status.success()).ok_or_else(|| {
        let end = String::from_utf8_lossy(&said.as_bytes()[said.len().saturating_sub(KEPT_MESSAGE_BYTES)..]);
        let cause = cause.unwrap_or_else(|| format!("the simulation ended with {status}"));
        io::Error::other(format!("{cause}\n{end}").trim_end())
    })
}
