//! Many runs into one folder, of which only the missing ones are done.

mod axis;
pub mod batch;
pub mod folder;
pub mod local;
pub mod outline;
pub mod plan;
pub mod shell;

use crate::error::Error;

pub fn fail_if_any(failed: usize) -> Result<(), Error> {
    match failed {
        0 => Ok(()),
        _ => Err(Error::Failed(format!(
            "{failed} of the runs failed, and are in no mean; the same command tries them again"
        ))),
    }
}
