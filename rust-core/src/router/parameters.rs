//! The one table of tunables. ns-3 attributes, a scenario's `[parameters]` and the manual come from it.

use std::collections::BTreeMap;
use std::time::Duration;

use super::spec::{BASES, SCHEMES};
use crate::suggest::nearest;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Flag,
    Count,
    Real,
    Seconds,
}

#[derive(Debug, PartialEq)]
pub struct Parameter {
    /// The group, a dot and the name: `prm.active_window`.
    pub key: &'static str,
    pub kind: Kind,
    pub default: f64,
    pub min: f64,
    pub max: f64,
    pub help: &'static str,
}

impl Parameter {
    /// The ns-3 attribute. A base has its own TypeId, so only a scheme's name is kept as a prefix.
    pub fn attribute(&self) -> String {
        let name = match self.key.split_once('.') {
            Some((group, name)) if BASES.iter().any(|base| base.name == group) => name,
            _ => self.key,
        };
        name.split(['.', '_']).map(capitalize).collect()
    }

    /// A value as users write it.
    pub fn format(&self, value: f64) -> String {
        match self.kind {
            Kind::Flag => (value != 0.0).to_string(),
            Kind::Seconds => format!("{value} s"),
            Kind::Count | Kind::Real => value.to_string(),
        }
    }

    /// The values that it takes, in words.
    pub fn range(&self) -> String {
        match self.kind {
            Kind::Flag => "true or false".to_owned(),
            Kind::Count => format!("a whole number from {} to {}", self.min, self.max),
            Kind::Real | Kind::Seconds => format!("from {} to {}", self.min, self.format(self.max)),
        }
    }

    pub fn check(&self, value: f64) -> Result<(), ParameterError> {
        let fraction_allowed = matches!(self.kind, Kind::Real | Kind::Seconds);
        if (self.min..=self.max).contains(&value) && (fraction_allowed || value.fract() == 0.0) {
            return Ok(());
        }
        Err(ParameterError::OutOfRange { key: self.key, value, range: self.range() })
    }
}

pub(crate) fn capitalize(word: &str) -> String {
    let (first, rest) = word.split_at(word.len().min(1));
    first.to_uppercase() + rest
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ParameterError {
    #[error("unknown parameter '{key}'; the nearest are {nearest}")]
    Unknown { key: String, nearest: String },
    #[error("{key} must be {range}, not {value}")]
    OutOfRange { key: &'static str, value: f64, range: String },
}

/// Every parameter of every base and scheme.
pub fn all() -> impl Iterator<Item = &'static Parameter> {
    let bases = BASES.iter().flat_map(|base| base.parameters);
    bases.chain(SCHEMES.iter().flat_map(|scheme| scheme.parameters))
}

pub fn find(key: &str) -> Result<&'static Parameter, ParameterError> {
    all().find(|parameter| parameter.key.eq_ignore_ascii_case(key)).ok_or_else(|| ParameterError::Unknown {
        key: key.to_owned(),
        nearest: nearest(key, all().map(|parameter| parameter.key)),
    })
}

/// Values for the table; a parameter that was not set has its default. A flag is 0 or 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Parameters(BTreeMap<&'static str, f64>);

impl Parameters {
    pub fn set(&mut self, key: &str, value: f64) -> Result<(), ParameterError> {
        let parameter = find(key)?;
        parameter.check(value)?;
        self.0.insert(parameter.key, value);
        Ok(())
    }

    pub fn get(&self, parameter: &Parameter) -> f64 {
        self.0.get(parameter.key).copied().unwrap_or(parameter.default)
    }
}

/// A Rust type that a parameter can have.
pub trait Value {
    const KIND: Kind;
    /// The number has passed [`Parameter::check`].
    fn from_number(number: f64) -> Self;
}

macro_rules! values {
    ($($type:ty: $kind:ident, $convert:expr;)*) => {$(
        impl Value for $type {
            const KIND: Kind = Kind::$kind;
            fn from_number(number: f64) -> Self {
                $convert(number)
            }
        }
    )*};
}

values! {
    bool: Flag, |number| number != 0.0;
    u8: Count, |number| number as u8;
    u32: Count, |number| number as u32;
    usize: Count, |number| number as usize;
    f32: Real, |number| number as f32;
    Duration: Seconds, Duration::from_secs_f64;
}

/// Declares a group of parameters: a typed `Config`, and its rows of the table in `Config::TABLE`.
///
/// Each field is its help text, then `name: type = default, min..=max;`.
#[macro_export]
macro_rules! parameters {
    ($group:literal $($(#[doc = $help:literal])+ $name:ident: $type:ty = $default:literal, $min:literal..=$max:literal;)*) => {
        #[derive(Clone, Debug)]
        pub struct Config {
            $($(#[doc = $help])+ pub $name: $type,)*
        }

        impl Config {
            pub const TABLE: &[$crate::router::parameters::Parameter] = &[$(
                $crate::router::parameters::Parameter {
                    key: concat!($group, ".", stringify!($name)),
                    kind: <$type as $crate::router::parameters::Value>::KIND,
                    default: $default,
                    min: $min,
                    max: $max,
                    help: concat!($($help),+).trim_ascii(),
                },
            )*];

            pub fn new(parameters: &$crate::router::Parameters) -> Self {
                let mut numbers = Self::TABLE.iter().map(|parameter| parameters.get(parameter));
                Self {
                    $($name: $crate::router::parameters::Value::from_number(numbers.next().unwrap_or($default)),)*
                }
            }
        }
    };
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
