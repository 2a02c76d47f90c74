//! The loss by buildings, after Sommer, Eckhoff, German and Dressler (2011): so much for each wall that the straight
//! line between two antennas crosses, and so much for each metre of it that is indoors.

use std::sync::Arc;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, SelectionFunction};
use smallvec::SmallVec;

/// An antenna that is less far than this behind a wall hangs on it.
const GRAZE_METRES: f64 = 1e-9;

pub(super) type Place = [f64; 3];
/// A building's bounds, and its number.
type Entry = GeomWithData<Rectangle<[f64; 2]>, u32>;

#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct Building {
    /// The last is joined to the first.
    pub corners: Vec<[f64; 2]>,
    /// Without one, nothing passes over it.
    pub height: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Attenuation {
    pub wall_db: f64,
    pub db_a_metre: f64,
}

impl Default for Attenuation {
    /// What Sommer and others measured at 5.9 GHz.
    fn default() -> Self {
        Self { wall_db: 9.0, db_a_metre: 0.4 }
    }
}

/// The line between two antennas. A place on it is a share, from 0 to 1.
#[derive(Clone, Copy)]
pub(super) struct Ray {
    from: Place,
    way: Place,
    metres: f64,
}

impl Ray {
    pub(super) fn new(one: Place, other: Place) -> Self {
        // So that rounding gives the same loss both ways.
        let (from, to) = if one <= other { (one, other) } else { (other, one) };
        let mut way = [0, 1, 2].map(|axis| to[axis] - from[axis]);
        // A vertical line needs some direction on the map.
        if way[0].abs() + way[1].abs() < 1e-6 {
            way[0] = 1e-6;
        }
        Self { from, way, metres: way.iter().map(|part| part * part).sum::<f64>().sqrt() }
    }

    /// How far a point is across the line and along it, both times the line's length on the map.
    fn measure(&self, point: &[f64; 2]) -> [f64; 2] {
        let (x, y, [dx, dy, _]) = (point[0] - self.from[0], point[1] - self.from[1], self.way);
        [x * dy - y * dx, x * dx + y * dy]
    }

    /// The part that is lower than this, which may be empty.
    fn below(&self, height: f64) -> (f64, f64) {
        let level = (height - self.from[2]) / self.way[2];
        match self.way[2] {
            0.0 => (0.0, if self.from[2] < height { 1.0 } else { 0.0 }),
            ..0.0 => (level.max(0.0), 1.0),
            _ => (0.0, level.min(1.0)),
        }
    }
}

/// What is within `margin` metres of a ray, on the map.
struct Corridor {
    ray: Ray,
    margin: f64,
}

impl SelectionFunction<Entry> for Corridor {
    /// Whether it meets the box: they overlap along both axes, and across the line.
    fn should_unpack_parent(&self, bounds: &AABB<[f64; 2]>) -> bool {
        let (low, high, Ray { from, way: way @ [dx, dy, _], .. }) =
            (bounds.lower(), bounds.upper(), self.ray);
        // All twice as long as they are.
        let [width, depth] = [0, 1].map(|axis| high[axis] - low[axis] + 2.0 * self.margin);
        let [x, y] = [0, 1].map(|axis| low[axis] + high[axis] - 2.0 * from[axis] - way[axis]);
        (x.abs() <= width + dx.abs())
            & (y.abs() <= depth + dy.abs())
            & ((x * dy - y * dx).abs() <= width * dy.abs() + depth * dx.abs())
    }

    fn should_unpack_leaf(&self, entry: &Entry) -> bool {
        self.should_unpack_parent(&rstar::RTreeObject::envelope(entry))
    }
}

impl Building {
    /// The least x and y, and the greatest.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        let bounds = AABB::from_points(&self.corners);
        [bounds.lower(), bounds.upper()]
    }

    /// How far both ends of the ray can move and leave things as they are. Above 0, it still passes through two walls.
    /// Below 0, it still misses the building.
    pub(super) fn leeway(&self, ray: &Ray) -> f64 {
        let [dx, dy, dz] = ray.way;
        let (mut least, mut most) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        for corner in &self.corners {
            for (axis, part) in ray.measure(corner).into_iter().enumerate() {
                // Quicker than `min`, which minds NaN.
                least[axis] = if part < least[axis] { part } else { least[axis] };
                most[axis] = if part > most[axis] { part } else { most[axis] };
            }
        }
        let square = dx * dx + dy * dy;
        let across = most[0].min(-least[0]);
        let reached = across.min(most[1]).min(square - least[1]);
        if reached < 0.0 {
            return reached / square.sqrt();
        }
        let headroom = self.height.unwrap_or(f64::INFINITY) - ray.from[2] - dz.max(0.0);
        (across.min(least[1]).min(square - most[1]) / square.sqrt()).min(headroom).max(0.0)
    }

    pub(super) fn loss_db(&self, ray: &Ray, attenuation: Attenuation) -> f64 {
        let (loss, has_corner_on_line) = self.loss_beside(ray, attenuation, 1.0);
        // A line along a wall is indoors when it is moved a little to one side, and outdoors on the other.
        if has_corner_on_line { loss.min(self.loss_beside(ray, attenuation, -1.0).0) } else { loss }
    }

    /// A corner on the line counts as lying to one side of it, which `side` chooses.
    fn loss_beside(&self, ray: &Ray, attenuation: Attenuation, side: f64) -> (f64, bool) {
        let (first, last) = ray.below(self.height.unwrap_or(f64::INFINITY));
        let (Some(end), [dx, dy, _], true) = (self.corners.last(), ray.way, first < last) else {
            return (0.0, false);
        };
        let measure = |corner: &[f64; 2]| {
            let [across, along] = ray.measure(corner);
            (side * across, along)
        };
        let (mut before, mut has_corner_on_line) = (measure(end), false);
        let mut crossings = SmallVec::<[f64; 8]>::new();
        for (across, along) in self.corners.iter().map(measure) {
            has_corner_on_line |= across == 0.0;
            if (across > 0.0) != (before.0 > 0.0) {
                let along = along + (before.1 - along) * across / (across - before.0);
                crossings.push(along / (dx * dx + dy * dy));
            }
            before = (across, along);
        }
        if crossings.is_empty() {
            return (0.0, false);
        }
        crossings.sort_unstable_by(f64::total_cmp);
        let indoors = crossings.chunks_exact(2).map(|pair| {
            let (enters, leaves) = (pair[0].max(first), pair[1].min(last));
            let metres = (leaves - enters) * ray.metres;
            // The roof counts as a wall.
            let walls = u8::from(enters > 0.0) + u8::from(leaves < 1.0);
            if metres > GRAZE_METRES || (first < pair[0] && pair[1] < last) {
                f64::from(walls) * attenuation.wall_db + metres * attenuation.db_a_metre
            } else {
                0.0
            }
        });
        (indoors.sum(), has_corner_on_line)
    }
}

/// Buildings with an index. A clone shares them.
#[derive(Clone, Default)]
pub struct Buildings(Arc<(Vec<Building>, RTree<Entry>)>);

impl Buildings {
    pub fn new(mut list: Vec<Building>) -> Self {
        list.retain(|building| building.corners.len() >= 3);
        let entry = |(building, number): (&Building, u32)| {
            let [low, high] = building.bounds();
            Entry::new(Rectangle::from_corners(low, high), number)
        };
        let tree = RTree::bulk_load(list.iter().zip(0..).map(entry).collect());
        Self(Arc::new((list, tree)))
    }

    pub fn list(&self) -> &[Building] {
        &self.0.0
    }

    pub fn loss_db(&self, one: Place, other: Place, attenuation: Attenuation) -> f64 {
        let ray = Ray::new(one, other);
        self.near(ray, 0.0).map(|number| self.list()[number as usize].loss_db(&ray, attenuation)).sum()
    }

    pub fn is_indoors(&self, place @ [x, y, z]: Place) -> bool {
        self.loss_db(place, [x, y, z + 0.001], Attenuation { wall_db: 0.0, db_a_metre: 1.0 }) > 0.0
    }

    /// The numbers of at least those within `margin` of the ray.
    pub(super) fn near(&self, ray: Ray, margin: f64) -> impl Iterator<Item = u32> {
        self.0.1.locate_with_selection_function(Corridor { ray, margin }).map(|entry| entry.data)
    }
}
