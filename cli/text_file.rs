//! Reads text as people save it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::Error;

/// The text with `\n` line ends, from UTF-8, UTF-16 or Latin-1.
pub fn read(path: &Path, max_bytes: u64) -> Result<String, Error> {
    let refuse = |cause: String| Error::BadInput(format!("{}: {cause}", path.display()));
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(max_bytes + 1).read_to_end(&mut bytes))
        .map_err(|error| refuse(error.to_string()))?;
    if bytes.len() as u64 > max_bytes {
        return Err(refuse(format!("the file is over the limit of {max_bytes} bytes")));
    }
    let (text, encoding, is_damaged) = guess_encoding(&bytes).decode(&bytes);
    if is_damaged || text.contains('\0') {
        return Err(refuse(format!("this is not a text file, or it is damaged {}", encoding.name())));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// For a file without a byte-order mark; `decode` lets a mark overrule it.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
