//! The values that keys take. An error completes the sentence "KEY ...".

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::ValueEnum;
use toml::Value;

use super::parts::Kind;
use super::radio::{BLOCKS, Rate};
use super::{Battery, Chosen, End, FORMAT, MAX_COORDINATE, MAX_FLOWS, MAX_NODES, MAX_SECONDS, Point};
use crate::inputs::Columns;
use crate::protocol::Protocol;

pub const MAX_METRES: f64 = 1e6;
pub const POWERS_DBM: RangeInclusive<f64> = -100.0..=100.0;
pub const JOULES: RangeInclusive<f64> = 0.001..=1e9;

pub fn must_be(wanted: &str, value: &Value) -> String {
    let shown: String = value.to_string().chars().take(60).collect();
    format!("must be {wanted}, not {shown}{}", if is_quoted_number(value) { QUOTES } else { "" })
}

pub const NONE: &str = "none";
const QUOTES: &str = "; a number is written without quotes";

fn is_quoted_number(value: &Value) -> bool {
    let quotes =
        |value: &Value| value.as_str().is_some_and(|text| text.trim().parse().is_ok_and(f64::is_finite));
    quotes(value) || value.as_array().is_some_and(|list| list.iter().any(quotes))
}

fn is_word(value: &Value, word: &str) -> bool {
    value.as_str().is_some_and(|text| text.trim().eq_ignore_ascii_case(word))
}

pub fn number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|integer| integer as f64))
}

pub fn real(value: &Value, range: RangeInclusive<f64>) -> Result<f64, String> {
    number(value)
        .filter(|number| range.contains(number))
        .ok_or_else(|| must_be(&format!("from {} to {}", range.start(), range.end()), value))
}

pub fn count(value: &Value, range: RangeInclusive<u32>) -> Result<u32, String> {
    let (least, most) = range.into_inner();
    let whole = real(value, least.into()..=most.into()).ok().filter(|number| number.fract() == 0.0);
    whole
        .map(|number| number as u32)
        .ok_or_else(|| must_be(&format!("a whole number from {least} to {most}"), value))
}

pub fn text<T: From<String>>(value: &Value) -> Result<Option<T>, String> {
    let text = value.as_str().filter(|text| !text.is_empty());
    text.map(|text| Some(text.to_owned().into())).ok_or_else(|| must_be("text in quotes", value))
}

pub fn flag(value: &Value) -> Result<bool, String> {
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

pub fn interval(value: &Value) -> Result<[f64; 2], String> {
    let range = 0.0..=MAX_SECONDS;
    let [first, last] =
        real(value, range.clone()).map(|moment| [moment; 2]).or_else(|_| pair(value, range))?;
    if first <= last { Ok([first, last]) } else { Err(must_be("[earliest, latest]", value)) }
}

/// The height, if there is one, may be anything up to `MAX_METRES` from the range's least or 0.
fn point(value: &Value, range: RangeInclusive<f64>) -> Result<Point, String> {
    let heights = range.start().min(0.0)..=MAX_METRES;
    let part = |(axis, part)| real(part, if axis < 2 { range.clone() } else { heights.clone() }).ok();
    let parts: Option<Vec<f64>> =
        value.as_array().and_then(|list| list.iter().enumerate().map(part).collect());
    parts.and_then(|parts| parts.try_into().ok()).ok_or_else(|| {
        let (least, most) = range.into_inner();
        must_be(&format!("two numbers [x, y] from {least} to {most}, or three with a height"), value)
    })
}

pub fn area(value: &Value) -> Result<Point, String> {
    point(value, 1.0..=MAX_METRES)
}

pub fn place(value: &Value) -> Result<Point, String> {
    point(value, -MAX_COORDINATE..=MAX_COORDINATE)
}

pub fn positions(value: &Value) -> Result<Vec<Point>, String> {
    let list = value.as_array().filter(|list| (1..=MAX_NODES as usize).contains(&list.len()));
    let list = list.ok_or_else(|| must_be(&format!("a list of 1 to {MAX_NODES} [x, y] pairs"), value))?;
    let position = |(node, value)| place(value).map_err(|problem| format!("of node {node} {problem}"));
    list.iter().enumerate().map(position).collect()
}

fn node_list(value: &Value) -> Option<Vec<u32>> {
    value.as_array()?.iter().map(|node| count(node, 0..=MAX_NODES - 1).ok()).collect()
}

/// Whether there are such nodes is checked with the other keys.
pub fn nodes(value: &Value) -> Result<Chosen, String> {
    let chosen =
        count(value, 0..=MAX_NODES).ok().map(Chosen::Count).or_else(|| node_list(value).map(Chosen::Nodes));
    chosen.ok_or_else(|| {
        must_be(&format!("a whole number from 0 to {MAX_NODES}, or a list of nodes such as [3, 9]"), value)
    })
}

pub fn pairs(value: &Value) -> Result<Chosen, String> {
    let listed =
        || value.as_array()?.iter().map(|pair| node_list(pair)?.try_into().ok()).collect::<Option<_>>();
    let most = MAX_NODES / 2;
    let chosen = count(value, 0..=most).ok().map(Chosen::Count).or_else(|| listed().map(Chosen::Pairs));
    chosen.ok_or_else(|| {
        must_be(&format!("a whole number from 0 to {most}, or a list of pairs such as [[3, 9]]"), value)
    })
}

/// None for "all".
pub fn flows(value: &Value) -> Result<Option<u32>, String> {
    let wanted = |_| must_be(&format!("a whole number from 0 to {MAX_FLOWS}, or \"all\""), value);
    if is_word(value, "all") { Ok(None) } else { count(value, 0..=MAX_FLOWS).map(Some).map_err(wanted) }
}

/// Whether there is such a node or group is checked with the other keys.
pub fn end(value: &Value) -> Result<Option<End>, String> {
    let most = MAX_NODES - 1;
    match value.as_str().map(str::trim) {
        _ if is_word(value, NONE) => Ok(None),
        Some(name) if Kind::Group.check_name(name).is_ok() => Ok(Some(End::Group(name.to_lowercase()))),
        _ => count(value, 0..=most).map(|node| Some(End::Node(node))).map_err(|_| {
            must_be(&format!("a whole number from 0 to {most}, a group's name, or \"none\""), value)
        }),
    }
}

/// Whether the standard has it is checked with the other keys.
pub fn rate(value: &Value) -> Result<Rate, String> {
    let name =
        value.as_str().filter(|_| !is_quoted_number(value)).map(|name| Rate::Named(name.trim().to_owned()));
    let rate = number(value).filter(|mbps| mbps.is_finite()).map(Rate::Mbps).or(name);
    rate.ok_or_else(|| must_be("a number of Mb/s, or a name", value))
}

pub fn protocols(value: &Value) -> Result<Vec<Protocol>, String> {
    let names: Option<Vec<&str>> = match value {
        Value::String(text) => Some(text.split(',').collect()),
        Value::Array(list) if !list.is_empty() => list.iter().map(Value::as_str).collect(),
        _ => None,
    };
    let names = names.ok_or_else(|| must_be("a list of protocol names", value))?;
    names.iter().map(|name| name.parse().map_err(|problem| format!("is wrong: {problem}"))).collect()
}

/// A group's.
pub fn own_protocol(value: &Value) -> Result<Protocol, String> {
    match &protocols(value)
        .map_err(|problem| problem.replace("a list of protocol names", "a protocol's name"))?[..]
    {
        [protocol] if protocol.is_oracle() => Err("cannot be oracle, which needs every node".to_owned()),
        [protocol] => Ok(protocol.clone()),
        _ => Err(must_be("one protocol", value)),
    }
}

pub fn battery(value: &Value) -> Result<Battery, String> {
    if is_word(value, "unlimited") {
        return Ok(Battery::Unlimited);
    }
    let wanted = format!("from {} to {}, or \"unlimited\"", JOULES.start(), JOULES.end());
    real(value, JOULES).map(Battery::Joules).map_err(|_| must_be(&wanted, value))
}

pub fn buildings(value: &Value) -> Result<Option<PathBuf>, String> {
    match value {
        _ if is_word(value, NONE) => Ok(None),
        _ if is_word(value, BLOCKS) => Ok(Some(BLOCKS.into())),
        _ => text(value),
    }
}

pub fn fields(value: &Value) -> Result<Option<String>, String> {
    let words: Option<Vec<&str>> = value.as_array().and_then(|list| list.iter().map(Value::as_str).collect());
    let text = words.map(|words| words.join(" ")).or(value.as_str().map(str::to_owned));
    let text = text.ok_or_else(|| must_be("names in quotes, such as \"t id x y\"", value))?;
    text.parse::<Columns>().map(|_| Some(text.to_lowercase()))
}

pub fn choice<T: ValueEnum>(value: &Value) -> Result<T, String> {
    value.as_str().and_then(|name| T::from_str(name.trim(), true).ok()).ok_or_else(|| {
        let names = T::value_variants().iter().map(|choice| format!("\"{}\"", name_of(choice)));
        must_be(&names.collect::<Vec<_>>().join(" or "), value)
    })
}

pub fn name_of(choice: &impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// Nakagami's distribution is defined from m = 0.5.
pub fn fading(value: &Value) -> Result<f64, String> {
    real(value, 0.0..=0.0)
        .or_else(|_| real(value, 0.5..=1000.0))
        .map_err(|_| must_be("0, or from 0.5 to 1000", value))
}

pub fn format(value: &Value) -> Result<u32, String> {
    if is_quoted_number(value) {
        return Err(must_be("a whole number", value));
    }
    count(value, 1..=FORMAT)
        .map_err(|_| format!("is {value}, and this routemend reads formats up to {FORMAT}"))
}
