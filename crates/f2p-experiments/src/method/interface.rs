//! What every method offers.

use super::answer::Answer;
use super::task::Task;
use crate::error::Result;
use crate::spec::Setting;

/// A way to find eigenpairs, which a case names by `method = "…"`.
///
/// It [reports](Task::report) each iteration, and returns the vectors of the last. The harness
/// measures those itself. An error or a panic fails that case, and the others go on.
/// [`Study::method`](crate::Study::method) gives it the whole command line.
///
/// ```
/// use f2p::paper::F2p;
/// use f2p_experiments::{Answer, Iterate, Method, Request, Result, Setting, Task, Workspace};
///
/// /// Subspace iteration that filters several times between two Rayleigh-Ritz steps.
/// struct Repeated;
///
/// impl Method for Repeated {
///     fn name(&self) -> &str {
///         "repeated"
///     }
///
///     fn uses(&self) -> &[Setting] {
///         &[Setting::Engine]
///     }
///
///     fn run(&self, task: &Task) -> Result<Answer> {
///         let (problem, mut block) = (task.problem()?, task.start()?);
///         let (m, passes) = (block.ncols(), task.option("passes")?.unwrap_or(1));
///         let mut engine = task.engine(None)?;
///         for pass in 0..passes {
///             engine.apply(&mut block, pass)?;
///         }
///         let rayleigh_ritz = F2p::new(task.interval()?, m).num_cmp(m).sub_max_it(1).scale(1.0);
///         let pairs = rayleigh_ritz.psi(problem, block, |_| std::ops::ControlFlow::Continue(()))?.pairs;
///         task.report(Iterate::new(pairs.values, pairs.residuals))?;
///         Ok(Answer::new(pairs.vectors.to_mat()))
///     }
/// }
///
/// let folder = tempfile::tempdir()?;
/// let workspace = Workspace::new(folder.path(), f2p_matrices::Loader::from_env(), folder.path())
///     .with_method(Repeated)?;
/// let text = "[matrix]\nsource = 'laplace:40'\n[[case]]\nmethod = 'repeated'\n\
///             interval = [1, 1.5]\nm = 8\noptions = { passes = [1, 2] }";
/// let mut request = Request::default();
/// request.out = Some(folder.path().join("out"));
/// let specs = [workspace.parse_spec("mine.toml".as_ref(), text)?];
/// f2p_experiments::reproduce(&workspace, &specs, &request, &|_| {})?;
/// let rows = std::fs::read_to_string(folder.path().join("out/mine/cases.csv"))?;
/// assert!(rows.contains(",passes,") && rows.lines().count() == 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Method: Send + Sync {
    /// What a spec calls it: letters, digits, `-` and `_`.
    fn name(&self) -> &str;

    /// Solves one case.
    fn run(&self, task: &Task) -> Result<Answer>;

    /// What tables and figures call it. `_{…}` is a subscript.
    fn label(&self) -> &str {
        self.name()
    }

    /// The keys of a case that it uses, beside those that every method does.
    fn uses(&self) -> &[Setting] {
        &[]
    }

    /// Text that changes whenever its results might, such as `include_str!("mine.rs")`. A run is
    /// reused until then. Without it, any change of the running program counts.
    fn version(&self) -> Option<&str> {
        None
    }
}
