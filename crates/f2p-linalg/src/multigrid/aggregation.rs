//! Groups each node with those that it is strongly coupled to (Vaněk, Mandel and Brezina).

use super::accumulator::{Accumulator, Lists, map_rows};
use crate::problem::Csr;
use crate::stop::Stop;
use crate::{Result, dense};

/// A coupling is strong from this share of the node's strongest.
const STRONG: f64 = 0.2;

/// With a unit diagonal, a node whose couplings are all weaker needs only the smoother.
const ISOLATED: f64 = 1e-4;

/// The unknowns of each aggregate. The `scales` give the matrix a unit diagonal.
pub fn aggregates(
    matrix: &Csr,
    scales: &[f64],
    node_of: &[u32],
    stop: Stop<'_>,
) -> Result<Lists<u32>> {
    let count = node_of.iter().max().map_or(0, |&last| last as usize + 1);
    let unknowns = || (0..).zip(node_of).map(|(i, &node)| (node as usize, i));
    let nodes: Lists<u32> = Lists::new(count, unknowns);
    let strong = map_rows(
        0..count,
        stop,
        || (Accumulator::<f64>::new(count), Vec::new()),
        |(squares, couplings), node| {
            for i in nodes.get(node).iter().map(|&i| i as usize) {
                for (j, modulus) in matrix.row_moduli(i) {
                    *squares.at(node_of[j] as usize) += (scales[i] * modulus * scales[j]).powi(2);
                }
            }
            couplings.clear();
            couplings.extend(squares.drain().filter(|coupling| coupling.0 as usize != node));
            strong_neighbours(couplings)
        },
    )?;

    let (mut roots, mut aggregates) = (vec![None; count], 0);
    for (node, neighbours) in strong.iter().enumerate().filter(|node| !node.1.is_empty()) {
        let members = || neighbours.iter().map(|&other| other as usize).chain([node]);
        if members().all(|member| roots[member].is_none()) {
            members().for_each(|member| roots[member] = Some(aggregates));
            aggregates += 1;
        }
    }
    // The others join the aggregate of their strongest neighbour that has one.
    let joined = |node: usize| strong[node].iter().find_map(|&other| roots[other as usize]);
    let of_node = Vec::from_iter((0..count).map(|node| roots[node].or_else(|| joined(node))));
    Ok(Lists::new(aggregates, || unknowns().filter_map(|(node, i)| Some((of_node[node]?, i)))))
}

/// From the squared norm of each coupling, the strongest first.
fn strong_neighbours(couplings: &mut Vec<(u32, f64)>) -> Vec<u32> {
    let strongest = dense::largest(couplings.iter().map(|coupling| coupling.1));
    let least = (STRONG * STRONG * strongest).max(ISOLATED * ISOLATED);
    couplings.retain(|coupling| coupling.1 >= least);
    couplings.sort_by(|a, b| b.1.total_cmp(&a.1));
    couplings.iter().map(|coupling| coupling.0).collect()
}
