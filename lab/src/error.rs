//! The two ways in which work fails.

use std::process::ExitCode;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Found before anything is simulated.
    #[error("{0}")]
    BadInput(String),
    /// A run or a write did not succeed.
    #[error("{0}")]
    Failed(String),
}

impl Error {
    /// The status with which the command ends.
    pub fn exit_code(&self) -> ExitCode {
        self.exit_status().into()
    }

    /// The same as a number.
    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Failed(_) => 1,
            Self::BadInput(_) => 2,
        }
    }
}
