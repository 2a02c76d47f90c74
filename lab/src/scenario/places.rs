//! Warnings of places that the user may not have meant.

use routemend_core::radio::Buildings;

use super::{Crowd, Scenario};
use crate::inputs::Projection;

/// Places that are farther apart than this are probably on different maps.
const STRAY_METRES: f64 = 10_000.0;

/// The least x and y, and the greatest.
pub type Bounds = [[f64; 2]; 2];

pub fn bounds(places: impl Iterator<Item = [f64; 2]>) -> Option<Bounds> {
    places
        .map(|place| [place; 2])
        .reduce(|[low, high], [[x, y], _]| [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]])
}

/// For one without a file.
pub fn bounds_of(Crowd { mobility, corner: [x, y, _], area, .. }: &Crowd) -> Option<Bounds> {
    let placed = bounds(mobility.positions.iter().map(|point| [point.0[0], point.0[1]]));
    placed.or(Some([[*x, *y], [x + area.0[0], y + area.0[1]]]))
}

pub fn name(crowd: &Crowd) -> String {
    crowd
        .group
        .map_or_else(|| "the scenario's nodes".to_owned(), |group| format!("the nodes of {}", group.name))
}

/// Of each named area that is far from the first.
pub fn strays(areas: Vec<(String, Option<Bounds>)>) -> Vec<String> {
    let mut areas = areas.into_iter().filter_map(|(name, bounds)| Some((name, bounds?)));
    let Some((first, [low, high])) = areas.next() else { return Vec::new() };
    let doubt = |(name, [least, most]): (String, Bounds)| {
        let gap =
            (0..2).map(|axis| (low[axis] - most[axis]).max(least[axis] - high[axis])).fold(0.0, f64::max);
        (gap > STRAY_METRES).then(|| {
            format!("{name} are {:.0} km from {first}; do they have the same coordinates?", gap / 1000.0)
        })
    };
    areas.filter_map(doubt).collect()
}

/// Of each crowd whose places are metres, beside a file in degrees.
pub fn in_metres(scenario: &Scenario, map: Projection) -> Vec<String> {
    let has_metres = |crowd: &&Crowd| match &crowd.mobility.positions[..] {
        [] => crowd.mobility.file.is_none() && !crowd.nodes.is_empty() && !map.covers(&crowd.corner),
        positions => positions.iter().any(|place| !map.covers(&place.0)),
    };
    let [longitude, latitude] = map.origin();
    let doubt = |crowd| {
        format!(
            "{} are placed in metres from the movement file's first place, [{longitude}, {latitude}]; \
             to place them in degrees, give the longitude first",
            name(crowd)
        )
    };
    scenario.crowds().iter().filter(has_metres).map(doubt).collect()
}

/// Of the nodes that `positions` puts into a building.
pub fn indoors(scenario: &Scenario, buildings: &Buildings) -> Option<String> {
    let crowds = scenario.crowds();
    let placed = crowds.iter().flat_map(|crowd| crowd.nodes.clone().zip(&crowd.mobility.positions));
    let mut nodes = placed.filter(|(_, place)| buildings.is_indoors(place.0)).map(|(node, _)| node);
    Some(match (nodes.next()?, nodes.count()) {
        (node, 0) => format!("node {node} stands inside a building"),
        (node, others) => format!("node {node} and {others} more stand inside buildings"),
    })
}
