//! The campaign's results, by kind, question, route and outcome.

use std::collections::BTreeMap;
use std::fmt;

use crate::attempt::OPERATIONS_A_SECOND;
use crate::judge::verdict::Outcome;
use crate::trial::Trial;

/// The seeds that are listed for each fault, and for giving up.
const MOST_LISTED: usize = 8;

pub struct Tally(pub Vec<Trial>);

impl Tally {
    pub fn breaches(&self) -> usize {
        self.0.iter().filter(|trial| trial.verdict.is_err()).count()
    }

    pub fn unjudged(&self) -> usize {
        self.0.iter().filter(|trial| matches!(trial.verdict, Ok(Outcome::Unjudged))).count()
    }

    /// How often the automatic solver gave up on a well-posed question, and how many it was asked.
    pub fn needless_failures(&self) -> (usize, usize) {
        let asked = self.0.iter().filter(|trial| trial.should_succeed);
        (asked.clone().filter(|trial| gave_up(trial)).count(), asked.count())
    }

    fn table(&self, f: &mut fmt::Formatter, title: &str, key: fn(&Trial) -> &str) -> fmt::Result {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        self.0.iter().for_each(|trial| groups.entry(key(trial)).or_default().push(trial));
        let columns = ["right", "estimate", "gave up", "needlessly", "unjudged", "BREACH"];
        writeln!(
            f,
            "\n{title:<26}{}   solver s    model s",
            columns.map(|name| format!("{name:>11}")).concat()
        )?;
        for (name, trials) in groups.into_iter().chain([("all", self.0.iter().collect())]) {
            let mut counts = [0; 6];
            for trial in &trials {
                counts[3] += usize::from(trial.should_succeed && gave_up(trial));
                counts[match trial.verdict {
                    Ok(Outcome::Right) => 0,
                    Ok(Outcome::Estimated) => 1,
                    Ok(Outcome::GaveUp(_)) => 2,
                    Ok(Outcome::Unjudged) => 4,
                    Err(_) => 5,
                }] += 1;
            }
            let seconds: f64 = trials.iter().map(|trial| trial.solver_time.as_secs_f64()).sum();
            let operations: u64 = trials.iter().map(|trial| trial.operations).sum();
            let modelled = operations as f64 / OPERATIONS_A_SECOND as f64;
            let counts = counts.map(|count| format!("{count:>11}")).concat();
            writeln!(f, "{name:<26}{counts}{seconds:>11.1}{modelled:>11.1}")?;
        }
        Ok(())
    }
}

fn gave_up(trial: &Trial) -> bool {
    matches!(trial.verdict, Ok(Outcome::GaveUp(_)))
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut lists = BTreeMap::<_, Vec<_>>::new();
        for trial in &self.0 {
            let (title, detail) = match &trial.verdict {
                Err(breach) => (format!("{:?}", breach.fault), &breach.detail),
                Ok(Outcome::GaveUp(why)) if trial.should_succeed => {
                    ("gave up needlessly".into(), why)
                }
                Ok(_) => continue,
            };
            lists.entry(title).or_default().push((trial, detail));
        }
        for (title, list) in lists {
            writeln!(f, "\n{title}: {}", list.len())?;
            for (Trial { seed, kind, topic, route, .. }, detail) in
                list.into_iter().take(MOST_LISTED)
            {
                writeln!(f, "  seed {seed} ({kind}; {topic}; {route}): {detail}")?;
            }
        }
        self.table(f, "kind", |trial| trial.kind)?;
        self.table(f, "question", |trial| &trial.topic)?;
        self.table(f, "route", |trial| &trial.route)?;
        if let Some(slowest) = self.0.iter().max_by_key(|trial| trial.solver_time) {
            writeln!(f, "\nthe slowest was seed {}, in {:.1?}", slowest.seed, slowest.solver_time)?;
        }
        let (failures, asked) = self.needless_failures();
        writeln!(f, "the solver gave up on {failures} of {asked} well-posed questions")
    }
}
