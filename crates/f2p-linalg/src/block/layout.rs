//! How a block's vectors lie in its panels.

use crate::kernel::{Panel, Row, Simd, WIDTH};

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// Reals in a row of a panel: 2, 4, 8 or 16.
    pub lanes: usize,
    /// A complex vector takes two lanes side by side.
    pub complex: bool,
    pub simd: Simd,
}

impl Layout {
    /// Sixteen real columns a panel: the only layout that a user's block has.
    pub fn full() -> Self {
        Self { lanes: WIDTH, complex: false, simd: Simd::detect() }
    }

    /// The narrowest like this whose panel holds `width` vectors, or else the widest.
    pub fn for_width(self, width: usize) -> Self {
        Self {
            lanes: (width.min(WIDTH) * self.parts()).next_power_of_two().clamp(2, WIDTH),
            ..self
        }
    }

    /// Lanes in a vector.
    pub fn parts(self) -> usize {
        1 + usize::from(self.complex)
    }

    /// Vectors in a panel.
    pub fn width(self) -> usize {
        self.lanes / self.parts()
    }

    /// The panel and the first lane of a column.
    #[inline]
    pub(super) fn place(self, column: usize) -> (usize, usize) {
        let lane = column * self.parts();
        (lane >> self.lanes.trailing_zeros(), lane & (self.lanes - 1))
    }

    /// [`Row`]s in a panel.
    pub(super) fn length(self, nrows: usize) -> usize {
        (nrows * self.lanes).div_ceil(WIDTH)
    }

    /// One panel's number for each column, in every lane that holds that column.
    pub(crate) fn repeat(self, per_column: &[f64]) -> Row {
        let column = |lane: usize| lane % self.lanes / self.parts();
        Row(std::array::from_fn(|lane| per_column.get(column(lane)).copied().unwrap_or(0.0)))
    }

    /// For each column of a panel, the lanes of `row` that hold it, joined by `join`.
    pub(super) fn fold(
        self,
        row: Row,
        join: impl Fn(f64, f64) -> f64,
    ) -> impl Iterator<Item = f64> {
        (0..self.width()).map(move |column| {
            let lanes = (0..WIDTH).filter(|lane| lane % self.lanes / self.parts() == column);
            lanes.map(|lane| row.0[lane]).fold(0.0, &join)
        })
    }

    /// Every instruction set, number of lanes and kind of entry.
    #[cfg(test)]
    pub fn all() -> impl Iterator<Item = (Simd, usize, bool)> {
        let shapes = [2, 4, 8, 16].into_iter().flat_map(|lanes| [(lanes, false), (lanes, true)]);
        Simd::available().into_iter().flat_map(move |simd| {
            shapes.clone().map(move |(lanes, complex)| (simd, lanes, complex))
        })
    }
}

/// For each run of `rows` rows, that piece of every panel.
pub(super) fn split_rows(panels: &mut [Panel], rows: usize) -> Vec<Vec<&mut [Row]>> {
    let mut tasks = Vec::new();
    for panel in panels {
        tasks.resize_with(panel.len().div_ceil(rows), Vec::new);
        tasks.iter_mut().zip(panel.chunks_mut(rows)).for_each(|(task, piece)| task.push(piece));
    }
    tasks
}
