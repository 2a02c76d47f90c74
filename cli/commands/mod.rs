//! What the subcommands take and print. routemend-lab does their work.

pub mod catalogue;
mod figures;
pub mod help;
pub mod new;
pub mod plugins;
pub mod replay;
pub mod rerun;
pub mod run;
mod setup;
pub mod sweep;
pub mod view;
