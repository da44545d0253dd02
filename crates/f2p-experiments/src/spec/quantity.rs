//! The named quantities of a row, which tables, figures and claims refer to.

use f2p_plot::markup;
use serde::{Deserialize, Deserializer};

use super::combination::OPTION;
use super::interned::interned;
use super::method_name::MethodName;
use super::parameters::{self, Parameters};
use super::question;

/// Declares each quantity's name in specs, and its heading with `_{…}` for a subscript.
macro_rules! quantities {
    ($($variant:ident $name:literal $heading:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Quantity {
            $($variant,)*
            /// One of a case's `options`, by its name; after `options.` if another quantity has that.
            Choice(&'static str),
        }

        impl Quantity {
            /// All but the options.
            pub(crate) const ALL: &[Self] = &[$(Self::$variant,)*];

            pub(crate) fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* Self::Choice(name) => name }
            }

            pub(crate) fn heading(self) -> &'static str {
                match self { $(Self::$variant => $heading,)* Self::Choice(name) => option_heading(name) }
            }
        }
    };
}

quantities! {
    Case "case" "Case",
    Label "label" "Case",
    Matrix "matrix" "Matrix",
    N "n" "n",
    Window "window" "No.",
    Seed "seed" "Seed",
    Method "method" "Method",
    Engine "engine" "Engine",
    Interval "interval" "Interval",
    A "a" "a",
    B "b" "b",
    Question "question" "Question",
    Lowest "lowest" "lowest",
    Highest "highest" "highest",
    Nearest "nearest" "nearest",
    Target "target" "target",
    Threads "threads" "threads",
    SolverMethod "solver_method" "Runs",
    Certify "certify" "certify",
    Radius "radius" "r",
    Rule "rule" "Rule",
    Nodes "nodes" "q",
    Aspect "aspect" "aspect",
    Gap "gap" "gap",
    Tol "tol" "tol",
    M "m" "m",
    MPerS "m/s" "m/s",
    NumCmp "num_cmp" "nc",
    NumOut "num_out" "no",
    NumEigm "num_eigm" "num_eigm",
    Theta "theta" "θ",
    MaxIt "max_it" "max_it",
    SubMaxIt "sub_max_it" "sub_max_it",
    ShiftFraction "shift_fraction" "Shift",
    Noise "noise" "Noise",
    Recycle "recycle" "recycle",
    Condense "condense" "condense",
    Work "work" "Work",
    Sweep "sweep" "sweep",
    KrylovSample "krylov_sample" "krylov_sample",
    S "s" "s",
    Density "density" "Density",
    RadiusDensity "radius_density" "r × density",
    EigOut "eig_out" "#eig_out",
    TauR "tau_r" "τ_{r}",
    TauLambda "tau_lambda" "τ_{λ}",
    BicgIter "bicg_iter" "#iter",
    PowerSteps "power_steps" "#(A − σI)Y",
    Largest "largest" "λ_{max}",
    Smallest "smallest" "λ_{min}",
    Iterations "iterations" "Iterations",
    Converged "converged" "Converged",
    Products "products" "Products",
    Solves "solves" "Solves",
    Seconds "seconds" "Seconds",
    PeakMb "peak_mb" "Peak MB",
    Status "status" "Status",
    Note "note" "Note",
    SweepS "sweep_s" "Sweep s",
    SweepFound "sweep_found" "Found",
    SweepSpurious "sweep_spurious" "Spurious",
    SweepOrtho "sweep_ortho" "ortho_{all}",
}

fn bare(option: &str) -> &str {
    option.strip_prefix(OPTION).unwrap_or(option)
}

/// An option's bare name, unless that is the heading of another column.
fn option_heading(option: &str) -> &str {
    let is_taken =
        Quantity::ALL.iter().any(|other| other.heading().eq_ignore_ascii_case(bare(option)));
    if is_taken && bare(option) != option { option } else { bare(option) }
}

/// Any other name is taken for an option's, which the spec's validation then looks for.
impl<'de> Deserialize<'de> for Quantity {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(|name| Self::named(&name))
    }
}

impl Quantity {
    /// What can tell two cases apart beside their options, the most telling first.
    const SETTINGS: [Self; 28] = [
        Self::Matrix,
        Self::Label,
        Self::Method,
        Self::SolverMethod,
        Self::Interval,
        Self::M,
        Self::Radius,
        Self::NumCmp,
        Self::NumOut,
        Self::Rule,
        Self::Nodes,
        Self::Aspect,
        Self::Gap,
        Self::Tol,
        Self::Theta,
        Self::NumEigm,
        Self::SubMaxIt,
        Self::ShiftFraction,
        Self::Noise,
        Self::MaxIt,
        Self::Engine,
        Self::Recycle,
        Self::Condense,
        Self::Sweep,
        Self::KrylovSample,
        Self::Threads,
        Self::Certify,
        Self::Case,
    ];

    /// What can tell `cases` apart, the most telling first.
    pub(crate) fn settings<'a>(cases: impl IntoIterator<Item = &'a Parameters>) -> Vec<Self> {
        let ([fixed @ .., number], cases) = (Self::SETTINGS, Vec::from_iter(cases));
        // An m that follows s differs from matrix to matrix, where its share of s does not.
        let is_relative = cases.iter().any(|case| case.relative.is_some());
        let with_share = |setting| match setting {
            Self::M if is_relative => vec![Self::MPerS, Self::M],
            _ => vec![setting],
        };
        fixed.into_iter().flat_map(with_share).chain(Self::options(cases)).chain([number]).collect()
    }

    /// The options that any of `cases` has.
    pub(crate) fn options<'a>(cases: impl IntoIterator<Item = &'a Parameters>) -> Vec<Self> {
        let names = cases.into_iter().flat_map(|case| case.options.keys());
        let names = std::collections::BTreeSet::from_iter(names);
        names.into_iter().map(|name| Self::named(&format!("{OPTION}{name}"))).collect()
    }

    pub(crate) fn named(name: &str) -> Self {
        let fixed = |name| Self::ALL.iter().copied().find(|quantity| quantity.name() == name);
        fixed(name).unwrap_or_else(|| {
            Self::Choice(interned(if fixed(bare(name)).is_some() { name } else { bare(name) }))
        })
    }

    /// The option of `case` that has this name.
    pub(crate) fn option_of(self, case: &Parameters) -> Option<&serde_json::Value> {
        case.options.get(bare(self.name()))
    }

    pub(crate) fn is_count_sought(self) -> bool {
        matches!(self, Self::Lowest | Self::Highest | Self::Nearest)
    }

    pub(crate) fn is_number(self) -> bool {
        !matches!(
            self,
            Self::Method
                | Self::Engine
                | Self::Interval
                | Self::Rule
                | Self::Label
                | Self::Matrix
                | Self::Work
                | Self::Question
                | Self::SolverMethod
                | Self::Status
                | Self::Note
        )
    }

    /// Whether this is an error, which is drawn on a logarithmic axis.
    pub(crate) fn is_error(self) -> bool {
        matches!(self, Self::TauR | Self::TauLambda | Self::SweepOrtho)
    }

    pub(crate) fn is_cost(self) -> bool {
        matches!(self, Self::Products | Self::Solves | Self::Seconds)
    }

    /// Whether this is spent on the way to a tolerance, and so says little of a run that fell short.
    pub(crate) fn is_effort(self) -> bool {
        self.is_cost() || self == Self::Iterations
    }

    /// Whether this says which run a row is, and not how it went.
    pub(crate) fn is_setting(self) -> bool {
        Self::SETTINGS.contains(&self)
            || matches!(
                self,
                Self::Window
                    | Self::Seed
                    | Self::N
                    | Self::MPerS
                    | Self::A
                    | Self::B
                    | Self::Work
                    | Self::Choice(_)
            )
            || self.is_count_sought()
            || matches!(self, Self::Question | Self::Target)
    }

    /// The heading, with a Latin symbol set as mathematics.
    pub(crate) fn symbol(self) -> String {
        match self {
            Self::PowerSteps => markup::math(r"\#(A-\sigma I)Y"),
            Self::MPerS => markup::math("m/s"),
            Self::RadiusDensity => format!("{} × density", markup::math("r")),
            Self::Choice(_) => markup::prose(self.heading()),
            _ if self.heading().len() == 1 => markup::math(self.heading()),
            _ => self.heading().into(),
        }
    }

    /// Whether `case` is free to set this, or measures it.
    pub(crate) fn applies_to(self, case: &Parameters) -> bool {
        use Quantity::*;
        let (method, has_filter) = (case.method, case.has_filter());
        match self {
            Choice(_) => self.option_of(case).is_some(),
            Radius | RadiusDensity => method != MethodName::FEAST && case.radius > 0.0,
            SubMaxIt => method == MethodName::F2P,
            NumOut => case.num_out > 0,
            Gap => case.gap.is_some(),
            M => case.m > 0,
            MPerS => case.m > 0 && case.question.is_interval(),
            NumCmp => case.num_cmp > 0,
            Nodes => case.nodes > 0,
            Threads => case.threads.is_some(),
            SolverMethod => case.solver_method.is_some(),
            Certify => method == MethodName::AUTO,
            Aspect => has_filter && case.rule.has_contour(),
            Rule | Noise | Recycle => has_filter,
            Engine => !method.is_added() || case.engine != parameters::Engine::Auto,
            NumEigm | Theta | ShiftFraction | Condense | Sweep | KrylovSample | PowerSteps => {
                method.is_papers()
            }
            MaxIt | Iterations => method != MethodName::AUTO,
            A | B | Density => case.question == question::Question::Interval,
            Lowest | Highest | Nearest => case.question.name() == self.name(),
            Target => case.question.target().is_some(),
            _ => true,
        }
    }
}
