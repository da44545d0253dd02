//! The numerical factorization: one walk up the tree.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use num_complex::Complex64;

use super::Symbolic;
use super::front::{self, Child, Contribution};
use super::inertia::{Inertia, Tally};
use super::packed::{self, Packed};
use super::pivoting::{Columns, Pivot};
use super::scalar::Scalar;
use super::schedule::Slot;
use crate::problem::inverse_order;
use crate::scalar::with_number;
use crate::stop::Stop;
use crate::{Error, Result, dense};

/// What a factorization may take.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    pub bytes: u64,
    pub stop: Stop<'a>,
}

impl Limits<'_> {
    pub const NONE: Self = Self { bytes: u64::MAX, stop: Stop { deadline: None, flag: None } };
}

/// S·(A − zB)·S = P·L·D·Lᵀ·Pᵀ, where S equilibrates.
pub struct Factor<T: Scalar> {
    pub(super) symbolic: Arc<Symbolic>,
    /// S, by step of the order.
    pub(super) scales: Vec<f64>,
    pub(super) fronts: Vec<Front<T>>,
    /// For each front, the rows of its parent's that its uneliminated rows became.
    pub(super) handovers: Vec<Vec<u32>>,
    /// For each unknown, its place among all the pivots and its scale.
    pub(super) outlets: Vec<(u32, f64)>,
    /// Meaningful for a real shift only.
    pub inertia: Inertia,
}

/// A factor for a real shift, in the arithmetic that the pencil needs.
pub enum RealShift {
    Symmetric(Factor<f64>),
    Hermitian(Factor<Complex64>),
}

impl RealShift {
    pub fn inertia(&self) -> Inertia {
        match self {
            Self::Symmetric(factor) => factor.inertia,
            Self::Hermitian(factor) => factor.inertia,
        }
    }
}

/// What a solve needs of one front.
pub(super) struct Front<T: Scalar> {
    pub l: Packed<T>,
    /// D⁻¹, one entry for each pivot that the front eliminated.
    pub inverses: Vec<Pivot<T>>,
    /// The row at which pivoting left each fully summed column; the front's own come first.
    pub places: Vec<u32>,
    /// The step of the order that each pivot was meant for.
    steps: Vec<u32>,
}

impl Symbolic {
    /// The inertia of A − `shift`·B. L is dropped as it is made.
    pub fn inertia(&self, shift: f64, limits: Limits<'_>) -> Result<Inertia> {
        let size = dense::power_of_two_near(shift.abs().max(1.0));
        with_number!(self.is_complex(), T => Pass::new(self, 1.0 / size, T::from(-shift / size), limits).run())
    }

    /// The inertia of B with its diagonal multiplied by 1 + `lift`. The `massless` rows are left out.
    pub fn mass_inertia(
        &self,
        lift: f64,
        massless: &[bool],
        limits: Limits<'_>,
    ) -> Result<Inertia> {
        let massless = Vec::from_iter(self.pencil.order.iter().map(|&i| massless[i as usize]));
        with_number!(self.is_complex(), T => {
            Pass { lift, massless, ..Pass::new(self, 0.0, T::from(1.0), limits) }.run()
        })
    }

    /// Factors A − `shift`·B for a real shift.
    pub fn factor_real(self: &Arc<Self>, shift: f64, limits: Limits<'_>) -> Result<RealShift> {
        if self.is_complex() {
            self.factor(shift.into(), limits).map(RealShift::Hermitian)
        } else {
            self.factor(shift, limits).map(RealShift::Symmetric)
        }
    }

    /// Factors A − `shift`·B, unless delayed pivots take it past the `limits`.
    pub fn factor<T: Scalar>(self: &Arc<Self>, shift: T, limits: Limits<'_>) -> Result<Factor<T>> {
        let mut pass = Pass::new(self, 1.0, -shift, limits);
        pass.kept = self.nodes.iter().map(|_| (Slot::new(), Slot::new())).collect();
        let inertia = pass.run()?;
        let fronts: Vec<Front<T>> = pass.kept.iter().filter_map(|slots| slots.0.take()).collect();
        let handovers = pass.kept.iter().map(|slots| slots.1.take().unwrap_or_default()).collect();
        let mut outlets = vec![(0, 0.0); self.dim()];
        for (place, &step) in (0..).zip(fronts.iter().flat_map(|front| &front.steps)) {
            outlets[self.pencil.order[step as usize] as usize] =
                (place, pass.scales[step as usize]);
        }
        Ok(Factor {
            symbolic: Arc::clone(self),
            scales: pass.scales,
            fronts,
            handovers,
            outlets,
            inertia,
        })
    }
}

/// Where a factorization leaves a front, and where the parent leaves its handover.
type Kept<T> = (Slot<Front<T>>, Slot<Vec<u32>>);

/// One factorization of `weights.0`·A + `weights.1`·B.
struct Pass<'a, T: Scalar> {
    symbolic: &'a Symbolic,
    weights: (f64, T),
    scales: Vec<f64>,
    /// Empty when only the inertia is wanted.
    kept: Vec<Kept<T>>,
    /// The diagonal is multiplied by 1 + this.
    lift: f64,
    /// By step, the rows that are replaced by those of the identity; it may be empty.
    massless: Vec<bool>,
    stored_bytes: AtomicU64,
    limits: Limits<'a>,
}

impl<'a, T: Scalar> Pass<'a, T> {
    fn new(symbolic: &'a Symbolic, matrix: f64, mass: T, limits: Limits<'a>) -> Self {
        // Bringing each row's size near 1 makes the threshold test fair between rows.
        let scale = |&[a, b]: &[f64; 2]| {
            1.0 / dense::power_of_two_near((matrix.abs() * a + mass.magnitude() * b).sqrt())
        };
        let scales = symbolic.row_sizes.iter().map(scale).collect();
        Self {
            symbolic,
            weights: (matrix, mass),
            scales,
            kept: Vec::new(),
            lift: 0.0,
            massless: Vec::new(),
            stored_bytes: AtomicU64::new(0),
            limits,
        }
    }

    fn run(&self) -> Result<Inertia> {
        let root = self.symbolic.schedule.upward(|node, children: Vec<Result<_>>| {
            self.factor_front(node, children.into_iter().collect::<Result<_>>()?)
        });
        match root.transpose()? {
            Some((contribution, tally)) if contribution.delayed.is_empty() => Ok(tally.inertia()),
            _ => Err(Error::Breakdown { step: "the factorization" }),
        }
    }

    /// Returns the front's contribution, and the inertia of its whole subtree.
    fn factor_front(
        &self,
        index: usize,
        inputs: Vec<(Contribution<T>, Tally<T>)>,
    ) -> Result<(Contribution<T>, Tally<T>)> {
        let Symbolic { nodes, schedule, simd, .. } = self.symbolic;
        let node = &nodes[index];

        // The children's delayed columns go between the front's own pivots and its other rows.
        let own = node.pivots.len();
        let delayed: usize = inputs.iter().map(|input| input.0.delayed.len()).sum();
        let moved = |row: u32| if (row as usize) < own { row } else { row + delayed as u32 };
        let mut steps: Vec<u32> = node.pivots.clone().map(|step| step as u32).collect();
        let mut children = Vec::with_capacity(inputs.len());
        let mut tally = Tally::new(node.height() + delayed, self.weights.1.to_complex().im == 0.0);
        for ((contribution, below), child) in inputs.into_iter().zip(schedule.children(index)) {
            let late = (steps.len() as u32..).take(contribution.delayed.len());
            let rows: Vec<u32> =
                late.chain(nodes[child].rows_in_parent.iter().map(|&row| moved(row))).collect();
            steps.extend(&contribution.delayed);
            tally.absorb(below, &rows);
            children.push(Child { contribution, rows });
        }
        self.reserve(own + delayed, node.height() + delayed)?;

        let mut columns = Columns::zeros(
            node.height() + delayed,
            own + delayed,
            self.symbolic.is_complex(),
            self.limits.stop,
        );
        if delayed > 0 {
            self.limits.stop.check()?;
        }
        let mut rows = self.symbolic.entry_rows[node.entries.clone()].iter().map(|&row| moved(row));
        let own_columns = columns.values.chunks_mut(columns.stride.max(1)).zip(node.pivots.clone());
        for (place, (column, step)) in own_columns.enumerate() {
            self.add_entries(step, &mut rows, column);
            column[place] = match self.massless.get(step) {
                Some(true) => T::from(1.0),
                _ => column[place].times(1.0 + self.lift),
            };
        }
        front::assemble(&mut columns, &children);
        // Beside an eigenvalue that the spokes share, each would delay its pivots to one dense block. But
        // a small pivot enlarges only the hub's diagonal, and that rounding is a relative change in the
        // spoke's own entries, as in a Sturm sequence. Only solves at a real shift are checked for it.
        let ignores_hub = node.is_spoke && self.weights.1.to_complex().im == 0.0;
        columns.tested -= usize::from(ignores_hub);
        columns.factor(*simd, self.limits.stop)?;
        if ignores_hub && columns.width - columns.pivots.len() > 1 {
            // Two columns with no entry but the hub's are dependent.
            return Err(Error::Breakdown { step: "the factorization" });
        }
        tally.eliminate(&columns, index as u64, *simd)?;

        let mut steps: Vec<u32> =
            columns.arrangement.iter().map(|&column| steps[column as usize]).collect();
        let delayed = steps.split_off(columns.pivots.len());
        let contribution = front::complement(&columns, &children, delayed, self.limits.stop)?;
        if !self.kept.is_empty() {
            let places = inverse_order(&columns.arrangement);
            for (Child { mut rows, .. }, child) in
                children.into_iter().zip(schedule.children(index))
            {
                rows.iter_mut()
                    .for_each(|row| *row = places.get(*row as usize).copied().unwrap_or(*row));
                self.kept[child].1.put(rows);
            }
            self.kept[index].0.put(Front {
                l: Packed::new(&columns),
                inverses: columns.inverses,
                places,
                steps,
            });
        }
        Ok((contribution, tally))
    }

    /// Adds the scaled entries of the column of `step`, which go to the next `rows` of `column`.
    #[inline]
    fn add_entries(&self, step: usize, rows: &mut impl Iterator<Item = u32>, column: &mut [T]) {
        let is_massless = |step: usize| self.massless.get(step) == Some(&true);
        let weights = [T::from(self.weights.0), self.weights.1];
        self.symbolic.pencil.for_each_below(step, |which, other, entry| {
            if let Some(row) = rows.next()
                && !is_massless(step)
                && !is_massless(other)
            {
                let value = weights[which] * T::from_complex(entry);
                column[row as usize] += value.times(self.scales[other]).times(self.scales[step]);
            }
        });
    }

    /// Refuses a front that delayed pivots have made too large.
    fn reserve(&self, width: usize, height: usize) -> Result<()> {
        let stored = if self.kept.is_empty() {
            0
        } else {
            packed::length(width, height) * size_of::<T::StripRow>()
        };
        let front = (width * height + (height - width).pow(2) / 2) * size_of::<T>();
        let needed =
            self.stored_bytes.fetch_add(stored as u64, Ordering::Relaxed) + (stored + front) as u64;
        let limit = self.limits.bytes;
        if needed > limit {
            return Err(Error::Memory { what: "the factorization", needed, limit });
        }
        self.limits.stop.check()
    }
}
