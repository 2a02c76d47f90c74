//! Files that appear whole or not at all, whoever else is writing.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use serde::Serialize;

use crate::error::Error;

fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    // As any new file, for others on a shared disk; the umask still applies.
    let mut file = tempfile::Builder::new().permissions(Permissions::from_mode(0o666)).tempfile_in(folder)?;
    file.as_file_mut().write_all(content)?;
    file.as_file().sync_all()?;
    file.persist(path)?;
    Ok(())
}

pub fn write(path: &Path, content: &[u8]) -> Result<(), Error> {
    replace(path, content).map_err(|error| Error::Failed(format!("cannot write {}: {error}", path.display())))
}

pub fn write_json(path: &Path, value: &impl Serialize) -> Result<(), Error> {
    write(path, (serde_json::to_string(value).expect("plain data") + "\n").as_bytes())
}
