//! Who is on the road, and where, from sightings in steps of time.

use std::collections::{BTreeMap, HashMap};

use super::degrees::Extent;
use super::movement_file::Found;
use super::{Leg, MAX_NODES, Movement, Reading, Stay, Units, Vertical};
use crate::digest::Digest;

const MAX_NAME_BYTES: usize = 1000;
/// Of those between steps, to find the usual one.
const MAX_COUNTED_GAPS: usize = 1000;
/// A gap of more usual steps than this has steps left out.
const LONGEST_GAP_STEPS: f64 = 1.5;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Vehicle,
    Person,
}

struct Traveller {
    legs: Vec<Leg>,
    /// Each with the time of its last sighting. It ends at the next step, until the usual step is known.
    stays: Vec<(Stay, f64)>,
    /// The last step that had it, by number, and where it was then.
    step: u64,
    seen: Leg,
}

#[derive(Default)]
pub struct Road {
    /// Only the movement between these moments is kept.
    kept: [f64; 2],
    takes_persons: bool,
    /// By kind, since a person and a vehicle may share an id.
    numbers: [HashMap<String, usize>; 2],
    travellers: Vec<Traveller>,
    /// Those in the step before, and those in this one.
    present: [Vec<usize>; 2],
    step: u64,
    time: f64,
    step_length: f64,
    /// How often each gap between steps occurs, by microseconds, and the gap itself.
    gaps: BTreeMap<u64, (u64, f64)>,
    first_seen: Option<f64>,
    first_move: Option<f64>,
    /// By the speeds that the file states, and by its places.
    metres_stated: f64,
    metres_moved: f64,
    extent: Extent,
    has_persons: bool,
    digest: Digest,
}

impl Road {
    /// It keeps the movement of a run that lasts for `until`.
    pub fn new(reading: &Reading, until: f64) -> Self {
        let start = reading.start.unwrap_or(0.0);
        Self { kept: [start, start + until], takes_persons: reading.persons == Some(true), ..Self::default() }
    }

    pub fn begin_step(&mut self, time: f64) -> Result<(), String> {
        if self.step > 0 {
            if time <= self.time {
                return Err(format!("the timestep at {time} s comes after one at {} s", self.time));
            }
            self.step_length = time - self.time;
            let key = (self.step_length * 1e6).round() as u64;
            if self.gaps.len() < MAX_COUNTED_GAPS || self.gaps.contains_key(&key) {
                self.gaps.entry(key).or_insert((0, self.step_length)).0 += 1;
            }
        }
        self.end_step();
        (self.step, self.time) = (self.step + 1, time);
        self.digest.add(&time);
        Ok(())
    }

    /// Whoever was in the step before, and is not in this one, has left.
    fn end_step(&mut self) {
        for number in self.present[0].drain(..) {
            let Traveller { stays, step, seen, .. } = &mut self.travellers[number];
            if let Some((stay, last_seen)) =
                stays.last_mut().filter(|(stay, _)| *step < self.step && stay.until.is_infinite())
            {
                (stay.until, *last_seen) = (self.time, seen.start);
            }
        }
        self.present.swap(0, 1);
    }

    pub fn see(
        &mut self,
        kind: Kind,
        id: &str,
        position: [f64; 3],
        speed: Option<f64>,
    ) -> Result<(), String> {
        if kind == Kind::Person && !self.takes_persons {
            self.has_persons = true;
            return Ok(());
        }
        let (here, number) = (Leg::still(self.time, position), self.number(kind, id, position)?);
        self.digest.add(&(number, position));
        self.extent.add_place(position);
        self.first_seen.get_or_insert(self.time);
        self.present[1].push(number);
        let Traveller { legs, stays, step, seen } = &mut self.travellers[number];
        let (last_step, seen) = (std::mem::replace(step, self.step), std::mem::replace(seen, here));
        if last_step == self.step {
            return Err("this vehicle is in the timestep twice".to_owned());
        }
        let has_stayed = last_step > 0 && last_step + 1 == self.step;
        if has_stayed && here.position != seen.position {
            let way = [0, 1, 2].map(|axis| here.position[axis] - seen.position[axis]);
            self.first_move.get_or_insert(seen.start);
            self.metres_moved += way[0].abs() + way[1].abs();
            self.metres_stated += self.step_length * speed.unwrap_or(0.0);
            if seen.start <= self.kept[0] {
                legs.clear();
            }
            if seen.start <= self.kept[1] {
                Leg { velocity: way.map(|part| part / self.step_length), ..seen }.continue_path(legs);
                legs.push(here);
            }
        } else if !has_stayed && self.time <= self.kept[1] {
            here.continue_path(legs);
            stays.push((Stay { from: self.time, until: f64::INFINITY }, f64::INFINITY));
        }
        Ok(())
    }

    fn number(&mut self, kind: Kind, id: &str, position: [f64; 3]) -> Result<usize, String> {
        let numbers = &mut self.numbers[kind as usize];
        if let Some(&number) = numbers.get(id) {
            return Ok(number);
        }
        check_room(self.travellers.len(), id)?;
        let parked = Leg::still(0.0, position);
        numbers.insert(id.to_owned(), self.travellers.len());
        self.travellers.push(Traveller { legs: vec![parked], stays: Vec::new(), step: 0, seen: parked });
        Ok(self.travellers.len() - 1)
    }

    /// `says_degrees` is what the file's head says. SUMO writes metres all the same if its network has no projection.
    pub fn finish(mut self, says_degrees: bool) -> Result<Found, String> {
        let Some(first_seen) = self.first_seen else {
            let advice =
                if self.has_persons { "; with mobility.persons = true its persons are nodes" } else { "" };
            return Err(format!("the file has no vehicle{advice}"));
        };
        // The commonest, and of those the shortest. A lone step lasts for ever.
        let usual = self.gaps.values().rev().max_by_key(|gap| gap.0).map_or(f64::INFINITY, |gap| gap.1);
        self.end_step();
        let is_regular = self.step > 1 && self.step_length <= LONGEST_GAP_STEPS * usual;
        self.time += if is_regular { self.step_length } else { usual };
        self.step += 1;
        self.end_step();
        let end = |(stay, last_seen): (Stay, f64)| match stay.until - last_seen > LONGEST_GAP_STEPS * usual {
            true => Stay { until: last_seen + usual, ..stay },
            false => stay,
        };
        let (legs, stays) = self
            .travellers
            .into_iter()
            .map(|one| (one.legs, one.stays.into_iter().map(end).collect()))
            .unzip();
        // A degree is some 100 km.
        let is_in_degrees = self.metres_stated > 10_000.0 * self.metres_moved
            || (says_degrees && self.metres_stated == 0.0 && self.extent.may_be_degrees());
        Ok(Found {
            stays: Some(stays),
            digest: Some(self.digest.finish()),
            first_seen,
            first_move: self.first_move,
            end: self.time,
            units: is_in_degrees.then_some(Units::Degrees),
            vertical: Vertical::Elevation,
            notes: Vec::from_iter(
                self.has_persons
                    .then(|| "its persons are left out; mobility.persons = true makes them nodes".to_owned()),
            ),
            ..Found::new(Movement { legs, switches: Vec::new() }, self.extent)
        })
    }
}

/// For one more node with this id.
pub fn check_room(nodes: usize, id: &str) -> Result<(), String> {
    if nodes >= MAX_NODES as usize || id.len() > MAX_NAME_BYTES {
        return Err(format!("the limit is {MAX_NODES} nodes, with ids of {MAX_NAME_BYTES} bytes"));
    }
    Ok(())
}
