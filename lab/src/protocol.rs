//! What can be run: our specs, and the references.

use std::fmt;
use std::str::FromStr;

use routemend_core::extend::{Part, Register, Variant, VariantError};
use routemend_core::register::SpecError;
use routemend_core::suggest::nearest;
use serde::{Deserialize, Serialize};

const REFERENCES: [(&str, &str); 5] = [
    ("ns3-aodv", "ns-3's own AODV, at its defaults"),
    ("ns3-olsr", "ns-3's own OLSR, at its defaults"),
    ("ns3-dsdv", "ns-3's own DSDV, at its defaults"),
    ("ns3-dsr", "ns-3's own DSR, at its defaults"),
    ("oracle", "The least airtime by the true link budget, with no control traffic: what the radio allows"),
];

/// A spec such as `aodv+prm`, or a reference such as `ns3-aodv`, in its canonical spelling. Parsing refuses one
/// that this program lacks, but a stored result may name any.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Protocol(String);

impl Protocol {
    /// ns-3's own protocols and the oracle.
    pub fn references() -> impl Iterator<Item = Self> {
        REFERENCES.iter().map(|&(name, _)| Self(name.to_owned()))
    }

    pub(crate) fn is_installed(&self) -> bool {
        self.0.parse::<Self>().is_ok()
    }

    pub(crate) fn part_names(&self) -> impl Iterator<Item = &str> {
        self.0.split('+')
    }

    pub(crate) fn is_oracle(&self) -> bool {
        self.0 == "oracle"
    }

    /// Protocols with the same one understand each other's messages.
    pub(crate) fn language(&self) -> &str {
        match self.part_names().next().unwrap_or_default() {
            "ns3-aodv" => "aodv",
            base => base,
        }
    }

    /// None for a reference.
    pub fn spec(&self) -> Option<Variant> {
        self.0.parse().ok()
    }

    /// What it is, in a line.
    pub fn summary(&self) -> String {
        let Some(spec) = self.spec() else {
            return REFERENCES
                .iter()
                .filter(|(name, _)| *name == self.0)
                .map(|&(_, summary)| summary)
                .collect();
        };
        spec.parts().map(Part::summary).collect::<Vec<_>>().join(". ")
    }

    pub(crate) fn has_parameter(&self, key: &str) -> bool {
        self.spec().is_some_and(|spec| spec.parameters().any(|parameter| parameter.key == key))
    }

    /// ns-3's reactive protocols do not tell a new search from a retry.
    pub(crate) fn counts_searches(&self) -> bool {
        !matches!(self.0.as_str(), "ns3-aodv" | "ns3-dsr")
    }
}

impl FromStr for Protocol {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let references = REFERENCES.iter().map(|&(name, _)| name.to_owned());
        if let Some(name) = references.clone().find(|name| name.eq_ignore_ascii_case(text.trim())) {
            return Ok(Self(name));
        }
        match text.parse::<Variant>() {
            Ok(spec) => Ok(Self(spec.to_string())),
            Err(VariantError::Name(SpecError::UnknownBase { .. })) => {
                let valid = Register::installed().suggestions().into_iter().chain(references);
                // People know ns-3's protocols without the prefix.
                let prefixed = format!("ns3-{}", text.trim().to_lowercase());
                let meant =
                    if REFERENCES.iter().any(|&(name, _)| name == prefixed) { &prefixed } else { text };
                Err(format!("unknown protocol '{text}'; the nearest are {}", nearest(meant, valid)))
            }
            Err(error) => Err(error.to_string()),
        }
    }
}

impl TryFrom<String> for Protocol {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let is_plain =
            |letter: char| letter.is_ascii_lowercase() || letter.is_ascii_digit() || "-_+".contains(letter);
        let is_name =
            text.starts_with(|first: char| first.is_ascii_lowercase()) && text.chars().all(is_plain);
        text.parse().or_else(|problem| if is_name { Ok(Self(text)) } else { Err(problem) })
    }
}

impl fmt::Display for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self.0)
    }
}
