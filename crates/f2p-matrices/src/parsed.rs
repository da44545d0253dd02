//! A matrix as its file gave it, with the questions that the file left open.

use std::io::{self, Write};

use crate::matrix::AnyMatrix;
use crate::symmetry::Precision;

/// A matrix of any shape, without stored zeros.
pub(crate) struct Parsed {
    pub matrix: AnyMatrix,
    pub notes: Vec<String>,
    pub coverage: Coverage,
    pub precision: Precision,
    pub numbering: Numbering,
    /// From the header that the collection puts in its files.
    pub author: Option<String>,
}

impl Parsed {
    pub fn new(matrix: impl Into<AnyMatrix>, coverage: Coverage) -> Self {
        Self {
            matrix: matrix.into(),
            notes: Vec::new(),
            coverage,
            precision: Precision::Double,
            numbering: Numbering::Declared,
            author: None,
        }
    }

    pub fn noting(mut self, note: Option<String>) -> Self {
        self.notes.extend(note);
        self
    }
}

/// Whether the entries are all of the matrix.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Coverage {
    /// They are, and symmetric by construction, so there is nothing to check.
    Symmetric,
    /// The format stores every entry.
    Whole,
    /// The format does not say, and its writers often store one triangle.
    Unstated,
}

/// Where the order of the rows and their number come from.
pub(crate) enum Numbering {
    Declared,
    /// From the indices of triplets.
    Indices {
        base: Base,
        /// Otherwise the highest index gave the size, and later rows may be empty.
        sized: bool,
    },
    Named(RowNames),
}

/// The index of the first row.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Base {
    Zero,
    One,
    /// No index is 0, but the first row might be empty.
    AssumedOne,
}

/// What the rows of a matrix, and so of its eigenvectors, are called in its file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RowNames {
    /// The nodes of an edge list.
    Nodes(Vec<String>),
    /// The node and degree of freedom of each row of an Abaqus or Nastran matrix, ascending.
    Dofs(Vec<(i64, u32)>),
}

impl RowNames {
    /// Writes `row,node` or `row,node,dof`. Rows count from 0, as NumPy indexes the eigenvectors.
    ///
    /// ```
    /// let mut table = Vec::new();
    /// f2p_matrices::RowNames::Dofs(vec![(101, 3), (102, 1)]).write_csv(&mut table)?;
    /// assert_eq!(table, b"row,node,dof\n0,101,3\n1,102,1\n");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn write_csv(&self, output: impl Write) -> io::Result<()> {
        let mut table = csv::Writer::from_writer(output);
        match self {
            Self::Nodes(nodes) => {
                table.write_record(["row", "node"])?;
                for (row, node) in nodes.iter().enumerate() {
                    // A spreadsheet would run such a name as a formula.
                    let formula =
                        node.starts_with(['=', '+', '-', '@']) && node.parse::<f64>().is_err();
                    table.serialize((
                        row,
                        if formula { format!("'{node}") } else { node.clone() },
                    ))?;
                }
            }
            Self::Dofs(dofs) => {
                table.write_record(["row", "node", "dof"])?;
                for (row, (node, dof)) in dofs.iter().enumerate() {
                    table.serialize((row, node, dof))?;
                }
            }
        }
        table.flush()
    }
}
