//! What the subcommands take and print. The work is done in the modules below.

pub mod catalogue;
pub mod help;
pub mod new;
pub mod placement;
pub mod replay;
pub mod run;
pub mod sweep;
pub mod view;
