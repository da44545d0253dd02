//! What a record holds only for a figure: the density of the spectrum, and eigenvectors on a grid.

use f2p::num_complex::Complex64;

use crate::spec::EigenvectorPlot;
use crate::store::record::{Picture, round};

/// A picture has at most so many cells along a side, which a page can show and TeX can set.
const MOST_CELLS: usize = 100;
/// A line has room for more.
const MOST_POINTS: usize = 2_000;

/// `vector` on the grid of `plot`, whose first index runs fastest. Its largest entry is 1.
pub(super) fn picture(plot: &EigenvectorPlot, value: f64, vector: &[Complex64]) -> Picture {
    let side = |axis: usize| plot.grid.get(axis).copied().unwrap_or(1);
    let (columns, rows) = (side(0), side(1));
    let weight = |entries: &[Complex64]| entries.iter().map(Complex64::norm_sqr).sum::<f64>();
    let planes = vector.chunks(columns * rows).enumerate();
    let (plane, entries) =
        planes.max_by(|x, y| weight(x.1).total_cmp(&weight(y.1))).unwrap_or((0, vector));

    // Sampling or averaging would alias a vector that oscillates, so merged cells show its size.
    let most = if rows == 1 { MOST_POINTS } else { MOST_CELLS };
    let step = columns.max(rows).div_ceil(most);
    let is_signed = step == 1 && entries.iter().all(|entry| entry.im == 0.0);
    let cell = |row: usize, column: usize| {
        let lines = entries.chunks(columns).skip(row).take(step);
        let merged =
            Vec::from_iter(lines.flat_map(|line| line.iter().skip(column).take(step)).copied());
        if is_signed { merged[0].re } else { (weight(&merged) / merged.len() as f64).sqrt() }
    };
    let line = |row| Vec::from_iter((0..columns).step_by(step).map(|column| cell(row, column)));
    let mut cells = Vec::from_iter((0..rows).step_by(step).map(line));
    let largest = cells.iter().flatten().copied().max_by(|x, y| x.abs().total_cmp(&y.abs()));
    let largest = largest.filter(|largest| largest.is_normal()).unwrap_or(1.0);
    cells.iter_mut().flatten().for_each(|cell| *cell = round(*cell / largest, 3));
    Picture { plot: plot.clone(), value, plane, step, is_signed, cells }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fine_grid_shows_the_size_of_its_fullest_plane() {
        let entry = |index: usize| {
            let (x, plane) = (index % 200, index / 400);
            let size = if x < 100 { 1.0 } else { 4.0 } * [1.0, 3.0, 2.0][plane];
            Complex64::from(if x % 2 == 0 { size } else { -size })
        };
        let plot = EigenvectorPlot { pair: 1, grid: vec![200, 2, 3] };
        let shown = picture(&plot, 0.0, &Vec::from_iter((0..1200).map(entry)));
        assert_eq!((shown.plane, shown.step, shown.is_signed), (1, 2, false));
        assert_eq!(shown.cells, [[[0.25; 50], [1.0; 50]].concat()]);
    }
}
