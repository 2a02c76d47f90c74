//! The program's own register, and all that looks in it without being handed one.

use std::str::FromStr;
use std::sync::{LazyLock, RwLock};

use super::{Register, Role, SpecError, Variant, VariantError};
use crate::protocols::{Spec, mend};
use crate::router::parameters::{Parameter, ParameterError};
use crate::router::{Parameters, Router};

static INSTALLED: RwLock<Option<&'static Register>> = RwLock::new(None);

impl Register {
    /// Makes it the one of the command, of ns-3's helper and of recordings. Only the first call has an effect.
    pub fn install(self) -> &'static Self {
        INSTALLED.write().expect("no holder panics").get_or_insert_with(|| Box::leak(Box::new(self)))
    }

    /// As [`Register::install`], in place of any earlier one, which is never freed. For a language in which parts
    /// can be defined again.
    #[doc(hidden)]
    pub fn reinstall(self) {
        *INSTALLED.write().expect("no holder panics") = Some(Box::leak(Box::new(self)));
    }

    /// The default one, until another is installed.
    pub fn installed() -> &'static Self {
        static DEFAULT: LazyLock<Register> = LazyLock::new(Register::default);
        INSTALLED.read().expect("no holder panics").unwrap_or_else(|| &DEFAULT)
    }
}

/// Every parameter of every part.
pub fn all() -> impl Iterator<Item = &'static Parameter> {
    Register::installed().parameters()
}

pub fn find(key: &str) -> Result<&'static Parameter, ParameterError> {
    Register::installed().parameter(key)
}

impl Spec {
    /// Every valid spec.
    pub fn all() -> Vec<Self> {
        Register::installed().specs()
    }
}

impl FromStr for Spec {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        Register::installed().spec(text)
    }
}

impl FromStr for Variant {
    type Err = VariantError;

    fn from_str(text: &str) -> Result<Self, VariantError> {
        Register::installed().variant(text)
    }
}

impl Router {
    /// Superseded by [`Variant::router`].
    #[doc(hidden)]
    pub fn new(spec: &Spec, parameters: &Parameters, seed: u64) -> Self {
        Variant::from(spec).router(parameters, seed)
    }
}

impl Parameters {
    pub fn set(&mut self, key: &str, value: f64) -> Result<(), ParameterError> {
        self.insert(find(key)?, value)
    }
}

impl Parameter {
    /// For a value of a parameter whose mechanism is gone. It stays accepted.
    pub fn warning(&self, value: f64) -> Option<String> {
        let retired =
            mend::RETIRED.iter().find(|retired| retired.key == self.key && value != self.default)?;
        Some(format!("{} no longer has an effect: {}", self.key, retired.reason))
    }

    /// The ns-3 attribute. A base has its own TypeId, so only another part's name is kept as a prefix.
    pub fn attribute(&self) -> String {
        let is_base = |group| {
            Register::installed().parts.iter().any(|part| (part.name, part.role()) == (group, Role::Base))
        };
        let name = match self.key.split_once('.') {
            Some((group, name)) if is_base(group) => name,
            _ => self.key,
        };
        name.split(['.', '_']).map(capitalize).collect()
    }
}

pub(crate) fn capitalize(word: &str) -> String {
    let (first, rest) = word.split_at(word.len().min(1));
    first.to_uppercase() + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_default_is_in_its_range() {
        for parameter in all() {
            assert_eq!(parameter.check(parameter.default), Ok(()));
        }
    }

    #[test]
    fn only_a_scheme_prefixes_its_attributes() {
        assert_eq!(find("aodv.ttl_start").unwrap().attribute(), "TtlStart");
        assert_eq!(find("PRM.active_window").unwrap().attribute(), "PrmActiveWindow");
    }

    #[test]
    fn bad_values_name_the_key_and_range() {
        let error = |key, value| Parameters::default().set(key, value).unwrap_err().to_string();
        assert_eq!(
            error("aodv.ttl_start", 1.5),
            "aodv.ttl_start must be a whole number from 1 to 254, not 1.5"
        );
        assert!(error("prm.active_window", f64::NAN).starts_with("prm.active_window must be from"));
        assert!(error("prm.activewindow", 1.0).contains("the nearest are prm.active_window"));
    }
}
