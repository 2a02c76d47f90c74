//! Longitudes and latitudes: how they are told from metres, and how they become metres.

use super::{Leg, Units};

/// Along a meridian, on a sphere of the Earth's mean radius.
const METRES_A_DEGREE: f64 = 6_371_008.8 * std::f64::consts::PI / 180.0;
/// A flat map of a larger area is too far off.
const MAX_SPAN_DEGREES: f64 = 5.0;
/// As metres, no network is this small and yet this far from its origin.
const SUSPECT_SPAN: f64 = 2.0;

/// The equirectangular projection about a place, which becomes the origin.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Projection([f64; 2]);

impl Projection {
    pub fn origin(self) -> [f64; 2] {
        self.0
    }

    fn scale(self) -> [f64; 2] {
        [METRES_A_DEGREE * self.0[1].to_radians().cos(), METRES_A_DEGREE]
    }

    /// Along x, y or z.
    pub fn along(self, axis: usize, degrees: f64) -> f64 {
        self.0.get(axis).map_or(degrees, |origin| (degrees - origin) * self.scale()[axis])
    }

    pub fn covers(self, place: &[f64]) -> bool {
        self.0.iter().zip(place).all(|(origin, degrees)| (degrees - origin).abs() <= MAX_SPAN_DEGREES)
    }

    pub fn place<const N: usize>(self, degrees: [f64; N]) -> [f64; N] {
        std::array::from_fn(|axis| self.along(axis, degrees[axis]))
    }

    pub fn project(self, leg: &mut Leg) {
        leg.position = self.place(leg.position);
        (0..2).for_each(|axis| leg.velocity[axis] *= self.scale()[axis]);
    }

    /// Back to degrees.
    pub fn unproject(self, leg: &mut Leg) {
        for (axis, scale) in self.scale().into_iter().enumerate() {
            leg.position[axis] = self.0[axis] + leg.position[axis] / scale;
            leg.velocity[axis] /= scale;
        }
    }
}

/// What the numbers of a file's places look like.
#[derive(Clone, Copy)]
pub struct Extent {
    first: [Option<f64>; 3],
    low: [f64; 3],
    high: [f64; 3],
    /// Some have more than two decimals.
    is_fine: bool,
}

impl Default for Extent {
    fn default() -> Self {
        Self { first: [None; 3], low: [f64::INFINITY; 3], high: [f64::NEG_INFINITY; 3], is_fine: false }
    }
}

impl Extent {
    pub fn add(&mut self, axis: usize, value: f64) {
        self.first[axis].get_or_insert(value);
        (self.low[axis], self.high[axis]) = (self.low[axis].min(value), self.high[axis].max(value));
        self.is_fine = self.is_fine || (axis < 2 && (100.0 * value - (100.0 * value).round()).abs() > 1e-6);
    }

    pub fn add_place(&mut self, place: [f64; 3]) {
        (0..3).for_each(|axis| self.add(axis, place[axis]));
    }

    /// The lowest z and the highest.
    pub fn heights(&self) -> [f64; 2] {
        [self.low[2], self.high[2]]
    }

    fn span(&self) -> f64 {
        (self.high[0] - self.low[0]).max(self.high[1] - self.low[1])
    }

    fn farthest(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.low[axis].abs().max(self.high[axis].abs()))
    }

    pub fn may_be_degrees(&self) -> bool {
        self.farthest().iter().all(|&degrees| degrees <= 180.0) && self.span() <= MAX_SPAN_DEGREES
    }

    /// None for metres. `units` are the user's word, or else the file's.
    pub fn projection(&self, units: Option<Units>) -> Result<Option<Projection>, String> {
        let (first, [east, north]) = (self.first.map(Option::unwrap_or_default), self.farthest());
        let is_suspect = self.is_fine && (f64::MIN_POSITIVE..SUSPECT_SPAN).contains(&self.span());
        match units {
            None if is_suspect && self.may_be_degrees() && east.max(north) > SUSPECT_SPAN => Err(format!(
                "these look like degrees of longitude and latitude: as metres, all places are within {:.3} m. \
                 Set mobility.units to \"degrees\" or to \"metres\"",
                self.span()
            )),
            None | Some(Units::Metres) => Ok(None),
            Some(Units::Degrees) if !self.may_be_degrees() => Err(format!(
                "places in degrees must be within {MAX_SPAN_DEGREES} degrees of one another, and these span {:.0}; \
                 if they are metres, set mobility.units = \"metres\"",
                self.span()
            )),
            Some(Units::Degrees) if north >= 90.0 => Err(format!(
                "a latitude is {north:.1}; x must be the longitude, unless mobility.fields names the columns"
            )),
            Some(Units::Degrees) => Ok(Some(Projection([first[0], first[1]]))),
        }
    }
}
