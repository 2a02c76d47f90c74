//! Where the stations are, with an index that finds those near a point.

use super::Nanos;

/// How far a station may drift from its place in the index before that is built again.
const SLACK_METRES: f64 = 25.0;
const STRIP_METRES: f64 = 300.0;
const SECOND: f64 = 1e9;

/// Movement in a straight line, in metres and metres a second.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Course {
    pub since: Nanos,
    pub position: [f64; 3],
    pub velocity: [f64; 3],
}

impl Course {
    pub fn at(&self, now: Nanos) -> [f64; 3] {
        let seconds = now.wrapping_sub(self.since).cast_signed() as f64 * (1.0 / SECOND);
        [0, 1, 2].map(|axis| self.position[axis] + self.velocity[axis] * seconds)
    }
}

fn length(vector: [f64; 3]) -> f64 {
    vector.iter().map(|part| part * part).sum::<f64>().sqrt()
}

fn strip(y: f64) -> i64 {
    (y / STRIP_METRES).floor() as i64
}

#[derive(Default)]
pub struct Space {
    /// Each is taken back to time 0, which makes a position quick to find.
    courses: Vec<Course>,
    /// Each station's position when the index was built.
    anchors: Vec<[f64; 3]>,
    /// Strip, x and station, in that order.
    index: Vec<(i64, f64, u32)>,
    stale_at: Nanos,
    rebuilds: u64,
    /// No antenna is higher while the index holds.
    tallest: f64,
}

impl Space {
    /// The farthest that a station moves within one epoch.
    pub const DRIFT_METRES: f64 = 2.0 * SLACK_METRES;

    /// A number from 1, which changes whenever the index is built again.
    pub fn epoch(&mut self, now: Nanos) -> u64 {
        if now >= self.stale_at {
            self.rebuild(now);
            self.rebuilds += 1;
        }
        self.rebuilds
    }

    pub fn add(&mut self) {
        self.courses.push(Course::default());
        self.anchors.push([0.0; 3]);
        self.stale_at = 0;
    }

    pub fn set_course(&mut self, station: u32, course: Course) {
        self.courses[station as usize] = Course { since: 0, position: course.at(0), ..course };
        self.allow_for(station as usize, course.since);
    }

    fn allow_for(&mut self, station: usize, now: Nanos) {
        let (course, anchor) = (&self.courses[station], self.anchors[station]);
        let position = course.at(now);
        let slack = SLACK_METRES - length([0, 1, 2].map(|axis| position[axis] - anchor[axis]));
        let lasts = if slack > 0.0 { (slack / length(course.velocity) * SECOND) as Nanos } else { 0 };
        self.stale_at = self.stale_at.min(now.saturating_add(lasts));
        let climb = if course.velocity[2] == 0.0 { 0.0 } else { Self::DRIFT_METRES };
        self.tallest = self.tallest.max(position[2].abs() + climb);
    }

    fn rebuild(&mut self, now: Nanos) {
        self.anchors = self.courses.iter().map(|course| course.at(now)).collect();
        self.index =
            self.anchors.iter().zip(0..).map(|(&[x, y, _], station)| (strip(y), x, station)).collect();
        self.index.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.cmp(&b.2)));
        (self.stale_at, self.tallest) = (Nanos::MAX, 0.0);
        (0..self.courses.len()).for_each(|station| self.allow_for(station, now));
    }

    /// No station is higher during this epoch.
    pub fn tallest(&self) -> f64 {
        self.tallest
    }

    #[inline]
    pub fn position(&self, station: u32, now: Nanos) -> [f64; 3] {
        let Course { position, velocity, .. } = &self.courses[station as usize];
        Course { since: 0, position: *position, velocity: *velocity }.at(now)
    }

    /// Visits at least every station within `reach`, which is told the highest antenna.
    pub fn near(
        &mut self,
        now: Nanos,
        [x, y, _]: [f64; 3],
        reach: impl Fn(f64) -> f64,
        mut visit: impl FnMut(u32, [f64; 3]),
    ) {
        self.epoch(now);
        let radius = reach(self.tallest) + SLACK_METRES;
        let (mut rest, last_row) = (&self.index[..], strip(y + radius));
        rest = &rest[rest.partition_point(|entry| entry.0 < strip(y - radius))..];
        while let Some(&(row, ..)) = rest.first().filter(|entry| entry.0 <= last_row) {
            let entries;
            (entries, rest) = rest.split_at(rest.partition_point(|entry| entry.0 == row));
            let gap = ((row as f64 + 0.5) * STRIP_METRES - y).abs() - STRIP_METRES / 2.0;
            let half_chord = (radius * radius - gap.max(0.0).powi(2)).max(0.0).sqrt();
            let first = entries.partition_point(|entry| entry.1 < x - half_chord);
            for &(_, _, station) in entries[first..].iter().take_while(|entry| entry.1 <= x + half_chord) {
                visit(station, self.position(station, now));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_index_misses_nobody_and_skips_most() {
        const STATIONS: u32 = 300;
        let mut random = fastrand::Rng::with_seed(11);
        let mut space = Space::default();
        (0..STATIONS).for_each(|_| space.add());
        let mut visited = 0;
        for step in 0..3000 {
            let (now, station) = (u64::from(step) * 50_000_000, step % STATIONS);
            let mut draw =
                |limit: f64| [limit * (2.0 * random.f64() - 1.0), limit * (2.0 * random.f64() - 1.0), 0.0];
            let jumps = step < STATIONS || step % 97 == 0;
            let position = if jumps { draw(3000.0) } else { space.position(station, now) };
            space.set_course(station, Course { since: now, position, velocity: draw(40.0) });
            let mut found = Vec::new();
            space.near(now, position, |_| 500.0, |other, _| found.push(other));
            for other in 0..STATIONS {
                let there = space.position(other, now);
                assert!(
                    found.contains(&other) || (there[0] - position[0]).hypot(there[1] - position[1]) > 500.0
                );
            }
            visited += found.len();
        }
        assert!(visited < 3000 * STATIONS as usize / 15);
    }
}
