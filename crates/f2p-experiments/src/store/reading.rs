//! What the quantities, tables and published rows of a spec mean for a row.

use f2p_plot::markup::prose;

use super::cell::Cell;
use super::record::round;
use super::row::Row;
use crate::spec::{PaperRow, Quantity, Question, Table};

impl Quantity {
    pub(crate) fn of(self, row: &Row) -> Cell {
        let case = &row.parameters;
        let [a, b] = row.interval;
        let density = row.s as f64 / (b - a);
        match self {
            // FEAST has a radius and a `sub_max_it`, though it cannot choose them.
            _ if !self.applies_to(case) && (!case.method.is_papers() || self == Self::Aspect) => {
                // A method may have an option of this name instead.
                self.option_of(case).into()
            }
            Self::Status => row.fault.as_ref().map_or("ok", |fault| fault.kind.name()).into(),
            Self::Note => row.fault.as_ref().map(|fault| prose(&fault.sentence())).into(),
            _ if !row.has_answer() && !self.is_setting() && self != Self::S => Cell::Missing,
            Self::Products | Self::Solves
                if case.method.is_added() && (row.products, row.solves) == (0, 0) =>
            {
                Cell::Missing
            }
            Self::Choice(_) => self.option_of(case).into(),
            Self::Question => case.question.name().into(),
            Self::Lowest | Self::Highest | Self::Nearest => {
                self.applies_to(case).then_some(case.num_out).into()
            }
            Self::Target => case.question.target().map(Cell::Exact).into(),
            Self::Threads => case.threads.into(),
            Self::SolverMethod => {
                case.solver_method.map(|name| Cell::Method(name, name.label())).into()
            }
            Self::Certify => self.applies_to(case).then_some(Cell::Flag(case.certify)).into(),
            Self::PeakMb => row.peak_bytes.map(|bytes| Cell::Rounded(bytes as f64 / 1e6, 3)).into(),
            Self::Case => row.case.into(),
            Self::Label => row.label.clone().into(),
            Self::Matrix => {
                let source = || row.matrix.as_ref().map(|matrix| prose(&matrix.source));
                row.matrix_label.clone().or_else(source).into()
            }
            Self::N => row.matrix.as_ref().map(|matrix| matrix.n).into(),
            Self::Window => row.window.into(),
            Self::Seed => Cell::Count(row.seed),
            Self::Method => Cell::Method(
                case.method,
                row.method_label.clone().unwrap_or_else(|| case.method.label()),
            ),
            Self::Engine => case.engine.name().into(),
            Self::Interval => match case.question {
                Question::Interval => Cell::Interval(a, b),
                Question::Nearest(target) => {
                    format!("{} nearest {}", case.num_out, Cell::Exact(target).csv()).into()
                }
                end => format!("{} {}", end.name(), case.num_out).into(),
            },
            Self::A => Cell::Exact(a),
            Self::B => Cell::Exact(b),
            Self::Radius => Cell::Exact(round(case.radius, 10)),
            Self::Rule => case.rule.name().into(),
            Self::Aspect => Cell::Exact(case.aspect.unwrap_or(1.0)),
            Self::Gap => case.gap.map(Cell::Exact).into(),
            Self::Tol => case.tol.map(Cell::Exact).into(),
            Self::Recycle => Cell::Flag(case.recycle),
            Self::Condense => Cell::Flag(case.condense),
            Self::Work => case.saving().unwrap_or("as printed").into(),
            Self::Sweep => Cell::Flag(case.sweep),
            Self::KrylovSample => case.krylov_sample.into(),
            Self::Iterations => row.iterations.into(),
            Self::Converged => row.converged.map(Cell::Flag).into(),
            Self::Nodes => case.nodes.into(),
            Self::M => case.m.into(),
            Self::MPerS => match case.relative {
                Some(relative) => Cell::Exact(round(relative.m_per_s, 10)),
                None => {
                    (row.s > 0).then(|| Cell::Exact(round(case.m as f64 / row.s as f64, 3))).into()
                }
            },
            Self::NumCmp => case.num_cmp.into(),
            Self::NumOut => row.num_out.into(),
            Self::NumEigm => case.num_eigm.into(),
            Self::Theta => Cell::Exact(case.theta),
            Self::MaxIt => row.max_it.into(),
            Self::SubMaxIt => case.sub_max_it.into(),
            Self::ShiftFraction => Cell::Exact(case.shift_fraction),
            Self::Noise => Cell::Exact(case.noise),
            Self::S => row.s.into(),
            Self::Density => Cell::Rounded(density, 3),
            Self::RadiusDensity => Cell::Rounded(case.radius * density, 3),
            Self::EigOut => row.eig_out.into(),
            Self::TauR => row.tau_r.map(Cell::Scientific).into(),
            Self::TauLambda => row.tau_lambda.map(Cell::Scientific).into(),
            Self::BicgIter => row.bicg_iter.into(),
            Self::PowerSteps => row.power_steps.into(),
            Self::Largest => eigenvalue(row.largest),
            Self::Smallest => eigenvalue(row.smallest),
            Self::Products => Cell::Count(row.products),
            Self::Solves => Cell::Count(row.solves),
            Self::Seconds => Cell::Rounded(row.seconds, 3),
            Self::SweepS => row.sweep.map(|sweep| sweep.s).into(),
            Self::SweepFound => row.sweep.map(|sweep| sweep.found).into(),
            Self::SweepSpurious => row.sweep.map(|sweep| sweep.spurious).into(),
            Self::SweepOrtho => row.sweep.map(|sweep| Cell::Scientific(sweep.ortho)).into(),
        }
    }

    pub(crate) fn in_paper(self, row: &PaperRow) -> Cell {
        match self {
            Self::S => row.s.into(),
            Self::EigOut => row.eig_out.into(),
            Self::TauR => row.tau_r.map(Cell::Scientific).into(),
            Self::TauLambda => row.tau_lambda.map(Cell::Scientific).into(),
            Self::BicgIter => row.bicg_iter.into(),
            Self::PowerSteps => row.power_steps.into(),
            Self::Largest => eigenvalue(row.largest),
            Self::Smallest => eigenvalue(row.smallest),
            _ => Cell::Missing,
        }
    }
}

fn eigenvalue(value: Option<f64>) -> Cell {
    value.map(|value| Cell::Rounded(value, 6)).into()
}

impl Table {
    pub(crate) fn shows(&self, row: &Row) -> bool {
        self.cases.contains(row.case) && self.reading(&row.parameters) == (row.num_out, row.max_it)
    }

    pub(crate) fn paper_row(&self, row: &Row) -> Option<&PaperRow> {
        self.paper.iter().find(|paper| paper.describes(row))
    }
}

impl PaperRow {
    pub(crate) fn describes(&self, row: &Row) -> bool {
        *self.case.get_ref() == row.case && self.interval.is_none_or(|window| row.is_on(window))
    }
}
