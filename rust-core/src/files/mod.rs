//! The reading of files that both the command and the ns-3 module need.

pub mod polygons;
pub mod text;
pub mod xml;

use std::path::Path;

const SHOWN_CHARACTERS: usize = 80;

/// The start of a user's text, for a message.
pub fn shown(text: &str) -> String {
    text.chars()
        .take(SHOWN_CHARACTERS)
        .map(|character| if character.is_control() { ' ' } else { character })
        .collect()
}

/// A problem with its place. Line 0 stands for the whole file.
pub fn complaint(path: &Path, line: usize, problem: &str) -> String {
    let place = if line == 0 { String::new() } else { format!(", line {line}") };
    format!("{}{place}: {problem}", path.display())
}
