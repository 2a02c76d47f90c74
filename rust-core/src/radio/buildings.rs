//! The loss by buildings, after Sommer, Eckhoff, German and Dressler (2011): so much for each wall that the straight
//! line between two antennas crosses, and so much for each metre of it that is indoors.

use std::sync::Arc;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, SelectionFunction};
use smallvec::SmallVec;

/// A line that is indoors for less than this only touches a corner.
const GRAZE_METRES: f64 = 1e-9;

type Place = [f64; 3];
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
struct Ray {
    from: Place,
    way: Place,
    metres: f64,
}

impl Ray {
    fn new(one: Place, other: Place) -> Self {
        // So that rounding gives the same loss both ways.
        let (from, to) = if one <= other { (one, other) } else { (other, one) };
        let mut way = [0, 1, 2].map(|axis| to[axis] - from[axis]);
        // A vertical line needs some direction on the map.
        if way[0].abs() + way[1].abs() < 1e-6 {
            way[0] = 1e-6;
        }
        Self { from, way, metres: way.iter().map(|part| part * part).sum::<f64>().sqrt() }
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

impl SelectionFunction<Entry> for Ray {
    /// Whether the line meets the box: they overlap along both axes, and across the line.
    fn should_unpack_parent(&self, bounds: &AABB<[f64; 2]>) -> bool {
        let (low, high, [dx, dy, _]) = (bounds.lower(), bounds.upper(), self.way);
        // All twice as long as they are.
        let [width, depth] = [0, 1].map(|axis| high[axis] - low[axis]);
        let [x, y] = [0, 1].map(|axis| low[axis] + high[axis] - 2.0 * self.from[axis] - self.way[axis]);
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

    fn loss_db(&self, ray: &Ray, attenuation: Attenuation) -> f64 {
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
            let (x, y) = (corner[0] - ray.from[0], corner[1] - ray.from[1]);
            (side * (x * dy - y * dx), x * dx + y * dy)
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
        crossings.sort_unstable_by(f64::total_cmp);
        let indoors = crossings.chunks_exact(2).map(|pair| {
            let (enters, leaves) = (pair[0].max(first), pair[1].min(last));
            let metres = (leaves - enters) * ray.metres;
            // The roof counts as a wall.
            let walls = u8::from(enters > 0.0) + u8::from(leaves < 1.0);
            if metres > GRAZE_METRES {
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
        self.losses(ray, attenuation).map(|(_, loss)| loss).sum()
    }

    /// None if it is more than `most_db`, which is quicker to find. `suspects` are the buildings to try first, and
    /// become those that proved it. They change only the speed.
    pub fn loss_up_to(
        &self,
        most_db: f64,
        [one, other]: [Place; 2],
        attenuation: Attenuation,
        suspects: &mut Suspects,
    ) -> Option<f64> {
        let (ray, mut sum) = (Ray::new(one, other), 0.0);
        for building in suspects.0.iter().map_while(|&number| self.list().get(number as usize)) {
            sum += building.loss_db(&ray, attenuation);
            if sum > most_db {
                return None;
            }
        }
        (sum, *suspects) = (0.0, Suspects::default());
        let mut found = Suspects::default();
        for (count, (number, loss)) in self.losses(ray, attenuation).filter(|hit| hit.1 > 0.0).enumerate() {
            sum += loss;
            found.0.get_mut(count).into_iter().for_each(|suspect| *suspect = number);
            if sum > most_db {
                *suspects = found;
                return None;
            }
        }
        Some(sum)
    }

    fn losses(&self, ray: Ray, attenuation: Attenuation) -> impl Iterator<Item = (u32, f64)> {
        let near = self.0.1.locate_with_selection_function(ray);
        near.map(move |entry| (entry.data, self.list()[entry.data as usize].loss_db(&ray, attenuation)))
    }
}

/// The buildings that last blocked a link.
#[derive(Clone, Copy)]
pub struct Suspects([u32; 4]);

impl Default for Suspects {
    fn default() -> Self {
        Self([u32::MAX; 4])
    }
}
