//! The list of parts, in which specs and parameters are looked up. An outside crate extends it.

pub(crate) mod installed;
mod part;
mod variant;

use part::Maker;
pub use part::{Part, Role};
pub use variant::{Variant, VariantError};

use crate::maintenance::{lrcn, prm, repair, shortcut};
use crate::policies::{airtime, battery};
use crate::protocols::{
    BaseEntry, SchemeEntry, Spec, aodv, aomdv, dsr, dymo, gpsr, ira, mend, olsrv2, ssa, zrp,
};
use crate::router::LinkConfig;
use crate::router::parameters::{Parameter, ParameterError};
use crate::suggest::nearest;
use crate::{attacks, defence};

/// A base listed here is known to the command, the helper, the manual's tables and the tests.
pub const BASES: &[BaseEntry] = &[
    aodv::ENTRY,
    dsr::ENTRY,
    ssa::ENTRY,
    zrp::ENTRY,
    ira::ENTRY,
    mend::ENTRY,
    aomdv::ENTRY,
    dymo::ENTRY,
    olsrv2::ENTRY,
    gpsr::ENTRY,
];
pub const SCHEMES: &[SchemeEntry] = &[prm::ENTRY, lrcn::ENTRY, shortcut::ENTRY, repair::ENTRY];

/// The command's references, the link layer, and the sections of a scenario, which a group of parameters would hide.
const RESERVED: [&str; 9] =
    ["oracle", "link", "ns3", "mobility", "traffic", "radio", "energy", "faults", "parameters"];
const MAX_NAME_BYTES: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SpecError {
    #[error("unknown protocol '{name}'; the nearest are {nearest}")]
    UnknownBase { name: String, nearest: String },
    #[error("{base} has no scheme '{name}'; the nearest valid specs are {nearest}")]
    UnknownScheme { base: &'static str, name: String, nearest: String },
    #[error("the scheme '{0}' is named twice")]
    Repeated(String),
}

/// Why a part was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RegisterError {
    #[error(
        "'{0}' is no name for a protocol: begin with a letter, and use up to {MAX_NAME_BYTES} of a-z, 0-9, - and _"
    )]
    BadName(String),
    #[error("the name '{0}' is taken")]
    Taken(String),
    #[error("{base} names the scheme '{scheme}', which is not in the register")]
    UnknownScheme { base: &'static str, scheme: &'static str },
    #[error("the parameter {key} must be in the group '{base}', and have its default in its range")]
    BadParameter { base: &'static str, key: &'static str },
}

/// The parts that specs can name. The default one has routemend's own.
#[derive(Clone, Debug)]
pub struct Register {
    parts: Vec<Part>,
    /// Those of the parts that have the released form.
    bases: Vec<&'static BaseEntry>,
    schemes: Vec<&'static SchemeEntry>,
    /// The names of ours that another part has taken.
    displaced: Vec<&'static str>,
}

impl Default for Register {
    fn default() -> Self {
        let listed = BASES.iter().map(Part::listed_base).chain(SCHEMES.iter().map(Part::listed_scheme));
        let empty = Self { parts: Vec::new(), bases: Vec::new(), schemes: Vec::new(), displaced: Vec::new() };
        let later = [airtime::part(), battery::part(), defence::part()].into_iter().chain(attacks::parts());
        listed.chain(later).fold(empty, |register, part| {
            // 0.2 had no others, so crates that were written for it may use their names.
            let gives_way =
                matches!(part.role(), Role::Policy | Role::Filter) || part.name == gpsr::ENTRY.name;
            register.adding(Part { gives_way, ..part })
        })
    }
}

impl Register {
    /// Adds a part. It takes the place of `gpsr` or of one of our policies or filters, if it has that name.
    pub fn with(mut self, part: Part) -> Result<Self, RegisterError> {
        self.check_name(part.name)?;
        if self.parts.iter().any(|ours| ours.name == part.name) {
            self.parts.retain(|ours| ours.name != part.name);
            self.bases.retain(|ours| ours.name != part.name);
            self.displaced.push(part.name);
        }
        // A base may also list another's parameters, as one that builds on it does.
        let is_sound = |parameter: &Parameter| {
            let is_own = parameter.key.split_once('.').is_some_and(|(group, _)| group == part.name);
            (is_own && parameter.check(parameter.default).is_ok())
                || (part.role() == Role::Base && self.parameters().any(|known| known == parameter))
        };
        match part.parameters.iter().find(|parameter| !is_sound(parameter)) {
            Some(parameter) => Err(RegisterError::BadParameter { base: part.name, key: parameter.key }),
            None => Ok(self.adding(part)),
        }
    }

    fn adding(mut self, part: Part) -> Self {
        match part.maker {
            Maker::ListedBase(base) => self.bases.push(base),
            Maker::ListedScheme(scheme) => self.schemes.push(scheme),
            _ => {}
        }
        self.parts.push(part);
        self
    }

    /// Superseded by [`Register::with`].
    #[doc(hidden)]
    pub fn with_base(self, base: &'static BaseEntry) -> Result<Self, RegisterError> {
        self.check_name(base.name)?;
        if let Some(scheme) =
            base.schemes.iter().find(|&&name| self.schemes.iter().all(|known| known.name != name))
        {
            return Err(RegisterError::UnknownScheme { base: base.name, scheme });
        }
        self.with(Part::listed_base(base))
    }

    /// Whether a new part may have this name.
    pub fn check_name(&self, name: &str) -> Result<(), RegisterError> {
        let is_plain =
            |letter: char| letter.is_ascii_lowercase() || letter.is_ascii_digit() || "-_".contains(letter);
        if !name.starts_with(|first: char| first.is_ascii_lowercase())
            || !name.chars().all(is_plain)
            || name.len() > MAX_NAME_BYTES
        {
            return Err(RegisterError::BadName(name.to_owned()));
        }
        let known = self.parts.iter().filter(|part| !part.gives_way).map(|part| part.name);
        if known.chain(RESERVED).any(|taken| taken == name) || name.starts_with("ns3-") {
            return Err(RegisterError::Taken(name.to_owned()));
        }
        Ok(())
    }

    /// A line for each of routemend's own parts that another has displaced.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let warning = |name| {
            format!("this program's own '{name}' takes the place of routemend's; rename it to have both")
        };
        self.displaced.iter().map(warning)
    }

    /// In the order in which they were added.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    // The next four know only the released form of bases and schemes.
    #[doc(hidden)]
    pub fn bases(&self) -> &[&'static BaseEntry] {
        &self.bases
    }

    #[doc(hidden)]
    pub fn schemes(&self) -> &[&'static SchemeEntry] {
        &self.schemes
    }

    #[doc(hidden)]
    pub fn specs(&self) -> Vec<Spec> {
        let mut specs = Vec::new();
        for &base in &self.bases {
            let first = specs.len();
            specs.push(Spec { base, schemes: Vec::new() });
            for &scheme in self.schemes.iter().filter(|scheme| base.schemes.contains(&scheme.name)) {
                for without in first..specs.len() {
                    let mut with = specs[without].clone();
                    with.schemes.push(scheme);
                    specs.push(with);
                }
            }
        }
        specs
    }

    #[doc(hidden)]
    pub fn spec(&self, text: &str) -> Result<Spec, SpecError> {
        let listed = self
            .parts
            .iter()
            .filter(|part| matches!(part.maker, Maker::ListedBase(_) | Maker::ListedScheme(_)));
        match (Self { parts: listed.cloned().collect(), ..self.clone() }).variant(text) {
            Ok(variant) => Ok(variant.listed().expect("its base is a listed one")),
            Err(VariantError::Name(error)) => Err(error),
            Err(error) => unreachable!("it has no policy, yet {error}"),
        }
    }

    /// Those of every part, and of the link layer.
    pub fn parameters(&self) -> impl Iterator<Item = &'static Parameter> {
        self.parts
            .iter()
            .flat_map(|part| part.parameters)
            .chain(LinkConfig::TABLE)
            .chain(aodv::repricing::Config::TABLE)
    }

    /// By its key, such as `aodv.ttl_start`.
    pub fn parameter(&self, key: &str) -> Result<&'static Parameter, ParameterError> {
        self.parameters().find(|parameter| parameter.key.eq_ignore_ascii_case(key)).ok_or_else(|| {
            ParameterError::Unknown {
                key: key.to_owned(),
                nearest: nearest(key, self.parameters().map(|parameter| parameter.key)),
            }
        })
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

    crate::parameters! {
        "other"
        /// Nothing reads it.
        _depth: u8 = 3.0, 1.0..=9.0;
    }

    const OTHER: BaseEntry =
        BaseEntry { name: "other", schemes: &["prm"], parameters: Config::TABLE, ..aodv::ENTRY };

    #[test]
    fn a_base_that_is_added_has_its_specs_and_parameters_in_that_register_alone() {
        let register = Register::default().with_base(&OTHER).unwrap();
        assert_eq!(register.spec("Other+prm").unwrap().to_string(), "other+prm");
        assert_eq!(register.specs().len(), Register::default().specs().len() + 2);
        let mut values = crate::router::Parameters::default();
        values.insert(register.parameter("other._depth").unwrap(), 5.0).unwrap();
        assert_eq!(Config::new(&values)._depth, 5);
        assert!("other".parse::<Spec>().is_err() && Register::default().parameter("other._depth").is_err());
    }

    #[test]
    fn a_base_that_would_confuse_is_refused() {
        let error = |base| Register::default().with_base(Box::leak(Box::new(base))).unwrap_err().to_string();
        for name in ["aodv", "prm", "oracle", "radio", "ns3-aodv"] {
            assert!(error(BaseEntry { name, ..OTHER }).ends_with("is taken"), "{name}");
        }
        for name in ["", "Other", "a+b", "a.b", "9"] {
            assert!(error(BaseEntry { name, ..OTHER }).contains("is no name"), "{name}");
        }
        assert!(error(BaseEntry { schemes: &["magic"], ..OTHER }).contains("the scheme 'magic'"));
        assert!(error(BaseEntry { name: "third", ..OTHER }).contains("must be in the group 'third'"));
    }
}
