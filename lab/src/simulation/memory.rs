//! The cap on a simulation's memory.

use std::fs;
use std::path::Path;
use std::time::Duration;

const MEGABYTE: u64 = 1_000_000;
/// The rest is for the system, and for what a run takes between two looks.
const USABLE_PER_CENT: u64 = 80;
const BETWEEN_LOOKS: Duration = Duration::from_millis(20);

/// The sum of these lines of a file in /proc, in bytes.
fn sum_of(file: &str, names: &[&str]) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    let lines = text.lines().filter_map(|line| line.split_once(':')).filter(|(name, _)| names.contains(name));
    lines.map(|(_, value)| Some(1024 * value.split_whitespace().next()?.parse::<u64>().ok()?)).sum()
}

/// Those of a container or a Slurm job: of this process's control groups, and of all above them.
fn group_limits() -> Vec<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let folders = groups
        .lines()
        .filter_map(|line| line.splitn(3, ':').nth(2))
        .flat_map(|path| Path::new(path).ancestors());
    let files = folders.map(Path::display).flat_map(|folder| {
        [
            format!("/sys/fs/cgroup{folder}/memory.max"),
            format!("/sys/fs/cgroup/memory{folder}/memory.limit_in_bytes"),
        ]
    });
    files.filter_map(|file| fs::read_to_string(file).ok()?.trim().parse().ok()).collect()
}

/// In MB, for one of the runs that go at once. Each may have a limit of its own from Slurm or a container.
pub fn share(runs_here: usize, runs_on_the_machine: usize) -> u64 {
    let machine =
        sum_of("/proc/meminfo", &["MemTotal"]).map(|bytes| bytes / runs_on_the_machine.max(1) as u64);
    let groups = group_limits().into_iter().map(|bytes| bytes / runs_here.max(1) as u64);
    groups.chain(machine).min().unwrap_or(u64::MAX) / MEGABYTE * USABLE_PER_CENT / 100
}

/// Watches the memory in use: a limit on addresses would also count what the allocator only reserves.
pub fn watch(megabytes: u64, on_excess: impl FnOnce() + Send + 'static) {
    std::thread::spawn(move || {
        while sum_of("/proc/self/status", &["VmRSS", "VmSwap"]).unwrap_or(0) / MEGABYTE < megabytes {
            std::thread::sleep(BETWEEN_LOOKS);
        }
        on_excess();
    });
}
