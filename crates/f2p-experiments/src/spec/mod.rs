//! An experiment as one TOML file.

mod as_run;
mod cases;
mod combination;
mod condition;
mod document;
mod experiment;
mod figure;
mod folder;
mod interned;
pub(crate) mod keys;
mod matrix;
mod method_name;
mod methods;
mod overrides;
mod parameters;
mod parse;
mod program;
mod prose;
mod quantity;
mod question;
mod relative;
mod sections;
mod selection;
mod style;
mod validate;

pub(crate) use as_run::AsRun;
pub(crate) use condition::{Condition, Factor, Product};
pub use experiment::Spec;
pub(crate) use figure::{
    Along, EigenvectorPlot, Extras, Figure, Limits, Marker, Panels, Scale, Subject,
};
pub(crate) use matrix::{Identity, MatrixSpec, Truth};
pub(crate) use method_name::MethodName;
pub use methods::Setting;
pub(crate) use methods::{Code, Declaration};
pub use overrides::Overrides;
pub use parameters::Engine;
pub(crate) use parameters::{Parameters, Rule, wanted};
pub(crate) use program::Program;
pub(crate) use quantity::Quantity;
pub use question::Question;
pub(crate) use sections::{Check, Claim, PaperRow, Table};
pub(crate) use style::Style;
