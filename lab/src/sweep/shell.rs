//! Command lines in which users' text stays text.

use crate::error::Error;
use crate::worker::Worker;

pub fn quote(word: &str) -> Result<String, Error> {
    shlex::try_quote(word).map(String::from).map_err(|error| Error::BadInput(format!("{word:?}: {error}")))
}

/// The worker, with these arguments.
pub fn routemend(worker: &Worker, arguments: &[impl AsRef<str>]) -> Result<String, Error> {
    let start = [worker.program.as_os_str()].into_iter().chain(worker.arguments.iter().map(AsRef::as_ref));
    let start: Vec<_> = start.map(|word| word.to_string_lossy()).collect();
    let words = start.iter().map(AsRef::as_ref).chain(arguments.iter().map(AsRef::as_ref));
    Ok(words.map(quote).collect::<Result<Vec<_>, _>>()?.join(" "))
}
