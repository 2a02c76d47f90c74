//! A run that waits at each choice of next hop until its parent has chosen.

use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::process::{Child, ChildStdin, ChildStdout, Stdio};

use routemend_core::ledger::Fate;

use super::job::{Job, SIMULATE};
use super::message::Message;
use super::turn::{self, Question, Turn};
use super::{agent, memory, parent};
use crate::error::Error;
use crate::result::RunResult;
use crate::worker::Worker;

/// Where an episode has stopped.
#[derive(Debug)]
pub enum Pause {
    Question(Box<Question>),
    End(Box<RunResult>),
    /// A signal came while the worker was busy. [`Episode::advance`] may be called again.
    Interrupted,
}

/// It has a worker of its own, which ends when it is dropped.
#[derive(Debug)]
pub struct Episode {
    worker: Child,
    answers: ChildStdin,
    turns: BufReader<ChildStdout>,
    fates: Vec<Fate>,
    nodes: u32,
    /// A copy that a fork has made must leave the worker alone.
    owner: u32,
}

impl Episode {
    pub(crate) fn begin(worker: &Worker, job: Job) -> Result<Self, Error> {
        agent::join(&job.protocol).map_err(Error::BadInput)?;
        let nodes = job.scenario.total_nodes();
        let max_memory = job.max_memory.or_else(|| Some(memory::share(1, 1)));
        let mut worker =
            worker.start(SIMULATE, Stdio::inherit()).map_err(|error| Error::Failed(error.to_string()))?;
        let mut answers = worker.stdin.take().expect("stdin is piped");
        let turns = BufReader::new(worker.stdout.take().expect("stdout is piped"));
        // Here and in `answer`, a worker that has died tells more by its output than by the broken pipe.
        let _ = answers.write_all(&Job { max_memory, is_steered: true, ..job }.order());
        Ok(Self { worker, answers, turns, fates: Vec::new(), nodes, owner: std::process::id() })
    }

    pub fn nodes(&self) -> u32 {
        self.nodes
    }

    /// To the last question: an index into its candidates. None drops the packet.
    pub fn answer(&mut self, candidate: Option<u32>) {
        let _ = self.answers.write_all(&candidate.unwrap_or(turn::NONE).to_le_bytes());
    }

    /// Waits until the run stops.
    pub fn advance(&mut self) -> Result<Pause, Error> {
        self.listen().map_err(|error| Error::Failed(format!("the episode failed: {error}")))
    }

    /// Those that became known since the last call.
    pub fn take_fates(&mut self) -> Vec<Fate> {
        std::mem::take(&mut self.fates)
    }

    fn listen(&mut self) -> io::Result<Pause> {
        loop {
            let next = match self.turns.fill_buf() {
                Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(Pause::Interrupted),
                bytes => bytes?.first().copied(),
            };
            match next {
                None => {
                    return Err(io::Error::other(format!(
                        "the simulation ended with {}",
                        self.worker.wait()?
                    )));
                }
                Some(turn::MARK) => {
                    let Turn { fates, question } = Turn::read(&mut self.turns)?;
                    self.fates.extend(fates);
                    if let Some(question) = question {
                        return Ok(Pause::Question(Box::new(question)));
                    }
                }
                Some(_) => {
                    let mut line = Vec::new();
                    self.turns.read_until(b'\n', &mut line)?;
                    match serde_json::from_slice(&line) {
                        Ok(Message::Done(result)) => {
                            return Ok(Pause::End(Box::new(
                                parent::checked(*result).map_err(io::Error::other)?,
                            )));
                        }
                        Ok(Message::Failed(cause)) => return Err(io::Error::other(cause)),
                        Ok(Message::Progress(_)) | Err(_) => {}
                    }
                }
            }
        }
    }
}

impl Drop for Episode {
    fn drop(&mut self) {
        if self.owner == std::process::id() {
            let _ = self.worker.kill().and_then(|()| self.worker.wait());
        }
    }
}
