use f2p_experiments::{Study, StudyCommand};

/// Compare eigensolvers, your own among them: run a spec, make its tables and figures, and track regressions
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  f2p study new my-study && cd my-study
  f2p study reproduce demo
  f2p study bundle demo --to demo.tar.gz

Exit status: 0 done, 1 a row got worse or a case failed, 2 any other error.")]
pub struct Args {
    #[command(subcommand)]
    pub command: StudyCommand,
}

pub fn study() -> Study {
    Study::new().called("f2p study", &["study"])
}
