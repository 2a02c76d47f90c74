//! Starts a worker on a job, and takes only a result that is true to it.

use std::io::{self, BufRead, BufReader, Read, Write};

use super::job::{Job, SIMULATE};
use super::message::Message;
use crate::context::{Context, Listener, Progress};
use crate::result::RunResult;

const KEPT_MESSAGE_BYTES: usize = 2000;

/// What becomes of the worker's standard error.
#[derive(Clone, Copy, PartialEq)]
pub enum Messages {
    PassedOn,
    /// Its end becomes part of the error, if the run fails.
    Kept,
}

fn lines(source: impl Read) -> impl Iterator<Item = String> {
    BufReader::new(source)
        .split(b'\n')
        .map_while(Result::ok)
        .map(|line| String::from_utf8_lossy(&line).into_owned())
}

/// Returns the end of what was kept.
fn listen(source: impl Read, listener: Listener, messages: Messages) -> String {
    let mut kept = Vec::new();
    for line in lines(source) {
        match messages {
            Messages::PassedOn => listener(Progress::Message(&line)),
            Messages::Kept => kept.extend(line.bytes().chain([b'\n'])),
        }
        kept.drain(..kept.len().saturating_sub(KEPT_MESSAGE_BYTES));
    }
    String::from_utf8_lossy(&kept).into_owned()
}

fn converse(context: &Context, job: &Job, listener: Listener, messages: Messages) -> io::Result<RunResult> {
    let mut child = context.running.start(&context.worker, SIMULATE)?;
    let (order, stderr) = (job.order(), child.stderr.take().expect("stderr is piped"));
    let (mut result, mut cause) = (None, None);
    let said = std::thread::scope(|scope| {
        let said = scope.spawn(|| listen(stderr, listener, messages));
        // If the child dies before it has read this, its status tells more than the broken pipe.
        let _ = child.stdin.take().expect("stdin is piped").write_all(&order);
        for line in lines(child.stdout.take().expect("stdout is piped")) {
            match serde_json::from_str(&line) {
                Ok(Message::Progress(fraction)) => listener(Progress::Advanced(fraction)),
                Ok(Message::Done(done)) => result = Some(*done),
                Ok(Message::Failed(failure)) => cause = Some(failure),
                Err(_) => listener(Progress::Output(&line)),
            }
        }
        said.join().unwrap_or_default()
    });
    let status = context.running.wait_for(child)?;
    result.filter(|_| status.success()).ok_or_else(|| {
        let cause = cause.unwrap_or_else(|| format!("the simulation ended with {status}"));
        io::Error::other(format!("{cause}\n{said}").trim_end())
    })
}

/// `memory_share` caps a job that has no cap of its own.
pub fn run(
    context: &Context,
    job: &Job,
    memory_share: u64,
    listener: Listener,
    messages: Messages,
) -> Result<RunResult, String> {
    let job = &Job { max_memory: job.max_memory.or(Some(memory_share)), ..job.clone() };
    let outcome = converse(context, job, listener, messages);
    // First, since an ns-3 with assertions aborts when it cannot write.
    job.outputs.check_written(job.scenario.total_nodes(), outcome.is_ok())?;
    checked(outcome.map_err(|error| error.to_string())?)
}

pub fn checked(result: RunResult) -> Result<RunResult, String> {
    if result.maker() != RunResult::own_maker() {
        return Err(format!("the worker is {}, and this is {}", result.maker(), RunResult::own_maker()));
    }
    result
        .check()
        .map_err(|problem| format!("its result does not add up: {problem}; please report this fault"))?;
    Ok(result)
}
