//! A quick guess at the work of factoring, before any order is sought.

use super::Graph;

/// A part with fewer unknowns adds little work.
const SMALL_PART: usize = 200;

/// What an unknown is to the part that is being divided.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Unseen,
    Seen,
    Outside,
}

impl Graph<'_> {
    /// About the operations of a factorization by George's nested dissection, which cuts each part at the
    /// middle level of a breadth-first search. Only one half is cut further, and stands for both. On a mesh
    /// a good order saves a small factor. On a tree or a graph with hubs it may save nearly everything.
    pub fn rough_flops(&self) -> f64 {
        let (mut roles, mut flops) = (vec![Role::Unseen; self.dim()], 0.0);
        let mut part = Vec::from_iter(0..self.dim());
        while part.len() > SMALL_PART {
            // The first search only finds a far end to start the second from. It stays in one component.
            let (reached, _) = self.search(part[part.len() / 2], &mut roles);
            let (reached, ends) = self.search(reached[reached.len() - 1], &mut roles);
            let middle = ends.partition_point(|&end| end <= reached.len() / 2);
            let start = middle.checked_sub(1).map_or(0, |level| ends[level]);
            let is_beside = |&i: &usize| self.neighbours(i).any(|j| roles[j] == Role::Outside);
            let (cut, border) = (
                (ends[middle] - start) as f64,
                reached.iter().filter(|i| is_beside(i)).count() as f64,
            );
            let copies = self.dim() as f64 / reached.len() as f64;
            flops += copies * cut * (cut * cut / 3.0 + cut * border + border * border);
            reached[start..].iter().for_each(|&i| roles[i] = Role::Outside);
            part = reached[..start].to_vec();
        }
        flops
    }

    /// The unknowns that `root` reaches within the part, and where each level of them ends.
    fn search(&self, root: usize, roles: &mut [Role]) -> (Vec<usize>, Vec<usize>) {
        let (mut reached, mut ends, mut next) = (vec![root], Vec::new(), 0);
        roles[root] = Role::Seen;
        while next < reached.len() {
            let end = reached.len();
            for k in std::mem::replace(&mut next, end)..end {
                for j in self.neighbours(reached[k]) {
                    if roles[j] == Role::Unseen {
                        roles[j] = Role::Seen;
                        reached.push(j);
                    }
                }
            }
            ends.push(end);
        }
        reached.iter().for_each(|&i| roles[i] = Role::Unseen);
        (reached, ends)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Problem;
    use crate::problem::Csr;

    #[test]
    fn the_guess_is_near_the_work_of_dissecting_a_cube() {
        const SIDE: usize = 20;
        let distance = |i: usize, j: usize| {
            [1, SIDE, SIDE * SIDE].map(|stride| (i / stride % SIDE).abs_diff(j / stride % SIDE))
        };
        let dim = SIDE.pow(3);
        let problem = Problem::stored(Csr::from_rows(dim, 0, |i, row| {
            let near = (i.saturating_sub(2 * SIDE * SIDE)..dim.min(i + 2 * SIDE * SIDE))
                .filter(|&j| distance(i, j).iter().all(|&steps| steps <= 1));
            row.extend(near.map(|j| (j as u32, 1.0.into())));
        }));
        let graph = Graph::of(&problem).unwrap();
        let ratio = graph.rough_flops() / graph.nested_dissection().unwrap().flops();
        assert!((1.0..6.0).contains(&ratio), "{ratio}");
    }
}
