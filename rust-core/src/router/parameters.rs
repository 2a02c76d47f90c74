//! The one table of tunables. ns-3 attributes, a scenario's `[parameters]` and the manual come from it.

use std::collections::BTreeMap;
use std::time::Duration;

// Released paths.
pub use crate::register::installed::{all, find};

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

/// A parameter whose mechanism is gone. It stays accepted, with a warning.
pub(crate) struct Retired {
    pub key: &'static str,
    pub reason: &'static str,
}

impl Parameter {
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

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ParameterError {
    #[error("unknown parameter '{key}'; the nearest are {nearest}")]
    Unknown { key: String, nearest: String },
    #[error("{key} must be {range}, not {value}")]
    OutOfRange { key: &'static str, value: f64, range: String },
}

/// Values for the table; a parameter that was not set has its default. A flag is 0 or 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Parameters(BTreeMap<&'static str, f64>);

impl Parameters {
    pub fn insert(&mut self, parameter: &'static Parameter, value: f64) -> Result<(), ParameterError> {
        parameter.check(value)?;
        self.0.insert(parameter.key, value);
        Ok(())
    }

    pub(crate) fn without(&self, others: &[Parameter]) -> Self {
        let mut rest = self.clone();
        others.iter().for_each(|other| _ = rest.0.remove(other.key));
        rest
    }

    pub fn get(&self, parameter: &Parameter) -> f64 {
        self.0.get(parameter.key).copied().unwrap_or(parameter.default)
    }
}

/// Two tables as one, for a group that has outgrown its released `Config`. `N` is the sum of their lengths.
pub(crate) const fn joined<const N: usize>(first: &[Parameter], second: &[Parameter]) -> [Parameter; N] {
    let mut rows =
        [const { Parameter { key: "", kind: Kind::Flag, default: 0.0, min: 0.0, max: 0.0, help: "" } }; N];
    let mut place = 0;
    while place < N {
        rows[place] =
            Parameter { ..*(if place < first.len() { &first[place] } else { &second[place - first.len()] }) };
        place += 1;
    }
    rows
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
    f64: Real, |number| number;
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
