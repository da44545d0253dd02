//! Quadrature rules on [0, 1], the parameter range of a half circle.

use std::f64::consts::PI;

use f2p_linalg::error::{require, require_size};

use crate::Result;

/// Beyond this a rule gains nothing in double precision, and takes long to build.
const MAX_ORDER: usize = 10_000;

/// Nodes and weights on [0, 1].
///
/// ```
/// let rule = f2p::filter::Quadrature::gauss_legendre(8)?;
/// assert!((rule.weights().iter().sum::<f64>() - 1.0).abs() < 1e-15);
/// # Ok::<(), f2p::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Quadrature {
    nodes: Vec<f64>,
    weights: Vec<f64>,
}

impl Quadrature {
    /// A rule of your own. Nodes lie strictly between 0 and 1, which keeps poles off the real axis.
    pub fn new(nodes: Vec<f64>, weights: Vec<f64>) -> Result<Self> {
        check_order(nodes.len())?;
        require_size("the list of weights", nodes.len(), weights.len())?;
        require(nodes.iter().all(|&t| 0.0 < t && t < 1.0), "nodes", "must lie in (0, 1)")?;
        require(weights.iter().all(|w| w.is_finite()), "weights", "must be finite")?;
        Ok(Self { nodes, weights })
    }

    /// The Gauss-Legendre rule with `order` nodes; the paper uses 8.
    pub fn gauss_legendre(order: usize) -> Result<Self> {
        check_order(order)?;
        let (nodes, weights) = (0..order).map(|k| legendre_root(order, k)).unzip();
        Ok(Self { nodes, weights })
    }

    /// The trapezoid rule on the whole circle, turned half a step so that no node is real.
    pub fn trapezoid(order: usize) -> Result<Self> {
        check_order(order)?;
        let step = 1.0 / order as f64;
        let nodes = (0..order).map(|k| (k as f64 + 0.5) * step).collect();
        Ok(Self { nodes, weights: vec![step; order] })
    }

    /// The nodes tₖ.
    pub fn nodes(&self) -> &[f64] {
        &self.nodes
    }

    /// The weights ωₖ.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }
}

pub(super) fn check_order(order: usize) -> Result<()> {
    let requirement = format_args!("must be from 1 to {MAX_ORDER}, not {order}");
    require((1..=MAX_ORDER).contains(&order), "the number of quadrature nodes", requirement)
}

/// The k-th node and weight, by Newton's method from the asymptotic position of the root.
fn legendre_root(order: usize, k: usize) -> (f64, f64) {
    let q = order as f64;
    let value_and_slope = |x: f64| {
        let (below, value) = (1..order).fold((1.0, x), |(below, value), j| {
            let j = j as f64;
            (value, ((2.0 * j + 1.0) * x * value - j * below) / (j + 1.0))
        });
        (value, q * (x * value - below) / (x * x - 1.0))
    };
    let mut x = -(PI * (k as f64 + 0.75) / (q + 0.5)).cos();
    for _ in 0..6 {
        let (value, slope) = value_and_slope(x);
        x -= value / slope;
    }
    ((x + 1.0) / 2.0, 1.0 / ((1.0 - x * x) * value_and_slope(x).1.powi(2)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gauss_legendre_is_exact_to_degree_2q_minus_1() {
        for order in [1, 2, 3, 8, 33, 200] {
            let rule = Quadrature::gauss_legendre(order).unwrap();
            for degree in 0..2 * order as i32 {
                let sum: f64 =
                    rule.nodes.iter().zip(&rule.weights).map(|(t, w)| w * t.powi(degree)).sum();
                assert!((sum - 1.0 / f64::from(degree + 1)).abs() < 1e-14, "{order} {degree}");
            }
        }
    }
}
