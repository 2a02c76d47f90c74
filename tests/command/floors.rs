//! The source's own shape: each floor imports only those below it.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::in_checkout;

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => path
            .extension()
            .filter(|&extension| extension == "rs")
            .map(|_| path.to_owned())
            .into_iter()
            .collect(),
    }
}

/// The top modules that the code names, apart from its tests and its re-exports.
fn imports(code: &str) -> Vec<&str> {
    let code = code.split("#[cfg(test)]\nmod tests").next().unwrap();
    let paths = code.match_indices("crate::").filter(|&(at, _)| !code[..at].ends_with("pub use "));
    let paths = paths.flat_map(|(at, _)| match code[at + "crate::".len()..].strip_prefix('{') {
        Some(group) => group.split(';').next().unwrap().split(',').collect(),
        None => vec![&code[at + "crate::".len()..]],
    });
    paths
        .filter_map(|path| {
            path.trim().split(|letter: char| !letter.is_alphanumeric() && letter != '_').next()
        })
        .collect()
}

/// The lowest first, with the modules of a floor separated by spaces.
fn assert_floors(folder: &str, floors: &[&str]) {
    let floor = |module: &str| floors.iter().position(|floor| floor.split(' ').any(|name| name == module));
    let root = in_checkout(folder);
    for file in sources(&root) {
        let top = file
            .strip_prefix(&root)
            .unwrap()
            .iter()
            .next()
            .unwrap()
            .to_str()
            .unwrap()
            .trim_end_matches(".rs");
        let own = floor(top).unwrap_or_else(|| panic!("{top} is on no floor"));
        for import in imports(&fs::read_to_string(&file).unwrap()) {
            assert!(floor(import).is_none_or(|other| other <= own), "{} imports {import}", file.display());
        }
    }
}

#[test]
fn in_the_core() {
    let floors = [
        "suggest radio",
        "parts",
        "link",
        "router",
        "protocols maintenance",
        "register",
        "recording testing model_check",
        "bridge lib",
    ];
    assert_floors("rust-core/src", &floors);
}

#[test]
fn in_the_command() {
    let floors = [
        "digest error parallel statistics table text_file protocol",
        "scenario inputs outputs",
        "result",
        "simulation",
        "sweep",
        "report view dissector",
        "commands readers",
        "studies",
        "lib main",
    ];
    assert_floors("cli", &floors);
}
