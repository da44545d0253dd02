//! Nested dissection, with the two halves of every cut ordered in parallel.
//!
//! Each cut is the better of two. A multilevel cut suits any graph. A level of a breadth-first
//! search costs far less, and on grids finds the diagonal separators that are smaller than planes.

use feral_metis::internals::coarsen::coarsen;
use feral_metis::internals::fm_refine::{PART_SEP, refine_bisection, refine_separator_fm};
use feral_metis::internals::graph::Graph;
use feral_metis::internals::initial_partition::{PART_A, PART_B, initial_bisect_ggp};
use feral_metis::internals::rng::SplitMix;
use feral_metis::internals::separator::construct_separator;
use feral_metis::{CscPattern, MetisOptions};
use rayon::prelude::*;

use crate::stop::Stop;

/// Pieces this small are left to minimum degree.
const LEAF: usize = 160;

/// A piece gets a multilevel attempt for each of these shares of all the edges that it exceeds.
const ATTEMPTS: [usize; 2] = [48, 5];

/// Only cuts that are badly out of balance go deeper.
const DEEPEST: usize = 48;

const IMBALANCE: f64 = 0.2;
const REFINEMENTS: u32 = 6;
const COARSEST_TRIALS: usize = 5;

/// An elimination order of the graph with these adjacency lists, unless it is stopped.
pub(super) fn order(starts: &[i32], neighbours: &[i32], stop: Stop<'_>) -> Option<Vec<i32>> {
    dissect(unweighted(starts.to_vec(), neighbours.to_vec()), neighbours.len(), 0, stop)
}

pub(super) fn minimum_degree(starts: &[i32], neighbours: &[i32]) -> Option<Vec<i32>> {
    feral_amd::amd_order(&CscPattern::new(starts.len() - 1, starts, neighbours)?).ok()
}

fn unweighted(xadj: Vec<i32>, adjncy: Vec<i32>) -> Graph {
    let vertices = xadj.len() - 1;
    Graph {
        nvtxs: vertices as i32,
        vwgt: vec![1; vertices],
        adjwgt: vec![1; adjncy.len()],
        xadj,
        adjncy,
    }
}

fn adjacent(graph: &Graph, vertex: usize) -> impl Iterator<Item = usize> {
    graph.adjncy[graph.xadj[vertex] as usize..graph.xadj[vertex + 1] as usize]
        .iter()
        .map(|&j| j as usize)
}

fn dissect(graph: Graph, all_edges: usize, depth: usize, stop: Stop<'_>) -> Option<Vec<i32>> {
    let worth_cutting = graph.vwgt.len() > LEAF && depth < DEEPEST;
    let sides = worth_cutting.then(|| cut(&graph, all_edges, stop)).flatten();
    stop.check().ok()?;
    let Some(sides) = sides else { return minimum_degree(&graph.xadj, &graph.adjncy) };
    let members =
        |side: u8| Vec::from_iter((0..graph.nvtxs).filter(|&i| sides[i as usize] == side));
    let half = |side: u8| {
        let members = members(side);
        let order = dissect(subgraph(&graph, &members), all_edges, depth + 1, stop)?;
        Some(Vec::from_iter(order.into_iter().map(|i| members[i as usize])))
    };
    let (first, second) = rayon::join(|| half(PART_A), || half(PART_B));
    Some([first?, second?, members(PART_SEP)].concat())
}

fn subgraph(graph: &Graph, members: &[i32]) -> Graph {
    let mut number = vec![-1; graph.vwgt.len()];
    (0..).zip(members).for_each(|(new, &old)| number[old as usize] = new);
    let (mut starts, mut neighbours) = (vec![0], Vec::new());
    for &vertex in members {
        neighbours.extend(adjacent(graph, vertex as usize).map(|j| number[j]).filter(|&j| j >= 0));
        starts.push(neighbours.len() as i32);
    }
    unweighted(starts, neighbours)
}

/// Each vertex's side of the best cut, if there is a useful one.
fn cut(graph: &Graph, all_edges: usize, stop: Stop<'_>) -> Option<Vec<u8>> {
    let mut level = vec![usize::MAX; graph.vwgt.len()];
    let reached = search(graph, 0, &mut level);
    if reached.len() < level.len() {
        return Some(cut_between_components(graph, level));
    }
    let far_end = reached[reached.len() - 1];
    // Multilevel cuts vary a lot with their seed, and the top ones decide most of the work.
    let attempts = ATTEMPTS.iter().filter(|&&share| graph.adjncy.len() * share > all_edges).count();
    let attempt = |k: usize| {
        stop.check().ok()?;
        if k < attempts {
            multilevel_cut(graph, k as u64, stop)
        } else {
            Some(level_cut(graph, far_end))
        }
    };
    let cuts: Vec<Vec<u8>> = (0..=attempts).into_par_iter().filter_map(attempt).collect();
    let priced = cuts.into_iter().map(|sides| {
        let [a, b, separator] = [PART_A, PART_B, PART_SEP]
            .map(|side| sides.iter().filter(|&&x| x == side).count() as f64);
        (separator / (a * b).sqrt(), sides)
    });
    priced.filter(|(price, _)| *price < 2.0).min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// Marks the distance from `root` on its component, and lists that by distance.
fn search(graph: &Graph, root: usize, level: &mut [usize]) -> Vec<usize> {
    let (mut reached, mut next) = (vec![root], 0);
    level[root] = 0;
    while let Some(&vertex) = reached.get(next) {
        for j in adjacent(graph, vertex) {
            if level[j] == usize::MAX {
                level[j] = level[vertex] + 1;
                reached.push(j);
            }
        }
        next += 1;
    }
    reached
}

/// Deals the components to the lighter side. The first is already marked in `level`.
fn cut_between_components(graph: &Graph, mut level: Vec<usize>) -> Vec<u8> {
    let mut sides = vec![PART_A; level.len()];
    let mut lead = level.iter().filter(|&&distance| distance != usize::MAX).count() as isize;
    for root in 0..level.len() {
        if level[root] == usize::MAX {
            let component = search(graph, root, &mut level);
            let (side, sign) = if lead > 0 { (PART_B, -1) } else { (PART_A, 1) };
            lead += sign * component.len() as isize;
            component.into_iter().for_each(|vertex| sides[vertex] = side);
        }
    }
    sides
}

fn level_cut(graph: &Graph, root: usize) -> Vec<u8> {
    let mut level = vec![usize::MAX; graph.vwgt.len()];
    let reached = search(graph, root, &mut level);
    let middle = level[reached[reached.len() / 2]];
    let side = |vertex: usize| match level[vertex] {
        distance if distance > middle => PART_B,
        distance if distance == middle && adjacent(graph, vertex).any(|j| level[j] > middle) => {
            PART_SEP
        }
        _ => PART_A,
    };
    let mut sides = Vec::from_iter((0..level.len()).map(side));
    refine_separator_fm(graph, &mut sides, IMBALANCE, REFINEMENTS);
    sides
}

fn multilevel_cut(graph: &Graph, seed: u64, stop: Stop<'_>) -> Option<Vec<u8>> {
    let mut random = SplitMix::new(seed);
    let levels = coarsen(graph, &MetisOptions::default(), &mut random, &mut Default::default());
    let graphs =
        Vec::from_iter(std::iter::once(graph).chain(levels.iter().map(|level| &level.graph)));
    let coarsest = graphs[levels.len()];
    let trials = (0..COARSEST_TRIALS).map(|_| {
        let mut sides = initial_bisect_ggp(coarsest, &mut random, i64::from(graph.nvtxs) / 2);
        (refine_bisection(coarsest, &mut sides, IMBALANCE, REFINEMENTS), sides)
    });
    let mut sides = trials.min().map(|best| best.1).unwrap_or_default();
    construct_separator(coarsest, &mut sides);
    refine_separator_fm(coarsest, &mut sides, IMBALANCE, REFINEMENTS);
    for (level, finer) in levels.iter().zip(graphs).rev() {
        stop.check().ok()?;
        sides = level.cmap.iter().map(|&coarse| sides[coarse as usize]).collect();
        refine_separator_fm(finer, &mut sides, IMBALANCE, REFINEMENTS);
    }
    Some(sides)
}
