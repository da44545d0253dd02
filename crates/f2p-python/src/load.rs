//! Matrices from files, the collection or a generator, as the arrays of a CSR matrix.

use std::path::PathBuf;

use f2p::num_complex::Complex64;
use f2p::settings::set;
use f2p::sprs::CsMat;
use f2p_matrices::{
    AnyMatrix, FirstLine, Graph, IndexBase, Loader, PetscScalar, RowNames, Source, TextFormat,
    Triangle,
};
use pyo3::prelude::*;

use crate::arrays::Vector;
use crate::errors::Failure;
use crate::worker::{Callbacks, run};

/// A `str` may name anything; a path object is always a file.
#[derive(FromPyObject)]
pub enum Name {
    Text(String),
    Path(PathBuf),
}

impl Name {
    fn source(self) -> f2p_matrices::Result<Source> {
        match self {
            Self::Text(text) => text.parse(),
            Self::Path(path) => Ok(Source::File(path)),
        }
    }
}

/// `pyf2p.LoadOptions`, with every key.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    symmetrize: bool,
    offline: bool,
    graph: Option<String>,
    format: Option<String>,
    first_line: Option<String>,
    index_base: Option<String>,
    triangle: Option<String>,
    petsc_scalar: Option<String>,
    mirror: Option<PathBuf>,
}

fn choose<T: Copy>(
    option: &str,
    given: Option<String>,
    choices: &[(&str, T)],
) -> Result<Option<T>, Failure> {
    let Some(given) = given else { return Ok(None) };
    let found = choices.iter().find(|choice| choice.0 == given).ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|choice| choice.0)).join(", ");
        Failure::Invalid(format!("{option} must be one of {names}, not {given:?}"))
    })?;
    Ok(Some(found.1))
}

impl Options {
    fn loader(self) -> Result<Loader, Failure> {
        let graphs = [
            ("adjacency", Graph::Adjacency),
            ("laplacian", Graph::Laplacian),
            ("normalized", Graph::Normalized),
        ];
        let formats = [
            ("triplets", TextFormat::Triplets),
            ("dense", TextFormat::Dense),
            ("abaqus", TextFormat::Abaqus),
            ("edges", TextFormat::Edges),
            ("metis", TextFormat::Metis),
        ];
        let roles =
            [("data", FirstLine::Data), ("sizes", FirstLine::Sizes), ("header", FirstLine::Header)];
        let bases = [("0", IndexBase::Zero), ("1", IndexBase::One)];
        let triangles = [("mirror", Triangle::Mirror), ("keep", Triangle::Keep)];
        let scalars = [("real", PetscScalar::Real), ("complex", PetscScalar::Complex)];
        Ok(set(Loader::from_env(), self.mirror, Loader::mirror)
            .symmetrize(self.symmetrize)
            .offline(self.offline)
            .graph(choose("graph", self.graph, &graphs)?)
            .format(choose("format", self.format, &formats)?)
            .first_line(choose("first_line", self.first_line, &roles)?)
            .index_base(choose("index_base", self.index_base, &bases)?)
            .triangle(choose("triangle", self.triangle, &triangles)?)
            .petsc_scalar(choose("petsc_scalar", self.petsc_scalar, &scalars)?))
    }
}

/// SciPy's `(data, indices, indptr)`.
#[derive(IntoPyObject)]
enum Arrays {
    Real(Vector, Vector<i64>, Vector<i64>),
    Complex(Vector<Complex64>, Vector<i64>, Vector<i64>),
}

fn arrays<T>(
    matrix: CsMat<T>,
    variant: fn(Vector<T>, Vector<i64>, Vector<i64>) -> Arrays,
) -> Arrays {
    let signed = |indices: Vec<usize>| Vector(indices.into_iter().map(|i| i as i64).collect());
    let (starts, indices, values) = matrix.into_raw_storage();
    variant(Vector(values), signed(indices), signed(starts))
}

#[derive(IntoPyObject)]
enum Names {
    Nodes(Vec<String>),
    Dofs(Vec<(i64, u32)>),
}

#[derive(IntoPyObject)]
struct Loaded {
    shape: (usize, usize),
    arrays: Arrays,
    notes: Vec<String>,
    credit: Option<String>,
    row_names: Option<Names>,
}

impl From<f2p_matrices::Loaded<AnyMatrix>> for Loaded {
    fn from(loaded: f2p_matrices::Loaded<AnyMatrix>) -> Self {
        Self {
            shape: loaded.matrix.shape(),
            arrays: match loaded.matrix {
                AnyMatrix::Real(matrix) => arrays(matrix, Arrays::Real),
                AnyMatrix::Complex(matrix) => arrays(matrix, Arrays::Complex),
            },
            notes: loaded.notes,
            credit: loaded.credit.map(|credit| credit.to_string()),
            row_names: match loaded.row_names {
                Some(RowNames::Nodes(nodes)) => Some(Names::Nodes(nodes)),
                Some(RowNames::Dofs(dofs)) => Some(Names::Dofs(dofs)),
                _ => None,
            },
        }
    }
}

#[pyfunction]
pub fn load<'py>(
    py: Python<'py>,
    matrix: Name,
    mass: Option<Name>,
    options: Options,
    progress: Option<Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyAny>> {
    run(py, None, &Callbacks { pencil: None, progress }, move |caller| {
        let caller = caller.clone();
        let loader = options.loader()?.progress(move |progress| {
            // A download cannot be stopped.
            let _ = caller.report(|| progress.to_string());
        });
        let loaded = match mass {
            Some(mass) => loader.load_pair(&matrix.source()?, &mass.source()?)?.into(),
            None => vec![loader.load_any(&matrix.source()?)?],
        };
        Ok(Vec::from_iter(loaded.into_iter().map(Loaded::from)))
    })
}
