//! [`Buildings`] behind the flat types of the bridge.

use std::path::Path;

use super::radio::ffi;
use crate::files::{complaint, polygons};
use crate::radio::{Attenuation, Buildings};

#[derive(Clone, Default)]
pub struct HostedBuildings(pub Buildings);

// SAFETY: C++ knows it only by reference, under this name. With this, another bridge can pass it on.
unsafe impl cxx::ExternType for HostedBuildings {
    type Id = cxx::type_id!("ns3::routemend::core::Buildings");
    type Kind = cxx::kind::Opaque;
}

impl From<ffi::Attenuation> for Attenuation {
    fn from(ffi::Attenuation { wall_db, db_a_metre }: ffi::Attenuation) -> Self {
        Self { wall_db, db_a_metre }
    }
}

pub fn default_attenuation() -> ffi::Attenuation {
    let Attenuation { wall_db, db_a_metre } = Attenuation::default();
    ffi::Attenuation { wall_db, db_a_metre }
}

pub fn read_buildings(file: &str, notes: &mut Vec<String>) -> Result<Box<HostedBuildings>, String> {
    if file.is_empty() {
        return Ok(Box::default());
    }
    let (path, found) = (Path::new(file), polygons::read(Path::new(file))?);
    if found.is_in_degrees {
        return Err(complaint(
            path,
            0,
            "the corners are longitudes and latitudes, and a script's places are metres",
        ));
    }
    notes.extend(found.notes.iter().map(|note| complaint(path, 0, note)));
    Ok(Box::new(HostedBuildings(Buildings::new(found.buildings))))
}

impl HostedBuildings {
    pub(super) fn share(&self) -> Box<Self> {
        Box::new(self.clone())
    }

    pub(super) fn loss_db(&self, one: [f64; 3], other: [f64; 3], attenuation: ffi::Attenuation) -> f64 {
        self.0.loss_db(one, other, attenuation.into())
    }
}
