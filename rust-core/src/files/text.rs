//! Reads text as people save it.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::MultiGzDecoder;

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// Files in which people keep their data, by their first bytes.
const BINARY_KINDS: [(&[u8], &str); 6] = [
    (b"PAR1", "a Parquet table, which must be exported as CSV"),
    (b"PK\x03\x04", "a zip archive or a spreadsheet, which must be unpacked or saved as CSV"),
    (b"SQLite format 3", "an SQLite database, whose table must be exported as CSV"),
    (b"\x89HDF", "an HDF5 file, whose table must be exported as CSV"),
    (b"MATLAB 5", "a MATLAB file, whose table must be exported as CSV"),
    (b"\x93NUMPY", "a NumPy array, which must be exported as CSV"),
];

/// The text with `\n` line ends, from UTF-8, UTF-16 or Latin-1, gzipped or not. An error does not name the file.
pub fn read(path: &Path, max_bytes: u64) -> Result<String, String> {
    let bytes = unpack(path, max_bytes).map_err(|error| error.to_string())?;
    if let Some((_, kind)) = BINARY_KINDS.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(format!("this is not a text file: it is {kind}"));
    }
    let (text, encoding, is_damaged) = guess_encoding(&bytes).decode(&bytes);
    if is_damaged || text.contains('\0') {
        return Err(format!("this is not a text file, or it is damaged {}", encoding.name()));
    }
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into_owned() })
}

/// As UTF-8, for a file too large to hold. What has no byte-order mark and is not UTF-16 is taken for Latin-1:
/// that may garble a letter, but never makes two names one.
pub fn stream(path: &Path) -> io::Result<impl Read + use<>> {
    let mut file = BufReader::new(File::open(path)?);
    let is_packed = file.fill_buf()?.starts_with(&GZIP_MAGIC);
    let mut source: Box<dyn BufRead> =
        if is_packed { Box::new(BufReader::new(MultiGzDecoder::new(file))) } else { Box::new(file) };
    let encoding =
        Some(guess_encoding(source.fill_buf()?)).filter(|&guess| guess != UTF_8).unwrap_or(WINDOWS_1252);
    Ok(DecodeReaderBytesBuilder::new()
        .encoding(Some(encoding))
        .bom_override(true)
        .strip_bom(true)
        .build(source))
}

fn within(size: u64, max_bytes: u64) -> io::Result<u64> {
    let complaint = || io::Error::other(format!("the file is over the limit of {max_bytes} bytes, unpacked"));
    if size <= max_bytes { Ok(size) } else { Err(complaint()) }
}

/// The file and its size on disk.
pub fn open_within(path: &Path, max_bytes: u64) -> io::Result<(File, u64)> {
    let file = File::open(path)?;
    let size = within(file.metadata()?.len(), max_bytes)?;
    Ok((file, size))
}

/// A file's size is found before any of it is kept, so that one past the limit costs no memory.
fn unpack(path: &Path, max_bytes: u64) -> io::Result<Vec<u8>> {
    let check = |size: u64| within(size, max_bytes);
    let (file, mut size) = open_within(path, max_bytes)?;
    let mut file = BufReader::new(file);
    let mut source: Box<dyn Read> = if file.fill_buf()?.starts_with(&GZIP_MAGIC) {
        if stated_size(&mut file, size)?.is_some_and(|stated| stated > max_bytes) {
            return Err(io::Error::other(format!(
                "the file is over the limit of {max_bytes} bytes, unpacked, or it is cut short"
            )));
        }
        let unpacked = io::copy(&mut MultiGzDecoder::new(&mut file).take(max_bytes + 1), &mut io::sink());
        size =
            check(unpacked.map_err(|error| io::Error::other(format!("the gzip data is damaged: {error}")))?)?;
        file.rewind()?;
        Box::new(MultiGzDecoder::new(file))
    } else {
        Box::new(file)
    };
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize)?;
    check(source.by_ref().take(max_bytes + 1).read_to_end(&mut bytes)? as u64)?;
    Ok(bytes)
}

/// What gzip's last four bytes say, if that is possible for a file of this size. It spares seconds of unpacking.
fn stated_size(file: &mut BufReader<File>, packed: u64) -> io::Result<Option<u64>> {
    const GREATEST_RATIO: u64 = 1032;
    let mut last = [0; 4];
    let is_read = file.seek(io::SeekFrom::End(-4)).is_ok() && file.read_exact(&mut last).is_ok();
    file.rewind()?;
    let stated = u32::from_le_bytes(last).into();
    Ok((is_read && stated <= packed * GREATEST_RATIO).then_some(stated))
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
