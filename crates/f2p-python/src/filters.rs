//! Filters, and engines that keep their factors from one call to the next.

use std::sync::{Arc, Mutex, PoisonError};

use f2p::engine::{self, EngineKind};
use f2p::filter::{self, Quadrature, UnitFilter, zolotarev};
use f2p::num_complex::Complex64;
use f2p::settings::memory_limit;
use f2p::{Block, Interval, Problem};
use f2p_matrices::available_memory;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::arrays::{Columns, Vector};
use crate::errors::Failure;
use crate::matrix::Compressed;
use crate::problem::Pencil;
use crate::solver::Work;
use crate::worker::{Callbacks, run};

/// The passes that the automatic choice plans for: the paper's default `max_it`.
const PLANNED_PASSES: usize = 50;

#[derive(FromPyObject)]
enum Rule {
    Named(String),
    Own(Vec<(f64, f64)>),
}

/// The arguments of `pyf2p.paper.Filter`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Shape {
    interval: (f64, f64),
    radius: Option<f64>,
    rule: Rule,
    /// The real and imaginary parts of each pole and its weight.
    terms: Option<Vec<[f64; 4]>>,
    q: usize,
    aspect: f64,
    gap: f64,
}

impl Shape {
    /// One circle's filter on (−1, 1), and the constant to add to it.
    fn unit(&self) -> Result<(UnitFilter, f64), Failure> {
        if let Some(terms) = &self.terms {
            let terms =
                terms.iter().map(|&[x, y, u, v]| (Complex64::new(x, y), Complex64::new(u, v)));
            return Ok((UnitFilter::new(terms)?, 0.0));
        }
        let (rule, constant) = match &self.rule {
            Rule::Own(pairs) => {
                let (nodes, weights) = pairs.iter().copied().unzip();
                (Quadrature::new(nodes, weights)?, 0.0)
            }
            Rule::Named(name) => match name.as_str() {
                "gauss-legendre" => (Quadrature::gauss_legendre(self.q)?, 0.0),
                "trapezoid" => (Quadrature::trapezoid(self.q)?, 0.0),
                "zolotarev" => zolotarev(self.q, self.gap)?,
                _ => {
                    return Err(Failure::Invalid(format!(
                        "rule must be gauss-legendre, trapezoid or zolotarev, not `{name}`"
                    )));
                }
            },
        };
        Ok((UnitFilter::ellipse(&rule, self.aspect)?, constant))
    }

    fn filter(&self) -> Result<Filter, Failure> {
        let (unit, constant) = self.unit()?;
        let interval = Interval::new(self.interval.0, self.interval.1)?;
        let whole = match self.radius {
            Some(radius) => filter::Filter::pair(interval, radius, &unit)?,
            None => filter::Filter::single(interval, &unit)?,
        };
        if constant == 0.0 {
            return Ok(Filter { factors: vec![whole], constant });
        }
        // No engine applies a constant term, so each circle needs an engine of its own.
        let alone = whole.circles().iter().map(|circle| {
            let (center, radius) = (circle.center(), circle.radius());
            filter::Filter::single(Interval::new(center - radius, center + radius)?, &unit)
        });
        Ok(Filter { factors: alone.collect::<f2p::Result<_>>()?, constant })
    }
}

/// The product of the factors, each with the constant added.
#[pyclass(frozen, skip_from_py_object, module = "pyf2p._native")]
#[derive(Clone)]
pub struct Filter {
    factors: Vec<filter::Filter>,
    constant: f64,
}

#[pymethods]
impl Filter {
    #[new]
    fn new(shape: Shape) -> PyResult<Self> {
        Ok(shape.filter()?)
    }

    fn values(&self, points: PyReadonlyArray1<'_, f64>) -> Vector {
        let value = |&x: &f64| -> f64 {
            self.factors.iter().map(|factor| factor.eval(x) + self.constant).product()
        };
        Vector(points.as_array().iter().map(value).collect())
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings {
    kind: String,
    memory_limit: Option<u64>,
    threads: Option<usize>,
}

/// What to build, once the width of the blocks is known.
#[derive(Clone)]
struct Recipe {
    filter: Filter,
    kind: EngineKind,
    memory_limit: Option<u64>,
}

impl Recipe {
    fn build<'a>(&self, problem: &Problem<'a>, columns: usize) -> f2p::Result<Built<'a>> {
        let Filter { factors, constant } = &self.filter;
        let limit = memory_limit(self.memory_limit, problem.dim(), available_memory);
        let share = limit.map(|bytes| bytes / factors.len() as u64);
        let build =
            |factor| self.kind.build_sendable(problem, factor, columns, PLANNED_PASSES, share);
        let engines = factors.iter().map(build).collect::<f2p::Result<_>>()?;
        Ok(Built { engines, constant: *constant, reported: [0; 3] })
    }
}

struct Built<'a> {
    /// One for each factor of the filter.
    engines: Vec<Box<dyn engine::Engine + Send + 'a>>,
    constant: f64,
    /// The products, solves and factorizations that earlier calls have told of.
    reported: [u64; 3],
}

impl Built<'_> {
    /// The filtered block, the engine's name, and the work since the last call.
    fn apply(&mut self, given: &Columns) -> f2p::Result<(Columns, &'static str, Work)> {
        let (mut block, mut name) = (given.block(), "");
        let ([mut products, mut solves, mut factorizations], mut steps) = ([0; 3], None);
        for engine in &mut self.engines {
            let before = (self.constant != 0.0).then(|| block.to_mat());
            engine.apply(&mut block, 0)?;
            if let Some(before) = before {
                let sum = block.to_mat() + before * self.constant;
                block = Block::from_fn(sum.nrows(), sum.ncols(), |i, j| sum[(i, j)]);
            }
            let work = engine.work();
            products += work.products;
            solves += work.solves;
            factorizations += work.factorizations;
            (name, steps) = (engine.name(), steps.max(work.krylov_steps));
        }
        let old = std::mem::replace(&mut self.reported, [products, solves, factorizations]);
        let spent = (products - old[0], solves - old[1], factorizations - old[2], steps);
        Ok((Columns::of_block(&block), name, spent))
    }
}

#[pyclass(frozen, module = "pyf2p._native")]
pub struct Engine {
    recipe: Recipe,
    threads: Option<usize>,
    /// Shared with the job, which may outlive a call that Ctrl-C has ended.
    kept: Arc<Mutex<Option<Built<'static>>>>,
}

#[pymethods]
impl Engine {
    #[new]
    fn new(filter: &Filter, settings: Settings) -> PyResult<Self> {
        let Settings { kind, memory_limit, threads } = settings;
        let kind = kind.parse().map_err(Failure::Solver)?;
        let recipe = Recipe { filter: filter.clone(), kind, memory_limit };
        Ok(Self { recipe, threads, kept: Arc::default() })
    }

    fn apply<'py>(
        &self,
        pencil: Bound<'py, PyAny>,
        block: Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (recipe, block) = (self.recipe.clone(), Columns::copied_from(&block)?);
        let (columns, matrix) = (block.view().ncols(), pencil.getattr("matrix")?);
        // An operator is served only during a call. It has no factors, so little is lost.
        if matrix.hasattr("apply")? {
            return pencil.extract::<Pencil>()?.run(self.threads, None, move |problem, _| {
                Ok(recipe.build(problem, columns)?.apply(&block)?)
            });
        }
        let kept = self.kept.clone();
        let is_built = kept.try_lock().is_ok_and(|built| built.is_some());
        let matrix = (!is_built).then(|| Compressed::copied_from(&matrix)).transpose()?;
        let callbacks = Callbacks { pencil: None, progress: None };
        run(pencil.py(), self.threads, &callbacks, move |_| {
            let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some(matrix) = matrix.filter(|_| kept.is_none()) {
                *kept = Some(recipe.build(&matrix.offer(Problem::new)?, columns)?);
            }
            let built =
                kept.as_mut().ok_or(f2p::Error::Breakdown { step: "the engine's setup" })?;
            Ok(built.apply(&block)?)
        })
    }
}
