//! The comparisons in which a spec states its claims: `tau_r < 0.01 * other.tau_r and s > m`.

use serde::Deserialize;

use super::quantity::Quantity;

type Relation = fn(&f64, &f64) -> bool;

/// The two-character symbols come first, so that `<=` is not read as `<`.
const RELATIONS: [(&str, Relation); 6] = [
    ("<=", f64::le),
    (">=", f64::ge),
    ("==", f64::eq),
    ("!=", f64::ne),
    ("<", f64::lt),
    (">", f64::gt),
];

/// Comparisons between products, all of which must hold.
#[derive(Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Condition {
    pub text: String,
    pub comparisons: Vec<(Product, Relation, Product)>,
}

pub(crate) type Product = Vec<Factor>;

#[derive(Debug)]
pub(crate) enum Factor {
    Number(f64),
    Own(Quantity),
    Other(Quantity),
}

impl Condition {
    pub(crate) fn uses_other(&self) -> bool {
        self.factors().any(|factor| matches!(factor, Factor::Other(_)))
    }

    pub(crate) fn factors(&self) -> impl Iterator<Item = &Factor> {
        self.comparisons.iter().flat_map(|(left, _, right)| left.iter().chain(right))
    }
}

impl TryFrom<String> for Condition {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let comparison = |part: &str| {
            let split = |&(symbol, relation)| Some((part.split_once::<&str>(symbol)?, relation));
            let ((left, right), relation) = (RELATIONS.iter().find_map(split)).ok_or(
                "expected a comparison with <, <=, ==, !=, >= or >, such as \"tau_r < 1e-8\"",
            )?;
            Ok((product(left)?, relation, product(right)?))
        };
        let comparisons = text.split(" and ").map(comparison).collect::<Result<_, String>>()?;
        Ok(Self { text, comparisons })
    }
}

fn product(text: &str) -> Result<Product, String> {
    let numeric = |name| match Quantity::named(name) {
        quantity if !quantity.is_number() => {
            Err(format!("`{name}` is not a number; choose such rows with `cases`"))
        }
        quantity => Ok(quantity),
    };
    let factors = text.split('*').map(str::trim);
    factors
        .map(|word| match (word.parse(), word.strip_prefix("other.")) {
            (Ok(number), _) => Ok(Factor::Number(number)),
            (_, Some(name)) => numeric(name).map(Factor::Other),
            (_, None) => numeric(word).map(Factor::Own),
        })
        .collect()
}
