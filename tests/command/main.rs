//! The `routemend` command, end to end on ns-3.

mod attributes;
mod bad_input;
mod dissector;
mod figures;
mod find_ns3;
mod floors;
mod folders;
mod headlines;
mod inputs;
mod ledger;
mod links;
mod manual;
mod movement;
mod new_crate;
mod outputs;
mod radios;
mod recordings;
mod released;
mod reports;
mod runs;
mod stored;
mod sumo;
mod support;
mod sweeps;
mod traffic;
mod views;
