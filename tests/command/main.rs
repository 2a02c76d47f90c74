//! The `routemend` command, end to end on ns-3.

mod bad_input;
mod inputs;
mod manual;
mod outputs;
mod recordings;
mod reports;
mod runs;
mod stored;
mod support;
mod sweeps;
