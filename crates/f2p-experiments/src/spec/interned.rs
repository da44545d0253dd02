//! The names that a spec gives to its methods and options, kept so that they can be copied freely.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

/// `name` for the life of the process. Each distinct name is stored once.
pub(super) fn interned(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    names.get(name).copied().unwrap_or_else(|| {
        let kept: &str = String::from(name).leak();
        names.insert(kept);
        kept
    })
}
