//! The keys of a scenario.

use routemend_core::router::parameters;
use routemend_core::suggest::nearest;
use toml::Value;

use super::values::{
    MAX_METRES, area, choice, count, fading, flag, flows, format, interval, must_be, number, positions,
    protocols, rate, real, sink, text,
};
use super::{MAX_FLOWS, MAX_NODES, MAX_SECONDS, MAX_UDP_PAYLOAD, PACKET_RATES, ParameterValue, Scenario};

const MAX_SPEED: f64 = 1000.0;
const MAX_RANGE_METRES: f64 = 10_000.0;

/// An error completes the sentence "KEY ...".
type Setter = fn(&mut Scenario, &Value) -> Result<(), String>;

macro_rules! keys {
    ($value:ident; $($key:literal: $($field:ident$(($($none:tt)*))?).+ = $parsed:expr;)*) => {
        &[$(($key, |scenario, $value| {
            scenario.$($field$(($($none)*))?).+ = $parsed?.into();
            Ok(())
        }),)*]
    };
}

const KEYS: &[(&str, Setter)] = keys! { value;
    "format": format = format(value);
    "protocols": protocols = protocols(value);
    "nodes": nodes = count(value, 2..=MAX_NODES);
    "area": area = area(value);
    "duration": duration = real(value, 0.001..=MAX_SECONDS);
    "max_memory": max_memory = count(value, 1..=100_000_000);
    "mobility.model": mobility.model = choice::<super::MobilityModel>(value);
    "mobility.min_speed": mobility.min_speed = real(value, 0.0..=MAX_SPEED);
    "mobility.max_speed": mobility.max_speed = real(value, 0.0..=MAX_SPEED);
    "mobility.pause": mobility.pause = real(value, 0.0..=MAX_SECONDS);
    "mobility.lanes": mobility.lanes = count(value, 1..=100);
    "mobility.spacing": mobility.spacing = real(value, 0.01..=MAX_METRES);
    "mobility.columns": mobility.columns = count(value, 1..=MAX_NODES);
    "mobility.positions": mobility.positions = positions(value);
    "mobility.file": mobility.file = text(value);
    "mobility.digest": mobility.digest = text(value);
    "mobility.activity": mobility.activity = text(value);
    "mobility.activity_digest": mobility.activity_digest = text(value);
    "traffic.file": traffic.file = text(value);
    "traffic.digest": traffic.digest = text(value);
    "traffic.rate": traffic.rate = real(value, PACKET_RATES);
    "traffic.bytes": traffic.bytes = count(value, 1..=MAX_UDP_PAYLOAD);
    "traffic.start": traffic.start = interval(value);
    "traffic.reactive_share": traffic.reactive_share = real(value, 0.0..=1.0);
    "traffic.sink": traffic.sink = sink(value);
    "traffic.disjoint": traffic.disjoint = flag(value);
    "traffic.echo": traffic.echo = flag(value);
    "traffic.tcp_flows": traffic.tcp_flows = count(value, 0..=MAX_FLOWS);
    "traffic.deadline": traffic.deadline = real(value, 0.000_001..=MAX_SECONDS);
    "radio.model": radio.model = choice::<super::RadioModel>(value);
    "radio.standard": radio.standard = choice::<super::radio::Standard>(value);
    "radio.rate": radio.rate = rate(value);
    "radio.broadcast_rate": radio.broadcast_rate = rate(value);
    "radio.loss": radio.loss = choice::<super::radio::Loss>(value);
    "radio.power": radio.power = real(value, -100.0..=100.0);
    "radio.range": radio.range = real(value, 1.0..=MAX_RANGE_METRES);
    "radio.shadowing": radio.shadowing = real(value, 0.0..=30.0);
    "radio.shadowing_distance": radio.shadowing_distance = real(value, 0.1..=MAX_METRES);
    "radio.power_spread": radio.power_spread = real(value, 0.0..=100.0);
    "radio.rts": radio.rts = flag(value);
    "radio.fading": radio.fading = fading(value);
    "faults.selfish": faults.selfish = count(value, 0..=MAX_NODES);
    "faults.failures": faults.failures = count(value, 0..=MAX_NODES);
    "energy.initial_joules": energy.get_or_insert_default().initial_joules = real(value, 0.001..=1e9);
    "energy.transmit_watts": energy.get_or_insert_default().transmit_watts = real(value, 0.0..=1000.0);
    "energy.receive_watts": energy.get_or_insert_default().receive_watts = real(value, 0.0..=1000.0);
    "energy.idle_watts": energy.get_or_insert_default().idle_watts = real(value, 0.0..=1000.0);
};

/// It sets two fields.
const FLOWS: (&str, Setter) = ("traffic.flows", |scenario, value| {
    let count = flows(value)?;
    (scenario.traffic.flows, scenario.traffic.is_from_all) = (count.unwrap_or(0), count.is_none());
    Ok(())
});

/// Sets a lower-case dotted key. A parameter may be named with or without `parameters.`.
pub fn set(scenario: &mut Scenario, key: &str, value: &Value) -> Result<(), String> {
    let keys = KEYS.iter().chain([&FLOWS]);
    if let Some((_, setter)) = keys.clone().find(|(name, _)| *name == key) {
        return setter(scenario, value).map_err(|problem| format!("{key} {problem}"));
    }
    let bare_key = key.strip_prefix("parameters.").unwrap_or(key);
    let Ok(parameter) = parameters::find(bare_key) else {
        // Results have the digests, and users need not.
        let offered = keys.map(|&(name, _)| name).filter(|name| !name.ends_with("digest"));
        let valid = offered.chain(parameters::all().map(|parameter| parameter.key));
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
