//! An approximate inverse of A: the user's, our multigrid, or else none.

use f2p_linalg::block::Layout;
use f2p_linalg::cost;
use f2p_linalg::multigrid::{CoarseSpace, Multigrid, Nodes};
use f2p_linalg::problem::{Applied, Reordered};
use num_complex::Complex64;

use crate::Block;
use crate::solver::{Flow, Setup, Stage};

/// So many of the lowest rough modes may improve the coarse space.
const MOST_MODES: usize = 12;

/// Better modes may improve it again, so many times in all.
const MOST_IMPROVEMENTS: usize = 2;

pub struct Preconditioner<'a> {
    setup: &'a Setup<'a>,
    /// The numbering in which it takes its vectors.
    pub numbering: Reordered<'a>,
    pub layout: Layout,
    kind: Kind<'a>,
    /// In that numbering, if there is multigrid.
    nodes: Option<Nodes>,
    improvements: usize,
}

enum Kind<'a> {
    Identity,
    User(&'a Applied<'a>),
    Multigrid(Multigrid),
}

impl<'a> Preconditioner<'a> {
    /// For blocks of this `layout`.
    pub fn new(setup: &'a Setup<'a>, layout: Layout) -> Flow<Self> {
        let mut this = Self {
            setup,
            numbering: Reordered::unchanged(&setup.problem),
            layout,
            kind: Kind::Identity,
            nodes: None,
            improvements: 0,
        };
        if let Some(given) = setup.options.problem.preconditioner() {
            this.kind = Kind::User(given);
        } else if let Some((matrix, nodes)) = setup.problem.csr().zip(setup.nodes.as_ref())
            && (nodes.is_elliptic || matrix.may_be_semidefinite(1.0, |_| true))
        {
            setup.monitor.begin(Stage::Planning)?;
            if matrix.is_scattered() {
                this.numbering = Reordered::new(&setup.problem);
            }
            let nodes =
                this.numbering.order().map_or_else(|| nodes.clone(), |order| nodes.permuted(order));
            this.kind = Kind::Multigrid(this.multigrid(&nodes, None)?);
            this.nodes = Some(nodes);
        }
        Ok(this)
    }

    fn multigrid(&self, nodes: &Nodes, modes: Option<&Block>) -> Flow<Multigrid> {
        let (setup, problem) = (self.setup, &self.numbering.problem);
        setup.monitor.begin(Stage::Planning)?;
        setup.monitor.charge(cost::multigrid(problem, modes.is_some()));
        let zeros = |ncols: usize| problem.zero_block(ncols, problem.layout().for_width(ncols));
        let near_null = match (setup.options.problem.near_null_vectors(), &setup.nodes) {
            (Some(given), _) => {
                let given = given.to_matrix::<Complex64>();
                zeros(given.ncols()).filled(|i, j| given[(i, j)])
            }
            (None, given) => {
                let components = &given.as_ref().unwrap_or(nodes).components;
                zeros(nodes.size()).filled(|i, j| f64::from(usize::from(components[i]) == j))
            }
        };
        let near_null = &self.numbering.to_new(setup.import(near_null));
        let matrix = f2p_linalg::ldl::Graph::stored_matrix(problem)?.clone();
        Ok(Multigrid::new(
            matrix,
            CoarseSpace { nodes, near_null, modes },
            self.layout,
            problem.stop(),
        )?)
    }

    pub fn is_identity(&self) -> bool {
        matches!(self.kind, Kind::Identity)
    }

    /// Smooths `random` vectors. The user's preconditioner is not trusted to keep a part of everything.
    pub fn start(&mut self, random: Block) -> Block {
        let norms = vec![(random.nrows() as f64).sqrt(); random.ncols()];
        if matches!(self.kind, Kind::Multigrid(_)) { self.apply(random, &norms) } else { random }
    }

    pub fn can_improve(&self) -> bool {
        self.nodes.is_some() && self.improvements < MOST_IMPROVEMENTS
    }

    /// Whether the field has several components, and yet the coarse space knows only its translations.
    pub fn lacks_rotations(&self) -> bool {
        let is_guessed =
            self.improvements == 0 && self.setup.options.problem.near_null_vectors().is_none();
        is_guessed && self.nodes.as_ref().is_some_and(|nodes| nodes.size() > 1)
    }

    /// Builds the coarse levels again, to hold what the lowest rough pairs have beside the near-null
    /// vectors: the rotations of an elastic body, for one. `modes` gives those vectors of the `values`.
    pub fn improve(&mut self, values: &[f64], modes: impl FnOnce(&[usize]) -> Block) -> Flow<()> {
        let Some(nodes) = &self.nodes else { return Ok(()) };
        (self.kind, self.improvements) = (Kind::Identity, self.improvements + 1);
        let values = &values[..values.len().min(MOST_MODES)];
        // An error matters by its share of the mode's energy, and a rigid mode has none.
        let least = 1e-2 * values[values.len() - 1].abs();
        let mut modes = modes(&Vec::from_iter(0..values.len()));
        modes.scale_columns(&Vec::from_iter(
            values.iter().map(|value| (least / value.max(least)).sqrt()),
        ));
        self.kind = Kind::Multigrid(self.multigrid(nodes, Some(&modes))?);
        Ok(())
    }

    /// The predicted cost of applying it to so many columns.
    pub fn seconds(&self, ncols: usize) -> f64 {
        let problem = &self.numbering.problem;
        match &self.kind {
            Kind::Identity => 0.0,
            Kind::User(_) => cost::cycle(problem, ncols, None),
            Kind::Multigrid(multigrid) => {
                cost::cycle(problem, ncols, Some(multigrid.cycle_entries()))
            }
        }
    }

    /// Its image of each column, up to a factor. The columns have about these `norms`.
    pub fn apply(&mut self, mut block: Block, norms: &[f64]) -> Block {
        let (ncols, seconds) = (block.ncols() as u64, self.seconds(block.ncols()));
        match &mut self.kind {
            Kind::Identity => {
                block.normalize_range();
                return block;
            }
            Kind::User(given) => {
                block = self.setup.import(given.times(&self.setup.import(block)));
                block.normalize_range();
            }
            Kind::Multigrid(multigrid) => multigrid.apply(&mut block, norms),
        }
        self.setup.monitor.tally(seconds, |work| work.solves += ncols);
        block
    }
}
