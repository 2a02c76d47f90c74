//! Runs programs, with their CPU time and memory, and sums up over seeds.

use std::ffi::OsString;
use std::io::read_to_string;
use std::ops::RangeInclusive;
use std::process::{Command, Stdio};

use routemend::parallel::on_all_cores;
use routemend::statistics::Sample;
use serde_json::Value;
use statrs::statistics::Statistics;

pub struct Usage {
    pub stdout: String,
    pub cpu_seconds: f64,
    pub peak_megabytes: f64,
}

/// The figures cover the program and the children that it waited for.
#[expect(clippy::zombie_processes, reason = "wait4 reaps it")]
pub fn execute(command: &mut Command) -> Usage {
    let mut child = command.stdout(Stdio::piped()).spawn().expect("the program starts");
    let stdout = read_to_string(child.stdout.take().expect("stdout is piped")).expect("it prints text");
    let mut status = 0;
    // SAFETY: rusage is plain numbers, and both pointers outlive the call.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(child.id().cast_signed(), &raw mut status, 0, &raw mut usage);
        usage
    };
    assert_eq!(status, 0, "{command:?} failed");
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    Usage {
        stdout,
        cpu_seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        peak_megabytes: usage.ru_maxrss as f64 / 1024.0,
    }
}

/// Another build can be measured in place of this one.
pub fn program() -> OsString {
    std::env::var_os("ROUTEMEND").unwrap_or_else(|| env!("CARGO_BIN_EXE_routemend").into())
}

pub fn routemend(arguments: &str) -> Usage {
    execute(Command::new(program()).args(arguments.split_whitespace()))
}

/// One result, with its usage and some derived figures added. `arguments` follow `routemend run`, and name one protocol.
pub fn run(arguments: &str, seed: u32) -> Value {
    let line = format!("run {arguments} --seed {seed} --json");
    let usage = routemend(&line);
    let mut result: Value = serde_json::from_str(&usage.stdout).expect("one result");
    for share in ["delivery", "on_time", "worst_flow"] {
        result[format!("{share}_percent")] =
            result[format!("{share}_ratio")].as_f64().map(|ratio| 100.0 * ratio).into();
    }
    result["hop_count"] = result["delivered"]
        .as_f64()
        .zip(result["hops_mean"].as_f64())
        .map(|(packets, hops)| packets * hops)
        .into();
    result["requests"] = result["control"]["rreq"].as_u64().unwrap_or(0).into();
    result["goodput_mbps"] = result["goodput_bps"].as_f64().map(|bits| bits / 1e6).into();
    result["cpu_seconds"] = usage.cpu_seconds.into();
    result["peak_megabytes"] = usage.peak_megabytes.into();
    result
}

/// Results of one protocol.
pub struct Runs(pub Vec<Value>);

impl Runs {
    pub fn of(arguments: &str, seeds: RangeInclusive<u32>) -> Self {
        Self(on_all_cores(&seeds.collect::<Vec<_>>(), |&seed| run(arguments, seed)))
    }

    pub fn values(&self, key: &str) -> Vec<f64> {
        self.0.iter().filter_map(|result| result[key].as_f64()).collect()
    }

    pub fn mean(&self, key: &str) -> f64 {
        self.values(key).mean()
    }

    pub fn min(&self, key: &str) -> f64 {
        self.values(key).min()
    }

    pub fn max(&self, key: &str) -> f64 {
        self.values(key).max()
    }

    /// The mean with its 95% interval.
    pub fn cell(&self, key: &str, decimals: usize) -> String {
        let sample: Sample = (0..).zip(self.values(key)).collect();
        sample.estimate().map_or_else(|| "-".to_owned(), |estimate| estimate.text(decimals))
    }
}

/// `titles` are separated by " | ".
pub fn print_heading(titles: &str) {
    println!("| {titles} |\n|{}", " --- |".repeat(titles.split(" | ").count()));
}

pub fn print_row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}
