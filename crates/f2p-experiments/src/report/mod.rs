//! Renders records as tables, figures and pages. Nothing here runs a solver.

mod comparison;
mod console;
mod ensemble;
mod figures;
mod findings;
mod grid;
mod history;
mod html;
mod latex;
mod markdown;
mod opening;
mod orthogonality;
mod output;
mod pages;
mod render;
mod tables;
mod terminal;
mod text;
mod value_keys;
mod values;
mod verdicts;

pub(crate) use comparison::{ReportFile, for_terminal as comparison_text};
pub use console::Console;
pub(crate) use console::is_loss;
pub(crate) use history::table as history_table;
pub(crate) use render::{render_experiment, render_overview};
pub use render::{report, restyle};
pub(crate) use terminal::for_terminal;
pub use terminal::list;
pub(crate) use value_keys::changed_numbers;
