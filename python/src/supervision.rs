//! The lab's work on a thread of its own, so that Python's thread can hear Ctrl-C and show progress.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;
use routemend_lab::{Error, Lab, Listener, Progress};

pyo3::import_exception!(routemend._errors, BadInput);
pyo3::import_exception!(routemend._errors, Failed);

const BETWEEN_LOOKS: Duration = Duration::from_millis(50);
/// As much as Python's own thread has, since classes are pickled there.
const STACK_BYTES: usize = 8 << 20;

pub fn exception(error: Error) -> PyErr {
    match error {
        Error::BadInput(message) => BadInput::new_err(message),
        other => Failed::new_err(other.to_string()),
    }
}

/// A method of `routemend._progress.Progress`, and its argument.
type News = (&'static str, Argument);

#[derive(IntoPyObject)]
enum Argument {
    Runs(usize),
    Share(f64),
    Text(String),
}

fn news(progress: Progress) -> Option<News> {
    Some(match progress {
        Progress::Began(runs) => ("begin", Argument::Runs(runs)),
        Progress::Advanced(share) => ("advance", Argument::Share(share)),
        Progress::Ended => ("count", Argument::Runs(1)),
        Progress::Failed { error, command } => ("fail", Argument::Text(format!("{error}\n  {command}"))),
        Progress::Message(line) | Progress::Output(line) => ("say", Argument::Text(line.to_owned())),
        Progress::Submitted { job, runs, .. } => {
            ("say", Argument::Text(format!("routemend: submitted {runs} runs as Slurm job {job}")))
        }
        _ => return None,
    })
}

fn pass_on(lab: &Lab, progress: &Py<PyAny>, news: Option<News>) -> PyResult<()> {
    Python::attach(|py| {
        py.check_signals()?;
        let warnings = lab.take_warnings().into_iter().map(|warning| ("warn", Argument::Text(warning)));
        warnings
            .chain(news)
            .try_for_each(|(method, argument)| progress.call_method1(py, method, (argument,)).map(drop))
    })
}

/// An exception, such as that of Ctrl-C, is raised once the workers have ended.
pub fn supervise<T: Send>(
    py: Python,
    lab: &Lab,
    progress: &Py<PyAny>,
    work: impl FnOnce(Listener) -> Result<T, Error> + Send,
) -> PyResult<T> {
    py.detach(|| {
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
                work(&|progress| news(progress).into_iter().for_each(|news| drop(sender.send(news))))
            })?;
            loop {
                let received = receiver.recv_timeout(BETWEEN_LOOKS);
                let is_over = matches!(received, Err(RecvTimeoutError::Disconnected));
                pass_on(lab, progress, received.ok()).inspect_err(|_| lab.stop())?;
                if is_over {
                    return worker
                        .join()
                        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                        .map_err(exception);
                }
            }
        })
    })
}
