//! Specs and the parameter table, as ns-3's type system wants them.

use super::router::ffi;
use crate::register::installed::capitalize;
use crate::register::{Part, Register, Role, Variant, VariantError};
use crate::router::TableKind;
use crate::router::parameters::{self, Kind, Parameter, ParameterError};
use crate::suggest::nearest;

pub fn parse_spec(text: &str) -> Result<ffi::SpecNames, VariantError> {
    let spec: Variant = text.parse()?;
    let base: String = spec.parts().take(1).map(Part::name).collect();
    Ok(ffi::SpecNames { type_name: capitalize(&base), base, canonical: spec.to_string() })
}

pub fn bases() -> Vec<ffi::BaseNames> {
    let bases = Register::installed().parts().iter().filter(|part| part.role() == Role::Base);
    bases
        .map(|base| ffi::BaseNames { base: base.name().to_owned(), type_name: capitalize(base.name()) })
        .collect()
}

pub fn specs() -> Vec<String> {
    Register::installed().variants().iter().map(Variant::to_string).collect()
}

pub fn is_hop_by_hop(table: &str) -> bool {
    TableKind::of(table) == TableKind::HopByHop
}

pub fn attributes(base: &str) -> Vec<ffi::Attribute> {
    /// Those that every router has in C++.
    const COMMON: [&str; 4] = ["Spec", "RecordFile", "Workarounds", "DeviceFeedback"];
    let mut attributes: Vec<ffi::Attribute> = Vec::new();
    for mut new in Register::installed().parameters_with(base).into_iter().map(attribute) {
        // A policy `ttl` with a parameter `start` must not hide AODV's `TtlStart`.
        while COMMON.contains(&new.name.as_str()) || attributes.iter().any(|known| known.name == new.name) {
            new.name.push('2');
        }
        attributes.push(new);
    }
    attributes
}

pub fn find_attribute(base: &str, name: &str) -> Result<ffi::Attribute, String> {
    let is_match = |attribute: &ffi::Attribute| {
        attribute.name.eq_ignore_ascii_case(name) || attribute.key.eq_ignore_ascii_case(name)
    };
    attributes(base).into_iter().find(is_match).ok_or_else(|| {
        let in_same_style = |attribute: ffi::Attribute| {
            if name.contains(['.', '_']) { attribute.key } else { attribute.name }
        };
        let valid = attributes(base).into_iter().map(in_same_style);
        format!("{base} has no attribute '{name}'; the nearest are {}", nearest(name, valid))
    })
}

pub fn check_parameter(key: &str, value: f64) -> Result<(), ParameterError> {
    parameters::find(key)?.check(value)
}

fn attribute(parameter: &Parameter) -> ffi::Attribute {
    ffi::Attribute {
        name: parameter.attribute(),
        key: parameter.key.to_owned(),
        help: parameter.help.to_owned(),
        kind: match parameter.kind {
            Kind::Flag => ffi::AttributeKind::Flag,
            Kind::Count => ffi::AttributeKind::Count,
            Kind::Real => ffi::AttributeKind::Real,
            Kind::Seconds => ffi::AttributeKind::Seconds,
        },
        initial: parameter.default,
        min: parameter.min,
        max: parameter.max,
    }
}
