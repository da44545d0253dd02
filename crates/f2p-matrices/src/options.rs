//! What a user can say about a file that does not say it itself.

/// What a text file with no banner holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TextFormat {
    /// An entry a line: row, column and value, and perhaps an imaginary part.
    Triplets,
    /// A row of the matrix a line.
    Dense,
    /// An entry a line, as Abaqus writes it: node and degree of freedom of the row and of the
    /// column, then the value.
    Abaqus,
    /// An edge a line: two nodes, perhaps a weight, and after that perhaps fields that are not used.
    Edges,
    /// A METIS graph: the sizes, then the neighbours of one node a line.
    Metis,
}

/// What the first line of a text file with no banner is, comments aside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FirstLine {
    /// An entry, row or edge like the others.
    Data,
    /// The sizes of a list of triplets.
    Sizes,
    /// The names of the columns.
    Header,
}

/// The index of the first row in a list of triplets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexBase {
    /// As in C and Python.
    Zero,
    /// As in Fortran and MATLAB.
    One,
}

/// What a file means that stores no entry together with its mirror across the diagonal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Triangle {
    /// Each entry stands for its mirror too, which is its conjugate.
    Mirror,
    /// The missing entries are zero.
    Keep,
}

/// The scalars of the PETSc build that wrote a file. The file tells only their size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PetscScalar {
    /// Double precision in 8 bytes, or quadruple in 16.
    Real,
    /// Single precision in 8 bytes, or double in 16.
    Complex,
}

/// Which matrix of a graph to build from its weights A and the diagonal D of its degrees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Graph {
    /// A itself.
    Adjacency,
    /// D − A.
    Laplacian,
    /// I − D^(−1/2) A D^(−1/2).
    Normalized,
}

/// `None` leaves a question to the file's content.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    pub format: Option<TextFormat>,
    pub first_line: Option<FirstLine>,
    pub index_base: Option<IndexBase>,
    pub triangle: Option<Triangle>,
    pub petsc_scalar: Option<PetscScalar>,
    pub graph: Option<Graph>,
    pub symmetrize: bool,
    /// Each column of an edge list numbers its own nodes. Only a file's banner says so.
    pub bipartite: bool,
}
