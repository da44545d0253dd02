//! What a method returns.

use f2p::Block;
use f2p::faer::Mat;
use f2p::num_complex::Complex64;
use f2p::paper::Pairs;
use f2p_matrices::npy::Array;

/// How a method ended: with one vector for each value of its last [`Iterate`](crate::Iterate), in
/// that order. They need not have unit length.
pub struct Answer {
    pub(crate) ending: Ending,
    /// Why pairs may be missing.
    pub(crate) shortfall: Option<String>,
    /// A version, or the way that the method chose.
    pub(crate) detail: Option<String>,
}

pub(crate) enum Ending {
    Vectors(Vectors),
    /// The paper's methods return their best iteration, which need not be the last.
    Best {
        pairs: Pairs,
        /// The vectors are those of a stand-in for the matrix.
        is_modelled: bool,
        /// The steps of the longest Krylov solve, and the columns of the sample that it was from.
        krylov: Option<(usize, Option<usize>)>,
    },
    Unavailable(String),
}

pub(crate) enum Vectors {
    Real(Mat<f64>),
    Complex(Mat<Complex64>),
    Stored(Array<Complex64>),
}

impl Answer {
    /// Real vectors, one a column.
    pub fn new(vectors: Mat<f64>) -> Self {
        Self::of(Ending::Vectors(Vectors::Real(vectors)))
    }

    /// Complex vectors, one a column.
    pub fn complex(vectors: Mat<Complex64>) -> Self {
        Self::of(Ending::Vectors(Vectors::Complex(vectors)))
    }

    /// The method cannot run here, or cannot take this problem. The case is named as skipped.
    pub fn unavailable(reason: impl Into<String>) -> Self {
        Self::of(Ending::Unavailable(reason.into()))
    }

    /// Says that pairs may be missing, and why. The row then counts as not converged.
    #[must_use]
    pub fn partial(self, reason: impl Into<String>) -> Self {
        Self { shortfall: Some(reason.into()), ..self }
    }

    pub(super) fn of(ending: Ending) -> Self {
        Self { ending, shortfall: None, detail: None }
    }
}

impl Vectors {
    pub(crate) fn of(block: &Block) -> Self {
        match block.layout().complex {
            true => Self::Complex(block.to_matrix()),
            false => Self::Real(block.to_mat()),
        }
    }

    pub(crate) fn shape(&self) -> (usize, usize) {
        match self {
            Self::Real(vectors) => vectors.shape(),
            Self::Complex(vectors) => vectors.shape(),
            Self::Stored(vectors) => vectors.shape(),
        }
    }

    /// A column that it has.
    pub(crate) fn column(&self, column: usize) -> Vec<Complex64> {
        match self {
            Self::Real(vectors) => vectors.col(column).iter().map(Complex64::from).collect(),
            Self::Complex(vectors) => vectors.col(column).iter().copied().collect(),
            Self::Stored(vectors) => (0..).map_while(|row| vectors.get(row, column)).collect(),
        }
    }
}
