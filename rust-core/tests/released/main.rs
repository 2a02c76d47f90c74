//! Rust that was written against a release still builds and routes.
//!
//! `slope.rs` is the tutorial's protocol of 0.1.0, and never changes.

// It was a module of the core, and names its parts from `crate`.
use routemend_core::{Time, parameters, parts, router};

use routemend_core::register::Register;
use routemend_core::testing::Network;

mod slope;

#[test]
fn the_first_tutorials_protocol_routes_round_a_break() {
    let register = Register::default().with_base(&slope::ENTRY).unwrap();
    let mut network = Network::build_from(&register, "slope", "abd axyd", &[], true, 1);
    network.run(6.0);
    assert_eq!(network.probe('a', 'd', 1.0).path, "abd");
    network.cut("bd");
    network.run(8.0);
    assert_eq!(network.probe('a', 'd', 1.0).path, "axyd");
}
