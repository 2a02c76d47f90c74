//! `routemend rerun`.

use std::num::NonZero;
use std::path::PathBuf;

use routemend_lab::{Error, Lab, Repetition};

use super::plugins::Plugins;
use crate::terminal::{self, Count};

const MOST_SHOWN: usize = 10;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// A movement or traffic file of which the folder has no copy; it is known by its content
    #[arg(long = "input", value_name = "FILE")]
    inputs: Vec<PathBuf>,
    /// How many runs at once [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// Runs the Python code that the folder holds, which can do all that you can
    #[arg(long)]
    trust_code: bool,
    #[command(flatten)]
    _plugins: Plugins,
}

fn describe(Repetition { file, differences, .. }: &Repetition) -> String {
    let shown: String =
        differences.iter().take(MOST_SHOWN).map(|difference| format!("  {difference}\n")).collect();
    let more = differences.len().saturating_sub(MOST_SHOWN);
    format!(
        "{}\n{shown}{}",
        file.display(),
        if more > 0 { format!("  and {more} more\n") } else { String::new() }
    )
}

pub fn rerun(
    lab: &mut Lab,
    Arguments { folder, inputs, jobs, trust_code, .. }: Arguments,
) -> Result<(), Error> {
    lab.set_jobs(jobs);
    lab.set_trusts_code(trust_code);
    let all = terminal::with_progress(lab, Count::Runs, |listener| lab.rerun(&folder, &inputs, listener))?;
    let differing: Vec<String> = all.iter().filter(|run| !run.differences.is_empty()).map(describe).collect();
    let runs = all.iter().filter(|run| !run.file.is_dir()).count();
    let same = all.len() - differing.len();
    terminal::print(&format!("{}{same} of {runs} runs gave the same result again\n", differing.concat()))?;
    if differing.is_empty() { Ok(()) } else { Err(Error::Failed("the folder does not repeat".to_owned())) }
}
