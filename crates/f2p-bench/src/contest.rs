//! The cases of one workload, in turns.

use std::path::Path;

use f2p_experiments::Event;
use f2p_experiments::trial::{Entrant, Trial, TrueValues};

use crate::{
    Error, Result,
    context::{self, Context, say},
    margin::Margin,
    reference,
    standing::{Exit, Standing},
    worker,
    workload::Workload,
};

/// No run is cut off sooner: it would save nothing.
const SHORTEST_CUTOFF: f64 = 1.0;
/// A peer that has run so many times as long as another cannot be the fastest, whatever the noise.
const PEER_CUTOFF: f64 = 1.25;
/// A forced engine is of interest until it has run so many times as long as any other.
const ENGINE_CUTOFF: f64 = 2.0;
/// What verifies the answers until a peer finds the same.
const UNCONFIRMED: &str = "our own answer, uncertified";

/// Who runs beside the first case of the spec.
#[derive(Clone, Copy, PartialEq)]
pub enum Rivals {
    /// Its other cases, of which the programs are cut off once they have lost.
    Cases,
    /// Likewise, but any may be cut off, or refuse the problem.
    Engines,
    /// The same case in the build that `--against` names.
    OtherBuild,
}

pub struct Contest {
    pub workload: Workload,
    pub rivals: Rivals,
    /// How many pairs the answer has.
    pub pairs: usize,
    pub verified_by: &'static str,
    /// Ours, with nothing set, is the first.
    pub standings: Vec<Standing>,
}

impl Contest {
    /// Runs each case, round after round.
    ///
    /// With no independent truth, an answer of our own stands if a peer finds the same. If none
    /// does, every answer is held to our certified one, unless the spec says that there is none.
    pub fn hold(context: &Context, mut workload: Workload, rivals: Rivals) -> Result<Self> {
        let scratch = tempfile::tempdir().map_err(Error::file(std::env::temp_dir()))?;
        let (scratch, stated) = (scratch.path(), workload.key("reference").map(String::from));
        let standings = entrants(context, &workload, rivals)?;
        let independent =
            reference::independent(context, &workload, &standings[0].entrant, scratch)?;
        let (reference, verified_by) = match (independent, stated.as_deref()) {
            (Some(found), _) => found,
            (_, Some("dense")) => ("dense".into(), "dense solve"),
            _ if stated.is_some() || standings.iter().any(Standing::is_peer) => {
                ("uncertified".into(), UNCONFIRMED)
            }
            _ => ("certified".into(), "our certified answer"),
        };
        workload.set("reference", reference);
        let mut contest = Self { workload, rivals, pairs: 0, verified_by, standings };
        let mut truth = contest.first_round(context, scratch)?;
        let is_disputed =
            contest.standings.iter().any(|own| matches!(own.exit, Some(Exit::Wrong(_))));
        if contest.verified_by == UNCONFIRMED && (stated.is_none() || is_disputed) {
            say(format_args!(
                "{}: no peer confirms our answer, so it is certified",
                contest.workload.name()
            ));
            contest.workload.set("reference", "certified");
            contest.verified_by = "our certified answer";
            contest.standings = entrants(context, &contest.workload, rivals)?;
            truth = contest.first_round(context, scratch)?;
        }
        (1..context.flags.repeats.get())
            .try_for_each(|_| contest.round(context, &truth, scratch))?;
        Ok(contest)
    }

    fn first_round(&mut self, context: &Context, scratch: &Path) -> Result<TrueValues> {
        let (workspace, spec) = (context::workspace(scratch)?, self.workload.spec()?);
        let show = |event: Event| {
            if let Event::Note(note) = event {
                say(note);
            }
        };
        let truth = Trial { workspace: &workspace, spec: &spec }.true_values(1, &show)?;
        self.pairs = truth.count()?;
        self.round(context, &truth, scratch).map(|()| truth)
    }

    /// One run of each side that has had none, or whose runs are verified and short.
    fn round(&mut self, context: &Context, truth: &TrueValues, scratch: &Path) -> Result<()> {
        let flags = context.flags;
        for index in 0..self.standings.len() {
            let standing = &self.standings[index];
            let so_far = standing.seconds();
            if standing.exit.is_some() || so_far.is_some_and(|seconds| seconds > flags.repeat_under)
            {
                continue;
            }
            let cutoff =
                self.cutoff(index, context).filter(|_| so_far.is_none() && !flags.no_cutoff);
            let (limit, entrant) =
                (cutoff.unwrap_or(f64::MAX).min(flags.time_limit), &standing.entrant);
            let outcome = match flags.against.as_ref().filter(|_| standing.is_other_build) {
                Some(other) => worker::time_other(other, &self.workload, entrant, limit, scratch)?,
                None => worker::time(&self.workload, entrant.case, limit, scratch)?,
            };
            let standing = &mut self.standings[index];
            standing.record(outcome, limit, truth)?;
            let (name, label) = (self.workload.name(), standing.label());
            match &standing.exit {
                Some(Exit::Wrong(cause) | Exit::Failed(cause) | Exit::Skipped(cause)) => {
                    say(format_args!("{name}, {label}: {standing}: {cause}"));
                }
                _ => say(format_args!("{name}, {label}: {standing} s")),
            }
            if self.verified_by == UNCONFIRMED && standing.is_peer() && standing.exit.is_none() {
                self.verified_by = "agreement with a peer";
            }
        }
        Ok(())
    }

    /// The seconds after which the side at `index` has lost.
    fn cutoff(&self, index: usize, context: &Context) -> Option<f64> {
        let own = &self.standings[index];
        let against = |rival: &Standing| {
            let factor = match (own.is_peer(), rival.is_peer()) {
                (true, true) => PEER_CUTOFF,
                // The peer that is to confirm our answer has to finish.
                (true, false) => {
                    context.flags.give_up.filter(|_| self.verified_by != UNCONFIRMED)?
                }
                _ => (self.rivals == Rivals::Engines && index > 0).then_some(ENGINE_CUTOFF)?,
            };
            Some(factor * rival.seconds()?)
        };
        Some(self.standings.iter().filter_map(against).reduce(f64::min)?.max(SHORTEST_CUTOFF))
    }

    pub fn ours(&self) -> &Standing {
        &self.standings[0]
    }

    pub fn standing(&self, label: &str) -> Option<&Standing> {
        self.standings.iter().find(|standing| standing.label() == label)
    }

    /// Ours beside the fastest rival.
    pub fn margin(&self) -> Option<Margin> {
        Margin::of(self.ours().cost()?, self.standings[1..].iter().filter_map(Standing::cost))
    }

    /// Whether our own code gave no verified answer. A forced engine may refuse a problem or be slow
    /// on it, but must not be wrong.
    pub fn is_faulty(&self) -> bool {
        let is_fault = |(index, standing): (usize, &Standing)| match &standing.exit {
            Some(exit) if self.rivals == Rivals::Engines && index > 0 => {
                matches!(exit, Exit::Wrong(_))
            }
            exit => exit.is_some() && !standing.is_peer(),
        };
        self.standings.iter().enumerate().any(is_fault)
    }
}

/// The workload's cases, without the peers that `--peer` leaves out, and with each peer once.
pub fn cases(context: &Context, workload: &Workload) -> Result<Vec<Entrant>> {
    let (workspace, spec) = (context::workspace(context.root)?, workload.spec()?);
    let (asked, mut cases) = (&context.flags.peer, Vec::<Entrant>::new());
    for case in (Trial { workspace: &workspace, spec: &spec }).entrants() {
        let is_new = cases.iter().all(|other| other.method != case.method);
        if !case.is_program || is_new && (asked.is_empty() || asked.contains(&case.method)) {
            cases.push(case);
        }
    }
    Ok(cases)
}

fn entrants(context: &Context, workload: &Workload, rivals: Rivals) -> Result<Vec<Standing>> {
    let cases = cases(context, workload)?;
    Ok(match (rivals, cases.first()) {
        (Rivals::OtherBuild, Some(ours)) => {
            [false, true].map(|is_other| Standing::new(ours.clone(), is_other)).into()
        }
        (_, Some(_)) => cases.into_iter().map(|case| Standing::new(case, false)).collect(),
        (_, None) => return Err(Error::Usage(format!("{} has no case to run", workload.name()))),
    })
}

/// The labels of all that ran beside ours, in the order in which they first did.
pub fn rival_labels(contests: &[Contest]) -> Vec<&str> {
    let mut labels = Vec::new();
    for standing in contests.iter().flat_map(|contest| &contest.standings[1..]) {
        if !labels.contains(&standing.label()) && !matches!(standing.exit, Some(Exit::Skipped(_))) {
            labels.push(standing.label());
        }
    }
    labels
}
