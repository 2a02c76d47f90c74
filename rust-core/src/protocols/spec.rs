//! What a base or a scheme says of itself, and specs such as `aodv+prm`.

use std::fmt;

use super::next_hop;
use crate::router::parameters::Parameter;
use crate::router::{LinkConfig, Parameters, Protocol};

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

/// A base and its schemes, the latter in the order of the register.
#[derive(Clone, Debug)]
pub struct Spec {
    pub base: &'static BaseEntry,
    pub schemes: Vec<&'static SchemeEntry>,
}

impl Spec {
    /// The parameters that have an effect on this spec.
    pub fn parameters(&self) -> impl Iterator<Item = &'static Parameter> {
        let of_schemes = self.schemes.iter().flat_map(|scheme| scheme.parameters);
        self.base.parameters.iter().chain(of_schemes).chain(LinkConfig::TABLE)
    }

    pub(crate) fn has(&self, scheme: &SchemeEntry) -> bool {
        self.schemes.iter().any(|own| own.name == scheme.name)
    }

    pub fn build(&self, parameters: &Parameters) -> Box<dyn Protocol> {
        (self.base.build)(self, parameters)
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.base.name)?;
        self.schemes.iter().try_for_each(|scheme| write!(f, "+{}", scheme.name))
    }
}
