//! The oracle's routes: the fewest hops by true positions.

use super::bridge::ffi::Point;

pub struct PathFinder {
    range: f64,
    positions: Vec<Point>,
    /// The nodes from left to right, so that a node's neighbours are found among few others.
    by_x: Vec<u32>,
    /// For each destination asked about since the nodes last moved: each node's next hop.
    trees: Vec<(u32, Vec<Option<u32>>)>,
}

pub fn new_path_finder(range: f64) -> Box<PathFinder> {
    Box::new(PathFinder { range, positions: Vec::new(), by_x: Vec::new(), trees: Vec::new() })
}

impl PathFinder {
    pub fn set_positions(&mut self, positions: &[Point]) {
        self.positions = positions.to_vec();
        self.by_x = (0..positions.len() as u32).collect();
        self.by_x.sort_by(|&a, &b| positions[a as usize].x.total_cmp(&positions[b as usize].x));
        self.trees.clear();
    }

    pub fn next_hop(&mut self, from: u32, to: u32) -> u32 {
        let index = self.trees.iter().position(|(root, _)| *root == to).unwrap_or_else(|| {
            self.trees.push((to, self.search_from(to)));
            self.trees.len() - 1
        });
        self.trees[index].1[from as usize].unwrap_or(from)
    }

    /// Breadth first.
    fn search_from(&self, root: u32) -> Vec<Option<u32>> {
        let mut parents = vec![None; self.positions.len()];
        parents[root as usize] = Some(root);
        let mut queue = std::collections::VecDeque::from([root]);
        while let Some(node) = queue.pop_front() {
            let here = self.positions[node as usize];
            let first =
                self.by_x.partition_point(|&other| self.positions[other as usize].x < here.x - self.range);
            for &other in &self.by_x[first..] {
                let there = self.positions[other as usize];
                if there.x > here.x + self.range {
                    break;
                }
                let squared = (there.x - here.x).powi(2) + (there.y - here.y).powi(2);
                if parents[other as usize].is_none() && squared <= self.range.powi(2) {
                    parents[other as usize] = Some(node);
                    queue.push_back(other);
                }
            }
        }
        parents
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_takes_the_fewest_hops_and_knows_when_there_is_no_path() {
        let mut finder = new_path_finder(245.0);
        finder.set_positions(&[0.0, 100.0, 240.0, 480.0, 726.0].map(|x| Point { x, y: 0.0 }));
        assert_eq!(finder.next_hop(0, 3), 2);
        assert_eq!(finder.next_hop(3, 4), 3);
    }
}
