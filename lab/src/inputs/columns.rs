//! What the columns of a table of places mean.

use std::str::FromStr;

use super::shown;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Column {
    Time,
    Id,
    X,
    Y,
    Longitude,
    Latitude,
    Height,
    Elevation,
    Speed,
    PersonId,
    PersonX,
    PersonY,
    PersonZ,
}

/// If a table has several names of one column, the first of these is read.
const NAMES: [(Column, &str); 13] = [
    (Column::Time, "timestep_time time t seconds sim_time simtime timestamp timestep"),
    (
        Column::Id,
        "vehicle_id node_id nodeid node uav_id drone_id sensor_id veh_id id vehicle uav drone sensor name",
    ),
    (Column::X, "vehicle_x x pos_x posx x_pos position_x easting"),
    (Column::Y, "vehicle_y y pos_y posy y_pos position_y northing"),
    (Column::Longitude, "longitude lon lng long"),
    (Column::Latitude, "latitude lat"),
    (Column::Height, "z pos_z posz z_pos position_z height altitude alt"),
    (Column::Elevation, "vehicle_z elevation ele"),
    (Column::Speed, "vehicle_speed"),
    (Column::PersonId, "person_id"),
    (Column::PersonX, "person_x"),
    (Column::PersonY, "person_y"),
    (Column::PersonZ, "person_z"),
];
/// A name with any other unit is unknown, so that kilometres are never read as metres.
const UNITS: [&str; 7] = ["m", "metres", "meters", "s", "sec", "deg", "degrees"];

/// The column, and the rank of this name among its names.
fn look_up(cell: &str) -> Option<(Column, usize)> {
    let name = cell.to_lowercase();
    let mut words: Vec<&str> =
        name.split(|c: char| " _-()[]#".contains(c)).filter(|word| !word.is_empty()).collect();
    if words.len() > 1 {
        words.pop_if(|last| UNITS.contains(last));
    }
    let name = words.join("_");
    NAMES
        .iter()
        .find_map(|(column, names)| Some((*column, names.split(' ').position(|known| known == name)?)))
}

/// Such as `height_ft`, which begins like a height and is none.
pub fn is_odd_height(cell: &str) -> bool {
    let first = cell.split([' ', '_', '-', '(', '[']).next().and_then(look_up);
    !is_name(cell) && matches!(first, Some((Column::Height | Column::Elevation, _)))
}

pub fn is_name(cell: &str) -> bool {
    look_up(cell).is_some()
}

/// For each place in a row, what is there.
#[derive(Clone, Debug, PartialEq)]
pub struct Columns(Vec<Option<Column>>);

impl Columns {
    pub fn named<'a>(names: impl Iterator<Item = &'a str>) -> Result<Self, String> {
        let found: Vec<_> = names.map(|name| (name, look_up(name))).collect();
        let mut columns = vec![None; found.len()];
        for (column, _) in NAMES {
            let ranks = found.iter().enumerate().filter_map(|(place, (name, known))| {
                known.filter(|known| known.0 == column).map(|(_, rank)| (rank, place, name))
            });
            let Some((rank, place, name)) = ranks.clone().min() else { continue };
            if ranks.filter(|other| other.0 == rank).count() > 1 {
                return Err(format!("the column '{}' is named twice", shown(name)));
            }
            columns[place] = Some(column);
        }
        Ok(Self(columns))
    }

    pub fn place(&self, column: Column) -> Option<usize> {
        self.0.iter().position(|&own| own == Some(column))
    }

    pub fn width(&self) -> usize {
        self.0.len()
    }

    /// Where x and y are, and whether they are degrees.
    pub fn map(&self) -> Option<([usize; 2], bool)> {
        let pair = |x, y| Some([self.place(x)?, self.place(y)?]);
        let metres = pair(Column::X, Column::Y).or(pair(Column::PersonX, Column::PersonY));
        metres
            .map(|pair| (pair, false))
            .or(pair(Column::Longitude, Column::Latitude).map(|pair| (pair, true)))
    }

    /// With a time and no node, each line is one node's waypoints.
    pub fn are_waypoints(&self) -> bool {
        self.0.starts_with(&[Column::Time, Column::X, Column::Y].map(Some))
            && matches!(self.0[3..], [] | [None | Some(Column::Height)])
    }
}

/// From the key `mobility.fields`. An error completes the sentence "KEY ...".
impl FromStr for Columns {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let names = text.split([' ', ',']).filter(|name| !name.is_empty());
        let advice =
            "as in \"t id x y z\"; the names are t, id, x, y, z, lon, lat, and - for a column to skip";
        if let Some(unknown) = names.clone().find(|&name| name != "-" && !is_name(name)) {
            return Err(format!("has the unknown name '{}'; write it {advice}", shown(unknown)));
        }
        let columns = Self::named(names).map_err(|problem| format!("is wrong: {problem}"))?;
        columns.map().map(|_| columns).ok_or_else(|| format!("must name x and y, or lon and lat, {advice}"))
    }
}
