//! The kinds of movement that need no file.

use std::collections::BTreeSet;

use crate::support::{Folder, course, events};

/// The node, then x, y, z, vx, vy and vz, at each change of course.
fn moves(arguments: &str) -> Vec<(u64, [f64; 6])> {
    let folder = Folder::new();
    folder.result(&format!("run {arguments} -p oracle --set traffic.start=1e5 --trace run.tr"));
    events(&folder.read("run.tr"), "move").iter().map(|(_, node, fields)| (*node, course(fields))).collect()
}

#[test]
fn roaming_nodes_fill_the_area_and_keep_to_it_and_to_their_speeds() {
    for (model, climbs) in [("waypoint", true), ("walk", false), ("gauss-markov", true), ("highway", false)] {
        for height in [0.0, 80.0] {
            let speeds = "--set mobility.min_speed=5 --set mobility.max_speed=9";
            let moves =
                moves(&format!("prm --set mobility.model={model} {speeds} --set area=400,16,{height}"));
            for (axis, side) in [400.0, 16.0, height].into_iter().enumerate() {
                let (least, most) = moves
                    .iter()
                    .map(|(_, at)| at[axis])
                    .fold((side, 0.0), |ends, at| (at.min(ends.0), at.max(ends.1)));
                assert!(
                    least >= 0.0 && most <= side && most - least >= 0.7 * side,
                    "{model}: {least} {most}"
                );
            }
            let speeds: Vec<f64> = moves
                .iter()
                .map(|(_, at)| at[3].hypot(at[4]).hypot(at[5]))
                .filter(|&speed| speed > 0.0)
                .collect();
            assert!(
                speeds.len() > 150 && speeds.iter().all(|speed| (4.999..9.001).contains(speed)),
                "{model}"
            );
            assert_eq!(moves.iter().any(|(_, at)| at[5] != 0.0), climbs && height > 0.0, "{model}");
        }
    }
}

#[test]
fn cars_keep_to_their_side_of_the_highway() {
    let lanes: BTreeSet<_> = moves("highway")
        .iter()
        .filter(|(_, at)| at[3] != 0.0)
        .map(|(_, at)| (at[1] as u32, at[3] > 0.0))
        .collect();
    assert_eq!(Vec::from_iter(lanes), [(2, true), (6, true), (10, false), (14, false)]);
}

#[test]
fn a_grid_has_its_spacing_or_fills_the_area() {
    let folder = Folder::new();
    folder.write("f.csv", "source,destination,start,stop,rate,bytes\n0,11,1,2,1,512\n");
    let hops = |settings| {
        let grid = "--set nodes=12 --set mobility.model=grid --radio fast --traffic f.csv";
        folder.result(&format!("run prm -p oracle {grid} {settings}"))["hops_mean"].as_f64()
    };
    // From corner to corner of 4 by 3, where no diagonal is in range; then of 12 by 1, and of 6 by 2.
    assert_eq!(hops("--set mobility.spacing=200"), Some(5.0));
    assert_eq!(hops("--set mobility.spacing=120 --set mobility.columns=12"), Some(6.0));
    assert_eq!(hops("--set area=1000,200 --set mobility.columns=6"), Some(6.0));
    assert_eq!(hops("--set mobility.spacing=260"), None);
}

#[test]
fn an_attribute_tunes_a_model() {
    let turns =
        |settings| moves(&format!("prm --set mobility.model=walk --set area=1e5,1e5 {settings}")).len();
    assert_eq!([turns(""), turns("--set ns3::RandomWalk2dMobilityModel::Time=40s")], [50 * 21, 50 * 6]);
    let is_straight = |settings| {
        let moves = moves(&format!("prm --set mobility.model=gauss-markov --set area=1e6,1e6 {settings}"));
        let mut of_one = moves.iter().filter(|(node, _)| *node == 0).map(|(_, at)| at[3]);
        of_one.next().zip(of_one.next_back()).is_some_and(|(first, last)| first == last)
    };
    let calm = "--set ns3::GaussMarkovMobilityModel::NormalDirection=ns3::NormalRandomVariable[Variance=0]";
    assert!(is_straight(calm) && !is_straight(""));
}
