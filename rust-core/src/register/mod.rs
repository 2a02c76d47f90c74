//! The list of bases and schemes, in which specs and parameters are looked up. An outside crate extends it.

pub(crate) mod installed;

use crate::maintenance::{lrcn, prm, repair, shortcut};
use crate::protocols::{BaseEntry, SchemeEntry, Spec, aodv, aomdv, dsr, dymo, ira, mend, olsrv2, ssa, zrp};
use crate::router::LinkConfig;
use crate::router::parameters::{Parameter, ParameterError};
use crate::suggest::nearest;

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

/// The default one has routemend's own protocols.
#[derive(Clone, Debug)]
pub struct Register {
    bases: Vec<&'static BaseEntry>,
    schemes: Vec<&'static SchemeEntry>,
}

impl Default for Register {
    fn default() -> Self {
        Self { bases: BASES.iter().collect(), schemes: SCHEMES.iter().collect() }
    }
}

impl Register {
    pub fn with_base(mut self, base: &'static BaseEntry) -> Result<Self, RegisterError> {
        self.check_name(base.name)?;
        if let Some(scheme) =
            base.schemes.iter().find(|&&name| self.schemes.iter().all(|known| known.name != name))
        {
            return Err(RegisterError::UnknownScheme { base: base.name, scheme });
        }
        // A base may also list another's parameters, as one that builds on it does.
        let is_sound = |parameter: &Parameter| {
            let is_own = parameter.key.split_once('.').is_some_and(|(group, _)| group == base.name);
            (is_own && parameter.check(parameter.default).is_ok())
                || self.parameters().any(|known| known == parameter)
        };
        if let Some(parameter) = base.parameters.iter().find(|parameter| !is_sound(parameter)) {
            return Err(RegisterError::BadParameter { base: base.name, key: parameter.key });
        }
        self.bases.push(base);
        Ok(self)
    }

    /// Whether a new base may have this name.
    pub fn check_name(&self, name: &str) -> Result<(), RegisterError> {
        let is_plain =
            |letter: char| letter.is_ascii_lowercase() || letter.is_ascii_digit() || "-_".contains(letter);
        if !name.starts_with(|first: char| first.is_ascii_lowercase())
            || !name.chars().all(is_plain)
            || name.len() > MAX_NAME_BYTES
        {
            return Err(RegisterError::BadName(name.to_owned()));
        }
        let known =
            self.bases.iter().map(|base| base.name).chain(self.schemes.iter().map(|scheme| scheme.name));
        if known.chain(RESERVED).any(|taken| taken == name) || name.starts_with("ns3-") {
            return Err(RegisterError::Taken(name.to_owned()));
        }
        Ok(())
    }

    pub fn bases(&self) -> &[&'static BaseEntry] {
        &self.bases
    }

    pub fn schemes(&self) -> &[&'static SchemeEntry] {
        &self.schemes
    }

    /// Every valid spec.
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

    pub fn spec(&self, text: &str) -> Result<Spec, SpecError> {
        let text = text.to_lowercase();
        let mut names = text.split('+').map(str::trim);
        let base_name = names.next().unwrap_or_default();
        let base =
            *self.bases.iter().find(|base| base.name == base_name).ok_or_else(|| SpecError::UnknownBase {
                name: text.clone(),
                nearest: nearest(&text, self.specs().iter().map(Spec::to_string)),
            })?;
        let mut chosen = Vec::new();
        for name in names {
            if !base.schemes.contains(&name) {
                let valid = self.specs().into_iter().filter(|spec| spec.base.name == base.name);
                let nearest = nearest(&text, valid.map(|spec| spec.to_string()));
                return Err(SpecError::UnknownScheme { base: base.name, name: name.to_owned(), nearest });
            }
            if chosen.contains(&name) {
                return Err(SpecError::Repeated(name.to_owned()));
            }
            chosen.push(name);
        }
        let schemes = self.schemes.iter().copied().filter(|scheme| chosen.contains(&scheme.name)).collect();
        Ok(Spec { base, schemes })
    }

    /// Those of every base and scheme, and of the link layer.
    pub fn parameters(&self) -> impl Iterator<Item = &'static Parameter> {
        let bases = self.bases.iter().flat_map(|base| base.parameters);
        bases.chain(self.schemes.iter().flat_map(|scheme| scheme.parameters)).chain(LinkConfig::TABLE)
    }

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
