//! Which of a file's matrices is meant. Between two that could be, there is no guess.

use std::collections::HashSet;

use crate::error::Fault;
use crate::parsed::Parsed;

/// The variable in which the collection's MATLAB files keep their matrix.
pub const COLLECTION_MATRIX: &str = "Problem.A";
const MAX_LISTED: usize = 20;

/// A two-dimensional array in a file of several.
#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub shape: (usize, usize),
    pub sparse: bool,
}

impl Variable {
    /// Numbers, vectors and empty arrays are read only by name, unless they are sparse.
    pub fn is_matrix(&self) -> bool {
        self.shape.0.min(self.shape.1) > usize::from(!self.sparse)
    }

    pub fn is_square_matrix(&self) -> bool {
        self.is_matrix() && self.shape.0 == self.shape.1
    }

    /// A field of a struct also answers to its own name.
    pub fn answers_to(&self, wanted: &str) -> bool {
        self.name.strip_suffix(wanted).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
    }
}

/// `save -append` adds a variable without removing its namesake, and `load` gives the last. This drops
/// the earlier ones, and returns a note on them. An empty name is no name.
pub fn keep_latest<T>(saved: &mut Vec<(String, T)>) -> Option<String> {
    let (mut seen, mut repeated) = (HashSet::new(), Vec::new());
    saved.reverse();
    saved.retain(|(name, _)| {
        let is_latest = name.is_empty() || seen.insert(name.clone());
        repeated.extend((!is_latest).then(|| name.clone()));
        is_latest
    });
    saved.reverse();
    repeated.sort_unstable();
    repeated.dedup();
    (!repeated.is_empty()).then(|| {
        format!("the file has {} more than once; the last counts, as in `load`", list(&repeated))
    })
}

/// Reads the wanted variable, else the collection's, else the only square matrix, else the only
/// matrix. `read` is given its place in `variables`.
pub fn read_chosen(
    container: &str,
    variables: &[Variable],
    wanted: Option<&str>,
    read: impl FnOnce(usize) -> Result<Parsed, Fault>,
) -> Result<Parsed, Fault> {
    let only = |fits: &dyn Fn(&Variable) -> bool| {
        let mut places = (0..variables.len()).filter(|&at| fits(&variables[at]));
        places.next().filter(|_| places.next().is_none())
    };
    let named = only(&|variable| variable.name == wanted.unwrap_or(COLLECTION_MATRIX));
    let chosen = named.or_else(|| match wanted {
        Some(wanted) => only(&|variable| variable.answers_to(wanted)),
        None => only(&Variable::is_square_matrix).or_else(|| only(&Variable::is_matrix)),
    });
    let Some(chosen) = chosen else {
        let matrices = variables.iter().filter(|variable| variable.is_matrix());
        let names: Vec<String> = matrices.map(|variable| variable.name.clone()).collect();
        return Err(no_single_matrix(container, wanted, &names));
    };
    let note = note_on_others(variables, &variables[chosen].name);
    Ok(read(chosen)?.noting(note.filter(|_| wanted.is_none())))
}

/// Names the matrices that were passed over for the one called `read`, which the user did not name.
pub fn note_on_others(variables: &[Variable], read: &str) -> Option<String> {
    // The collection keeps the positions of stored zeros in a matrix of their own.
    let others = variables.iter().filter(|variable| {
        variable.is_matrix() && variable.name != read && variable.name != "Problem.Zeros"
    });
    also_holds(read, &others.map(|variable| variable.name.clone()).collect::<Vec<_>>())
}

pub fn also_holds(read: &str, others: &[String]) -> Option<String> {
    let first = others.first()?;
    Some(format!(
        "reading {read}, but there is also {}; for another, add its name, as in `:{first}`",
        list(others)
    ))
}

/// The complaint of a container that holds no matrix, several, or not the wanted one.
pub fn no_single_matrix(container: &str, wanted: Option<&str>, names: &[String]) -> Fault {
    let list = list(names);
    Fault::invalid(match (wanted, names.first()) {
        (_, None) => format!("{container} holds no matrix"),
        (Some(wanted), _) => format!("{container} has no matrix `{wanted}`, only {list}"),
        (None, Some(first)) => format!(
            "{container} holds several matrices ({list}); pick one by adding its name to the \
             file's, as in FILE:{first}"
        ),
    })
}

fn list(names: &[String]) -> String {
    match names.split_at_checked(MAX_LISTED) {
        Some((shown, more @ [_, ..])) => format!("{} and {} more", shown.join(", "), more.len()),
        _ => names.join(", "),
    }
}
