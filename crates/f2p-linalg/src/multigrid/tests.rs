//! The numberings that are recognized, and how fast cycles solve.

use num_complex::Complex64;

use super::*;
use crate::Problem;

const SIDE: usize = 14;
const NODES: usize = SIDE * SIDE * SIDE;

/// The Dirichlet Laplacian of a cube times a full matrix of this `size`, with unknown
/// `number(node, component)`. Each unknown is turned by its `phase`.
fn field(size: usize, number: impl Fn(usize, usize) -> usize, phase: impl Fn(usize) -> f64) -> Csr {
    let mut rows = vec![Vec::new(); size * NODES];
    for (node, c, d) in
        (0..NODES * size * size).map(|k| (k / size / size, k / size % size, k % size))
    {
        let mut couplings = vec![(node, 6.0)];
        for stride in [1, SIDE, SIDE * SIDE] {
            couplings.extend((node / stride % SIDE > 0).then(|| (node - stride, -1.0)));
            couplings.extend((node / stride % SIDE < SIDE - 1).then_some((node + stride, -1.0)));
        }
        for (other, weight) in couplings {
            let (i, j) = (number(node, c), number(other, d));
            let entry =
                Complex64::cis(phase(i) - phase(j)) * weight * if c == d { 1.0 } else { 0.2 };
            rows[i].push((j as u32, entry));
        }
    }
    rows.iter_mut().for_each(|row| row.sort_by_key(|entry| entry.0));
    Csr::from_rows(rows.len(), 0, |i, row| row.extend(&rows[i]))
}

#[test]
fn the_unknowns_of_a_node_are_found_in_either_numbering() {
    for size in [1, 2, 3, 6] {
        let by_node = Nodes::of(&field(size, |node, c| size * node + c, |_| 0.0), None);
        assert!(by_node.is_elliptic && by_node.size() == size);
        assert_eq!((by_node.of[5 * size + size - 1], by_node.components[5 * size]), (5, 0));
    }
    let by_component = Nodes::of(&field(3, |node, c| node + NODES * c, |_| 0.0), None);
    assert_eq!((by_component.of[NODES + 5], by_component.components[NODES + 5]), (5, 1));
    assert!(!Nodes::of(&field(1, |node, _| node, |i| (i * i) as f64), None).is_elliptic);
}

#[test]
fn each_cycle_halves_the_residual_in_every_layout() {
    for (simd, lanes, complex) in Layout::all() {
        let (layout, size) = (Layout { lanes, complex, simd }, if lanes == 4 { 2 } else { 1 });
        let phase = |i: usize| if complex { (i * i) as f64 } else { 0.0 };
        let matrix = field(size, |node, c| size * node + c, phase);
        let nodes = &Nodes::of(&field(size, |node, c| size * node + c, |_| 0.0), None);
        let near_null = &Block::laid_out(matrix.dim(), size, layout)
            .filled(|i, j| Complex64::cis(phase(i)) * f64::from(i % size == j));
        let space = CoarseSpace { nodes, near_null, modes: None };
        let mut multigrid = Multigrid::new(matrix.clone(), space, layout, Stop::default()).unwrap();
        assert!(!multigrid.levels.is_empty());

        let problem = Problem::stored(matrix);
        let mut residual = Block::laid_out(problem.dim(), 3, layout).with_noise(1);
        let first = residual.norms();
        for _ in 0..30 {
            let (mut correction, norms) = (residual.clone(), residual.norms());
            multigrid.apply(&mut correction, &norms);
            let factors = Vec::from_iter(norms.iter().map(|&norm| -dense::power_of_two_near(norm)));
            residual.add_scaled(&problem.times(&correction), &factors);
        }
        let gains = residual.norms().into_iter().zip(first).map(|(last, first)| last / first);
        assert!(dense::largest(gains) < 0.5f64.powi(30), "{layout:?}");
    }
}
