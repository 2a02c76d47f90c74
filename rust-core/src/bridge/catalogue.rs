//! Specs and the parameter table, as ns-3's type system wants them.

use super::router::ffi;
use crate::protocols::Spec;
use crate::register::installed::capitalize;
use crate::register::{Register, SpecError};
use crate::router::parameters::{self, Kind, Parameter, ParameterError};
use crate::suggest::nearest;

pub fn parse_spec(text: &str) -> Result<ffi::SpecNames, SpecError> {
    let spec: Spec = text.parse()?;
    Ok(ffi::SpecNames {
        base: spec.base.name.to_owned(),
        type_name: capitalize(spec.base.name),
        canonical: spec.to_string(),
    })
}

pub fn bases() -> Vec<ffi::BaseNames> {
    Register::installed()
        .bases()
        .iter()
        .map(|base| ffi::BaseNames { base: base.name.to_owned(), type_name: capitalize(base.name) })
        .collect()
}

pub fn specs() -> Vec<String> {
    Spec::all().iter().map(Spec::to_string).collect()
}

pub fn attributes(base: &str) -> Vec<ffi::Attribute> {
    let fullest = Spec::all().into_iter().rfind(|spec| spec.base.name == base);
    fullest.iter().flat_map(Spec::parameters).map(attribute).collect()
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
