//! The loss by buildings on links that are asked for again and again. A node moves little from one frame to the next,
//! so each link keeps the few buildings that matter to it until an end has moved too far. The result is exact.

use std::f64::consts::LN_10;

use smallvec::SmallVec;

use super::buildings::{Place, Ray};
use super::{Attenuation, Buildings, ratio};

/// How far the ends of an open link may move. More would list more buildings, and less would list them more often.
const OPEN_LEEWAY_METRES: f64 = 6.0;
/// A building that would block a link for less is not worth keeping.
const LEAST_LEEWAY_METRES: f64 = 3.0;
/// Links beyond this number share their places.
const REMEMBERED_LINKS: usize = 1 << 18;

/// What was last found of a link. It fills one line of the processor's cache, since each frame reads many.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Survey {
    ends: [Place; 2],
    /// It holds while each end is nearer than the root of this to where it was.
    leeway_square: f64,
    /// For a blocked link, the most that the walls in its way let through. For an open one, 1.
    most_gain: f64,
}

impl Survey {
    #[inline]
    fn holds_at(&self, ends: &[Place; 2]) -> bool {
        let moved = |end: usize| {
            let [x, y, z] = [0, 1, 2].map(|axis| ends[end][axis] - self.ends[end][axis]);
            x * x + y * y + z * z
        };
        (moved(0) < self.leeway_square) & (moved(1) < self.leeway_square)
    }
}

/// Buildings, each as its leeway and its number.
type Found = SmallVec<[(f64, u32); 16]>;

/// Where a link's survey is kept, and its ends in the order that the survey has them.
#[inline]
fn link_between(one: (u32, Place), other: (u32, Place)) -> (usize, [Place; 2]) {
    let (low, high) = if one.0 < other.0 { (&one, &other) } else { (&other, &one) };
    let link = (high.0 as usize * (high.0 as usize + 1) / 2 + low.0 as usize) % REMEMBERED_LINKS;
    (link, [low.1, high.1])
}

pub struct SightLines {
    buildings: Buildings,
    attenuation: Attenuation,
    two_walls: f64,
    surveys: Vec<Survey>,
    /// For a blocked link, the buildings that block it. For an open one, all that it can come to cross.
    in_the_way: Vec<SmallVec<[u32; 4]>>,
}

impl SightLines {
    pub fn new(buildings: Buildings, attenuation: Attenuation) -> Self {
        let two_walls = ratio(-2.0 * attenuation.wall_db);
        Self { buildings, attenuation, two_walls, surveys: Vec::new(), in_the_way: Vec::new() }
    }

    /// The share of the power that passes between two stations, or None if that is less than `least_gain`.
    #[inline]
    pub fn gain(&mut self, one: (u32, Place), other: (u32, Place), least_gain: f64) -> Option<f64> {
        let (link, ends) = link_between(one, other);
        match self.surveys.get(link).filter(|survey| survey.holds_at(&ends)) {
            Some(survey) if survey.most_gain < least_gain => None,
            Some(Survey { most_gain: 1.0, .. }) => self.gain_of_open(link, ends, least_gain),
            _ => self.survey(link, ends, least_gain).then(|| self.gain_of_open(link, ends, least_gain))?,
        }
    }

    /// No greater share passes between two stations. It costs little, since it asks only what is remembered.
    #[inline]
    pub fn most_gain(&self, one: (u32, Place), other: (u32, Place)) -> f64 {
        let (link, ends) = link_between(one, other);
        self.surveys.get(link).filter(|survey| survey.holds_at(&ends)).map_or(1.0, |survey| survey.most_gain)
    }

    #[inline(never)]
    fn gain_of_open(&self, link: usize, ends: [Place; 2], least_gain: f64) -> Option<f64> {
        if self.in_the_way[link].is_empty() {
            return Some(1.0);
        }
        let (ray, list) = (Ray::new(ends[0], ends[1]), self.buildings.list());
        let loss = |&number: &u32| list[number as usize].loss_db(&ray, self.attenuation);
        self.in_the_way[link].iter().map(loss).filter(|&db| db > 0.0).try_fold(1.0, |gain, db| {
            Some(gain * (-db * LN_10 / 10.0).exp()).filter(|&gain| gain >= least_gain)
        })
    }

    /// Whether the link is open.
    #[inline(never)]
    fn survey(&mut self, link: usize, ends: [Place; 2], least_gain: f64) -> bool {
        if link >= self.surveys.len() {
            self.surveys.resize(link + 1, Survey::default());
            self.in_the_way.resize(link + 1, SmallVec::new());
        }
        let (ray, mut found) = (Ray::new(ends[0], ends[1]), Found::new());
        // Those that blocked it before most likely still do.
        let earlier = self.in_the_way[link].iter().copied().filter(|_| self.surveys[link].most_gain < 1.0);
        let blocked = self.find_walls(&ray, earlier, least_gain, &mut found).or_else(|| {
            self.find_walls(&ray, self.buildings.near(ray, OPEN_LEEWAY_METRES), least_gain, &mut found)
        });
        if blocked.is_some() {
            found.retain(|&mut (leeway, _)| leeway >= LEAST_LEEWAY_METRES);
        }
        found.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let leeway = blocked.and(found.last()).map_or(OPEN_LEEWAY_METRES, |least| least.0);
        self.surveys[link] =
            Survey { ends, leeway_square: leeway * leeway, most_gain: blocked.unwrap_or(1.0) };
        self.in_the_way[link].clear();
        self.in_the_way[link].extend(found.iter().map(|&(_, number)| number));
        blocked.is_none()
    }

    /// Lists the candidates that are near the ray, until their walls alone let less than `least_gain` through.
    /// Then it returns what they do let through.
    fn find_walls(
        &self,
        ray: &Ray,
        candidates: impl Iterator<Item = u32>,
        least_gain: f64,
        found: &mut Found,
    ) -> Option<f64> {
        let mut most_gain = 1.0;
        found.clear();
        for number in candidates {
            let leeway = self.buildings.list()[number as usize].leeway(ray);
            if leeway > -OPEN_LEEWAY_METRES {
                found.push((leeway, number));
            }
            if leeway >= LEAST_LEEWAY_METRES {
                most_gain *= self.two_walls;
                if most_gain < least_gain {
                    return Some(most_gain);
                }
            }
        }
        None
    }
}
