//! The buildings among the polygons of a SUMO file, as polyconvert and netedit write it.

use std::collections::BTreeSet;
use std::path::Path;

use super::xml::{self, Tag, Visitor};
use super::{complaint, shown, text};
use crate::radio::Building;

const MAX_BYTES: u64 = 1 << 30;
const MAX_BUILDINGS: usize = 1_000_000;
const MAX_CORNERS: usize = 10_000_000;
const MAX_CORNERS_OF_ONE: usize = 10_000;
const MAX_COORDINATE: f64 = 1e8;
/// The usual allowance for a storey, where OpenStreetMap gives only their number.
const LEVEL_METRES: f64 = 3.0;
const FOOT_METRES: f64 = 0.3048;
const NAMED_TYPES: usize = 5;

#[derive(Default)]
pub struct Polygons {
    pub buildings: Vec<Building>,
    /// The corners are longitudes and latitudes.
    pub is_in_degrees: bool,
    /// What the user should know.
    pub notes: Vec<String>,
}

/// One whose parameters may still follow.
struct Polygon {
    corners: Vec<[f64; 2]>,
    is_building: bool,
    is_in_degrees: bool,
    height: Option<f64>,
    levels: Option<f64>,
}

#[derive(Default)]
struct Reader {
    open: Option<Polygon>,
    buildings: Vec<Building>,
    has_root: bool,
    corners: usize,
    in_degrees: usize,
    lines: usize,
    odd_heights: usize,
    other_types: BTreeSet<String>,
}

pub fn read(path: &Path) -> Result<Polygons, String> {
    let source = text::open_within(path, MAX_BYTES).and_then(|_| text::stream(path));
    let source = source.map_err(|error| complaint(path, 0, &error.to_string()))?;
    let mut reader = Reader::default();
    xml::walk(source, MAX_BYTES, &mut reader)
        .and_then(|()| reader.finish().map_err(|problem| (0, problem)))
        .map_err(|(line, problem)| complaint(path, line, &problem))
}

/// A third number is the ground's elevation, which is not the building's height.
fn corner(text: &str) -> Result<[f64; 2], String> {
    let mut numbers =
        text.split(',').map(|part| part.parse().ok().filter(|x: &f64| x.abs() <= MAX_COORDINATE));
    match [(); 4].map(|()| numbers.next()) {
        [Some(Some(x)), Some(Some(y)), None | Some(Some(_)), None] => Ok([x, y]),
        _ => Err(format!(
            "a corner must be x,y or x,y,z, with numbers up to {MAX_COORDINATE}, not '{}'",
            shown(text)
        )),
    }
}

/// `12`, `12.5 m` or `40 ft`, as OpenStreetMap has them.
fn length(text: &str) -> Option<f64> {
    let text = text.to_lowercase().replace(',', ".");
    let (number, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let scale = match unit.trim() {
        "" | "m" | "meters" | "metres" => 1.0,
        "ft" | "feet" | "'" | "&apos;" => FOOT_METRES,
        _ => return None,
    };
    number.parse().ok().map(|number: f64| number * scale).filter(|&metres| metres > 0.0)
}

/// They lie so close together, and so far from the origin, that they cannot be metres.
fn look_like_degrees(buildings: &[Building]) -> bool {
    let is_tiny = |building: &Building| {
        let [low, high] = building.bounds();
        high[0] - low[0] < 0.05 && high[1] - low[1] < 0.05 && low[0].abs() <= 180.0 && low[1].abs() <= 90.0
    };
    !buildings.is_empty() && buildings.iter().all(is_tiny)
}

impl Reader {
    fn open(&mut self, tag: &Tag) -> Result<(), String> {
        let [kind, shape, geo, height] = tag.attributes(["type", "shape", "geo", "height"])?;
        let kind = kind.unwrap_or_default().to_lowercase();
        let shape = shape.ok_or("the polygon has no shape")?;
        let mut corners = shape.split_whitespace().map(corner).collect::<Result<Vec<_>, _>>()?;
        corners.dedup();
        if corners.len() > 1 && corners.first() == corners.last() {
            corners.pop();
        }
        // polyconvert writes building.house and the like, and one drawn by hand may have no type.
        let is_building = kind.is_empty() || kind.starts_with("building");
        if !is_building && self.other_types.len() < NAMED_TYPES {
            self.other_types.insert(shown(&kind));
        }
        let is_in_degrees = geo.is_some_and(|flag| flag == "1" || flag.eq_ignore_ascii_case("true"));
        let height = height.and_then(|text| self.height(text));
        self.open = Some(Polygon { corners, is_building, is_in_degrees, height, levels: None });
        Ok(())
    }

    fn height(&mut self, text: &str) -> Option<f64> {
        let metres = length(text);
        self.odd_heights += usize::from(metres.is_none());
        metres
    }

    fn parameter(&mut self, tag: &Tag) -> Result<(), String> {
        let ([Some(key), Some(value)], Some(mut polygon)) =
            (tag.attributes(["key", "value"])?, self.open.take())
        else {
            return Err("a parameter needs a key and a value".to_owned());
        };
        match key.to_lowercase().as_str() {
            "height" | "building:height" => polygon.height = self.height(value),
            "building:levels" => polygon.levels = self.height(value),
            // A school or a shop has another type.
            "building" => polygon.is_building = !value.eq_ignore_ascii_case("no"),
            _ => {}
        }
        self.open = Some(polygon);
        Ok(())
    }

    fn close(&mut self) -> Result<(), String> {
        let Some(polygon) = self.open.take().filter(|polygon| polygon.is_building) else { return Ok(()) };
        if polygon.corners.len() < 3 {
            self.lines += 1;
            return Ok(());
        }
        self.corners += polygon.corners.len();
        if self.buildings.len() >= MAX_BUILDINGS
            || self.corners > MAX_CORNERS
            || polygon.corners.len() > MAX_CORNERS_OF_ONE
        {
            return Err(format!(
                "the limit is {MAX_BUILDINGS} buildings, with {MAX_CORNERS_OF_ONE} corners each and {MAX_CORNERS} in all"
            ));
        }
        self.in_degrees += usize::from(polygon.is_in_degrees);
        let height = polygon.height.or(polygon.levels.map(|levels| LEVEL_METRES * levels));
        self.buildings.push(Building { corners: polygon.corners, height });
        Ok(())
    }

    fn finish(mut self) -> Result<Polygons, String> {
        self.close()?;
        if !self.has_root {
            return Err("the file is empty, or has only comments".to_owned());
        }
        if (1..self.buildings.len()).contains(&self.in_degrees) {
            return Err("some buildings are in degrees (geo=\"1\"), and others in metres".to_owned());
        }
        let mut notes = Vec::new();
        if self.buildings.is_empty() {
            let types = Vec::from_iter(self.other_types).join(", ");
            let others =
                if types.is_empty() { types } else { format!("; its polygons have the types {types}") };
            notes.push(format!("it has no polygon of the type \"building\", so nothing is blocked{others}"));
        }
        if self.lines > 0 {
            notes.push(format!(
                "{} of its buildings have fewer than three corners, and are left out",
                self.lines
            ));
        }
        if self.odd_heights > 0 {
            notes.push(format!("{} of its heights are no length, and are left out", self.odd_heights));
        }
        let is_in_degrees = self.in_degrees > 0 || look_like_degrees(&self.buildings);
        Ok(Polygons { buildings: self.buildings, is_in_degrees, notes })
    }
}

impl Visitor for Reader {
    const FORMAT: &str = "SUMO's XML of polygons";

    fn tag(&mut self, tag: &Tag) -> Result<(), String> {
        match tag.depth {
            0 if ["additional", "additionals", "add", "shapes", "polygons"]
                .iter()
                .any(|root| tag.is(root)) =>
            {
                self.has_root = true;
                Ok(())
            }
            0 => Err(format!(
                "this XML is <{}>, not SUMO's <additional> with polygons; polyconvert writes that",
                shown(tag.name())
            )),
            1 if tag.is("poly") => self.close().and_then(|()| self.open(tag)),
            1 => self.close(),
            _ if tag.is("poly") => {
                Err("this polygon is inside another element; is a tag not closed?".to_owned())
            }
            2 if tag.is("param") && self.open.is_some() => self.parameter(tag),
            _ => Ok(()),
        }
    }
}
