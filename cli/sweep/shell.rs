//! Command lines in which users' text stays text.

use crate::error::Error;

pub fn quote(word: &str) -> Result<String, Error> {
    shlex::try_quote(word).map(String::from).map_err(|error| Error::BadInput(format!("{word:?}: {error}")))
}

/// This program by its absolute path, with these arguments.
pub fn routemend(arguments: &[impl AsRef<str>]) -> Result<String, Error> {
    let program = std::env::current_exe()
        .map_err(|error| Error::Failed(format!("cannot find this program: {error}")))?;
    let program = program.display().to_string();
    let words = [program.as_str()].into_iter().chain(arguments.iter().map(AsRef::as_ref));
    Ok(words.map(quote).collect::<Result<Vec<_>, _>>()?.join(" "))
}
