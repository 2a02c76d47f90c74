//! The source's own shape: each floor imports only those below it.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Folder, in_checkout};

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

/// The paths that a tree of `use` names, each as its first two words.
fn flatten(tree: &str, parent: Option<&str>, paths: &mut Vec<(String, String)>) {
    let is_in_a_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let tree = tree.trim_start();
    if let Some(group) = tree.strip_prefix('{') {
        let mut depth = 0;
        let is_separator = |letter| {
            depth += i32::from(letter == '{') - i32::from(letter == '}');
            letter == ',' && depth == 0
        };
        let branches = group.split(';').next().unwrap().split(is_separator);
        return branches.for_each(|branch| flatten(branch, parent, paths));
    }
    let (word, rest) = tree.split_at(tree.find(|letter| !is_in_a_word(letter)).unwrap_or(tree.len()));
    paths.push((parent.unwrap_or(word).to_owned(), word.to_owned()));
    rest.strip_prefix("::").into_iter().for_each(|rest| flatten(rest, parent.or(Some(word)), paths));
}

/// For each word of the paths that begin with `root`: the path's first module, and that word.
fn imports(code: &str, root: &str) -> Vec<(String, String)> {
    let mut paths = Vec::new();
    code.match_indices(root).for_each(|(at, _)| flatten(&code[at + root.len()..], None, &mut paths));
    paths
}

/// Without its tests: the code itself, and the re-exports that it keeps only because they were released.
fn parts_of(code: &str) -> (String, String) {
    let code = code.split("[cfg(test)]\n").next().unwrap();
    let (released, own): (Vec<_>, Vec<_>) =
        code.split("\n\n").partition(|block| block.starts_with("// Released paths."));
    (own.join("\n"), released.join("\n"))
}

/// Each file is its top module and its code. The floors come lowest first, with a floor's modules between spaces.
fn upward_imports(files: &[(String, String)], root: &str, floors: &[&str]) -> Vec<String> {
    let floor = |module: &str| floors.iter().position(|floor| floor.split(' ').any(|name| name == module));
    let parts: Vec<_> = files.iter().map(|(top, code)| (top, parts_of(code))).collect();
    // A released path may lead up, so whoever takes a name from there imports the module behind it.
    let mut behind = HashMap::new();
    for (top, (_, released)) in &parts {
        let names = imports(released, "crate::").into_iter().filter(|(module, word)| module != word);
        behind.extend(names.map(|(module, word)| (((*top).clone(), word), module)));
    }
    let mut found = Vec::new();
    for (top, (own, _)) in &parts {
        let own_floor = floor(top).unwrap_or_else(|| panic!("{top} is on no floor"));
        let nearby = imports(own, "super::").into_iter().map(|(_, word)| ((*top).clone(), word));
        for path in imports(own, root).into_iter().chain(nearby) {
            let module = behind.get(&path).unwrap_or(&path.0);
            found.extend(
                (floor(module) > Some(own_floor)).then(|| format!("{top} imports {} from {module}", path.1)),
            );
        }
    }
    found
}

fn assert_floors(folder: &str, root: &str, floors: &[&str]) {
    let folder = in_checkout(folder);
    let read = |file: PathBuf| {
        let top = file.strip_prefix(&folder).unwrap().iter().next().unwrap().to_str().unwrap();
        (top.trim_end_matches(".rs").to_owned(), fs::read_to_string(&file).unwrap())
    };
    let files: Vec<_> = sources(&folder).into_iter().map(read).collect();
    assert_eq!(upward_imports(&files, root, floors), [""; 0]);
}

#[test]
fn an_import_is_found_behind_a_re_export() {
    let check = |middle: &str, low: &str| {
        let files = [("middle", middle), ("low", low)].map(|(top, code)| (top.to_owned(), code.to_owned()));
        upward_imports(&files, "crate::", &["low middle", "high"]).len()
    };
    let released = "// Released paths.\npub use crate::high::{Spec, inner::Entry};";
    assert_eq!(check(released, "use crate::middle::Own;"), 0);
    assert_eq!(check(released, "use crate::{low, middle::{Own, Entry}};"), 1);
    assert_ne!(check("pub use crate::high::Spec;", ""), 0);
}

#[test]
fn in_the_core() {
    let floors = [
        "suggest radio",
        "files parts",
        "link",
        "router",
        "protocols maintenance trace",
        "register extend policies dialects attacks defence ledger",
        "recording testing model_check",
        "bridge lib",
    ];
    assert_floors("rust-core/src", "crate::", &floors);
}

#[test]
fn in_the_lab() {
    let floors = [
        "digest error parallel statistics protocol",
        "code worker",
        "context",
        "scenario inputs outputs",
        "result",
        "simulation",
        "sweep",
        "report view",
        "campaign comparison rerun readers",
        "studies",
        "lab lib",
    ];
    assert_floors("lab/src", "crate::", &floors);
}

/// With one file to a floor, there can be no circle.
#[test]
fn in_the_labs_simulations() {
    let files = "bridge job memory message random budget paths oracle layout flows timetable node_table faults plan summary entry \
                 attribute_check turn agent child parent episode mod";
    assert_floors("lab/src/simulation", "super::", &files.split(' ').collect::<Vec<_>>());
}

#[test]
fn the_lab_prints_nothing_and_only_internals_reach_into_ns3() {
    let folder = Folder::new();
    let search = |pattern: &str, path: &str| {
        folder.shell(&format!("cd '{}' && grep -rlE '{pattern}' {path}", in_checkout("").display())).stdout
    };
    assert_eq!(search(r"^[^/]*\be?print(ln)?!", "lab/src"), "");
    let users = search("ROUTEMEND_EXPOSE|MemberOf", "ns3-module");
    assert!(
        !users.is_empty() && users.lines().all(|file| file.starts_with("ns3-module/internals/")),
        "{users}"
    );
}
