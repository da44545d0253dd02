//! Several solvers on one workload, in turns.

use std::{fmt, process::Command};

use f2p::engine::EngineKind;

use crate::{
    Error, Result,
    context::{Context, say},
    machine,
    peer::{self, Peer},
    process::{self, Ending, Report},
    table::figures,
    truth::Truth,
    worker::{Job, Solve, TOLERANCE},
    workload::Workload,
};

/// Each peer defines its tolerance in its own way, so its residual gets this much room.
pub const PEER_RESIDUAL: f64 = 1e-8;
/// No run is cut off sooner: it would save nothing.
const SHORTEST_CUTOFF: f64 = 3.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    /// Our solver, with nothing set but the tolerance.
    Ours,
    Forced(EngineKind),
    OneThread,
    Peer(Peer),
}

impl Side {
    pub fn label(self) -> &'static str {
        match self {
            Self::Ours => "f2p",
            Self::Forced(engine) => engine.name(),
            Self::OneThread => "f2p, one thread",
            Self::Peer(peer) => peer.label(),
        }
    }

    fn command(self, context: &Context, workload: &Workload) -> Result<Command> {
        let engine = match self {
            Self::Peer(peer) => return Ok(peer.command(context.root)),
            Self::Forced(engine) => engine,
            Self::Ours | Self::OneThread => EngineKind::Auto,
        };
        let mut command =
            Job::Solve(Solve { engine: engine.to_string(), ..Solve::of(workload) }).command()?;
        if self == Self::OneThread {
            command.env("RAYON_NUM_THREADS", "1");
        }
        Ok(command)
    }

    /// This side is stopped once it has run so many times as long as `rival`.
    fn cutoff_against(self, rival: Self) -> Option<f64> {
        match (self, rival) {
            _ if self == rival => None,
            (Self::Peer(_), Self::Peer(_)) => Some(1.25),
            (Self::Forced(_), _) => Some(2.0),
            _ => None,
        }
    }
}

/// Why a side has no time.
pub enum Exit {
    /// It was still solving after this many seconds.
    Stopped(f64),
    Wrong(String),
    Failed(String),
}

/// How one side has done.
pub struct Standing {
    pub side: Side,
    /// The verified runs.
    pub runs: Vec<Report>,
    pub value_error: f64,
    pub exit: Option<Exit>,
}

impl Standing {
    /// The median time, if every run was verified.
    pub fn seconds(&self) -> Option<f64> {
        let verified = self.exit.is_none() && !self.runs.is_empty();
        verified.then(|| machine::median(self.runs.iter().map(|run| run.seconds)))
    }

    pub fn peak_mb(&self) -> Option<f64> {
        self.runs.iter().filter_map(|run| run.peak_mb).reduce(f64::max)
    }

    fn record(&mut self, ending: Ending<Report>, truth: &Truth) {
        let most_residual =
            if matches!(self.side, Side::Peer(_)) { PEER_RESIDUAL } else { TOLERANCE };
        match ending {
            Ending::Finished(report) => match truth.verify(&report, most_residual) {
                Ok(error) => {
                    self.value_error = self.value_error.max(error);
                    self.runs.push(report);
                }
                Err(cause) => self.exit = Some(Exit::Wrong(cause)),
            },
            Ending::Stopped(seconds) => self.exit = Some(Exit::Stopped(seconds)),
            Ending::Failed(cause) => self.exit = Some(Exit::Failed(cause)),
        }
    }
}

/// The time in seconds, or what stands in its place.
impl fmt::Display for Standing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.exit {
            None => f.write_str(&self.seconds().map(figures).unwrap_or_default()),
            Some(Exit::Stopped(seconds)) => write!(f, "> {}", figures(*seconds)),
            Some(Exit::Wrong(_)) => f.write_str("wrong"),
            Some(Exit::Failed(_)) => f.write_str("failed"),
        }
    }
}

pub struct Contest {
    pub workload: Workload,
    pub truth: Truth,
    /// Ours, with nothing set, is the first.
    pub standings: Vec<Standing>,
}

impl Contest {
    /// Runs our solver and then each of `rivals`, round after round.
    pub fn hold(context: &Context, workload: Workload, rivals: &[Side]) -> Result<Self> {
        let truth = Truth::of(&workload, context)?;
        let scratch = tempfile::tempdir().map_err(Error::file(std::env::temp_dir()))?;
        let mut for_peers = Vec::new();
        if rivals.iter().any(|side| matches!(side, Side::Peer(_))) {
            for_peers = peer::hand_over(&workload, truth.values.len(), scratch.path())?;
        }
        let entrant = |&side| Standing { side, runs: Vec::new(), value_error: 0.0, exit: None };
        let standings = [Side::Ours].iter().chain(rivals).map(entrant).collect();
        let mut contest = Self { workload, truth, standings };
        for round in 0..context.flags.repeats.get() {
            for index in 0..contest.standings.len() {
                let (side, so_far) =
                    (contest.standings[index].side, contest.standings[index].seconds());
                if round > 0 && so_far.is_none_or(|seconds| seconds > context.flags.repeat_under) {
                    continue;
                }
                let mut command = side.command(context, &contest.workload)?;
                if matches!(side, Side::Peer(_)) {
                    command.args(&for_peers);
                }
                let cutoff =
                    contest.cutoff(side).filter(|_| round == 0 && !context.flags.no_cutoff);
                let limit = cutoff.unwrap_or(f64::MAX).min(context.flags.time_limit);
                let standing = &mut contest.standings[index];
                standing.record(process::run(&mut command, limit)?, &contest.truth);
                let name = contest.workload.name;
                match &standing.exit {
                    Some(Exit::Wrong(cause) | Exit::Failed(cause)) => {
                        say(format_args!("{name}, {}: {standing}: {cause}", side.label()))
                    }
                    _ => say(format_args!("{name}, {}: {standing} s", side.label())),
                }
            }
        }
        Ok(contest)
    }

    fn cutoff(&self, side: Side) -> Option<f64> {
        let against = |rival: &Standing| Some(side.cutoff_against(rival.side)? * rival.seconds()?);
        let soonest = self.standings.iter().filter_map(against).reduce(f64::min)?;
        Some(soonest.max(SHORTEST_CUTOFF))
    }

    pub fn ours(&self) -> &Standing {
        &self.standings[0]
    }

    pub fn standing(&self, side: Side) -> Option<&Standing> {
        self.standings.iter().find(|standing| standing.side == side)
    }

    /// The rival with the least verified time.
    pub fn best_rival(&self) -> Option<&Standing> {
        let timed = self.standings[1..].iter().filter_map(|rival| Some((rival, rival.seconds()?)));
        timed.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(rival, _)| rival)
    }

    /// The best rival's time over ours.
    pub fn speedup(&self) -> Option<f64> {
        Some(self.best_rival()?.seconds()? / self.ours().seconds()?)
    }
}
