//! Eigenvalues that a spec's author has in a file.

use std::path::Path;

use crate::error::{Error, Result};
use crate::files;

/// The numbers of the file, ascending. A `#` or `%` starts a comment.
pub(super) fn read(path: &Path) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    for (number, line) in
        (1..).zip(files::read_text(path)?.replace("\r\n", "\n").split(['\n', '\r']))
    {
        let word = line.split(['#', '%']).next().unwrap_or_default().trim();
        if word.is_empty() {
            continue;
        }
        // Fortran writes a double's exponent with D.
        let value =
            word.replace(['D', 'd'], "e").parse().ok().filter(|value: &f64| value.is_finite());
        values.push(value.ok_or_else(|| Error::Format {
            path: path.into(),
            message: format!(
                "line {number} is not a number; a `reference` holds one eigenvalue a line"
            ),
        })?);
    }
    values.sort_by(f64::total_cmp);
    Ok(values)
}
