//! Where a monotone condition stops holding.

/// Halves the range between a point where `holds` is true and one where it is false, so many
/// times, and returns the end where it is false. The points may come in either order.
pub fn bisect(mut yes: f64, mut no: f64, steps: usize, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..steps {
        let middle = yes.midpoint(no);
        *(if holds(middle) { &mut yes } else { &mut no }) = middle;
    }
    no
}
