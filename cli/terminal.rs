//! Results on standard output; warnings and progress on standard error.

use std::io::Write;
use std::sync::Mutex;

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use routemend_lab::{Error, Lab, Listener, Progress};

const STEPS_A_RUN: u64 = 1000;
/// How often a log, which shows no bar, gets a line.
const LOG_LINES: usize = 20;

/// A reader that has had enough, such as `head`, is no error.
pub fn print(text: &str) -> Result<(), Error> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("cannot write the results: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn show_warnings(lab: &Lab) {
    lab.take_warnings().iter().for_each(|warning| eprintln!("routemend: {warning}"));
}

#[derive(Clone, Copy, PartialEq)]
pub enum Count {
    /// For the few runs of one seed.
    Percent,
    Runs,
}

struct Meter {
    bar: ProgressBar,
    ended: usize,
    total: usize,
}

impl Meter {
    fn new(count: Count, total: usize) -> Self {
        let template = match count {
            Count::Percent => "simulating {wide_bar} {percent}%, {eta} left",
            Count::Runs => "{wide_bar} {msg}, {eta} left",
        };
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar = ProgressBar::new(STEPS_A_RUN * total as u64).with_style(style);
        Self { bar: bar.with_message(format!("0 of {total} runs")), ended: 0, total }
    }

    fn count_run(&mut self, count: Count) {
        self.ended += 1;
        let Self { ended, total, .. } = *self;
        self.bar.set_message(format!("{ended} of {total} runs"));
        if count == Count::Runs && self.bar.is_hidden() && total > 1 && ended % total.div_ceil(LOG_LINES) == 0
        {
            let left = self.bar.elapsed().mul_f64((total - ended) as f64 / ended as f64);
            eprintln!("routemend: {ended} of {total} runs, {} left", HumanDuration(left));
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

/// Does the work with a listener that shows its progress.
pub fn with_progress<T>(lab: &Lab, count: Count, work: impl FnOnce(Listener) -> T) -> T {
    let meter = Mutex::new(Meter { bar: ProgressBar::hidden(), ended: 0, total: 0 });
    work(&|progress| {
        let mut meter = meter.lock().expect("no holder panics");
        let say = |line: String| meter.bar.suspend(|| eprintln!("{line}"));
        lab.take_warnings().iter().for_each(|warning| say(format!("routemend: {warning}")));
        match progress {
            Progress::Surveyed { folder, missing, runs } => {
                say(format!("routemend: {}: {missing} of {runs} runs are missing", folder.display()))
            }
            Progress::Began(runs) => *meter = Meter::new(count, runs),
            Progress::Advanced(share) => meter.bar.inc((share * STEPS_A_RUN as f64).round() as u64),
            Progress::Ended => meter.count_run(count),
            Progress::Failed { error, command } => {
                say(format!("routemend: a run failed: {error}\n  {command}"))
            }
            Progress::Message(line) => say(line.to_owned()),
            Progress::Output(line) => drop(writeln!(std::io::stdout(), "{line}")),
            Progress::Submitted { job, runs, tasks } => {
                say(format!("routemend: submitted {runs} runs as the {tasks} tasks of Slurm job {job}"))
            }
            Progress::ReportScheduled { job, logs } => {
                say(format!("routemend: job {job} then writes the report; logs go to {}", logs.display()))
            }
            _ => {}
        }
    })
}
