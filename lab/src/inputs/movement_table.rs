//! Tables of places: a row for each node, or for each node and time.

use std::collections::HashMap;

use super::columns::{Column, Columns, is_odd_height};
use super::degrees::Extent;
use super::movement_file::{FORMS, Found};
use super::road::{Kind, Road, check_room};
use super::table::{self, Layout, Marks, Row};
use super::{Fault, Leg, Movement, Reading, Stay, Units, Vertical, coordinate, moment, shown};

/// The decimal mark is judged by this many rows.
const SAMPLED_ROWS: usize = 10_000;
/// What a spreadsheet calls the row below a table.
const SUMMARIES: [&str; 6] = ["total", "totals", "grand total", "sum", "mean", "average"];

pub struct Table<'a> {
    pub text: &'a str,
    pub layout: Layout,
    pub columns: Columns,
    /// Its first row names the columns, or gives The ONE's bounds.
    pub has_header: bool,
}

struct Sighting {
    line: usize,
    time: f64,
    /// None for a step of SUMO's with nobody in it.
    who: Option<(Kind, usize)>,
    position: [f64; 3],
    speed: Option<f64>,
}

/// As they first appear.
#[derive(Default)]
struct Ids {
    names: Vec<String>,
    numbers: HashMap<String, usize>,
}

impl Ids {
    fn number(&mut self, id: &str) -> Result<usize, String> {
        if let Some(&number) = self.numbers.get(id) {
            return Ok(number);
        }
        check_room(self.names.len(), id)?;
        if SUMMARIES.iter().any(|word| id.trim_end_matches(':').eq_ignore_ascii_case(word)) {
            return Err(format!(
                "the row '{id}' seems to sum up the table; remove it, or give the node another name"
            ));
        }
        self.numbers.insert(id.to_owned(), self.names.len());
        self.names.push(id.to_owned());
        Ok(self.names.len() - 1)
    }

    /// Whole numbers are put in their order. There is a note if a node's number then differs from its id.
    fn order(&self) -> (Vec<usize>, Option<String>) {
        let mut order: Vec<usize> = (0..self.names.len()).collect();
        let whole = |name: &String| table::decimal(name).filter(|id| id.fract() == 0.0);
        let Some(ids) = self.names.iter().map(whole).collect::<Option<Vec<f64>>>() else {
            return (order, None);
        };
        order.sort_by(|&a, &b| ids[a].total_cmp(&ids[b]));
        let last = order.len() - 1;
        let note = order.iter().zip(0..).any(|(&index, node)| ids[index] != f64::from(node)).then(|| {
            format!(
                "its ids {} to {} are the nodes 0 to {last}, in their order",
                ids[order[0]], ids[order[last]]
            )
        });
        (order, note)
    }
}

impl Table<'_> {
    fn place(&self, column: Column) -> Option<usize> {
        self.columns.place(column)
    }

    fn body(&self) -> impl Iterator<Item = Row> {
        table::rows(self.text, self.layout).skip(usize::from(self.has_header))
    }

    /// xml2csv and sumo itself write it.
    fn is_sumo(&self) -> bool {
        let header = table::rows(self.text, self.layout).next();
        header.is_some_and(|row| row.cells().any(|name| name.eq_ignore_ascii_case("timestep_time")))
    }

    pub fn read(&self, reading: &Reading, until: f64) -> Result<Found, Fault> {
        let in_header = Fault::at(self.layout.line);
        let Some((map, is_in_degrees)) = self.columns.map() else {
            return Err(in_header(format!(
                "the header names no x and y in metres, and no longitude and latitude; mobility.fields can say what \
                 the columns are. {FORMS}"
            )));
        };
        let has_ids = self.place(Column::Id).or(self.place(Column::PersonId)).is_some();
        if self.place(Column::Time).is_some() && !has_ids {
            return Err(in_header(format!(
                "this is the log of one node: it has times, and no column that names a node, such as id. {FORMS}"
            )));
        }
        let (is_sumo, mut ids) = (self.is_sumo(), Ids::default());
        let mut sightings = self.sightings(map, is_sumo, reading, &mut ids)?;
        if sightings.is_empty() {
            return Err(in_header("the table has no rows".to_owned()));
        }
        sightings.sort_by(|a, b| a.time.total_cmp(&b.time));
        if is_sumo {
            return on_the_road(&sightings, &ids, Road::new(reading, until));
        }
        let is_elevation = self.place(Column::Height).is_none() && self.place(Column::Elevation).is_some();
        let mut found = self.paths(&sightings, &ids, reading)?;
        let has_no_z = self.place(Column::Height).is_none() && !is_elevation && reading.fields.is_none();
        let header = table::rows(self.text, self.layout).next().filter(|_| has_no_z && self.has_header);
        found.notes.extend(
            header.iter().flat_map(Row::cells).filter(|name| is_odd_height(name)).map(|name| {
                format!("the column '{}' is not read; a height in metres is named z", shown(name))
            }),
        );
        Ok(Found {
            units: is_in_degrees.then_some(Units::Degrees),
            vertical: if is_elevation { Vertical::Elevation } else { Vertical::Height },
            ..found
        })
    }

    fn sightings(
        &self,
        map: [usize; 2],
        is_sumo: bool,
        reading: &Reading,
        ids: &mut Ids,
    ) -> Result<Vec<Sighting>, Fault> {
        let (time, id) = (self.place(Column::Time), self.place(Column::Id));
        let own = [Some(map[0]), Some(map[1]), self.place(Column::Height).or(self.place(Column::Elevation))];
        let persons = [Column::PersonX, Column::PersonY, Column::PersonZ].map(|column| self.place(column));
        let sample: Vec<Row> = self.body().take(SAMPLED_ROWS).collect();
        let numeric: Vec<usize> = own.into_iter().chain(persons).chain([time]).flatten().collect();
        let cells = sample.iter().flat_map(|row| numeric.iter().map(|&place| row.cell(place)));
        let marks = Marks::of(self.layout.delimiter, cells);
        let (person_id, speed) = (self.place(Column::PersonId), self.place(Column::Speed));
        let mut read = |row: &Row, index: usize| {
            let is_ragged = self.layout.delimiter == table::SPACES && row.width() < self.columns.width();
            if row.width() > self.columns.width() || is_ragged {
                return Err(format!(
                    "the row has {} cells, and the table {} columns; is a value missing, or a decimal comma not quoted?",
                    row.width(),
                    self.columns.width()
                ));
            }
            let cell = |place: Option<usize>| place.map(|place| row.cell(place));
            let time = cell(time).map_or(Ok(0.0), |cell| moment(&marks.plain("the time", cell)?))?;
            let mut sighting = Sighting { line: row.line, time, who: None, position: [0.0; 3], speed: None };
            let (kind, name, places) = match (cell(id), cell(person_id)) {
                (Some(name), _) if !name.is_empty() => (Kind::Vehicle, name.into(), own),
                (_, Some(name)) if !name.is_empty() => (Kind::Person, name.into(), persons),
                (None, None) => (Kind::Vehicle, std::borrow::Cow::from(index.to_string()), own),
                _ if is_sumo && row.cell(map[0]).is_empty() => return Ok(sighting),
                _ => return Err("the row names no node".to_owned()),
            };
            for (axis, cell) in places.map(cell).into_iter().enumerate() {
                let cell = cell.filter(|cell| axis < 2 || !cell.is_empty()).unwrap_or("0");
                sighting.position[axis] = coordinate(&marks.plain(["x", "y", "z"][axis], cell)?)?;
            }
            let is_left_out = is_sumo && kind == Kind::Person && reading.persons != Some(true);
            sighting.who = Some((kind, if is_left_out { usize::MAX } else { ids.number(&name)? }));
            sighting.speed = cell(speed).and_then(table::decimal);
            Ok(sighting)
        };
        self.body().enumerate().map(|(index, row)| read(&row, index).map_err(Fault::at(row.line))).collect()
    }

    /// A node moves in straight lines between its rows.
    fn paths(&self, sightings: &[Sighting], ids: &Ids, reading: &Reading) -> Result<Found, Fault> {
        let (mut paths, mut extent) = (vec![Vec::<Leg>::new(); ids.names.len()], Extent::default());
        let mut gaps = Vec::new();
        for &Sighting { line, time, who, position, .. } in sightings {
            let Some((_, node)) = who else { continue };
            extent.add_place(position);
            match paths[node].last_mut() {
                Some(last) if last.start == time && last.position == position => continue,
                Some(last) if last.start == time => {
                    let rest = match self.place(Column::Time) {
                        Some(_) => format!(" at {time} s"),
                        None => {
                            ", and no column is known as the time; mobility.fields can name it".to_owned()
                        }
                    };
                    return Err(Fault::at(line)(format!(
                        "node '{}' has two places{rest}",
                        shown(&ids.names[node])
                    )));
                }
                Some(last) => {
                    last.velocity =
                        [0, 1, 2].map(|axis| (position[axis] - last.position[axis]) / (time - last.start));
                    gaps.push(time - last.start);
                }
                None => {}
            }
            paths[node].push(Leg::still(time, position));
        }
        let (order, note) = ids.order();
        let mut notes = Vec::from_iter(note);
        let mut legs: Vec<Vec<Leg>> =
            order.into_iter().map(|node| std::mem::take(&mut paths[node])).collect();
        let (first_seen, last_seen) = (sightings[0].time, sightings[sightings.len() - 1].time);
        // A node with one row stands there throughout, as a roadside unit does.
        let span = |legs: &Vec<Leg>| (legs.len() > 1).then(|| [legs[0].start, legs[legs.len() - 1].start]);
        let partial = legs.iter().filter_map(span).filter(|&span| span != [first_seen, last_seen]).count();
        let stays = (partial > 0 && reading.always_present != Some(true)).then(|| {
            let middle = gaps.len() / 2;
            let usual = *gaps.select_nth_unstable_by(middle, f64::total_cmp).1;
            let stay = |[from, last]: [f64; 2]| Stay { from, until: last + usual };
            (legs.iter().map(|legs| vec![span(legs).map_or(Stay::ALWAYS, stay)]).collect(), last_seen + usual)
        });
        if stays.is_some() && reading.always_present.is_none() {
            notes.push(format!(
                "{partial} of its nodes have no rows at its start or at its end, and are away then; \
                 with mobility.always_present = true they stand and relay"
            ));
        }
        for legs in legs.iter_mut().filter(|legs| legs[0].start > 0.0) {
            legs.insert(0, Leg::still(0.0, legs[0].position));
        }
        let (stays, end) = stays.unzip();
        let found = Found::new(Movement { legs, switches: Vec::new() }, extent);
        let first_seen = if gaps.is_empty() { 0.0 } else { first_seen };
        Ok(Found { stays, end: end.unwrap_or(f64::INFINITY), first_seen, notes, ..found })
    }
}

/// As FCD says it: whoever a step lacks has left.
fn on_the_road(sightings: &[Sighting], ids: &Ids, mut road: Road) -> Result<Found, Fault> {
    for step in sightings.chunk_by(|a, b| a.time == b.time) {
        road.begin_step(step[0].time).map_err(Fault::at(step[0].line))?;
        for &Sighting { line, who, position, speed, .. } in step {
            let Some((kind, number)) = who else { continue };
            road.see(kind, ids.names.get(number).map_or("", String::as_str), position, speed)
                .map_err(Fault::at(line))?;
        }
    }
    road.finish(false).map_err(Fault::at(0))
}
