//! Many runs into one folder, of which only the missing ones are done.

mod atomic;
mod axis;
pub mod batch;
mod copies;
pub mod folder;
pub mod json;
pub mod kept;
pub mod local;
pub mod outline;
pub mod plan;
mod runs;
pub mod shell;
pub mod stored_code;
