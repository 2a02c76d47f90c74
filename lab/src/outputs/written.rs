//! Whether ns-3 wrote its own files whole. It ignores a write that fails.

use std::fs::{File, OpenOptions};
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::FileTypeExt;
use std::path::Path;

use rustix::io::Errno;
use rustix::process::{Resource, getrlimit};

/// Fails as a write to the file did, if the cause lasts: a full disk, or a limit on a file's size.
fn probe(path: &Path) -> io::Result<()> {
    let Ok(found) = path.metadata() else { return Ok(()) };
    if found.is_file() {
        // A write past that limit would end this process with a signal.
        if getrlimit(Resource::Fsize).current.is_some_and(|limit| found.len() >= limit) {
            return Err(Errno::FBIG.into());
        }
        let mut file = OpenOptions::new().append(true).open(path)?;
        return file.write_all(b"\n").and_then(|()| file.set_len(found.len()));
    }
    // Nothing is written to a device, yet a full one refuses it.
    if found.file_type().is_char_device() {
        OpenOptions::new().write(true).open(path)?.write(&[]).map(drop)
    } else {
        Ok(())
    }
}

pub fn is_whole_capture(file: File) -> io::Result<bool> {
    const FILE_HEADER_BYTES: u64 = 24;
    let (size, mut file, mut at) = (file.metadata()?.len(), BufReader::new(file), FILE_HEADER_BYTES);
    // Two times, the length that was captured, and the frame's own; in this machine's byte order.
    let mut record = [[0; 4]; 4];
    file.seek(SeekFrom::Start(at))?;
    while at + size_of_val(&record) as u64 <= size {
        file.read_exact(record.as_flattened_mut())?;
        let length = u32::from_ne_bytes(record[2]);
        file.seek_relative(length.into())?;
        at += size_of_val(&record) as u64 + u64::from(length);
    }
    Ok(at == size)
}

pub fn is_whole_animation(mut file: File) -> io::Result<bool> {
    let mut end = Vec::new();
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(64)))?;
    file.read_to_end(&mut end)?;
    Ok(end.trim_ascii_end().ends_with(b"</anim>"))
}

/// `is_whole` is None for a run that failed, whose files are cut anyway.
pub fn check(path: &Path, is_whole: Option<fn(File) -> io::Result<bool>>) -> Result<(), String> {
    let checked = probe(path).and_then(|()| match is_whole.filter(|_| path.is_file()) {
        Some(is_whole) if !is_whole(File::open(path)?)? => {
            Err(io::Error::other("it is cut short; was the disk full?"))
        }
        _ => Ok(()),
    });
    checked.map_err(|error| format!("cannot write {}: {error}", path.display()))
}
