//! The `routemend` command, end to end on ns-3.

mod bad_input;
mod manual;
mod outputs;
mod runs;
mod support;
