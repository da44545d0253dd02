//! The Zolotarev filter of Güttel, Polizzi, Tang and Viaud (2015).

use std::f64::consts::PI;

use f2p_linalg::error::require;

use super::quadrature::{Quadrature, check_order};
use crate::Result;

/// The rational function with `order` poles above the real axis that is uniformly nearest to 1 on
/// |x| ≤ `gap` and to 0 on |x| ≥ 1/`gap`, as a rule on the unit circle and a constant.
///
/// The function is the rule's filter **plus the constant**, which is as large as the error. An
/// engine applies only the rule, so add the constant times the block to what it gives.
///
/// ```
/// use f2p::filter::{Filter, zolotarev};
///
/// let (rule, constant) = zolotarev(8, 0.98)?;
/// let filter = Filter::one_circle(f2p::Interval::new(-1.0, 1.0)?, &rule)?;
/// assert!((filter.eval(0.98) + constant - 1.0).abs() < 2e-3);
/// assert!((filter.eval(1.03) + constant).abs() < 2e-3);
/// # Ok::<(), f2p::Error>(())
/// ```
pub fn zolotarev(order: usize, gap: f64) -> Result<(Quadrature, f64)> {
    check_order(order)?;
    let requirement = format_args!("must lie between 0.01 and 1 − 1e-8, not {gap}");
    require((0.01..=1.0 - 1e-8).contains(&gap), "the gap", requirement)?;
    // y = (1 + x)/(1 − x) takes the two sets to ±[edge, 1/edge], where Zolotarev's approximation of
    // sign(y) has the poles and zeros ±i·heightⱼ in turn.
    let edge = (1.0 - gap) / (1.0 + gap);
    let modulus = edge * edge;
    let log_nome = -PI * mean(1.0, (1.0 - modulus * modulus).sqrt()) / mean(1.0, modulus);
    let square = |j: usize| height(j as f64 / (2 * order) as f64, log_nome).powi(2);
    let poles: Vec<f64> = (0..order).map(|k| square(2 * k + 1)).collect();
    let zeros: Vec<f64> = (1..order).map(|k| square(2 * k)).collect();
    let residue = |k: usize| -> f64 {
        let others = poles[..k].iter().chain(&poles[k + 1..]);
        zeros.iter().zip(others).map(|(zero, pole)| (zero - poles[k]) / (pole - poles[k])).product()
    };
    let residues: Vec<f64> = (0..order).map(residue).collect();
    let terms = || residues.iter().zip(&poles);
    let sign = |y: f64| terms().map(|(residue, pole)| residue * y / (y * y + pole)).sum::<f64>();
    // The first minimum and the first maximum lie equally far from 1.
    let first_maximum = ((modulus + poles[0]) / (1.0 + modulus * poles[0])).sqrt();
    let scale = 2.0 / (sign(edge) + sign(first_maximum));

    let nodes = poles.iter().map(|pole| 2.0 / PI * pole.sqrt().recip().atan()).collect();
    let weights: Vec<f64> = terms().map(|(residue, pole)| scale * residue / (1.0 + pole)).collect();
    let constant = (1.0 - weights.iter().sum::<f64>()) / 2.0;
    Ok((Quadrature::new(nodes, weights)?, constant))
}

/// The arithmetic-geometric mean.
fn mean(a: f64, b: f64) -> f64 {
    (0..16).fold((a, b), |(a, b), _| (a.midpoint(b), (a * b).sqrt())).0
}

/// √k·sc(`fraction`·K′, k′), as a product in the nome of the small modulus k. The usual recurrence
/// in k′ loses its digits as k′ nears 1.
fn height(fraction: f64, log_nome: f64) -> f64 {
    let pair = |power: f64| {
        ((power - fraction) * log_nome).exp_m1() * ((power + fraction) * log_nome).exp_m1()
    };
    let factors = (1..=16).map(|n| pair(f64::from(2 * n)) / pair(f64::from(2 * n - 1)));
    2.0 * (log_nome / 4.0).exp() * (-fraction * log_nome / 2.0).sinh() * factors.product::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Interval;
    use crate::filter::Filter;

    /// By Chebyshev's theorem, only the best approximation alternates so often.
    #[test]
    fn the_error_equioscillates_inside_and_outside() {
        for (order, gap) in [(1, 0.01), (3, 0.5), (4, 0.98), (8, 0.998), (15, 0.99998)] {
            let (rule, constant) = zolotarev(order, gap).unwrap();
            let filter = Filter::one_circle(Interval::new(-1.0, 1.0).unwrap(), &rule).unwrap();
            let inside =
                (-20_000..=20_000).map(|k| (f64::from(k) / 2e4 * gap.atanh()).tanh() + 1e-300);
            let errors: [&dyn Fn(f64) -> f64; 2] =
                [&|x| filter.eval(x) + constant - 1.0, &|x| filter.eval(1.0 / x) + constant];
            for error in errors {
                let errors: Vec<f64> = inside.clone().map(error).collect();
                let peaks: Vec<f64> = errors
                    .chunk_by(|x, y| x.signum() == y.signum())
                    .map(|lobe| lobe.iter().fold(0.0, |peak, error| error.abs().max(peak)))
                    .collect();
                assert_eq!(peaks.len(), 2 * order + 1, "{order} {gap}");
                let is_level = |peak: &f64| (peak / constant.abs() - 1.0).abs() < 1e-5;
                assert!(peaks.iter().all(is_level), "{order} {gap}: {peaks:?} {constant}");
            }
        }
    }
}
