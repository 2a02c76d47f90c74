//! The keys of a scenario, and the values that each takes.

use std::ops::RangeInclusive;

use clap::ValueEnum;
use routemend_core::router::parameters;
use routemend_core::suggest::nearest;
use toml::Value;

use super::{
    FORMAT, MAX_FLOWS, MAX_NODES, MAX_SECONDS, MAX_UDP_PAYLOAD, PACKET_RATES, ParameterValue, RadioModel,
    Scenario,
};

const MAX_METRES: f64 = 1e6;
const MAX_SPEED: f64 = 1000.0;

/// An error completes the sentence "KEY ...".
type Setter = fn(&mut Scenario, &Value) -> Result<(), String>;

macro_rules! keys {
    ($value:ident; $($key:literal: $($field:ident$(($($none:tt)*))?).+ = $parsed:expr;)*) => {
        &[$(($key, |scenario, $value| {
            scenario.$($field$(($($none)*))?).+ = $parsed?;
            Ok(())
        }),)*]
    };
}

const KEYS: &[(&str, Setter)] = keys! { value;
    "format": format = format(value);
    "protocols": protocols = protocols(value);
    "nodes": nodes = count(value, 2..=MAX_NODES);
    "area": area = pair(value, 1.0..=MAX_METRES);
    "duration": duration = real(value, 0.001..=MAX_SECONDS);
    "mobility.min_speed": mobility.min_speed = real(value, 0.0..=MAX_SPEED);
    "mobility.max_speed": mobility.max_speed = real(value, 0.0..=MAX_SPEED);
    "mobility.pause": mobility.pause = real(value, 0.0..=MAX_SECONDS);
    "mobility.positions": mobility.positions = positions(value);
    "mobility.file": mobility.file = text(value);
    "mobility.digest": mobility.digest = text(value);
    "traffic.file": traffic.file = text(value);
    "traffic.digest": traffic.digest = text(value);
    "traffic.flows": traffic.flows = count(value, 0..=MAX_FLOWS);
    "traffic.rate": traffic.rate = real(value, PACKET_RATES);
    "traffic.bytes": traffic.bytes = count(value, 1..=MAX_UDP_PAYLOAD);
    "traffic.start": traffic.start = interval(value);
    "traffic.reactive_share": traffic.reactive_share = real(value, 0.0..=1.0);
    "radio.model": radio.model = radio_model(value);
    "radio.rts": radio.rts = flag(value);
    "radio.fading": radio.fading = fading(value);
    "energy.initial_joules": energy.get_or_insert_default().initial_joules = real(value, 0.001..=1e9);
    "energy.transmit_watts": energy.get_or_insert_default().transmit_watts = real(value, 0.0..=1000.0);
    "energy.receive_watts": energy.get_or_insert_default().receive_watts = real(value, 0.0..=1000.0);
    "energy.idle_watts": energy.get_or_insert_default().idle_watts = real(value, 0.0..=1000.0);
};

/// Sets a lower-case dotted key. A parameter may be named with or without `parameters.`.
pub fn set(scenario: &mut Scenario, key: &str, value: &Value) -> Result<(), String> {
    if let Some((_, setter)) = KEYS.iter().find(|(name, _)| *name == key) {
        return setter(scenario, value).map_err(|problem| format!("{key} {problem}"));
    }
    let bare_key = key.strip_prefix("parameters.").unwrap_or(key);
    let Ok(parameter) = parameters::find(bare_key) else {
        let valid =
            KEYS.iter().map(|&(name, _)| name).chain(parameters::all().map(|parameter| parameter.key));
        return Err(format!("unknown key '{key}'; the nearest are {}", nearest(bare_key, valid)));
    };
    let given = match parameter.kind {
        parameters::Kind::Flag => flag(value).ok().map(|flag| f64::from(u8::from(flag))),
        _ => number(value),
    };
    let valid = given.filter(|&number| parameter.check(number).is_ok());
    let number = valid.ok_or_else(|| format!("{bare_key} {}", must_be(&parameter.range(), value)))?;
    scenario.set_parameter(parameter.key, ParameterValue::new(parameter.kind, number));
    Ok(())
}

fn must_be(wanted: &str, value: &Value) -> String {
    let shown: String = value.to_string().chars().take(60).collect();
    format!("must be {wanted}, not {shown}")
}

fn number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|integer| integer as f64))
}

fn real(value: &Value, range: RangeInclusive<f64>) -> Result<f64, String> {
    number(value)
        .filter(|number| range.contains(number))
        .ok_or_else(|| must_be(&format!("from {} to {}", range.start(), range.end()), value))
}

fn count(value: &Value, range: RangeInclusive<u32>) -> Result<u32, String> {
    let (least, most) = range.into_inner();
    let whole = real(value, least.into()..=most.into()).ok().filter(|number| number.fract() == 0.0);
    whole
        .map(|number| number as u32)
        .ok_or_else(|| must_be(&format!("a whole number from {least} to {most}"), value))
}

fn text<T: From<String>>(value: &Value) -> Result<Option<T>, String> {
    let text = value.as_str().filter(|text| !text.is_empty());
    text.map(|text| Some(text.to_owned().into())).ok_or_else(|| must_be("text in quotes", value))
}

fn flag(value: &Value) -> Result<bool, String> {
    let spelled = value.as_str().and_then(|text| text.to_lowercase().parse().ok());
    let digit = count(value, 0..=1).ok().map(|digit| digit == 1);
    value.as_bool().or(spelled).or(digit).ok_or_else(|| must_be("true or false", value))
}

fn pair(value: &Value, range: RangeInclusive<f64>) -> Result<[f64; 2], String> {
    let numbers = match value.as_array().map(Vec::as_slice) {
        Some([first, second]) => real(first, range.clone()).ok().zip(real(second, range.clone()).ok()),
        _ => None,
    };
    numbers.map(Into::into).ok_or_else(|| {
        must_be(&format!("two numbers [a, b] from {} to {}", range.start(), range.end()), value)
    })
}

fn interval(value: &Value) -> Result<[f64; 2], String> {
    let range = 0.0..=MAX_SECONDS;
    let [first, last] =
        real(value, range.clone()).map(|moment| [moment; 2]).or_else(|_| pair(value, range))?;
    if first <= last { Ok([first, last]) } else { Err(must_be("[earliest, latest]", value)) }
}

fn positions(value: &Value) -> Result<Vec<[f64; 2]>, String> {
    let list = value.as_array().filter(|list| (2..=MAX_NODES as usize).contains(&list.len()));
    let list = list.ok_or_else(|| must_be(&format!("a list of 2 to {MAX_NODES} [x, y] pairs"), value))?;
    let position = |(node, value)| {
        pair(value, -MAX_METRES..=MAX_METRES).map_err(|problem| format!("of node {node} {problem}"))
    };
    list.iter().enumerate().map(position).collect()
}

fn protocols(value: &Value) -> Result<Vec<crate::protocol::Protocol>, String> {
    let names: Option<Vec<&str>> = match value {
        Value::String(text) => Some(text.split(',').collect()),
        Value::Array(list) if !list.is_empty() => list.iter().map(Value::as_str).collect(),
        _ => None,
    };
    let names = names.ok_or_else(|| must_be("a list of protocol names", value))?;
    names.iter().map(|name| name.parse().map_err(|problem| format!("is wrong: {problem}"))).collect()
}

fn radio_model(value: &Value) -> Result<RadioModel, String> {
    value.as_str().and_then(|name| RadioModel::from_str(name.trim(), true).ok()).ok_or_else(|| {
        let models = RadioModel::value_variants().iter().filter_map(ValueEnum::to_possible_value);
        must_be(
            &models.map(|model| format!("\"{}\"", model.get_name())).collect::<Vec<_>>().join(" or "),
            value,
        )
    })
}

/// Nakagami's distribution is defined from m = 0.5.
fn fading(value: &Value) -> Result<f64, String> {
    real(value, 0.0..=0.0)
        .or_else(|_| real(value, 0.5..=1000.0))
        .map_err(|_| must_be("0, or from 0.5 to 1000", value))
}

fn format(value: &Value) -> Result<u32, String> {
    count(value, 1..=FORMAT)
        .map_err(|_| format!("is {value}, and this routemend reads formats up to {FORMAT}"))
}
