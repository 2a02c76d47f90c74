//! The loss by buildings, against a sum over all walls.

use std::f64::consts::TAU;

use fastrand::Rng;
use routemend_core::radio::{Attenuation, Building, Buildings, SightLines};

type Place = [f64; 3];

const SIDE_METRES: f64 = 400.0;
const UTM: [f64; 2] = [645_123.45, 5_493_210.98];

/// Stars, which are concave, and overlap here and there. Every third has a height.
fn town(random: &mut Rng, [east, north]: [f64; 2]) -> Vec<Building> {
    let star = |number| {
        let (x, y, count) = (SIDE_METRES * random.f64(), SIDE_METRES * random.f64(), random.u32(3..14));
        let turn = if random.bool() { TAU } else { -TAU };
        let corner = |index| {
            let angle = turn * (f64::from(index) + 0.9 * random.f64()) / f64::from(count);
            let radius = 3.0 + 30.0 * random.f64();
            [east + x + radius * angle.cos(), north + y + radius * angle.sin()]
        };
        let corners = (0..count).map(corner).collect();
        Building { corners, height: (number % 3 == 0).then(|| 5.0 + 25.0 * random.f64()) }
    };
    (0..60).map(star).collect()
}

fn place(random: &mut Rng, [east, north]: [f64; 2]) -> Place {
    let z = if random.bool() { 0.0 } else { 50.0 * random.f64() };
    [east + SIDE_METRES * random.f64(), north + SIDE_METRES * random.f64(), z]
}

fn walls(building: &Building) -> impl Iterator<Item = (&[f64; 2], &[f64; 2])> {
    building.corners.iter().zip(building.corners.iter().cycle().skip(1))
}

fn is_indoors(building: &Building, [x, y, z]: Place) -> bool {
    let is_east = |(a, b): &(&[f64; 2], &[f64; 2])| {
        (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
    };
    walls(building).filter(is_east).count() % 2 == 1 && building.height.is_none_or(|height| z < height)
}

/// It cuts the line at every wall and roof, and asks of each piece whether it is indoors.
fn brute_force(town: &[Building], from: Place, to: Place, attenuation: Attenuation) -> f64 {
    let way = [0, 1, 2].map(|axis| to[axis] - from[axis]);
    let metres = way[0].hypot(way[1]).hypot(way[2]);
    let loss = |building: &Building| {
        let cut = |(a, b): (&[f64; 2], &[f64; 2])| {
            let (x, y) = (b[0] - a[0], b[1] - a[1]);
            ((a[0] - from[0]) * y - (a[1] - from[1]) * x) / (way[0] * y - way[1] * x)
        };
        let roof = building.height.map(|height| (height - from[2]) / way[2]);
        let mut cuts: Vec<f64> = walls(building).map(cut).chain(roof).chain([0.0, 1.0]).collect();
        cuts.retain(|share| (0.0..=1.0).contains(share));
        cuts.sort_by(f64::total_cmp);
        let piece = |ends: &[f64]| {
            let middle = [0, 1, 2].map(|axis| from[axis] + way[axis] * f64::midpoint(ends[0], ends[1]));
            (is_indoors(building, middle), (ends[1] - ends[0]) * metres)
        };
        let pieces: Vec<(bool, f64)> = cuts.windows(2).map(piece).collect();
        let crossed = pieces.windows(2).filter(|pair| pair[0].0 != pair[1].0).count();
        let indoors: f64 = pieces.iter().filter(|piece| piece.0).map(|piece| piece.1).sum();
        crossed as f64 * attenuation.wall_db + indoors * attenuation.db_a_metre
    };
    town.iter().map(loss).sum()
}

#[test]
fn the_loss_is_the_sum_over_all_walls() {
    let (mut random, mut blocked) = (Rng::with_seed(24), 0);
    for origin in [[0.0; 2], [-200.0; 2], UTM].repeat(10) {
        let town = town(&mut random, origin);
        let attenuation = Attenuation { wall_db: 15.0 * random.f64(), db_a_metre: random.f64() };
        let buildings = Buildings::new(town.clone());
        for _ in 0..500 {
            let (from, to) = (place(&mut random, origin), place(&mut random, origin));
            let (found, expected) =
                (buildings.loss_db(from, to, attenuation), brute_force(&town, from, to, attenuation));
            assert!((found - expected).abs() < 0.01, "{from:?} to {to:?}: {found}, not {expected}");
            assert_eq!(found, buildings.loss_db(to, from, attenuation));
            blocked += usize::from(found > 0.0);
        }
    }
    assert!((7500..14_500).contains(&blocked), "{blocked}");
}

#[test]
fn a_line_that_only_touches_a_hall_loses_nothing() {
    let corners = vec![[10.0, 0.0], [30.0, 0.0], [30.0, 20.0], [10.0, 20.0]];
    let hall = Buildings::new(vec![Building { corners, height: Some(12.0) }]);
    let cases: [(&str, Place, Place, f64); 9] = [
        ("through", [0.0, 5.0, 0.0], [40.0, 5.0, 0.0], 26.0),
        ("into", [0.0, 5.0, 0.0], [20.0, 5.0, 0.0], 13.0),
        ("within", [15.0, 5.0, 0.0], [25.0, 5.0, 0.0], 4.0),
        ("over", [0.0, 5.0, 12.5], [40.0, 5.0, 12.5], 0.0),
        ("through the roof", [20.0, 5.0, 2.0], [20.0, 5.0, 50.0], 13.0),
        ("along a wall", [0.0, 0.0, 0.0], [40.0, 0.0, 0.0], 0.0),
        ("past a corner", [0.0, 10.0, 0.0], [20.0, 30.0, 0.0], 0.0),
        ("away from a wall", [10.0, 5.0, 0.0], [0.0, 7.0, 0.0], 0.0),
        ("through two corners", [0.0, -10.0, 0.0], [40.0, 30.0, 0.0], 18.0 + 0.4 * 800f64.sqrt()),
    ];
    for (name, from, to, expected) in cases {
        let found = hall.loss_db(from, to, Attenuation::default());
        assert!((found - expected).abs() < 1e-6, "{name}: {found}");
    }
}

#[test]
fn what_a_link_remembers_never_changes_its_loss() {
    let (mut random, mut outcomes) = (Rng::with_seed(25), [0; 3]);
    for (origin, wall_db) in [([0.0; 2], 9.0), (UTM, 9.0), (UTM, 2.0), ([0.0; 2], 0.0)] {
        let (buildings, attenuation) =
            (Buildings::new(town(&mut random, origin)), Attenuation { wall_db, db_a_metre: 0.4 });
        let mut lines = SightLines::new(buildings.clone(), attenuation);
        let mut places: Vec<Place> = (0..12).map(|_| place(&mut random, origin)).collect();
        let steps: Vec<Place> =
            (0..12).map(|_| [2.0, 2.0, 0.4].map(|most| most * (random.f64() - 0.5))).collect();
        for _ in 0..40_000 {
            let (one, other) = (random.usize(0..12), random.usize(0..12));
            places[one] = match random.u32(0..200) {
                0 => place(&mut random, origin),
                _ => [0, 1, 2].map(|axis| places[one][axis] + steps[one][axis]),
            };
            let (loss, most) =
                (buildings.loss_db(places[one], places[other], attenuation), 60.0 * random.f64());
            let [one, other] = [one, other].map(|station| (station as u32, places[station]));
            assert!(-10.0 * lines.most_gain(one, other).log10() <= loss + 1e-6, "{loss}");
            let gain = lines.gain(one, other, 10f64.powf(-most / 10.0));
            match gain {
                Some(gain) => {
                    assert!(loss <= most && (10.0 * gain.log10() + loss).abs() < 1e-6, "{gain} {loss}")
                }
                None => assert!(loss > most, "{loss} {most}"),
            }
            outcomes[usize::from(loss > 0.0) + usize::from(loss > most)] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 10_000), "{outcomes:?}");
}
