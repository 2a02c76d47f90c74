//! The keys of a scenario.

use routemend_core::router::parameters;
use routemend_core::suggest::nearest;
use toml::Value;

use super::values::{
    JOULES, MAX_METRES, POWERS_DBM, area, buildings, choice, count, end, fading, fields, flag, flows, format,
    interval, must_be, nodes, number, pairs, positions, protocols, rate, real, text,
};
use super::{
    MAX_FLOWS, MAX_MOMENT, MAX_NODES, MAX_SECONDS, MAX_UDP_PAYLOAD, PACKET_RATES, PARETO_SHAPES,
    PERIOD_SECONDS, ParameterValue, Scenario,
};
use crate::inputs::{Units, Vertical};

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
    "nodes": nodes = count(value, 0..=MAX_NODES);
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
    "mobility.cluster_size": mobility.cluster_size = count(value, 1..=MAX_NODES);
    "mobility.radius": mobility.radius = real(value, 0.0..=MAX_METRES);
    "mobility.block": mobility.block = real(value, 1.0..=MAX_METRES);
    "mobility.street_width": mobility.street_width = real(value, 0.1..=MAX_METRES);
    "mobility.positions": mobility.positions = positions(value);
    "mobility.file": mobility.file = text(value);
    "mobility.digest": mobility.digest = text(value);
    "mobility.activity": mobility.activity = text(value);
    "mobility.activity_digest": mobility.activity_digest = text(value);
    "mobility.start": mobility.reading.start = real(value, 0.0..=MAX_MOMENT);
    "mobility.persons": mobility.reading.persons = flag(value);
    "mobility.fields": mobility.reading.fields = fields(value);
    "mobility.units": mobility.reading.units = choice::<Units>(value);
    "mobility.z": mobility.reading.z = choice::<Vertical>(value);
    "mobility.always_present": mobility.reading.always_present = flag(value);
    "traffic.file": traffic.file = text(value);
    "traffic.digest": traffic.digest = text(value);
    "traffic.rate": traffic.rate = real(value, PACKET_RATES);
    "traffic.bytes": traffic.bytes = count(value, 1..=MAX_UDP_PAYLOAD);
    "traffic.start": traffic.start = interval(value);
    "traffic.reactive_share": traffic.reactive_share = real(value, 0.0..=1.0);
    "traffic.sink": traffic.sink = end(value);
    "traffic.from": traffic.from = end(value);
    "traffic.tos": traffic.tos = count(value, 0..=255);
    "traffic.pattern": traffic.pattern = choice::<super::Pattern>(value);
    "traffic.burst": traffic.burst = count(value, 1..=10_000);
    "traffic.on_time": traffic.on_time = real(value, PERIOD_SECONDS);
    "traffic.off_time": traffic.off_time = real(value, PERIOD_SECONDS);
    "traffic.shape": traffic.shape = real(value, PARETO_SHAPES);
    "traffic.frame_rate": traffic.frame_rate = real(value, 0.1..=1000.0);
    "traffic.key_interval": traffic.key_interval = count(value, 1..=1000);
    "traffic.key_size": traffic.key_size = real(value, 1.0..=1000.0);
    "traffic.disjoint": traffic.disjoint = flag(value);
    "traffic.echo": traffic.echo = flag(value);
    "traffic.tcp_flows": traffic.tcp_flows = count(value, 0..=MAX_FLOWS);
    "traffic.deadline": traffic.deadline = real(value, 0.000_001..=MAX_SECONDS);
    "radio.model": radio.model = choice::<super::RadioModel>(value);
    "radio.standard": radio.standard = choice::<super::radio::Standard>(value);
    "radio.rate": radio.rate = rate(value);
    "radio.broadcast_rate": radio.broadcast_rate = rate(value);
    "radio.loss": radio.loss = choice::<super::radio::Loss>(value);
    "radio.power": radio.power = real(value, POWERS_DBM);
    "radio.range": radio.range = real(value, 1.0..=MAX_RANGE_METRES);
    "radio.shadowing": radio.shadowing = real(value, 0.0..=30.0);
    "radio.shadowing_distance": radio.shadowing_distance = real(value, 0.1..=MAX_METRES);
    "radio.power_spread": radio.power_spread = real(value, 0.0..=100.0);
    "radio.rts": radio.rts = flag(value);
    "radio.fading": radio.fading = fading(value);
    "radio.buildings": radio.buildings = buildings(value);
    "radio.buildings_digest": radio.buildings_digest = text(value);
    "radio.wall_loss": radio.wall_loss = real(value, 0.0..=1000.0);
    "radio.indoor_loss": radio.indoor_loss = real(value, 0.0..=1000.0);
    "faults.selfish": faults.selfish = nodes(value);
    "faults.failures": faults.failures = nodes(value);
    "faults.black_holes": faults.black_holes = nodes(value);
    "faults.grey_holes": faults.grey_holes = nodes(value);
    "faults.flooders": faults.flooders = nodes(value);
    "faults.wormholes": faults.wormholes = pairs(value);
    "energy.initial_joules": energy.get_or_insert_default().initial_joules = real(value, JOULES);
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

/// The keys that begin so.
pub fn in_section(start: &str) -> impl Iterator<Item = &'static str> {
    KEYS.iter().chain([&FLOWS]).map(|&(name, _)| name).filter(move |name| name.starts_with(start))
}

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
        let valid = offered
            .chain(super::parts::Kind::ALL.map(super::parts::Kind::key))
            .chain(parameters::all().map(|parameter| parameter.key));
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
