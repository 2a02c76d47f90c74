//! Protocol specs such as `aodv+prm`, and the register of bases and schemes.

use std::fmt;
use std::str::FromStr;

use super::parameters::Parameter;
use super::{Parameters, Protocol};
use crate::maintenance::{lrcn, prm, repair, shortcut};
pub use crate::protocols::BASES;
use crate::protocols::next_hop;
use crate::suggest::nearest;

#[derive(Debug)]
pub struct BaseEntry {
    pub name: &'static str,
    pub summary: &'static str,
    /// The schemes that it takes.
    pub schemes: &'static [&'static str],
    pub parameters: &'static [Parameter],
    pub build: fn(&Spec, &Parameters) -> Box<dyn Protocol>,
}

#[derive(Debug)]
pub struct SchemeEntry {
    pub name: &'static str,
    pub summary: &'static str,
    pub parameters: &'static [Parameter],
    pub build_next_hop: fn(&Parameters) -> Box<dyn next_hop::Scheme>,
}

pub const SCHEMES: &[SchemeEntry] = &[prm::ENTRY, lrcn::ENTRY, shortcut::ENTRY, repair::ENTRY];

/// A base and its schemes, the latter in the order of [`SCHEMES`].
#[derive(Clone, Debug)]
pub struct Spec {
    pub base: &'static BaseEntry,
    pub schemes: Vec<&'static SchemeEntry>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SpecError {
    #[error("unknown protocol '{name}'; the nearest are {nearest}")]
    UnknownBase { name: String, nearest: String },
    #[error("{base} has no scheme '{name}'; the nearest valid specs are {nearest}")]
    UnknownScheme { base: &'static str, name: String, nearest: String },
    #[error("the scheme '{0}' is named twice")]
    Repeated(String),
}

impl Spec {
    /// Every valid spec.
    pub fn all() -> Vec<Self> {
        let mut specs = Vec::new();
        for base in BASES {
            let first = specs.len();
            specs.push(Self { base, schemes: Vec::new() });
            for scheme in SCHEMES.iter().filter(|scheme| base.schemes.contains(&scheme.name)) {
                for without in first..specs.len() {
                    let mut with = specs[without].clone();
                    with.schemes.push(scheme);
                    specs.push(with);
                }
            }
        }
        specs
    }

    /// The parameters that have an effect on this spec.
    pub fn parameters(&self) -> impl Iterator<Item = &'static Parameter> {
        self.base.parameters.iter().chain(self.schemes.iter().flat_map(|scheme| scheme.parameters))
    }

    pub(super) fn build(&self, parameters: &Parameters) -> Box<dyn Protocol> {
        (self.base.build)(self, parameters)
    }
}

impl FromStr for Spec {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let text = text.to_lowercase();
        let mut names = text.split('+').map(str::trim);
        let base_name = names.next().unwrap_or_default();
        let base =
            BASES.iter().find(|base| base.name == base_name).ok_or_else(|| SpecError::UnknownBase {
                name: text.clone(),
                nearest: nearest(&text, Self::all().iter().map(Self::to_string)),
            })?;
        let mut chosen = Vec::new();
        for name in names {
            if !base.schemes.contains(&name) {
                let valid = Self::all().into_iter().filter(|spec| spec.base.name == base.name);
                let nearest = nearest(&text, valid.map(|spec| spec.to_string()));
                return Err(SpecError::UnknownScheme { base: base.name, name: name.to_owned(), nearest });
            }
            if chosen.contains(&name) {
                return Err(SpecError::Repeated(name.to_owned()));
            }
            chosen.push(name);
        }
        let schemes = SCHEMES.iter().filter(|scheme| chosen.contains(&scheme.name)).collect();
        Ok(Self { base, schemes })
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.base.name)?;
        self.schemes.iter().try_for_each(|scheme| write!(f, "+{}", scheme.name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letter_case_does_not_matter() {
        assert_eq!("AODV+Prm".parse::<Spec>().unwrap().to_string(), "aodv+prm");
    }

    #[test]
    fn bad_specs_name_the_nearest() {
        let error = |text: &str| text.parse::<Spec>().unwrap_err().to_string();
        assert!(error("adov").starts_with("unknown protocol 'adov'; the nearest are aodv"));
        assert!(
            error("aodv+pmr").starts_with("aodv has no scheme 'pmr'; the nearest valid specs are aodv+prm")
        );
        assert_eq!(error("aodv+prm+prm"), "the scheme 'prm' is named twice");
    }
}
