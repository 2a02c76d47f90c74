//! The buildings that a page draws.

use routemend_core::radio::Building;
use routemend_core::trace::Trace;

use super::tracks;

/// More would slow the page down.
const MAX_CORNERS: usize = 100_000;
/// Around the nodes' area, as a share of its longer side. The page shows some of that.
const MARGIN_SHARE: f64 = 0.25;

/// Each building as its height, or 0 if it has none, and then x and y over and over. All are in decimetres.
pub type Map = Vec<Vec<i64>>;

/// Runs of one scenario share a map.
#[derive(Default)]
pub struct Maps {
    pub distinct: Vec<Map>,
    pub of_runs: Vec<usize>,
    pub note: Option<String>,
}

impl Maps {
    pub fn of(traces: &[Trace]) -> Self {
        let mut maps = Self::default();
        for trace in traces {
            let (map, left_out) = describe(trace);
            let known = maps.distinct.iter().position(|other| *other == map);
            maps.of_runs.push(known.unwrap_or(maps.distinct.len()));
            maps.distinct.extend(known.is_none().then_some(map));
            if left_out > 0 {
                maps.note = Some(format!("The {left_out} smallest buildings are not drawn."));
            }
        }
        maps
    }
}

/// Those near the nodes, and how many of them had no room.
fn describe(trace: &Trace) -> (Map, usize) {
    let nodes = trace.nodes.values().filter(|_| !trace.buildings.is_empty());
    let places =
        nodes.flat_map(|node| tracks::follow(&node.courses, trace.end, 1)).map(|(_, [x, y, _])| [x, y]);
    let area = Building { corners: places.collect(), height: None };
    if area.corners.is_empty() {
        return (Map::new(), 0);
    }
    let size = |[low, high]: [[f64; 2]; 2]| (high[0] - low[0]).max(high[1] - low[1]);
    let bounds @ [low, high] = area.bounds();
    let margin = MARGIN_SHARE * size(bounds);
    let is_near = |[least, most]: [[f64; 2]; 2]| {
        (0..2).all(|axis| least[axis] <= high[axis] + margin && most[axis] >= low[axis] - margin)
    };
    let mut near: Vec<&Building> =
        trace.buildings.iter().filter(|building| is_near(building.bounds())).collect();
    near.sort_by_cached_key(|building| -(size(building.bounds()) as i64));
    let mut corners = 0;
    let drawn = near.iter().take_while(|building| {
        corners += building.corners.len();
        corners <= MAX_CORNERS
    });
    let numbers = |building: &&Building| {
        let metres = [building.height.unwrap_or(0.0)].into_iter().chain(building.corners.concat());
        metres.map(|metres| (10.0 * metres).round() as i64).collect()
    };
    let map: Map = drawn.map(numbers).collect();
    let left_out = near.len() - map.len();
    (map, left_out)
}
