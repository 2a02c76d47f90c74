//! The core alone, in replay, and the memory of long runs.

use std::fs;
use std::hint::black_box;

use routemend_core::recording::Recording;

use crate::measure::{print_heading, print_row, routemend};

const ROUNDS: usize = 5;

fn thread_seconds() -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer outlives the call.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &raw mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

/// The inputs of every node of a run, and the CPU seconds that the routers take for them. Decoding is not counted.
fn replay_all(folder: &std::path::Path) -> (usize, f64) {
    let (mut inputs, mut seconds) = (0, 0.0);
    for entry in fs::read_dir(folder).expect("the run made it").flatten() {
        let bytes = fs::read(entry.path()).expect("a recording is readable");
        let recording = Recording::parse(&bytes).expect("it is whole");
        let steps: Vec<_> = recording.steps().flatten().collect();
        inputs += steps.len();
        for _ in 0..ROUNDS {
            let (mut router, start) = (recording.router(), thread_seconds());
            for step in &steps {
                router.handle(step.time, step.input.clone());
                while black_box(router.poll()).is_some() {}
                black_box(router.deadline());
            }
            seconds += (thread_seconds() - start) / ROUNDS as f64;
        }
    }
    (inputs, seconds)
}

pub fn print_replay() {
    print_heading("protocol | inputs | million inputs a CPU second | share of the run's CPU time (%)");
    for spec in ["mend", "aodv", "aodv+prm+lrcn+shortcut+repair", "dsr", "ssa", "zrp", "ira"] {
        let folder = tempfile::tempdir().expect("there is a scratch folder");
        let run = format!("run prm --radio fast -p {spec}");
        routemend(&format!("{run} --record {}", folder.path().display()));
        let (inputs, seconds) = replay_all(folder.path());
        let share = 100.0 * seconds / routemend(&run).cpu_seconds;
        print_row(&[
            format!("`{spec}`"),
            inputs.to_string(),
            format!("{:.1}", inputs as f64 / seconds / 1e6),
            format!("{share:.0}"),
        ]);
    }
}

pub fn print_memory() {
    print_heading("run | seconds | peak memory (MB) | ten times as long (MB) | ratio");
    let cases = [
        ("prm --radio fast -p mend", 200),
        ("prm --radio fast -p aodv+prm+lrcn+shortcut+repair", 200),
        ("prm --radio fast -p dsr+prm", 200),
        ("prm --radio fast -p ssa", 200),
        ("prm --radio fast -p zrp", 200),
        ("prm --radio fast -p ira", 200),
        ("lrcn --radio fast -p aodv", 200),
        ("prm -p mend", 40),
    ];
    for (arguments, seconds) in cases {
        let [short, long] = [seconds, 10 * seconds]
            .map(|seconds| routemend(&format!("run {arguments} --set duration={seconds}")).peak_megabytes);
        print_row(&[
            format!("`{arguments}`"),
            seconds.to_string(),
            format!("{short:.0}"),
            format!("{long:.0}"),
            format!("{:.2}", long / short),
        ]);
    }
}
