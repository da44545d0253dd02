//! The exit status.

/// How a command ended, short of an error.
#[derive(Clone, Copy)]
pub enum Exit {
    Complete = 0,
    Partial = 3,
}

impl From<Exit> for std::process::ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}
