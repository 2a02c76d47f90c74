//! The readers that no other public item reaches, for the fuzzer.

use std::path::Path;

use routemend_core::files::polygons;
use routemend_core::radio::{Attenuation, Buildings};

use crate::inputs::{MovementFile, Reading, Units, Vertical};
use crate::sweep::folder::Folder;

/// With how many of the keys that say how to read it the file is valid movement.
pub fn movement_with_each_key(path: &Path) -> usize {
    let readings = [
        Reading { start: Some(2.5), persons: Some(true), ..Reading::default() },
        Reading { units: Some(Units::Degrees), z: Some(Vertical::Elevation), ..Reading::default() },
        Reading { fields: Some("t id x y".to_owned()), start: Some(1.0), ..Reading::default() },
        Reading { fields: Some("t x y z".to_owned()), always_present: Some(true), ..Reading::default() },
    ];
    readings.iter().filter(|reading| MovementFile::read(path, reading, 10.0).is_ok()).count()
}

/// The loss on one line through the file's buildings.
pub fn buildings(path: &Path) -> Option<f64> {
    let buildings = Buildings::new(polygons::read(path).ok()?.buildings);
    Some(buildings.loss_db([0.0; 3], [100.0, 50.0, 20.0], Attenuation::default()))
}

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
