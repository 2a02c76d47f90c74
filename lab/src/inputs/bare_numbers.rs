//! What a movement file without a header holds, judged by its rows. Where two readings fit, it is refused.

use std::collections::HashSet;

use super::Fault;
use super::movement_file::FORMS;
use super::table::{self, Layout, Row};

/// The rows by which it is judged.
const SAMPLED_ROWS: usize = 20_000;
/// Seconds since 1970, from 1973 on.
const LEAST_UNIX_TIME: f64 = 1e8;
const MAX_ROW_BYTES: usize = 10_000;

pub enum Form {
    /// BonnMotion's.
    Waypoints,
    /// With these fields.
    Rows(&'static str),
    /// The ONE's: a row of bounds, and then rows with these fields.
    TheOne(&'static str),
}

struct Sample(Vec<Row>);

impl Sample {
    /// None if the column has text.
    fn numbers(&self, place: usize) -> Option<Vec<f64>> {
        self.0.iter().map(|row| table::decimal(row.cell(place))).collect()
    }

    fn has_repeats(&self, places: &[usize]) -> bool {
        let cells = |row| places.iter().map(move |&place| Row::cell(row, place)).collect::<Vec<_>>();
        self.0.iter().map(cells).collect::<HashSet<_>>().len() < self.0.len()
    }

    /// Whether the column has names, or the numbers from 0 or 1 on in any order.
    fn has_ids(&self, place: usize) -> bool {
        let is_a_count = |mut ids: Vec<f64>| {
            ids.sort_by(f64::total_cmp);
            [0.0, 1.0].contains(&ids[0]) && ids.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
        };
        !self.has_repeats(&[place]) && self.numbers(place).is_none_or(is_a_count)
    }

    fn is_one_vehicles_log(&self) -> bool {
        let all =
            |place, test: fn(f64) -> bool| self.numbers(place).is_some_and(|all| all.into_iter().all(test));
        let is_degrees = |place| all(place, |degrees| degrees.abs() <= 180.0);
        is_degrees(0) && is_degrees(1) && all(self.0[0].width() - 1, |time| time >= LEAST_UNIX_TIME)
    }

    fn readings(&self, width: usize) -> &'static [&'static str] {
        let [is_named, is_second_named] = [0, 1].map(|place| self.numbers(place).is_none());
        let starts_at_zero = self.numbers(0).is_some_and(|times| times.iter().all(|&time| time == 0.0));
        match width {
            2 => &["x y"],
            3 if starts_at_zero => &["t x y"],
            3 if self.has_ids(0) => &["id x y"],
            // Any other reading would put two nodes on one spot.
            3 if self.has_repeats(&[1, 2]) && !is_named => &["x y z"],
            3 => &["x y z", "id x y", "t x y"],
            4 if self.has_ids(0) => &["id x y z"],
            4 if is_named => &["id t x y"],
            4 if is_second_named || (starts_at_zero && self.has_ids(1)) => &["t id x y"],
            4 => &["t id x y", "id t x y", "t x y z", "id x y z"],
            5 if is_named => &["id t x y z", "id t x y -"],
            5 if is_second_named => &["t id x y z", "t id x y -"],
            5 => &["t id x y z", "id t x y z", "t id x y -"],
            _ => &["t x y"],
        }
    }
}

pub fn judge(text: &str, layout: Layout) -> Result<Form, Fault> {
    if super::content(text).take(SAMPLED_ROWS).any(|(_, line)| line.len() > MAX_ROW_BYTES) {
        return Ok(Form::Waypoints);
    }
    let rows: Vec<Row> = table::rows(text, layout).take(SAMPLED_ROWS).collect();
    let widths: Vec<usize> = rows.iter().map(Row::width).collect();
    let share = |widths: &[usize], width| {
        widths.iter().filter(|&&own| own == width).count() as f64 / widths.len() as f64
    };
    let (sample, refuse) = (Sample(rows), Fault::at(layout.line));
    match widths[..] {
        // It begins with the least and the greatest time, x and y, and may have those of z.
        [6 | 8, ref rest @ ..] if share(rest, 4) > 0.9 && sample.has_repeats(&[0]) && is_one(&sample) => {
            Ok(Form::TheOne("t id x y"))
        }
        [6 | 8, ref rest @ ..] if share(rest, 5) > 0.9 => Ok(Form::TheOne("t id x y z")),
        [width @ 3..=5, ..] if sample.is_one_vehicles_log() && share(&widths, width) == 1.0 => {
            Err(refuse(format!(
                "this looks like the GPS log of one vehicle, with a latitude, a longitude and a Unix time in each row. \
             Join such logs in one table, with a column that names the vehicle. {FORMS}"
            )))
        }
        [first, ..] if first == 2 || share(&widths, 2) > 0.5 => Ok(Form::Rows("x y")),
        [width, ..] if share(&widths, width) == 1.0 => match sample.readings(width) {
            ["t x y"] => Ok(Form::Waypoints),
            [fields] => Ok(Form::Rows(fields)),
            several => Err(refuse(format!(
                "its rows may be \"{}\", where t is a time, id a node and z a height; say which with mobility.fields, \
                 or with a header",
                several.join("\" or \"")
            ))),
        },
        _ => Ok(Form::Waypoints),
    }
}

/// Whether the first row holds bounds, with each least value before its greatest.
fn is_one(Sample(rows): &Sample) -> bool {
    let bounds: Vec<f64> = rows[0].cells().filter_map(table::decimal).collect();
    bounds.len() >= 6 && bounds.chunks_exact(2).all(|pair| pair[0] <= pair[1])
}
