//! The readers that no other public item reaches, for the fuzzer.

use std::path::Path;

use crate::sweep::folder::Folder;

/// Whether the file is a valid scenario. The files that it names are not opened.
pub fn scenario(path: &Path) -> bool {
    crate::scenario::Draft::open(path).is_ok()
}

/// The page that `view` would write.
pub fn trace(path: &Path) -> Option<String> {
    crate::view::page(&[path.to_owned()], None, Vec::new()).ok()
}

/// The page that `report` would write.
pub fn result_folder(path: &Path) -> Option<String> {
    crate::report::page(&Folder::at(path).ok()?).ok()
}
