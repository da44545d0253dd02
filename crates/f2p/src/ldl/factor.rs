//! The numerical factorization: one walk up the tree.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Symbolic;
use super::front::{self, Child, Contribution};
use super::packed::{self, Packed};
use super::pivoting::{Columns, Pivot};
use super::scalar::Scalar;
use super::schedule::Slot;
use crate::problem::inverse_order;
use crate::{Error, Result, dense};

/// How many pivots of a real factorization are negative, and how many are zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Inertia {
    pub negative: usize,
    pub zero: usize,
}

/// S·(A − zB)·S = P·L·D·Lᵀ·Pᵀ, where S equilibrates.
pub(crate) struct Factor<T: Scalar> {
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
    /// The inertia of `matrix`·A + `mass`·B. L is dropped as it is made.
    pub fn inertia(&self, matrix: f64, mass: f64, limit: u64) -> Result<Inertia> {
        Pass::new(self, matrix, mass, limit).run()
    }

    /// Whether B is positive definite by more than rounding.
    pub fn is_mass_definite(&self, limit: u64) -> Result<bool> {
        let pass = Pass { zero_pivot: 1e-13, ..Pass::new(self, 0.0, 1.0, limit) };
        Ok(pass.run()? == Inertia::default())
    }

    /// Factors A − `shift`·B, unless delayed pivots take it past `limit` bytes.
    pub fn factor<T: Scalar>(self: &Arc<Self>, shift: T, limit: u64) -> Result<Factor<T>> {
        let mut pass = Pass::new(self, 1.0, -shift, limit);
        pass.kept = self.nodes.iter().map(|_| (Slot::new(), Slot::new())).collect();
        let inertia = pass.run()?;
        let fronts: Vec<Front<T>> = pass.kept.iter().filter_map(|slots| slots.0.take()).collect();
        let handovers = pass.kept.iter().map(|slots| slots.1.take().unwrap_or_default()).collect();
        let mut outlets = vec![(0, 0.0); self.dim()];
        for (place, &step) in (0..).zip(fronts.iter().flat_map(|front| &front.steps)) {
            outlets[self.order[step as usize] as usize] = (place, pass.scales[step as usize]);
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
    /// Pivots up to this size count as zero.
    zero_pivot: f64,
    stored_bytes: AtomicU64,
    limit: u64,
}

impl<'a, T: Scalar> Pass<'a, T> {
    fn new(symbolic: &'a Symbolic, matrix: f64, mass: T, limit: u64) -> Self {
        // Bringing each row's largest entry near 1 makes the threshold test fair between rows.
        let scale = |&[a, b]: &[f64; 2]| {
            1.0 / dense::power_of_two_near((matrix.abs() * a + mass.magnitude() * b).sqrt())
        };
        let scales = symbolic.row_sizes.iter().map(scale).collect();
        Self {
            symbolic,
            weights: (matrix, mass),
            scales,
            kept: Vec::new(),
            zero_pivot: 0.0,
            stored_bytes: AtomicU64::new(0),
            limit,
        }
    }

    fn run(&self) -> Result<Inertia> {
        let root = self.symbolic.schedule.upward(|node, children: Vec<Result<_>>| {
            self.factor_front(node, children.into_iter().collect::<Result<_>>()?)
        });
        match root.transpose()? {
            Some((contribution, inertia)) if contribution.delayed.is_empty() => Ok(inertia),
            _ => Err(Error::Breakdown { step: "the factorization" }),
        }
    }

    /// Returns the front's contribution, and the inertia of its whole subtree.
    fn factor_front(
        &self,
        index: usize,
        inputs: Vec<(Contribution<T>, Inertia)>,
    ) -> Result<(Contribution<T>, Inertia)> {
        let Symbolic { nodes, schedule, entries, simd, .. } = self.symbolic;
        let (node, mut inertia) = (&nodes[index], Inertia::default());

        // The children's delayed columns go between the front's own pivots and its other rows.
        let own = node.pivots.len();
        let delayed: usize = inputs.iter().map(|input| input.0.delayed.len()).sum();
        let moved = |row: u32| if (row as usize) < own { row } else { row + delayed as u32 };
        let mut steps: Vec<u32> = node.pivots.clone().map(|step| step as u32).collect();
        let mut children = Vec::with_capacity(inputs.len());
        for ((contribution, below), child) in inputs.into_iter().zip(schedule.children(index)) {
            let late = (steps.len() as u32..).take(contribution.delayed.len());
            let rows =
                late.chain(nodes[child].rows_in_parent.iter().map(|&row| moved(row))).collect();
            steps.extend(&contribution.delayed);
            children.push(Child { contribution, rows });
            inertia = Inertia {
                negative: inertia.negative + below.negative,
                zero: inertia.zero + below.zero,
            };
        }
        self.reserve(own + delayed, node.height() + delayed)?;

        let mut columns = Columns::zeros(node.height() + delayed, own + delayed);
        let values: &mut [T] = &mut columns.values;
        for entry in &entries[node.entries.clone()] {
            let value =
                T::from(self.weights.0 * entry.matrix) + self.weights.1 * T::from(entry.mass);
            let scale = self.scales[entry.step as usize]
                * self.scales[node.pivots.start + entry.column as usize];
            values[moved(entry.row) as usize + entry.column as usize * columns.stride] =
                value * T::from(scale);
        }
        front::assemble(&mut columns, &children);
        columns.factor(*simd);
        count_signs(&columns.pivots, self.zero_pivot, &mut inertia)?;

        let mut steps: Vec<u32> =
            columns.arrangement.iter().map(|&column| steps[column as usize]).collect();
        let contribution =
            front::complement(&columns, &children, steps.split_off(columns.pivots.len()));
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
        Ok((contribution, inertia))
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
        if needed > self.limit {
            return Err(Error::Memory { what: "the factorization", needed, limit: self.limit });
        }
        Ok(())
    }
}

/// Sylvester's law: D has the inertia of the matrix.
fn count_signs<T: Scalar>(pivots: &[Pivot<T>], zero: f64, inertia: &mut Inertia) -> Result<()> {
    if !pivots.as_flattened().iter().all(|x| x.magnitude().is_finite()) {
        return Err(Error::Breakdown { step: "the factorization" });
    }
    let mut pivots = pivots.iter();
    while let Some(&[a, b]) = pivots.next() {
        let second = if b.magnitude() > 0.0 { pivots.next() } else { None };
        match second {
            Some(&[c, _]) if (a * c - b * b).real_part() < 0.0 => inertia.negative += 1,
            Some(_) => inertia.negative += 2 * usize::from(a.real_part() < 0.0),
            None if a.magnitude() <= zero => inertia.zero += 1,
            None => inertia.negative += usize::from(a.real_part() < 0.0),
        }
    }
    Ok(())
}
